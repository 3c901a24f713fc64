"""The errors that forecasts have had around the world, by a population's size, TFR and life expectancy.

They are the preset `world`, and the start of every calibration. benchmarks/pooled_values.py fits them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pepsim.config import PRESETS, Uncertainty, read_yaml
from pepsim.demography import life_expectancy_at_birth

WORLD_FILE = Path(__file__).with_name("world.yaml")

SHAPES = PRESETS["world"]
"""By component, the keys that are set and not fitted."""


class Traits(NamedTuple):
    """What the pooled errors know of a population, or of many."""

    size: ArrayLike
    tfr: ArrayLike
    life_expectancy: ArrayLike  # the mean of the sexes'

    def distances(self) -> np.ndarray:
        """From ten million people, a TFR of 2 and 72 years: (…, trait).

        Each trait is held within the range over which errors were found to change with it. Size alone goes
        beyond the histories' largest country, as its law holds over three powers of ten.
        """
        size = np.log(np.clip(self.size, 5e5, 1.5e9) / 1e7)
        tfr = np.log(np.clip(self.tfr, 1.3, 6.0) / 2)
        return np.stack([size, tfr, (np.clip(self.life_expectancy, 62, 82) - 72) / 10], axis=-1)


@dataclass(frozen=True)
class ErrorLaw:
    """One component's errors: a scale that is constant over the years, and how the yearly errors add up."""

    scale: float  # at the distance 0
    slopes: list[float]  # of the scale's logarithm, in each of the traits' distances
    kappa: float
    reversion: float
    by_age: Mapping[str, float] | None = None  # factors of the scale, by age group
    reversion_slope: float = 0.0  # of its logarithm, in the TFR's distance

    def scale_for(self, traits: Traits) -> np.ndarray:
        return self.scale * np.exp(traits.distances() @ self.slopes)

    def at(self, tfr_distance: float) -> "ErrorLaw":
        """The law with its reversion at that TFR. A fertility transition that is late or early stays so.

        Below a TFR of 2 it grows no further: few histories show the decades after very low fertility.
        """
        reversion = self.reversion * np.exp(self.reversion_slope * max(tfr_distance, 0))
        return replace(self, reversion=float(reversion), reversion_slope=0.0)

    def table(self, scale: float) -> float | dict[str, float]:
        """A scale as a configuration gives it."""
        if self.by_age is None:
            return float(f"{scale:.3g}")
        return {ages: float(f"{scale * factor:.3g}") for ages, factor in self.by_age.items()}

    def keys(self, component: str, scale: float) -> dict[str, Any]:
        """The component's part of `uncertainty`."""
        fitted = {"scale": self.table(scale), "kappa": self.kappa, "reversion": round(self.reversion, 4)}
        return fitted | SHAPES[component]


@cache
def world_laws() -> dict[str, ErrorLaw]:
    return {component: ErrorLaw(**values) for component, values in read_yaml(WORLD_FILE).items()}


def world_preset(traits: Traits, laws: Mapping[str, ErrorLaw] | None = None) -> dict[str, dict[str, Any]]:
    """The keys under `uncertainty`, by default from the shipped laws."""
    tfr = traits.distances()[1]
    return {
        name: law.at(tfr).keys(name, float(law.scale_for(traits)))
        for name, law in (laws or world_laws()).items()
    }


def with_world(
    settings: Uncertainty, population: np.ndarray, fertility: np.ndarray, mortality: np.ndarray
) -> Uncertainty:
    """The settings, with the preset's value for each key that they do not give, if the preset is `world`.

    The rates are those of the jump-off year; the death rates are projective.
    """
    if settings.preset != "world":
        return settings
    traits = Traits(population.sum(), fertility.sum(), life_expectancy_at_birth(mortality).mean())
    parts = {}
    for component, keys in world_preset(traits).items():
        part = getattr(settings, component)
        if not getattr(part, "cumulative", True):
            del keys["reversion"]
        parts[component] = part.model_copy(
            update={k: v for k, v in keys.items() if k not in part.model_fields_set}
        )
    return settings.model_copy(update=parts)
