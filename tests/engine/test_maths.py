"""The polynomial functions keep their stated bounds over all that they can meet."""

import numba
import numpy as np
import pytest
from scipy.special import ndtri

from pepsim.engine.vectors import maths
from pepsim.engine.vectors.blocks import LANES
from pepsim.engine.vectors.lanes import load, store


@numba.njit
def _apply(x, exp2, log, cos, sin, complement, quantile):
    for row in range(len(x)):
        value = load(x, row)
        store(exp2, row, maths.exp2(value))
        store(log, row, maths.minus_two_log(value))
        pair = maths.cos_sin(value)
        store(cos, row, pair[0])
        store(sin, row, pair[1])
        store(complement, row, maths.minus_log_complement(value))
        store(quantile, row, maths.normal_quantile(value))


def evaluate(name, x):
    rows = np.resize(np.asarray(x, np.float32), (-(-len(x) // LANES), LANES))
    names = ["exp2", "log", "cos", "sin", "complement", "quantile"]
    out = dict(zip(names, np.empty((6, *rows.shape), np.float32), strict=True))
    _apply(rows, *out.values())
    return out[name].ravel()[: len(x)].astype(float)


def floats(low, high, stride):
    """Every `stride`-th float32 from `low` to `high`, both positive and both included."""
    first, last = np.array([low, high], np.float32).view(np.int32)
    return np.append(np.arange(first, last, stride, dtype=np.int32), last).view(np.float32).astype(float)


@pytest.mark.parametrize("sign", [1, -1])
def test_exp2(sign):
    x = sign * np.concatenate([floats(1e-38, 2.0**-4, 1009), floats(2.0**-4, maths.EXP2_LIMIT, 31)])
    assert np.abs(evaluate("exp2", x) / np.exp2(x) - 1).max() < 2.5e-7


def test_exp2_is_exact_at_zero_and_level_beyond_its_limit():
    x = [0, 61, 1e30, np.inf, -61, -1e30, -np.inf]
    assert evaluate("exp2", x).tolist() == [1, *[2.0**60] * 3, *[2.0**-60] * 3]


def test_logarithm():
    u = np.concatenate([floats(2.0**-32, 0.5, 101), floats(0.5, 0.99, 5), floats(0.99, 1, 1)[:-1]])
    assert np.abs(evaluate("log", u) / (-2 * np.log(u)) - 1).max() < 1.5e-6
    assert evaluate("log", [1.0]) == 0


@pytest.mark.parametrize("name", ["cos", "sin"])
def test_cosine_and_sine(name):
    x = np.concatenate([[0.0], floats(2.0**-31, 2.0**-4, 1009), floats(2.0**-4, 1, 23)])
    x = np.concatenate([x, -x])
    assert np.abs(evaluate(name, x) - getattr(np, name)(x * np.pi / 2)).max() < 1e-6


def test_minus_log_complement():
    p = floats(1e-30, 0.5, 1009)
    assert np.abs(evaluate("complement", p) / -np.log1p(-p) - 1).max() < 4e-7


def test_normal_quantile_at_the_uniforms_that_are_drawn():
    k = np.concatenate([np.arange(4096), np.arange(4096, 2**22, 7)])
    u = (np.concatenate([k, 2**23 - 1 - k]) + 0.5) / 2**23
    assert np.abs(evaluate("quantile", u) - ndtri(u)).max() < 3e-5
