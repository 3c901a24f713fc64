"""Configurations of the real data in PEPSIM_DATA, which the tests and the benchmarks share."""

from functools import partial


def world_table(data, name, country=None, **keys):
    where = {"where": {"country": country}} if country else {}
    return {"file": str(data / "world" / f"{name}.csv")} | where | keys


def world_config(data, country=None):
    """All countries as regions, or one of them alone."""
    table = partial(world_table, data, country=country)
    regions = {
        "column": "country",
        "groups": table("regions"),
        "total": "World",
        "correlation": {
            "fertility": {"all": 0.05, "continent": 0.15, "subregion": 0.35},
            "mortality": 0.3,
            "migration": 0,
        },
        "balance": True,
    }
    return ({} if country else {"regions": regions}) | {
        "years": 80,
        "jump_off": {"year": 2020, "day": "1 July", "population": table("population")},
        "fertility": {"rates_by_year": table("fertility"), "sex_ratio_at_birth": table("sex_ratio")},
        "mortality": {"rates_by_year": table("mortality")},
        "migration": {"net": {"by_year": table("net_migration", multiply=0.2)}, "timing": "end_of_year"},
    }


def australia_config(data):
    folder = data / "australia-states"
    return {
        "years": 5,
        "regions": {
            "column": "state",
            "correlation": 0.7,
            "moves": {"rates": {"file": folder / "move_rates.csv"}},
        },
        "jump_off": {
            "year": 2011,
            "day": "30 June",
            "population": {"file": folder / "population.csv", "year": 2011},
            "highest_age": 100,
        },
        "fertility": {"rates": {"file": folder / "fertility.csv"}},
        "mortality": {"rates": {"file": folder / "mortality.csv"}, "decline": 0.015},
        "migration": {"net": {"file": folder / "net_overseas_migration.csv"}},
    }
