"""dN/dt = N (ν_B − ν_D) + w_I − w_O, with a sigmoid for each of the four, by the trapezoidal rule.

Time t is in years, from 0 a year before the first year starts. A step is a calendar year, and its flows are
the trapezoids that the step adds up, so the population's change is exactly their balance.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from pepsim.totals.settlements.events import Effects
from pepsim.totals.settlements.records import IS_RATE, SIGNS

PARAMETERS = ("a", "b", "c", "d")


class Path(NamedTuple):
    population: np.ndarray  # (year + 1, group)
    flows: np.ndarray  # (year, group, flow)
    transfers: np.ndarray  # (year, group): those who age into the group, less those who age out of it


def sigmoid(parameters: np.ndarray, t: np.ndarray) -> np.ndarray:
    """(a + b (t/d)^c) / (1 + (t/d)^c) as (…, t), from parameters of (…, 4)."""
    a, b, c, d = np.moveaxis(parameters[..., None], -2, 0)
    return a + (b - a) * expit(c * np.log(t / d))


def at_both_ends(curves: np.ndarray, effects: Effects) -> tuple[np.ndarray, np.ndarray]:
    """The curves at the start and the end of each year, with the events' lasting changes.

    `curves` is (year + 1, …, flow), and the effects broadcast against it.
    """
    start, end = (
        np.maximum(ends * effects.factor + effects.shift, 0.0) for ends in (curves[:-1], curves[1:])
    )
    return start, end


def yearly_flows(start: np.ndarray, end: np.ndarray, opening: np.ndarray, closing: np.ndarray) -> np.ndarray:
    """The trapezoids of (…, flow), from the curves and the population at both ends of a year."""
    return np.where(IS_RATE, start * opening[..., None] + end * closing[..., None], start + end) / 2


def step(
    opening: np.ndarray, start: np.ndarray, end: np.ndarray, once: np.ndarray, transfers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One year of all groups: the closing population, (group,), and the flows, (group, flow).

    Every group's births enter the first. No more people die or leave than there are.
    """
    fixed = yearly_flows(start, end, opening, np.zeros_like(opening)) + once
    known = opening + transfers + fixed[:, 1:] @ SIGNS[1:]
    closing = np.maximum(known, 0.0) / (1 + end[:, 1] / 2)
    born = fixed[:, 0].sum() + end[1:, 0] @ closing[1:] / 2
    closing[0] = max(known[0] + born, 0.0) / (1 + (end[0, 1] - end[0, 0]) / 2)

    flows = np.maximum(yearly_flows(start, end, opening, closing) + once, 0.0)
    present = opening + transfers + flows[:, 2]
    present[0] += flows[:, 0].sum()
    flows[:, 1] = np.clip(present, 0.0, flows[:, 1])
    flows[:, 3] = np.clip(present - flows[:, 1], 0.0, flows[:, 3])
    return present - flows[:, 1] - flows[:, 3], flows


def integrate(
    first: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    effects: Effects,
    entering: np.ndarray,
    youngest: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """`step` without its floors, over all years of one group, for many trial parameters at once.

    `first` is (trial,), the curves (year, trial, flow), the effects and `entering` (year, 1, …). Returns the
    population, (year + 1, trial), and the flows.
    """
    signs = SIGNS * [youngest, 1, 1, 1]
    rising, closing = 1 + start @ (signs * IS_RATE) / 2, 1 - end @ (signs * IS_RATE) / 2
    added = (start + end) @ (signs * ~IS_RATE) / 2 + effects.once @ signs + entering + rising * effects.jump
    growth = np.cumprod(rising / closing, axis=0)
    population = np.vstack([first, growth * (first + np.cumsum(added / closing / growth, axis=0))])
    return population, yearly_flows(start, end, population[:-1] + effects.jump, population[1:]) + effects.once
