"""Drawings on Matplotlib's axes: one with its title, or several as small multiples."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pepsim.charts import style
from pepsim.charts.drawing import GREY, INK, Area, Bars, Drawing, Line, Mark, Pen, Rule, Scale
from pepsim.charts.lettering import literal, text_width
from pepsim.charts.wording import shortened

_NAME_CHARACTERS = 90  # about a line of a subtitle
_PANEL_WIDTH = 3.6  # inches


def look_of(pen: Pen) -> dict[str, Any]:
    return {
        "color": pen.colour,
        "linewidth": pen.width,
        "linestyle": (0, pen.dashes) if pen.dashes else "-",
        "zorder": pen.layer,
        "alpha": pen.opacity,
        "marker": pen.marker,
        "markersize": pen.marker_size,
    }


def draw(drawing: Drawing, ax: Axes, *, key: bool = True) -> list[dict[str, Any]]:
    """Draw all but the title. Returns the key's groups, with Matplotlib's artists."""
    artists = {id(mark): _artist(mark, ax) for mark in drawing.marks}
    for corner, words in drawing.corners.items():
        place: dict[str, Any] = {"transform": ax.transAxes, "ha": corner, "va": "top"}
        x = 0.02 if corner == "left" else 0.98
        ax.text(x, 0.99, words, size=style.TEXT_SIZE, weight="bold", color=INK, **place)
    ax.margins(drawing.x.margin, drawing.y.margin)
    for name, scale in (("x", drawing.x), ("y", drawing.y)):
        if scale.logarithmic:
            ax.set(**{f"{name}scale": "log"})
            ax.minorticks_off()
        if scale.limits:
            ax.set(**{f"{name}lim": scale.limits})
    style.label(ax, x=_ticked(ax.xaxis, drawing.x), y=_ticked(ax.yaxis, drawing.y))
    blank = Line2D([], [], linestyle="")
    groups = [{name: artists.get(id(mark), blank) for name, mark in group.items()} for group in drawing.key]
    if drawing.colour_bar:
        colours, low, high = drawing.colour_bar
        shades = mpl.cm.ScalarMappable(mpl.colors.Normalize(low, high), mpl.colors.ListedColormap(colours))
        bar = ax.figure.colorbar(shades, ax=ax, fraction=0.04)
        bar.ax.tick_params(labelsize=style.SMALL_SIZE)
        style.label(bar.ax, y=drawing.key_title)
    if key and groups:
        style.legend(ax, *groups, title=drawing.key_title)
    return groups


def titled(ax: Axes, drawing: Drawing, title: str | None, name: str = "", *facts: str) -> Axes:
    """Draw a chart, and say what it shows and of which forecast."""
    draw(drawing, ax)
    heading, subtitle = _titles(drawing, title, name, [*facts, drawing.basis])
    style.label(ax, title=heading, subtitle=subtitle)
    style.make_room(ax)
    return ax


def multiples(
    drawings: Mapping[str, Drawing], size: tuple[float, float], title: str | None, name: str, *facts: str
) -> Axes:
    """A new figure with a panel for each name, on a scale of its own. Returns the first panel."""
    first, *others = drawings.values()
    alike = all([*map(list, other.key)] == [*map(list, first.key)] for other in others)
    same_basis = all(other.basis == first.basis for other in others)
    columns = len(drawings) if len(drawings) <= 3 else min(math.ceil(math.sqrt(len(drawings))), 6)
    rows = math.ceil(len(drawings) / columns)
    width, height = (
        _PANEL_WIDTH * columns,
        (_PANEL_WIDTH * size[1] / size[0] + 0.5 + 0.9 * (not alike)) * rows,
    )
    figure = style.new_figure((width, height + 1.1))
    headed(figure, *_titles(first, title, name, [*facts, first.basis * same_basis]))
    for place, (label, drawing) in enumerate(drawings.items(), 1):
        ax = style.new_axes(figure.add_subplot(rows, columns, place))
        groups = draw(drawing, ax, key=not alike)
        style.label(ax, title=label, subtitle=drawing.basis * (not same_basis), title_size=style.TEXT_SIZE)
    if alike and (entries := {name: artist for group in groups for name, artist in group.items()}):
        names = [literal(name, size=style.SMALL_SIZE) for name in entries]
        needed = [text_width(name, style.SMALL_SIZE) + 0.6 for name in names]  # inches, with the sample
        across = len(names) if sum(needed) < width else int(width / max(needed))
        look: dict[str, Any] = {"frameon": False, "fontsize": style.SMALL_SIZE, "title": first.key_title}
        figure.legend(entries.values(), names, loc="outside lower left", ncols=across, **look)
    return figure.axes[0]


def headed(figure: Figure, title: str, subtitle: Sequence[str]) -> None:
    """Title a figure of several panels, above them all."""
    width, height = figure.get_size_inches()
    top = 1 - 0.1 / height
    for text, size in ((title, style.TITLE_SIZE), *((line, style.SMALL_SIZE) for line in subtitle)):
        bold = size == style.TITLE_SIZE
        text = literal(text, width=width - 0.3, lines=2, size=size, bold=bold)
        look: dict[str, Any] = {"color": INK, "weight": "bold"} if bold else {"color": GREY}
        figure.text(0.12 / width, top, text, size=size, va="top", **look, **style.PLAIN)
        top -= (1.25 * size * (text.count("\n") + 1) + 4) / 72 / height
    figure.get_layout_engine().set(rect=(0, 0, 1, top))  # type: ignore[union-attr, call-arg]


def _titles(drawing: Drawing, title: str | None, name: str, facts: list[str]) -> tuple[str, list[str]]:
    """The title and the paragraphs below it. A user's title moves the heading there."""
    name, listed = shortened(name, _NAME_CHARACTERS), " · ".join(filter(None, facts))
    # A long name stands apart, so that it is the name that gets cut and never the facts.
    together = name and listed and len(name + listed) < _NAME_CHARACTERS
    origin = [f"{name} · {listed}"] if together else [name, listed]
    subtitle = [drawing.heading if title else "", *origin, *drawing.remarks]
    return drawing.heading if title is None else title, list(filter(None, subtitle))


def _artist(mark: Mark, ax: Axes) -> Any:
    match mark:
        case Line(x, y, pen):
            return ax.plot(x, y, **look_of(pen))[0]
        case Rule(pen, x, y):
            return ax.axhline(y, **look_of(pen)) if x is None else ax.axvline(x, **look_of(pen))
        case Area(x, lower, upper, colour, opacity):
            return ax.fill_between(x, lower, upper, color=colour, alpha=opacity, linewidth=0)
        case Bars(edges, values, colour, baseline, horizontal):
            way: Any = "horizontal" if horizontal else "vertical"
            return ax.stairs(values, edges, baseline=baseline, orientation=way, fill=True, color=colour)


def _ticked(axis: Axis, scale: Scale) -> str:
    """Set the ticks, once all is drawn. Returns the label."""
    label = scale.label
    if scale.kind == "count":
        label = style.count_axis(axis, label, signed=scale.signed)
    else:
        {"number": style.number_axis, "whole": style.year_axis, "percent": style.percent_axis}[scale.kind](
            axis
        )
    if scale.ticks is not None:
        places = np.log(list(scale.ticks)) if scale.logarithmic else np.array(list(scale.ticks))
        needed = 0.1 * max(map(len, scale.ticks.values()), default=0) + 0.1  # inches
        crowded = len(places) > 1 and np.diff(places).min() * style.room(axis.axes)[0] < needed * np.ptp(
            places
        )
        if not crowded or axis is axis.axes.yaxis:
            axis.set_ticks(list(scale.ticks), list(scale.ticks.values()))
    return label + scale.remark
