"""Life tables from period or projective death rates.

A *period* rate μ(x) is deaths over person-years at age x. A *projective* rate m(x) belongs to the cohort
that is aged x at the end of the year: index 0 to the newborn, and the last to the two oldest groups.
"""

import numpy as np

# Andreev and Kingkade (2015): below each limit of μ(0), a₀ = intercept + slope · μ(0). Women, then men.
_INFANT_RULE = (
    ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0.0)),
    ((0.02300, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0.0)),
)
_LIMITS, _INTERCEPTS, _SLOPES = np.moveaxis(np.array(_INFANT_RULE), -1, 0)


def infant_separation(infant_rate: np.ndarray) -> np.ndarray:
    """a₀, the mean age of those who die in their first year, from period rates μ(0) of (…, sex)."""
    piece = (infant_rate >= _LIMITS[:, 0]).astype(int) + (infant_rate >= _LIMITS[:, 1])
    return _INTERCEPTS[[0, 1], piece] + _SLOPES[[0, 1], piece] * infant_rate


def separation(period_rate: np.ndarray) -> np.ndarray:
    """a(x), the part of the year lived by those who die in it: (…, sex, age)."""
    lived = np.full(period_rate.shape, 0.5)
    lived[..., 0] = infant_separation(period_rate[..., 0])
    return lived


def _per_entrant(period_rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """l(x+1)/l(x) and L(x)/l(x), with the last age open."""
    lived = separation(period_rate)
    dying = np.minimum(period_rate / (1 + (1 - lived) * period_rate), 1.0)
    years = 1 - (1 - lived) * dying
    years[..., -1] = 1 / period_rate[..., -1]
    return 1 - dying, years


def person_years(period_rate: np.ndarray) -> np.ndarray:
    """L(x) for a radix of 1, from period rates of (…, sex, age). Its sum over age is e₀."""
    passing, years = _per_entrant(period_rate)
    years[..., 1:] *= np.cumprod(passing[..., :-1], axis=-1)
    return years


def to_projective(period_rate: np.ndarray) -> np.ndarray:
    """Projective rates with the life table of the given period rates, both (…, sex, age).

    s(0) = L₀/l₀, s(x) = L_x/L_{x−1} and s(ω) = T_ω/T_{ω−1}. Each ratio is formed from its two ages alone,
    so it stays defined beyond an age that nobody survives.
    """
    passing, years = _per_entrant(period_rate)
    onward = passing[..., :-1] * years[..., 1:]
    survival = np.concatenate([years[..., :1], onward / years[..., :-1]], axis=-1)
    survival[..., -1] = onward[..., -1] / (years[..., -2] + onward[..., -1])
    return 2 * (1 - survival) / (1 + survival)


def survival_ratio(projective_rate: np.ndarray) -> np.ndarray:
    """s = (2 − m)/(2 + m), never below 0."""
    return np.maximum((2 - projective_rate) / (2 + projective_rate), 0.0)


def life_expectancy_at_birth(projective_rate: np.ndarray, axis: int = -1) -> np.ndarray:
    """e₀ = Σ L_x + T_ω, where L_x = s(0)···s(x) and T_ω = L_{ω−1} · s(ω)/(1 − s(ω))."""
    rate = np.moveaxis(projective_rate, axis, 0)
    if rate[0].size <= 32:  # the loop below pays only for many tables
        return expectancy_at_birth(np.moveaxis(rate, 0, -1), period=False)
    expectancy = np.maximum(1 / rate[-1] - 0.5, 0.0)  # s/(1 − s)
    for survival in survival_ratio(rate[-2::-1]):
        expectancy = survival * (1 + expectancy)
    return expectancy


def expectancy_at_birth(rates: np.ndarray, period: bool) -> np.ndarray:
    """e₀ from either kind of rates of (…, sex, age), with no loop over the ages: quick for a few tables."""
    if period:
        return person_years(rates).sum(axis=-1)
    lived = survival_ratio(rates[..., :-1]).cumprod(axis=-1)
    return lived.sum(axis=-1) + lived[..., -1] * np.maximum(1 / rates[..., -1] - 0.5, 0.0)


def fold_period_rates(period_rate: np.ndarray, open_age: int) -> np.ndarray:
    """Close period rates of (…, sex, age) at `open_age`, weighting the older ones by the life table.

    The oldest ages of real tables have had nobody at risk, or no deaths. So the table ends at the last
    positive rate, and a missing rate before it repeats the one below. With no positive rate the result is 0.
    """
    folded = period_rate[..., : open_age + 1].copy()
    tail = period_rate[..., open_age:]
    positive, age = tail > 0, np.arange(tail.shape[-1])
    if positive.all():
        folded[..., -1] = 1 / person_years_from(tail).sum(axis=-1)
        return folded
    known, last = ~np.isnan(tail), (positive * age).max(axis=-1, keepdims=True)
    nearest = np.maximum.accumulate(np.where(known, age, known.argmax(axis=-1, keepdims=True)), axis=-1)
    # A constant rate from the last positive one on is the same as an open group there.
    filled = np.take_along_axis(tail, np.minimum(nearest, last), axis=-1)
    lived = person_years_from(np.where(positive.any(axis=-1, keepdims=True), filled, 1.0), open_from=last)
    folded[..., -1] = np.where(positive.any(axis=-1), 1 / lived.sum(axis=-1), tail[..., 0])
    return folded


def person_years_from(period_rate: np.ndarray, open_from: np.ndarray | None = None) -> np.ndarray:
    """L(x) of one who reaches the first of these ages, which is past infancy. The last age is open."""
    dying = period_rate / (1 + period_rate / 2)
    if open_from is None:
        dying = np.minimum(dying, 1.0)
    else:
        dying = np.where(np.arange(dying.shape[-1]) < open_from, np.minimum(dying, 1.0), dying)
    years = 1 - dying / 2
    years[..., -1] = 1 / period_rate[..., -1]
    years[..., 1:] *= np.cumprod(1 - dying[..., :-1], axis=-1)
    return years


def fold_projective_rates(projective_rate: np.ndarray, open_age: int) -> np.ndarray:
    """Close projective rates at `open_age`, keeping their life expectancy."""
    folded = projective_rate[..., : open_age + 1].copy()
    if projective_rate.shape[-1] > open_age + 1:
        with np.errstate(divide="ignore"):
            folded[..., -1] = 1 / (life_expectancy_at_birth(projective_rate[..., open_age:]) + 0.5)
    return folded
