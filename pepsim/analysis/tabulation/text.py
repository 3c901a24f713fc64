"""The table as CSV, as Markdown, and in cells of text."""

import math
import re
from pathlib import Path

import pandas as pd

from pepsim import spreadsheets
from pepsim.analysis.tabulation.wording import MISSING, decimals_of, parts, subtitle
from pepsim.file_kinds import MARKDOWN_MARK


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """With plain columns, such as `2030_median`, at full precision."""
    frame = table.set_axis([f"{year}_{statistic}" for year, statistic in table.columns], axis=1).reset_index()
    if "region" in table.attrs:
        frame.insert(0, "region", table.attrs["region"])
    return frame


def write_csv(table: pd.DataFrame, path: Path) -> None:
    spreadsheets.write_csv(flat(table), path)


def cells(rows: pd.DataFrame) -> list[list[str]]:
    """One place's header, and then its rows. A section's name has a row of its own."""
    years = rows.columns.unique("year")
    lines = [["", *map(str, years)]]
    for section, block in rows.groupby("section", sort=False):
        lines.append([section, *[""] * len(years)])
        for (_, item), figures in zip(block.index, block.to_numpy(), strict=True):
            decimals, by_year = decimals_of(item), figures.reshape(-1, 3)
            lines.append([item, *(_with_interval(mid, low, high, decimals) for mid, low, high in by_year)])
    return lines


def write_markdown(table: pd.DataFrame, path: Path) -> None:
    lines = [MARKDOWN_MARK, f"# {_escaped(table.attrs['title'])}", "", subtitle(table), ""]
    for name, rows in parts(table):
        header, *body = cells(rows)
        body = [row if any(row[1:]) else [f"**{row[0]}**", *row[1:]] for row in body]
        lines += [f"## {_escaped(name)}", ""] * bool(name)
        lines += [f"| {' | '.join(row)} |" for row in (header, ["---", *["--:"] * len(header[1:])], *body)]
        lines.append("")
    lines += [f"- {_escaped(note)}" for note in table.attrs["notes"]]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _with_interval(median: float, lower: float, upper: float, decimals: int) -> str:
    if math.isnan(median):
        return MISSING
    figures = [f"{figure:z,.{decimals}f}" for figure in (median, lower, upper)]
    return figures[0] if figures[1] == figures[2] else "{} ({} to {})".format(*figures)


def _escaped(text: str) -> str:
    return re.sub(r"([][\\`*_<>#|&~$])", r"\\\1", " ".join(text.split()))
