"""From any number of members to a bounded number of survival curves, and of lives to draw.

Expected payments are linear in the members' survival, so those of one sex, age and factor share a curve.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pepsim.analysis.valuation.members import Members

DRAWN_IN_FULL = 5000
"""With chance, a scheme of up to so many members has every lifetime drawn."""

_STAND_INS = 1000
_TOLERANCE = 1e-6  # of a probability of survival that is interpolated between factors


class Curves(NamedTuple):
    """Survival curves, each of which starts from a sex and an age, and has a factor on its death rates."""

    sex: np.ndarray
    age: np.ndarray
    factor: np.ndarray


class Expected(NamedTuple):
    """Payments in proportion to survival."""

    curves: Curves
    amounts: np.ndarray  # (term, curve), which are due if alive; later terms are as the last


class Drawn(NamedTuple):
    """Payments to single lives, until each one's own death."""

    curves: Curves
    curve: np.ndarray  # of each life
    amounts: np.ndarray  # (term, life)


def expected(members: Members) -> Expected:
    """A cohort with many factors gets a few curves, between which its members' survival is interpolated."""
    terms, curves, amounts = int(members.delay.max()) + 1, [], []
    for cohort in _cohorts(members):
        nodes, weights = _nodes(cohort.factor)
        curves += [(cohort.sex[0], cohort.age[0], node) for node in nodes]
        amounts += [np.bincount(cohort.delay, cohort.amount * cohort.number * one, terms) for one in weights]
    return Expected(Curves(*map(np.array, zip(*curves, strict=True))), np.stack(amounts, -1).cumsum(axis=0))


def with_chance(members: Members) -> list[Expected | Drawn]:
    """The parts whose payments add up to those of members who each die at a time of their own.

    In a large scheme, stand-ins carry the chance. What they are expected to get is taken off again, so the
    mean stays as it is.
    """
    members = members.take(np.lexsort(members[::-1]))  # so that the rows' order changes no draw
    if members.number.sum() <= DRAWN_IN_FULL:
        return [_drawn(members.take(np.repeat(np.arange(len(members.age)), members.number.astype(int))))]
    lives = _stand_ins(members)
    taken_off = lives._replace(number=np.full(len(lives.age), -1.0))
    return [_drawn(lives), expected(Members(*map(np.concatenate, zip(members, taken_off, strict=True))))]


def _cohorts(members: Members) -> Iterator[Members]:
    """Those of each sex and age, in their order."""
    keys = (2 * members.age + members.sex).astype(np.uint8)
    order = np.argsort(keys, kind="stable")
    return map(members.take, np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))


def _nodes(factors: np.ndarray) -> tuple[np.ndarray, Iterator[np.ndarray]]:
    """The factors that get a curve, and for each of them the members' weights on it.

    Survival is near exp(−H eᵘ) in u = log factor. That is bounded while |Im u| < π/2, which gives the rate
    at which a polynomial through Chebyshev's points converges.
    """
    distinct, logs = np.unique(factors), np.log(factors)
    middle, half = (logs.max() + logs.min()) / 2, np.ptp(logs) / 2
    count = max(math.ceil(-math.log(_TOLERANCE) / math.asinh(math.pi / 2 / half)), 2) if half else 1
    if len(distinct) <= count or not half:
        return distinct, (factors == one for one in distinct)
    nodes = middle + half * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    lagrange = (
        math.prod(((logs - other) / (node - other) for other in nodes if other != node), start=np.ones(1))
        for node in nodes
    )
    return np.exp(nodes), lagrange


def _stand_ins(members: Members) -> Members:
    """The largest pensions as they are. For the others, one life of √Σa² has the covariances of many of a."""
    squares, share = members.amount**2, (members.amount**2 * members.number).sum() / _STAND_INS
    for _ in range(50):  # the share of Σa² that a stand-in carries, once the large pensions are taken out
        large = squares > share
        share = min(
            share, (squares * members.number)[~large].sum() / max(_STAND_INS - members.number[large].sum(), 1)
        )
        if (squares > share).sum() == large.sum():
            break
    parts = [members.take(np.repeat(np.flatnonzero(large), members.number[large].astype(int)))]
    for cohort in _cohorts(members.take(np.flatnonzero(~large))):
        running = np.cumsum(cohort.amount**2 * cohort.number)
        count = int(min(math.ceil(running[-1] / share), cohort.number.sum()))
        picked = cohort.take(np.searchsorted(running, (np.arange(count) + 0.5) * running[-1] / count))
        parts.append(picked._replace(amount=np.full(count, math.sqrt(running[-1] / count))))
    return Members(*map(np.concatenate, zip(*parts, strict=True)))


def _drawn(lives: Members) -> Drawn:
    distinct, curve = np.unique(np.stack([lives.sex, lives.age, lives.factor]), axis=1, return_inverse=True)
    curves = Curves(distinct[0].astype(int), distinct[1].astype(int), distinct[2])
    return Drawn(curves, curve, lives.amount * (np.arange(lives.delay.max() + 1)[:, None] >= lives.delay))
