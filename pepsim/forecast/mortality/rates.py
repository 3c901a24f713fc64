"""Death rates for every year: μ(x,t) = μ(x,0) · exp(−Σ DMR), as projective rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pepsim.config import FileTable, Mortality, MortalitySchedule, PastYears
from pepsim.demography import (
    KANNISTO_AGE,
    SEXES,
    mortality_schedule,
    to_projective,
)
from pepsim.errors import InputError, note, under
from pepsim.forecast import periods, single_ages
from pepsim.forecast.frame import Frame
from pepsim.forecast.mortality import observed
from pepsim.forecast.mortality.targets import lowered, meeting_targets
from pepsim.forecast.samples import Component, Paths
from pepsim.forecast.sources import averaged
from pepsim.tables import AgeTable, read_table

MAX_DECLINE = 0.3
MIN_OPEN_RATE = 1e-12  # below it, the open group's life expectancy overflows single precision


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
                f"{key}: the rates end at {last}, and are extended to age {self.frame.open_age}, which may "
                "leave too many of the old. Give rates to a higher age if there are any, or else set "
                f"`jump_off.highest_age: {self.frame.open_age}`."
            )
        # Mortality rises more slowly below 80 than above it, so a curve fitted there alone is too flat.
        kannisto = short and self.age_is_stated and last.first > KANNISTO_AGE
        return single_ages.death_rates(table, self.frame.open_age, self.period, kannisto=kannisto)


def death_rates(section: Mortality, frame: Frame, population: np.ndarray, age_is_stated: bool) -> Component:
    """Projective rates by (year, sex, age)."""
    period = section.kind == "period" or isinstance(section.rates, MortalitySchedule)
    reading = _Reading(frame, population, period, age_is_stated)
    samples: dict[str, Paths] = {}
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
                rates = _mortal(lowered(initial, decline.cumsum(axis=0)))
        if section.life_expectancy is not None:
            with under("mortality.life_expectancy"):
                pattern = None if section.decline is None else decline.cumsum(axis=0)
                rates, samples = meeting_targets(section.life_expectancy, initial, pattern, frame, period)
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
        smooth = observed.starting_rates(table, reading.population) if reading.period else None
        return reading.single(smooth or averaged(table), "mortality.rates")[0]

    return frame.by_sex(form, convert)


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
        return observed.past_decline(single_ages.for_sex(table, sex), reading.population, reading.period)

    return np.tile(frame.by_sex(section.rates, convert), (len(frame.years), 1, 1))
