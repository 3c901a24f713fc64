"""A forecast's regions and groups: finding them by name, and the inputs that a group has none of."""

import numpy as np

from pepsim.engine import Forecast, Regions, as_regions
from pepsim.errors import InputError
from pepsim.measures.measure import Step
from pepsim.measures.syntax import excerpt


def place_index(name: object, forecast: Forecast) -> int:
    """The position of a region, a group or the total on the region axis."""
    if not isinstance(forecast, Regions):
        raise InputError(
            f"there is no region '{excerpt(name)}', as the forecast has no regions. Leave it out."
        )
    names = [place.name for place in forecast.places]
    if str(name) not in names:
        from pepsim.tables import nearest

        raise InputError(f"there is no region '{excerpt(name)}'. Did you mean '{nearest(str(name), names)}'?")
    return names.index(str(name))


def sex_ratio_at_birth(forecast: Forecast) -> float | Step:
    """Boys born per girl: a number if all regions have the same, or else the step that gives each place's."""
    regions = as_regions(forecast)
    ratios = tuple(member.sex_ratio_at_birth for member in regions.members)
    if len(set(ratios)) == 1:
        return ratios[0]
    at_jump_off = tuple(
        max(float(one.fertility_rate[0] @ one.population[0, one.childbearing_ages]), 1e-9)
        for one in regions.members
    )
    parents = tuple(place.parent for place in regions.places)
    return Step(_sex_ratios, ("births",), constants=(ratios, at_jump_off, parents), across_places=True)


def _sex_ratios(
    births: np.ndarray, ratios: tuple[float, ...], at_jump_off: tuple[float, ...], parents: tuple[int, ...]
) -> np.ndarray:
    """A group's is its boys over its girls. Where it has no births, those of the jump-off stand in."""
    by_place = np.moveaxis(births, -2, 0)
    born, usual = np.zeros((len(parents), 2, *by_place.shape[1:])), np.zeros((len(parents), 2))
    for place, parent in enumerate(parents[:-1]):  # a group comes after all its parts
        if place < len(ratios):
            shares = np.array([1, ratios[place]]) / (1 + ratios[place])
            born[place], usual[place] = (
                np.multiply.outer(shares, by_place[place]),
                shares * at_jump_off[place],
            )
        born[parent] += born[place]
        usual[parent] += usual[place]
    girls, boys = np.moveaxis(born, (1, 0), (0, -2))
    result = np.where(girls > 0, boys / girls, usual[:, 1:] / usual[:, :1])
    result[..., : len(ratios), :] = np.array(ratios)[:, None]
    return result
