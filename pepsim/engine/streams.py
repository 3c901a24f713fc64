"""Random streams: one SFC64 generator for each seed, stream, place and path, and draws from it.

Result files are rebuilt from these streams, so they never change. New draws get new streams.
"""

import hashlib

import numpy as np

from pepsim.engine.regions import Forecast, Regions
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import (
    Lanes,
    convert,
    fma,
    full,
    halves,
    lane,
    lane_numbers,
    load,
    paired,
    sqrt,
    store,
    view,
)
from pepsim.engine.vectors.maths import cos_sin, minus_two_log

STATE_WORDS = 4
_WARM_UP = 12  # outputs discarded after seeding, as in NumPy's SFC64
_LAG = 3  # pairs between the logarithm and the sine, so that neither waits for the other
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)

STREAMS = (
    *("fertility", "mortality", "migration", "jump_off", "moves", "chance", "rounding"),
    *("fertility_tails", "mortality_tails", "migration_tails", "jump_off_tails", "moves_tails"),
)
"""A stream's position here is part of its key."""

Generator = tuple[Lanes, Lanes, Lanes, np.uint64]
"""SFC64's three words, and its counter, which is the same in all lanes."""


def stream_key(seed: int, stream: int, place: str | None = None) -> np.ndarray:
    """Three words from which the generators of a stream's paths start. Only regions have places."""
    name = (
        () if place is None else np.frombuffer(hashlib.sha256(place.encode()).digest()[:16], "<u4").tolist()
    )
    return np.random.SeedSequence(seed, spawn_key=(stream, *name)).generate_state(3, np.uint64)


def keys_of(forecast: Forecast, seed: int, stream: str, places: int) -> np.ndarray:
    """(place, word), for the first so many places."""
    names = [forecast.stream_name(at) if isinstance(forecast, Regions) else None for at in range(places)]
    return np.array([stream_key(seed, STREAMS.index(stream), name) for name in names], np.uint64).reshape(
        -1, 3
    )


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
    return word, (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + word, counter + np.uint64(1))


@step
def resume(state: np.ndarray) -> Generator:
    return load(state, 0), load(state, 1), load(state, 2), lane(load(state, 3), 0)


@step
def suspend(state: np.ndarray, generator: Generator) -> None:
    a, b, c, counter = generator
    store(state, 0, a)
    store(state, 1, b)
    store(state, 2, c)
    store(state, 3, full(counter))


@step
def _paired(generator: Generator) -> Generator:
    a, b, c, counter = generator
    return paired(a), paired(b), paired(c), counter


@step
def seed_paths(state: np.ndarray, key: np.ndarray, first_path: int) -> None:
    """Start the generators of 16 consecutive paths in `state`, (word, lane)."""
    path = lane_numbers() + first_path
    generator = (
        split_mix(key[0], path),
        split_mix(key[1], path),
        split_mix(key[2], path),
        np.uint64(1),
    )
    for _ in range(_WARM_UP):
        generator = next_word(generator)[1]
    suspend(state, generator)


@step
def _uniform(bits: Lanes, count: int) -> Lanes:
    """(k + ½)/2^count, where k is the top `count` of 32 bits."""
    top = convert(view(bits >> (32 - count), np.int32), np.float32)
    return fma(top, 1.0 / (1 << count), 0.5 / (1 << count))


@step
def draw_uniforms(state: np.ndarray, out: np.ndarray) -> None:
    """Fill an even number of rows with uniforms of 23 bits, from the high and the low half of each word."""
    generator = _paired(resume(state))
    for pair in range(len(out) // 2):
        word, generator = next_word(generator)
        low, high = halves(word)
        store(out, 2 * pair, _uniform(high, 23))
        store(out, 2 * pair + 1, _uniform(low, 23))
    suspend(state, _paired(generator))


@step
def draw_normals(state: np.ndarray, out: np.ndarray) -> None:
    """Fill an even number of rows with standard normals, two from each word, by Box and Muller's method.

    The top 31 bits give the radius, which reaches 6.66. The low 32 give an angle in a half turn, and
    the lowest of them says which half.
    """
    # The generator has a loop of its own, as its state fills the registers.
    generator = _paired(resume(state))
    for pair in range(len(out) // 2):
        word, generator = next_word(generator)
        low, high = halves(word)
        store(out, 2 * pair, _uniform(high, 31))
        store(out, 2 * pair + 1, view(low, np.float32))
    suspend(state, _paired(generator))
    pairs = len(out) // 2
    for pair in range(pairs + _LAG):
        if pair < pairs:
            store(out, 2 * pair, minus_two_log(load(out, 2 * pair)))
        if pair > _LAG - 1:
            _turn(out, 2 * (pair - _LAG))


@step
def _turn(out: np.ndarray, row: int) -> None:
    """Replace a squared radius and an angle's bits by the point's coordinates."""
    angle = view(load(out, row + 1), np.int32)
    radius = view(view(sqrt(load(out, row)), np.int32) ^ (angle << 31), np.float32)
    cos, sin = cos_sin(convert(angle, np.float32) * 2.0**-31)
    store(out, row, radius * cos)
    store(out, row + 1, radius * sin)
