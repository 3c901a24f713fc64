"""A forecast's assumptions in words and figures.

They are read from the resolved inputs, so they hold however the configuration was written. Only what
those no longer show, such as the name of a preset, comes from the configuration's text.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pepsim.analysis import Whole
from pepsim.charts import Rounding, Subject, capitalised, counted, dated, joined, named
from pepsim.engine import ALL, ErrorProcess, Inputs, Regions, as_regions

_COMPONENTS = {
    "fertility": "Fertility",
    "mortality": "Mortality",
    "migration": "Net migration",
    "jump_off": "Jump-off population",
    "moves": "Moves between regions",
}
_SAMPLED = {
    "fertility": "the total fertility rate",
    "female_mortality": "women’s life expectancy",
    "male_mortality": "men’s life expectancy",
    "migration": "net migration",
}
_PRESETS = {
    "pooled": "estimated from the past of twelve countries with good statistics",
    "world": "meant for any country of the world",
}


class ErrorRow(NamedTuple):
    component: str
    acts_on: str
    scale: tuple[str, str]  # its range, and what it varies by
    kappa: tuple[str, str]
    age_correlation: tuple[str, str]
    sex_correlation: tuple[str, str]


def point_forecast_in_words(subject: Subject) -> dict[str, str]:
    """A paragraph for each component."""
    run, inputs, stated = subject.run, subject.run.job.inputs, subject.stated
    years, mothers, (women, men) = inputs.years, inputs.childbearing_ages, run.jump_off_population.sum(axis=1)
    tfr, age, lives, net = (
        run.point(Whole(name))
        for name in ("tfr", "mean_age_at_childbearing", "life_expectancy", "net_migration")
    )
    boys = _span([100 * np.array(one.sex_ratio_at_birth) for one in _members(subject)], (), digits=4)[0]
    words = {
        "Jump-off": (
            f"{women + men:,.0f} persons on {dated(inputs.day, years[0])}: {women:,.0f} women and "
            f"{men:,.0f} men, by single year of age up to an open group of {inputs.open_age} and over."
            + " Any table that ends at a lower age is continued, along a Kannisto curve of death rates."
            * ("jump_off.highest_age" in stated)
        ),
        "Fertility": (
            f"The total fertility rate {course(years, tfr, Rounding(2), ' births per woman')}. "
            f"The mean age at childbearing {course(years, age, Rounding(1))}. "
            f"Mothers are aged {mothers.start} to {mothers.stop - 1}, "
            f"and {boys} boys are born for every 100 girls."
        ),
        "Mortality": (
            f"Women’s life expectancy at birth {course(years, lives[:, 0], Rounding(1), ' years')}. "
            f"Men’s {course(years, lives[:, 1], Rounding(1))}."
            + " The death rates are solved each year to meet the stated life expectancy."
            * ("mortality.life_expectancy" in stated)
        ),
        "Migration": _migration(subject, net),
    }
    for component in ("Fertility", "Mortality"):
        if (factor := stated.get(f"{component.lower()}.factor", 1)) != 1:
            by = f"{factor:g}" if isinstance(factor, int | float) else "the configuration’s factor"
            words[component] += f" These figures are those after the rates were multiplied by {by}."
    return words | ({"Regions": _regions(subject, inputs)} if isinstance(inputs, Regions) else {})


def course(years: np.ndarray, values: np.ndarray, shown: Callable[[float], str], unit: str = "") -> str:
    """What a series does: "rises from 1.80 in 2004 to 1.85 in 2030, and then stays level"."""
    known = np.isfinite(values)
    if not known.any():
        return "is undefined"
    years, values = years[known], values[known]
    first, last = shown(values[0]), shown(values[-1])
    turns = [
        f"a {word} of {shown(values[at])} in {named(years[at])}"
        for word, at in (("low", values.argmin()), ("high", values.argmax()))
        if shown(values[at]) not in (first, last)
    ]
    if first == last and not turns:
        return f"stays at {first}{unit}"
    settled = np.flatnonzero(~np.isclose(values, values[-1], rtol=1e-9, atol=0))[-1] + 1
    verb = "goes" if turns else "rises" if values[-1] > values[0] else "falls"
    words = f"{verb} from {first}{unit} in {named(years[0])} to {last} in {named(years[settled])}"
    words += f", by way of {joined(turns)}" if turns else ""
    return words + ", and then stays level" * int(settled < len(years) - 1)


def is_closed(subject: Subject) -> bool:
    """Whether nobody enters or leaves the subject's places."""
    regions, members = as_regions(subject.run.job.inputs), _members(subject)
    if not _is_whole(subject) and (regions.moves or regions.balance):
        return False
    return regions.balance or not any(
        one.net_migration[1:].any() or "migration" in one.sources for one in members
    )


def _is_whole(subject: Subject) -> bool:
    return subject.names in ([""], [as_regions(subject.run.job.inputs).total])


def _within(subject: Subject) -> Sequence[int]:
    """The positions of the regions that make up the subject's place. Several places stand for all."""
    place = subject.run.places
    return (
        as_regions(subject.run.job.inputs).within(place) if isinstance(place, int) else range(subject.regions)
    )


def _members(subject: Subject) -> list[Inputs]:
    members = as_regions(subject.run.job.inputs).members
    return [members[at] for at in _within(subject)]


def _migration(subject: Subject, net: np.ndarray) -> str:
    regions = as_regions(subject.run.job.inputs)
    balanced = " The regions’ net migration is balanced, so that it sums to zero in each year, sex and age."
    if is_closed(subject):
        return "The population is closed: nobody arrives and nobody leaves." + balanced * regions.balance
    words = f"Net migration {course(regions.years[1:], net[1:], Rounding(0), ' persons a year')}."
    words += " It includes moves between regions." * (bool(regions.moves) and not _is_whole(subject))
    words += balanced * regions.balance
    timings = {
        "during the year, and can bear children in it"
        if one.migrants_bear_children
        else "at the end of the year, and bear no children in it"
        for one in _members(subject)
    }
    return f"{words} Migrants move {timings.pop()}." if len(timings) == 1 else words


def _regions(subject: Subject, regions: Regions) -> str:
    every, own = counted(len(regions.names), "region"), len(_within(subject))
    part = "the sum of" if _is_whole(subject) else f"the sum of {own:,} of the" if own > 1 else "one of"
    words = f"The figures above are for {subject.names[0]}, {part} {every}"
    words += f", which are grouped by {joined(list(regions.levels))}." if regions.levels else "."
    words += " Some have settings of their own." * bool(subject.stated.get("regions.each"))
    if regions.moves is None:
        return f"{words} Moves between them count only as part of each one’s net migration."
    if regions.moves.rates is None:
        return f"{words} Those who move between them form a pool, which is shared out by sex and age."
    return f"{words} People move between them at yearly rates by origin, destination, sex and age."


def error_rows(subject: Subject) -> list[ErrorRow]:
    """The parameters of each component that has an error."""
    members, rows = _members(subject), []
    for name, processes in _errors(subject).items():
        acts_on = "log counts, once" if name == "jump_off" else "log rates, summed over the years"
        _, sexes, ages = processes[0].scale.shape
        if name == "migration":
            acts_on = "per 1,000 of the jump-off population" if ages == 1 else "persons of each age and sex"
            acts_on += ", summed over the years" * members[0].cumulative_migration
        none = ("–", "")
        rows.append(
            ErrorRow(
                _COMPONENTS[name],
                acts_on,
                _span([one.scale for one in processes], ("year", "sex", "age")),
                _span([one.kappa for one in processes], ("sex", "age")) if name != "jump_off" else none,
                _span([one.age_correlation for one in processes]) if ages > 1 else none,
                _span([one.sex_correlation for one in processes]) if sexes > 1 else none,
            )
        )
    return rows


def errors_in_words(subject: Subject) -> dict[str, str]:
    """A paragraph for each feature of the errors that their table has no column for."""
    forecast, errors, members = subject.run.job.inputs, _errors(subject), _members(subject)

    def listed(parameter: str, unset: float = 0) -> str:
        """The values that were set, as in "0.03 for fertility and 0.01 for mortality"."""
        found = {name: [getattr(one, parameter) for one in processes] for name, processes in errors.items()}
        used = {name: [value for value in values if value != unset] for name, values in found.items()}
        parts = [
            f"{_span(values)[0]} for {_noun(name)}" + " in some regions" * (len(values) < len(found[name]))
            for name, values in used.items()
            if values
        ]
        return joined(parts) if parts else ""

    words, stated = {}, subject.stated
    if preset := stated.get("uncertainty.preset"):
        origin = f", which is {_PRESETS[preset]}" if preset in _PRESETS else ""
        words["Preset"] = f"Parameters that the configuration does not set are those of “{preset}”{origin}."
    factors = [
        f"{stated[key]:g} for {noun}"
        for key, noun in {
            "uncertainty.factor": "all components",
            **{f"uncertainty.{name}.factor": _noun(name) for name in errors},
        }.items()
        if isinstance(stated.get(key), int | float) and stated[key] != 1
    ]
    if factors:
        words["Factor"] = f"The scales in the table are those after multiplying by {joined(factors)}."
    if values := listed("reversion"):
        words["Reversion"] = f"Each year, a share of the error so far is lost: {values}."
    if values := listed("coherence"):
        words["Coherence"] = (
            f"Each year, women’s and men’s errors move a share of the way to their mean: {values}."
        )
    if values := listed("degrees_of_freedom", math.inf):
        words["Heavy tails"] = f"The errors are nearly Student’s t, with these degrees of freedom: {values}."
    sampled = {
        noun: [len(one.samples[key]) for one in members if key in one.samples]
        for key, noun in _SAMPLED.items()
    }
    if parts := [f"{_span(counts, digits=10)[0]} of {noun}" for noun, counts in sampled.items() if counts]:
        words["Samples"] = (
            f"The paths take in turn the samples of another model: {joined(parts)}. "
            "The point forecast follows their median."
        )
    if "chance" in forecast.sources:
        words["Chance"] = (
            "People are whole, and each path draws its births and deaths at random from its rates. "
            "The fertility rate and life expectancy shown are the underlying ones."
        )
    if isinstance(forecast, Regions) and errors:
        words["Correlation"] = " ".join(_correlations(forecast, list(errors)))
    return words


def certain_components(subject: Subject) -> str:
    """A sentence on the components that have no error, if there are any."""
    forecast = subject.run.job.inputs
    present = [name for name in _COMPONENTS if name != "moves" or as_regions(forecast).moves]
    names = [_noun(name) for name in present if name not in forecast.sources]
    if not names:
        return ""
    verb = "is" if len(names) == 1 and not names[0].startswith("moves") else "are"
    return f"{capitalised(joined(names))} {verb} taken to be without error."


def _correlations(regions: Regions, components: Sequence[str]) -> Iterator[str]:
    yield "Of two regions’ errors."
    for name in components:
        given = regions.correlation.get(name, {})
        parts: list[str] = []
        above = given.get(ALL, 0)
        for level in reversed(list(regions.levels)):
            if given.get(level, above) != above:
                above = given[level]
                parts.insert(0, f"{above:g} in one {level}")
        parts.append(f"{given.get(ALL, 0):g}{' otherwise' * bool(parts)}")
        yield f"{_COMPONENTS[name]}: {joined(parts)}."


def _errors(subject: Subject) -> dict[str, Sequence[ErrorProcess]]:
    """Each region's process, for the components that have an error in any."""
    regions, within = as_regions(subject.run.job.inputs), _within(subject)
    every = {name: regions.errors(name) for name in _COMPONENTS}
    errors = {name: [processes[at] for at in within] for name, processes in every.items()}
    return {name: processes for name, processes in errors.items() if any(one.active for one in processes)}


def _noun(component: str) -> str:
    return _COMPONENTS[component].lower().replace("jump-off", "the jump-off")


def _span(each: Sequence[Any], axes: tuple[str, ...] = (), digits: int = 3) -> tuple[str, str]:
    """The range of a parameter that each region has, and what it varies by."""
    least, greatest = (
        np.format_float_positional(float(value), digits, fractional=False, trim="-")
        for value in (min(map(np.min, each)), max(map(np.max, each)))
    )
    if least == greatest:
        return least, ""
    varying = [name for axis, name in enumerate(axes) if any(np.ptp(one, axis=axis).any() for one in each)]
    varying += ["region"] * any(not np.array_equal(one, each[0]) for one in each[1:])
    return f"{least} to {greatest}", f"by {joined(varying)}"
