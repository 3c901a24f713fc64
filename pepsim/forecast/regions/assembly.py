"""The regions' inputs, put together."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from pepsim.config import CORRELATION_GUIDE, SHARED_KEYS, Config, RegionKeys, load
from pepsim.engine import Inputs, Moves, Regions
from pepsim.errors import InputError, holding_notes, note, under
from pepsim.forecast.frame import frame_of
from pepsim.forecast.regions import moves
from pepsim.forecast.regions.correlation import correlations
from pepsim.forecast.regions.groups import level_label, levels_of
from pepsim.forecast.regions.names import check_migrants_are_counted_once, region_names
from pepsim.forecast.regions.notes import gathered
from pepsim.forecast.sources import Files

_UNBALANCED = 0.25  # the regions' summed net migration, as a share of what they gain and lose


def regions_of(config: Config, keys: RegionKeys, inputs_of: Callable[[Config, Files], Inputs]) -> Regions:
    """What is quick to check comes before the regions' tables, which `inputs_of` reads one by one."""
    files = Files(config._folder, keys.column)
    names = region_names(config, keys, files)
    levels = levels_of(keys, names, files)
    correlation = correlations(keys.correlation, list(levels))
    configs = _own_configs(config, keys, names.chosen)
    check_migrants_are_counted_once(configs, keys, files)
    pairs = moves.pair_tables(keys.moves.rates, names, files) if keys.moves and keys.moves.rates else None

    members, errors, pool = [], [], []
    notes: dict[str, list[str]] = {}
    for name, own in configs.items():
        with under(name), holding_notes() as notes[name]:
            members.append(inputs_of(own, own_files := replace(files, region=name)))
            if (open_age := members[-1].open_age) != members[0].open_age:
                raise InputError(
                    f"jump_off.population: the ages end at {open_age}, and in {names.chosen[0]} at "
                    f"{members[0].open_age}. Give all regions the same ages, or set jump_off.highest_age."
                )
            if own.regions is not None and own.regions.moves is not None:
                frame = frame_of(own, own_files, open_age)
                errors.append(moves.move_errors(own, frame))
                if pairs is None:
                    pool.append(moves.pool_tables(own.regions.moves, frame))
    between = None
    if pairs is not None:
        between = Moves(tuple(errors), rates=moves.matrix(pairs, names.chosen, np.arange(open_age + 1)))
    elif pool:
        out, weights = map(np.array, zip(*pool, strict=True))
        between = Moves(tuple(errors), out=out, into=moves.arrival_shares(weights))
    labelled = {level_label(title): groups for title, groups in levels.items() if any(groups)}
    regions = Regions(names.chosen, tuple(members), labelled, keys.total, correlation, between, keys.balance)
    for text in (*gathered(notes), *_doubts(regions)):
        note(text)
    return regions


def regions_with_errors(
    regions: Regions, config: Config, keys: RegionKeys, with_errors: Callable[[Inputs, Config, Files], Inputs]
) -> Regions:
    """The same point forecasts and moves, with the configuration's errors."""
    configs, members, errors = _own_configs(config, keys, regions.names), [], []
    notes: dict[str, list[str]] = {}
    for (name, own), member in zip(configs.items(), regions.members, strict=True):
        with under(name), holding_notes() as notes[name]:
            members.append(with_errors(member, own, files := Files(config._folder, keys.column, name)))
            if regions.moves is not None:
                errors.append(moves.move_errors(own, frame_of(own, files, regions.open_age)))
    between = regions.moves and replace(regions.moves, errors=tuple(errors))
    regions = replace(regions, members=tuple(members), moves=between)
    for text in (*gathered(notes), *_doubts(regions)):
        note(text)
    return regions


def _own_configs(config: Config, keys: RegionKeys, names: tuple[str, ...]) -> dict[str, Config]:
    if not keys.each:
        return dict.fromkeys(names, config)
    # Validating every region's keys again for each region would take quadratic time.
    common = load(config, {"regions.each": {keys.total: {}}, "regions.only": None, "regions.groups": None})
    common._origin = ""
    configs = dict.fromkeys(names, config)
    for name, changes in keys.each.items():
        with under(f"regions.each.{name}"):
            own = load(common, changes)
            for key in SHARED_KEYS:
                if key != "regions" and attrgetter(key)(own) != attrgetter(key)(common):
                    raise InputError(
                        f"changes {key}, which all regions share. A key replaces all that is inside it, so "
                        "write the whole dotted key, such as uncertainty.fertility.scale."
                    )
        if name in configs:
            configs[name] = own
    return configs


def _doubts(regions: Regions) -> Iterator[str]:
    vital = [name for name in ("fertility", "mortality") if name not in regions.correlation]
    if len(regions.names) > 1 and (unstated := [name for name in vital if name in regions.sources]):
        yield f"regions.correlation has no {' or '.join(unstated)}, and takes it as 0. {CORRELATION_GUIDE}"
    if regions.balance:
        net = np.array([member.net_migration[1:].sum(axis=(1, 2)).mean() for member in regions.members])
        if abs(net.sum()) > _UNBALANCED * np.abs(net).sum() + 0.5:
            yield (
                f"regions.balance takes away a net migration of {net.sum():,.0f} a year. If the regions "
                "exchange migrants with other places too, remove the key."
            )
