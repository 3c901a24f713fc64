"""A calibrated configuration as commented YAML."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from pepsim.calibration.rule import DECLINE_YEARS, MIGRATION_YEARS
from pepsim.config import dump_yaml

_COMMENTS = {
    "seed": "Without a seed, one is drawn, printed and stored.",
    "jump_off.year": "The population is that of 31 December of this year.",
    "jump_off.population": "Persons by single age from 0. The last is the open group.",
    "fertility": "The rates stay as they are. For a trend, add for example\n"
    "  tfr: {{ultimate: 1.6, until: {until}}}\n  mean_age: {{ultimate: 32, until: {until}}}",
    "fertility.rates": "Births per woman at each childbearing age: those of {year}, smoothed.",
    "mortality.rates": "Deaths per person-year by single age: those of {year}, smoothed.",
    "mortality.decline": f"A year, by single age: as in the last {DECLINE_YEARS} years, "
    "but never a rise.\nTo let it change, write {{initial: THIS TABLE, ultimate: 0.015, until: {until}}}.",
    "migration.net": f"Persons a year: the mean of the last {MIGRATION_YEARS} years' cohort balance,\n"
    "which includes census corrections.\n"
    "For another total, write {{initial: THIS TABLE, ultimate: 0, until: {until}}}.",
    "uncertainty": "Estimated from the errors that the assumptions above would have had in the past, shrunk\n"
    "towards pooled values. Scales are linear between their years, and level after the last.\n"
    "A component's scale, kappa and correlations were fitted together: changing one changes the intervals.",
    "uncertainty.fertility.scale": "Of each year's change in the logarithm of a rate.",
    "uncertainty.fertility.kappa": "The correlation between one year's change and another's.",
    "uncertainty.mortality.scale": "Of each year's change in the logarithm of a rate, by age group.",
    "uncertainty.migration.scale": "Of each year's net migration, per thousand of the jump-off population.",
}


def commented(keys: Mapping[str, Any], findings: list[str]) -> str:
    year = keys["jump_off"]["year"]
    comments = {key: text.format(year=year, until=year + keys["years"]) for key, text in _COMMENTS.items()}
    head = [
        "Written by `pepsim calibrate`. It needs no data files, and any value may be edited.",
        "",
        *findings,
    ]
    return _as_comment("\n".join(head)) + "\n" + "".join(_lines(keys, "", comments))


def _as_comment(text: str) -> str:
    return "".join(f"# {line}".rstrip() + "\n" for line in text.splitlines())


def _lines(keys: Mapping[str, Any], parent: str, comments: Mapping[str, str]) -> Iterator[str]:
    for key, value in keys.items():
        dotted = f"{parent}{key}"
        if not parent and isinstance(value, dict):
            yield "\n"
        yield _as_comment(comments.get(dotted, ""))
        if any(other.startswith(f"{dotted}.") for other in comments):
            yield f"{key}:\n" + textwrap.indent("".join(_lines(value, f"{dotted}.", comments)), "  ")
        elif isinstance(value, dict | list):
            yield dump_yaml({key: value})
        else:
            yield f"{key}: {dump_yaml([value]).strip()[1:-1]}\n"  # quoted as in a list, which is always safe
