"""What a calibration found, in words and figures."""

from typing import NamedTuple

import numpy as np

from pepsim.calibration.estimates import ErrorEstimate, Estimates
from pepsim.calibration.evidence import group_of_age
from pepsim.calibration.past_errors import years_lost
from pepsim.calibration.scales import overall_scale
from pepsim.demography import person_years

LEADS = (5, 10, 20)
_Z80 = 1.2815515655446004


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
    forecasts, found = estimates.forecasts, []
    tfr = float(forecasts.fertility[-1].sum())
    rates = forecasts.death_rates(np.array(LEADS))[-1]
    expectancy, slope = (
        person_years(rates).sum(axis=-1),
        _years_per_error(estimates.errors["mortality"], rates),
    )
    migrants = 1000 * forecasts.migration[-1].sum() / estimates.population.sum() * np.array(LEADS)
    steady = np.ones(len(LEADS))
    # The label, decimals, component, each sex's part in it, the point forecast, and its slope in the error.
    indicators = (
        ("TFR", 2, "fertility", [1.0], tfr * steady, tfr * steady),
        ("Life expectancy, women", 1, "mortality", [1.0, 0.0], expectancy[:, 0], slope[:, 0]),
        ("Life expectancy, men", 1, "mortality", [0.0, 1.0], expectancy[:, 1], slope[:, 1]),
        ("Net migrants per 1000, summed", 0, "migration", [0.5, 0.5], migrants, steady),
    )
    for label, decimals, component, parts, points, slopes in indicators:
        error = estimates.errors[component]
        r = error.scales.implied.sex_correlation
        between = r + (1 - r) * np.eye(len(parts))
        for lead, point, unit in zip(LEADS, points, slopes, strict=True):
            implied, pooled = (
                _Z80 * np.sqrt((spread[lead - 1] * parts) @ between @ (spread[lead - 1] * parts))
                for spread in (error.scales.implied.spread, error.pooled_spread)
            )
            sizes = np.abs(error.past.overall[:, lead - 1] @ parts)
            sizes = sizes[np.isfinite(sizes)]
            own = np.quantile(sizes, 0.8) if sizes.size else np.nan
            found.append(
                Finding(label, decimals, lead, point, unit * implied, unit * own, unit * pooled, sizes.size)
            )
    return found


def _years_per_error(error: ErrorEstimate, rates: np.ndarray) -> np.ndarray:
    """What e₀ loses for each unit of overall error, under period rates of (lead, sex, age): (lead, sex)."""
    scale, rho = error.scales.scale[0][:, group_of_age(error.past)], error.scales.implied.age_correlation
    return overall_scale(years_lost(rates) * scale, rho) / overall_scale(error.past.weights * scale, rho)


def summary(estimates: Estimates) -> list[str]:
    """The findings as lines of text."""
    history = estimates.history
    rows = [
        ("", "Years ahead", "Forecast", "80% interval", "Own past errors", "Pooled errors", "Past forecasts")
    ]
    for one in findings(estimates):
        widths = [
            f"±{w:.{one.decimals}f}" if np.isfinite(w) else "-" for w in (one.implied, one.own, one.pooled)
        ]
        label = one.indicator if one.lead == LEADS[0] else ""
        rows.append((label, str(one.lead), f"{one.point:z.{one.decimals}f}", *widths, str(one.forecasts)))  # type: ignore[arg-type]
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    shares = ", ".join(f"{name} {error.own_share:.0%}" for name, error in estimates.errors.items())
    changes = [f"{year} ({factor - 1:+.1%})" for year, factor in history.territory_changes.items()]
    return [
        f"Calibrated on {history.years[0]} to {estimates.jump_off}. "
        f"The population on 31 December {estimates.jump_off} is {estimates.population.sum():,.0f}.",
        *(
            [f"Changes of territory on 1 January, not counted as migration: {', '.join(changes)}."]
            if changes
            else []
        ),
        "",
        *("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows),
        "",
        "Own past errors: 80% of the errors that the same rule made in this history were within these.",
        f"Their weight beside the pooled errors: {shares}.",
    ]
