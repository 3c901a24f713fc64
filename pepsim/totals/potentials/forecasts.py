"""The entry point of the potential models."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from pepsim.arguments import whole
from pepsim.config import ConfigSource
from pepsim.errors import InputError, under
from pepsim.files import FilePath
from pepsim.forecast import data_files
from pepsim.totals.arguments import choice
from pepsim.totals.potentials import backtests, past
from pepsim.totals.potentials.accounts import VARIABLES
from pepsim.totals.potentials.by_age import KINDS
from pepsim.totals.potentials.models import Coefficients
from pepsim.totals.potentials.scenarios import project_scenarios, uses_exact
from pepsim.totals.potentials.schema import load_scenarios
from pepsim.totals.results import check_netcdf, described, finished

_CHOICES = {"model": ("I", "II", "matrix"), "potentials": KINDS, "stable_equivalent": ("regression", "exact")}


def potential(
    config: ConfigSource | None = None,
    *,
    history: FilePath | None = None,
    country: str | None = None,
    model: str | None = None,
    potentials: str | None = None,
    stable_equivalent: str | None = None,
    fit: bool = False,
    since: int | None = None,
    until: int | None = None,
    disturbed: Sequence[tuple[int, int]] = (),
    backtest: bool = False,
    output: FilePath | None = None,
    force: bool = False,
) -> xr.Dataset:
    """Project scenarios through the demographic potential, or analyse the potential of a history.

    `config` is a file or dict of scenarios, or a cohort-component configuration. The result is on
    (scenario, year). `model` (I, II or matrix), `potentials` (standard or own) and `stable_equivalent`
    (regression or exact) replace its keys of those names.

    `history` is a history folder, and gives a result by year, on 1 January from `since` to `until`.
    `country` chooses among several in the folder, by a code such as FIN. `fit` estimates the models'
    coefficients from it, `disturbed` lists the first and last years of periods whose losses are wanted, and
    `backtest` adds the errors of both models and four baselines.

    docs/potential.md lists the keys and the variables.
    """
    if (config is None) == (history is None):
        raise InputError("Give either a configuration or a history folder.")
    given = {"model": model, "potentials": potentials, "stable_equivalent": stable_equivalent}
    chosen = {key: choice(key, value, _CHOICES[key]) for key, value in given.items() if value is not None}
    if history is not None:
        from pepsim.history import history_files  # loads calibration, which scenarios do without

        check_netcdf(output, *history_files(history, country).values(), force=force)
        years = [
            None if year is None else whole(key, year) for key, year in (("since", since), ("until", until))
        ]
        result = _of_history(
            past.read_past(history, years[0], years[1], country), chosen, fit, disturbed, backtest
        )
    elif config is not None:
        asked = {
            "country": country,
            "fit": fit,
            "since": since,
            "until": until,
            "disturbed": disturbed,
            "backtest": backtest,
        }
        if misplaced := [key for key, value in asked.items() if value]:
            raise InputError(
                f"{misplaced[0]}: applies to a history only. Scenarios have the keys years, coefficients "
                "and undisturbed."
            )
        scenarios = load_scenarios(config, chosen)
        check_netcdf(output, config, *data_files(scenarios, scenarios._folder), force=force)
        with under(scenarios._origin):
            result, coefficients = project_scenarios(scenarios)
        result.attrs |= {"model": scenarios.model, "potentials": scenarios.potentials}
        result.attrs |= _recorded({} if scenarios.model == "matrix" else {scenarios.model: coefficients})
    return finished(described(result, VARIABLES), "potential", output, **result.attrs)


def _of_history(
    observed: past.Past, chosen: dict[str, str], fit: bool, disturbed: Sequence[Any], backtest: bool
) -> xr.Dataset:
    model, kind = chosen.get("model", "II"), chosen.get("potentials", "standard")
    if model == "matrix":
        raise InputError("model: matrix applies to scenarios only. Choose I or II.")
    exact = uses_exact(chosen.get("stable_equivalent"), kind, fit)
    observed = past.with_potentials(observed, kind)
    coefficients = past.coefficients_for(observed, fit, exact)
    result = past.analysis(observed, coefficients, exact)
    if disturbed:
        result.update(
            past.losses(observed, coefficients[model], exact, [_period(years) for years in disturbed])
        )
    if backtest:
        result = result.merge(backtests.backtest(observed, coefficients, exact))
    return result.assign_attrs(
        title=Path(observed.name).resolve().name,
        potentials=kind,
        stable_equivalent="exact" if exact else "regression",
        continuous_launch=int(observed.years[1]),
        **_recorded(coefficients),
    )


def _period(years: Any) -> tuple[int, int]:
    if not isinstance(years, tuple | list) or len(years) != 2:
        raise InputError(
            f"disturbed: give pairs of a first and a last year, such as [(1991, 2006)], not {years!r}."
        )
    return whole("disturbed", years[0]), whole("disturbed", years[1])


def _recorded(coefficients: dict[str, Coefficients]) -> dict[str, float]:
    """As attributes: a_i, a_ii, b_ii, k_r, k_e and k_0."""
    attrs: dict[str, float] = {}
    for name, model in coefficients.items():
        attrs |= {f"a_{name.lower()}": model.a, **({"b_ii": model.b} if name == "II" else {})}
        attrs |= {"k_r": model.k_r, "k_e": model.k_e, "k_0": model.k_0}
    return {key: float(value) for key, value in sorted(attrs.items())}
