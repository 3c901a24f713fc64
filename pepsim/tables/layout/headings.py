"""The years, sexes and ages that are packed into the names of the value columns."""

import re
from collections.abc import Callable, Sequence

from pepsim.demography import SEXES
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import (
    SUMMARY,
    TOTAL,
    YEAR,
    age_of,
    is_total,
    parse_age,
    phrase,
    phrases,
    role_of,
    sex_letters,
    sex_of,
    spaced,
)
from pepsim.tables.labels.numbers import is_number
from pepsim.tables.layout.dimensions import HEADINGS, Dimension

_MONTH = "|".join(sorted(phrases(",".join(vocabulary.MONTHS.values()))))
_DAY = re.compile(
    rf"\b(?:31|30|0?1)(?:st|er|\.)? ?(?:de )?(?:{_MONTH})[^\W\d]*|\b(?:{_MONTH})[^\W\d]*\.? (?:31|1)\b"
    r"|\b(?:31[./-]12|0?1[./]0?1|12/31)(?:[./-]|(?= |$))|(?<=\d{4})-\d\d-\d\d(?:[ T][\d:]+)?",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W\d_]+|\d+(?:\.0\b)?|[-–+<>≥≤=]")

Words = list[str]


def heading_texts(header: list[list[str]], columns: Sequence[int]) -> list[str]:
    """Each value column's names from the top down. A name above a group of columns belongs to them all."""
    rows = [names for row in header if any(names := [row[column] for column in columns])]
    for level in reversed(range(len(rows) - 1)):
        if any(rows[level + 1]) and not (all(rows[level]) or len(columns) == 1):
            rows[level] = _spanning(rows[level], list(zip(*rows[level + 1 :], strict=True)))
    # A cell such as "Sex" above "Male" and "Female" names the row below, and no column.
    upper = [["" if role_of(name) in ("age", "sex", "year") else name for name in row] for row in rows[:-1]]
    return [
        " ".join(filter(None, names)) for names in zip(*upper, *rows[-1:], [""] * len(columns), strict=True)
    ]


def _spanning(names: list[str], below: list[tuple[str, ...]]) -> list[str]:
    period = next((at for at in range(1, len(below)) if below[at] == below[0]), 0)
    if period and len(below) % period == 0:
        # Where the names below repeat, the name of each round may be centred over it.
        rounds = [list(filter(None, names[at : at + period])) for at in range(0, len(names), period)]
        if all(len(found) == 1 for found in rounds):
            return [found[0] for found in rounds for _ in range(period)]
    spanned = [""]
    for name in names:
        spanned.append(name or spanned[-1])
    return spanned[1:]


def sex_named_in(text: str) -> str | None:
    """The sex that a title speaks of, if it speaks of one only."""
    found = {
        sex_of(word)
        for word in phrase(spaced(text)).split()
        if len(word) > 3 or word == "men" or word > "\u3000"
    }
    return found.pop() if len(found := found & set(SEXES)) == 1 else None


def are_worded_ages(labels: Sequence[str]) -> bool:
    """Bare numbers may as well count sheets or sections."""
    groups = filter(None, (parse_age(label) for label in labels if not is_number(label)))
    return len({group.first for group in groups}) > 2


def spelt_out(labels: Sequence[str]) -> list[str]:
    """The labels, with words in place of a pair such as F and M."""
    letters = sex_letters(map(phrase, labels))
    return [letters.get(phrase(label), label) for label in labels]


def caption_meanings(caption: str) -> dict[str, str]:
    """The roles that a row of its own gives to the rows below it."""
    if parse_age(caption):
        return {"age": caption}
    years = re.findall(YEAR, caption)
    found = {"sex": sex_of(caption) or sex_named_in(caption), "year": years[0] if len(years) == 1 else None}
    return {role: label for role, label in found.items() if label}


def heading_dimensions(names: list[str], roles: set[str]) -> list[Dimension]:
    """A dimension for each of these roles that the names have, and last, one for what is left of them."""
    dimensions = []
    rest = [name[:200] for name in names]
    if "year" in roles:
        pattern = re.compile(rf"{YEAR}(?: ?[-–/] ?{YEAR}|_{YEAR}|[-–/]\d\d(?![\d+-]|\s*[^\W\d]))?")
        found = [pattern.findall(_DAY.sub(" ", name)) for name in rest]
        if any(found):
            dimensions.append(Dimension.of("year", [years[-1] if years else "" for years in found], "year"))
            rest = [pattern.sub(" ", _DAY.sub(" ", name)) for name in rest]
    words = [_WORD.findall(spaced(_DAY.sub(" ", name)).replace("%", " percent ")) for name in rest]
    for role, take in (("sex", _take_sexes), ("age", _take_ages)):
        if role in roles and (labels := take(words)):
            dimensions.append(Dimension.of(role, labels, role))
    left = [" ".join(word for word in found if word[0].isalnum()) for found in words] if dimensions else names
    left = ["" if dimensions and is_total(text) else text for text in left]  # as in "Total males"
    return [*dimensions, Dimension.of(HEADINGS, left)]


def _take(words: Words, fits: Callable[[str], object], longest: int) -> str:
    """Remove and return the longest run of words that fits, the first among equals."""
    for length in range(min(longest, len(words)), 0, -1):
        for start in range(len(words) - length + 1):
            if fits(text := " ".join(words[start : start + length])):
                del words[start : start + length]
                return text
    return ""


def _take_sexes(headings: list[Words]) -> list[str]:
    # M(x) and N(x) are columns of a life table.
    present = {phrase(word) for words in headings if "x" not in words[1:] for word in words}
    spelt = any(sex_of(word) in SEXES for word in present)
    letters = sex_letters(present)
    if spelt and not any(map(sex_of, letters)):
        letters = {}
    if not (spelt or letters):
        return []

    def meaning(text: str) -> str | None:
        return (letters.get(phrase(text)) or sex_of(text)) if text.replace(" ", "").isalpha() else None

    sexes = []
    for words in headings:
        # "Males and females" goes before either word, and a sex before the "Total" of the ages.
        taken = _take(words, lambda text: " " in text and meaning(text) == TOTAL and not is_total(text), 4)
        taken = taken or _take(words, lambda text: meaning(text) in SEXES, 1)
        taken = taken or _take(words, lambda text: is_total(text) and meaning(text), 1)
        sexes.append(meaning(taken or _take(words, meaning, 2)) or "")
    return sexes


def _take_ages(headings: list[Words]) -> list[str]:
    # A number that every name has, as in "per 1000" or "Table 3", is no age.
    shared = set.intersection(*({word for word in words if word.isdecimal()} for words in headings))
    trial = [words[:] for words in headings]
    for words in trial:
        for number in shared:
            words.remove(number)  # once, as one column may have that age too
        del words[16:]
    ages = [_take(words, lambda text: age_of(text) not in (None, SUMMARY), 7) for words in trial]
    if 2 * sum(age.endswith(("-", "–")) for age in ages) > len(ages):  # in "20-male" it opens no group
        ages = [age.rstrip("-– ") for age in ages]
    if len({age for age in map(age_of, ages) if isinstance(age, tuple)}) < 2:
        return []
    groups = [group for group in map(age_of, ages) if isinstance(group, tuple)]
    if min(group.first for group in groups) == 1:
        # What heads the column before age 1 is kept as an age, to be judged by its place.
        for at in range(len(ages) - 1):
            if not ages[at] and (after := parse_age(ages[at + 1])) and after.first == 1:
                ages[at] = " ".join(word for word in trial[at] if word not in trial[at + 1])
                trial[at] = trial[at + 1][:] if ages[at] else trial[at]
    headings[:] = trial
    return ages
