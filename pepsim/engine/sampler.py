"""The kernel's Python side: allocate, and call."""

from collections.abc import Collection

import numpy as np

from pepsim.engine import chance, groups, kernel, memory, scaled_error
from pepsim.engine.regions import PROCESSES, Forecast, Regions
from pepsim.engine.variables import COMPUTED, FLOORED, indicators_of, region_shape, shape_of
from pepsim.engine.vectors.blocks import Room, allocate, blocks_for

Packed = tuple[memory.Model, tuple[scaled_error.Process, ...]]


class Sampler:
    """Simulates any run of consecutive paths. It reuses its memory, so each thread needs its own."""

    def __init__(
        self,
        inputs: Forecast,
        seed: int,
        detail: Collection[str],
        capacity: int,
        packed: Packed | None = None,
    ) -> None:
        """Prepare for up to `capacity` paths a call, with the indicators and the `detail` variables.

        `packed` is that of another sampler of the same inputs and seed, whose constants this one shares.
        """
        self.packed = model, processes = packed or (
            memory.pack(inputs),
            tuple(scaled_error.pack(inputs, name, seed) for name in PROCESSES),
        )
        room = Room()
        self._drawn = tuple(scaled_error.new_state(process, room) for process in processes)
        self._chance = chance.pack(inputs, seed)
        self._links = groups.pack(inputs, seed) if isinstance(inputs, Regions) else None
        errors, whole = tuple(one.error for one in self._drawn), self._chance is not None
        by_mother = whole or self._links is not None or "births by age" in detail
        self._state = memory.new_state(model, errors, whole, by_mother, room)
        self._wanted = (*indicators_of(inputs), *detail, FLOORED)
        blocks, places = blocks_for(capacity), region_shape(inputs) or (1,)
        self._arrays = {
            name: allocate((blocks * (name in self._wanted), *places, *shape_of(v.dims, inputs)), v.dtype)
            for name, v in COMPUTED.items()
        }
        self._arrays[FLOORED] = allocate((blocks, *places), np.float64)
        # The kernel writes neither the ages outside childbearing, nor events in the jump-off year.
        self._unwritten = [
            name for name in ("fertility_rate", "births by age", "deaths by age") if name in detail
        ]

    def sample(self, first_path: int, paths: int, years: int | None = None) -> dict[str, np.ndarray]:
        """Arrays of (block[, region], year, …, lane), in whole blocks, and valid until the next call.

        With `years`, only so many are filled, the jump-off's among them.
        """
        out = {name: array[: blocks_for(paths)] for name, array in self._arrays.items()}
        if len(out["births"]) < blocks_for(paths):
            raise ValueError(f"{paths} paths are more than this sampler's capacity")
        for name in self._unwritten:
            if name != "deaths by age":
                out[name][...] = 0.0
            out[name][:, :, 0] = 0.0 if name == "fertility_rate" else np.nan
        model, processes = self.packed
        kernel.project(
            model._replace(death_rate=model.death_rate[:years]),  # the kernel ends with these
            processes,
            self._drawn,
            self._state,
            self._chance,
            self._links,
            int(first_path),
            memory.Output(*out.values()),
        )
        return {name: out[name] if self._links else out[name][:, 0] for name in self._wanted}
