"""Whole persons: binomial and Poisson counts, and rounding at random, for 16 paths.

Each count is a quantile of its distribution at one uniform, so a path's draws do not depend on its rates.
"""

import math
from typing import NamedTuple

import numpy as np

from pepsim.engine.regions import Forecast, as_regions
from pepsim.engine.streams import STATE_WORDS, draw_uniforms, keys_of, seed_paths
from pepsim.engine.vectors.blocks import allocate
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import (
    Lanes,
    any_lane,
    floor,
    fma,
    full,
    load,
    maximum,
    minimum,
    sqrt,
    store,
    where,
)
from pepsim.engine.vectors.maths import exp2, minus_log_complement, normal_quantile

EXACT_BELOW = 10.0
"""From this expected count on, a quantile comes from its Cornish–Fisher expansion."""

_NEGLIGIBLE = 1e-8  # a term of the far tail, where rounding has left the sum just short of the uniform
_TERMS_AT_ONCE = 4  # the processor cannot foresee where a search ends, so that is seldom asked
_MINUS_LOG2_E = -1 / math.log(2)


class Chance(NamedTuple):
    key: np.ndarray  # (region, word)
    generator: np.ndarray  # (region, word, lane)
    uniforms: np.ndarray  # (draw, lane)


def pack(forecast: Forecast, seed: int) -> Chance | None:
    regions = as_regions(forecast)
    if not regions.members[0].chance:
        return None
    return Chance(
        keys_of(forecast, seed, "chance", len(regions.names)),
        allocate((len(regions.names), STATE_WORDS), np.uint64),
        allocate((2 * regions.open_age + 2,), np.float32),
    )


@step
def begin(chance: Chance, first_path: int) -> None:
    for region in range(len(chance.key)):
        seed_paths(chance.generator[region], chance.key[region], first_path)


@step
def draw(chance: Chance, region: int, count: int) -> None:
    """Put a region's next uniforms into the first rows of `chance.uniforms`."""
    draw_uniforms(chance.generator[region], chance.uniforms[: count + count % 2])


@step
def round_along_ages(chance: Chance, region: int, persons: np.ndarray, first: int, end: int) -> None:
    """Round (sex, age) systematically: no cell has a bias, and their sum moves by less than one."""
    draw(chance, region, 1)
    carried = load(chance.uniforms, 0)
    for sex in range(2):
        for age in range(first, end):
            whole, carried = rounded(load(persons, (sex, age)), carried)
            store(persons, (sex, age), whole)


@step
def rounded(persons: Lanes, carried: Lanes) -> tuple[Lanes, Lanes]:
    """The whole persons that a number and a carried fraction make, and the fraction that is left."""
    whole = floor(persons)
    carried += persons - whole
    one_more = floor(carried)
    return whole + one_more, carried - one_more


@step
def binomial(u: Lanes, n: Lanes, probability: Lanes) -> Lanes:
    """The quantile u of the successes in n trials."""
    flipped = probability > 0.5
    p, u = where(flipped, 1.0 - probability, probability), where(flipped, 1.0 - u, u)
    mean, count = n * p, full(np.float32(0))
    if any_lane(mean < EXACT_BELOW):
        count = _searched(u, mean, n * minus_log_complement(p), n, 1.0, p / (1.0 - p))
    if any_lane(mean >= EXACT_BELOW):
        count = where(mean < EXACT_BELOW, count, _expanded(u, mean, p))
    count = minimum(count, n)
    return where(flipped, n - count, count)


@step
def poisson(u: Lanes, mean: Lanes) -> Lanes:
    """The quantile u, as the binomial's limit."""
    count = zero = full(np.float32(0))
    if any_lane(mean < EXACT_BELOW):
        count = _searched(u, mean, mean, zero + 1.0, 0.0, mean)
    if any_lane(mean >= EXACT_BELOW):
        count = where(mean < EXACT_BELOW, count, _expanded(u, mean, zero))
    return count


@step
def _searched(u: Lanes, mean: Lanes, hazard: Lanes, trials: Lanes, used: float, odds: Lanes) -> Lanes:
    """Add up P(0) = exp(−hazard) and P(k + 1) = P(k) · odds · (trials − used · k)/(k + 1), until u."""
    term = exp2(hazard * _MINUS_LOG2_E)
    left = where(mean < EXACT_BELOW, u - term, -1.0)
    count, k = full(np.float32(0)), np.float32(0)
    while True:
        for _ in range(_TERMS_AT_ONCE):
            count += where(left > 0.0, full(np.float32(1)), 0.0)
            k += np.float32(1)
            term *= trials * odds * (np.float32(1) / k)
            trials -= used
            left -= where(term > _NEGLIGIBLE, term, 1.0)
        if not any_lane(left > 0.0):
            break
    return count


@step
def _expanded(u: Lanes, mean: Lanes, p: Lanes) -> Lanes:
    """The Cornish–Fisher expansion to the order 1/σ, with the corrections for whole numbers."""
    z, pq, sigma = normal_quantile(u), p * (1.0 - p), sqrt(mean * (1.0 - p))
    skewness = fma(fma(p, -2.0, 1.0), z * z, fma(p, 2.0, 2.0)) * (1 / 6)
    kurtosis = z * (fma(pq, 14.0, -2.0) - fma(pq, 2.0, 1.0) * z * z) / (72.0 * sigma)
    whole = floor(mean)  # set apart, so that large counts keep their fractions
    return maximum(whole + floor(mean - whole + fma(sigma, z, skewness + kurtosis)), 0.0)
