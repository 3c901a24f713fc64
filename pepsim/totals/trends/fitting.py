"""Least squares on the levels, with prediction intervals by the delta method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from pepsim.errors import InputError
from pepsim.totals.trends.curves import CURVES, Landmarks, Scale

MODELS = (*CURVES, "naive")
_ROUNDING = 1e-12  # no scaled residual is taken to be smaller, so that an exact fit has finite t-values


class FitError(InputError):
    """One model cannot be fitted to these data, though another may."""


@dataclass(frozen=True)
class Fit:
    equation: str
    estimates: dict[str, float]
    standard_errors: dict[str, float]
    unidentified: tuple[str, ...]
    landmarks: Landmarks
    r_squared: float
    predict: Callable[[np.ndarray, float], np.ndarray]
    """From years and the interval's level to the point, lower and upper values: (3, year)."""


def fit(model: str, years: np.ndarray, totals: np.ndarray) -> Fit:
    needed = len(CURVES[model].parameters) + 1 if model in CURVES else 3
    if len(years) < needed:
        raise FitError(
            f"too few points for the {model} model, which needs at least {needed} years and has "
            f"{len(years)}. Add years, or choose a simpler model."
        )
    with np.errstate(all="ignore"):
        return _curve(model, years, totals) if model in CURVES else _naive(years, totals)


def _curve(model: str, years: np.ndarray, totals: np.ndarray) -> Fit:
    curve, scale = CURVES[model], Scale(int(years[0]), int(years[-1] - years[0]), float(totals.max()))
    s, y = scale.time(years), totals / scale.size

    def slopes(theta: np.ndarray, s: np.ndarray) -> np.ndarray:
        return _jacobian(lambda theta: curve.value(theta, s), theta)

    solutions = [
        least_squares(
            lambda theta: curve.value(theta, s) - y,
            start,
            jac=lambda theta: slopes(theta, s),
            method="lm",
            x_scale="jac",
            **dict.fromkeys(("ftol", "xtol", "gtol"), 1e-13),
        )
        for start in curve.starts(s, y)
        if np.isfinite(slopes(start, s)).all()
    ]
    if not (solutions := [found for found in solutions if found.success and np.isfinite(found.jac).all()]):
        raise _no_convergence(model, "its parameters do not settle")
    solution = min(solutions, key=lambda found: max(found.cost, _ROUNDING**2))
    theta, freedom = solution.x, len(y) - len(solution.x)
    if np.ptp(y) > 0 and curve.runs_away(theta):
        raise _no_convergence(model, "growth does not level off, so there is no finite saturation level")

    variance = max(float(solution.fun @ solution.fun) / freedom, _ROUNDING**2)
    norms = np.maximum(np.linalg.norm(solution.jac, axis=0), 1e-300)
    root = np.sqrt(variance) * np.linalg.pinv(solution.jac / norms) / norms[:, None]  # of θ's covariance

    def predict(years: np.ndarray, level: float) -> np.ndarray:
        with np.errstate(all="ignore"):
            point = curve.value(theta, scale.time(years))
            spread = np.sqrt(variance + ((slopes(theta, scale.time(years)) @ root) ** 2).sum(axis=1))
            return scale.size * _interval(point, spread, freedom, level)

    estimates = dict(zip(curve.parameters, curve.published(theta, scale), strict=True))
    spread = np.linalg.norm(_jacobian(lambda theta: curve.published(theta, scale), theta) @ root, axis=1)
    errors = dict(zip(curve.parameters, spread, strict=True))
    critical = stdtrit(freedom, 0.975)
    return Fit(
        curve.equation(theta, scale),
        estimates,
        errors,
        tuple(name for name in curve.essential if not abs(estimates[name]) > critical * errors[name]),
        curve.landmarks(theta, scale),
        1 - float(solution.fun @ solution.fun) / (len(y) * y.var()) if np.ptp(y) > 0 else np.nan,
        predict,
    )


def _naive(years: np.ndarray, totals: np.ndarray) -> Fit:
    """The last period's growth rate goes on. The interval takes that rate for a Brownian motion.

    The mean rates of two adjoining periods, of g and h years, then differ with variance σ² (g + h)/3.
    """
    gaps = np.diff(years)
    rates = np.diff(np.log(totals)) / gaps
    variance = np.mean(np.diff(rates) ** 2 / (gaps[1:] + gaps[:-1]))  # σ²/3

    def predict(later: np.ndarray, level: float) -> np.ndarray:
        ahead = np.where(later >= years[-1], later - years[-1], np.nan)
        spread = ahead * np.sqrt(variance * (ahead + gaps[-1]))
        with np.errstate(over="ignore"):
            return totals[-1] * np.exp(_interval(rates[-1] * ahead, spread, len(years) - 2, level))

    estimates = {"P0": float(totals[-1]), "k": float(rates[-1])}
    equation = f"P0 exp(k t), t = year - {years[-1]}"
    return Fit(equation, estimates, dict.fromkeys(estimates, np.nan), (), Landmarks(), np.nan, predict)


def _interval(point: np.ndarray, spread: np.ndarray, freedom: int, level: float) -> np.ndarray:
    return point + np.array([[0], [-1], [1]]) * stdtrit(freedom, (1 + level) / 2) * spread


def _jacobian(function: Callable[[np.ndarray], np.ndarray], theta: np.ndarray) -> np.ndarray:
    """Central differences: (output, parameter)."""
    steps = np.diag(1e-6 * np.maximum(np.abs(theta), 1e-3))
    return np.column_stack([(function(theta + d) - function(theta - d)) / (2 * d.max()) for d in steps])


def _no_convergence(model: str, cause: str) -> FitError:
    return FitError(f"the {model} fit does not converge: {cause}. Choose another model, or other years.")
