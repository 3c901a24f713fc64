"""Models I and II against four baselines, given the r, e₀ and migration that actually followed."""

import numpy as np
import xarray as xr

from pepsim.totals.evaluation import evaluation, rolling_origin, scores, suffixed
from pepsim.totals.potentials import models
from pepsim.totals.potentials.models import Coefficients
from pepsim.totals.potentials.past import Past

HORIZON = 10
POTENTIAL_SCORES = ("r_squared", "mape", "max_ape")


def backtest(past: Past, coefficients: dict[str, Coefficients], exact: bool) -> xr.Dataset:
    """Errors up to ten years ahead from every year, and those of one run from the second year to the last."""
    population, potential, mean = past.population, past.potential, past.mean
    drivers = {name: past.drivers(model, exact) for name, model in coefficients.items()}
    stable_mean = past.exact_stable_mean

    def forecaster(launch: int, later: np.ndarray) -> xr.Dataset:
        at, ahead = int(launch - past.years[0]), np.arange(1, len(later) + 1)
        steps, coming = slice(at, at + len(later)), potential[at + ahead]
        points = {
            f"model_{name.lower()}": models.run(
                model, past.state(at), drivers[name].during(steps)
            ).population[1:]
            for name, model in coefficients.items()
        }
        points["linear_size"] = _straight_on(population[: at + 1], ahead)
        points["linear_mean_potential"] = coming / _straight_on(mean[: at + 1], ahead)
        points["no_ageing"] = coming / mean[at]
        points["instant_ageing"] = coming / stable_mean[steps]
        return xr.Dataset(
            {"point": (("model", "year"), list(points.values()))}, {"model": list(points), "year": later}
        )

    actual = xr.DataArray(population, {"year": past.years})
    continuous = rolling_origin(actual, past.years[1:2], forecaster)
    continuous["point"] = continuous["point"].where(~continuous["model"].str.startswith("linear"))
    return evaluation(rolling_origin(actual, past.years[1:], forecaster, HORIZON)).merge(
        suffixed(scores(continuous, ("launch", "horizon")), "continuous", "in one continuous run"),
        join="exact",
    )


def _straight_on(known: np.ndarray, horizons: np.ndarray) -> np.ndarray:
    """For each horizon h, the least-squares line through the last h + 1 values. NaN if there are fewer."""
    return np.array(
        [
            np.polyval(np.polyfit(np.arange(-h, 1), known[-h - 1 :], 1), h) if h < len(known) else np.nan
            for h in horizons
        ]
    )
