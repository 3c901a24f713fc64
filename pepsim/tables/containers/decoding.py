"""Which encoding a text file has."""

import codecs
import io
import re
from collections.abc import Iterator

from pepsim.errors import InputError
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import east_asian_words, phrase, phrases

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1257"),
    *("iso8859-2", "cp850", "cp852", "cp866", "koi8-r", "mac-roman"),
)
_EAST_ASIAN_PAGES = ("cp932", "gb18030", "cp949", "cp950", "euc-jp")
_SAMPLE = 20_000


def as_utf8(content: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """The text in UTF-8 with no byte-order mark, and the name of its code page if that had to be guessed."""
    encoding = encoding or _wide_encoding(content)
    if encoding:
        try:
            return content.decode(encoding).removeprefix("\ufeff").encode(), ""
        except LookupError:
            raise InputError(f"there is no encoding '{encoding}'. Give one such as cp1250.") from None
        except ValueError:
            raise InputError(f"the text is not valid {encoding}. Save it again as UTF-8.") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    if content.isascii():
        return content, ""
    try:
        content.decode()
    except UnicodeError:
        return _from_code_page(content)
    return content, ""


def lines_of(content: bytes) -> Iterator[str]:
    """The lines of UTF-8 text with any line ends, one at a time."""
    return io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=None)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte beside each digit and separator.
    even, odd = content[:_SAMPLE:2].count(0), content[1:_SAMPLE:2].count(0)
    if max(even, odd) > min(len(content), _SAMPLE) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(content: bytes) -> tuple[bytes, str]:
    page = max(_EAST_ASIAN_PAGES, key=lambda page: _known_letters(content, page))
    if _known_letters(content, page) >= 2:
        return content.decode(page, "replace").encode(), page
    sample = content[:_SAMPLE].decode(errors="replace")
    if sum(not letter.isascii() for letter in sample) > 2 * sample.count("\ufffd"):
        # UTF-8 into which a few letters were pasted from Windows.
        text = content.decode(errors="surrogateescape")
        stray = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return text.translate(stray).encode(), "utf-8"
    # Digits are the same in every code page, so a wrong guess can spoil a label but never a number.
    groups = (vocabulary.COLUMN_NAMES, vocabulary.SEX_LABELS, vocabulary.AGE_WORDS, vocabulary.QUANTITIES)
    known = phrases(vocabulary.TOTALS).union(*(phrases(words) for g in groups for words in g.values()))
    foreign = {word for word in re.findall(rb"[A-Za-z\x80-\xff]{2,30}", content[:_SAMPLE]) if max(word) > 127}

    def recognised(page: str) -> int:
        words = (word.decode(page, "replace") for word in foreign)
        return sum(len(word) for word in words if word.isalpha() and phrase(word) in known)

    page = max(_CODE_PAGES, key=recognised)
    return content.decode(page, "replace").encode(), page


def _known_letters(content: bytes, page: str) -> int:
    """How much of the text is the vocabulary's East Asian words, if it is valid in this code page."""
    text = content[:_SAMPLE].decode(page, "replace")
    if text[:-1].count("\ufffd") > len(text) / 2000:
        return 0
    words = {word for run in set(re.findall(r"[^\x00-\x7f]+", text)) for word in phrase(run).split()}
    return sum(len(word) for word in words if east_asian_words().fullmatch(word))
