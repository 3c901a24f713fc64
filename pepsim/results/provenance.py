"""The files that a result came from, which no output may replace."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING

from pepsim.errors import InputError
from pepsim.file_kinds import is_export
from pepsim.files import FilePath

if TYPE_CHECKING:
    import xarray as xr


def origins(dataset: "xr.Dataset", output: FilePath) -> Iterator[Path]:
    """The result's own file and its configuration's data files, as inputs for `check_output`.

    A result names data files relative to a folder that it does not record. So they are looked for in the
    likely folders, and an `output` of the same name counts as one wherever it is, unless it is an export.
    """
    from pepsim.config import parse_yaml

    folders, target = [Path.cwd()], Path(output).expanduser()
    if source := dataset.encoding.get("source"):
        yield Path(source)
        folders += Path(source).parents[:2]
    with suppress(InputError, OSError):  # a record that was changed names nothing
        for name in set(_named(parse_yaml(str(dataset.attrs["config"]), "")) if target.is_file() else ()):
            yield from (folder / os.path.expanduser(os.path.expandvars(name)) for folder in folders)
            last = PureWindowsPath(os.path.expandvars(name)).name  # splits at either slash
            if last in (target.name, target.resolve().name) and not is_export(target):
                yield target


def _named(part: object) -> Iterator[str]:
    if isinstance(part, dict) and isinstance(part.get("file"), str):
        yield part["file"]
    for inner in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from _named(inner)
