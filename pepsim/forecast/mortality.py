"""The point forecast of mortality: μ(x,t) = μ(x,0) · exp(−Σ DMR), as projective rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pepsim.config import FileTable, Mortality, MortalitySchedule, PastYears, Samples, Targets
from pepsim.demography import (
    SEXES,
    expectancy_at_birth,
    mortality_response,
    mortality_schedule,
    solve,
    to_projective,
)
from pepsim.errors import InputError, note, under
from pepsim.forecast import observed_deaths, periods, single_ages
from pepsim.forecast.frame import Frame
from pepsim.forecast.samples import Component, Paths, sample_paths
from pepsim.forecast.sources import averaged
from pepsim.tables import AgeTable, read_table

MAX_DECLINE = 0.3
MIN_OPEN_RATE = 1e-12  # below it, the open group's life expectancy overflows single precision
MAX_RATE = 1000.0  # nobody survives a rate of 2, so this cap changes no result. It keeps rising rates finite
LIFE_EXPECTANCIES = (0.5, 130.0)

_LARGEST_SHIFT = 12.0  # of a log rate, to meet a life expectancy
_GRID = 129  # shifts at which a year's life expectancy is found, to read the samples' shifts from


@dataclass(frozen=True)
class _Reading:
    """How tables of death rates become rates by single age."""

    frame: Frame
    population: np.ndarray  # (sex, age), which shows how many deaths lie behind the rates
    period: bool
    age_is_stated: bool  # whether `highest_age` is

    def single(self, table: AgeTable, key: str) -> np.ndarray:
        last = table.groups[-1]
        short = last.is_open and last.first < self.frame.open_age and single_ages.spans_a_life(table)
        if short and not self.age_is_stated and last.first < 90:
            note(
                f"{key}: the rates end at {last}, and go on as in the standard life table. Set "
                f"`jump_off.highest_age: {self.frame.open_age}` to continue their own curve."
            )
        return single_ages.death_rates(
            table, self.frame.open_age, self.period, kannisto=short and self.age_is_stated
        )


def death_rates(section: Mortality, frame: Frame, population: np.ndarray, age_is_stated: bool) -> Component:
    """Projective rates by (year, sex, age)."""
    period = section.kind == "period" or isinstance(section.rates, MortalitySchedule)
    reading, samples = _Reading(frame, population, period, age_is_stated), {}
    if section.rates_by_year is not None:
        with under(key := "mortality.rates_by_year"):
            table, shares = frame.every_year(section.rates_by_year, "death_rates", key)
            rates = periods.mixed_in_logarithm(
                shares, _mortal(reading.single(single_ages.for_sex(table), key))
            )
    else:
        with under("mortality.rates"):
            initial = _mortal(_initial_rates(section.rates, reading))
        with under("mortality.decline"):
            decline = _decline(section, reading)
            decline[0] = 0.0
            if section.life_expectancy is None:
                rates = _mortal(_lowered(initial, decline.cumsum(axis=0)))
        if section.life_expectancy is not None:
            with under("mortality.life_expectancy"):
                pattern = None if section.decline is None else decline.cumsum(axis=0)
                rates, samples = _meeting_targets(section.life_expectancy, initial, pattern, reading)
    if section.factor is not None:
        with under("mortality.factor"):
            rates = _mortal(rates * frame.factors(section.factor, frame.ages))
    return Component(to_projective(rates) if period else rates, samples)


def _initial_rates(form: Any, reading: _Reading) -> np.ndarray:
    frame = reading.frame
    if isinstance(form, MortalitySchedule):
        with under("life_expectancy"):
            given = frame.files.with_numbers(form.life_expectancy)
        return mortality_schedule(np.array([given.female, given.male]), frame.open_age)

    def convert(form: Any, sex: str | None) -> np.ndarray:
        if not isinstance(form, FileTable):
            table = frame.table([form] * len(frame.ages) if isinstance(form, float) else form, "death_rates")
            return reading.single(single_ages.for_sex(table, sex), "mortality.rates")[0]
        table = single_ages.for_sex(frame.files.read(form, "death_rates"), sex)
        frame.note_the_year(table, "mortality.rates")
        smooth = observed_deaths.starting_rates(table, reading.population) if reading.period else None
        return reading.single(smooth or averaged(table), "mortality.rates")[0]

    return frame.by_sex(form, convert)


def _lowered(rates: np.ndarray, decline: np.ndarray) -> np.ndarray:
    return np.minimum(rates * np.exp(-decline), MAX_RATE)


def _mortal(rates: np.ndarray) -> np.ndarray:
    for index, sex in enumerate(SEXES):
        if not (rates[..., index, -1] >= MIN_OPEN_RATE).all():
            state = "missing" if np.isnan(rates[..., index, -1]).any() else "zero"
            raise InputError(
                f"the {sex} death rate of the open group, age {rates.shape[-1] - 1}+, is {state}, so its "
                "members would never die. Give a positive rate, average several years, or lower "
                "jump_off.highest_age."
            )
    return rates


def _decline(section: Mortality, reading: _Reading) -> np.ndarray:
    """DMR by (year, sex, age)."""
    frame = reading.frame
    if not isinstance(section.decline, PastYears):
        return frame.trajectory(
            section.decline or 0.0, lambda form: frame.levels(form, frame.ages, -MAX_DECLINE, MAX_DECLINE)
        )
    span = section.decline.past_years

    def convert(form: Any, sex: str | None) -> np.ndarray:
        if not isinstance(form, FileTable) or form.period is None:
            raise InputError(
                "past_years needs mortality.rates from a file with earlier years, as {file: …, year: …}. "
                "Otherwise give the decline itself, such as 0.015."
            )
        table = read_table(frame.files.request(form, "death_rates", (form.period[1] - span, form.period[1])))
        return observed_deaths.past_decline(
            single_ages.for_sex(table, sex), reading.population, reading.period
        )

    return np.tile(frame.by_sex(section.rates, convert), (len(frame.years), 1, 1))


def _meeting_targets(
    form: Any, initial: np.ndarray, pattern: np.ndarray | None, reading: _Reading
) -> tuple[np.ndarray, dict[str, Paths]]:
    """μ(x,0) · exp(−k(t) · b(x)) with the life expectancies of `form`, and the shifts of any samples."""
    frame, own = reading.frame, expectancy_at_birth(initial, reading.period)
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
        return _lowered(initial, gain[..., None] * pattern)

    gain = solve(lambda gain: expectancy_at_birth(rates_at(gain), reading.period), targets, _LARGEST_SHIFT)
    rates = rates_at(gain)
    reached = expectancy_at_birth(rates, reading.period)
    for year, index in np.argwhere(~(np.abs(reached - targets) < 1e-4))[:1]:
        remedy = "Change it" + ", or give a decline that is positive at all ages" * (pattern.ndim > 1)
        raise InputError(
            f"the {SEXES[index]} life expectancy of {targets[year, index]:.2f} in {frame.years[year]} cannot "
            f"be met: the rates come no nearer than {reached[year, index]:.2f}. {remedy}."
        )
    if not samples:
        return rates, {}
    projective = to_projective(rates) if reading.period else rates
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
