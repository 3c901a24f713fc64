"""The look that all Matplotlib figures share, and saving them.

Nothing here needs a display, loads pyplot or leaves Matplotlib's settings changed.
`label` and `legend` take users' text as it is. For any other label, pass the text through `literal`.
"""

import io
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, ScaledTranslation

from pepsim.charts.drawing import GREY, INK
from pepsim.charts.lettering import Numbers, columns_for, literal, text_width
from pepsim.charts.wording import multiple_for
from pepsim.errors import InputError, note
from pepsim.file_kinds import Kind
from pepsim.files import FilePath, check_output, replacing

SIZE = (7.2, 4.5)
"""Inches."""
TITLE_SIZE, TEXT_SIZE, SMALL_SIZE = 12, 10, 9
FORMATS = ("png", "svg", "pdf")

_DOTS_PER_INCH = 200
PLAIN: dict[str, Any] = {"usetex": False, "parse_math": True}  # what `literal` counts on
_UNDATED: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _Chart(Figure):
    def _repr_png_(self) -> bytes:
        """Notebooks show the figure, although pyplot does not know it."""
        return render(self, "png", dpi=100)


def new_figure(size: tuple[float, float] = SIZE) -> Figure:
    """For several panels: pass each of `figure.subplots(…)` through `new_axes`."""
    figure = _Chart(figsize=size, layout="constrained", facecolor="white")
    figure.get_layout_engine().set(w_pad=0.08, h_pad=0.08)  # type: ignore[union-attr, call-arg]
    FigureCanvasAgg(figure)
    return figure


def new_axes(ax: Axes | None = None, size: tuple[float, float] = SIZE) -> Axes:
    """The given axes, or those of a new figure, in the shared look."""
    if ax is None:
        ax = new_figure(size).add_subplot(facecolor="white")
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(GREY)
    ax.set_axisbelow("line")  # the grid shows through bands, and stays under lines
    ax.grid(axis="y", color="black", alpha=0.11, linewidth=0.7)
    ax.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=SMALL_SIZE)
    ax.tick_params(axis="y", which="both", length=0)
    return ax


def room(ax: Axes) -> tuple[float, float]:
    """About the inches, across and up, that the axes will have once their labels have taken their share."""
    width, height = ax.figure.bbox.width / ax.figure.dpi, ax.figure.bbox.height / ax.figure.dpi
    if (place := ax.get_subplotspec()) is None or ax.figure.get_layout_engine() is None:  # type: ignore[union-attr]
        return ax.get_position().width * width, ax.get_position().height * height
    rows, columns = place.get_gridspec().get_geometry()
    width, height = width * len(place.colspan) / columns, height * len(place.rowspan) / rows
    return max(width - 0.95, width / 2), max(height - 1.7, 0.65 * height)


def label(
    ax: Axes,
    *,
    title: str = "",
    subtitle: str | list[str] = "",
    x: str = "",
    y: str = "",
    title_size: float = TITLE_SIZE,
) -> None:
    """Title the chart and its axes. Any text is safe, and long text is wrapped and then cut.

    Each paragraph of a list is cut on its own.
    """
    width, height = room(ax)
    above = 8.0
    if subtitle:
        paragraphs = [subtitle] if isinstance(subtitle, str) else subtitle
        text = "\n".join(literal(part, width=width, lines=3, size=SMALL_SIZE) for part in paragraphs)
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "bottom"}
        ax.annotate(text, (0, 1), (0, above), size=SMALL_SIZE, color=GREY, **place, **PLAIN)
        above += 1.25 * SMALL_SIZE * (text.count("\n") + 1) + 6
    if title:
        text = literal(title, width=width, lines=3, size=title_size, bold=True)
        ax.set_title(text, loc="left", y=1, pad=above, size=title_size, weight="bold", color=INK, **PLAIN)
    for set_label, text, length in ((ax.set_xlabel, x, width), (ax.set_ylabel, y, height)):
        if text:
            set_label(literal(text, width=length, lines=2), size=TEXT_SIZE, color=INK, **PLAIN)


def legend(
    ax: Axes, entries: Mapping[str, Any] | None = None, *more: Mapping[str, Any], title: str = ""
) -> None:
    """A key below the axes, where it covers no data. Call it after `label`.

    `entries` maps any text to an artist, and by default has the artists with a label. `more` are further
    groups, each kept together if there is room.
    """
    if entries is None:
        artists, names = ax.get_legend_handles_labels()
        entries = dict(zip(names, artists, strict=True))
    groups = [group for group in (entries, *more) if group]
    if not (entries := {name: artist for group in groups for name, artist in group.items()}):
        return
    width, handle = room(ax)[0], 0.48  # inches
    shown = {name: literal(name, width=width - handle, lines=2, size=SMALL_SIZE) for name in entries}
    widths = {name: text_width(text, SMALL_SIZE) + handle for name, text in shown.items()}
    columns = columns_for([list(group) for group in groups], widths, width + 0.15)
    cells = [name for column in columns for name in column]
    below = 26 + (1.25 * TEXT_SIZE * (ax.get_xlabel().count("\n") + 1) + 2 if ax.get_xlabel() else 0)
    shift = ScaledTranslation(0, -below / 72, ax.figure.dpi_scale_trans)
    key = ax.legend(
        [Line2D([], [], visible=False) if name is None else entries[name] for name in cells],
        ["" if name is None else shown[name] for name in cells],
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=ax.transAxes + shift,
        ncols=len(columns),
        frameon=False,
        fontsize=SMALL_SIZE,
        labelcolor=INK,
        borderaxespad=0,
        borderpad=0,
        handlelength=1.8,
        handletextpad=0.6,
        columnspacing=1.4,
        title=literal(title, width=width, size=SMALL_SIZE),
        title_fontsize=SMALL_SIZE,
        alignment="left",
    )
    for text in (key.get_title(), *key.get_texts()):
        text.set(**PLAIN)


def make_room(ax: Axes) -> None:
    """On a user's figure that has no layout engine, lower the axes' height until title and key fit."""
    if ax.figure.figure.get_layout_engine() is None and (whole := ax.get_tightbbox()):
        box, spare = ax.get_window_extent(), 0.1 * ax.figure.dpi  # what overhangs into a usual margin
        bottom, top = 2 * box.y0 - whole.y0 - spare, 2 * box.y1 - whole.y1 + spare
        if top - bottom > box.height / 4:
            fitted = Bbox.from_extents(box.x0, max(bottom, box.y0), box.x1, min(top, box.y1))
            ax.set_position(fitted.transformed(ax.figure.transSubfigure.inverted()))
            ax.set_in_layout(True)  # a later tight_layout still places it


def _ticks(axis: Axis, inches_across: float) -> int:
    width, height = room(axis.axes)
    if axis.axis_name == "x":  # type: ignore[attr-defined]
        return min(max(int(width / inches_across), 3), 9)
    return min(max(int(height / 0.28), 4), 9)


def number_axis(axis: Axis, unit: float = 1, *, signed: bool = True) -> None:
    """Ticks such as 12,500 or 1.85, counted in multiples of `unit`. The data keep their own unit."""
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(_ticks(axis, 0.6), steps=[1, 2, 5, 10]))
    axis.set_major_formatter(Numbers(unit, signed))


def count_axis(axis: Axis, noun: str = "Persons", *, signed: bool = True) -> str:
    """Ticks in thousands or millions, to suit what is drawn. Returns the label: "Persons (millions)"."""
    unit, words = multiple_for(*axis.get_view_interval())
    number_axis(axis, unit, signed=signed)
    return noun + words


def year_axis(axis: Axis) -> None:
    """Whole numbers with no separator: years, ages or horizons."""
    axis.set_major_locator(MaxNLocator(_ticks(axis, 0.45), steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axis.set_major_formatter("{x:z.0f}")


def percent_axis(axis: Axis) -> None:
    """Fractions of 1, shown as percentages."""
    axis.set_major_locator(MaxNLocator(_ticks(axis, 0.6), steps=[1, 2, 5, 10]))
    axis.set_major_formatter(Numbers(0.01, True, "%"))


def chart_format(path: FilePath) -> str:
    """The format that a file's name asks for."""
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in FORMATS:
        raise InputError(f"{path}: a chart's name must end in .png, .svg or .pdf. Choose one of them.")
    return form


def render(chart: Axes | Figure, form: str, dpi: int = _DOTS_PER_INCH) -> bytes:
    """The bytes of a chart's file. They hold no date, so the same chart gives the same bytes."""
    figure = chart.figure.figure
    assert isinstance(figure, Figure)
    # Text stays text in SVG, and PDF gets TrueType fonts, as publishers refuse Type 3.
    settings: Any = {
        "svg.fonttype": "none",
        "svg.hashsalt": "pepsim",
        "pdf.fonttype": 42,
        "savefig.bbox": None,
    }
    file = io.BytesIO()
    with mpl.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(file, format=form, dpi=dpi, metadata=_UNDATED[form])
    for warning in caught:
        if not str(warning.message).startswith(("Glyph", "Matplotlib currently does not support")):
            warnings.warn(warning.message, stacklevel=2)
    if form != "svg" and any(str(warning.message).startswith("Glyph") for warning in caught):
        note(
            "The chart's font lacks some of its characters, which show as boxes. Save it as SVG to keep them."
        )
    return file.getvalue()


def save(chart: Axes | Figure, path: FilePath, *, force: bool = False) -> None:
    """Write a chart to a file. A failure leaves any earlier file whole.

    Args:
        chart: A figure, or any of its axes.
        path: Its ending chooses PNG (at 200 dots an inch), SVG or PDF.
        force: Whether to replace a file that is read-only or of another kind.
    """
    form = chart_format(path)
    check_output(path, cast(Kind, form.upper()), force=force)
    content = render(chart, form)
    with replacing(path) as temporary:
        temporary.write_bytes(content)
