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
    _remark(answer)
    if form == Format.table:
        answer = _one_year_if_alike(answer)
    headings = [f"{probability:.15g}" for probability in answer["quantile"].values]
    values, errors = (
        {heading: answer[name].isel(quantile=at, drop=True) for at, heading in enumerate(headings)}
        for name in ("value", "standard_error")
    )
    central, size = {name: answer[name] for name in ("point", "mean")}, {"sample_size": answer["sample_size"]}
    if form != Format.table:
        if full or form == Format.json:
            values |= (
                {f"standard_error_{heading}": error for heading, error in errors.items()} | central | size
            )
        return print_frame(_frame(values), form)
    if "given" in answer.attrs:
        del central["point"]  # it knows nothing of the condition
    decimals = _decimals(answer["value"], 4)
    print(f"{_heading(answer)}\n")
    _print_rounded(_frame(central | values), dict.fromkeys([*central, *values], decimals))
    print("\nMonte Carlo standard errors\n")
    decimals = max(decimals, min(_decimals(answer["standard_error"], 2), decimals + 3))
    _print_rounded(_frame(errors | size), dict.fromkeys(errors, decimals))


def print_probabilities(answer: "xr.Dataset", form: Format, heading: str) -> None:
    _remark(answer)
    if form == Format.table:
        answer = _one_year_if_alike(answer)
    shares = {name: answer[name] for name in ("probability", "standard_error", "peaked_by") if name in answer}
    frame = _frame(shares if form == Format.csv else shares | {"sample_size": answer["sample_size"]})
    if form != Format.table:
        return print_frame(frame, form)
    print(f"{heading}{_given(answer)}\n")
    decimals = max(len(str(frame["sample_size"].max())), 3)  # enough to show a single path
    _print_rounded(frame, dict.fromkeys(shares, decimals))


def print_life_table(answer: "xr.Dataset", form: Format) -> None:
    _remark(answer)
    if "quantile" in answer.dims:
        answer = answer.transpose(..., "quantile")
    frame = _frame({name: answer[name] for name in _LIFE_TABLE_DECIMALS})
    if form != Format.table:
        return print_frame(frame, form)
    kind = "quantiles of each cell" if "quantile" in answer.dims else "forecast without error"
    print(f"{_capital(answer.attrs['long_name'])}: {kind}\n")
    frame["age"] = frame["age"].astype(str).replace(str(last := frame["age"].max()), f"{last}+")
    _print_rounded(frame, _LIFE_TABLE_DECIMALS)


def print_scenarios(answer: "xr.Dataset", form: Format) -> None:
    _remark(answer)
    values = answer["value"].drop_vars("path")
    if form != Format.table:
        return print_frame(_frame({"path": answer["path"].broadcast_like(values), "value": values}), form)
    years = answer["year"].values
    shown = {
        str(year): values.sel(year=year, drop=True)
        for year in sorted({*years[a_few_years(len(years))], answer.attrs["year"]})
    }
    print(f"{_heading(answer['value'])}\nPaths at its quantiles in {answer.attrs['year']}\n")
    _print_rounded(_frame({"path": answer["path"], **shown}), dict.fromkeys(shown, _decimals(values, 4)))
    print("\n`pepsim export --pick` writes these paths whole.")


def _one_year_if_alike(answer: "xr.Dataset") -> "xr.Dataset":
    """A question about fixed years, made with `at`, has the same answer in every row."""
    first = answer.isel(year=0, drop=True)
    if answer.sizes["year"] > 1 and first.broadcast_equals(answer.drop_vars("year")):
        return answer.isel(year=[0]).assign_coords(year=["any"])
    return answer


def _frame(columns: Mapping[str, "xr.DataArray"]) -> "pd.DataFrame":
    """Arrays of one shape as columns, after a column for each of their dimensions."""
    import pandas as pd

    first = next(iter(columns.values()))
    index = pd.MultiIndex.from_product([first[dim].values for dim in first.dims], names=first.dims)
    values = pd.DataFrame(
        {name: array.transpose(*first.dims).values.ravel() for name, array in columns.items()}
    )
    return pd.concat([index.to_frame(index=False), values], axis=1)


def _print_rounded(frame: "pd.DataFrame", decimals: Mapping[str, int]) -> None:
    columns: Sequence[list[str]] = [
        [figure(value, decimals[name]) if name in decimals else str(value) for value in column]
        for name, column in frame.items()
    ]
    print_table(list(frame.columns), list(zip(*columns, strict=True)))


def _decimals(values: "xr.DataArray", digits: int) -> int:
    """As many as show the typical value to so many digits."""
    sizes = sorted(abs(value) for value in values.values.ravel().tolist() if math.isfinite(value) and value)
    return min(max(digits - 1 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 12) if sizes else 0


def _heading(answer: "xr.Dataset | xr.DataArray") -> str:
    attrs = answer.attrs
    described = attrs["long_name"] != attrs["measure"]
    units = "" if attrs["units"] == "1" else f" ({attrs['units']})"
    return (_capital(attrs["long_name"]) if described else attrs["measure"]) + units + _given(answer)


def _given(answer: "xr.Dataset | xr.DataArray") -> str:
    return f", given {answer.attrs['given']}" if "given" in answer.attrs else ""


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _remark(answer: "xr.Dataset") -> None:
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
