"""CSV in which users' text stays text when a spreadsheet opens it."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?")


def as_text(cell: Any) -> Any:
    """The cell, with an apostrophe in front if it is text that would be taken for a formula."""
    return (
        f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
    )


def write_csv(frame: "pd.DataFrame", target: Any, header: bool = True) -> None:
    """Write the frame's columns to a path or an open text file."""
    safe = frame.rename(columns=as_text)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "iufb":
            safe.isetitem(position, frame.iloc[:, position].map(as_text))
    safe.to_csv(target, index=False, header=header, lineterminator="\n")
