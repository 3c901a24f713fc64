"""The rates and the decline of mortality at each past year of a history, from what was known by then."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from pepsim.demography import fertility_schedule, standard_mortality
from pepsim.history import CHILDBEARING_AGES, History

DECLINE_YEARS = 20
SHAPE_YEARS = 5
SHORTEST_BASE = 10
"""Past forecasts start once this many years are known."""

MAX_DECLINE = 0.06
_DECLINE_BANDWIDTH = 4.0  # years of age
_LEANING = 0.015**-2  # of an age with few deaths on all ages, from which it differs by about 1.5% a year
_STEPS = 50
_TOLERANCE = 1e-6
_PRIOR_EVENTS = 0.5  # spread over the ages, so that a row with no event at all keeps positive rates


@dataclass(frozen=True)
class StartingRates:
    """By origin, which is a year or period of the history. The last is the jump-off."""

    origins: np.ndarray  # positions in the history's years
    lag: np.ndarray  # how many years each of those lies before the origin: (origin, year)
    fertility: np.ndarray  # births per woman: (origin, childbearing age)
    mortality: np.ndarray  # period rates: (origin, sex, age)
    decline: np.ndarray  # a year: (origin, sex, age)


def recent(lag: np.ndarray, years: int) -> np.ndarray:
    """1 for the last so many years up to each origin, and else 0: (origin, year)."""
    return ((lag >= 0) & (lag < years)).astype(float)


def starting_rates(history: History) -> StartingRates:
    origins = np.arange(SHORTEST_BASE // history.step - 1, len(history.years))
    lag = history.years[origins, None] - history.years

    def graduated(
        events: np.ndarray, exposure: np.ndarray, guide: np.ndarray, roughness: np.ndarray
    ) -> np.ndarray:
        """The last few years give the age pattern, and the last year its level."""
        window = recent(lag, SHAPE_YEARS)
        pattern = smooth_rates(
            np.tensordot(window, events, 1), np.tensordot(window, exposure, 1), guide, roughness
        )
        return smooth_rates(events[origins], exposure[origins], pattern, roughness / 4)

    if history.step > 1:  # split from age groups, and so smooth already
        fertility = np.maximum(history.fertility[origins], 1e-9)
        mortality = (history.deaths / history.exposure)[origins]
    else:
        ages = history.deaths.shape[-1]
        # Infants and the open group stand apart from their neighbours.
        roughness = np.pad(np.full(ages - 3, 0.06), 1, constant_values=1.0)
        mortality = graduated(history.deaths, history.exposure, standard_mortality()[:, :ages], roughness)
        guide = fertility_schedule(1.0, 29.0, CHILDBEARING_AGES)
        fertility = graduated(history.births, history.mothers, guide, np.full(len(guide) - 1, 0.2))
    return StartingRates(origins, lag, fertility, mortality, _decline(history, origins, lag))


def _decline(history: History, origins: np.ndarray, lag: np.ndarray) -> np.ndarray:
    """The slope of a Poisson regression of deaths on time, with a level for each age: (origin, sex, age).

    Neighbouring ages share their evidence, each in proportion to its deaths, so years without any do no harm.
    """
    age, window = np.arange(history.deaths.shape[-1]), recent(lag, DECLINE_YEARS)
    kernel = np.exp(-0.5 * ((age[:, None] - age) / _DECLINE_BANDWIDTH) ** 2)
    kernel[0, 1:] = kernel[1:, 0] = 0.0  # infants die of other causes than children do
    deaths, lagged = (np.tensordot(weights, history.deaths, axes=1) for weights in (window, window * lag))
    rows = origins[:, None] - np.arange(int(window.sum(axis=1).max()))
    exposure = history.exposure[np.maximum(rows, 0)] * (rows >= 0)[..., None, None] + 1e-9
    back = history.step * np.arange(rows.shape[1])[:, None, None]
    decline = np.zeros_like(deaths)
    for _ in range(3):  # Newton's steps
        weights = exposure * np.exp(decline[:, None] * back)
        weights /= weights.sum(axis=1, keepdims=True)
        mean = (weights * back).sum(axis=1)
        information = deaths * ((weights * back**2).sum(axis=1) - mean**2)
        evidence = lagged - deaths * mean + information * decline
        overall = evidence.sum(axis=-1, keepdims=True) / (information.sum(axis=-1, keepdims=True) + 1e-9)
        decline = (evidence @ kernel + overall * _LEANING) / (information @ kernel + _LEANING)
        decline = np.clip(decline, -MAX_DECLINE, MAX_DECLINE)
    return np.maximum(decline, 0.0)  # rises have been crises that passed, and are not carried on for decades


def smooth_rates(
    events: np.ndarray, exposure: np.ndarray, guide: np.ndarray, roughness: np.ndarray
) -> np.ndarray:
    """The rates of (…, age) that follow the counts where those are large, and `guide` where they are small.

    The counts are Poisson, and log(rate / guide) is a random walk over age whose steps have the standard
    deviations `roughness`, (age − 1,). This is its posterior mode: Whittaker's graduation by likelihood. It
    keeps each row's total of events.
    """
    expected = np.broadcast_to(exposure * guide + 1e-9, events.shape)
    events = events + _PRIOR_EVENTS * (events.sum(axis=-1, keepdims=True) == 0) / events.shape[-1]
    shape = events.shape
    # The rows are laid end to end, with no tie between one row's last age and the next row's first.
    tie = np.broadcast_to(np.append(roughness**-2.0, 0.0), shape).ravel()
    level = events.sum(axis=-1, keepdims=True) / expected.sum(axis=-1, keepdims=True)
    log_ratio = np.broadcast_to(np.log(level), shape).ravel()
    for _ in range(_STEPS):
        fitted = expected.ravel() * np.exp(log_ratio)
        pull = tie * np.diff(log_ratio, append=0.0)
        gradient = events.ravel() - fitted + pull - np.roll(pull, 1)
        step = solveh_banded(np.stack([fitted + tie + np.roll(tie, 1), -tie]), gradient, lower=True)
        log_ratio = log_ratio + np.clip(step, -1.0, 1.0)
        if np.abs(step).max() < _TOLERANCE:
            break
    return guide * np.exp(log_ratio.reshape(shape))
