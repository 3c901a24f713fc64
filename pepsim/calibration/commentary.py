"""A calibrated configuration as commented YAML."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from pepsim.calibration.estimates import Estimates
from pepsim.calibration.origins import MIGRATION_YEARS
from pepsim.calibration.starting_rates import DECLINE_YEARS
from pepsim.config import dump_yaml

_COMMENTS = {
    "seed": "Without a seed, one is drawn, printed and stored.",
    "jump_off.year": "The population is that of {day} of this year.",
    "jump_off.population": "Persons by single age from 0. The last is the open group.",
    "fertility.rates": "Births per woman at each childbearing age: {source}.",
    "fertility.tfr": "The recent trend fades, and the TFR is drawn to a level that countries have "
    "in common.\n"
    "It is linear between these years. For your own, write {{ultimate: 1.6, until: {until}}}.",
    "mortality.rates": "Deaths per person-year by single age: {source}.",
    "mortality.decline": "A year, by single age. The population's own recent decline gives way to "
    "the world's.",
    "migration.net": "Persons a year. The recent flow gives way to a long-run one, which slowly fades.\n"
    "In all: {totals}.\nFor your own, write a total such as 5000, or "
    "{{initial: 5000, ultimate: 0, until: {until}}}.",
    "uncertainty": "The errors that such assumptions have had in countries like this one, and in "
    "its own past.\n"
    "A component's keys were fitted together. To widen or narrow its intervals, add `factor: 1.5` to it.\n"
    "Each scale goes from the population's own to the pooled one. The first year's may also allow for doubt\n"
    "about the starting rates.",
    "uncertainty.chance": "In so small a population, births and deaths also vary by chance.",
    "uncertainty.fertility.scale": "Of each year's change in the logarithm of a rate.",
    "uncertainty.fertility.kappa": "The correlation between one year's change and another's.",
    "uncertainty.fertility.reversion": "The share of the error so far that is lost each year.",
    "uncertainty.mortality.scale": "Of each year's change in the logarithm of a rate, by age.",
    "uncertainty.migration.scale": "Of each year's change in net migration, per thousand of the "
    "jump-off population.",
}
_NAIVE = {
    "fertility": "The rates stay as they are. For a trend, add for example\n"
    "  tfr: {{ultimate: 1.6, until: {until}}}\n  mean_age: {{ultimate: 32, until: {until}}}",
    "mortality.decline": f"A year, by single age: as in the last {DECLINE_YEARS} years, "
    "but never a rise.\nTo let it change, write {{initial: THIS TABLE, ultimate: 0.015, until: {until}}}.",
    "migration.net": f"Persons a year: the mean of the last {MIGRATION_YEARS} years, with any "
    "census corrections.\n"
    "For another total, write {{initial: THIS VALUE, ultimate: 0, until: {until}}}.",
}
_LEE_CARTER = {
    "mortality.decline": "A year, by single age: the Lee-Carter model's b(x) times the drift of k(t).",
    "uncertainty.mortality.scale": "Lee-Carter: b(x) times the spread of k's steps and of its "
    "drift, by single age.",
}


def commented(keys: Mapping[str, Any], estimates: Estimates, findings: list[str]) -> str:
    history, year = estimates.history, estimates.jump_off
    last = history.years[-1]
    source = f"those of {last}, smoothed" if history.step == 1 else f"those of {last - history.step}-{last}"
    words = {
        "day": history.day,
        "source": source + f", carried on to {year}" * (estimates.lag > 0),
        "until": year + keys["years"],
        "totals": ", ".join(f"{estimates.migrants[lead]:z,.0f} in {year + lead}" for lead in (1, 20, 50)),
    }
    texts = _COMMENTS | (_NAIVE if estimates.method.rule == "naive" else {})
    texts |= _LEE_CARTER if estimates.lee_carter else {}
    comments = {key: text.format(**words) for key, text in texts.items()}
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
