"""The report's cross-check of the forecast against trend curves through the past totals."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from pepsim.charts import Rounding, Subject, cross_check_chart
from pepsim.report.pictures import Picture, responsive
from pepsim.totals import SeriesSource, cross_check

_COLUMNS = ("model", "point", "percentile")


class Curve(NamedTuple):
    name: str
    total: str  # in the last year
    paths_below: str


@dataclass(frozen=True)
class TrendCheck:
    observed: pd.Series  # persons, by year
    fitted_years: tuple[int, int]
    curves: list[Curve]
    inside: int  # how many curves end within the 80% interval
    picture: Picture

    @classmethod
    def of(cls, subject: Subject, history: SeriesSource) -> "TrendCheck":
        check = cross_check(subject.dataset, history, **subject.work)
        observed, end = check["actual"].to_series().dropna(), check.isel(year=-1)
        fitted = observed.loc[: subject.run.job.inputs.jump_off_year].index
        shown = Rounding.of(end["simulated"].values, "persons")
        curves = [
            Curve(str(model).capitalize(), shown(total), f"{percentile:.0f}%")
            for model, total, percentile in zip(*(end[name].values for name in _COLUMNS), strict=True)
        ]
        inside = int(((end["percentile"] >= 10) & (end["percentile"] <= 90)).sum())

        def draw(ax: Axes) -> None:
            cross_check_chart(check, ax)
            ax.set_title("", loc="left")  # the page has the heading and the explanation
            for subtitle in list(ax.texts):
                subtitle.remove()

        picture = responsive(
            "Trend curves against the simulated total", "Curves over the fan chart", draw, 5.0
        )
        return cls(observed, (int(fitted[0]), int(fitted[-1])), curves, inside, picture)
