"""The point forecasts of four real sets of regions, against their offices' figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.engine import point_forecast
from pepsim.errors import holding_notes
from pepsim.forecast import resolve
from tests.real_cases import australia_config, world_config


def resolved(config):
    with holding_notes() as notes:
        return resolve(pepsim.load(config)), notes


def totals(regions):
    """By place and year."""
    values = point_forecast(regions, [])["total_population"]
    return pd.DataFrame(values, [place.name for place in regions.places], regions.years)


@pytest.fixture(scope="module")
def medians(data):
    table = pd.read_csv(data / "world/un_projection.csv", keep_default_na=False)
    return table.pivot_table(index="place", columns="year", values="median")[[2050, 2100]]


def test_the_world_meets_the_un_s_medians(data, medians):
    regions, notes = resolved(world_config(data))
    assert len(regions.names) == 236 and list(regions.levels) == ["subregion", "continent"]
    balanced, as_given = (
        (totals(one)[[2050, 2100]] / medians - 1).abs() for one in (regions, replace(regions, balance=False))
    )
    assert balanced.loc["World", 2050] < 0.005 and balanced.loc[list(regions.names), 2050].median() < 0.005
    # The files' migrants sum to zero over all ages, but not at each, so the balance moves the far future.
    assert (as_given.loc["World"] < 0.005).all() and (
        as_given.loc[list(regions.names)].median() < 0.003
    ).all()
    assert notes == []


@pytest.mark.parametrize("country", ["Nigeria", "Brazil", "Germany"])
def test_one_country_of_the_world_s_files_meets_the_un_s_medians(data, medians, country):
    inputs, notes = resolved(world_config(data, country))
    found = point_forecast(inputs, [])["total_population"][[30, 80]]
    np.testing.assert_allclose(found, medians.loc[country], rtol=0.01)
    assert notes == []


def test_australia_s_states_come_near_the_next_census(data):
    folder = data / "australia-states"
    regions, _ = resolved(australia_config(data))
    people = pd.read_csv(folder / "population.csv").query("year == 2016")
    counted = people.groupby("state")[["female", "male"]].sum().sum(axis=1)
    found = totals(regions)[2016]
    assert found["Total"] == pytest.approx(counted.sum(), rel=0.01)
    np.testing.assert_allclose(found[counted.index], counted, rtol=0.05)
    given = pd.read_csv(folder / "move_rates.csv").iloc[0]
    origin, destination = (regions.names.index(given[end]) for end in ("origin", "destination"))
    np.testing.assert_array_equal(
        regions.moves.rates[origin, destination, :, 4], list(given[["female", "male"]])
    )


def test_finland_s_regions_have_the_office_s_shares(data):
    folder = data / "finland-regions"
    regions, notes = resolved(
        {
            "years": 21,
            "regions": {"correlation": 0.7},
            "jump_off": {"year": 2024, "population": {"file": folder / "population.csv"}},
            "fertility": {"rates": {"file": folder / "fertility.csv"}},
            "mortality": {"rates": {"file": folder / "mortality.csv"}, "decline": 0.015},
            "migration": {"net": {"file": folder / "net_migration.csv"}},
        }
    )
    official = (
        pd.read_csv(folder / "official_forecast.csv").query("year == 2040").set_index("region")["value"]
    )
    official, found = official[list(regions.names)], totals(regions).loc[list(regions.names), 2040]
    np.testing.assert_allclose(found / found.sum(), official / official.sum(), atol=0.015)
    assert len(notes) <= 2


def test_greenland_s_municipalities_go_on_with_their_recent_flows(data):
    def table(name, **keys):
        return {"file": data / "greenland" / f"{name}.csv", "years": [2011, 2015]} | keys

    def rates(name):
        return table(name, exposure=table("population"))

    abroad = [pd.read_csv(table(name)["file"], index_col=[0, 1, 2]) for name in ("immigration", "emigration")]
    regions, notes = resolved(
        {
            "years": 5,
            "regions": {
                "column": "municipality",
                "correlation": 0.7,
                "moves": {"out": rates("moves_out"), "in": table("moves_in")},
            },
            "jump_off": {"year": 2015, "population": table("population", years=[2015, 2015])},
            "fertility": {"rates": rates("births")},
            "mortality": {"rates": rates("deaths")},
            "migration": {"net": table("", file=(abroad[0] - abroad[1]).reset_index())},
            "uncertainty": {"chance": True},
        }
    )
    point = point_forecast(regions, [])

    def yearly(name):
        counts = pd.read_csv(table(name)["file"], index_col=[0, 1, 2]).query("2011 <= year <= 2015")
        return counts.sum(axis=1).groupby("municipality").sum()[list(regions.names)].to_numpy() / 5

    # The population of 2016 is older than that of the five years before it, and a little smaller.
    for name in ("births", "deaths"):
        np.testing.assert_allclose(point[name][:5, 1], yearly(name), rtol=0.15)
    missed = point["net_moves"][:5, 1] - (yearly("moves_in") - yearly("moves_out"))
    assert (np.abs(missed) < 0.05 * yearly("moves_out")).all()
    assert len(notes) == 1 and "smoothed over age" in notes[0]
