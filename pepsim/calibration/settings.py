"""Estimates as the keys of a configuration, rounded so that people can read and edit them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pepsim.calibration.estimates import ErrorEstimate, Estimates
from pepsim.calibration.scales import KNOTS
from pepsim.demography import SEXES, AgeGroup
from pepsim.forecast import MAX_LOG_SCALE
from pepsim.history import CHILDBEARING_AGES, LAST_MIGRATING_AGE


def configuration(estimates: Estimates, years: int) -> dict[str, Any]:
    """Every table is written out, so the configuration needs no data file."""
    forecasts, start = estimates.forecasts, estimates.jump_off
    open_age = estimates.population.shape[1] - 1
    fives = np.arange(0, min(LAST_MIGRATING_AGE + 1, open_age), 5)
    migrants = np.add.reduceat(forecasts.migration[-1], fives, axis=-1)
    migrant_ages = _labels(fives, min(LAST_MIGRATING_AGE, open_age - 1))
    return {
        "name": f"{estimates.history.name} {start}-{start + years}",
        "years": years,
        "paths": 3000,
        "seed": 1,
        "jump_off": {
            "year": start,
            "highest_age": open_age,
            "population": _by_sex([list(map(_plain, row)) for row in estimates.population.round(2)]),
        },
        "fertility": {
            "ages": CHILDBEARING_AGES[[0, -1]].tolist(),
            "rates": [_rounded(rate, 4) for rate in forecasts.fertility[-1]],
            "sex_ratio_at_birth": round(estimates.sex_ratio_at_birth, 3),
        },
        "mortality": {
            "kind": "period",
            "rates": _by_sex([[_rounded(rate, 4) for rate in row] for row in forecasts.mortality[-1]]),
            "decline": _by_sex(forecasts.decline[-1].round(4).tolist()),
        },
        "migration": {
            "timing": "during_year",
            "net": _by_sex(
                [dict(zip(migrant_ages, row, strict=True)) for row in (migrants.round(1) + 0.0).tolist()]
            ),
        },
        "uncertainty": {name: _uncertainty(name, error, start) for name, error in estimates.errors.items()},
    }


def _uncertainty(component: str, error: ErrorEstimate, jump_off: int) -> dict[str, Any]:
    scales = error.scales
    labels = _labels(error.past.groups, None)

    def table(scale: np.ndarray) -> Any:
        scale = scale if component == "migration" else np.minimum(scale, MAX_LOG_SCALE)
        rows = [[_rounded(value, 3) for value in row] for row in scale]
        tables = [dict(zip(labels, row, strict=True)) if len(row) > 1 else row[0] for row in rows]
        return _by_sex(tables) if len(tables) == 2 else tables[0]

    by_year = {jump_off + int(lead): table(scale) for lead, scale in zip(KNOTS, scales.scale, strict=True)}
    keys: dict[str, Any] = {"scale": {"by_year": by_year}, **scales.implied.shape(component, 3)}
    return keys | ({"unit": "per_thousand"} if component == "migration" else {})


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
