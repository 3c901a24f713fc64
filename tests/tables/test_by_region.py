import csv

import numpy as np
import pandas as pd
import pytest

from pepsim import InputError
from pepsim.tables import TableRequest, list_regions, parsing_once, read_pairs, read_table, summary_regions
from pepsim.tables.containers import files
from pepsim.tables.layout import blocks
from tests.tables import writers

NAMES = ["NA", "01", "1", "=x", "Korea, Republic of", "2020", "Man", "5-9", "-", "Age"]


def by_region(source, region=None, **settings):
    return TableRequest(source, region_column="place", region=region, **settings)


@pytest.mark.parametrize("way", ["quoted", "semicolons", "xlsx", "DataFrame"])
@pytest.mark.parametrize("ages", [["0-4", "5-9", "10+"], []])
def test_names_stay_as_written_and_in_order(saved, way, ages):
    rows = [["Place", "age", "value"] if ages else ["Place", "value"]]
    for number, name in enumerate(NAMES):
        name = name.replace("=x", "x=") if way == "xlsx" else name  # the writer would make a formula of it
        rows += [[name, age, 10.0 + number] for age in ages] or [[name, 10.0 + number]]
    source = saved(writers.SAVED[way](rows))
    names = list_regions(by_region(source))
    assert names == tuple(dict.fromkeys(row[0] for row in rows[1:]))
    for number, name in enumerate(names):
        table = read_table(by_region(source, name, needs_ages=False))
        assert (table.has_ages, table.years) == (bool(ages), ())
        assert table.values.ravel().tolist() == [10 + number] * (len(ages) or 1)


def test_a_file_without_the_column_serves_all(saved):
    path = saved("age,value\n0,1\n1+,2\n")
    assert list_regions(by_region(path)) is None
    assert read_table(by_region(path, "North")).values.ravel().tolist() == [1, 2]


@pytest.mark.parametrize(
    ("region", "rows", "message"),
    [
        ("Viet Nam", "", r"table.csv \(Viet Nam\).*nearest is 'Vietnam'"),
        ("vietnam", "", "nearest is 'Vietnam'"),
        ("Bolivia (Plurinational State of)", "", "nearest is 'Bolivia'"),
        ("Bolivia", "Bolivia,3\n", "row 6.*repeated from row 2"),
        ("Bolivia", ",3\n", "row 6 has no place"),
        ("Bolivia", "CHAD.,3\n", "is also written"),
    ],
)
def test_faults_in_the_regions(saved, region, rows, message):
    path = saved("place,value\nBolivia,1\nVietnam,2\nPalestine State of,4\nChad,5\n" + rows)
    with pytest.raises(InputError, match=message):
        read_table(by_region(path, region, needs_ages=False))


def test_accents_count_however_they_are_stored(saved):
    path = saved("place,age,value\nHåbo,0,1\nHa\u030abo,1+,2\nHabo,0,3\nHabo,1+,4\n")
    assert list_regions(by_region(path)) == ("Håbo", "Habo")
    assert read_table(by_region(path, "Ha\u030abo")).values.ravel().tolist() == [1, 2]


def test_regions_share_the_decimal_mark(saved):
    path = saved("place;age;value\nA;0;1.200\nA;1+;35\nB;0;2.451\nB;1+;7.312\n")
    assert read_table(by_region(path, "B", kind="counts")).values.ravel().tolist() == [2451, 7312]


def test_the_exposure_is_the_region_s_own(saved):
    at_risk = TableRequest(saved("place,age,value\nA,0,10\nA,1+,20\nB,0,100\nB,1+,200\n", "exposure.csv"))
    deaths = saved("place,age,value\nA,0,1\nA,1+,1\nB,0,1\nB,1+,4\n")
    table = read_table(by_region(deaths, "B", kind="death_rates", exposure=at_risk))
    assert table.values.ravel().tolist() == [0.01, 0.02]


def test_a_file_is_parsed_once_and_nothing_stays(saved, monkeypatch):
    calls = []
    for module, name in ((files, "_content"), (blocks, "joined_layout"), (blocks, "row_dimensions")):
        step = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, step=step: calls.append(step) or step(*given))
    path = saved("place,age,value\nA,0,1\nA,1+,2\nB,0,3\nB,1+,4\n")
    frame = pd.read_csv(path)
    with parsing_once():
        for name in list_regions(by_region(path)):
            with parsing_once():
                read_table(by_region(path, name))
        assert len(calls) == 3
        read_table(by_region(frame, "B"))
    path.write_text(path.read_text().replace("4", "5"))
    frame.loc[3, "value"] = 5
    with parsing_once():
        assert [read_table(by_region(source, "B")).values.sum() for source in (path, frame)] == [8, 8]


def test_sums_of_other_regions_are_found(saved):
    a, b, c, d = np.random.default_rng(1).integers(100, 9000, (4, 5))
    places = {"Land": a + b + c + d, "North": a + b, "A": a, "B": b, "South": c + d, "C": c, "D": d}
    rows = [[name, age, count] for name, counts in places.items() for age, count in enumerate(counts)]
    path = saved(writers.text([["place", "age", "value"], *rows]))
    assert summary_regions(by_region(path)) == ("Land", "North", "South")


def test_pairs(saved):
    path = saved("from,to,age,value\n02,01,0-4,0.1\n02,01,5+,0.2\n01,02,5+,0.3\n")
    pairs = read_pairs(TableRequest(path, columns={"origin": "from", "destination": "to"}))
    found = [(pair, table.values.ravel().tolist()) for pair, table in pairs.items()]
    assert found == [(("02", "01"), [0.1, 0.2]), (("01", "02"), [0, 0.3])]
    with pytest.raises(InputError, match="origin: NAME"):
        read_pairs(TableRequest(path))
    with pytest.raises(InputError, match="'NORTH' is also written 'North'"):
        read_pairs(TableRequest(saved("origin,destination,age,value\nNorth,South,0+,1\nSouth,NORTH,0+,2\n")))


def test_the_moves_between_australia_s_states(data):
    path = data / "australia-states" / "move_rates.csv"
    pairs = read_pairs(TableRequest(path))
    for pair, rows in pd.read_csv(path).groupby(["origin", "destination"]):
        np.testing.assert_allclose(pairs.pop(pair).values[0], rows[["female", "male"]].T)
    assert not pairs


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "folder", ["world", "un-history", "australia-states", "finland-regions", "greenland"]
)
def test_real_files_by_region(data, folder):
    for path in (data / folder).glob("*.csv"):
        header, *rows = csv.reader(path.read_text("utf-8").splitlines())
        if header[-1] not in ("value", "male") or header[0] == "origin":
            continue
        kinds = {"mortality": "death_rates", "fertility": "fertility_rates", "sex_ratio": "parameter"}
        settings = {"kind": kinds.get(path.stem, "counts"), "keep_periods": True, "needs_ages": False}
        with parsing_once():
            names = list_regions(TableRequest(path, region_column=header[0]))
            assert names == tuple(dict.fromkeys(row[0] for row in rows))
            assert path.stem in kinds or summary_regions(TableRequest(path, region_column=header[0])) == ()
            for name in names[:: len(names) // 4]:
                table = read_table(TableRequest(path, region_column=header[0], region=name, **settings), True)
                cells = [cell for row in rows if row[0] == name for cell in row[-len(table.sexes) :]]
                assert np.nansum(table.values) == pytest.approx(sum(float(cell or 0) for cell in cells)), path
