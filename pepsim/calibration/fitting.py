"""The pooled constants under which many histories' past forecasts would have done best."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize

from pepsim.calibration.origins import GROUPS, LEADS, Origins
from pepsim.calibration.past_errors import (
    POOLED_YEARS,
    Z80,
    OwnErrors,
    expected_spread,
    mortality_misses,
    own_errors,
    past_errors,
)
from pepsim.calibration.pool import Pool, PooledErrors
from pepsim.calibration.rules import (
    FertilityRule,
    MigrationRule,
    MortalityRule,
    NaiveRule,
    PooledRule,
    Rule,
    high_expectancy,
)
from pepsim.forecast import SHAPES, ErrorLaw

_FITTED_YEARS = 45  # before the last origin: older forecasts were of another world, and of weaker data
_YEARLY_WEIGHT = (
    0.5  # of a yearly origin beside a five-year one: they overlap, but are counted and not modelled
)
_PROFILE_AGES = (0, 15, 30, 45, 55, 65, 75, 85, 95)
_FEWEST = 30  # errors, for a median or a quantile to be taken from them

# Each constant's start and its limits. The start also holds where the histories say nothing of it.
Ranges = dict[str, tuple[float, float, float]]
_RULE: dict[str, Ranges] = {
    "fertility": {
        "level": (1.6, 1.2, 2.1),
        "pull": (0.05, 0.01, 0.15),
        "fastest": (0.02, 0.005, 0.05),
        "low_memory": (0.6, 0, 0.95),
        "high_memory": (0.9, 0, 0.95),
        "recovery": (1.5, 0, 4),
    },
    "mortality": {"own_share": (0.7, 0, 1), "closing": (0.01, 0, 0.04), "usual_gap": (0.4, 0.2, 0.8)},
    "migration": {
        "usual_share": (0.5, 0, 1),
        "intake": (2, 0, 6),
        "crowding": (0.1, 0, 0.4),
        "surge": (5, 1, 30),
        "memory": (0.85, 0.5, 0.95),
    },
}
_SLOPE = (0.0, -1.0, 1.0)
# Thirty years cannot show where errors level off. The lowest reversion keeps a century's within reason.
_LAW: dict[str, Ranges] = {
    "fertility": {
        "log_scale": (-3.3, -6, -1),
        "kappa": (0.3, 0, 0.9),
        "reversion": (0.05, 0.02, 0.3),
        "reversion_slope": _SLOPE,
        "tfr": _SLOPE,
    },
    "mortality": {
        "log_scale": (-3.5, -6, -1),
        "kappa": (0.1, 0, 0.5),
        "reversion": (0.03, 0.02, 0.3),
        "life_expectancy": _SLOPE,
    },
    "migration": {"log_scale": (0.5, -3, 4), "reversion": (0.1, 0.05, 0.5), "size": _SLOPE, "tfr": _SLOPE},
}


def fit_pool(histories: Sequence[Origins], rules: Sequence[str] = ("pooled", "naive")) -> Pool:
    """First the pooled rule, and then the errors of each of `rules`."""
    known = Origins.joined(histories)
    weights = np.where(known.step == 1, _YEARLY_WEIGHT, 1.0) * (
        known.year >= known.year.max() - _FITTED_YEARS
    )
    pooled = _fit_rule(known[weights > 0], weights[weights > 0])
    by_name: dict[str, Rule] = {"pooled": pooled, "naive": NaiveRule()}
    return Pool(
        pooled,
        {name: {c: _fit_errors(c, by_name[name], histories, known, weights) for c in _LAW} for name in rules},
    )


def _fit_rule(known: Origins, weights: np.ndarray) -> PooledRule:
    starts: dict[str, Any] = {
        name: {key: one[0] for key, one in ranges.items()} for name, ranges in _RULE.items()
    }
    rule = PooledRule(
        FertilityRule(**starts["fertility"]),
        MortalityRule(**starts["mortality"], **_pooled_decline(known, weights)),
        MigrationRule(**starts["migration"]),
    )
    # Errors count in rough spreads, so that volatile countries and long leads do not decide alone.
    rough = {
        "fertility": 0.04 * LEADS**0.55,
        "mortality": (0.15 + 0.012 * np.clip(78 - known.life_expectancy, 0, 30))[:, None] * LEADS**0.7,
        "migration": (2 + 0.4 * known.openness)[:, None] * LEADS**0.85,
    }
    for component, ranges in _RULE.items():

        def changed(
            values: dict[str, float], rule: PooledRule = rule, component: str = component
        ) -> PooledRule:
            return replace(rule, **{component: getattr(rule, component)._replace(**values)})

        def misses(values: dict[str, float], component: str = component) -> np.ndarray:
            return past_errors(component, changed(values), known, None).errors / rough[component][..., None]

        rule = changed(_least_absolute(misses, weights, ranges))
    return rule


def _pooled_decline(known: Origins, weights: np.ndarray) -> dict[str, Any]:
    """Each group's mean decline over twenty years, as a line in life expectancy."""
    decline = known.later_fall[:, LEADS == 20][:, 0].mean(axis=1) / 20
    usual = np.interp(GROUPS, [0, 25, 75, 100], [0.035, 0.018, 0.015, 0.002])
    seen, high = np.isfinite(decline[:, 0]), high_expectancy(known)
    terms = np.column_stack([1 - high, high])[seen]
    weighted = terms.T * weights[seen]
    ends = usual + np.linalg.solve(weighted @ terms + np.eye(2), weighted @ (decline[seen] - usual))
    return dict(zip(("low", "high"), np.maximum(ends, 0).round(4).tolist(), strict=True))


def _fit_errors(
    component: str, rule: Rule, histories: Sequence[Origins], known: Origins, weights: np.ndarray
) -> PooledErrors:
    """The most likely law under Student's t, brought to the level at which 80% intervals held 80%."""
    by_age = _age_profile(rule, known[weights > 0]) if component == "mortality" else None
    past = past_errors(component, rule, known, by_age)
    # Modelled rates are too smooth from one period to the next, so short leads come from yearly histories.
    smooth = (known.step[:, None] > 1) & (known.step[:, None] == LEADS) & (component != "migration")
    counts = np.broadcast_to((weights[:, None] * ~smooth)[..., None], past.errors.shape) * np.isfinite(
        past.errors
    )
    used = counts > 0
    errors, counts = past.scaled[used], counts[used]
    noise = np.broadcast_to(past.noise[:, None], used.shape)[used]

    def deviations(spread: np.ndarray) -> np.ndarray:
        return np.sqrt(np.broadcast_to(spread, used.shape)[used] ** 2 + noise)

    def misfit(spread: np.ndarray) -> float:
        nu, deviation = SHAPES[component]["degrees_of_freedom"], deviations(spread)
        return float(
            counts @ (np.log(deviation) + (nu + 1) / 2 * np.log1p((errors / deviation) ** 2 / (nu - 2)))
        )

    def level(spread: np.ndarray) -> float:
        if len(errors) < _FEWEST:
            return 1.0
        sizes = np.abs(errors) / deviations(spread)
        order = np.argsort(sizes)
        return float(np.interp(0.8 * counts.sum(), counts[order].cumsum(), sizes[order]) / Z80)

    def law_of(values: dict[str, float]) -> ErrorLaw:
        slopes = [values.get(trait, 0.0) for trait in known.traits._fields]
        scale, kappa = float(np.exp(values["log_scale"])), values.get("kappa", 0.0)
        return ErrorLaw(scale, slopes, kappa, values["reversion"], by_age, values.get("reversion_slope", 0.0))

    law = law_of(
        _most_likely(
            lambda values: misfit(expected_spread(component, law_of(values), known)), _LAW[component]
        )
    )
    law = replace(law, scale=_rounded(law.scale * level(expected_spread(component, law, known))))

    parts = [own_errors(component, law, past_errors(component, rule, one, by_age), one) for one in histories]
    own = OwnErrors(*map(np.concatenate, zip(*parts, strict=True)))

    def with_own(log_weight: float, log_level: float = 0.0) -> np.ndarray:
        factor = own.factor(POOLED_YEARS * np.exp(log_weight))
        return np.exp(log_level) * expected_spread(component, law, known, factor)

    ranges: Ranges = {"log_weight": (-0.5, -2, 2), "log_level": (0, -1, 1)}
    log_weight = _most_likely(lambda values: misfit(with_own(**values)), ranges)["log_weight"]
    return PooledErrors(law, _rounded(np.exp(log_weight)), _rounded(level(with_own(log_weight))))


def _age_profile(rule: Rule, known: Origins) -> dict[str, float]:
    """The median size of the death rates' errors after 10 and 20 years, in groups of ages, over its mean."""
    sizes = (
        np.abs(mortality_misses(rule, known)[:, np.isin(LEADS, (10, 20))]) / np.sqrt([10, 20])[:, None, None]
    )
    sizes = sizes[np.isfinite(sizes).all(axis=-1)]
    medians = np.ones(len(_PROFILE_AGES))
    if len(sizes) >= _FEWEST:
        parts = np.split(sizes, np.searchsorted(GROUPS, _PROFILE_AGES[1:]), axis=1)
        medians = np.array([np.median(part) for part in parts]) + 1e-9
    labels = [f"{a}-{b - 1}" for a, b in pairwise(_PROFILE_AGES)]
    return dict(
        zip([*labels, f"{_PROFILE_AGES[-1]}+"], (medians / medians.mean()).round(2).tolist(), strict=True)
    )


def _least_absolute(
    misses: Callable[[dict[str, float]], np.ndarray], weights: np.ndarray, ranges: Ranges
) -> dict[str, float]:
    """The constants with the least absolute `misses` of (origin, lead, sex), rounded off near 0."""
    start, low, high = np.array(list(ranges.values()), float).T

    def residuals(values: np.ndarray) -> np.ndarray:
        z = np.nan_to_num(misses(dict(zip(ranges, values, strict=True))))
        softened = z * np.sqrt(2 * weights[:, None, None] / (1 + np.sqrt(1 + 4 * z**2)))
        return np.append(softened, 4 * (values - start) / (high - low))

    best = least_squares(residuals, start, bounds=(low, high), x_scale=high - low, ftol=1e-6).x
    return dict(zip(ranges, map(_rounded, best), strict=True))


def _most_likely(misfit: Callable[[dict[str, float]], float], ranges: Ranges) -> dict[str, float]:
    start, low, high = np.array(list(ranges.values()), float).T

    def total(shares: np.ndarray) -> float:
        values = low + shares * (high - low)
        return (
            misfit(dict(zip(ranges, values, strict=True)))
            + 8 * (((values - start) / (high - low)) ** 2).sum()
        )

    best = minimize(total, (start - low) / (high - low), method="L-BFGS-B", bounds=[(0, 1)] * len(start)).x
    return dict(zip(ranges, map(_rounded, low + best * (high - low)), strict=True))


def _rounded(value: float) -> float:
    return round(float(f"{value:.3g}"), 5)
