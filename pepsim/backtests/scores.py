"""How well a sample of paths foretold an outcome."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pepsim.arguments import whole
from pepsim.errors import InputError, suggestion

LEVELS = (80, 95)
GROUPINGS = ("country", "launch", "horizon")


def crps(ordered: np.ndarray, outcome: float) -> float:
    """The continuous ranked probability score of an ascending sample: E|X − y| − ½ E|X − X′|."""
    size = len(ordered)
    half_mean_difference = (2 * np.arange(size) - size + 1) @ ordered / size**2
    return float(np.abs(ordered - outcome).mean() - half_mean_difference)


def score(sample: np.ndarray, outcome: float) -> dict[str, float]:
    """One case's figures, in the indicator's own unit."""
    ordered = np.sort(sample)
    figures = {"outcome": outcome, "median": float(np.median(ordered))}
    for level in LEVELS:
        ends = np.quantile(ordered, [0.5 - level / 200, 0.5 + level / 200])
        figures[f"lower_{level}"], figures[f"upper_{level}"] = ends.tolist()
    pit = ((ordered < outcome).mean() + (ordered <= outcome).mean()) / 2
    return figures | {"pit": float(pit), "crps": crps(ordered, outcome)}


@dataclass(frozen=True, eq=False)
class Backtest:
    """Scored forecasts.

    `cases` has a row for each of `scales`, `country`, `launch`, `horizon` and `indicator`, with `outcome`,
    `median`, `lower_80`, `upper_80`, `lower_95`, `upper_95` and `crps` in the indicator's own unit, and
    `pit`, the share of the paths that were below the outcome.
    """

    cases: pd.DataFrame

    def summary(self, *, by: str | Sequence[str] = ()) -> pd.DataFrame:
        """The means for each indicator and scales, and for each of `by`: country, launch or horizon.

        `coverage_80` and `coverage_95` are the shares of the outcomes inside the intervals. `crps`, and the
        median's `bias` and `absolute_error`, are fractions of the outcome. A positive bias is too high.
        """
        keys = ["indicator", *groupings(by), "scales"]
        cases, outcome = self.cases, self.cases["outcome"]
        error = cases["median"] / outcome - 1
        figures = {f"coverage_{n}": outcome.between(cases[f"lower_{n}"], cases[f"upper_{n}"]) for n in LEVELS}
        figures |= {"crps": cases["crps"] / outcome, "bias": error, "absolute_error": error.abs()}
        groups = pd.DataFrame(figures).groupby([cases[key] for key in keys], observed=True)
        return groups.size().to_frame("cases").join(groups.mean()).reset_index()

    def pit_histogram(self, *, bins: int = 10) -> pd.DataFrame:
        """The share of the cases whose PIT lies from `lower` to `upper`. If intervals hold, all are alike."""
        edges = np.linspace(0, 1, whole("bins", bins, 1, 1000) + 1)
        rows = [
            (*key, lower, upper, count / len(pit))
            for key, pit in self.cases.groupby(["indicator", "scales"], observed=True)["pit"]
            for lower, upper, count in zip(edges[:-1], edges[1:], np.histogram(pit, edges)[0], strict=True)
        ]
        return pd.DataFrame(rows, columns=["indicator", "scales", "lower", "upper", "share"])

    def __repr__(self) -> str:
        return self.summary().to_string(index=False)


def groupings(by: str | Sequence[str]) -> list[str]:
    keys = list(dict.fromkeys([by] if isinstance(by, str) else by))
    for key in keys:
        if key not in GROUPINGS:
            raise InputError(f"by: cannot group by '{key}'. {suggestion(key, GROUPINGS)}")
    return keys
