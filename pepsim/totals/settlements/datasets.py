"""A projection as a labelled dataset."""

import numpy as np
import xarray as xr

from pepsim.demography import AgeGroup
from pepsim.totals.settlements import corridor
from pepsim.totals.settlements.bands import NAMES, band_indicators
from pepsim.totals.settlements.equation import PARAMETERS
from pepsim.totals.settlements.indicators import Indicator, indicators
from pepsim.totals.settlements.projection import Projection
from pepsim.totals.settlements.records import FLOWS, SERIES
from pepsim.totals.settlements.repairs import STATUSES

STOCKS = ("population", *NAMES)
_UNITS = "persons, or per thousand a year for a rate"
_PER_INDICATOR = {
    "actual": ("value in the input", _UNITS),
    "used": ("value after restoring and correcting", _UNITS),
    "point": ("fitted value or point forecast", _UNITS),
    "lower": ("lower end of the corridor", _UNITS),
    "upper": ("upper end of the corridor", _UNITS),
    "status": ("observed, restored, corrected or forecast", "1"),
}
VARIABLES = {
    **_PER_INDICATOR,
    **{
        f"{name}_by_age": (f"{words}, by age group", units) for name, (words, units) in _PER_INDICATOR.items()
    },
    "indicator": ("indicator", "1"),
    "age": ("age group; for births, the mother's", "1"),
    "curve": ("flow that the sigmoid gives", "1"),
    "event": ("change that the year's events bring", "persons"),
    "jump": ("change of the model's population beyond its flows: events, breaks and anomalies", "persons"),
    "ageing": ("people who age from the group into the next", "persons"),
    "estimate": ("parameter of the sigmoid; a and b are per person for births and deaths", "1"),
    "standard_error": ("standard error of the estimate", "1"),
}


def totals(
    projection: Projection, level: float, working_age: AgeGroup, on_1_january: bool = False
) -> xr.Dataset:
    """The indicators of the whole settlement, on (indicator, year)."""
    z = _z(projection, level)
    found = indicators(projection, np.ones(len(projection.fits), bool), z)
    return _labelled(found | band_indicators(projection, working_age, z), projection.years, on_1_january)


def dataset(projection: Projection, level: float, working_age: AgeGroup, on_1_january: bool) -> xr.Dataset:
    """The totals, with the events, the parameters and any age groups."""
    result = totals(projection, level, working_age, on_1_january)
    planned, repaired, fits = projection.planned, projection.repaired, projection.fits
    events = xr.DataArray(
        (planned.passing + planned.lasting).sum(axis=1), {"year": result["year"], "indicator": list(SERIES)}
    )
    result["event"] = events.T.reindex(indicator=result["indicator"], fill_value=0.0)
    found = np.pad(repaired.breaks + repaired.excess, (0, len(projection.forecast.flows)))
    result["jump"] = ("year", planned.jumps.sum(axis=1) + found)
    labels = {
        "age": list(map(str, projection.grouping.groups)),
        "curve": list(FLOWS),
        "parameter": list(PARAMETERS),
    }
    curves = xr.Dataset(
        {
            "estimate": (tuple(labels), [fit.parameters for fit in fits]),
            "standard_error": (tuple(labels), [fit.standard_errors for fit in fits]),
        },
        labels,
    )
    if len(fits) == 1:
        return result.assign(curves.squeeze("age", drop=True))

    z = _z(projection, level)
    groups = [
        _labelled(indicators(projection, members, z), projection.years, on_1_january)
        for members in np.eye(len(fits), dtype=bool)
    ]
    by_age = xr.concat(groups, curves["age"]).reindex(
        indicator=result["indicator"], fill_value={"status": ""}
    )
    transfers = np.concatenate([projection.fitted.transfers, projection.forecast.transfers])
    result = result.assign(curves).assign(
        {f"{name}_by_age": by_age[name].transpose("indicator", ...) for name in by_age}
    )
    result["ageing"] = (("age", "year"), np.pad(-transfers.cumsum(axis=1)[:, :-1], ((0, 0), (0, 1))).T)
    return result


def _z(projection: Projection, level: float) -> np.ndarray:
    return corridor.quantiles(level, len(projection.fitted.flows), len(projection.forecast.flows))


def _labelled(found: dict[str, Indicator], years: np.ndarray, on_1_january: bool) -> xr.Dataset:
    stocks = slice(None, -1) if on_1_january else slice(1, None)
    rows = [np.array(values)[:, stocks if name in STOCKS else slice(None)] for name, values in found.items()]
    columns = dict(zip(Indicator._fields, np.stack(rows, axis=1), strict=True))
    if on_1_january:  # the first forecast year starts with the last count, and not with the fitted curve
        counted = np.isfinite(columns["used"]) & np.isnan(columns["used"][list(found).index("births")])
        for name in ("point", "lower", "upper"):
            columns[name] = np.where(counted, columns["used"], columns[name])
    columns["status"] = np.array([*STATUSES, "forecast"])[
        np.nan_to_num(columns["status"], nan=-1).astype(int)
    ]
    return xr.Dataset(
        {name: (("indicator", "year"), values) for name, values in columns.items()},
        {"indicator": list(found), "year": years},
    )
