"""Periods of several years, and the day of the year on which a population is counted."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import PERIOD, YEAR, fold, mentions, phrases, spaced

_MONTHS = {start: month for month, starts in vocabulary.MONTHS.items() for start in phrases(starts)}
_NAME = "|".join(sorted(_MONTHS))
_DAY_PATTERNS = (
    rf"(?<!\d)(?P<day>3[01]|0?1)(?:st|th|er|°|o|\.)? ?(?:de |of )?(?P<month>{_NAME})",
    rf"\b(?P<month>{_NAME})[^\W\d]*\.? (?P<day>3[01]|0?1)(?!\d)",
    r"(?<![\d./-])(?P<day>3[01]|0?1)(?P<mark>[./-])(?P<month>12|0?[167])(?:(?P=mark)\d{4}|\.(?!\d))",
    r"(?<![\d./-])(?P<day>31)\.(?P<month>12)\b",
    r"(?<![\d./-])(?P<month>12|0?6)/(?P<day>3[01])\b",
    r"\d{4}-(?P<month>\d\d)-(?P<day>\d\d)",
)
_DAYS = {(1, 1): "1 January", (30, 6): "1 July", (1, 7): "1 July", (31, 12): "31 December"}
_OF_THE_FILE = re.compile(
    r"\b(?:modified|updated?|extracted|generated|released?|published|stand)\b.{0,30}|\btab\w*\.? [\d.]+"
)


def periods_of(labels: Sequence[str]) -> list[tuple[int, int] | None]:
    """The first and last year of each label that is a period.

    `2005-10` may be a month, so such labels count only if all of them span a few years.
    """
    texts = list(map(fold, labels))
    short = {text: match for text in texts if (match := re.fullmatch(rf"({YEAR}) ?[-/] ?(\d\d)", text))}
    spans = {text: (int(match[2]) - int(match[1])) % 100 for text, match in short.items()}
    are_months = len({match[1] for match in short.values()}) < 2 and all(
        int(m[2]) <= 12 for m in short.values()
    )
    if are_months or not all(1 <= span <= 10 for span in spans.values()):
        spans = {}

    def period(text: str) -> tuple[int, int] | None:
        if match := PERIOD.fullmatch(text):
            return int(match[1]), int(match[2])
        return (int(text[:4]), int(text[:4]) + spans[text]) if text in spans else None

    return list(map(period, texts))


@lru_cache(maxsize=1 << 12)
def _days_in(text: str) -> frozenset[str]:
    whole = fold(spaced(text[:2000])).replace("_", " ")
    text = _OF_THE_FILE.sub(" ", whole)
    days = {day for day, entries in vocabulary.DAYS.items() if mentions(text, entries)}
    if "population size" in whole and "methods protocol" in whole:  # the Human Mortality Database
        days.add("1 January")
    for pattern in _DAY_PATTERNS:
        for match in re.finditer(pattern, text):
            date = (int(match["day"]), _MONTHS.get(match["month"]) or int(match["month"]))
            days |= {_DAYS[date]} if date in _DAYS else set()
    return frozenset(days)


def reference_day(*sources: Iterable[str]) -> str | None:
    """The day of the first group of texts that names any, unless it names several. 30 June is 1 July."""
    for texts in sources:
        if days := set().union(*map(_days_in, texts)):
            return days.pop() if len(days) == 1 else None
    return None


def year_named_in(title: str) -> int | None:
    """The year that a title speaks of, if it speaks of one only. The date of a download is none."""
    text = re.sub(r"\d+\.\d+\.(?=\d{4})", " ", _OF_THE_FILE.sub(" ", fold(title)))
    years = set(re.findall(YEAR, text))
    return int(years.pop()) if len(years) == 1 else None
