import hashlib

import numpy as np
import pytest

STREAMS = ["fertility", "mortality", "migration", "jump_off", "moves", "chance", "rounding"]
STREAMS += [f"{name}_tails" for name in STREAMS[:5]]


def split_mix(state, index):
    """Output number `index` of Vigna's splitmix64.c, in Python's own integers."""
    z = (state + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


class DocumentedStream:
    """The random stream as docs/model.md states it, on NumPy's SFC64 and library functions."""

    split_mix = staticmethod(split_mix)

    def __init__(self, seed, paths):
        self.seed, self.paths, self.started = seed, paths, {}

    def generators(self, stream, place=None):
        if (stream, place) not in self.started:
            name = [] if place is None else np.frombuffer(hashlib.sha256(place.encode()).digest(), "<u4")[:4]
            sequence = np.random.SeedSequence(self.seed, spawn_key=(STREAMS.index(stream), *map(int, name)))
            key = sequence.generate_state(3, np.uint64)
            self.started[stream, place] = [np.random.SFC64() for _ in self.paths]
            for path, generator in zip(self.paths, self.started[stream, place], strict=True):
                words = np.array([*(split_mix(int(word), path) for word in key), 1], np.uint64)
                generator.state = generator.state | {"state": {"state": words}}
                generator.random_raw(12)
        return self.started[stream, place]

    def words(self, stream, count, place=None):
        return np.stack([one.random_raw(count) for one in self.generators(stream, place)], axis=-1)

    def __call__(self, stream, sexes, ages, place=None):
        words = self.words(stream, (sexes * ages + 1) // 2, place)
        if stream in ("chance", "rounding"):
            halves = np.stack([words >> 32, words % 2**32], axis=1).reshape(2 * len(words), -1)
            return ((halves[:ages] >> 9) + 0.5)[None] / 2**23
        uniform = np.float32(((words >> 33).astype(np.float32).astype(float) + 0.5) / 2**31).astype(float)
        radius = np.sqrt(-2 * np.log(uniform)) * np.where(words & 1, -1, 1)
        angle = words.astype(np.int32) * np.pi / 2**32
        normals = np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)
        return normals.reshape(2 * len(words), -1)[: sexes * ages].reshape(ages, sexes, -1).swapaxes(0, 1)


@pytest.fixture(scope="session")
def documented_stream():
    return DocumentedStream
