"""From a history to everything that a forecast assumes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pepsim.calibration.lee_carter import LeeCarter, lee_carter
from pepsim.calibration.origins import MIDDLES, MIGRATION_YEARS, Origins, origins_of
from pepsim.calibration.past_errors import (
    POOLED_YEARS,
    PastErrors,
    first_scale,
    own_errors,
    past_errors,
    rates_lag,
    yearly_scales,
)
from pepsim.calibration.pool import Pool
from pepsim.calibration.rules import DECLINE_FADES, summed_decline
from pepsim.calibration.starting_rates import starting_rates
from pepsim.demography import migration_schedule
from pepsim.forecast import ErrorLaw
from pepsim.history import History, net_migration, sex_ratio_at_birth

HORIZON = 100
"""The years for which the assumptions are worked out. They are level after that."""

_FITTED_MIGRATION, _MIGRATION_HALF_LIFE = 20, 25  # years: no history shows a flow that lasted for ever


class Method(NamedTuple):
    rule: str = "pooled"
    lee_carter: bool = False
    pooled_years: float = POOLED_YEARS


@dataclass(frozen=True)
class ErrorEstimate:
    """One component's scale, and what it rests on."""

    law: ErrorLaw
    scale: float  # in the long run
    own: float  # the factor of that at the start, from the history's own errors
    first: float  # a further one in the first year, as the rates at the jump-off are not known exactly
    pooled_scale: float  # if no past error were known
    own_share: float
    past: PastErrors

    def scales(self, years: int) -> np.ndarray:
        """(year from 1,)."""
        return self.scale * yearly_scales(self.own, self.first, years)


@dataclass(frozen=True)
class Estimates:
    """The point forecast and its errors. Year axes start at the jump-off."""

    history: History
    method: Method
    jump_off: int
    population: np.ndarray  # (sex, age)
    fertility: np.ndarray  # births per woman at the jump-off: (childbearing age,)
    tfr: np.ndarray  # (year,)
    sex_ratio_at_birth: float
    mortality: np.ndarray  # period rates at the jump-off: (sex, age)
    decline: np.ndarray  # (initial or ultimate, sex, age)
    mortality_factor: float  # of the last observed death rates, for their noise or an epidemic
    lag: int  # the years from the last observed rates to the jump-off
    migrants: np.ndarray  # (year,)
    migrants_by_age: np.ndarray | None  # (year, sex, age), if the history shows their ages
    errors: dict[str, ErrorEstimate]  # by component
    lee_carter: LeeCarter | None

    def death_rates(self, leads: np.ndarray) -> np.ndarray:
        """Period rates by (lead, sex, age)."""
        fall = summed_decline(self.decline[:1], self.decline[1:], np.append(0, leads) + self.lag)[0]
        return self.mortality * np.exp(fall[0] - fall[1:])

    @property
    def decline_at_jump_off(self) -> np.ndarray:
        return self.decline[0] + (self.decline[1] - self.decline[0]) * self.lag / DECLINE_FADES


def estimate(
    history: History, pool: Pool, method: Method, newer: tuple[int, np.ndarray] | None = None
) -> Estimates:
    """`newer` is a later jump-off year and its population."""
    rates = starting_rates(history)
    known, last = origins_of(history, rates), int(history.years[-1])
    now, rule, naive = known[-1:], pool.rule(method.rule), method.rule == "naive"
    jump_off, population = newer or (last, history.closing[-1] * history.annexation[-1])
    gap = jump_off - last
    lag = gap + rates_lag(history.step)

    tfr = np.exp(rule.log_tfr(now, lag + HORIZON)[0, lag:])
    model = lee_carter(history) if method.lee_carter else None
    if model or naive:
        mortality, decline = (
            rates.mortality[-1],
            np.array(2 * [model.decline if model else rates.decline[-1]]),
        )
    else:
        mortality, ages = rates.mortality[-1] * now.mortality_factor.T, np.arange(population.shape[1])
        decline = np.array([[np.interp(ages, MIDDLES, sex) for sex in end[0]] for end in rule.declines(now)])

    size = now.size[0] if naive else population.sum()
    migrants = rule.migration_rates(now, gap + HORIZON)[0, gap:] * size / 1000
    lasting = 0.5 ** (np.maximum(np.arange(HORIZON + 1) - _FITTED_MIGRATION, 0) / _MIGRATION_HALF_LIFE)
    lasting = np.ones(HORIZON + 1) if naive else lasting
    return Estimates(
        history=history,
        method=method,
        jump_off=jump_off,
        population=population,
        fertility=rates.fertility[-1] * tfr[0] / rates.fertility[-1].sum(),
        tfr=tfr,
        sex_ratio_at_birth=sex_ratio_at_birth(history, slice(-MIGRATION_YEARS // history.step, None)),
        mortality=mortality * np.exp(-summed_decline(decline[:1], decline[1:], np.array([lag]))[0, 0]),
        decline=decline,
        mortality_factor=1.0 if model or naive else float(now.mortality_factor.mean()),
        lag=lag,
        migrants=migrants * lasting,
        migrants_by_age=None if history.reported else _by_age(history, migrants) * lasting[:, None, None],
        errors={name: _error(name, pool, method, known, lag) for name in pool.laws},
        lee_carter=model,
    )


def _by_age(history: History, migrants: np.ndarray) -> np.ndarray:
    """The recent net flow by age goes on, and a change in its total follows the usual ages of migrants.

    So a university town goes on gaining students and losing graduates, whatever the sign of their sum.
    """
    own = net_migration(history)[-MIGRATION_YEARS:].mean(axis=0)
    return own + (migrants - own.sum())[:, None, None] * migration_schedule(own.shape[1] - 1)


def _error(component: str, pool: Pool, method: Method, known: Origins, lag: int) -> ErrorEstimate:
    law, weight, level = pool.errors[method.rule][component]
    past = past_errors(component, pool.rule(method.rule), known, law.by_age)
    own, pooled = own_errors(component, law, past, known), float(law.scale_for(known.traits)[-1])
    law = law.at(known.traits.distances()[-1, 1])
    factor, share = (float(of(weight * method.pooled_years)[-1]) for of in (own.factor, own.share))
    # Few births or deaths leave the rates' starting level in doubt. That part of the noise is forecast error.
    doubt = past.doubt[-1].mean() / (pooled * level * factor) ** 2
    first = np.sqrt(first_scale(law.kappa, law.reversion, lag) ** 2 + doubt)
    return ErrorEstimate(law, pooled * level, factor, float(first), pooled, share, past)
