"""The language's functions: their parameters, the checks on those, and the step that each one is."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pepsim.demography import SEXES, AgeGroup, stable
from pepsim.engine import VARIABLES, Forecast
from pepsim.errors import InputError
from pepsim.measures import structure, survival
from pepsim.measures.measure import Step, cell
from pepsim.measures.operators import NO_UNIT
from pepsim.tables import parse_age

MIN_INTEREST = -0.2
_MAX_TERM = 200
_RATES = ("death_rate",)
_PEOPLE = {None: "", 0: ", women", 1: ", men"}


class Call(NamedTuple):
    step: Step
    units: str
    long_name: str  # as for a count on 31 December
    remark: str = ""
    takes_sex_ratio: bool = False  # at birth, as the argument after its variables


def pop(inputs: Forecast, ages: Any = "0+", sex: Any = None) -> Call:
    group, index = age_group(ages, inputs), None if sex is None else sex_index(sex)
    step = _of_persons("population", "total_population", group, index, inputs)
    return Call(step, "persons", f"population aged {group} on 31 December{_PEOPLE[index]}")


def deaths(inputs: Forecast, ages: Any = "0+", sex: Any = None) -> Call:
    group, index = age_group(ages, inputs), None if sex is None else sex_index(sex)
    step = _of_persons("deaths by age", "deaths", group, index, inputs)
    long_name = f"deaths during the year, of those who would be {group} at its end{_PEOPLE[index]}"
    return Call(step, "persons", long_name)


def births(inputs: Forecast, ages: Any = "0+") -> Call:
    group = age_group(ages, inputs)
    step = Step(structure.births, ("births by age",), constants=(_span(group, inputs),))
    return Call(step, "persons", f"births during the year, to mothers aged {group}")


def life_expectancy(inputs: Forecast, age: Any, sex: Any = None) -> Call:
    age, sex = _exact_age(age, inputs), None if sex is None else sex_index(sex)
    if sex is None:
        step = Step(survival.joint_life_expectancy, _RATES, constants=(age,))
    elif age == 0:
        step = Step(cell, ("life_expectancy",), constants=(sex,))
    else:
        step = Step(survival.period_life_expectancy, _RATES, constants=(sex, age))
    long_name = f"period life expectancy at {_birthday(age)}{_PEOPLE[sex]}"
    return Call(step, "years", long_name, takes_sex_ratio=sex is None)


def cohort_life_expectancy(inputs: Forecast, age: Any, sex: Any) -> Call:
    age, sex = _exact_age(age, inputs), sex_index(sex)
    step = Step(survival.cohort_life_expectancy, _RATES, constants=(sex, age), across_years=True)
    return Call(step, "years", f"cohort life expectancy at {_birthday(age)}{_PEOPLE[sex]}", beyond(inputs))


def annuity(
    inputs: Forecast,
    age: Any,
    sex: Any,
    interest: Any,
    deferred: Any = 0,
    term: Any = None,
    indexation: Any = 0,
) -> Call:
    age, sex = _exact_age(age, inputs), sex_index(sex)
    interest, indexation = yearly_rate("interest", interest), yearly_rate("indexation", indexation)
    deferred = count_of("deferred", deferred, 0, _MAX_TERM)
    term = None if term is None else count_of("term", term, 1, _MAX_TERM)
    real = (interest - indexation) / (1 + indexation)
    step = Step(survival.annuity, _RATES, constants=(sex, age, real), across_years=True)
    if deferred or term:
        step = step._replace(function=survival.deferred_annuity, constants=(*step.constants, deferred, term))
    terms = [
        f"annuity at {100 * interest:g}% interest",
        indexation and f"indexed by {100 * indexation:g}%",
        deferred and f"from age {age + deferred}",
        term and f"at most {term} payment{'s' * (term != 1)}",
        f"aged {age} on 31 December{_PEOPLE[sex]}",
    ]
    return Call(step, NO_UNIT, ", ".join(filter(None, terms)), beyond(inputs))


def death_rate(inputs: Forecast, age: Any, sex: Any) -> Call:
    group, sex = _one_age(age, inputs), sex_index(sex)
    return Call(
        Step(cell, _RATES, constants=(sex, group.first)),
        VARIABLES["death_rate"].units,
        f"projective death rate, aged {group} on 31 December{_PEOPLE[sex]}",
        f"death_rate is the projective rate of those who have that age on {inputs.day}, on average "
        "half a year younger than in a published period rate. The life table's mx is the period rate.",
    )


def fertility_rate(inputs: Forecast, age: Any) -> Call:
    group, mothers = _one_age(age, inputs), inputs.childbearing_ages
    if not mothers.start <= group.first < mothers.stop:
        raise InputError(
            f"age {group} is not among the childbearing ages, {mothers.start} to {mothers.stop - 1}."
        )
    step = Step(cell, ("fertility_rate",), constants=(group.first,))
    return Call(step, VARIABLES["fertility_rate"].units, f"fertility rate at age {group}")


def median_age(inputs: Forecast, sex: Any = None) -> Call:
    index = None if sex is None else sex_index(sex)
    step = Step(structure.median_age, ("population",), constants=(_sexes(index),))
    return Call(step, "years", f"median age on 31 December{_PEOPLE[index]}")


def infant_mortality(inputs: Forecast, sex: Any = None) -> Call:
    index = None if sex is None else sex_index(sex)
    step = Step(survival.infant_mortality, _RATES, constants=(index,))
    if index is None:
        step = Step(survival.joint_infant_mortality, _RATES)
    long_name = f"probability of dying before age 1{_PEOPLE[index]}"
    return Call(step, "deaths per live birth", long_name, takes_sex_ratio=index is None)


def nrr(inputs: Forecast) -> Call:
    step = Step(stable.net_reproduction_rate, ("fertility_rate", "death_rate"))
    return Call(step, "daughters per woman", "net reproduction rate", takes_sex_ratio=True)


def demographic_potential(inputs: Forecast) -> Call:
    step = Step(structure.demographic_potential, ("population",))
    long_name = "demographic potential, by the US 1991 standard"
    return Call(step, "newborn equivalents", long_name, takes_sex_ratio=True)


def momentum(inputs: Forecast) -> Call:
    step = Step(stable.momentum, ("population", "fertility_rate", "death_rate"))
    return Call(step, NO_UNIT, "population momentum", takes_sex_ratio=True)


FUNCTIONS: dict[str, Callable[..., Call]] = {
    "pop": pop,
    "deaths": deaths,
    "births": births,
    "life_expectancy": life_expectancy,
    "cohort_life_expectancy": cohort_life_expectancy,
    "annuity": annuity,
    "death_rate": death_rate,
    "fertility_rate": fertility_rate,
    "median_age": median_age,
    "infant_mortality": infant_mortality,
    "nrr": nrr,
    "demographic_potential": demographic_potential,
    "momentum": momentum,
}
"""Each takes the inputs, then the arguments that a user writes."""


def beyond(inputs: Forecast) -> str:
    return f"After {inputs.years[-1]}, the last forecast year, each path keeps that year's death rates."


def sex_index(sex: Any) -> int:
    if sex not in SEXES:
        raise InputError(f'the sex must be "female" or "male", not {sex!r}.')
    return SEXES.index(sex)


def year_index(year: Any, inputs: Forecast) -> int:
    first, last = inputs.years[[0, -1]].tolist()
    if (
        isinstance(year, bool)
        or not isinstance(year, int | float | np.number)
        or year not in range(first, last + 1)
    ):
        shown = repr(year) if isinstance(year, str) else year
        raise InputError(f"{shown} is not a year of the forecast. Give a whole year from {first} to {last}.")
    return int(year) - first


def yearly_rate(name: str, rate: Any) -> float:
    if (
        isinstance(rate, bool)
        or not isinstance(rate, int | float | np.number)
        or not MIN_INTEREST <= rate < 1
    ):
        raise InputError(
            f"the {name} must be a number from {MIN_INTEREST} to below 1, not {rate!r}. "
            "Give a percentage as a fraction: 0.02 for 2%."
        )
    return float(rate)


def count_of(name: str, years: Any, low: int, high: int) -> int:
    if years not in range(low, high + 1):
        raise InputError(f"{name} must be a whole number of years from {low} to {high}, not {years!r}.")
    return int(years)


def _span(group: AgeGroup, inputs: Forecast) -> range:
    return range(group.first, inputs.open_age + 1 if group.is_open else group.end)


def _of_persons(by_age: str, total: str, group: AgeGroup, sex: int | None, inputs: Forecast) -> Step:
    span = _span(group, inputs)
    if sex is not None and len(span) == 1:
        return Step(cell, (by_age,), constants=(sex, span[0]))
    if sex is None and len(span) == inputs.open_age + 1:
        return Step(cell, (total,))
    return Step(structure.people, (by_age,), constants=(_sexes(sex), span))


def _sexes(index: int | None) -> range:
    return range(2) if index is None else range(index, index + 1)


def _birthday(age: int) -> str:
    return f"exact age {age}" if age else "birth"


def _written_ages(ages: Any, inputs: Forecast) -> AgeGroup:
    group = parse_age(int(ages) if isinstance(ages, float) and ages.is_integer() else ages)
    if group is None or group.end > inputs.open_age + 1:
        raise InputError(
            f"{ages!r} is not among the forecast's ages, 0 to {inputs.open_age}+. "
            'Write whole ages as 65, "20-64" or "65+".'
        )
    return group


def age_group(ages: Any, inputs: Forecast) -> AgeGroup:
    group = _written_ages(ages, inputs)
    if group.last == inputs.open_age:
        raise InputError(
            f'the forecast does not tell age {group.last} from the older ages. Write "{group.first}+".'
        )
    return group


def _one_age(age: Any, inputs: Forecast) -> AgeGroup:
    """A single year of age, or the open group."""
    group = age_group(age, inputs)
    if group.first != (inputs.open_age if group.is_open else group.last):
        raise InputError(f"a rate is for a single age, not for {group}. Give one, such as {group.first}.")
    return group


def _exact_age(age: Any, inputs: Forecast) -> int:
    group = _written_ages(age, inputs)
    if group.first != group.last:
        raise InputError(f"this is for a single age, not for {group}. Give one, such as {group.first}.")
    return group.first
