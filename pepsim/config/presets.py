"""Named values for `uncertainty`, which stand in for its defaults."""

from typing import Any

PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    # From the past errors of the naive rule in twelve countries. Configurations rely on these values.
    "pooled": {
        "fertility": {"scale": 0.04, "kappa": 0.04, "age_correlation": 0.96},
        "mortality": {"scale": 0.039, "kappa": 0.08, "age_correlation": 0.96, "sex_correlation": 0.85},
        "migration": {"scale": 2.4, "kappa": 0.55, "sex_correlation": 0.93},
    },
    # These are set, mostly as in `pooled`. forecast/world.py adds the fitted keys, for the population.
    "world": {
        "fertility": {"age_correlation": 0.96, "degrees_of_freedom": 4},
        "mortality": {
            "age_correlation": 0.96,
            "sex_correlation": 0.85,
            "coherence": 0.05,
            "degrees_of_freedom": 4,
        },
        "migration": {"sex_correlation": 0.93, "cumulative": True, "degrees_of_freedom": 4},
    },
}


def with_preset(given: dict[str, Any], name: str) -> dict[str, Any]:
    """The `uncertainty` section, with the preset's value for each key that it does not give itself."""
    migration, cumulative = given.get("migration"), PRESETS[name]["migration"].get("cumulative", False)
    reread = isinstance(migration, dict) and (
        migration.get("unit") == "persons" or migration.get("cumulative", cumulative) != cumulative
    )
    if reread and "scale" not in given["migration"]:
        raise ValueError(
            f"the migration scale of the preset '{name}' is per thousand and {'' if cumulative else 'not '}"
            "cumulative. With another reading, give migration.scale too."
        )
    return given | {
        component: values | given.get(component, {})
        for component, values in PRESETS[name].items()
        if isinstance(given.get(component, {}), dict)
    }
