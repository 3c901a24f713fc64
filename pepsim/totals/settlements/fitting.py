"""Fitting the sigmoids: each alone, and then all four together against the integrated equation.

Twenty noisy years seldom fix a sigmoid's limit, and a free limit carries the latest boom on for ever. So
each parameter has a weak normal prior. The data are weighted by their own noise, and the priors' pull
vanishes with it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from pepsim.errors import InputError
from pepsim.totals.settlements.equation import at_both_ends, integrate, sigmoid
from pepsim.totals.settlements.events import Effects
from pepsim.totals.settlements.records import IS_RATE

_LIMIT_SPREAD = 0.5  # of the series' standard deviation
_USUAL_STEEPNESS = 4.0
_USUAL_YEARS = 20
_MOST_EVALUATIONS = 2000
_LEAST_NOISE = 1e-6  # of a series' level


class Prior(NamedTuple):
    """On the fitted values √a, √b, ln c and ln d, which keep the parameters positive."""

    mean: np.ndarray  # of a, b, ln c and ln d
    spread: np.ndarray

    def residuals(self, fitted: np.ndarray) -> np.ndarray:
        return (np.where([True, True, False, False], fitted**2, fitted) - self.mean) / self.spread


class Curve(NamedTuple):
    fitted: np.ndarray
    prior: Prior
    noise: float  # the standard deviation of the series around the curve


class GroupFit(NamedTuple):
    parameters: np.ndarray  # (flow, parameter)
    standard_errors: np.ndarray
    open_limits: np.ndarray  # (flow,): whether b rests on its prior more than on the data
    first_population: float
    births: np.ndarray  # (year,)


def parameters_of(fitted: np.ndarray) -> np.ndarray:
    return np.concatenate([fitted[..., :2] ** 2, np.exp(np.clip(fitted[..., 2:], -20, 20))], axis=-1)


def fit_curve(values: np.ndarray, late: np.ndarray | float) -> Curve:
    """One sigmoid for yearly `values`, NaN where unknown.

    A year's value is a mean of the curve at the year's two ends, in which the later has the weight `late`.
    """
    t = np.arange(1.0, len(values) + 2)
    known = np.isfinite(values)
    y = values[known]
    least = _LEAST_NOISE * max(np.abs(y).mean(), 1e-6)
    ends = np.maximum([y[:3].mean(), y[-3:].mean()], least)
    spread = max(_LIMIT_SPREAD * y.std(), least)
    prior = Prior(np.append(ends, np.log([_USUAL_STEEPNESS, t.mean()])), np.array([3 * spread, spread, 1, 1]))

    def errors(fitted: np.ndarray) -> np.ndarray:
        curve = sigmoid(parameters_of(fitted), t)
        return ((1 - late) * curve[..., :-1] + late * curve[..., 1:])[..., known] - y

    def residuals(fitted: np.ndarray) -> np.ndarray:
        return np.hstack([errors(fitted) / noise, prior.residuals(fitted)])

    shapes = np.meshgrid(np.log([1.5, 3, 6, 12, 24]), np.log(np.linspace(t[1], t[-1], 12)))
    grid = np.column_stack([np.tile(np.sqrt(ends), (shapes[0].size, 1)), *(part.ravel() for part in shapes)])
    fitted = grid[(errors(grid) ** 2).sum(axis=-1).argmin()]
    noise = max(np.sqrt(np.mean(np.diff(y, 2) ** 2) / 6), least)
    for _ in range(2):  # the second time with the noise that the first fit leaves
        fitted = _solved(residuals, fitted).x
        noise = max(np.sqrt((errors(fitted) ** 2).sum() / max(len(y) - 4, 1)), least)
    return Curve(fitted, prior, noise)


def fit_group(
    population: np.ndarray,
    flows: np.ndarray,
    trusted: np.ndarray,
    effects: Effects,
    entering: np.ndarray,
    youngest: bool,
) -> GroupFit:
    """The 16 parameters of one age group, and its first population.

    `population` is (year + 1,), and `flows` and `trusted` (year, flow). `entering` is the yearly net number
    who age into the group, or are born into it to other groups.
    """
    t = np.arange(1.0, len(population) + 1)
    opening, closing = np.maximum(population[:-1] + effects.jump, 0.5), np.maximum(population[1:], 0.5)
    exposure = np.where(IS_RATE, (opening + closing)[:, None] / 2, 1.0)
    unit = exposure * np.maximum(effects.factor, 1e-9)  # persons for each unit of the curve
    values = np.where(trusted, (flows - effects.once - effects.shift * exposure) / unit, np.nan)
    weights = np.where(IS_RATE, (closing / (opening + closing))[:, None], 0.5)
    curves = list(map(fit_curve, values.T, weights.T))

    prior = Prior(*np.stack([curve.prior for curve in curves], axis=1))
    noise = unit * [curve.noise for curve in curves]
    # The population's misfit accumulates, and in a long series would outweigh that of the flows.
    population_noise = np.linalg.norm(noise.mean(axis=0)) * max(len(flows) / _USUAL_YEARS, 1)
    population_noise += _LEAST_NOISE * population.mean()
    each_trial = Effects(*(values[:, None] for values in effects))

    def model(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        levels = np.moveaxis(sigmoid(parameters_of(x[:, 1:].reshape(-1, 4, 4)), t), -1, 0)
        return integrate(x[:, 0], *at_both_ends(levels, each_trial), each_trial, entering[:, None], youngest)

    def residuals(x: np.ndarray) -> np.ndarray:
        stocks, yearly = model(x)
        return np.hstack(
            [
                (stocks.T - population) / population_noise,
                ((np.moveaxis(yearly, 1, 0) - flows) / noise)[:, trusted],
                prior.residuals(x[:, 1:].reshape(-1, 4, 4)).reshape(len(x), -1),
            ]
        )

    solution = _solved(residuals, np.append(population[0], [curve.fitted for curve in curves]))
    fitted = solution.x[1:].reshape(4, 4)
    norms = np.maximum(np.linalg.norm(solution.jac, axis=0), 1e-300)
    spread = (np.linalg.norm(np.linalg.pinv(solution.jac / norms), axis=1) / norms)[1:].reshape(4, 4)
    parameters = parameters_of(fitted)
    errors = spread * np.hstack([2 * np.abs(fitted[:, :2]), parameters[:, 2:]])
    varies = np.nanstd(values, axis=0) > 2 * np.array([curve.noise for curve in curves])
    open_limits = varies & (errors[:, 1] > prior.spread[:, 1] / np.sqrt(2))
    return GroupFit(
        parameters, errors, open_limits, max(solution.x[0], 0.0), model(solution.x[None])[1][:, 0, 0]
    )


def _solved(residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> OptimizeResult:
    """Levenberg–Marquardt. `residuals` takes many trials at once, so a Jacobian costs one call."""

    def jacobian(x: np.ndarray) -> np.ndarray:
        steps = 1e-7 * np.maximum(np.abs(x), 1e-3)
        found = residuals(np.vstack([x, x + np.diag(steps)]))
        return (found[1:] - found[0]).T / steps

    with np.errstate(all="ignore"):
        if np.isfinite(jacobian(start)).all():
            solution = least_squares(
                lambda x: residuals(x[None])[0],
                start,
                jacobian,
                method="lm",
                x_scale="jac",
                ftol=1e-6,
                max_nfev=_MOST_EVALUATIONS,
            )
            if solution.success and np.isfinite(solution.jac).all():
                return solution
    raise InputError(
        "the fit does not converge. List sudden changes as events, or fit fewer years with a window."
    )
