"""What a calibration found, in words and figures."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pepsim.calibration.estimates import Estimates
from pepsim.calibration.origins import LEADS, overall_scale, years_lost
from pepsim.calibration.past_errors import MIGRATION_UNIT, Z80, at_ages, first_scale, spread, yearly_scales
from pepsim.demography import person_years
from pepsim.forecast import SHAPES

SHOWN = np.array([5, 10, 20])
_NOTABLE = 0.02
_NORMAL_Z80 = 1.2815515655446004


class Finding(NamedTuple):
    """The half-widths of 80% intervals, in the indicator's own unit."""

    indicator: str
    decimals: int
    lead: int
    point: float
    implied: float  # by the calibrated scales
    own: float  # which held 80% of this history's past errors, noise included; NaN if there is none
    pooled: float
    forecasts: int  # the past forecasts behind `own`


def findings(estimates: Estimates) -> list[Finding]:
    """The implied intervals beside the past errors, from the linear effect of each error on its indicator."""
    rates, tfr = estimates.death_rates(SHOWN), estimates.tfr[SHOWN]
    expectancy, lost = person_years(rates).sum(axis=-1), years_lost(rates)
    profile = at_ages(estimates.errors["mortality"].law.by_age, np.arange(rates.shape[-1]))
    years = overall_scale(lost * profile, SHAPES["mortality"]["age_correlation"])
    births = tfr * estimates.errors["fertility"].past.unit[-1].item()
    migrants = 1000 * estimates.migrants[1:].cumsum()[SHOWN - 1] / estimates.population.sum()
    ones = np.ones(len(SHOWN))
    # The label, decimals, component and sex; the point forecast; its slope in X and in the past errors.
    indicators = (
        ("TFR", 2, "fertility", 0, tfr, births, tfr),
        ("Life expectancy, women", 1, "mortality", 0, expectancy[:, 0], years[:, 0], ones),
        ("Life expectancy, men", 1, "mortality", 1, expectancy[:, 1], years[:, 1], ones),
        ("Net migrants per 1000, summed", 0, "migration", 0, migrants, MIGRATION_UNIT * ones, ones),
    )
    found = []
    for label, decimals, component, sex, points, slopes, past_slopes in indicators:
        error = estimates.errors[component]
        scales = [error.scales(SHOWN[-1]), error.pooled_scale * yearly_scales(1, error.first, SHOWN[-1])]
        implied, pooled = Z80 * slopes * spread(component, error.law, np.array(scales), SHOWN)
        if component == "mortality" and (model := estimates.lee_carter):
            walk = replace(error.law, kappa=model.kappa, reversion=0.0)
            first = first_scale(model.kappa, 0.0, estimates.lag)
            growth = spread("", walk, yearly_scales(1, first, SHOWN[-1]), SHOWN)
            implied = _NORMAL_Z80 * (lost[:, sex] @ model.scale[sex]) * growth
        for row, past in enumerate(np.abs(error.past.errors[:, np.isin(LEADS, SHOWN), sex]).T):
            sizes = past[np.isfinite(past)]
            own = past_slopes[row] * np.quantile(sizes, 0.8) if sizes.size else np.nan
            found.append(
                Finding(label, decimals, SHOWN[row], points[row], implied[row], own, pooled[row], sizes.size)
            )
    return found


def summary(estimates: Estimates) -> list[str]:
    """The findings as lines of text."""
    history = estimates.history
    rows = [
        ["", "Years ahead", "Forecast", "80% interval", "Own past errors", "Pooled errors", "Past forecasts"]
    ]
    for one in findings(estimates):
        widths = [
            f"±{w:.{one.decimals}f}" if np.isfinite(w) else "-" for w in (one.implied, one.own, one.pooled)
        ]
        label = one.indicator if one.lead == SHOWN[0] else ""
        rows.append([label, str(one.lead), f"{one.point:z.{one.decimals}f}", *widths, str(one.forecasts)])
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    shares = ", ".join(
        f"{name} {error.own_share:.0%}"
        for name, error in estimates.errors.items()
        if not (name == "mortality" and estimates.lee_carter)
    )
    changes = ", ".join(f"{year} ({factor - 1:+.1%})" for year, factor in history.territory_changes.items())
    return [
        f"Calibrated on {history.years[0] - history.step * (history.step > 1)} to {history.years[-1]}. "
        f"The population on {history.day} {estimates.jump_off} is {estimates.population.sum():,.0f}.",
        *[f"Changes of territory on 1 January, not counted as migration: {changes}."] * bool(changes),
        *[
            f"Death rates start at {estimates.mortality_factor:.0%} of those of {history.years[-1]}, which "
            "stood apart from the years before, by chance or in an epidemic."
        ]
        * (abs(estimates.mortality_factor - 1) > _NOTABLE),
        "",
        *("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows),
        "",
        f"Own past errors: 80% of the errors that the {estimates.method.rule} rule made in this "
        "history were within these.",
        f"Their weight beside the pooled errors, at the start: {shares}.",
    ]
