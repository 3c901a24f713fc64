"""Choosing an export's format, and checking that the answer fits it."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pepsim.analysis.paths.places import Region
from pepsim.analysis.result import Paths, Probabilities, Years, opened
from pepsim.analysis.workbooks import SHEET_ROWS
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
    region: Region = None,
    format: str | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> Path:
    """Write one tidy table as CSV, Parquet or xlsx, or with `format="pep"` a folder in PEP's layout.

    Args:
        result: A dataset, or the path of its file.
        output: The file or the folder to write.
        variables: Names of variables, or measures. By default all that the result stores.
        paths: "all", a number or a list of indices, for these paths, rebuilt where they were not kept. By
            default the table has the point forecast, the mean and quantiles.
        years: Calendar years. By default those of the dataset.
        probs: Probabilities. By default those of the stored quantiles.
        region: One region or group, or a list. By default all. PEP's layout has a folder for each of several.
        format: By default the extension of `output`.
        force: Replace `output` even if it is an input, read-only, or of another kind.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        The path that was written.

    Raises:
        InputError: The result or a selection is at fault, or the output cannot be written.
    """
    from pepsim.analysis.exports import (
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
    with opened(result, threads, progress, region) as source:
        if format == "pep":
            pep_layout.write(source, output, chosen, years, force)
            return output
        source.check_output(output, _TABLES[format], force=force)
        table = tidy.TidyTable(source, variables, years, probs, by_path, chosen)
        if format == "xlsx" and (rows := table.rows()) > SHEET_ROWS:
            raise InputError(
                f"{output}: the table has {rows:,} rows, and a sheet holds {SHEET_ROWS:,}. "
                "Choose fewer variables, regions, years or paths, or write CSV or Parquet."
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
