"""Tables by year with no age axis."""

from typing import TYPE_CHECKING

from pepsim.errors import InputError
from pepsim.tables.table import TableRequest

if TYPE_CHECKING:
    import pandas as pd


def read_series(request: TableRequest) -> "pd.DataFrame":
    """An ascending integer `year` index, and one float column for each value column, NaN where missing."""
    import pandas as pd

    try:
        frame = request.source if isinstance(request.source, pd.DataFrame) else pd.read_csv(request.source)
        frame = frame.rename(columns=lambda name: str(name).strip())
        for column, value in request.where.items():
            frame = frame[frame[column] == value].drop(columns=column)
        if frame.index.name != "year":
            frame = frame.set_index(request.columns.get("year", "year"))
        frame = frame[[request.columns["value"]]] if "value" in request.columns else frame
        frame = frame.astype(float).rename_axis("year").sort_index() * request.multiply
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{request.source}: cannot be read as a table by year ({error}).") from None
    if frame.index.has_duplicates:
        raise InputError(f"{request.source}: a year is repeated. Give each year once.")
    return frame.loc[request.years[0] : request.years[1]] if request.years else frame
