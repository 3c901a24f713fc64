"""The language's functions: their parameters, the checks on those, and the step that each one is."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pepsim.demography import SEXES, AgeGroup, stable
from pepsim.engine import VARIABLES, Inputs
from pepsim.errors import InputError
from pepsim.measures import structure, survival
from pepsim.measures.measure import Step, cell
from pepsim.measures.operators import NO_UNIT
from pepsim.tables import parse_age

MIN_INTEREST = -0.2
_RATES = ("death_rate",)
_PEOPLE = {None: "", 0: ", women", 1: ", men"}


class Call(NamedTuple):
    step: Step
    units: str
    long_name: str
    remark: str = ""


def pop(inputs: Inputs, ages: Any = "0+", sex: Any = None) -> Call:
    group, index = _age_group(ages, inputs), None if sex is None else sex_index(sex)
    span = range(group.first, inputs.open_age + 1 if group.is_open else group.end)
    if index is not None and len(span) == 1:
        step = Step(cell, ("population",), constants=(index, span[0]))
    elif index is None and len(span) == inputs.open_age + 1:
        step = Step(cell, ("total_population",))
    else:
        step = Step(structure.people, ("population",), constants=(_sexes(index), span))
    return Call(step, "persons", f"population aged {group} on 31 December{_PEOPLE[index]}")


def life_expectancy(inputs: Inputs, age: Any, sex: Any) -> Call:
    age, sex = _exact_age(age, inputs), sex_index(sex)
    step = Step(survival.period_life_expectancy, _RATES, constants=(sex, age))
    if age == 0:
        step = Step(cell, ("life_expectancy",), constants=(sex,))
    return Call(step, "years", f"period life expectancy at {_birthday(age)}{_PEOPLE[sex]}")


def cohort_life_expectancy(inputs: Inputs, age: Any, sex: Any) -> Call:
    age, sex = _exact_age(age, inputs), sex_index(sex)
    step = Step(survival.cohort_life_expectancy, _RATES, constants=(sex, age), across_years=True)
    return Call(step, "years", f"cohort life expectancy at {_birthday(age)}{_PEOPLE[sex]}", beyond(inputs))


def annuity(inputs: Inputs, age: Any, sex: Any, interest: Any) -> Call:
    age, sex = _exact_age(age, inputs), sex_index(sex)
    if isinstance(interest, str) or not MIN_INTEREST <= interest < 1:
        raise InputError(
            f"the interest must be a number from {MIN_INTEREST} to below 1, not {interest!r}. "
            "Give a percentage as a fraction: 0.02 for 2%."
        )
    step = Step(survival.annuity, _RATES, constants=(sex, age, float(interest)), across_years=True)
    long_name = f"annuity at {100 * interest:g}% interest, aged {age} on 31 December{_PEOPLE[sex]}"
    return Call(step, NO_UNIT, long_name, beyond(inputs))


def death_rate(inputs: Inputs, age: Any, sex: Any) -> Call:
    group, sex = _one_age(age, inputs), sex_index(sex)
    return Call(
        Step(cell, _RATES, constants=(sex, group.first)),
        VARIABLES["death_rate"].units,
        f"projective death rate, aged {group} on 31 December{_PEOPLE[sex]}",
        "death_rate is the projective rate of those who have that age at the end of the year, on average "
        "half a year younger than in a published period rate. The life table's mx is the period rate.",
    )


def fertility_rate(inputs: Inputs, age: Any) -> Call:
    group, mothers = _one_age(age, inputs), inputs.childbearing_ages
    if not mothers.start <= group.first < mothers.stop:
        raise InputError(
            f"age {group} is not among the childbearing ages, {mothers.start} to {mothers.stop - 1}."
        )
    step = Step(cell, ("fertility_rate",), constants=(group.first,))
    return Call(step, VARIABLES["fertility_rate"].units, f"fertility rate at age {group}")


def median_age(inputs: Inputs, sex: Any = None) -> Call:
    index = None if sex is None else sex_index(sex)
    step = Step(structure.median_age, ("population",), constants=(_sexes(index),))
    return Call(step, "years", f"median age on 31 December{_PEOPLE[index]}")


def infant_mortality(inputs: Inputs, sex: Any = None) -> Call:
    index = None if sex is None else sex_index(sex)
    shares = inputs.birth_shares if index is None else np.eye(2)[index]
    step = Step(survival.infant_mortality, _RATES, constants=(tuple(shares.tolist()),))
    return Call(step, "deaths per live birth", f"probability of dying before age 1{_PEOPLE[index]}")


def nrr(inputs: Inputs) -> Call:
    step = _of_stable(stable.net_reproduction_rate, ("fertility_rate", "death_rate"), inputs)
    return Call(step, "daughters per woman", "net reproduction rate")


def demographic_potential(inputs: Inputs) -> Call:
    step = _of_stable(structure.demographic_potential, ("population",), inputs)
    return Call(step, "newborn equivalents", "demographic potential, by the US 1991 standard")


def momentum(inputs: Inputs) -> Call:
    step = _of_stable(stable.momentum, ("population", "fertility_rate", "death_rate"), inputs)
    return Call(step, NO_UNIT, "population momentum")


FUNCTIONS: dict[str, Callable[..., Call]] = {
    "pop": pop,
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


def beyond(inputs: Inputs) -> str:
    return f"After {inputs.years[-1]}, the last forecast year, each path keeps that year's death rates."


def sex_index(sex: Any) -> int:
    if sex not in SEXES:
        raise InputError(f'the sex must be "female" or "male", not {sex!r}.')
    return SEXES.index(sex)


def year_index(year: Any, inputs: Inputs) -> int:
    first, last = inputs.years[[0, -1]].tolist()
    if (
        isinstance(year, bool)
        or not isinstance(year, int | float | np.number)
        or year not in range(first, last + 1)
    ):
        shown = repr(year) if isinstance(year, str) else year
        raise InputError(f"{shown} is not a year of the forecast. Give a whole year from {first} to {last}.")
    return int(year) - first


def _of_stable(function: Callable[..., np.ndarray], variables: tuple[str, ...], inputs: Inputs) -> Step:
    return Step(function, variables, constants=(inputs.sex_ratio_at_birth,))


def _sexes(index: int | None) -> range:
    return range(2) if index is None else range(index, index + 1)


def _birthday(age: int) -> str:
    return f"exact age {age}" if age else "birth"


def _written_ages(ages: Any, inputs: Inputs) -> AgeGroup:
    group = parse_age(int(ages) if isinstance(ages, float) and ages.is_integer() else ages)
    if group is None or group.end > inputs.open_age + 1:
        raise InputError(
            f"{ages!r} is not among the forecast's ages, 0 to {inputs.open_age}+. "
            'Write whole ages as 65, "20-64" or "65+".'
        )
    return group


def _age_group(ages: Any, inputs: Inputs) -> AgeGroup:
    group = _written_ages(ages, inputs)
    if group.last == inputs.open_age:
        raise InputError(
            f'the forecast does not tell age {group.last} from the older ages. Write "{group.first}+".'
        )
    return group


def _one_age(age: Any, inputs: Inputs) -> AgeGroup:
    """A single year of age, or the open group."""
    group = _age_group(age, inputs)
    if group.first != (inputs.open_age if group.is_open else group.last):
        raise InputError(f"a rate is for a single age, not for {group}. Give one, such as {group.first}.")
    return group


def _exact_age(age: Any, inputs: Inputs) -> int:
    group = _written_ages(age, inputs)
    if group.first != group.last:
        raise InputError(f"this is for a single age, not for {group}. Give one, such as {group.first}.")
    return group.first
