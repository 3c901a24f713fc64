"""What the user should know of their data and of the fit."""

import numpy as np
import pandas as pd
import xarray as xr

from pepsim.errors import note
from pepsim.tables import listing
from pepsim.totals.settlements.projection import Projection
from pepsim.totals.settlements.records import FLOWS, SERIES

_NOTABLE_IMBALANCE = 0.002  # of the population, a year


def repairs_table(result: xr.Dataset) -> pd.DataFrame:
    """Each restored or corrected value of the five series: as it was given, and as it was used."""
    suffix, dims = (
        ("_by_age", ["indicator", "age", "year"]) if "age" in result.dims else ("", ["indicator", "year"])
    )
    values = xr.Dataset({name: result[name + suffix] for name in ("status", "actual", "used")})
    frame = values.sel(indicator=list(SERIES)).to_dataframe(dims).reset_index()
    return frame[frame["status"].isin(["restored", "corrected"])].reset_index(drop=True)


def note_findings(projection: Projection, result: xr.Dataset) -> None:
    origin, years, repaired = projection.records.origin, projection.records.years, projection.repaired
    repairs = repairs_table(result)
    repairs["place"] = repairs["indicator"] + " " + repairs["year"].astype(str)
    if len(restored := repairs.loc[repairs["status"] == "restored", "place"].unique()):
        note(f"{origin}: missing values are restored: {listing(restored)}.")
    if len(corrected := repairs.loc[repairs["status"] == "corrected", "place"].unique()):
        note(
            f"{origin}: anomalous values are corrected: {listing(corrected)}. --show repairs lists them. "
            "If one is real, give it as an event."
        )
    if breaks := [
        f"{size:+,.0f} in {year}" for year, size in zip(years, repaired.breaks, strict=True) if size
    ]:
        note(
            f"{origin}: the population changes by more than its flows explain: {listing(breaks)}. The model "
            "takes this for a one-time jump. Correct the population if it is wrong, or list an event."
        )
    drift = np.mean(repaired.slack / repaired.population[1:].sum(axis=1))
    if abs(drift) > _NOTABLE_IMBALANCE:
        note(
            f"{origin}: the population grows by {drift:+.2%} a year beyond what its flows explain. The "
            "forecast follows the flows. Check that they are complete, and the day of the count."
        )
    open_limits = np.any([fit.open_limits for fit in projection.fits], axis=0)
    if open_limits.any() and len(projection.fits) == 1:
        note(
            f"{origin}: the data do not identify the limit of the curve for "
            f"{listing(np.array(FLOWS)[open_limits])}, so it is held near the latest values."
        )
    if (gone := projection.forecast.population[1:].sum(axis=1) < 0.5).any():
        note(f"{origin}: at these flows nobody is left by {projection.years[len(years) :][gone][0]}.")
