"""The errors that a rule would have made, beside those that the scaled model gives."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pepsim.calibration.origins import GROUPS, LEADS, Origins, correlation_matrix, group_means, overall_scale
from pepsim.calibration.rules import Rule, summed_decline
from pepsim.forecast import SHAPES, ErrorLaw
from pepsim.tables import parse_age

POOLED_YEARS = 20
"""The pooled errors count for so many years of a history's own, times each component's fitted weight."""

OWN_ERRORS_FADE = 20
"""The years over which a population's own scale gives way to the pooled one: calm and turmoil both pass."""

Z80 = 1.533206 / np.sqrt(2)
"""The half-width of the 80% interval of Student's t with 4 degrees of freedom and a variance of 1."""

MIGRATION_UNIT = np.sqrt((1 + SHAPES["migration"]["sex_correlation"]) / 2)  # of the two sexes together

_OWN_LEAD = int(np.flatnonzero(LEADS == 5)[0])  # long enough to matter, short enough to have many errors
_HALF_LIFE = 10  # years, of a past error's weight
_LARGEST = 6.0  # standard deviations: one upheaval counts for no more
_MEAN_SIZE = 0.7  # of that t distribution, so limited
_CALMEST = 0.2  # of the pooled scale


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
    # A unit that knew the outcome would grow with an epidemic, and make its error look small.
    unit = overall_scale(known.foreseen_effect * at_ages(by_age, GROUPS), between)
    level = (known.foreseen_effect.sum(axis=-1) / unit)[:, _OWN_LEAD] ** 2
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


def yearly_scales(own: ArrayLike, first: ArrayLike, years: int) -> np.ndarray:
    """In units of the pooled scale, by (…, year from 1): `own` fades to 1, and `first` is year 1's factor."""
    year = np.arange(years)
    fading = 1 + (np.expand_dims(own, -1) - 1) * np.maximum(1 - year / OWN_ERRORS_FADE, 0)
    return fading * np.where(year == 0, np.expand_dims(first, -1), 1.0)


def spread(
    component: str, law: ErrorLaw, scales: np.ndarray, leads: np.ndarray, period: int = 1
) -> np.ndarray:
    """The model's standard deviation by (…, lead), under the `scales` of (…, year up to the last lead).

    It is that of X over the `period` that ends at the lead, or for migration that of the sum of X up to it.
    """
    year = np.arange(1, leads.max() + 1)
    before, since = leads[:, None] - year, year[:, None] - year
    weights = (before >= 0) * (1.0 if component == "migration" else (before < period) / period)

    def variance(kept: float) -> np.ndarray:
        effects = (weights @ np.where(since >= 0, kept ** np.abs(since), 0.0)).T
        return law.kappa * (scales @ effects) ** 2 + (1 - law.kappa) * scales**2 @ effects**2

    if not (coherence := SHAPES.get(component, {}).get("coherence")):
        return np.sqrt(variance(1 - law.reversion))
    # A sex's error is the mean of the two plus half their gap, and the gap reverts faster.
    shared = (1 + SHAPES[component]["sex_correlation"]) / 2
    return np.sqrt(
        shared * variance(1 - law.reversion) + (1 - shared) * variance((1 - law.reversion) * (1 - coherence))
    )


def expected_spread(
    component: str, law: ErrorLaw, known: Origins, own: np.ndarray | None = None
) -> np.ndarray:
    """The standard deviation of the scaled past errors, given `own` factors: (origin, lead, 1)."""
    growth = np.empty((len(known.step), len(LEADS)))
    # Origins of about one TFR share their reversion, as each having its own would make the fit slow.
    distance = known.traits.distances()[:, 1].round(1).clip(0) * (law.reversion_slope != 0)
    for step, tfr in product(np.unique(known.step), np.unique(distance)):
        if (rows := (known.step == step) & (distance == tfr)).any():
            local = law.at(tfr)
            first = first_scale(local.kappa, local.reversion, rates_lag(step))
            scales = yearly_scales(1.0 if own is None else own[rows], first, LEADS[-1])
            growth[rows] = spread(component, local, scales, LEADS, step)
    return (law.scale_for(known.traits)[:, None] * growth)[..., None]


class OwnErrors(NamedTuple):
    """What one history's errors had shown by each of its origins."""

    ratio: np.ndarray  # of their scale to the pooled one
    years: np.ndarray  # the evidence behind it

    def share(self, pooled_years: float) -> np.ndarray:
        return self.years / np.maximum(self.years + pooled_years, 1e-12)

    def factor(self, pooled_years: float) -> np.ndarray:
        """Of the pooled scale."""
        return np.maximum(1 + self.share(pooled_years) * (self.ratio - 1), _CALMEST)


def own_errors(component: str, law: ErrorLaw, past: PastErrors, known: Origins) -> OwnErrors:
    """Recent errors count most, and each counts less as Poisson noise hides more of it."""
    variance = expected_spread(component, law, known)[:, _OWN_LEAD] ** 2
    sizes = np.minimum(np.abs(past.scaled[:, _OWN_LEAD]) / np.sqrt(variance + past.noise), _LARGEST).mean(
        axis=1
    )
    real = (variance / (variance + past.noise)).mean(axis=1)
    age = known.year[:, None] - (known.year + LEADS[_OWN_LEAD])
    weights = (age >= 0) * np.isfinite(sizes) * known.step * real**2 * 0.5 ** (np.abs(age) / _HALF_LIFE)
    years = weights.sum(axis=1)
    size, share = (weights @ np.nan_to_num(one) / np.maximum(years, 1e-12) for one in (sizes, real))
    # Whatever variance differs from the expected is the real part's, as that of the noise is known.
    ratio = 1 + ((size / _MEAN_SIZE) ** 2 - 1) / np.maximum(share, 1e-12)
    return OwnErrors(np.sqrt(np.maximum(ratio, 0)), years)
