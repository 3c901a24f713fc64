"""The keys under `regions`, on small made-up files."""

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.config import example_path
from pepsim.engine import point_forecast
from pepsim.errors import holding_notes
from pepsim.forecast import data_files, resolve
from pepsim.tables.containers import files as containers

SIZES = {"North": 100, "Åland, Islands": 37, "=South": 310}
NORTH, ISLANDS, SOUTH = SIZES


def people(sizes=SIZES):
    rows = [
        (name, age, size * (9 - age), size * (8 - age)) for name, size in sizes.items() for age in range(4)
    ]
    return pd.DataFrame(rows, columns=["area", "age", "female", "male"])


def numbers(*values, names=SIZES):
    return pd.DataFrame({"area": list(names), "value": values})


def groups(**levels):
    return pd.DataFrame({"area": list(SIZES)} | levels)


def pairs(*rows):
    return pd.DataFrame(rows, columns=["origin", "destination", "value"])


BASE = {
    "years": 4,
    "regions": {"column": "area", "correlation": 0.5},
    "jump_off": {"year": 2000, "population": people()},
    "fertility": {"ages": [1, 2], "rates": [1.0, 1.0]},
    "mortality": {"rates": [0.01, 0.02, 0.03, 0.5], "kind": "projective"},
}


def resolved(changes):
    with holding_notes() as notes:
        return resolve(pepsim.load(BASE, changes)), notes


def test_each_region_has_the_inputs_of_a_run_of_its_own():
    regions, notes = resolved(
        {
            "fertility.sex_ratio_at_birth": numbers(1.04, 1.05, 1.06),
            "fertility.tfr": {"ultimate": numbers(1.0, 2.0, 3.0)},
            "migration.net": numbers(-5, 0, 20),
            "uncertainty.fertility.scale": numbers(0.01, 0.02, 0.03),
            "regions.each": {SOUTH: {"mortality.decline": 0.02}},
        }
    )
    alone, _ = resolved(
        {
            "regions": None,
            "jump_off.population.where": {"area": SOUTH},
            "fertility.sex_ratio_at_birth": 1.06,
            "fertility.tfr": {"ultimate": 3},
            "migration.net": 20,
            "uncertainty.fertility.scale": 0.03,
            "mortality.decline": 0.02,
        }
    )
    assert regions.names == tuple(SIZES) and notes == []
    for key in ("population", "fertility_rate", "death_rate", "net_migration", "sex_ratio_at_birth"):
        np.testing.assert_array_equal(getattr(regions.members[2], key), getattr(alone, key))
    np.testing.assert_array_equal(regions.members[2].errors["fertility"].scale, 0.03)
    np.testing.assert_array_equal(*regions.members[0].death_rate[[0, -1]])


def test_a_file_is_parsed_once_and_is_among_the_inputs(tmp_path, monkeypatch):
    people().to_csv(file := tmp_path / "people.csv", index=False)
    groups(side=["Up", "Up", "Down"]).to_csv(sides := tmp_path / "sides.csv", index=False)
    opened, original = [], containers.Path.open
    monkeypatch.setattr(
        containers.Path, "open", lambda path, *a, **k: opened.append(path) or original(path, *a, **k)
    )
    changes = {
        "jump_off.population.file": file,
        "migration.net": {"file": file},
        "regions.groups.file": sides,
    }
    resolved(changes)
    assert opened.count(file) == 1
    assert set(data_files(pepsim.load(BASE, changes), tmp_path)) == {file, sides}


def test_a_row_that_sums_the_others_is_no_region():
    regions, notes = resolved({"jump_off.population": people({"Everywhere": 447} | SIZES)})
    assert regions.names == tuple(SIZES) and "Everywhere" in notes[0]


def test_only_chooses_and_orders_and_detail_defaults_to_none():
    assert resolved({"regions.only": [SOUTH, NORTH]})[0].names == (SOUTH, NORTH)
    assert pepsim.load(BASE).output.detail == ()
    assert pepsim.load(BASE, {"regions": None}).output.detail == ("population",)


def test_a_region_that_only_the_population_lacks_is_noted():
    rates = people(SIZES | {"West": 1}).assign(female=0.1, male=0.2)
    assert "lacks, left out: West" in resolved({"mortality.rates": rates})[1][0]


def test_levels_are_ordered_by_their_nesting_and_no_two_places_share_a_name():
    table = groups(realm=["North"] * 3, region=["North", "North", ""])
    changes = {"regions.groups": table, "regions.correlation": {"all": 0.1, "Region": 0.6}}
    regions, _ = resolved(changes)
    assert [tuple(place) for place in regions.places[3:]] == [
        ("North (region)", "region group", 4),
        ("North (realm)", "realm", 5),
        ("Total", "total", -1),
    ]
    np.testing.assert_allclose(regions.weights("mortality") ** 2, [0.4, 0.4, 0.9, 0.5, 0, 0.1], atol=1e-15)
    assert resolved(changes | {"regions.only": [ISLANDS]})[0].places[1].name == "North (region)"


@pytest.mark.parametrize("outer", [list(SIZES), ["Cold", SOUTH]])
def test_groups_in_lists_may_hold_each_other(outer):
    regions, _ = resolved({"regions.groups": {"Cold": [NORTH, ISLANDS], "Realm": outer}})
    assert regions.levels == {"group": ("Cold", "Cold", ""), "group 2": ("Realm",) * 3}


def test_a_note_that_many_regions_get_is_given_once():
    table = people().assign(female=[5, -5, 0, 0] * 3, male=0)
    _, notes = resolved({"migration.net": {"initial": table, "ultimate": numbers(1, 2, 3)}})
    assert len(notes) == 1 and notes[0].startswith("migration.net: the table's total is near zero")


def test_a_matrix_gives_rogers_s_multiregional_projection():
    moves = pairs((NORTH, SOUTH, 0.1), (SOUTH, ISLANDS, 0.2), (ISLANDS, NORTH, 0.3), (NORTH, NORTH, 0.9))
    regions, _ = resolved({"regions.moves.rates": moves, "uncertainty.moves.scale": 0.05})
    start, end = np.moveaxis(point_forecast(regions)["population"][:3, :2], 1, 0)
    arriving = np.array([[0.9, 0.3, 0], [0, 0.7, 0.2], [0.1, 0, 0.8]])
    np.testing.assert_allclose(end[..., 1], arriving @ start[..., 0] * 1.98 / 2.02)
    assert regions.moves.errors[1].scale.shape == (4, 1, 1) and "moves" in regions.sources


def test_a_pool_takes_counts_with_their_exposure_and_shares_the_arrivals():
    movers = people({name: size / 4 for name, size in SIZES.items()})
    arrivals = people().assign(male=lambda table: table["male"] * (table["age"] > 0))
    regions, _ = resolved({"regions.moves": {"out": {"file": movers, "exposure": people()}, "in": arrivals}})
    np.testing.assert_allclose(regions.moves.out, 0.25)
    np.testing.assert_allclose(
        regions.moves.into.T, np.broadcast_to(np.array([100, 37, 310]) / 447, (4, 2, 3))
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"regions.balance": True, "migration.net": numbers(5, 6, 7)}, "takes away a net migration of 18"),
        ({"regions.correlation": {"fertility": 0.5}}, "has no mortality, and takes it as 0"),
        (
            {"regions.only": ["A", "B"], "jump_off.population": {"female": [1] * 4, "male": [1] * 4}},
            "all of it",
        ),
        ({"uncertainty.moves.scale": 0.1}, "no effect without regions.moves"),
    ],
)
def test_what_is_probably_not_meant_is_noted(changes, words):
    (only_note,) = resolved(changes)[1]
    assert words in only_note


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"regions.column": "state"}, "has no column 'state'"),
        ({"regions.only": ["Nort"]}, "regions.only: 'Nort' is not a region. The nearest is 'North'"),
        ({"regions.only": [NORTH, NORTH]}, "has 'North' twice"),
        ({"regions.only": list(range(20_001))}, "limit is 20,000"),
        ({"jump_off.population": numbers(*[1] * 20_001, names=map(str, range(20_001)))}, "limit is 20,000"),
        ({"regions.total": NORTH}, "is a region's name"),
        ({"regions.each": {"Nort": {"fertility.tfr": 1}}}, "regions.each: 'Nort' .* nearest is 'North'"),
        ({"regions.each": {NORTH: {"fertility.tfrr": 1}}}, "regions.each.North: fertility: unknown key"),
        ({"regions.each": {NORTH: {"years": 1}}}, "all regions share"),
        ({"regions.each": {NORTH: {"uncertainty": {"chance": True}}}}, "uncertainty.chance, which all"),
        ({"jump_off.population": pd.concat([people(), people()[:1]])}, "North"),
        ({"jump_off.population": people()[:-1]}, "=South: .* end at 2, and in North at 3"),
        (
            {"fertility.tfr": numbers(1, 1, 1, names=["Nort", ISLANDS, SOUTH])},
            "no 'North'. The nearest is 'Nort'",
        ),
        (
            {"fertility.tfr": numbers(1, 1, 1, names=["NORTH.", ISLANDS, SOUTH])},
            "'NORTH.' is not a region. The nearest is 'North'",
        ),
        ({"regions.groups": groups(part=["West", "WEST", "East"])}, "'WEST' is also written 'West'"),
        ({"migration.net": 10}, "migration.net: names no region"),
        ({"migration.net": people().query("area == 'North'").drop(columns="area")}, "names no region"),
        ({"migration.net": {"initial": people(), "ultimate": 5}}, "net.ultimate: names no region"),
        ({"regions.groups": groups(side=list("aab"))[1:]}, "has no 'North'"),
        ({"regions.groups": pd.concat([groups(side=list("aab"))] * 2)}, "'North' in 2 rows"),
        ({"regions.groups": groups(side=list("aab"), coast=list("xyy"))}, "do not nest: the side 'a'"),
        ({"regions.groups": {"a": [NORTH, SOUTH], "b": [SOUTH, ISLANDS]}}, "'a' and 'b' do not nest"),
        ({"regions.groups": {"a": ["Nort"]}}, "groups: a: 'Nort' is not a region"),
        ({"regions.correlation": None}, "0.6 to 0.8 within a country"),
        ({"regions.correlation": 1.2}, "regions.correlation: must be less than or equal to 1"),
        ({"regions.correlation": {"fertilty": 0.2}}, "Did you mean 'fertility'"),
        ({"regions.correlation": {"fertility": {"side": 0.2}}}, "'side' is no level"),
        (
            {
                "regions.groups": {"a": [NORTH]},
                "regions.correlation": {"fertility": {"all": 0.5, "group": 0.2}},
            },
            "falls from 0.5",
        ),
        ({"regions.moves.out": 0.1}, "both `out` and `in`"),
        ({"regions.moves": {"out": people(), "in": 1}}, "add their population as `exposure`"),
        ({"regions.moves": {"out": 0.1, "in": 0}}, "nowhere to go"),
        ({"regions.moves.rates": pairs((NORTH, "South", 0.1))}, "'South' is not a region"),
        ({"regions.moves.rates": pairs((NORTH, SOUTH, 0.1))}, "has no 'Åland, Islands'"),
        ({"regions.moves.rates": pairs((NORTH, SOUTH, 40), (SOUTH, ISLANDS, 0))}, "no probability"),
    ],
)
def test_mistakes_are_explained(changes, words):
    with pytest.raises(pepsim.InputError, match=words):
        resolved(changes)


@pytest.mark.filterwarnings("error")
def test_the_example_needs_no_files_and_gets_no_notes():
    regions = resolve(pepsim.load(example_path("regions")))
    assert [place.name for place in regions.places[4:]] == ["South", "North", "Country"]
    changed = pepsim.load(example_path("regions"), {"regions.each.Lakes.migration.net": 0})
    assert not resolve(changed).members[2].net_migration.any()
