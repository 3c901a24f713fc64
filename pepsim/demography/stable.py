"""Stable populations: net reproduction, Lotka's r, reproductive value, demographic potential and momentum.

The arguments are the engine's arrays, by age at the end of the year, with the last age open:

    population   (…, sex, age)   persons
    fertility    (…, age)        births per woman, at every age from 0
    death_rate   (…, sex, age)   projective rates

Leading axes broadcast. An element's result depends neither on the array's layout nor on its other
elements. The formulas are exact for the engine's year, in which the births are
Σ F(x) · (P(x,t−1) + P(x,t))/2.
"""

from functools import cache

import numpy as np

from pepsim.demography.life_table import person_years, survival_ratio
from pepsim.demography.schedules import standard_mortality

# Ediev (2001), "Aggregate population forecasting with the use of demographic potentials' technique",
# Table 1: the United States in 1991, in hundredths of a newborn. Older ages have none.
# fmt: off
_US_1991 = (
    (100, 100, *[101] * 13, 100, 99, 96, 93, 89, 84, 80, 74, 68, 62, 56, 50, 44, 39, 33,
     28, 23, 19, 15, 12, 9, 7, 5, 4, 2, 2, 1, 1),
    (100, 100, *[101] * 15, 100, 99, 97, 94, 91, 87, 82, 77, 72, 66, 60, 55, 49,
     43, 38, 33, 28, 24, 20, 16, 14, 11, 9, 7, 6, 5, 4, 3, 2, 2, 1, 1, 1, 1, 1),
)
# fmt: on
_NEWTON_TOLERANCE = 1e-9  # of the last step; what remains is about its square

SexRatio = float | np.ndarray
"""Boys born per girl: one number, or one for each element of the leading axes."""


@cache
def standard_potentials(open_age: int) -> np.ndarray:
    """The US 1991 potentials, (sex, age). An open group gets their mean over a standard life table."""
    lived = person_years(standard_mortality())
    potentials = np.array([np.pad(row, (0, lived.shape[1] - len(row))) for row in _US_1991]) / 100
    potentials[:, open_age] = np.average(potentials[:, open_age:], axis=1, weights=lived[:, open_age:])
    potentials.flags.writeable = False
    return potentials[:, : open_age + 1]


def demographic_potential(
    population: np.ndarray, sex_ratio: SexRatio, potentials: np.ndarray | None = None
) -> np.ndarray:
    """The two-sex total (1 + γ) · √(C_f · C_m / γ), in newborn, where C = Σ n(x) c(x) for each sex.

    `potentials` is c of (…, sex, age), by default the US 1991 standard. If no boys are born, it is C_f.
    """
    if potentials is None:
        potentials = standard_potentials(population.shape[-1] - 1)
    women, men = np.moveaxis(_total(population * potentials), -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(sex_ratio > 0, (1 + sex_ratio) * np.sqrt(women * men / sex_ratio), women)[()]


def net_reproduction_rate(fertility: np.ndarray, death_rate: np.ndarray, sex_ratio: SexRatio) -> np.ndarray:
    """The daughters that a newborn girl will bear."""
    return _Maternity(fertility, death_rate, sex_ratio).discounted(np.zeros(()))[0]


def lotka_rate(fertility: np.ndarray, death_rate: np.ndarray, sex_ratio: float) -> np.ndarray:
    """The intrinsic growth rate r, a year: the log of the Leslie matrix's root. NaN if nobody is born."""
    maternity = _Maternity(fertility, death_rate, sex_ratio)
    rate, moving = np.zeros(maternity.floor.shape), np.ones(maternity.floor.shape, bool)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The log of the discounted daughters is convex in r, so Newton's method needs no bracket.
        for _ in range(60):
            daughters, mean_age = maternity.discounted(rate)
            step = np.maximum(np.log(daughters) / mean_age, (maternity.floor - rate) / 2)
            rate = np.where(moving, rate + step, rate)
            moving &= np.abs(step) > _NEWTON_TOLERANCE
            if not moving.any():
                break
    return rate


def reproductive_values(
    fertility: np.ndarray, death_rate: np.ndarray, sex_ratio: float, rate: np.ndarray | None = None
) -> np.ndarray:
    """Fisher's reproductive value of women, (…, age), with 1 at age 0: the Leslie matrix's left eigenvector.

    `rate` is Lotka's r of these same rates, where the caller has it already.
    """
    rate = lotka_rate(fertility, death_rate, sex_ratio) if rate is None else rate
    daughters, onward = one_sex_year(fertility, death_rate, sex_ratio)
    growth = np.exp(rate)
    values: np.ndarray = np.zeros(np.broadcast(daughters, growth[..., None]).shape)
    with np.errstate(divide="ignore", invalid="ignore"):
        values[..., -1] = np.where(daughters[..., -1] > 0, daughters[..., -1] / (growth - onward[..., -1]), 0)
    for age in reversed(range(min(_fertile_ages(fertility), fertility.shape[-1] - 1))):
        values[..., age] = (daughters[..., age] + onward[..., age] * values[..., age + 1]) / growth
    return values


def one_sex_year(
    fertility: np.ndarray, death_rate: np.ndarray, sex_ratio: float
) -> tuple[np.ndarray, np.ndarray]:
    """The women's Leslie matrix as its first row and its survival ratios, each (…, age)."""
    survival = survival_ratio(death_rate[..., 0, :])
    onward = _a_year_older(survival)
    return survival[..., :1] / (1 + sex_ratio) * (fertility + onward * _a_year_older(fertility)) / 2, onward


def stable_population(death_rate: np.ndarray, sex_ratio: float, rate: np.ndarray | float) -> np.ndarray:
    """Persons by (…, sex, age) for each birth of the last year, in the population that grows at `rate`.

    The open group is infinite where it dies out more slowly than the births decline.
    """
    return _stable_by_sex(death_rate, rate) * np.array([[1.0], [sex_ratio]]) / (1 + sex_ratio)


def momentum(
    population: np.ndarray, fertility: np.ndarray, death_rate: np.ndarray, sex_ratio: SexRatio
) -> np.ndarray:
    """Keyfitz's momentum: the final size over the present one, both sexes together.

    Fertility is scaled to replacement at once, mortality stays as it is and nobody migrates.
    NaN where there are no people, or no fertility to scale.
    """
    # Age by age, on arrays of the other axes: NumPy's inner loops are then long in the engine's layout.
    # Its single precision is kept, which costs about one part in a million.
    people, births, rates = (np.moveaxis(array, -1, 0) for array in (population, fertility, death_rate))
    fertile, open_age = _fertile_ages(fertility), len(rates) - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        years_left = _survival(rates[-1])
        staying = years_left[..., 0].copy()
        years_left /= 1 - years_left
        total = np.array(people[-1], np.result_type(population, np.float32))
        # Women's reproductive values at replacement, up to a factor that cancels. Their total is conserved
        # on the way to the stationary population, so it gives that population's size.
        value = np.where(births[-1] > 0, births[-1] * (1 + staying) / (1 - staying), 0.0)
        present, stationary = people[-1][..., 0] * value, np.where(value > 0, years_left[..., 0] * value, 0.0)
        for age in reversed(range(open_age)):
            survival = _survival(rates[age])
            years_left += 1
            years_left *= survival
            total += people[age]
            if age < fertile:
                value = births[age] + staying * (births[age + 1] + value)
                present = present + people[age][..., 0] * value
                stationary = survival[..., 0] * (value + stationary)
            staying = survival[..., 0]
        lived = years_left[..., 0] + sex_ratio * years_left[..., 1]
        return present / stationary * lived / np.add(total[..., 0], total[..., 1], dtype=float)


class _Maternity:
    """The net maternity function F(x) · L(x) / (1 + γ), with age as its first axis."""

    def __init__(self, fertility: np.ndarray, death_rate: np.ndarray, sex_ratio: SexRatio) -> None:
        ages = _fertile_ages(fertility)
        survival = survival_ratio(death_rate[..., 0, :ages].astype(float))
        daughters = fertility[..., :ages] * np.cumprod(survival, axis=-1) / np.add(1, sex_ratio)[..., None]
        self.daughters = np.ascontiguousarray(np.moveaxis(daughters, -1, 0))
        # Where the open group bears children, its members do so again for as long as they survive.
        self.staying = np.where(
            (ages == fertility.shape[-1]) & (self.daughters[-1] > 0), survival[..., -1], 0
        )
        with np.errstate(divide="ignore"):
            self.floor = np.log(self.staying)  # r lies above this

    def discounted(self, rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The daughters discounted at `rate`, and the mothers' mean age with the same weights."""
        discount = np.exp(-rate)
        repeats = 1 / (1 - self.staying * discount)
        total = self.daughters[-1] * repeats
        moment = total * (len(self.daughters) - 2 + repeats)
        for age in reversed(range(len(self.daughters) - 1)):
            total = total * discount + self.daughters[age]
            moment = moment * discount + age * self.daughters[age]
        with np.errstate(divide="ignore", invalid="ignore"):
            return total * (1 + discount) / 2, moment / total + discount / (1 + discount)


def _stable_by_sex(death_rate: np.ndarray, rate: np.ndarray | float) -> np.ndarray:
    """L(x) · exp(−rx), with the open group summed over all its ages."""
    discount = np.exp(-np.asarray(rate))[..., None, None]
    staying = survival_ratio(death_rate) * discount
    persons = np.cumprod(staying, axis=-1) / discount
    with np.errstate(divide="ignore", invalid="ignore"):
        persons[..., -1] /= np.maximum(1 - staying[..., -1], 0.0)
    return persons


def _survival(rate: np.ndarray) -> np.ndarray:
    """`survival_ratio` in fewer passes."""
    survival = rate + 2.0
    np.divide(4, survival, out=survival)
    survival -= 1
    return np.maximum(survival, 0.0, out=survival)


def _fertile_ages(fertility: np.ndarray) -> int:
    """One past the last age at which any element has fertility. The older ages add exact zeros."""
    fertile = np.flatnonzero(np.any(fertility, axis=tuple(range(fertility.ndim - 1))))
    return int(fertile[-1]) + 1 if fertile.size else 1


def _a_year_older(by_age: np.ndarray) -> np.ndarray:
    return np.concatenate([by_age[..., 1:], by_age[..., -1:]], axis=-1)


def _total(values: np.ndarray) -> np.ndarray:
    """The sum over the last axis, in order: that of `np.sum` varies with the layout and the length."""
    return np.cumsum(values, axis=-1, dtype=float)[..., -1]
