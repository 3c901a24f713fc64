"""Named values for `uncertainty`, which stand in for its defaults."""

from typing import Any

PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    # From twelve countries' past errors; `python benchmarks/pooled_values.py` prints them.
    "pooled": {
        "fertility": {"scale": 0.04, "kappa": 0.04, "age_correlation": 0.96},
        "mortality": {"scale": 0.039, "kappa": 0.08, "age_correlation": 0.96, "sex_correlation": 0.85},
        "migration": {"scale": 2.4, "kappa": 0.55, "sex_correlation": 0.93},
    },
}


def with_preset(given: dict[str, Any], name: str) -> dict[str, Any]:
    """The `uncertainty` section, with the preset's value for each key that it does not give itself."""
    migration = given.get("migration")
    reread = isinstance(migration, dict) and (
        migration.get("unit") == "persons" or migration.get("cumulative")
    )
    if reread and "scale" not in given["migration"]:
        raise ValueError(
            f"the migration scale of the preset '{name}' is per thousand and not cumulative. "
            "With another reading, give migration.scale too."
        )
    return given | {
        component: values | given.get(component, {})
        for component, values in PRESETS[name].items()
        if isinstance(given.get(component, {}), dict)
    }
