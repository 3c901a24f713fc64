"""The errors that the forecast rule would have made, at every origin and lead time of a history."""

from dataclasses import dataclass

import numpy as np

from pepsim.demography.life_table import person_years
from pepsim.history.balance import net_migration
from pepsim.history.records import CHILDBEARING_AGES, History
from pepsim.history.rule import Forecasts

MAX_LEAD = 25
FERTILITY_GROUPS = np.array([15, *range(20, 41)])
MORTALITY_GROUPS = np.array([0, 15, 30, 45, 55, 65, 75, 85])
"""First ages."""


@dataclass(frozen=True)
class PastErrors:
    """One component's errors, which are NaN where the history ends before the lead time.

    They are logarithms of observed over forecast events, or for migration sums per thousand people. The
    overall error weights the ages by their effect on the TFR or on life expectancy.
    """

    errors: np.ndarray  # (origin, lead, sex, group)
    noise: np.ndarray  # the variance that Poisson counts alone would give each error
    overall: np.ndarray  # (origin, lead, sex)
    overall_noise: np.ndarray
    weights: np.ndarray  # each age's part in `overall` at the jump-off, summing to 1: (sex, age)
    groups: np.ndarray  # each group's first position on that age axis


def past_errors(history: History, forecasts: Forecasts) -> dict[str, PastErrors]:
    """By component. The origins are those of the forecasts, but for the jump-off."""
    leads = np.arange(1, MAX_LEAD + 1)
    origins = forecasts.origins[:-1]
    targets = origins[:, None] + leads
    known = np.where(targets < len(history.years), 1.0, np.nan)[..., None, None]

    def later(values: np.ndarray) -> np.ndarray:
        """From (year, sex, age) to (origin, lead, sex, age)."""
        return values[np.minimum(targets, len(history.years) - 1)] * known

    def of_rates(
        events: np.ndarray, exposure: np.ndarray, rates: np.ndarray, influence: np.ndarray, groups: np.ndarray
    ) -> PastErrors:
        """`influence` is each age's effect on the indicator. Like `rates`, it is (origin, lead, sex, age)."""

        def grouped(values: np.ndarray) -> np.ndarray:
            return np.add.reduceat(values, groups, axis=-1)

        # With half an event added, the logarithm of a Poisson count is finite and nearly unbiased.
        observed = later(grouped(events)) + 0.5
        errors = np.log(observed / (grouped(later(exposure) * rates[:-1]) + 1e-3))
        noise = 1 / observed + 1 / (grouped(events[origins])[:, None] + 0.5)
        shares = influence / influence.sum(axis=-1, keepdims=True)
        effect = grouped(shares[:-1]) * np.exp(errors)
        total = effect.sum(axis=-1)
        overall_noise = (effect**2 * noise).sum(axis=-1) / total**2
        return PastErrors(errors, noise, np.log(total), overall_noise, shares[-1, 0], groups)

    fertility = forecasts.fertility[:, None, None]
    mothers = FERTILITY_GROUPS - CHILDBEARING_AGES[0]
    mortality = forecasts.death_rates(leads)
    dying = MORTALITY_GROUPS[: np.searchsorted(MORTALITY_GROUPS, mortality.shape[-1])]
    missed = (later(net_migration(history)) - forecasts.migration[:-1, None]).sum(axis=-1).cumsum(axis=1)
    # Each sex has half of the model's migration pattern, so its error is per thousand of half the people.
    missed /= history.closing[origins].sum(axis=(1, 2))[:, None, None] / 2000
    return {
        "fertility": of_rates(
            history.births[:, None], history.mothers[:, None], fertility, fertility, mothers
        ),
        "mortality": of_rates(history.deaths, history.exposure, mortality, years_lost(mortality), dying),
        "migration": PastErrors(
            missed[..., None], 0 * missed[..., None], missed, 0 * missed, np.ones((2, 1)), np.array([0])
        ),
    }


def years_lost(rates: np.ndarray) -> np.ndarray:
    """−∂e₀/∂log μ(x), which is the deaths at x times the years that they had left: (…, sex, age)."""
    lived = person_years(rates)
    left = lived[..., ::-1].cumsum(axis=-1)[..., ::-1] - lived / 2
    return np.concatenate([(rates * left)[..., :-1], lived[..., -1:]], axis=-1)
