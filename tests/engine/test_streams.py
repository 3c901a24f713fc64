"""The generator is NumPy's, and the normals made from it are standard and independent."""

import numba
import numpy as np
import pytest
from scipy import stats

from pepsim.engine import streams
from pepsim.engine.vectors.blocks import LANES, allocate
from pepsim.engine.vectors.lanes import store

Z = 4.5  # standard errors allowed; a sound generator fails one check in 150,000


@numba.njit
def _words(state, key, first_path, out):
    streams.seed_paths(state, key, first_path)
    generator = streams.resume(state)
    for row in range(len(out)):
        word, generator = streams.next_word(generator)
        store(out, row, word)


@numba.njit
def _normals(state, key, first_path, out):
    for block in range(len(out)):
        streams.seed_paths(state, key, first_path + LANES * block)
        streams.draw_normals(state, out[block])


def normals(seed, component, paths, draws):
    """(path, draw)."""
    out = allocate((paths // LANES, draws), np.float32)
    _normals(allocate((4,), np.uint64), streams.stream_key(seed, component), 0, out)
    return out.swapaxes(1, 2).reshape(paths, draws).astype(float)


@pytest.fixture(scope="module")
def sample():
    return normals(seed=7, component=1, paths=16_384, draws=512)


def test_the_seeding_oracle_gives_splitmix64s_published_outputs(documented_stream):
    outputs = [documented_stream.split_mix(1234567, index) for index in range(3)]
    assert outputs == [6457827717110365317, 3203168211198807973, 9817491932198370423]


@pytest.mark.parametrize(("seed", "first_path"), [(0, 0), (1, 5), (2**63 - 1, 10**9 - 16)])
def test_words_are_numpys_bit_for_bit(documented_stream, seed, first_path):
    words = allocate((1000,), np.uint64)
    _words(allocate((4,), np.uint64), streams.stream_key(seed, 1), first_path, words)
    expected = documented_stream(seed, range(first_path, first_path + LANES)).words("mortality", 1000)
    np.testing.assert_array_equal(words, expected)


def test_normals_are_box_mullers(documented_stream, sample):
    expected = documented_stream(7, range(64))("mortality", 1, 512)[0].T
    # The radius is at most 6.66, with a relative error of 0.75e-6; the angle's functions add 1e-6.
    np.testing.assert_allclose(sample[:64], expected, rtol=0, atol=6.66 * 2e-6)


@pytest.mark.parametrize("power", range(1, 7))
def test_moments(sample, power):
    mean, square = stats.norm.moment(power), stats.norm.moment(2 * power)
    assert abs((sample**power).mean() - mean) < Z * np.sqrt((square - mean**2) / sample.size)


@pytest.mark.parametrize("limit", [0.01, 1, 2, 3, 4, 4.5])
@pytest.mark.parametrize("side", [1, -1])
def test_tails(sample, limit, side):
    beyond = int((side * sample > limit).sum())
    assert stats.binomtest(beyond, sample.size, stats.norm.sf(limit)).pvalue > 2 * stats.norm.sf(Z)


@pytest.mark.parametrize("draw", [0, 1, 2, 511])
def test_each_draw_is_normal_across_paths(sample, draw):
    assert stats.kstest(sample[:, draw], "norm").pvalue > 2 * stats.norm.sf(Z)


def assert_independent(a, b):
    assert abs((a * b).mean()) < Z / np.sqrt(a.size)
    assert abs(((a**2 - 1) * (b**2 - 1)).mean()) < 2 * Z / np.sqrt(a.size)


@pytest.mark.parametrize("lag", [1, 2, 16, 1024])
def test_paths_are_independent_from_their_first_draw(sample, lag):
    assert_independent(sample[:-lag], sample[lag:])
    assert_independent(sample[:-lag, 0], sample[lag:, 0])


@pytest.mark.parametrize("lag", [1, 2, 3, 202])
def test_draws_of_a_path_are_independent(sample, lag):
    assert_independent(sample[:, :-lag], sample[:, lag:])


@pytest.mark.parametrize(("seed", "component"), [(8, 1), (7, 0), (7, 2), (8, 0)])
def test_seeds_and_components_are_independent(sample, seed, component):
    assert_independent(sample[:2048], normals(seed, component, 2048, 512))
