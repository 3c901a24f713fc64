"""Telling from its content whether a file is of a kind that pepsim writes."""

import re
import zipfile
from pathlib import Path
from typing import Literal

Kind = Literal[
    "result", "CSV", "Parquet", "xlsx", "PEP", "PNG", "SVG", "PDF", "HTML", "YAML", "Markdown", "new"
]
"""No file that exists is of the kind "new"."""

HDF5_MARK = b"\x89HDF\r\n\x1a\n"
MARKDOWN_MARK = "<!-- Written by pepsim tabulate -->"  # without it, a page is the user's own

_HEAD_BYTES = 4_000_000  # a result's attributes lie within them
_CONTENT = {
    "result": re.escape(HDF5_MARK) + rb".*?pepsim_version",
    "CSV": rb"([\w.]+,)*(variable,(path|statistic)|launch,horizon),",  # an export, or a backtest's cases
    "Parquet": rb"PAR1",
    "PEP": rb"M0\tM1\t|(\d+\.\d\d|nan)\t(\d+\.\d\d|nan)\r?\n",
    "PNG": rb"\x89PNG",
    "SVG": rb"(?i)(\xef\xbb\xbf)?\s*(<[?!].{0,500}?)?<svg",
    "PDF": rb"%PDF",
    "HTML": rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype )?html",
    "Markdown": re.escape(MARKDOWN_MARK.encode()),
    "YAML": rb"(#[^\n]*\n|\n)*(name|years|jump_off):",
}
_TEXT_ENDINGS = {"CSV": (".csv",), "YAML": (".yaml", ".yml")}  # such text has no mark of its own


def is_of_kind(path: Path, kind: Kind) -> bool:
    if kind == "xlsx":
        return bool(_sheets(path))
    head = _head(path)
    if path.resolve().suffix.lower() in _TEXT_ENDINGS.get(kind, ()):
        return not (b"\0" in head or head.startswith((b"%PDF", b"<")))
    return kind in _CONTENT and bool(re.match(_CONTENT[kind], head, re.DOTALL))


def is_export(path: Path) -> bool:
    """Whether this is a table that `export` wrote, and so no data of the user's."""
    if is_of_kind(path, "Parquet"):
        from pyarrow import ArrowException, parquet

        try:
            with path.open("rb") as file:
                return bool(re.match(_CONTENT["CSV"], ",".join(parquet.read_schema(file).names).encode()))
        except (ArrowException, OSError):
            return False
    return _sheets(path) == [b"forecast", b"about"] or bool(re.match(_CONTENT["CSV"], _head(path)))


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _sheets(path: Path) -> list[bytes]:
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as index:
            return re.findall(rb'<(?:\w+:)?sheet [^>]*?name="([^"]*)"', index.read(_HEAD_BYTES))
    except Exception:  # zipfile raises many kinds on a damaged file
        return []
