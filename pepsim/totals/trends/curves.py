"""The trend curves.

A curve is fitted in a form of its own choosing, to totals divided by their largest and to a time `s` that
runs from −1 in the first year to 0 in the last. So neither the unit nor the calendar affects the fit.
`published` turns those fitted values into the parameters of the usual equation.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval
from scipy.special import exprel

_RATES = np.concatenate([-np.geomspace(12, 0.1, 12), np.geomspace(0.1, 40, 24)])  # tried as starting values


class Scale(NamedTuple):
    first_year: int
    span: int  # years from the first to the last
    size: float  # the largest total

    def time(self, years: np.ndarray) -> np.ndarray:
        return (years - self.first_year) / self.span - 1


class Landmarks(NamedTuple):
    saturation: float = np.nan  # the level that is approached in the long run
    inflection_year: float = np.nan


class Curve(ABC):
    parameters: tuple[str, ...]
    essential: tuple[str, ...]  # those without which a simpler curve would do

    @abstractmethod
    def value(self, theta: np.ndarray, s: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def starts(self, s: np.ndarray, y: np.ndarray) -> list[np.ndarray]: ...

    @abstractmethod
    def published(self, theta: np.ndarray, scale: Scale) -> np.ndarray: ...

    @abstractmethod
    def equation(self, theta: np.ndarray, scale: Scale) -> str: ...

    def landmarks(self, theta: np.ndarray, scale: Scale) -> Landmarks:
        return Landmarks()

    def runs_away(self, theta: np.ndarray) -> bool:
        """Whether the best fit lies beyond the usual equation's reach, with a parameter at infinity."""
        return False


@dataclass(frozen=True)
class Polynomial(Curve):
    """Time is counted from the middle of the series."""

    degree: int

    @property
    def parameters(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple("abcd"[: self.degree + 1])

    @property
    def essential(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.parameters[-1:]

    def value(self, theta: np.ndarray, s: np.ndarray) -> np.ndarray:
        return polyval(s + 0.5, theta)

    def starts(self, s: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        return [polyfit(s + 0.5, y, self.degree)]

    def published(self, theta: np.ndarray, scale: Scale) -> np.ndarray:
        return scale.size * theta / float(scale.span) ** np.arange(len(theta))

    def equation(self, theta: np.ndarray, scale: Scale) -> str:
        terms = " + ".join(("a", "b t", "c t^2", "d t^3")[: self.degree + 1])
        return f"{terms}, t = year - {scale.first_year + scale.span / 2:g}"

    def landmarks(self, theta: np.ndarray, scale: Scale) -> Landmarks:
        if self.degree < 3 or abs(theta[3]) < 1e-9:
            return Landmarks()
        return Landmarks(inflection_year=scale.first_year + scale.span * (0.5 - theta[2] / (3 * theta[3])))


class Exponential(Curve):
    parameters, essential = ("P0", "k"), ("k",)

    def value(self, theta: np.ndarray, s: np.ndarray) -> np.ndarray:
        return np.exp(theta[0] + theta[1] * s)

    def starts(self, s: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        return [polyfit(s, np.log(y), 1, w=y)]

    def published(self, theta: np.ndarray, scale: Scale) -> np.ndarray:
        return np.array([scale.size * np.exp(theta[0] - theta[1]), theta[1] / scale.span])

    def equation(self, theta: np.ndarray, scale: Scale) -> str:
        return f"P0 exp(k t), t = year - {scale.first_year}"


class _Saturating(Curve):
    """A curve whose transform is α + β (1 − exp(−ks))/k.

    Unlike the usual equations, this form stays smooth where the saturation level passes through infinity,
    so the flat valley that a young series has in that level does not stall the fit.
    """

    @abstractmethod
    def _transformed(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The transform, and the weights that make its errors those of the levels."""

    @abstractmethod
    def _exponential(self, level: float, rate: float) -> np.ndarray:
        """The values with which the curve is exp(level + rate · s)."""

    @staticmethod
    def _line(theta: np.ndarray, s: np.ndarray) -> np.ndarray:
        return theta[0] + theta[1] * s * exprel(-theta[2] * s)

    def starts(self, s: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
        transform, weights = self._transformed(y)
        candidates = []
        for k in _RATES:
            design = np.column_stack([np.ones_like(s), s * exprel(-k * s)]) * weights[:, None]
            norms = np.linalg.norm(design, axis=0)
            candidates.append(np.append(np.linalg.lstsq(design / norms, transform * weights)[0] / norms, k))
        misfits = [np.nan_to_num(((self.value(theta, s) - y) ** 2).sum(), nan=np.inf) for theta in candidates]
        # A very uneven series misleads the transform, so the fit also starts from the nearest exponential.
        return [candidates[np.argmin(misfits)], self._exponential(*Exponential().starts(s, y)[0])]


class Gompertz(_Saturating):
    parameters, essential = ("C", "k", "m"), ("C", "k")

    def _transformed(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.log(y), y

    def _exponential(self, level: float, rate: float) -> np.ndarray:
        return np.array([level, rate, 0.0])

    def value(self, theta: np.ndarray, s: np.ndarray) -> np.ndarray:
        return np.exp(self._line(theta, s))

    def published(self, theta: np.ndarray, scale: Scale) -> np.ndarray:
        alpha, beta, k = theta
        middle = scale.span * (1 + np.log(abs(beta / k)) / k)
        return np.array([scale.size * np.exp(alpha + beta / k), k / scale.span, middle])

    def equation(self, theta: np.ndarray, scale: Scale) -> str:
        sign = "-" if theta[1] * theta[2] > 0 else ""  # a population that falls towards C is above it
        return f"C exp({sign}exp(-k (t - m))), t = year - {scale.first_year}"

    def landmarks(self, theta: np.ndarray, scale: Scale) -> Landmarks:
        level, k, middle = self.published(theta, scale)
        return Landmarks(
            level if k > 0 else np.nan, scale.first_year + middle if theta[1] * k > 0 else np.nan
        )

    def runs_away(self, theta: np.ndarray) -> bool:
        return bool(theta[1] > 0 >= theta[2] or abs(theta[1]) > 600 * abs(theta[2]))


class Logistic(_Saturating):
    parameters, essential = ("S", "b", "k"), ("S", "k")

    def _transformed(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return 1 / y, y**2

    def _exponential(self, level: float, rate: float) -> np.ndarray:
        return np.array([np.exp(-level), -rate * np.exp(-level), rate])

    def value(self, theta: np.ndarray, s: np.ndarray) -> np.ndarray:
        return 1 / self._line(theta, s)

    def published(self, theta: np.ndarray, scale: Scale) -> np.ndarray:
        alpha, beta, k = theta
        return np.array(
            [scale.size / (alpha + beta / k), -beta * np.exp(k) / (alpha * k + beta), k / scale.span]
        )

    def equation(self, theta: np.ndarray, scale: Scale) -> str:
        return f"S / (1 + b exp(-k t)), t = year - {scale.first_year}"

    def landmarks(self, theta: np.ndarray, scale: Scale) -> Landmarks:
        level, b, k = self.published(theta, scale)
        return Landmarks(level if k > 0 else np.nan, scale.first_year + np.log(b) / k if b > 0 else np.nan)

    def runs_away(self, theta: np.ndarray) -> bool:
        alpha, beta, k = theta
        return bool(beta < 0 and (k <= 0 or alpha + beta / k < 1e-8))


CURVES: dict[str, Curve] = {
    "gompertz": Gompertz(),
    "logistic": Logistic(),
    "exponential": Exponential(),
    "quadratic": Polynomial(2),
    "cubic": Polynomial(3),
    "linear": Polynomial(1),
}
