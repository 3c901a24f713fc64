"""Printing the answers of the query commands."""

import math
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pepsim.cli.printing import Format, a_few_years, figure, print_frame, print_table
from pepsim.errors import note

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_FEW_PATHS = 100
_LIFE_TABLE_DECIMALS = {"mx": 5, "qx": 5, "lx": 0, "dx": 0, "Lx": 0, "Tx": 0, "ex": 2}


def print_quantiles(answer: "xr.Dataset", form: Format, full: bool) -> None:
    _print_spread(answer, "value", _heading(answer), form, full)


def print_comparison(answer: "xr.Dataset", form: Format, full: bool) -> None:
    heading = f"{_heading(answer)}: {answer.attrs['second']} minus {answer.attrs['first']}, path by path"
    _print_spread(answer, "difference", heading, form, full)


def _print_spread(answer: "xr.Dataset", name: str, heading: str, form: Format, full: bool) -> None:
    """The quantiles of a variable, with whatever the answer says about them."""
    from pepsim.analysis import by_quantile

    remark(answer)
    if form == Format.table:
        answer = _one_year_if_alike(answer)

    def columns(variable: str, prefix: str = "") -> dict[str, "xr.DataArray"]:
        return by_quantile(answer[variable], prefix) if variable in answer else {}

    central, size, higher = (
        {key: answer[key] for key in keys if key in answer}
        for keys in (["point", "mean"], ["sample_size"], ["probability_higher"])
    )
    values = columns(name)
    if form != Format.table:
        values |= columns("shortfall", "shortfall_") | ({"mean": answer["mean"]} | higher if higher else {})
        if full or form == Format.json:
            values |= columns("standard_error", "standard_error_") | central | size
        return print_frame(_frame(values), form)
    if "given" in answer.attrs:
        del central["point"]  # it knows nothing of the condition
    decimals = decimals_for(answer[name], 4)
    print(f"{heading}\n")
    rounding = dict.fromkeys([*central, *values], decimals) | dict.fromkeys(higher, 3)
    print_rounded(_frame(central | values | higher), rounding)
    if beyond := columns("shortfall"):
        print("\nMean beyond each quantile, away from the median\n")
        print_rounded(_frame(beyond), rounding)
    print("\nMonte Carlo standard errors\n")
    decimals = max(decimals, min(decimals_for(answer["standard_error"], 2), decimals + 3))
    print_rounded(_frame(columns("standard_error") | size), dict.fromkeys(values, decimals))


def print_probabilities(answer: "xr.Dataset", form: Format, heading: str) -> None:
    remark(answer)
    if form == Format.table:
        answer = _one_year_if_alike(answer)
    shares = {name: answer[name] for name in ("probability", "standard_error", "peaked_by") if name in answer}
    frame = _frame(shares if form == Format.csv else shares | {"sample_size": answer["sample_size"]})
    if form != Format.table:
        return print_frame(frame, form)
    print(f"{heading}{given(answer)}\n")
    decimals = max(len(str(frame["sample_size"].max())), 3)  # enough to show a single path
    print_rounded(frame, dict.fromkeys(shares, decimals))


def print_life_table(answer: "xr.Dataset", form: Format) -> None:
    remark(answer)
    if "quantile" in answer.dims:
        answer = answer.transpose(..., "quantile")
    if "year" in answer.dims:
        qx = answer["qx"]
        decimals = {str(year): 6 for year in qx["year"].values}
        frame = _frame({year: qx.sel(year=int(year), drop=True) for year in decimals})
    else:
        decimals = _LIFE_TABLE_DECIMALS
        frame = _frame({name: answer[name] for name in decimals})
    if form != Format.table:
        return print_frame(frame, form)
    kind = "quantiles of each cell" if "quantile" in answer.dims else "forecast without error"
    if "path" in answer.dims:
        kind = f"path {frame.pop('path')[0]}"
    print(f"{_capital(answer.attrs['long_name'])}: {kind}\n")
    frame["age"] = frame["age"].astype(str).replace(str(last := frame["age"].max()), f"{last}+")
    print_rounded(frame, decimals)


def print_scenarios(answer: "xr.Dataset", form: Format) -> None:
    remark(answer)
    values = answer["value"].drop_vars("path")
    if form != Format.table:
        return print_frame(_frame({"path": answer["path"].broadcast_like(values), "value": values}), form)
    years = answer["year"].values
    shown = {
        str(year): values.sel(year=year, drop=True)
        for year in sorted({*years[a_few_years(len(years))], answer.attrs["year"]})
    }
    print(f"{_heading(answer['value'])}\nPaths at its quantiles in {answer.attrs['year']}\n")
    print_rounded(_frame({"path": answer["path"], **shown}), dict.fromkeys(shown, decimals_for(values, 4)))
    print("\n`pepsim export --pick` writes these paths whole.")


def print_published(table: "pd.DataFrame", form: Format) -> None:
    from pepsim.analysis import cells, flat, parts, subtitle

    if form != Format.table:
        return print_frame(flat(table), form)
    print(f"{table.attrs['title']}\n{subtitle(table)}\n")
    for name, rows in parts(table):
        header, *body = cells(rows)
        print_table([name, *header[1:]], [[f"  {row[0]}", *row[1:]] if any(row[1:]) else row for row in body])
        print()
    print("\n".join(table.attrs["notes"]))


def _one_year_if_alike(answer: "xr.Dataset") -> "xr.Dataset":
    """A question about fixed years, made with `at`, has the same answer in every row."""
    first = answer.isel(year=0, drop=True)
    if answer.sizes["year"] > 1 and first.broadcast_equals(answer.drop_vars("year")):
        return answer.isel(year=[0]).assign_coords(year=["any"])
    return answer


def _frame(columns: Mapping[str, "xr.DataArray"]) -> "pd.DataFrame":
    from pepsim.analysis import as_frame

    return as_frame(columns)


def print_rounded(frame: "pd.DataFrame", decimals: Mapping[str, int]) -> None:
    columns: Sequence[list[str]] = [
        [figure(value, decimals[name]) if name in decimals else str(value) for value in column]
        for name, column in frame.items()
    ]
    names = list(frame.columns)
    print_table(
        names, list(zip(*columns, strict=True)), names.index("region") + 1 if "region" in names else 1
    )


def decimals_for(values: "xr.DataArray", digits: int) -> int:
    """As many as show the typical value to so many digits."""
    sizes = sorted(abs(value) for value in values.values.ravel().tolist() if math.isfinite(value) and value)
    return min(max(digits - 1 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 12) if sizes else 0


def _heading(answer: "xr.Dataset | xr.DataArray") -> str:
    attrs = answer.attrs
    described = attrs["long_name"] != attrs["measure"]
    units = "" if attrs["units"] == "1" else f" ({attrs['units']})"
    return (_capital(attrs["long_name"]) if described else attrs["measure"]) + units + given(answer)


def given(answer: "xr.Dataset | xr.DataArray") -> str:
    return f", given {answer.attrs['given']}" if "given" in answer.attrs else ""


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def remark(answer: "xr.Dataset") -> None:
    """On standard error: the assumptions, and how many paths a condition leaves."""
    if "comment" in answer.attrs:
        note(answer.attrs["comment"])
    if "given" not in answer.attrs or not (
        sizes := [size for size in answer["sample_size"].values.flat if size]
    ):
        return
    count = f"{min(sizes):,}" + (f" to {max(sizes):,}" if max(sizes) > min(sizes) else "")
    print(f"The condition leaves {count} of {answer.attrs['paths_simulated']:,} paths.", file=sys.stderr)
    if min(sizes) < _FEW_PATHS:
        note("So few paths give a rough answer. `pepsim replay --paths N` simulates more.")
