"""The errors of many countries together, towards which one country's own are shrunk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from pepsim.calibration.evidence import (
    ErrorStatistics,
    evidence,
    from_origins,
    known_mean,
    spread_of,
    with_groups,
)
from pepsim.calibration.past_errors import PastErrors, past_errors
from pepsim.calibration.rule import apply_rule
from pepsim.calibration.scales import extended
from pepsim.config import read_yaml
from pepsim.errors import InputError
from pepsim.history import History

SHIPPED = Path(__file__).with_name("pooled.yaml")

REPLACEMENT = 2.1
_FEWEST_FORECASTS = 20  # at a lead time, for its pooled spread to be taken from them
_MAX_DISTANCE = 0.5  # in the logarithm of the TFR: the pool has few forecasts from further away


class Calmest(NamedTuple):
    """Fertility has erred least from a TFR near `tfr`, and by the `power` of the ratio more from others."""

    tfr: float
    power: float

    def factor(self, tfr: Any) -> Any:
        return np.exp(self.power * np.minimum(np.abs(np.log(tfr / self.tfr)), _MAX_DISTANCE))


@dataclass(frozen=True)
class Pool:
    statistics: dict[str, ErrorStatistics]  # by component; fertility's spread is that at the calmest TFR
    calmest: Calmest

    def expected(self, component: str, tfr: float) -> ErrorStatistics:
        """What is expected of a country of which only the jump-off TFR is known."""
        pooled = self.statistics[component]
        factor = self.calmest.factor(tfr) if component == "fertility" else 1.0
        return replace(pooled, spread=pooled.spread * factor)

    def to_plain(self) -> dict[str, Any]:
        def rounded(values: Any) -> Any:
            return np.vectorize(lambda value: float(f"{value:.4g}"))(values).tolist()

        plain = {name: {k: rounded(v) for k, v in vars(one).items()} for name, one in self.statistics.items()}
        return plain | {"calmest": {key: rounded(value) for key, value in self.calmest._asdict().items()}}


class Member(NamedTuple):
    """One country's part in a pool."""

    errors: Mapping[str, PastErrors]
    tfr: np.ndarray  # at each origin
    statistics: Mapping[str, ErrorStatistics]


def member(history: History) -> Member:
    forecasts = apply_rule(history)
    errors, tfr = past_errors(history, forecasts), forecasts.fertility.sum(axis=1)
    return Member(errors, tfr[:-1], {name: evidence(past) for name, past in comparable(errors, tfr).items()})


def comparable(errors: Mapping[str, PastErrors], tfr: np.ndarray) -> dict[str, PastErrors]:
    """The errors, less fertility's from a TFR above replacement and well above the jump-off's.

    The fall from a baby boom cannot happen again to a population that has none.
    `tfr` is that of each origin, and then the jump-off's.
    """
    kept = tfr[:-1] <= max(REPLACEMENT, 1.1 * tfr[-1])
    return {**errors, "fertility": from_origins(errors["fertility"], kept)}


def pool_of(members: Sequence[Member]) -> Pool:
    """Every past forecast counts alike in the spread, and every country in the rest."""
    tfr = np.concatenate([one.tfr for one in members])
    statistics, calmest = {}, Calmest(1.0, 0.0)
    for name in members[0].errors:
        errors = np.concatenate([one.errors[name].overall for one in members])
        noise = np.concatenate([one.errors[name].overall_noise for one in members])
        if name == "fertility":
            calmest = _calmest(np.abs(errors[..., 0]), tfr)
            factor = calmest.factor(tfr)[:, None, None]
            errors, noise = errors / factor, noise / factor**2
        own = [one.statistics[name] for one in members]
        kappa, groups = float(np.median([one.kappa for one in own])), max(o.age_profile.shape[1] for o in own)
        spread = spread_of(errors, noise)
        known = (np.isfinite(errors[..., 0]).sum(axis=0) >= _FEWEST_FORECASTS) & spread.all(axis=1)
        if not known[0]:
            raise InputError(
                f"The other histories have too few errors of {name} to pool. Use --pool shipped."
            )
        statistics[name] = ErrorStatistics(
            spread=extended(spread[: known.cumprod().sum()], kappa, len(spread)),
            age_profile=np.median([with_groups(one.age_profile, groups) for one in own], axis=0),
            kappa=kappa,
            age_correlation=float(np.median([one.age_correlation for one in own])),
            sex_correlation=float(np.median([one.sex_correlation for one in own])),
        )
    return Pool(statistics, calmest)


@cache
def shipped_pool() -> Pool:
    plain = read_yaml(SHIPPED)
    calmest = Calmest(**plain.pop("calmest"))
    statistics = {
        name: ErrorStatistics(**one | {key: np.array(one[key]) for key in ("spread", "age_profile")})
        for name, one in plain.items()
    }
    return Pool(statistics, calmest)


def _calmest(sizes: np.ndarray, tfr: np.ndarray) -> Calmest:
    """The most likely values, if the absolute errors of (origin, lead) are exponential."""

    def misfit(guess: np.ndarray) -> float:
        factor = Calmest(np.exp(guess[0]), guess[1]).factor(tfr)[:, None]
        mean = factor * np.maximum(known_mean(sizes / factor), 1e-9)
        return float(np.nansum(np.log(mean) + sizes / mean))

    best = minimize(misfit, [0.5, 1.0], method="Nelder-Mead", bounds=[(0, 1), (0, 4)]).x
    return Calmest(float(np.exp(best[0])), float(best[1]))
