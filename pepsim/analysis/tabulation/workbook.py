"""The table as a workbook that is ready to print, with a sheet for each region."""

import math
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from pepsim.analysis.paths.places import plain_names
from pepsim.analysis.tabulation.wording import ALL_AGES, MISSING, STATISTICS, decimals_of, parts, subtitle
from pepsim.analysis.workbooks import new_sheet, workbook

_YEARS_A_PAGE = 3
_LABEL_WIDTH = 31
_HEADER_ROW = 3
_SHADE = "#E8EEF4"
_SHEET_NAME = 31  # the format's limit


def write(table: pd.DataFrame, path: Path) -> None:
    places = list(parts(table))
    # Excel keeps the name History for itself.
    _, *names = plain_names(["History", *(name or "Forecast" for name, _ in places)], _SHEET_NAME)
    with workbook(path, streamed=False) as book:
        book.set_properties({"title": table.attrs["title"]})
        style = cache(lambda **properties: book.add_format(properties))
        for sheet_name, (name, rows) in zip(names, places, strict=True):
            sheet = new_sheet(book, sheet_name)
            sheet.write(0, 0, table.attrs["title"] + f": {name}" * bool(name), style(bold=True, font_size=14))
            sheet.write(1, 0, subtitle(table))
            width = max(len(f"{rows.max(axis=None):,.0f}") + 2, 10)
            _write_header(sheet, style, rows, width)
            end = _write_figures(sheet, style, rows)
            _write_notes(sheet, style, table.attrs["notes"], end + 1, rows.shape[1], width)
            _set_pages(sheet, rows)


def _write_header(sheet: Any, style: Any, rows: pd.DataFrame, width: int) -> None:
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, rows.shape[1], width)
    sheet.write(_HEADER_ROW, 0, None, style(top=1))
    sheet.write(_HEADER_ROW + 1, 0, "Age", style(bold=True, bottom=1))
    for at, year in enumerate(rows.columns.unique("year")):
        first, centred = 1 + len(STATISTICS) * at, style(bold=True, top=1, align="center")
        sheet.merge_range(_HEADER_ROW, first, _HEADER_ROW, first + len(STATISTICS) - 1, year, centred)
        words = [name.capitalize() for name in STATISTICS]
        sheet.write_row(_HEADER_ROW + 1, first, words, style(bold=True, bottom=1, align="right"))
    sheet.freeze_panes(_HEADER_ROW + 2, 1)
    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": "A:A", "two_digit_text_year": "A:A"})


def _write_figures(sheet: Any, style: Any, rows: pd.DataFrame) -> int:
    """Returns the first row below them."""
    row = _HEADER_ROW + 2
    for section, block in rows.groupby("section", sort=False):
        sheet.write_row(row, 0, [section, *[None] * rows.shape[1]], style(bold=True, bg_color=_SHADE))
        for (_, item), figures in zip(block.index, block.to_numpy().tolist(), strict=True):
            row, decimals, bold = row + 1, decimals_of(item), item == ALL_AGES
            sheet.write(row, 0, item, style(indent=1, bold=bold))
            shown = {"num_format": f"#,##0.{'0' * decimals}".rstrip("."), "align": "right", "bold": bold}
            for at, figure in enumerate(figures):
                colour = "#555555" if at % len(STATISTICS) else "#000000"
                cell = MISSING if math.isnan(figure) else figure
                sheet.write(row, 1 + at, cell, style(**shown, font_color=colour))
        row += 1
    sheet.write_row(row, 0, [None] * (1 + rows.shape[1]), style(top=1))
    return row


def _write_notes(sheet: Any, style: Any, notes: list[str], row: int, columns: int, width: int) -> None:
    """Wrapped within the first page's columns. A merged cell does not find its own height."""
    last = min(columns, len(STATISTICS) * _YEARS_A_PAGE)
    for at, note in enumerate(notes, row):
        sheet.merge_range(at, 0, at, last, note, style(font_size=9, text_wrap=True, valign="top"))
        sheet.set_row(at, 2 + 12 * len(textwrap.wrap(note, _LABEL_WIDTH + last * width)))


def _set_pages(sheet: Any, rows: pd.DataFrame) -> None:
    """Whole years on each page, beside the labels and below the header."""
    step = len(STATISTICS) * _YEARS_A_PAGE
    sheet.set_paper(9)  # A4
    sheet.set_margins(0.5, 0.5, 0.5, 0.5)
    sheet.fit_to_pages(math.ceil(rows.shape[1] / step), 1)
    sheet.set_v_pagebreaks(list(range(1 + step, rows.shape[1], step)))
    sheet.repeat_rows(_HEADER_ROW, _HEADER_ROW + 1)
    sheet.repeat_columns(0)
