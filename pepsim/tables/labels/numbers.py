"""Numbers as offices print them: with decimal commas, thousands separators, flags and marks for gaps."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from pepsim.tables.labels import vocabulary

_MARKS = frozenset(mark.strip() for mark in vocabulary.MISSING_MARKS.split(","))
_FLAG = re.compile(
    rf"(?<=[\d:])(?: +[{vocabulary.FLAG_LETTERS}]{{1,4}}| ?\*+| ?[(\[](?:[a-z]{{1,3}}|Unreliable)[)\]])$"
)
_ONES = str.maketrans("23456789", "1" * 8)
_NOT_PLAIN = re.compile("[^-+0-9.eE]")
_PATTERNS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?P<gap>[{other} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )
    for decimal, other in (".,", ",.")
}


def _bare(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.rstrip("¹²³⁴⁵⁶⁷⁸⁹"))
        text = re.sub("[‐‑‒–—―−]", "-", text)
    return _FLAG.sub("", text)


def is_missing(text: str) -> bool:
    text = _bare(text).lower()
    return text in _MARKS or not text.strip(".-_") or bool(re.fullmatch(r": ?@?[a-z]{1,3}", text))


def parse_number(text: str, decimal: str) -> float | None:
    """The value under this decimal mark: NaN if it is marked as missing, and None if it is no number."""
    if not (match := _PATTERNS[decimal].fullmatch(text) or _PATTERNS[decimal].fullmatch(_bare(text))):
        return math.nan if is_missing(text) else None
    digits = match[0].replace(match["gap"], "") if match["gap"] else match[0]
    value = float(digits.replace(",", "."))
    return value if abs(value) < 1e100 else None


def parse_plain(texts: list[str]) -> np.ndarray | None:
    """The values if all texts are plain numbers with a decimal point, which is many times faster."""
    if _NOT_PLAIN.search("".join(texts)):
        return None
    try:
        values = np.array(list(map(float, texts)))
    except ValueError:
        return None
    return values if (np.abs(values) < 1e100).all() else None


def is_number(text: str) -> bool:
    bare = _bare(text)
    return any(pattern.fullmatch(bare) for pattern in _PATTERNS.values())


def is_datum(text: str) -> bool:
    """Whether a cell holds a number, or a mark in place of one."""
    return bool(text) and (is_number(text) or is_missing(text))


def witnesses(texts: Sequence[str]) -> dict[str, str]:
    """For each decimal mark, a text that is a number under that mark alone. Under "?", one that is a
    different number under each, as 1,234 is."""
    found: dict[str, str] = {}
    shapes: dict[str, str] = {}  # numbers that differ only in digits above 0 fit the same marks
    for text in texts:
        shapes.setdefault(text.translate(_ONES), text)
    for text in shapes.values():
        if "," in text or "." in text:
            bare = _bare(text)
            fits = [decimal for decimal, pattern in _PATTERNS.items() if pattern.fullmatch(bare)]
            if fits:
                found.setdefault(fits[0] if len(fits) == 1 else "?", text)
    return found


def groups_thousands(texts: Sequence[str]) -> bool:
    """Whether numbers such as 1,230 stand beside whole ones below 1000, in a way that decimals would not.

    A writer of decimals either pads them all, or drops the zeros at the end of one in ten.
    """
    bare = [_bare(text).lstrip("+-") for text in texts]
    marked = [text for text in bare if re.fullmatch(r"\d+[.,]\d{3}", text)]
    whole = [text for text in bare if text.isdecimal() and text.strip("0")]
    return bool(whole) and max(map(len, whole)) <= 3 and any(text.endswith("0") for text in marked)
