"""The options and the printing that the aggregate models' commands share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import Format, figure, print_frame, print_table
from pepsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Level = Annotated[float, typer.Option(metavar="P", help="The probability of the intervals.")]
Backtest = Annotated[
    bool, typer.Option("--backtest", help="Print the errors of forecasts made from earlier years.")
]


def input_file(file: Path | None, example: bool, built_in: Path, wanted: str) -> Path:
    if (file is None) != example:
        raise InputError(f"Give either {wanted} or --example, which takes no name.")
    return file or built_in


@dataclass(frozen=True)
class Destinations:
    """Where a model's results go: how they are printed, and the files to write as well."""

    form: options.OutputFormat = Format.table
    output: Annotated[Path | None, options.output("Also write all results as NetCDF.")] = None
    plot: options.Plot = None
    force: options.Force = False

    def check_plot(self, *inputs: Path | None) -> None:
        if self.plot is not None:
            options.check_chart(self.plot, *inputs, force=self.force)

    def save_plot(self, chart: str, result: "xr.Dataset") -> None:
        """Draw with the function of this name. Matplotlib is loaded only if there is a chart to draw."""
        if self.plot is not None:
            from pepsim.charts import save, totals

            save(getattr(totals, chart)(result), self.plot, force=self.force)


def print_section(
    title: str, frame: "pd.DataFrame", decimals: int | Mapping[str, int], texts: int | None = None
) -> None:
    """A titled table. The first `texts` columns, by default those before any number, are set left."""

    def cells(name: str, column: "pd.Series") -> Iterable[str]:
        if column.dtype.kind != "f":
            return map(str, column)
        return (figure(value, decimals if isinstance(decimals, int) else decimals[name]) for value in column)

    columns = [cells(str(name), column) for name, column in frame.items()]
    texts = texts or next(
        (at for at, dtype in enumerate(frame.dtypes) if dtype.kind in "iuf"), frame.shape[1]
    )
    print(f"\n{title}\n")
    print_table([str(name) for name in frame.columns], list(zip(*columns, strict=True)), max(texts, 1))


def print_mixed(frame: "pd.DataFrame", form: Format) -> None:
    """A frame whose columns mix counts and rates. In a table, each value has its own decimals."""
    if form != Format.table:
        print_frame(frame, form)
        return
    texts = next(at for at, dtype in enumerate(frame.dtypes) if dtype.kind in "iuf")
    rows = [
        [significant(cell) if isinstance(cell, float) else str(cell) for cell in row]
        for row in frame.to_numpy(object)
    ]
    print_table([str(name) for name in frame.columns], rows, texts)


def significant(value: float) -> str:
    """Five digits, or all those before the decimal point."""
    return f"{value:z.5g}" if abs(value) < 10_000 else figure(value, 0)


def print_by(title: str, values: "xr.DataArray", rows: str, decimals: int) -> None:
    """A variable of two dimensions, with `rows` down the page and the other across."""
    frame: pd.DataFrame = values.transpose(rows, ...).to_pandas()
    print_section(title, frame.dropna(how="all").reset_index(), decimals)


def decimals_for(size: float) -> int:
    """As many as show a population of this size to four digits or more."""
    return next((decimals for decimals in range(9) if size * 10**decimals >= 1000), 9)
