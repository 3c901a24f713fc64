"""Rates from what offices publish in their place: probabilities of death, or events and their exposure."""

from dataclasses import replace

import numpy as np

from pepsim.demography import (
    MAX_AGE,
    SEXES,
    AgeGroup,
    fold_period_rates,
    infant_separation,
    standard_mortality,
)
from pepsim.errors import InputError, note
from pepsim.tables.layout.dimensions import listing
from pepsim.tables.plausibility import base_of_rates, childbearing_groups, figure
from pepsim.tables.request import BOTH_SEXES, AgeTable, Kind
from pepsim.tables.selection.age_groups import regrouped, shared_groups


def rates_from_probabilities(table: AgeTable) -> AgeTable:
    """Central death rates whose life table has the given probabilities.

    Within a group, the hazard follows the standard life table's. The probability of the open group is 1
    whatever its rate, so that rate continues the standard from the group before it.
    """
    dying = table.values
    if (outside := dying[(dying > 1) | (dying < 0)]).size:
        words, per = base_of_rates(outside.max())
        raise InputError(
            f"a probability of death is {outside[0]:g}, and must lie between 0 and 1. "
            f"If they are per {words}, add `multiply: {figure(1 / per)}`."
        )
    rows = [SEXES.index(sex) if sex in SEXES else 0 for sex in table.sexes]
    standard = standard_mortality()[rows]
    groups = list(table.groups)
    if len(groups) > 1 and (dying[..., -1] == 1).all():
        groups[-1] = AgeGroup(groups[-1].first, None)
    rates = np.full_like(dying, np.nan)
    level = np.full(dying.shape[:2], np.nan)  # of the hazard, over the standard's, in the last closed group
    for index, group in enumerate(groups):
        if group.is_open:
            older = level[..., None] * standard[:, min(group.first, MAX_AGE) :]
            rates[..., index] = fold_period_rates(older, 0)[..., 0]
            note(
                f"{table.origin}: a probability says nothing of the death rate at {group}, "
                "so that rate is extrapolated from the ages below."
            )
            continue
        shape = standard[:, group.first : group.end]
        hazard = -np.log1p(-np.minimum(dying[..., index], 1 - 1e-12)) / shape.sum(axis=-1)
        level = np.where(hazard > 0, hazard, level)
        rates[..., index] = _group_rate(dying[..., index], hazard[..., None] * shape, group.first, rows)
    return replace(table, groups=tuple(groups), values=rates)


def _group_rate(dying: np.ndarray, hazards: np.ndarray, first_age: int, rows: list[int]) -> np.ndarray:
    """Deaths over person-years, from the hazards at a group's single ages, (year, sex, age)."""
    alive = np.exp(hazards - hazards.cumsum(axis=-1))
    single = -np.expm1(-hazards)
    lived = np.full_like(single, 0.5)
    for _ in range(8 if first_age == 0 else 0):  # a₀ depends on the rate, but weakly
        infant = single[..., 0] / (1 - (1 - lived[..., 0]) * single[..., 0])
        lived[..., 0] = infant_separation(np.broadcast_to(infant, (len(infant), 2)))[:, rows]
    return dying / (alive * (1 - (1 - lived) * single)).sum(axis=-1)


def rates_from_events(events: AgeTable, exposure: AgeTable, kind: Kind) -> AgeTable:
    """Deaths or births over person-years, in the groups that both tables add up to."""
    ends_open = events.groups[-1].is_open
    if kind == "fertility_rates":
        events, exposure = _births(events), _women(exposure)
    elif events.sexes == (BOTH_SEXES,) and exposure.sexes == SEXES:
        exposure = replace(exposure, sexes=events.sexes, values=exposure.values.sum(axis=1, keepdims=True))
    if not set(events.sexes) <= set(exposure.sexes):
        raise InputError(
            f"the deaths are for {listing(events.sexes)}, but the exposure is for {listing(exposure.sexes)}. "
            "Give both by sex."
        )
    at_risk = exposure.values[:, [exposure.sexes.index(sex) for sex in events.sexes]]
    if events.years and exposure.years and set(events.years) <= set(exposure.years):
        at_risk = at_risk[[exposure.years.index(year) for year in events.years]]
    elif len(at_risk) > 1 or len(events.values) > 1:
        absent = sorted(set(events.years) - set(exposure.years))
        raise InputError(f"there is no exposure for the year {listing(absent)}. Give it for the same years.")
    if (events.values < 0).any() or (at_risk < 0).any():
        raise InputError("the events or their exposure have a negative value. They must be 0 or more.")
    groups = shared_groups([list(events.groups), list(exposure.groups)], additive=True)
    youngest, oldest = events.groups[0], events.groups[-1]
    groups = [g for g in groups if g.is_open or g.end > youngest.first]
    groups = [g for g in groups if oldest.is_open or g.first < oldest.end]
    counted = regrouped(events.values, list(events.groups), groups)
    at_risk = regrouped(at_risk, list(exposure.groups), groups)
    rates = np.divide(counted, at_risk, out=np.full_like(counted, np.nan), where=at_risk > 0)
    if ends_open:
        groups[-1] = AgeGroup(groups[-1].first, None)
    return replace(events, groups=tuple(groups), values=rates, kind=kind, exposure=at_risk)


def _births(births: AgeTable) -> AgeTable:
    """Girls and boys together. In a table by sex, the births may also stand on the women's rows alone."""
    values = births.values
    total = np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))[:, None]
    return replace(births, sexes=("female",), groups=childbearing_groups(births.groups), values=total)


def _women(exposure: AgeTable) -> AgeTable:
    if exposure.sexes == ("male",):
        raise InputError("the exposure is for men only. Births need the women's.")
    if exposure.sexes == (BOTH_SEXES,):
        note(f"{exposure.origin}: the exposure is not given by sex, and is taken to be that of women alone.")
    groups = childbearing_groups(exposure.groups)
    return replace(exposure, sexes=("female",), groups=groups, values=exposure.values[:, :1])
