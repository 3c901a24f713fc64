"""A valuation's cash flows by term, as CSV or xlsx."""

from pathlib import Path

import xarray as xr

from pepsim.analysis.frames import as_frame, by_quantile
from pepsim.analysis.workbooks import new_sheet, workbook
from pepsim.errors import InputError
from pepsim.file_kinds import Kind
from pepsim.files import FilePath, replacing
from pepsim.spreadsheets import write_csv

_KINDS: dict[str, Kind] = {".csv": "CSV", ".xlsx": "xlsx"}
_NOTES = (
    "Payments are in the unit of the members' amounts, and are not discounted. Term 0 is the jump-off.",
    "The last term includes what all later payments are then worth.",
    "The numbered columns are quantiles of each term by itself, so they do not add up.",
)


def kind_of(output: FilePath) -> Kind:
    if (ending := Path(output).suffix.lower()) not in _KINDS:
        raise InputError(f"{output}: the name does not tell the format. End it in .csv or .xlsx.")
    return _KINDS[ending]


def write(answer: xr.Dataset, output: FilePath) -> None:
    amounts = {name: answer[f"cash_flow_{name}"] for name in ("point", "mean")}
    amounts |= by_quantile(answer["cash_flow_quantiles"])
    beside = {name: answer[name].broadcast_like(amounts["point"]) for name in ("year", "discount_factor")}
    frame = as_frame(beside | amounts, named_region=True)
    with replacing(output) as temporary:
        if kind_of(output) == "CSV":
            return write_csv(frame, temporary)
        with workbook(temporary) as book:
            sheet, about = new_sheet(book, "cash flows"), new_sheet(book, "about")
            money = "#,##0" if frame["point"].max() >= 1000 else "#,##0.0000"
            formats = dict.fromkeys(amounts, money) | {"discount_factor": "0.00000"}
            for column, name in enumerate(frame):
                style = book.add_format({"num_format": formats.get(name, "General")})
                sheet.set_column(column, column, 8 if name in ("term", "year") else 18, style)
            sheet.freeze_panes(1, 0)
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
            about.set_column(0, 0, 80, book.add_format({"text_wrap": True}))
            sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True, "align": "right"}))
            for number, row in enumerate(frame.astype(object).where(frame.notna(), None).values.tolist(), 1):
                sheet.write_row(number, 0, row)
            attrs = answer.attrs
            basis = f"Cash flows of {attrs['members']:,} members, for their {attrs['long_name']}."
            paths = f"{attrs['paths_simulated']:,} simulated paths"
            paths += f", given {attrs['given']}." if "given" in attrs else "."
            about.write_column(0, 0, [basis, paths, *_NOTES, attrs["comment"]])
