"""Rates by age from counts of events, of which some may be zero."""

import numpy as np
from scipy.linalg import solveh_banded

_STEPS = 50
_TOLERANCE = 1e-6
_PRIOR_EVENTS = 0.5  # spread over the ages, so that a row with no event at all keeps positive rates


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
