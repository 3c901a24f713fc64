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

_PAGE_COLUMNS = 3 * len(STATISTICS)
_PAGE_WIDTH, _PAGE_ROWS = 74, 48  # characters and rows at full size, with room for wider fonts
_LABEL_WIDTH = 31
_HEADER_ROW = 3
_SHADE, _RULE = "#E8EEF4", "#BBBBBB"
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
            headings = [table.attrs["title"] + f": {name}" * bool(name), subtitle(table)]
            sheet.write(0, 0, headings[0], style(bold=True, font_size=14))
            sheet.write(1, 0, headings[1])
            width = max(len(f"{rows.max(axis=None):,.0f}") + 2, 10)
            _write_header(sheet, style, rows, width)
            end = _write_figures(sheet, style, rows)
            end = _write_notes(sheet, style, table.attrs["notes"], end + 1, width)
            _set_pages(sheet, headings, end, rows.shape[1], width)


def _write_header(sheet: Any, style: Any, rows: pd.DataFrame, width: int) -> None:
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, max(rows.shape[1], _PAGE_COLUMNS), width)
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
                look = {"font_color": "#555555"} if at % len(STATISTICS) else {"left": 1, "left_color": _RULE}
                cell = MISSING if math.isnan(figure) else figure
                sheet.write(row, 1 + at, cell, style(**shown, **look))
        row += 1
    sheet.write_row(row, 0, [None] * (1 + rows.shape[1]), style(top=1))
    return row


def _write_notes(sheet: Any, style: Any, notes: list[str], row: int, width: int) -> int:
    """Below the first page's figures, as the labels' column is on every page. Returns the last row."""
    sheet.write(row, 0, "Notes", style(font_size=9, bold=True, valign="top"))
    for at, note in enumerate(notes, row):
        sheet.merge_range(at, 1, at, _PAGE_COLUMNS, note, style(font_size=9, text_wrap=True, valign="top"))
        # A merged cell does not find its own height.
        sheet.set_row(at, 2 + 12 * len(textwrap.wrap(note, _PAGE_COLUMNS * width)))
    return at


def _set_pages(sheet: Any, headings: list[str], last_row: int, columns: int, width: int) -> None:
    """Whole years on each page of A4, beside the labels and below the title."""
    sheet.set_paper(9)
    sheet.set_margins(0.5, 0.5, 0.9, 0.5)
    title, below = (line.replace("&", "&&")[:120].rstrip("&") for line in headings)
    sheet.set_header(f"&L&B{title}&B\n{below}")
    sheet.print_area(_HEADER_ROW, 0, last_row, max(columns, _PAGE_COLUMNS))
    # Fitting to pages would override the breaks between years.
    scale = min(_PAGE_WIDTH / (_LABEL_WIDTH + _PAGE_COLUMNS * width), _PAGE_ROWS / last_row)
    sheet.set_print_scale(max(int(100 * scale), 50))
    sheet.set_v_pagebreaks(list(range(1 + _PAGE_COLUMNS, columns, _PAGE_COLUMNS)))
    sheet.repeat_rows(_HEADER_ROW, _HEADER_ROW + 1)
    sheet.repeat_columns(0)
