"""Which of a forecast's regions and groups a question is about."""

import re
from collections.abc import Collection, Iterable

import numpy as np
import xarray as xr

from pepsim.engine import Forecast, Regions
from pepsim.errors import InputError
from pepsim.measures import Places, place_index

Region = str | Collection[str] | None
"""One place, whose answer has no region dimension, or several. By default all that the dataset has."""


def select_places(region: Region | np.ndarray, forecast: Forecast) -> Places:
    if region is None:
        return range(len(forecast.places)) if isinstance(forecast, Regions) else None
    names = np.asarray(region).tolist() if isinstance(region, np.ndarray | xr.DataArray) else region
    if isinstance(names, str) or not isinstance(names, Iterable):
        return place_index(names, forecast)
    places = list(dict.fromkeys(place_index(name, forecast) for name in names))
    if not places:
        raise InputError("Give at least one region.")
    stretch = range(places[0], places[-1] + 1)
    return stretch if places == list(stretch) else places


def region_coordinates(places: Places, forecast: Forecast) -> dict[str, xr.Variable]:
    if places is None or not isinstance(forecast, Regions):
        return {}
    labels = np.array([place[:2] for place in forecast.places], object)[np.asarray(places)]
    dims = ("region",) * (labels.ndim - 1)
    return {name: xr.Variable(dims, labels[..., at]) for at, name in enumerate(("region", "region_level"))}


def plain_names(names: Iterable[str], length: int) -> list[str]:
    """Names that suit a folder or a workbook's sheet on any system, and differ in more than their case."""
    plain: dict[str, str] = {}
    for name in names:
        stem = re.sub(r'[][\\/:*?"<>|\x00-\x1f]', "_", name)[:length].strip(" .'") or "region"
        free, number = stem, 1
        while free.casefold() in plain:
            number += 1
            free = f"{stem[: length - len(str(number)) - 1]} {number}"
        plain[free.casefold()] = free
    return list(plain.values())
