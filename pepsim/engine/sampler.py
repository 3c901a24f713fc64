"""The kernel's Python side: pack the inputs, allocate, and call."""

import math
from collections.abc import Collection

import numpy as np

from pepsim.engine import kernel, scaled_error
from pepsim.engine.inputs import COMPONENTS, Inputs
from pepsim.engine.streams import stream_key
from pepsim.engine.variables import DETAIL, FLOORED, VARIABLES, shape_of
from pepsim.engine.vectors.blocks import allocate, blocks_for


class Sampler:
    """Simulates any run of consecutive paths. It reuses its memory, so each thread needs its own."""

    def __init__(self, inputs: Inputs, seed: int, detail: Collection[str], capacity: int) -> None:
        """Prepare for up to `capacity` paths a call, with the indicators and the `detail` variables."""
        self._model = _pack(inputs, seed)
        self._state = kernel.State(
            allocate(inputs.population.shape, np.float32),
            allocate(inputs.population.shape, np.float32),
            allocate(inputs.fertility_rate.shape[1:], np.float32),
            tuple(scaled_error.new_state(process) for process in self._model.processes),
        )
        self._unwanted = set(DETAIL) - set(detail)
        blocks = blocks_for(capacity)
        self._arrays = {
            name: allocate((0 if name in self._unwanted else blocks, *shape_of(v.dims, inputs)), v.dtype)
            for name, v in VARIABLES.items()
        }
        self._arrays[FLOORED] = allocate((blocks,), np.float64)

    def sample(self, first_path: int, paths: int) -> dict[str, np.ndarray]:
        """Arrays of (block, year, …, lane), rounded up to whole blocks and valid until the next call."""
        out = {name: array[: blocks_for(paths)] for name, array in self._arrays.items()}
        if len(out["births"]) < blocks_for(paths):
            raise ValueError(f"{paths} paths are more than this sampler's capacity")
        out["fertility_rate"][...] = 0.0  # the kernel writes the childbearing ages only
        kernel.project(self._model, self._state, int(first_path), kernel.Output(**out))
        return {name: array for name, array in out.items() if name not in self._unwanted}


def _pack(inputs: Inputs, seed: int) -> kernel.Model:
    def single(values: np.ndarray) -> np.ndarray:
        return np.array(values, np.float32, order="C")

    def process(index: int, name: str) -> scaled_error.Process:
        additive = name == "migration"
        unit = 1.0 if additive else math.log(2)
        cumulative = bool(inputs.cumulative_migration or not additive)
        return scaled_error.pack(inputs.errors[name], stream_key(seed, index), unit, cumulative)

    return kernel.Model(
        single(inputs.population),
        single(inputs.fertility_rate),
        int(inputs.first_childbearing_age),
        single(inputs.birth_shares),
        single(inputs.death_rate),
        single(inputs.net_migration),
        single(inputs.migration_weight),
        bool(inputs.migrants_bear_children),
        tuple(process(index, name) for index, name in enumerate(COMPONENTS)),
    )
