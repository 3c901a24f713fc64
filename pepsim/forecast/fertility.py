"""The point forecast of fertility: F(x,t) = TFR(t) · w(x,t)."""

from dataclasses import replace
from typing import Any

import numpy as np

from pepsim.config import Fertility, FertilitySchedule, FileTable, Samples
from pepsim.demography import fertility_schedule, tilt_for_mean_age, tilted
from pepsim.errors import InputError, under
from pepsim.forecast import single_ages
from pepsim.forecast.frame import Frame
from pepsim.forecast.samples import Component, Paths, sample_paths
from pepsim.forecast.sources import averaged
from pepsim.tables import MAX_TFR, AgeTable

_LOWEST_SAMPLE = 0.001  # of the TFR, which must have a logarithm


def fertility_rates(section: Fertility, frame: Frame) -> Component:
    """Births per woman by (year, childbearing age)."""
    if section.rates_by_year is None:
        rates, samples = _from_starting_rates(section, frame)
    else:
        with under(key := "fertility.rates_by_year"):
            table, shares = frame.every_year(section.rates_by_year, "fertility_rates", key)
            rates, samples = shares @ single_ages.fertility_rates(table, frame.childbearing_ages), {}
    if section.factor is not None:
        with under("fertility.factor"):
            rates = rates * frame.factors(section.factor, frame.childbearing_ages)[:, 0]
            if (tfr := rates.sum(axis=1).max()) > MAX_TFR:
                raise InputError(
                    f"gives a TFR of {tfr:.1f}. It multiplies the rates: write 1.1 for 10% more."
                )
    return Component(rates, samples)


def _from_starting_rates(section: Fertility, frame: Frame) -> tuple[np.ndarray, dict[str, Paths]]:
    ages, samples = frame.childbearing_ages, {}
    with under("fertility.rates"):
        initial = _initial_rates(section.rates, frame)
        if not initial.any() and (section.tfr or section.mean_age):
            raise InputError(
                "are all zero, so `tfr` and `mean_age` have no age pattern to work on. Give rates."
            )
    shape = initial / initial.sum() if initial.any() else initial

    def weights_for(form: Any) -> np.ndarray:
        mean_age = frame.files.number(form)
        try:
            return tilted(shape, ages, tilt_for_mean_age(shape, ages, mean_age))
        except ValueError as reason:
            raise _unreachable(mean_age, reason) from None

    tfr, weights = np.full(len(frame.years), initial.sum()), shape
    if section.tfr is not None:
        with under("fertility.tfr"):
            if isinstance(section.tfr, Samples):
                paths = sample_paths(section.tfr, frame, (_LOWEST_SAMPLE, MAX_TFR), initial.sum())
                tfr = paths.median
                samples["fertility"] = paths._replace(values=np.log(paths.values / tfr))
            else:
                tfr = frame.trajectory(
                    section.tfr, lambda form: _tfr(frame.files.number(form)), initial.sum()
                )
    if section.mean_age is not None:
        with under("fertility.mean_age"):
            weights = frame.trajectory(section.mean_age, weights_for, implied=shape)
    return tfr[:, None] * weights, samples


def _initial_rates(form: Any, frame: Frame) -> np.ndarray:
    ages = frame.childbearing_ages
    if isinstance(form, FertilitySchedule):
        form = frame.files.with_numbers(form)
        with under("tfr"):
            tfr = float(_tfr(form.tfr))
        try:
            return fertility_schedule(tfr, form.mean_age, ages)
        except ValueError as reason:
            raise _unreachable(form.mean_age, reason) from None
    if isinstance(form, FileTable):
        table = averaged(_filled(frame.files.read(form, "fertility_rates")))
    else:
        table = frame.table([form] * len(ages) if isinstance(form, float) else form, "fertility_rates", ages)
    frame.note_the_year(table, "fertility.rates")
    return single_ages.fertility_rates(table, ages)[0]


def _filled(table: AgeTable) -> AgeTable:
    """An age at which there were no women in any year takes the rates of the ages beside it."""
    if table.exposure is None:
        return table
    empty = ((table.exposure == 0) & np.isnan(table.values)).all(axis=0)
    values, firsts = table.values.copy(), np.array([group.first for group in table.groups])
    for sex, rates in enumerate(averaged(table).values[0]):
        if empty[sex].any() and (known := np.isfinite(rates)).any():
            values[:, sex, empty[sex]] = np.interp(firsts[empty[sex]], firsts[known], rates[known])
    return replace(table, values=values)


def _unreachable(mean_age: float, reason: ValueError) -> InputError:
    return InputError(
        f"a mean age of {mean_age:g} cannot be reached: {reason}. Change it, or fertility.ages."
    )


def _tfr(value: float) -> np.ndarray:
    if not 0 <= value <= MAX_TFR:
        raise InputError(f"must lie between 0 and {MAX_TFR:g} births per woman, not {value:g}.")
    return np.array(value)
