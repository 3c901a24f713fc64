"""Figures of results, backtests and the models of the total. Their public face is `pepsim.plot`."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.charts import style, totals
    from pepsim.charts.backtests import pit_histograms
    from pepsim.charts.bands import LEVELS, Intervals, Levels
    from pepsim.charts.fan import SAMPLE_PATHS, Fan
    from pepsim.charts.histogram import Histogram
    from pepsim.charts.lettering import printable
    from pepsim.charts.pyramid import SIZE, Pyramid
    from pepsim.charts.shares import Shares
    from pepsim.charts.style import chart_format, new_axes, save
    from pepsim.charts.subject import Subject, at_point, subject_of
    from pepsim.charts.totals import cross_check_chart
    from pepsim.charts.widths import Widths
    from pepsim.charts.wording import (
        Rounding,
        capitalised,
        counted,
        heading_in,
        heading_of,
        joined,
        named,
        shortened,
        year_end,
    )
else:
    __getattr__ = on_first_use(__name__)
