"""What a history adds to a report: outcomes against the intervals, and on request trend curves."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from pepsim.charts import Rounding, Subject, joined, named
from pepsim.errors import InputError, note
from pepsim.report.headlines import headline
from pepsim.report.indicators import TOTAL, Figures, Indicator
from pepsim.report.pictures import Picture, picture

_NOTABLE_GAP = 0.002  # at the jump-off; a first year's 80% interval is seldom narrower


class Outcome(NamedTuple):
    name: str
    years: int  # that were observed since the jump-off
    inside: tuple[int, int]  # how many of them lie within the 80% and the 95% interval
    remark: str  # on those that do not


def check_history(figures: Figures, origin: str) -> str:
    """Refuse a history that has nothing to show, or is another population's. Returns a remark on a gap."""
    if all(one.fan.observed is None for one in figures.indicators.values()):
        raise InputError(
            f"{origin}: none of its columns is named population, or after an indicator such as births. "
            "Rename one, or choose the total with --column value=NAME."
        )
    fan = figures.indicators[TOTAL].fan
    if fan.observed is None:
        return ""
    first, start = int(fan.years[0]), fan.point[0]
    year = int(fan.observed.index[abs(fan.observed.index - first).argmin()])
    seen, between = fan.observed[year], abs(year - first)
    gap = abs(math.log(seen / start)) if seen > 0 < start else math.inf
    finding = f"has {seen:,.0f} in {named(year)}, and the forecast {start:,.0f} in {named(first)}."
    if gap > 0.2 + 0.04 * between:
        raise InputError(f"{origin}: {finding} Give the history of the forecast's own population.")
    if gap > 0.02 + 0.03 * between:
        note(f"{origin}: {finding} Check that both count the same population.")
    if between or gap < _NOTABLE_GAP:
        return ""
    return f"The history and the forecast already differ at the jump-off: {seen:,.0f} against {start:,.0f}."


def outcomes(figures: Figures) -> list[Outcome]:
    """Of each indicator that was observed in years for which the forecast has an interval."""
    found = (outcome_of(name, one) for name, one in figures.indicators.items())
    return [outcome for outcome in found if outcome]


def outcome_of(name: str, indicator: Indicator) -> Outcome | None:
    fan = indicator.fan
    if fan.observed is None:
        return None
    open_years = fan.years[1:][fan.quantiles[-1, 1:] > fan.quantiles[0, 1:]]
    seen = fan.observed[fan.observed.index.isin(open_years)]
    if seen.empty:
        return None
    years, values = seen.index.to_numpy(), seen.to_numpy()
    bounds = {level: headline(fan, years.tolist(), level) for level in (0.8, 0.95)}
    sides = {
        level: (values > upper).astype(int) - (values < lower) for level, (lower, _, upper) in bounds.items()
    }
    level, remark = 0.95 if sides[0.95].any() else 0.8, ""
    if sides[level].any():
        where = [
            f"{word} the {level:.0%} interval in {_spans(years, sides[level] == side)}"
            for word, side in (("above", 1), ("below", -1))
            if side in sides[level]
        ]
        last = np.flatnonzero(sides[level])[-1]
        lower, _, upper = bounds[level][:, last]
        units = indicator.measure.units
        shown = Rounding.of(np.array([lower, upper, values[last]]), units)
        while shown(values[last]) in (shown(lower), shown(upper)) and shown.decimals < 6:
            shown = Rounding(shown.decimals + 1, shown.unit, shown.suffix)
        remark = (
            f"{name}: {', and '.join(where)}. The outcome in {named(years[last])} was {shown(values[last])}, "
            f"against {shown(lower, upper)}."
        )
    return Outcome(name, len(years), (int((sides[0.8] == 0).sum()), int((sides[0.95] == 0).sum())), remark)


def _spans(years: np.ndarray, marked: np.ndarray) -> str:
    """The marked years, as in "2008 and 2022–2025"."""
    runs = [
        list(run) for _, run in groupby(enumerate(years[marked].tolist()), lambda pair: pair[1] - pair[0])
    ]
    return joined([f"{run[0][1]}" + f"–{run[-1][1]}" * (len(run) > 1) for run in runs])


class Curve(NamedTuple):
    name: str
    total: str  # in the last year
    paths_below: str


@dataclass(frozen=True)
class TrendCheck:
    fitted_years: tuple[int, int]
    curves: list[Curve]
    inside: int  # how many curves end within the 80% interval
    picture: Picture

    @classmethod
    def of(cls, subject: Subject, totals: pd.Series | None) -> "TrendCheck":
        from pepsim.charts import cross_check_drawing
        from pepsim.totals import cross_check  # loads SciPy

        if totals is None:
            raise InputError(
                "Trend curves need the past totals. Give them with --history (in Python, history=)."
            )
        check = cross_check(subject.dataset, totals, **subject.work)
        end, fitted = check.isel(year=-1), totals.loc[: subject.run.job.inputs.jump_off_year].index
        shown = Rounding.of(end["simulated"].values, "persons")
        curves = [
            Curve(
                str(model).capitalize(),
                (shown if total >= shown.unit else Rounding.of(np.array([total]), "persons"))(total),
                f"{percentile:.0f}%",
            )
            for model, total, percentile in zip(
                *(end[name].values for name in ("model", "point", "percentile")), strict=True
            )
        ]
        inside = int(((end["percentile"] >= 10) & (end["percentile"] <= 90)).sum())
        drawn = picture(
            cross_check_drawing(check),
            "Trend curves against the simulated total",
            "Curves over the fan chart",
        )
        return cls((int(fitted[0]), int(fitted[-1])), curves, inside, drawn)
