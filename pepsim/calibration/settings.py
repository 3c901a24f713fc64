"""Estimates as the keys of a configuration, rounded so that people can read and edit them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pepsim.calibration.estimates import HORIZON, ErrorEstimate, Estimates
from pepsim.calibration.lee_carter import LeeCarter
from pepsim.calibration.past_errors import OWN_ERRORS_FADE, first_scale
from pepsim.calibration.rules import DECLINE_FADES
from pepsim.demography import SEXES, AgeGroup
from pepsim.forecast import MAX_LOG_SCALE
from pepsim.history import CHILDBEARING_AGES, LAST_MIGRATING_AGE

# The lead times at which a path is written. It is linear between them.
_KNOTS = (1, 2, 3, 5, 10, 15, 20, 30, 40, 60, 80, HORIZON)
_TABLE_KNOTS = (1, 8, 20, 50, HORIZON)
_FEW = 100_000  # people, whose thousand births a year vary by chance as much as their fertility does
_NEGLIGIBLE = 1.05  # a first year's scale is written apart if it is more than so many times the others


def configuration(estimates: Estimates, years: int) -> dict[str, Any]:
    """Every table is written out, so the configuration needs no data file."""
    start, history = estimates.jump_off, estimates.history
    errors = {name: _uncertainty(name, error, start) for name, error in estimates.errors.items()}
    if estimates.lee_carter:
        errors["mortality"] = _lee_carter(estimates.lee_carter, estimates.lag, start)
    tfr = {start + lead: _rounded(estimates.tfr[lead], 4) for lead in _KNOTS}
    return {
        "name": f"{history.name} {start}-{start + years}",
        "years": years,
        "paths": 3000,
        "seed": 1,
        "jump_off": {
            "year": start,
            **({"day": history.day} if history.step > 1 else {}),
            "highest_age": estimates.population.shape[1] - 1,
            "population": _by_sex([list(map(_plain, row)) for row in estimates.population.round(2)]),
        },
        "fertility": {
            "ages": CHILDBEARING_AGES[[0, -1]].tolist(),
            "rates": [_rounded(rate, 4) for rate in estimates.fertility],
            **({} if estimates.method.rule == "naive" else {"tfr": {"by_year": tfr}}),
            "sex_ratio_at_birth": round(estimates.sex_ratio_at_birth, 3),
        },
        "mortality": {
            "kind": "period",
            "rates": _by_sex([[_rounded(rate, 4) for rate in row] for row in estimates.mortality]),
            "decline": _decline(estimates),
        },
        "migration": {"timing": "during_year", "net": _net(estimates, years)},
        "uncertainty": errors | ({"chance": True} if estimates.population.sum() < _FEW else {}),
    }


def _decline(estimates: Estimates) -> dict[str, Any]:
    initial, ultimate = (
        table.round(4) + 0.0 for table in (estimates.decline_at_jump_off, estimates.decline[1])
    )
    if estimates.lee_carter or estimates.method.rule == "naive":
        return _by_sex(initial.tolist())
    until = estimates.jump_off + DECLINE_FADES - estimates.lag
    return {"initial": _by_sex(initial.tolist()), "ultimate": ultimate[0].tolist(), "until": until}


def _net(estimates: Estimates, years: int) -> Any:
    by_age, open_age = estimates.migrants_by_age, estimates.population.shape[1] - 1
    fives = np.arange(0, min(LAST_MIGRATING_AGE + 1, open_age), 5)
    labels = _labels(fives, min(LAST_MIGRATING_AGE, open_age - 1))

    def at(lead: int) -> Any:
        if by_age is None:
            return _rounded(estimates.migrants[lead], 3)
        groups = np.add.reduceat(by_age[lead], fives, axis=-1).round(
            2 if estimates.population.sum() < _FEW else 1
        )
        return _by_sex([dict(zip(labels, map(_plain, row), strict=True)) for row in groups])

    if estimates.method.rule == "naive":
        return at(1)
    knots = _KNOTS if by_age is None else _TABLE_KNOTS[: np.searchsorted(_TABLE_KNOTS, max(years, 50)) + 1]
    return {"by_year": {estimates.jump_off + lead: at(lead) for lead in knots}}


def _uncertainty(component: str, error: ErrorEstimate, jump_off: int) -> dict[str, Any]:
    law = error.law
    limit = np.inf if component == "migration" else MAX_LOG_SCALE / max((law.by_age or {"": 1}).values())
    scales = error.scales(OWN_ERRORS_FADE + 1)
    scale = _scale(lambda one: law.table(min(one, limit)), scales, jump_off)
    return law.keys(component, error.scale) | {"scale": scale}


def _lee_carter(model: LeeCarter, lag: int, jump_off: int) -> dict[str, Any]:
    def table(factor: float) -> dict[str, Any]:
        return _by_sex(np.minimum(factor * model.scale, MAX_LOG_SCALE).round(4).tolist())

    return {
        "scale": _scale(table, np.array([first_scale(model.kappa, 0.0, lag), 1, 1]), jump_off),
        "kappa": round(model.kappa, 4),
        "age_correlation": 1,
        "sex_correlation": round(model.sex_correlation, 3),
    }


def _scale(table: Callable[[float], Any], scales: np.ndarray, jump_off: int) -> Any:
    """The path of `scales`, which is linear from its second year on, in as few years as describe it."""
    leads = [1]
    if scales[0] > _NEGLIGIBLE * (2 * scales[1] - scales[2]):
        leads.append(2)
    if scales[-1] != scales[1]:
        leads.append(len(scales))
    tables = {jump_off + lead: table(scales[lead - 1]) for lead in leads}
    return {"by_year": tables} if len(tables) > 1 else tables[jump_off + 1]


def _labels(first_ages: np.ndarray, last_age: int | None) -> list[str]:
    firsts = first_ages.tolist()
    lasts = [first - 1 for first in firsts[1:]]
    return [str(AgeGroup(first, last)) for first, last in zip(firsts, [*lasts, last_age], strict=True)]


def _by_sex(tables: Sequence[Any]) -> dict[str, Any]:
    return dict(zip(SEXES, tables, strict=True))


def _rounded(value: float, digits: int) -> float:
    """To so many significant digits."""
    return _plain(float(f"{value:.{digits}g}"))


def _plain(value: float) -> float:
    """A number that is written without ".0" if it is whole."""
    return int(value) if value.is_integer() else float(value)
