"""The point forecast of mortality: μ(x,t) = μ(x,0) · exp(−Σ DMR), as projective rates."""

from typing import Any

import numpy as np

from pepsim.config import FileTable, Mortality, MortalitySchedule, PastYears
from pepsim.demography import SEXES, estimate_decline, mortality_schedule, to_projective
from pepsim.errors import InputError, under
from pepsim.forecast import single_ages
from pepsim.forecast.frame import Frame, for_both
from pepsim.forecast.sources import read_years

MAX_DECLINE = 0.3
MIN_OPEN_RATE = 1e-12  # below it, the open group's life expectancy overflows single precision


def death_rates(section: Mortality, frame: Frame) -> np.ndarray:
    """Projective rates by (year, sex, age)."""
    period = section.kind == "period" or isinstance(section.rates, MortalitySchedule)
    if section.rates_by_year is not None:
        with under("mortality.rates_by_year"):
            table = for_both(frame.every_year(section.rates_by_year, "death_rates"))
            rates = _mortal(single_ages.death_rates(table, frame.open_age, period))
    else:
        with under("mortality.rates"):
            initial = _mortal(_initial_rates(section.rates, frame, period))
        with under("mortality.decline"):
            decline = _decline(section, frame, period)
            decline[0] = 0.0
            # Nobody survives a rate of 2, so the cap changes no result. It keeps rising rates finite.
            rates = _mortal(np.minimum(initial * np.exp(-decline.cumsum(axis=0)), 1000.0))
    return to_projective(rates) if period else rates


def _initial_rates(form: Any, frame: Frame, period: bool) -> np.ndarray:
    if isinstance(form, MortalitySchedule):
        return mortality_schedule(np.array([getattr(form.life_expectancy, s) for s in SEXES]), frame.open_age)

    def convert(form: Any, sex: str | None) -> np.ndarray:
        by_age = [form] * len(frame.ages) if isinstance(form, float) else form
        table = frame.table_for(by_age, "death_rates", sex)
        return single_ages.death_rates(table, frame.open_age, period)[0]

    return frame.by_sex(form, convert)


def _mortal(rates: np.ndarray) -> np.ndarray:
    for sex, open_rates in zip(SEXES, np.moveaxis(rates[..., -1], -1, 0), strict=True):
        if not (open_rates >= MIN_OPEN_RATE).all():
            state = "missing" if np.isnan(open_rates).any() else "zero"
            raise InputError(
                f"the {sex} death rate of the open group, age {rates.shape[-1] - 1}+, is {state}, so its "
                "members would never die. Give a positive rate, average several years, or lower "
                "jump_off.highest_age."
            )
    return rates


def _decline(section: Mortality, frame: Frame, period: bool) -> np.ndarray:
    """DMR by (year, sex, age)."""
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
        table = read_years(form, frame.folder, "death_rates", (form.period[1] - span, form.period[1]))
        table = for_both(table) if sex is None else single_ages.for_one_sex(table, sex)
        return estimate_decline(single_ages.death_rates(table, frame.open_age, period, complete=False))

    return np.tile(frame.by_sex(section.rates, convert), (len(frame.years), 1, 1))
