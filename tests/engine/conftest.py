import numpy as np
import pytest

from pepsim.engine.inputs import COMPONENTS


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
        self.generators = {name: [] for name in COMPONENTS}
        for index, name in enumerate(COMPONENTS):
            key = np.random.SeedSequence(seed, spawn_key=(index,)).generate_state(3, np.uint64)
            for path in paths:
                generator = np.random.SFC64()
                words = np.array([*(split_mix(int(word), path) for word in key), 1], np.uint64)
                generator.state = generator.state | {"state": {"state": words}}
                generator.random_raw(12)
                self.generators[name].append(generator)

    def words(self, component, count):
        return np.stack([generator.random_raw(count) for generator in self.generators[component]], axis=-1)

    def __call__(self, component, sexes, ages):
        words = self.words(component, (sexes * ages + 1) // 2)
        uniform = np.float32(((words >> 33).astype(np.float32).astype(float) + 0.5) / 2**31).astype(float)
        radius = np.sqrt(-2 * np.log(uniform)) * np.where(words & 1, -1, 1)
        angle = words.astype(np.int32) * np.pi / 2**32
        normals = np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)
        return normals.reshape(2 * len(words), -1)[: sexes * ages].reshape(ages, sexes, -1).swapaxes(0, 1)


@pytest.fixture(scope="session")
def documented_stream():
    return DocumentedStream
