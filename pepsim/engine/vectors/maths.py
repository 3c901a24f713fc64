"""Polynomial exp, log, sine, cosine and normal quantiles on float32 lanes.

Library calls would take one lane at a time. The coefficients are minimax fits on each function's reduced
range. The stated bounds include float32 rounding.
"""

import math

import numpy as np

from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import Lanes, convert, fma, full, minimum, rint, sqrt, view

EXP2_LIMIT = 60.0
"""Factors are held within 2^±60, far beyond any use, so that rates stay finite and above zero."""

_MANTISSA_BITS = 23
_ROUNDER = 1.5 * 2**_MANTISSA_BITS  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = int(np.float32(math.sqrt(0.5)).view(np.int32))
_MINUS_TWO_LOG_2 = -2 * math.log(2)
_QUANTILE = (
    (9.71973324e-06, 7.47711745e-05), (-0.000254282779, -0.00071060943), (0.00322013999, 0.00310600563),
    (-0.036399186, 0.0884335201), (0.900163629, 2.55756809),
)  # fmt: skip


@step
def at_most(x: Lanes, limit: float) -> Lanes:
    """min(x, limit) for a positive limit. Comparing the bits as integers leaves the multipliers free."""
    return view(minimum(view(x, np.int32), view(full(np.float32(limit)), np.int32)), np.float32)


@step
def at_least(x: Lanes, limit: float) -> Lanes:
    """max(x, limit) for a negative limit, likewise."""
    return view(minimum(view(x, np.uint32), view(full(np.float32(limit)), np.uint32)), np.float32)


@step
def exp2(x: Lanes) -> Lanes:
    """2^x with a relative error below 2.5e-7 for |x| ≤ 60, level beyond, and exactly 1 at 0."""
    x = at_most(at_least(x, -EXP2_LIMIT), EXP2_LIMIT)
    f = x - rint(x)
    p = fma(f, 0.0013264729, 0.00967151264)
    p = fma(f, p, 0.0555073374)
    p = fma(f, p, 0.240222421)
    p = fma(f, p, 0.693146978)
    p = fma(f, p, 1.0)
    return view(view(p, np.int32) + (view(x + _ROUNDER, np.int32) << _MANTISSA_BITS), np.float32)


@step
def minus_two_log(u: Lanes) -> Lanes:
    """−2 ln u with a relative error below 1.5e-6 for 2^−32 ≤ u ≤ 1, and never negative there."""
    bits = view(u, np.int32)
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    f = view(bits - (exponent << _MANTISSA_BITS), np.float32) - 1.0  # u = 2^exponent · (1 + f)
    p = fma(f, -0.237922141, 0.373357108)
    p = fma(f, p, -0.409926588)
    p = fma(f, p, 0.498194882)
    p = fma(f, p, -0.666290178)
    p = fma(f, p, 1.00002226)
    p = fma(f, p, -2.00000195)
    return fma(f, p, convert(exponent, np.float32) * _MINUS_TWO_LOG_2)


@step
def cos_sin(x: Lanes) -> tuple[Lanes, Lanes]:
    """Cosine and sine of x right angles, with absolute errors below 1e-6 for |x| ≤ 1."""
    square = x * x
    cos = fma(square, 0.000858190623, -0.0208106275)
    cos = fma(square, cos, 0.253650745)
    cos = fma(square, cos, -1.23369821)
    cos = fma(square, cos, 0.999999953)
    sin = fma(square, -0.00433309528, 0.0794343446)
    sin = fma(square, sin, -0.64589285)
    sin = fma(square, sin, 1.57079101)
    return cos, x * sin


@step
def minus_log_complement(p: Lanes) -> Lanes:
    """−ln(1 − p) = 2 artanh(p/(2 − p)), with a relative error below 4e-7 for 0 ≤ p ≤ ½."""
    s = p / (2.0 - p)
    square = s * s
    series = fma(square, 2 / 13, 2 / 11)
    for power in (9, 7, 5, 3, 1):
        series = fma(square, series, 2 / power)
    return s * series


@step
def normal_quantile(u: Lanes) -> Lanes:
    """Φ⁻¹(u) with an absolute error below 3e-5 for 2^−24 ≤ u ≤ 1 − 2^−24."""
    t = sqrt(minus_two_log(minimum(4.0 * u * (1.0 - u), 1.0))) - 2.75
    square, p = t * t, full(np.float32(-3.19887522e-06))
    for odd, even in _QUANTILE:  # in pairs, which halves the chain of steps that wait for each other
        p = fma(square, p, fma(t, odd, even))
    return fma(u, 2.0, -1.0) * p
