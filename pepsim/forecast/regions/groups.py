"""The nested groups of regions. Levels run from the finest to the coarsest."""

from collections import Counter
from collections.abc import Collection, Mapping
from itertools import combinations

from pepsim.config import DataFile, RegionKeys
from pepsim.engine import ALL
from pepsim.errors import InputError, note, under
from pepsim.forecast.regions.names import Names
from pepsim.forecast.sources import Files
from pepsim.tables import check_spellings, nearest, read_records

Level = dict[str, str]  # each region's group, unless it has none

_FEWEST_CODES = 10  # from so many rows on, a column in which no two agree holds codes, not groups


def levels_of(keys: RegionKeys, names: Names, files: Files) -> dict[str, tuple[str, ...]]:
    """By the level's name as written, each chosen region's group or "". No two places have one name."""
    if keys.groups is None:
        return {}
    with under("regions.groups"):
        if isinstance(keys.groups, DataFile):
            levels = _from_file(keys.groups, keys.column, names, files)
        else:
            levels = _from_lists(keys.groups, names)
    # Names key the random streams, so they must not depend on which regions are chosen.
    taken = {keys.total, *names.chosen, *(region for level in levels.values() for region in level)}
    found = {}
    for title, level in levels.items():
        labels: dict[str, str] = {}
        for group in dict.fromkeys(level.values()):
            label = group
            while label in taken:
                label = f"{label} ({title})"
            taken.add(labels.setdefault(group, label))
        found[title] = tuple(labels[level[name]] if name in level else "" for name in names.chosen)
    return found


def level_label(title: str) -> str:
    """A level's name in results, in which "region" and "total" have their own meanings."""
    return f"{title} group" if title in ("region", "total", ALL) else title


def _from_file(form: DataFile, column: str, names: Names, files: Files) -> dict[str, Level]:
    for key in form.model_fields_set & {"year", "years", "sum_over", "multiply", "missing"}:
        raise InputError(f"`{key}` has no meaning for groups. Remove it, and choose rows with `where`.")
    table = read_records(Files(files.folder).request(form, None, None), [column])
    regions = table.texts(column)
    columns = {title: table.texts(title) for title in table.names if title not in form.where}
    with under(table.origin):
        for name, count in Counter(regions).items():
            if name and count > 1:
                raise InputError(f"has '{name}' in {count} rows. Keep one.")
        if not any(regions):
            raise InputError("has no regions. Give a row for each, and check `where`.")
        for name in sorted(set(names.chosen).difference(regions)):
            raise InputError(
                f"has no '{name}'. The nearest is '{nearest(name, regions)}'. Give each region a row, spelt "
                "the same in every file."
            )
        levels = {}
        for title, groups in columns.items():
            level = {name: group for name, group in zip(regions, groups, strict=True) if name and group}
            _check_groups(title, level)
            if len(set(level.values())) == len(regions) >= _FEWEST_CODES and groups != regions:
                note(f"{table.origin}: no two regions share a '{title}', so it is not taken for a level.")
            elif level and groups != regions:
                levels[title] = level
        if not levels:
            raise InputError(f"has no groups. Add a column for each level beside '{column}'.")
        return _nested(levels, [name for name in regions if name], names.chosen)


def _check_groups(title: str, level: Level) -> None:
    check_spellings(level.values(), lambda _: f"the {title}")


def _nested(levels: dict[str, Level], regions: list[str], chosen: Collection[str]) -> dict[str, Level]:
    """In order, whatever that of the file's columns."""
    holders = {
        title: sum(_divided(level, other, regions) is None for other in levels.values())
        for title, level in levels.items()
    }
    order = sorted(levels, key=lambda title: (-holders[title], -len(set(levels[title].values()))))
    for fine, coarse in combinations(order, 2):
        if pair := _divided(levels[fine], levels[coarse], chosen):
            one, other = (f"{name} is in '{levels[coarse].get(name, '')}'" for name in pair)
            raise InputError(
                f"the levels do not nest: the {fine} '{levels[fine][pair[0]]}' is divided by {coarse}, as "
                f"{one} and {other}. Correct that, or remove one of the two columns."
            )
    return {title: levels[title] for title in order}


def _divided(fine: Level, coarse: Level, regions: Collection[str]) -> tuple[str, str] | None:
    """Two regions that share a fine group, and not a coarse one."""
    first: dict[str, str] = {}
    for name in regions:
        if name in fine and coarse.get(first.setdefault(fine[name], name)) != coarse.get(name):
            return first[fine[name]], name
    return None


def _from_lists(lists: Mapping[str, list[str]], names: Names) -> dict[str, Level]:
    """The level "group", and "group 2" and so on for those that hold other groups."""
    members: dict[str, set[str]] = {}
    for group, listed in lists.items():
        members[group] = set()
        with under(group):
            for name in listed:
                if name in names.known or name not in members or name == group:
                    names.check(name)
                added = {name} if name in names.known else members[name]
                if twice := added & members[group]:
                    raise InputError(f"has '{min(twice)}' twice. Keep one.")
                members[group] |= added
    levels: list[Level] = []
    widest: dict[str, str] = {}  # the largest group so far of each region
    height: dict[str, int] = {}
    for group in sorted(members, key=lambda group: len(members[group])):
        inner = {widest[name] for name in members[group] if name in widest}
        for other in sorted(inner):
            if not members[other] <= members[group]:
                raise InputError(
                    f"'{other}' and '{group}' do not nest: both have {min(members[other] & members[group])}, "
                    f"but only '{other}' has {min(members[other] - members[group])}. Of two groups that "
                    "overlap, one must hold the other."
                )
        height[group] = max((height[other] + 1 for other in inner), default=0)
        if height[group] == len(levels):
            levels.append({})
        levels[height[group]] |= dict.fromkeys(sorted(members[group]), group)
        widest |= dict.fromkeys(members[group], group)
    return {f"group {at + 1}" if at else "group": level for at, level in enumerate(levels)}
