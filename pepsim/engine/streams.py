"""Random streams: one SFC64 generator for each seed, component and path, and normals from it.

Result files are rebuilt from this stream, so it never changes. Another would be added beside it.
"""

import numpy as np

from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import Lanes, convert, fma, full, lane_numbers, load, sqrt, store, view
from pepsim.engine.vectors.maths import cos_sin, minus_two_log

STATE_WORDS = 4
_WARM_UP = 12  # outputs discarded after seeding, as in NumPy's SFC64
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)

Generator = tuple[Lanes, Lanes, Lanes, Lanes]
"""SFC64's three words and its counter."""


def stream_key(seed: int, component: int) -> np.ndarray:
    """Three words from which the generators of a component's paths start."""
    return np.random.SeedSequence(seed, spawn_key=(component,)).generate_state(3, np.uint64)


@step
def split_mix(key: np.uint64, path: Lanes) -> Lanes:
    """Output number `path` of the SplitMix64 generator that starts from `key`."""
    z = key + (path + 1) * _GOLDEN
    z = (z ^ (z >> 30)) * _MIX_1
    z = (z ^ (z >> 27)) * _MIX_2
    return z ^ (z >> 31)


@step
def next_word(generator: Generator) -> tuple[Lanes, Generator]:
    """One step of SFC64."""
    a, b, c, counter = generator
    word = a + b + counter
    return word, (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + word, counter + 1)


@step
def resume(state: np.ndarray) -> Generator:
    return load(state, 0), load(state, 1), load(state, 2), load(state, 3)


@step
def suspend(state: np.ndarray, generator: Generator) -> None:
    for word in range(STATE_WORDS):
        store(state, word, generator[word])


@step
def seed_paths(state: np.ndarray, key: np.ndarray, first_path: int) -> None:
    """Start the generators of 16 consecutive paths in `state`, (word, lane)."""
    path = lane_numbers() + first_path
    generator = (
        split_mix(key[0], path),
        split_mix(key[1], path),
        split_mix(key[2], path),
        full(np.uint64(1)),
    )
    for _ in range(_WARM_UP):
        generator = next_word(generator)[1]
    suspend(state, generator)


@step
def draw_normals(state: np.ndarray, out: np.ndarray) -> None:
    """Fill an even number of rows with standard normals, two from each word, by Box and Muller's method.

    The top 31 bits give the radius, which reaches 6.66. The low 32 give an angle in a half turn, and
    the lowest of them says which half.
    """
    generator = resume(state)
    # Two short loops run faster than one long one, as the processor overlaps more of their iterations.
    for pair in range(len(out) // 2):
        word, generator = next_word(generator)
        uniform = fma(convert(convert(word >> 33, np.int32), np.float32), 2.0**-31, 2.0**-32)
        store(out, 2 * pair, minus_two_log(uniform))
        store(out, 2 * pair + 1, view(convert(word, np.int32), np.float32))
    suspend(state, generator)
    for pair in range(len(out) // 2):
        angle = view(load(out, 2 * pair + 1), np.int32)
        radius = view(view(sqrt(load(out, 2 * pair)), np.int32) ^ (angle << 31), np.float32)
        cos, sin = cos_sin(convert(angle, np.float32) * 2.0**-31)
        store(out, 2 * pair, radius * cos)
        store(out, 2 * pair + 1, radius * sin)
