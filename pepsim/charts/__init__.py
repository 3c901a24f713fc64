"""Figures of results, backtests and the models of the total. Their public face is `pepsim.plot`."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.charts import style, totals
    from pepsim.charts.backtests import pit_histograms
    from pepsim.charts.comparisons import comparison_figure
    from pepsim.charts.drawing import (
        LEVELS,
        Area,
        Bars,
        Drawing,
        Intervals,
        Levels,
        Line,
        Mark,
        Pen,
        Rule,
        Scale,
        round_step,
    )
    from pepsim.charts.fan import (
        CANDIDATES,
        SAMPLE_PATHS,
        Fan,
        fan_of_array,
        fans_of,
        paths_by_year,
        spread_out,
    )
    from pepsim.charts.figures import multiples, titled
    from pepsim.charts.histogram import histogram_of, histograms_of
    from pepsim.charts.observed.regions import few_notes, observed_by_place
    from pepsim.charts.observed.series import Observed
    from pepsim.charts.pyramid import PYRAMID_SIZE, Population, pyramids_of
    from pepsim.charts.shares import shares_of, variance_shares
    from pepsim.charts.style import chart_format, new_axes, save
    from pepsim.charts.subject import Subject, at_point, for_place, subject_of
    from pepsim.charts.sweeps import sweeps_of
    from pepsim.charts.totals import cross_check_drawing
    from pepsim.charts.wording import (
        Rounding,
        capitalised,
        counted,
        dated,
        heading_in,
        heading_of,
        joined,
        measure_scale,
        multiple_for,
        named,
        printable,
        shortened,
        tick_labels,
    )
else:
    __getattr__ = on_first_use(__name__)
