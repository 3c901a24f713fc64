"""The command that values a pension scheme."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import answers, options, queries
from pepsim.cli.printing import Format, print_frame, progress_bar
from pepsim.errors import InputError

if TYPE_CHECKING:
    import xarray as xr


def value(
    file: options.ResultFile,
    members: Annotated[
        Path,
        typer.Argument(
            metavar="MEMBERS",
            help="A table with age or birth_year, sex, amount; if needed starts_at, count, mortality_factor.",
        ),
    ],
    interest: Annotated[
        str, typer.Option(metavar="RATE|FILE", help="A yearly rate such as 0.02, or a table with term,rate.")
    ],
    indexation: Annotated[str, typer.Option(metavar="RATE", help="The pensions' yearly growth.")] = "0",
    chance: Annotated[bool, typer.Option("--chance", help="Draw the members' lifetimes too.")] = False,
    probs: Annotated[str, typer.Option(metavar="P1,P2", help="Probabilities.")] = "0.05,0.5,0.95,0.995",
    given: queries.Given = None,
    region: queries.Regions = None,
    cash_flows: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the payments by year: .csv or .xlsx.")
    ] = None,
    form: options.OutputFormat = Format.table,
    force: options.Force = False,
    threads: options.Threads = None,
    *,
    reading: options.Reading,
) -> None:
    """The present value of a pension scheme.

    --where, --column, --sheet and --decimal are about MEMBERS.

    Example: pepsim value finland.nc members.csv --interest 0.02 --probs 0.5,0.995
    pepsim value finland.nc members.csv --interest curve.csv --chance --cash-flows flows.xlsx
    """
    from pepsim import analysis

    request, rate, growth = reading.request(members), _rate(interest), _rate(indexation)
    if request.sum_over:
        raise InputError("--sum-over: all members are added up already. Leave it out.")
    if growth is None:
        raise InputError(f"--indexation {indexation}: must be a yearly rate, such as 0.01 or 1%.")
    table = {key: getattr(request, key) for key in ("where", "columns", "sheet", "decimal")}
    with progress_bar() as progress:
        answer = analysis.value(
            file,
            {"file": members, **table},
            interest if rate is None else rate,
            growth,
            chance,
            probs=queries.parse_probs(probs),
            given=given,
            region=region,
            detail=False,
            output=cash_flows,
            force=force,
            threads=threads,
            progress=progress,
        )
    _print(answer, form)


def _rate(text: str) -> float | None:
    number = re.fullmatch(r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(%?)\s*", text, re.IGNORECASE)
    return float(number[1].replace(",", ".")) / (100 if number[2] else 1) if number else None


def _print(answer: "xr.Dataset", form: Format) -> None:
    from pepsim.analysis import as_frame

    answers.remark(answer)
    answer = answer.transpose(..., "quantile")
    central = {name: answer[f"present_value_{name}"] for name in ("point", "mean")}
    spread = {"value": answer["present_value_quantiles"]}
    spread |= {name: answer[name] for name in ("standard_error", "shortfall", "margin")}
    if form != Format.table:
        beside = central | {name: answer[name] for name in ("share_beyond", "sample_size")}
        spread |= {name: array.broadcast_like(spread["value"]) for name, array in beside.items()}
        return print_frame(as_frame(spread), form)

    count, decimals = answer.attrs["members"], answers.decimals_for(spread["value"], 5)
    rounding = dict.fromkeys([*central, *spread], decimals) | {"beyond_%": 1, "margin_%": 2}
    print(f"{count:,} member{'s' * (count != 1)}: {answer.attrs['long_name']}{answers.given(answer)}\n")
    answers.print_rounded(as_frame(central | {"beyond_%": 100 * answer["share_beyond"]}), rounding)
    print()
    spread["margin_%"] = 100 * spread.pop("margin").where(answer["quantile"] > 0.5)
    answers.print_rounded(as_frame(spread), rounding)
    print(
        "\nbeyond_% is the part of the point value that is paid after the forecast's last year.\n"
        "shortfall is the mean beyond the quantile, and margin_% the quantile's excess over the point value."
    )
