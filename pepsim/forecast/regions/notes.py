"""One note in place of one for each region."""

import re
from collections.abc import Iterator, Mapping

from pepsim.tables import listing


def gathered(notes: Mapping[str, list[str]]) -> Iterator[str]:
    """Each region's notes. Those that differ only in their figures or their sex are given once."""
    alike: dict[str, dict[str, str]] = {}
    for name, own in notes.items():
        for text in own:
            kind = re.sub(r"-?\d[\d,.]*(?:[-+]\d*)?|\b(?:fe)?male\b", "", text.replace(f" ({name})", ""))
            alike.setdefault(kind, {}).setdefault(name, text)
    for texts in alike.values():
        (first, text), *others = texts.items()
        if len(texts) == len(notes) and len(set(texts.values())) == 1:
            yield text
        elif others:
            yield f"{first}: {text} Likewise for {listing((name for name, _ in others), most=6)}."
        else:
            yield f"{first}: {text}"
