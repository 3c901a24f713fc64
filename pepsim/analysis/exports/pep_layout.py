"""The files of Alho's PEP, as chapter 9 of Yanulevskaya's thesis shows them: a row a path, and men first."""

import os
import re
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from pepsim.analysis.paths.places import plain_names
from pepsim.analysis.paths.run import Whole
from pepsim.analysis.result import Paths, Result, Years, path_indices
from pepsim.errors import InputError
from pepsim.file_kinds import is_of_kind
from pepsim.files import check_writable, replacing

_NUMBER_FORMATS = {"population": "%.0f", "life_expectancy": "%.2f"}
_NAME_LENGTH = 60


def write(source: Result, folder: Path, paths: Paths, years: Years, force: bool) -> None:
    """For each year, population_YEAR.txt and life_expectancy_YEAR.txt. None appears until all are whole.

    Several regions get a folder each. The other years and regions of an earlier export are then removed,
    as they would pass for part of this one.
    """
    if source.sweep:
        raise InputError(
            f"{source.origin}: this is a sweep, and PEP's layout holds one run. Export a table instead, "
            "or in Python select a point with .sel()."
        )
    run = source.first
    inputs, indices = run.job.inputs, path_indices(paths, run)
    chosen = source.years(years)
    if years is None and len(chosen) > 1:
        chosen = chosen[chosen > inputs.jump_off_year]
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and PEP's layout is a folder. Choose another name.")
    folders = [folder]
    if run.region_dims:
        check_writable(folder / "region")  # makes the folder that holds the regions' own
        folders = [folder / name for name in plain_names(run.coordinates["region"].values, _NAME_LENGTH)]
    own = [inner / f"{name}_{year}.txt" for inner in folders for name in _NUMBER_FORMATS for year in chosen]
    found = {*folder.glob("*.txt"), *(folder.glob("*/*.txt") if run.region_dims else ())}
    earlier = [file for file in found - set(own) if _is_exported(file)]
    for file in (*own, *earlier):
        source.check_output(file, "PEP", force=force)
    header = "\t".join(f"{sex}{age}" for sex in "MF" for age in range(inputs.open_age + 1)) + "\n"

    with ExitStack() as finished:
        for name, number_format in _NUMBER_FORMATS.items():
            files = {
                (place, year - inputs.jump_off_year): finished.enter_context(
                    replacing(inner / f"{name}_{year}.txt")
                )
                for place, inner in enumerate(folders)
                for year in chosen
            }
            for file in files.values():
                file.write_bytes(header.encode() if name == "population" else b"")
            for piece in run.pieces(Whole(name), indices):
                by_place = piece if run.region_dims else piece[:, None]
                for (place, year), file in files.items():
                    cells = by_place[:, place, year, ::-1].reshape(len(piece), -1)
                    with file.open("ab") as rows:  # a thousand open files would pass the usual limit
                        np.savetxt(rows, cells, number_format, "\t")
    for file in earlier:
        file.unlink()


def _is_exported(file: Path) -> bool:
    named = re.fullmatch(rf"({'|'.join(_NUMBER_FORMATS)})_-?\d+", file.stem)
    return bool(named) and file.is_file() and os.access(file, os.R_OK) and is_of_kind(file, "PEP")
