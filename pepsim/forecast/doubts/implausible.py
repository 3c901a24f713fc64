"""Notes on a point forecast that no human population would follow."""

from collections.abc import Iterator

import numpy as np

from pepsim import engine
from pepsim.config import Config
from pepsim.demography import SEXES, expectancy_at_birth
from pepsim.engine import Inputs
from pepsim.forecast.single_ages import A_LIFE

LIFE_EXPECTANCY = (20.0, 105.0)
LARGEST_LOSS = 2.0  # years of life expectancy, from the jump-off to the end
FASTEST_GAIN = 0.75  # years a year, kept up for more than ten years' gain
FEMALE_ADVANTAGE = (-2.0, 16.0)  # years
TFR = (0.5, 9.0)
SEX_RATIO_AT_BIRTH = (0.95, 1.25)
MEN_PER_WOMAN = (2 / 3, 3 / 2)


def implausible(config: Config, inputs: Inputs) -> Iterator[str]:
    """What no human population has shown, each with the likeliest key. A toy's few ages are left alone."""
    if inputs.open_age >= A_LIFE:
        yield from _mortality(config, inputs)
        yield from _fertility(config, inputs)
        yield from _sexes(inputs)


def _keys(config: Config, section: str, *keys: str) -> str:
    given = [f"{section}.{key}" for key in keys if getattr(getattr(config, section), key) is not None]
    return f"Check {' and '.join(given[:2])}."


def _outside(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (values < limits[0]) | (values > limits[1])


def _mortality(config: Config, inputs: Inputs) -> Iterator[str]:
    span, last = len(inputs.years) - 1, inputs.years[-1]
    start, end = expectancy_at_birth(inputs.death_rate[[0, -1]], period=False)
    source = _keys(config, "mortality", "rates", "rates_by_year")
    course = _keys(config, "mortality", "life_expectancy", "factor", "decline", "rates_by_year", "rates")
    course = course.replace(" and mortality.rates.", ".")
    if inputs.open_age < 90:  # a decline in the open group's one rate lengthens life without bound
        course = course.removesuffix(".") + ", and raise jump_off.highest_age."
    stated = config.mortality.life_expectancy is not None or config.mortality.factor is not None
    strange = _outside(start, (LIFE_EXPECTANCY[0], 95))
    if strange.any():
        sex = strange.argmax()
        yield f"The {SEXES[sex]} life expectancy at the jump-off is {start[sex]:.1f} years. {source}"
        return
    strange = _outside(end, LIFE_EXPECTANCY) | (end - start > max(FASTEST_GAIN * span, 10))
    strange |= start - end > LARGEST_LOSS * (4 if stated else 1)
    gap = end[0] - end[1]
    if strange.any():
        sex = strange.argmax()
        yield (
            f"The point forecast's {SEXES[sex]} life expectancy goes from {start[sex]:.1f} to {end[sex]:.1f} "
            f"years by {last}, which is implausible. {course}"
        )
    elif _outside(gap, FEMALE_ADVANTAGE):
        keys = source if _outside(start[0] - start[1], FEMALE_ADVANTAGE) else course
        yield (
            f"The point forecast's life expectancy in {last} is {end[0]:.1f} years for women and "
            f"{end[1]:.1f} for men, which is implausible. {keys}"
        )


def _fertility(config: Config, inputs: Inputs) -> Iterator[str]:
    tfr = inputs.fertility_rate.sum(axis=1)
    # No births at all is a way to follow the living alone.
    if (strange := _outside(tfr, TFR) & (tfr > 0)).any():
        year = strange.argmax()
        keys = ("factor", "tfr") * bool(year) + ("rates", "rates_by_year")
        yield (
            f"The point forecast's TFR is {tfr[year]:.3g} in {inputs.years[year]}, which is implausible. "
            f"{_keys(config, 'fertility', *keys)}"
        )
    if _outside(np.array(inputs.sex_ratio_at_birth), SEX_RATIO_AT_BIRTH):
        yield (
            f"fertility.sex_ratio_at_birth: {inputs.sex_ratio_at_birth:g} is implausible. It is boys per "
            "girl, usually about 1.05."
        )


def _sexes(inputs: Inputs) -> Iterator[str]:
    women, men = inputs.population.sum(axis=1)
    arriving = inputs.net_migration[1:].sum(axis=(0, 2))
    if abs(arriving[0] - arriving[1]) < 0.15 * (women + men):  # which spares most forecasts the projection
        return
    end = engine.point_forecast(inputs, ["population"])["population"][-1].sum(axis=1)
    before, after = men / max(women, 1e-9), end[1] / max(end[0], 1e-9)
    if after < min(MEN_PER_WOMAN[0], before / 1.2) or after > max(MEN_PER_WOMAN[1], before * 1.2):
        yield (
            f"The point forecast has {end[1]:,.0f} men and {end[0]:,.0f} women in {inputs.years[-1]}, "
            "which is implausible. Check migration.net, and its pattern by sex."
        )
