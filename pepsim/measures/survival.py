"""Life expectancies, annuities and life tables from projective death rates of (…, year, sex, age).

The survival ratios s(x) give the life table's L(x) and T(x) exactly. They run from one yearly count to the
next, that is between the middles of two years of age. A value at an exact age also needs l(x), which
`_at_birthday` places between L(x−1) and L(x). Leaving that step out is an error of half a year of age.
"""

from functools import cache, reduce

import numpy as np

from pepsim.demography import infant_separation, survival_ratio

RADIX = 100_000
COLUMNS = {
    "mx": ("1/year", "central death rate between exact ages x and x+1"),
    "qx": ("1", "probability of dying between exact ages x and x+1"),
    "lx": ("persons", "survivors to exact age x"),
    "dx": ("persons", "deaths between exact ages x and x+1"),
    "Lx": ("person-years", "years lived between exact ages x and x+1"),
    "Tx": ("person-years", "years lived after exact age x"),
    "ex": ("years", "life expectancy at exact age x"),
}
"""A life table's columns, with their units and meaning."""

_TINY = 1e-300  # stands in for a survival ratio of 0 in a denominator


def period_life_expectancy(death_rate: np.ndarray, sex: int, age: int) -> np.ndarray:
    """e(x) at the exact age, under each year's own rates."""
    rate = death_rate[..., sex, :]
    counted = _in_open_group(_survival(rate, -1))
    for older in range(rate.shape[-1] - 2, age, -1):
        counted *= _survival(rate, older)
        counted += 1
    return counted / _at_birthday(rate, sex, age)


def cohort_life_expectancy(death_rate: np.ndarray, sex: int, age: int) -> np.ndarray:
    """e(x) of those who reach the exact age during the year, under the rates that they go on to meet."""
    return annuity(death_rate, sex, age, 0.0) / _at_birthday(death_rate[..., sex, :], sex, age)


def annuity(death_rate: np.ndarray, sex: int, age: int, interest: float) -> np.ndarray:
    """ä(x,t) = 1 + v · s(x+1,t+1) · ä(x+1,t+1), with the last year's rates for all later years."""
    rate, discount = death_rate[..., sex, :], 1 / (1 + interest)
    staying = _survival(rate, -1, discount)
    value = _in_open_group(staying)
    for year in range(rate.shape[-2] - 2, -1, -1):
        value[..., year] = 1 + staying[..., year + 1] * value[..., year + 1]
    for older in range(rate.shape[-1] - 2, age, -1):
        later = _survival(rate, older, discount)
        later *= value
        np.add(later[..., 1:], 1, out=value[..., :-1])
        value[..., -1] = value[..., -2]
    return value


def deferred_annuity(
    death_rate: np.ndarray, sex: int, age: int, interest: float, deferred: int, term: int | None
) -> np.ndarray:
    """The same with the first payment after `deferred` years, and at most `term` payments."""
    rate, discount = death_rate[..., sex, :], 1 / (1 + interest)
    years, open_age = np.arange(rate.shape[-2]), rate.shape[-1] - 1

    def later(by_year: np.ndarray, delay: int) -> np.ndarray:
        return by_year[..., np.minimum(years + delay, years[-1])]

    value = np.ones(rate.shape[:-1])
    if term is None:
        value = later(annuity(death_rate, sex, min(age + deferred, open_age), interest), deferred)
    for delay in range(deferred + (term or 1) - 1, 0, -1):
        value *= later(_survival(rate, min(age + delay, open_age), discount), delay)
        value += delay > deferred
    return value


def joint_life_expectancy(death_rate: np.ndarray, sex_ratio: float | np.ndarray, age: int) -> np.ndarray:
    """Period e(x) of both sexes, weighted by those of a year's newborn who reach the exact age."""
    alive = []
    for sex, born in enumerate((1.0, sex_ratio)):
        rate = death_rate[..., sex, :]
        lived = reduce(np.multiply, (_survival(rate, younger) for younger in range(age + 1)))
        alive.append(born * lived * _at_birthday(rate, sex, age))
    women, men = (alive[sex] * period_life_expectancy(death_rate, sex, age) for sex in range(2))
    return (women + men) / (alive[0] + alive[1])


def infant_mortality(death_rate: np.ndarray, sex: int) -> np.ndarray:
    """q(0), the chance of dying before the first birthday."""
    return _infant_deaths(death_rate[..., sex, :], sex)


def joint_infant_mortality(death_rate: np.ndarray, sex_ratio: float | np.ndarray) -> np.ndarray:
    return (infant_mortality(death_rate, 0) + sex_ratio * infant_mortality(death_rate, 1)) / (1 + sex_ratio)


def life_table(death_rate: np.ndarray, sex: int, year: int, first_age: int, cohort: bool) -> np.ndarray:
    """The `COLUMNS` as (…, column, age), for the year with this index or the cohort then aged `first_age`."""
    rate = death_rate[..., sex, :]
    ages = range(first_age, rate.shape[-1])
    years = [min(year + (age - first_age) * cohort, rate.shape[-2] - 1) for age in ages]
    survival = survival_ratio(rate[..., years, ages].astype(np.float64))
    birthday = np.stack([_at_birthday(rate[..., t, :], sex, x) for t, x in zip(years, ages, strict=True)], -1)

    counted = np.empty_like(survival)  # T(x)/L(x)
    if cohort:
        counted[..., -1] = annuity(death_rate, sex, ages[-1], 0.0)[..., years[-1]]
    else:
        counted[..., -1] = _in_open_group(survival[..., -1])
    for row in range(len(ages) - 2, -1, -1):
        counted[..., row] = 1 + survival[..., row + 1] * counted[..., row + 1]

    survival[..., 0] = RADIX / birthday[..., 0]
    lived = np.cumprod(survival, axis=-1)
    alive, remaining = lived * birthday, lived * counted
    alive[..., 0], lived[..., -1] = RADIX, remaining[..., -1]
    deaths = np.maximum(-np.diff(alive, append=0.0), 0.0)
    return np.stack([deaths / lived, deaths / alive, alive, deaths, lived, remaining, counted / birthday], -2)


def _survival(rate: np.ndarray, age: int, discount: float = 1.0) -> np.ndarray:
    """v · s at one age, as a new float64 array. 4/(2 + m) − 1 is (2 − m)/(2 + m) in fewer passes."""
    survival = np.array(rate[..., age], np.float64)
    survival += 2
    np.divide(4 * discount, survival, out=survival)
    survival -= discount
    return np.maximum(survival, 0.0, out=survival)


def _in_open_group(survival: np.ndarray) -> np.ndarray:
    """1 + s + s² + …, which a negative interest can make infinite."""
    return 1 / np.maximum(1 - survival, 0.0)


def _at_birthday(rate: np.ndarray, sex: int, age: int) -> np.ndarray:
    """l(x)/L(x) = 1 + μ(x)/2, from one sex's rates of (…, age), such that L(x) ≤ l(x) ≤ L(x−1).

    The projective m(x) is centred on exact age x, so μ(x) lies midway between it and m(x+1).
    """
    open_age = rate.shape[-1] - 1
    ceiling = 1 / np.maximum(_survival(rate, age), _TINY)
    if age == 0:
        return ceiling
    if age == 1:
        ratio = (1 - _infant_deaths(rate, sex)) / np.maximum(_survival(rate, 0), _TINY) * ceiling
    elif age < open_age - 1:
        ratio = 1 + np.add(rate[..., age], rate[..., age + 1], dtype=np.float64) / 4
    else:
        # The open group's rate averages many ages, so the last single age continues the two before it.
        last, before = (rate[..., max(open_age - back, 1)].astype(np.float64) for back in (1, 2))
        half = (3 * last - before) / 4
        ratio = 1 + half if age < open_age else (1 - half) * ceiling
    return np.clip(ratio, 1.0, ceiling)


def _infant_deaths(rate: np.ndarray, sex: int) -> np.ndarray:
    """q(0), from L(0) = 1 − (1 − a₀) · q(0). It cannot exceed the deaths up to the second count."""
    survival = _survival(rate, 0)
    known, separation = _infant_separations()
    lived = np.interp(1 - survival, known[:, sex], separation[:, sex])
    return np.minimum((1 - survival) / (1 - lived), 1 - survival * _survival(rate, 1))


@cache
def _infant_separations() -> tuple[np.ndarray, np.ndarray]:
    """1 − L(0) and a₀, each (point, sex), over the period rates in which a₀ varies."""
    period_rate = np.linspace(0, 0.1, 501)[:, None].repeat(2, axis=1)
    lived = infant_separation(period_rate)
    return 1 - 1 / (1 + (1 - lived) * period_rate), lived
