"""Notes on keys that were given, and that other keys leave without effect."""

from collections.abc import Iterator
from typing import Any

from pepsim.config import PRESETS, Config, MortalitySchedule
from pepsim.demography import SEXES
from pepsim.engine import Inputs


def idle_keys(config: Config, inputs: Inputs) -> Iterator[str]:
    given = config._given.get("uncertainty", {})
    if config.uncertainty.preset is not None:
        yield from _preset(config.uncertainty.preset, given)
    yield from _errors(config, inputs, given)
    if config.mortality.kind == "projective" and isinstance(config.mortality.rates, MortalitySchedule):
        yield "mortality.kind has no effect, as a model schedule gives period rates. Remove it."
    sampled = [sex for sex in SEXES if f"{sex}_mortality" in inputs.samples]
    if len(sampled) == 1 and not inputs.errors["mortality"].active:
        yield f"Only {sampled[0]} mortality has samples, so the other sex's is certain. Give both samples."


def _preset(name: str, given: dict[str, Any]) -> Iterator[str]:
    """One scale beside a preset is deliberate. All the scales, or a whole component, is likely a leftover."""
    preset = PRESETS[name]
    beaten = [
        component
        for component, values in preset.items()
        if {"scale", *values} <= given.get(component, {}).keys()
    ]
    scaled = [f"{component}.scale" for component in preset if "scale" in given.get(component, {})]
    if len(scaled) == len(preset) > len(beaten):
        beaten = scaled
    if beaten:
        keys = ", ".join(f"uncertainty.{key}" for key in beaten)
        yield f"uncertainty.preset: '{name}' is overridden by {keys}. Remove these to use it."


def _errors(config: Config, inputs: Inputs, given: dict[str, Any]) -> Iterator[str]:
    for name, process in inputs.errors.items():
        own = given.get(name, {})
        shaping = [key for key in ("factor", "reversion", "coherence", "degrees_of_freedom") if key in own]
        switched_off = "scale" in own or 0 in (own.get("factor"), config.uncertainty.factor)
        if name == "migration" and config.migration is None:
            if own.get("scale") or shaping:
                yield (
                    "uncertainty.migration has no effect, as a population without `migration` is closed. "
                    "For errors about zero, add `migration: {net: 0}`."
                )
        elif shaping and not switched_off and not process.active:
            key = f"uncertainty.{name}"
            yield f"{key}.{shaping[0]} has no effect, as the scale is 0. Give {key}.scale."
    if "age_correlation" in given.get("migration", {}) and config.uncertainty.migration.unit != "persons":
        yield "uncertainty.migration.age_correlation has no effect without `unit: persons`."
    if given.get("moves") and (config.regions is None or config.regions.moves is None):
        yield "uncertainty.moves has no effect without regions.moves."
