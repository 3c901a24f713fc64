"""The finished points of a sweep, kept in a folder beside its result until that is complete."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from pepsim.engine import as_regions
from pepsim.errors import InputError
from pepsim.files import FilePath, check_writable, replacing
from pepsim.results import Job, check_whole, library_name, to_variables
from pepsim.version import __version__


def fingerprint(job: Job) -> str:
    """A digest of all that the job's numbers depend on. Comments and file names are not among that."""
    settings = (__version__, job.seed, job.paths, job.keep_paths, job.quantiles, job.detail, job.measures)
    places = job.inputs.day, as_regions(job.inputs).places
    digest = hashlib.sha256(repr((settings, places)).encode())
    for _, values in to_variables(job.inputs).values():
        digest.update(repr(values.shape).encode() + values.tobytes())
    return digest.hexdigest()


class Checkpoints:
    """Each point is an ordinary result file, which appears only when it is whole."""

    def __init__(self, output: FilePath) -> None:
        self.folder = Path(f"{Path(output).expanduser()}.points")
        self._manifest = self.folder / "sweep.json"

    def point(self, number: int) -> Path:
        return self.folder / f"point-{number:06}.nc"

    def _record(self) -> dict:
        try:
            record = json.loads(self._manifest.read_bytes())
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}

    def seed(self) -> int | None:
        """The seed of the interrupted sweep, which may have drawn it."""
        return self._record().get("seed")

    def begin(self, seed: int, fingerprints: list[str]) -> None:
        record = {"seed": seed, "points": fingerprints}
        if record != self._record() and any(self.folder.glob("point-*.nc")):
            raise InputError(
                f"{self.folder}: holds points of an interrupted sweep, and the configuration, its data, the "
                "varied values or pepsim's version have changed since. Restore them to resume, delete that "
                "folder to start again, or choose another output."
            )
        with replacing(check_writable(self._manifest)) as temporary:
            temporary.write_text(json.dumps(record))

    def is_finished(self, number: int) -> bool:
        import netCDF4

        try:
            check_whole(self.point(number))
            netCDF4.Dataset(library_name(self.point(number).absolute())).close()
        except (InputError, OSError):  # absent, or cut short by a crash of the machine
            return False
        return True

    def remove(self) -> None:
        """Delete the sweep's own files, and the folder if it holds no others."""
        for file in (*self.folder.glob("point-*.nc"), self._manifest):
            file.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()
