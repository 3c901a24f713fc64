"""Writing a file so that a failure never harms what stood under its name."""

import os
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pepsim.errors import InputError

FilePath = str | os.PathLike[str]


def size_in_words(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.1f} TB"


def check_writable(path: FilePath, size: int = 0) -> Path:
    """Make sure that a file of `size` bytes can be written at `path`. A missing last folder is created."""
    path = Path(path).expanduser()
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is a folder or a device. Give the name of a file to write.")
        path.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryFile(dir=path.parent):
            _remove_abandoned(path.parent)
            free = shutil.disk_usage(path.parent).free
    except OSError as error:
        raise InputError(
            f"{path}: cannot write in the folder {path.parent} ({error.strerror}). "
            "Create the folder, or choose another."
        ) from None
    if size > free:
        raise InputError(
            f"{path}: the result needs {size_in_words(size)}, and the disk has {size_in_words(free)} free. "
            "Lower output.keep_paths, shorten output.detail, or write to another disk."
        )
    return path


def check_distinct(output: FilePath, *inputs: object) -> None:
    """Refuse to write over a file that is being read. Inputs that are no paths are passed over."""
    target = os.path.expanduser(output)
    paths = (os.path.expanduser(source) for source in inputs if isinstance(source, str | os.PathLike))
    if os.path.exists(target) and any(os.path.exists(p) and os.path.samefile(target, p) for p in paths):
        raise InputError(f"{output}: this is also an input. Choose another name for the output.")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` once the block has succeeded."""
    path = check_writable(path).resolve()
    temporary = path.with_name(f"{_prefix()}{os.getpid()}-{os.urandom(4).hex()}.tmp")
    try:
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise write_failure(path, error.strerror or str(error)) from None
    finally:
        temporary.unlink(missing_ok=True)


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
