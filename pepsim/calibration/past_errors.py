"""The errors that a rule would have made, beside those that the scaled model gives."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pepsim.calibration.origins import GROUPS, LEADS, Origins, correlation_matrix, group_means, overall_scale
from pepsim.calibration.rules import Rule, summed_decline
from pepsim.forecast import SHAPES, ErrorLaw
from pepsim.tables import parse_age

POOLED_YEARS = 20
"""The pooled errors count for about as much as so many years of a history's own."""

Z80 = 1.533206 / np.sqrt(2)
"""The half-width of the 80% interval of Student's t with 4 degrees of freedom and a variance of 1."""

MIGRATION_UNIT = np.sqrt((1 + SHAPES["migration"]["sex_correlation"]) / 2)  # of the two sexes together

_OWN_LEAD = int(np.flatnonzero(LEADS == 5)[0])  # long enough to matter, short enough to have many errors
_HALF_LIFE = 15  # years, of a past error's weight
_LARGEST = 6.0  # standard deviations: one upheaval counts for no more
_MEAN_SQUARE = 0.9  # of that t distribution, so limited
_CALMEST = 0.04  # of the pooled variance


class PastErrors(NamedTuple):
    """Forecast less outcome by (origin, lead, sex), NaN without an outcome. One sex may stand for both.

    They are errors of the log TFR, of life expectancy, or of summed net migration per thousand.
    """

    errors: np.ndarray
    unit: np.ndarray  # the standard deviation that the model gives them if X has one of 1
    noise: np.ndarray  # the variance that Poisson counts alone give errors over `unit`: (origin, sex)
    doubt: np.ndarray  # the part of that which is in the starting rates

    @property
    def scaled(self) -> np.ndarray:
        return self.errors / self.unit


def past_errors(component: str, rule: Rule, known: Origins, by_age: Mapping[str, float] | None) -> PastErrors:
    if component == "fertility":
        errors = rule.log_tfr(known, LEADS[-1])[:, LEADS] - np.log(known.later_tfr)
        unit = known.fertility_unit[:, None]
        doubt = known.fertility_doubt[:, None] / unit**2
        return PastErrors(
            errors[..., None], unit[..., None], doubt + 1 / known.births[:, None] / unit**2, doubt
        )
    if component == "migration":
        errors = (
            rule.migration_rates(known, LEADS[-1])[:, 1:].cumsum(axis=1)[:, LEADS - 1] - known.later_migrants
        )
        none = np.zeros((len(errors), 1))
        return PastErrors(errors[..., None], none[..., None] + MIGRATION_UNIT, none, none)
    errors = (known.later_effect * mortality_misses(rule, known)).sum(axis=-1)
    between = group_means(
        group_means(correlation_matrix(SHAPES[component]["age_correlation"], GROUPS[-1] + 1)).T
    )
    unit = overall_scale(known.later_effect * at_ages(by_age, GROUPS), between)
    level = (known.later_effect.sum(axis=-1) / unit)[:, _OWN_LEAD] ** 2
    return PastErrors(
        errors, unit, level * (known.mortality_doubt + 1 / known.deaths), level * known.mortality_doubt
    )


def mortality_misses(rule: Rule, known: Origins) -> np.ndarray:
    """The forecast fall of the log death rates less the real one: (origin, lead, sex, group)."""
    return summed_decline(*rule.declines(known), LEADS) - known.later_fall


def at_ages(by_age: Mapping[str, float] | None, ages: np.ndarray) -> np.ndarray:
    """The factors of age groups at each of the ages."""
    firsts = [group.first for label in by_age or ["0+"] if (group := parse_age(label))]
    return np.array(list(by_age.values()) if by_age else [1.0])[
        np.searchsorted(firsts, ages, side="right") - 1
    ]


def rates_lag(step: int) -> int:
    """The years from the middle of a period of so many years to the middle of its last."""
    return (step - 1) // 2


def first_scale(kappa: float, reversion: float, lag: int) -> float:
    """The first year's scale, in units of the others, that makes up for `lag` years without observations."""
    kept = (1 - reversion) ** np.arange(lag + 1)
    return float(np.sqrt(kappa * kept.sum() ** 2 + (1 - kappa) * (kept**2).sum()))


def spread(component: str, law: ErrorLaw, first: float, leads: np.ndarray, period: int = 1) -> np.ndarray:
    """The model's standard deviation at each lead, under a scale of `first` in the first year and then of 1.

    It is that of X over the `period` that ends at the lead, or for migration that of the sum of X up to it.
    """
    year = np.arange(1, leads.max() + 1)
    before, since = leads[:, None] - year, year[:, None] - year
    weights = (before >= 0) * (1.0 if component == "migration" else (before < period) / period)

    def variance(kept: float) -> np.ndarray:
        effects = weights @ np.where(since >= 0, kept ** np.abs(since), 0.0) * np.where(year == 1, first, 1.0)
        return law.kappa * effects.sum(axis=1) ** 2 + (1 - law.kappa) * (effects**2).sum(axis=1)

    if not (coherence := SHAPES.get(component, {}).get("coherence")):
        return np.sqrt(variance(1 - law.reversion))
    # A sex's error is the mean of the two plus half their gap, and the gap reverts faster.
    shared = (1 + SHAPES[component]["sex_correlation"]) / 2
    return np.sqrt(
        shared * variance(1 - law.reversion) + (1 - shared) * variance((1 - law.reversion) * (1 - coherence))
    )


def expected_spread(component: str, law: ErrorLaw, known: Origins) -> np.ndarray:
    """The standard deviation of the scaled past errors under a law: (origin, lead, 1)."""
    steps, kind = np.unique(known.step, return_inverse=True)
    growth = [
        spread(component, law, first_scale(law.kappa, law.reversion, rates_lag(s)), LEADS, s) for s in steps
    ]
    return (law.scale_for(known.traits)[:, None] * np.array(growth)[kind])[..., None]


class OwnErrors(NamedTuple):
    """What one history's errors had shown by each of its origins."""

    ratio: np.ndarray  # of their variance to the pooled one
    years: np.ndarray  # the evidence behind it

    def share(self, pooled_years: float) -> np.ndarray:
        return self.years / np.maximum(self.years + pooled_years, 1e-12)

    def factor(self, pooled_years: float) -> np.ndarray:
        """Of the pooled scale. Variances are averaged, so a calm history moves further than a wild one."""
        return np.sqrt(np.maximum(1 + self.share(pooled_years) * (self.ratio - 1), _CALMEST))


def own_errors(component: str, law: ErrorLaw, past: PastErrors, known: Origins) -> OwnErrors:
    """Recent errors count most, and each counts less as Poisson noise hides more of it."""
    variance = expected_spread(component, law, known)[:, _OWN_LEAD] ** 2
    squares = np.minimum(past.scaled[:, _OWN_LEAD] ** 2, _LARGEST**2 * (variance + past.noise))
    ratios = ((squares - past.noise) / variance).mean(axis=1) / _MEAN_SQUARE
    clear = known.step * ((variance / (variance + past.noise)) ** 2).mean(axis=1) * np.isfinite(ratios)
    age = known.year[:, None] - (known.year + LEADS[_OWN_LEAD])
    weights = np.where(age >= 0, clear * 0.5 ** (np.abs(age) / _HALF_LIFE), 0.0)
    years = weights.sum(axis=1)
    return OwnErrors(weights @ np.nan_to_num(ratios) / np.maximum(years, 1e-12), years)
