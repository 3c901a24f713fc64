"""Tables on standard output, and progress on standard error."""

import json
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING

from pepsim.progress import Progress, silent
from pepsim.spreadsheets import write_csv

if TYPE_CHECKING:
    import pandas as pd


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def print_frame(frame: "pd.DataFrame", form: Format) -> None:
    """Print a frame's columns: rounded for people, or at full precision as CSV or as JSON records."""
    if form == Format.csv:
        write_csv(frame, sys.stdout)
    elif form == Format.json:
        known = frame.replace([math.inf, -math.inf], math.nan).notna()
        print(json.dumps(frame.astype(object).where(known, None).to_dict("records"), indent=1, default=str))
    else:
        columns = [_readable(column) for _, column in frame.items()]
        numeric = [dtype.kind in "iuf" for dtype in frame.dtypes]
        text_columns = max(numeric.index(True), 1) if any(numeric) else len(numeric)
        print_table([str(name) for name in frame.columns], list(zip(*columns, strict=True)), text_columns)


def _readable(column: "pd.Series") -> list[str]:
    """Floats get the decimals that show the column's largest to four digits."""
    if column.dtype.kind != "f":
        return [str(value) for value in column]
    largest = max((abs(value) for value in column if math.isfinite(value)), default=0) or 1
    decimals = min(max(3 - math.floor(math.log10(largest)), 0), 12)
    return [figure(value, decimals) for value in column]


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 1) -> None:
    """Aligned plain text that is never wrapped or cut. The first columns are set left, the others right."""
    widths = [max(len(row[column]) for row in (header, *rows)) for column in range(len(header))]
    for row in (header, ["-" * width for width in widths], *rows):
        cells = [
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        print("  ".join(cells).rstrip())


def a_few_years(count: int) -> list[int]:
    """Positions that sample a forecast of so many years, the jump-off year included: early, midway, last."""
    return sorted({max((count - 1) // part, 1) for part in (5, 2, 1)})


def figure(value: float, decimals: int) -> str:
    """A number for a table, or a dash if it is missing."""
    return f"{value:z,.{decimals}f}" if math.isfinite(value) else "-"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A progress callback that draws a bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,.0f} of {task.total:,.0f}"),
        progress.TimeRemainingColumn(),
    )
    screen = console.Console(stderr=True)
    with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1, visible=False)

        def report(stage: str, done: int, total: int) -> None:
            if stage != bar.tasks[0].description or done < bar.tasks[0].completed:
                bar.reset(task, total=total, description=stage, visible=True)
            bar.update(task, completed=done, total=total)

        yield report
