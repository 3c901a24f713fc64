"""Death rates that meet a stated life expectancy, or that of each of another model's samples."""

from typing import Any

import numpy as np

from pepsim.config import Samples, Targets
from pepsim.demography import SEXES, expectancy_at_birth, mortality_response, solve, to_projective
from pepsim.errors import InputError, under
from pepsim.forecast.frame import Frame
from pepsim.forecast.samples import Paths, sample_paths

MAX_RATE = 1000.0  # nobody survives a rate of 2, so this cap changes no result. It keeps rising rates finite
LIFE_EXPECTANCIES = (0.5, 130.0)

_LARGEST_SHIFT = 12.0  # of a log rate, to meet a life expectancy
_GRID = 129  # shifts at which a year's life expectancy is found, to read the samples' shifts from


def lowered(rates: np.ndarray, decline: np.ndarray) -> np.ndarray:
    return np.minimum(rates * np.exp(-decline), MAX_RATE)


def meeting_targets(
    form: Any, initial: np.ndarray, pattern: np.ndarray | None, frame: Frame, period: bool
) -> tuple[np.ndarray, dict[str, Paths]]:
    """μ(x,0) · exp(−k(t) · b(x)) with the life expectancies of `form`, and the shifts of any samples."""
    own = expectancy_at_birth(initial, period)
    targets, samples = np.empty((len(frame.years), 2)), {}
    if isinstance(form, Samples):
        raise InputError("each sex needs its own samples. Write {female: {samples: …}, male: {samples: …}}.")
    for index, sex in enumerate(SEXES):
        with under(sex if isinstance(form, Targets) else ""):
            course = getattr(form, sex) if isinstance(form, Targets) else form
            if isinstance(course, Samples):
                samples[index] = sample_paths(course, frame, LIFE_EXPECTANCIES, own[index])
                targets[:, index] = samples[index].median
            else:
                targets[:, index] = _targets(course, sex, own[index], frame)
    if pattern is None:
        pattern = mortality_response(frame.ages)
    else:
        pattern[0] = pattern[1]
        pattern = pattern / np.maximum(np.abs(pattern).max(axis=-1, keepdims=True), 1e-300)

    def rates_at(gain: np.ndarray) -> np.ndarray:
        return lowered(initial, gain[..., None] * pattern)

    gain = solve(lambda gain: expectancy_at_birth(rates_at(gain), period), targets, _LARGEST_SHIFT)
    rates = rates_at(gain)
    reached = expectancy_at_birth(rates, period)
    for year, index in np.argwhere(~(np.abs(reached - targets) < 1e-4))[:1]:
        remedy = "Change it" + ", or give a decline that is positive at all ages" * (pattern.ndim > 1)
        raise InputError(
            f"the {SEXES[index]} life expectancy of {targets[year, index]:.2f} in {frame.years[year]} cannot "
            f"be met: the rates come no nearer than {reached[year, index]:.2f}. {remedy}."
        )
    if not samples:
        return rates, {}
    projective = to_projective(rates) if period else rates
    return rates, {
        f"{SEXES[at]}_mortality": _shifts(paths, projective[:, at]) for at, paths in samples.items()
    }


def _targets(form: Any, sex: str, own: float, frame: Frame) -> np.ndarray:
    def number(form: Any) -> np.ndarray:
        low, high = LIFE_EXPECTANCIES
        if not low <= (value := frame.files.number(form, sex)) <= high:
            raise InputError(f"must lie between {low:g} and {high:g} years, not {value:g}.")
        return np.array(value)

    return frame.trajectory(form, number, implied=np.array(own))


def _shifts(paths: Paths, projective: np.ndarray) -> Paths:
    """What must be added to all of a year's log rates, of (year, age), to give each sample's e₀."""

    def expectancy(gain: np.ndarray) -> np.ndarray:
        return expectancy_at_birth(projective * np.exp(-gain[..., None]), period=False)

    ends = np.stack([paths.values.min(axis=0), paths.values.max(axis=0)])
    lowest, highest = gains = solve(expectancy, ends, _LARGEST_SHIFT)
    if not (np.abs(expectancy(gains) - ends) < 1e-4).all():
        raise InputError(
            f"the samples go from {ends.min():g} to {ends.max():g}, which the rates cannot meet."
        )
    grid = np.linspace(lowest - 1e-9, highest + 1e-9, _GRID)
    found = expectancy(grid)
    shifts = [-np.interp(values, found[:, year], grid[:, year]) for year, values in enumerate(paths.values.T)]
    return paths._replace(values=np.column_stack(shifts))
