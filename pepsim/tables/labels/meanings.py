"""The meaning of one label: an age, a sex, a year or a total."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from pepsim.demography import MAX_AGE, SEXES, AgeGroup
from pepsim.tables.labels import vocabulary

TOTAL, UNKNOWN, OPEN, SUMMARY = "total", "unknown", "open", "summary"

_DASHES = dict.fromkeys(map(ord, "‐‑‒–—―−"), "-")
_LETTERS = str.maketrans("łøđ", "lod")  # which have no accent to strip
_EAST_ASIAN = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3]+")
_FOOTNOTE = re.compile(r"(?<=\S)(?:\s*(?:\*+|[¹²³⁴⁵⁶⁷⁸⁹]+[)⁾]?|(?!\(x\))\(\w\)|\[(?:note )?\w\])|\s\w\))$")
YEAR = r"(?<![\d.])(?:1[5-9]|2[0-4])\d\d(?!\d)"
PERIOD = re.compile(rf"({YEAR}) ?(?:[-/_]|to) ?({YEAR})")
_SIGNS = {
    "to": "t",
    "under": "<",
    "over": ">",
    "at least": "≥",
    "at most": "≤",
    "short of": "!",
    "filler": "",
}


@lru_cache(maxsize=1 << 14)
def fold(text: str) -> str:
    """The text without case, accents, footnote marks or typographic variants."""
    text = _in_words(_FOOTNOTE.sub("", " ".join(text.split())))
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.translate(_DASHES))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
        return unicodedata.normalize("NFC", text).casefold().translate(_LETTERS)
    return text.casefold()


@cache
def east_asian_words() -> re.Pattern[str]:
    entries = [value for name, value in vars(vocabulary).items() if name.isupper()]
    words = sorted(set(_EAST_ASIAN.findall(str(entries))), key=len, reverse=True)
    return re.compile("|".join(words))


def _in_words(text: str) -> str:
    """Scripts without spaces get them between known words, but not within a name that merely has one."""

    def split(run: re.Match[str]) -> str:
        words = east_asian_words().findall(run[0])
        return f" {' '.join(words)} " if "".join(words) == run[0] else run[0]

    if not text.isascii() and max(text) >= "\u3000":
        text = unicodedata.normalize("NFKC", text)
        text = re.sub("(?<=[\u3400-\u9fff]) +(?=[\u3400-\u9fff])", "", text)
        text = " ".join(_EAST_ASIAN.sub(split, text).split())
    return re.sub("[~〜∼]", "-", text)


def spaced(name: str) -> str:
    """A name with a space before each inner capital: PopMale as Pop Male."""
    return re.sub(r"(?<=[a-z])(?<!\bn)(?=[A-Z])", " ", _in_words(name))


@lru_cache(maxsize=1 << 14)
def phrase(text: str) -> str:
    """The folded words and numbers of a text, with one space between them."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(text[:500])))


@cache
def phrases(entries: str) -> frozenset[str]:
    """An entry of the vocabulary, as phrases."""
    return frozenset(phrase(entry) for entry in entries.split(","))


@lru_cache(maxsize=1 << 14)
def mentions(text: str, entries: str) -> bool:
    """Whether one of the entries stands in the text, as whole words."""
    words = f" {phrase(spaced(text))} "
    return any(f" {entry} " in words for entry in phrases(entries))


def _readings(label: str) -> list[str]:
    """A label, and each half of one that joins a code to its name, as `Y15:15 years` does."""
    code, colon, name = label.partition(":")
    return [label, name.strip(), code] if colon else [label]


def _is_one_of(label: str, entries: str) -> bool:
    return any(phrase(reading) in phrases(entries) for reading in _readings(label))


@cache
def _names() -> frozenset[str]:
    names = vocabulary.COLUMN_NAMES
    return phrases(f"{names['age']},{names['sex']},{vocabulary.QUANTITIES['population']}")


def _beside_its_name(label: str) -> str:
    """A label less its code or its column's name: `Total` of `00 Total` and of `Age, total`."""
    return " ".join(word for word in phrase(label).split() if word not in _names() and word.strip("0"))


@lru_cache(maxsize=1 << 12)
def is_total(label: str) -> bool:
    if len(label) == 1 and label.isascii():  # T alone may be the code of a place
        return False
    return _is_one_of(label, vocabulary.TOTALS) or _is_one_of(_beside_its_name(label), vocabulary.TOTALS)


def is_unit(label: str) -> bool:
    """Whether a cell below a name is a unit in brackets, a dash, or the word that heads a row of units."""
    bracketed = bool(re.fullmatch(r"[(\[]\D*[)\]]", label))
    return bracketed or not label.strip("-–") or phrase(label) in phrases(vocabulary.UNITS)


def _is_unknown(label: str) -> bool:
    return any(_is_one_of(text, vocabulary.UNKNOWN) for text in (label, _beside_its_name(label)))


@cache
def _age_signs() -> dict[str, str]:
    return {word: _SIGNS[sense] for sense, words in vocabulary.AGE_WORDS.items() for word in phrases(words)}


def _without_exponent(text: str) -> str:
    return (
        f"{float(text):g}"
        if re.fullmatch(r"[0-9.]*[0-9]e[-+][0-9]{1,2}", text) and text.count(".") < 2
        else text
    )


def parse_age(label: object) -> AgeGroup | None:
    """The group that a label such as `7`, `20-24`, `85+`, `Y_LT1` or `100 Jahre und mehr` names, or None."""
    text = str(label)
    return _age_group(text) if len(text) <= 100 else None


@lru_cache(maxsize=1 << 12)
def _age_group(text: str) -> AgeGroup | None:
    text = re.sub(r"^\[(\d+), ?(\d+)[)\[]$", r"\1<\2", _without_exponent(fold(text)))
    text = re.sub(r"(?<=\d)\.0+$|-(?=[^\W\d_])", " ", text).replace(">=", "≥").replace("<=", "≤")
    text = re.sub(r"(?<=\d)(?:_|--|\.\.+)(?=\d)", "-", text).replace("up to", "≤")
    # The label becomes a shape, such as N-N or <N, and its numbers.
    shape, numbers = "", []
    for token in re.findall(r"[0-9]+|[^\W\d_]+|[^\s_'’()]", text.strip(".")):
        if token.isascii() and token.isdigit():
            shape += "N"
            numbers.append(int(token))
        else:
            shape += _age_signs().get(token, token if token in "+-<>≥≤" else "?")
    group = _group(shape, numbers[0], numbers[-1]) if numbers else None
    return group if group and group.first < group.end <= MAX_AGE + 1 else None


def _group(shape: str, first: int, last: int) -> AgeGroup | None:
    # Nordic offices write 100- for "100 and over", and the Human Fertility Database 12- for "up to 12".
    if shape in ("N", "Nt") or (shape == "N-" and first <= 15):
        return AgeGroup(first, first)
    if shape in ("N-N", "NtN"):
        return AgeGroup(first, last)
    if shape in ("N<N", "N-<N", "Nt<N", "N-N!", "N>N!"):
        return AgeGroup(first, last - 1)
    if shape in ("N+", "N>", "Nt>", "N+>", "N-", "≥N", "+N"):
        return AgeGroup(first, None)
    if shape == ">N":
        return AgeGroup(first + 1, None)
    if shape in ("<N", "t<N", "N!"):
        return AgeGroup(0, first - 1)
    if shape in ("N<", "≤N", "≤tN", "tN") or (shape == "-N" and first >= 10):
        return AgeGroup(0, first)
    return None


@lru_cache(maxsize=1 << 12)
def age_of(label: str) -> AgeGroup | str | None:
    """What a label among the ages means: a group, TOTAL, UNKNOWN, OPEN, SUMMARY, or None if nothing."""
    for reading in _readings(label):
        if group := parse_age(reading):
            return group
    if _is_one_of(label, vocabulary.INFANTS):
        return AgeGroup(0, 0)
    if is_total(label) or _is_one_of(label, vocabulary.AGE_TOTAL_CODES):
        return TOTAL
    if _is_unknown(label):
        return UNKNOWN
    if _is_one_of(label, vocabulary.OPEN_AGE):
        return OPEN
    return SUMMARY if mentions(label, vocabulary.SUMMARIES) else None


@lru_cache(maxsize=1 << 12)
def sex_of(label: str) -> str | None:
    """female, male, TOTAL or UNKNOWN, for a label that is a word."""
    for sex, entries in vocabulary.SEX_LABELS.items():
        if _is_one_of(re.sub(r"^\d+\W+", "", label), entries):
            return sex
    if is_total(label) or _is_one_of(label, vocabulary.BOTH_SEXES_LABELS):
        return TOTAL
    words = phrase(label).split()
    if len(words) == 3 and words[1] in phrases(vocabulary.AND) and set(map(sex_of, words[::2])) == set(SEXES):
        return TOTAL
    return UNKNOWN if _is_unknown(label) or _is_one_of(label, vocabulary.OTHER_SEXES) else None


def sex_letters(words: Iterable[str]) -> dict[str, str]:
    """The sexes of the first pair of abbreviations that is among these folded words."""
    present = set(words)
    for pair in vocabulary.SEX_LETTERS.split(","):
        male, female = phrase(pair).split()
        if {male, female} <= present:
            return {male: "male", female: "female"}
    return {}


@lru_cache(maxsize=1 << 12)
def year_of(label: str) -> int | None:
    """The year of a label such as `2004`, `1959+` or `31.12.2004`. A period has its first year."""
    text = re.sub(r"^([12])[,. ](\d{3})$", r"\1\2", _without_exponent(fold(label)))
    found = re.findall(YEAR, re.sub(r"\d+\.\d+\.(?=\d{4})", " ", text))
    if len(text) > 40 or not (len(found) == 1 or PERIOD.fullmatch(text)):
        return None
    return int(found[0])


@lru_cache(maxsize=1 << 12)
def role_of(name: str) -> str | None:
    """The role that a column's name gives it: age, year, sex or value."""
    for reading in _readings(re.sub(r"\(.*\)|\[.*\]|\\.*", "", _in_words(name[:100]))):
        words = phrase(spaced(reading)).split()
        for role, entries in vocabulary.COLUMN_NAMES.items():
            names = phrases(entries)
            allowed = names | phrases(vocabulary.NAME_FILLERS)
            if " ".join(words) in names or (names & set(words) and allowed >= set(words)):
                return role
    return None


@lru_cache(maxsize=1 << 12)
def quantity_of(text: str) -> str | None:
    """The first quantity of the vocabulary that a name or a title mentions."""
    return next((name for name, entries in vocabulary.QUANTITIES.items() if mentions(text, entries)), None)
