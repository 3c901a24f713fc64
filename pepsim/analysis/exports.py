"""A result in the formats of other programs."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pepsim.analysis.result import Paths, Probabilities, Years, opened
from pepsim.errors import InputError, suggestion
from pepsim.file_kinds import Kind
from pepsim.files import FilePath, replacing
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

_TABLES: dict[str, Kind] = {"csv": "CSV", "parquet": "Parquet", "xlsx": "xlsx"}
FORMATS = (*_TABLES, "pep")


def export(
    result: ResultSource,
    output: FilePath,
    *,
    variables: str | Iterable[str] | None = None,
    paths: Paths | Literal["all"] = None,
    years: Years = None,
    probs: Probabilities = None,
    format: str | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> Path:
    """Write one tidy table as CSV, Parquet or xlsx, or with `format="pep"` a folder in PEP's layout.

    `variables` are names of variables, or measures; by default all that the result stores. The table has
    their point forecast, mean and quantiles. With `paths` ("all", a number or a list of indices) it has those
    paths instead, rebuilt where they were not kept. `format` defaults to the extension of `output`.
    `force` replaces `output` even if it is an input, read-only, or of another kind.
    """
    from pepsim.analysis import (
        pep_layout,
        tidy,
        tidy_files,  # these load Arrow
    )

    output = Path(output).expanduser()
    format = _format_of(output, format)
    if format == "pep" and (variables is not None or probs is not None):
        raise InputError(
            "PEP's layout has paths of population and life expectancy. Name no variable or quantile."
        )
    if paths is not None and probs is not None:
        raise InputError("An export has either quantiles or single paths. Give one of the two.")
    by_path = paths is not None
    chosen = None if isinstance(paths, str) and paths == "all" else paths
    with opened(result, threads, progress) as source:
        if format == "pep":
            pep_layout.write(source, output, chosen, years, force)
            return output
        source.check_output(output, _TABLES[format], force=force)
        table = tidy.TidyTable(source, variables, years, probs, by_path, chosen)
        if format == "xlsx" and (rows := table.rows()) > tidy_files.SHEET_ROWS:
            raise InputError(
                f"{output}: the table has {rows:,} rows, and a sheet holds {tidy_files.SHEET_ROWS:,}. "
                "Choose fewer variables, years or paths, or write CSV or Parquet."
            )
        with replacing(output) as temporary:
            tidy_files.WRITERS[format](table, temporary)
    return output


def _format_of(output: Path, format: str | None) -> str:
    extension = output.suffix.lower().lstrip(".")
    if format is None and extension not in _TABLES:
        raise InputError(
            f"{output}: the name does not tell the format. End it in .csv, .parquet or .xlsx, "
            "or give the format pep for a folder in PEP's layout."
        )
    if format is not None and format not in FORMATS:
        raise InputError(f"There is no format '{format}'. {suggestion(format, FORMATS)}")
    if format is not None and extension in (*_TABLES, "nc") and extension != format:
        raise InputError(f"{output}: the extension does not fit the format {format}. Change one of the two.")
    return format or extension
