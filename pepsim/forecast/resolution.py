"""From a configuration and its data files to the inputs of a simulation."""

import numpy as np

from pepsim.config import Config
from pepsim.engine import Inputs
from pepsim.errors import InputError, under
from pepsim.forecast.fertility import fertility_rates
from pepsim.forecast.frame import Frame
from pepsim.forecast.migration import migration_pattern, net_migration
from pepsim.forecast.mortality import death_rates
from pepsim.forecast.population import jump_off_population
from pepsim.forecast.uncertainty import error_processes


def resolve(config: Config) -> Inputs:
    with under(config._origin):
        population = jump_off_population(config.jump_off, config._folder)
        frame = _frame(config, open_age=population.shape[1] - 1)
        weight, migrants = np.ones_like(population), np.zeros((len(frame.years), *population.shape))
        if config.migration is not None:
            pattern = migration_pattern(config.migration, frame)
            migrants = net_migration(config.migration, frame, pattern)
            if config.uncertainty.migration.unit == "per_thousand":
                weight = population.sum() / 1000 * pattern
        return Inputs(
            jump_off_year=config.jump_off.year,
            population=population,
            fertility_rate=fertility_rates(config.fertility, frame),
            first_childbearing_age=config.fertility.ages[0],
            sex_ratio_at_birth=config.fertility.sex_ratio_at_birth,
            death_rate=death_rates(config.mortality, frame),
            net_migration=migrants,
            migrants_bear_children=config.migration is None or config.migration.timing == "during_year",
            migration_weight=weight,
            cumulative_migration=config.uncertainty.migration.cumulative,
            errors=error_processes(config, frame),
            day=config.jump_off.day,
            chance=config.uncertainty.chance,
        )


def _frame(config: Config, open_age: int) -> Frame:
    first, last = config.fertility.ages
    if last > open_age:
        raise InputError(
            f"fertility.ages: they end at {last}, beyond the population's highest age, {open_age}. "
            "Lower them, or raise jump_off.highest_age."
        )
    years = config.jump_off.year + np.arange(config.years + 1)
    return Frame(years, open_age, np.arange(first, last + 1), config._folder)
