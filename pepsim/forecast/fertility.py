"""The point forecast of fertility: F(x,t) = TFR(t) · w(x,t)."""

from typing import Any

import numpy as np

from pepsim.config import Fertility, FertilitySchedule
from pepsim.demography import fertility_schedule, tilt_for_mean_age, tilted
from pepsim.errors import InputError, under
from pepsim.forecast import single_ages
from pepsim.forecast.frame import Frame
from pepsim.tables import MAX_TFR


def fertility_rates(section: Fertility, frame: Frame) -> np.ndarray:
    """Births per woman by (year, childbearing age)."""
    ages = frame.childbearing_ages
    if section.rates_by_year is not None:
        with under("fertility.rates_by_year"):
            table = frame.every_year(section.rates_by_year, "fertility_rates")
            return single_ages.fertility_rates(table, ages)
    with under("fertility.rates"):
        initial = _initial_rates(section.rates, frame)
        if not initial.any() and (section.tfr or section.mean_age):
            raise InputError(
                "are all zero, so `tfr` and `mean_age` have no age pattern to work on. Give rates."
            )
    shape = initial / initial.sum() if initial.any() else initial

    def weights_for(mean_age: Any) -> np.ndarray:
        try:
            return tilted(shape, ages, tilt_for_mean_age(shape, ages, _number(mean_age)))
        except InputError:
            raise
        except ValueError as reason:
            raise _unreachable(mean_age, reason) from None

    tfr, weights = np.full(len(frame.years), initial.sum()), shape
    if section.tfr is not None:
        with under("fertility.tfr"):
            tfr = frame.trajectory(section.tfr, _tfr, implied=initial.sum())
    if section.mean_age is not None:
        with under("fertility.mean_age"):
            weights = frame.trajectory(section.mean_age, weights_for, implied=shape)
    return tfr[:, None] * weights


def _initial_rates(form: Any, frame: Frame) -> np.ndarray:
    ages = frame.childbearing_ages
    if isinstance(form, FertilitySchedule):
        with under("tfr"):
            tfr = float(_tfr(form.tfr))
        try:
            return fertility_schedule(tfr, form.mean_age, ages)
        except ValueError as reason:
            raise _unreachable(form.mean_age, reason) from None
    table = frame.table([form] * len(ages) if isinstance(form, float) else form, "fertility_rates", ages)
    return single_ages.fertility_rates(table, ages)[0]


def _unreachable(mean_age: float, reason: ValueError) -> InputError:
    return InputError(
        f"a mean age of {mean_age:g} cannot be reached: {reason}. Change it, or fertility.ages."
    )


def _number(value: Any) -> float:
    if not isinstance(value, float):
        raise InputError("must be a single number. For values by year, write {by_year: {2030: …}}.")
    return value


def _tfr(value: Any) -> np.ndarray:
    if not 0 <= _number(value) <= MAX_TFR:
        raise InputError(f"must lie between 0 and {MAX_TFR:g} births per woman, not {value:g}.")
    return np.array(value)
