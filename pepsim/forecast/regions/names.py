"""Which regions a forecast has."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pepsim.config import MAX_REGIONS, ByYear, Config, DataFile, RegionKeys, Section, is_within
from pepsim.errors import InputError, note, under
from pepsim.forecast.sources import Files
from pepsim.tables import list_regions, listing, nearest, origin_of, summary_regions


@dataclass(frozen=True)
class Names:
    chosen: tuple[str, ...]
    known: Mapping[str, None]  # in order, with those that `only` leaves out and the sums of others

    def check(self, name: str) -> None:
        if name not in self.known:
            raise InputError(
                f"'{name}' is not a region. The nearest is '{nearest(name, list(self.known))}'. "
                "Spell each region as jump_off.population does."
            )


def region_names(config: Config, keys: RegionKeys, files: Files) -> Names:
    """Those of the population's file, or without one those that `only` or `each` names."""
    with under("jump_off.population"):
        listed, sums = _in_population(config.jump_off.population, files)
        if not listed and not (keys.only or keys.each):
            raise InputError(
                f"has no column '{keys.column}'. Give the regions' column as regions.column, or their "
                "names as regions.only."
            )
    known = dict.fromkeys(listed or keys.only or keys.each)
    known |= {name: None for name, own in keys.each.items() if sets(own, "jump_off.population")}
    names = Names(tuple(keys.only or (name for name in known if name not in sums)), known)
    for key, given in (("only", keys.only or ()), ("each", keys.each)):
        with under(f"regions.{key}"):
            for name in given:
                names.check(name)
    if len(names.chosen) > MAX_REGIONS:
        raise InputError(
            f"regions: there are {len(names.chosen):,}, and the limit is {MAX_REGIONS:,}. Join some, or "
            "choose some with regions.only."
        )
    if keys.total in names.chosen:
        raise InputError(f"regions.total: '{keys.total}' is a region's name. Give the total another.")
    _check_strangers(config, keys, names, files)
    if keys.only is None:
        if sums:
            note(
                f"jump_off.population: left out as sums of other regions: {listing(sums)}. "
                "To choose the regions yourself, list them in regions.only."
            )
    elif len(keys.only) > 1 and (twice := [name for name in keys.only if name in sums]):
        note(f"regions.only: {listing(twice)} is a sum of other regions, whom the total may count twice.")
    if (
        not listed
        and sum(not sets(keys.each.get(name, {}), "jump_off.population") for name in names.chosen) > 1
    ):
        note("jump_off.population names no region, so each region starts with all of it.")
    return names


def sets(changes: Mapping[str, Any], key: str) -> bool:
    """Whether a region's own keys replace this one, or a part of it."""
    return any(is_within(key, own) or is_within(own, key) for own in changes)


def _in_population(population: Any, files: Files) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names in its files, and those among them that are sums of others."""
    listed: dict[str, None] = {}
    sums: dict[str, None] = {}
    for _, form in _leaves("", population):
        if isinstance(form, DataFile) and (found := _listed(form, files)):
            listed |= dict.fromkeys(found)
            if len(found) <= MAX_REGIONS:
                sums |= dict.fromkeys(summary_regions(files.request(form, "counts", form.period)))
    return tuple(listed), tuple(sums)


def _listed(form: DataFile, files: Files) -> tuple[str, ...] | None:
    return list_regions(files.request(form, None, form.period))


def _check_strangers(config: Config, keys: RegionKeys, names: Names, files: Files) -> None:
    """Rows under a name that is no region are not read: a slip in one would pass for a gap in the years,
    and a region that has dropped out of the population's file would be missing from the total."""
    spellings = {_letters(name): name for name in names.chosen}
    strangers: dict[tuple[str, ...], str] = {}
    for section in ("fertility", "mortality", "migration", "uncertainty"):
        for key, form in _leaves(section, getattr(config, section)):
            if not isinstance(form, DataFile):
                continue
            with under(key):
                listed, origin = _listed(form, files) or (), origin_of(files.request(form, None, None))
            others = tuple(name for name in listed if name not in names.known and name != keys.total)
            for name in others:
                if meant := spellings.get(_letters(name)):
                    raise InputError(
                        f"{key}: {origin}: '{name}' is not a region. The nearest is '{meant}'. Spell each "
                        "region as jump_off.population does."
                    )
            if others and keys.only is None and set(names.chosen) <= set(listed):  # or else it is refused
                strangers.setdefault(others, origin)
    for others, origin in strangers.items():
        note(f"{origin} has regions that jump_off.population lacks, left out: {listing(others)}.")


def _letters(name: str) -> tuple[str, ...]:
    """Its words, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return tuple(re.findall(r"\w+", re.sub("[\u0300-\u036f]", "", letters)))


def check_migrants_are_counted_once(configs: Mapping[str, Config], keys: RegionKeys, files: Files) -> None:
    """Refuse any count in `migration.net` that two regions would both take as theirs."""
    users: Counter[str] = Counter()
    regionless: dict[int, list[str]] = {}  # most regions share one configuration
    for name, config in configs.items():
        if id(config) not in regionless:
            leaves = _leaves("migration.net", config.migration and config.migration.net)
            regionless[id(config)] = [key for key, form in leaves if _names_no_region(key, form, files)]
        users.update(key for key in regionless[id(config)] if not sets(keys.each.get(name, {}), key))
    for key, count in users.items():
        if count > 1:
            raise InputError(
                f"{key}: names no region, so its migrants would be counted once for each of {count:,}. Use "
                f"a file with the column '{keys.column}', or give each region its own under regions.each."
            )


def _names_no_region(key: str, form: Any, files: Files) -> bool:
    if isinstance(form, DataFile):
        with under(key):
            return _listed(form, files) is None
    return any(form.values() if isinstance(form, dict) else form if isinstance(form, list) else [form])


def _leaves(key: str, form: Any) -> Iterator[tuple[str, Any]]:
    """The numbers, tables and files inside a form, each under its dotted key."""
    if isinstance(form, ByYear) and isinstance(form.by_year, dict):
        for year, part in form.by_year.items():
            yield from _leaves(f"{key}.by_year.{year}", part)
    elif isinstance(form, Section) and not isinstance(form, DataFile):
        for name, part in form.__dict__.items():
            if name != "until":
                yield from _leaves(f"{key}.{name}", part)
    elif form is not None:
        yield key, form
