"""Another model's sample paths, laid out on the forecast's years."""

from typing import NamedTuple

import numpy as np

from pepsim.config import Samples
from pepsim.errors import InputError, note, under
from pepsim.forecast import periods
from pepsim.forecast.frame import Frame
from pepsim.tables import read_samples

_FEW_SAMPLES = 100


class Paths(NamedTuple):
    numbers: tuple[int, ...]  # as in the file
    values: np.ndarray  # (sample, year)

    @property
    def median(self) -> np.ndarray:
        return np.median(self.values, axis=0)


class Component(NamedTuple):
    """A point forecast, and by key of `SAMPLED` the shifts from it that give the samples."""

    point: np.ndarray
    samples: dict[str, Paths]


def sample_paths(form: Samples, frame: Frame, limits: tuple[float, float], own: float | None = None) -> Paths:
    """Rates start from the jump-off's `own` value. Without one they are counts, level within a period."""
    with under("samples"):
        if form.samples.period is not None:
            raise InputError("takes the forecast's own years. Remove `year` or `years`.")
        table = read_samples(frame.files.request(form.samples, "parameter", None))
        if (last := table.periods[-1][1]) < frame.years[-1]:
            raise InputError(
                f"{table.origin}: the samples end in {last}, and the forecast in {frame.years[-1]}. "
                "Give longer samples, or lower `years`."
            )
        shares = frame.shares(periods.spans(table.periods, frame.day), own is not None, counts=own is None)
        outside = ((table.values < limits[0]) | (table.values > limits[1])) & shares.any(axis=0)
        for row, column in np.argwhere(outside)[:1]:
            raise InputError(
                f"{table.origin}: sample {table.numbers[row]} has {table.values[row, column]:g} in "
                f"{table.years[column]}, and must lie between {limits[0]:g} and {limits[1]:g}. "
                "Check the column."
            )
    if len(table.numbers) < _FEW_SAMPLES:
        note(f"{table.origin}: there are only {len(table.numbers)} samples, however many paths follow them.")
    if own is None:
        frame.note_sums(table.origin, table.periods, form.samples.multiply, "migration.net")
        return Paths(table.numbers, (shares @ table.values.T).T)
    shares[0] = 0.0
    return Paths(table.numbers, frame.from_shares(shares, table.values.T, np.full(len(table.numbers), own)).T)


def shifts_of(*components: Component) -> dict[str, np.ndarray]:
    """What the engine adds, for each key that has samples."""
    samples = {key: paths for component in components for key, paths in component.samples.items()}
    if len({paths.numbers for paths in samples.values()}) > 1:
        counts = ", ".join(
            f"{len(paths.numbers):,} of {key.replace('_', ' ')}" for key, paths in samples.items()
        )
        note(
            f"The files of samples have different sample numbers ({counts}), so equal numbers do not stay on "
            "one path. If they were drawn together, give the same samples in each."
        )
    return {key: np.ascontiguousarray(paths.values) for key, paths in samples.items()}
