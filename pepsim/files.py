"""Writing files without losing any.

Whatever writes for a user calls `check_output` before its work, and then writes through `replacing`.
"""

import itertools
import os
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pepsim.errors import InputError
from pepsim.file_kinds import Kind, is_of_kind

FilePath = str | os.PathLike[str]


def size_in_words(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def check_output(output: FilePath | None, kind: Kind, *inputs: object, force: bool = False) -> None:
    """Make sure that `output`, if there is one, can be written, and that nothing is lost if it is.

    Only an empty file or one of the same kind may be replaced, and only if it is neither read-only nor one
    of the `inputs`: what the work reads, and what its configuration names. Inputs that are no paths are
    passed over. `force` allows any file to be replaced.
    """
    if output is None:
        return
    path = check_writable(output)
    if not force and path.exists() and (reason := _protection(path, kind, inputs)):
        raise InputError(
            f"{output}: {reason}. Choose another name for the output, or replace the file with --force "
            "(in Python, force=True)."
        )


def _protection(path: Path, kind: Kind, inputs: tuple[object, ...]) -> str | None:
    sources = (os.path.expanduser(source) for source in inputs if isinstance(source, str | os.PathLike))
    if any(os.path.exists(source) and path.samefile(source) for source in sources):
        return "this is also an input, or a file that the configuration names"
    if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        return "the file is read-only"
    try:
        if path.stat().st_size and not is_of_kind(path, kind):
            return "the file exists" + ("" if kind == "new" else f", and is no {kind} file")
    except OSError as error:
        return f"the file exists, and cannot be read ({error.strerror})"
    return None


def check_writable(path: FilePath, size: int = 0) -> Path:
    """Make sure that a file of `size` bytes can be written at `path`. A missing last folder is created."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"An output is the path of a file, not {type(path).__name__}.")
    path = Path(path).expanduser()
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is a folder or a device. Give the name of a file to write.")
        path.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryFile(dir=path.resolve().parent):
            _remove_abandoned(path.parent)
            free = shutil.disk_usage(path.parent).free
    except (OSError, RuntimeError) as error:  # the latter for a loop of links
        raise InputError(
            f"{path}: cannot write in the folder {path.parent} ({getattr(error, 'strerror', error)}). "
            "Create the folder, or choose another."
        ) from None
    if size > free:
        raise InputError(
            f"{path}: the result needs {size_in_words(size)}, and the disk has {size_in_words(free)} free. "
            "Lower output.keep_paths, shorten output.detail, or write to another disk."
        )
    return path


@contextmanager
def replacing(path: FilePath, checked: bool = False) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` once the block has succeeded.

    `checked` says that its folder has passed `check_writable`, whose time grows with the files in it.
    """
    path = Path(path if checked else check_writable(path)).resolve()
    temporary = path.with_name(f"{_prefix()}{os.getpid()}-{os.urandom(4).hex()}.tmp")
    try:
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise write_failure(path, error.strerror or str(error)) from None
    finally:
        temporary.unlink(missing_ok=True)


def back_up(path: FilePath, unless: bytes) -> Path | None:
    """Copy a file to NAME.bak, unless it is empty or has this content. Older copies are given a number."""
    path = Path(path).expanduser()
    copy = Path(f"{path}.bak")
    try:
        if not path.exists() or (content := path.read_bytes()) in (b"", unless):
            return None
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == content):
            copy.rename(next(name for n in itertools.count(1) if not os.path.lexists(name := f"{copy}.{n}")))
    except OSError as error:
        raise write_failure(copy, error.strerror or str(error)) from None
    with replacing(copy) as temporary:
        temporary.write_bytes(content)
    return copy


def write_failure(path: FilePath, cause: str) -> InputError:
    return InputError(
        f"{path}: writing failed ({cause}). Check that the disk has room. "
        "Any earlier file of this name is unchanged."
    )


def _prefix() -> str:
    return f".pepsim-{socket.gethostname()}-"


def _remove_abandoned(folder: Path) -> None:
    """Delete the temporary files of this machine's processes that were killed outright."""
    if os.name != "posix":
        return  # elsewhere, the probe below would end the process
    for file in folder.glob(f"{_prefix()}*-*.tmp"):
        with suppress(ValueError, OverflowError, PermissionError):
            process, _ = file.name.removeprefix(_prefix()).split("-")
            try:
                os.kill(int(process), 0)
            except ProcessLookupError:
                file.unlink(missing_ok=True)
