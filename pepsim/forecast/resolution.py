"""From a configuration to the engine's inputs."""

import numpy as np

from pepsim.config import Config
from pepsim.engine import Forecast, Inputs
from pepsim.errors import InputError, note, under
from pepsim.forecast.doubts.idle_keys import idle_keys
from pepsim.forecast.doubts.implausible import implausible
from pepsim.forecast.fertility import fertility_rates
from pepsim.forecast.frame import frame_of
from pepsim.forecast.migration import migration_pattern, net_migration
from pepsim.forecast.mortality.rates import death_rates
from pepsim.forecast.population import along_life_table, jump_off_population
from pepsim.forecast.regions.assembly import regions_of
from pepsim.forecast.samples import Component, shifts_of
from pepsim.forecast.sources import Files
from pepsim.forecast.uncertainty import error_processes
from pepsim.forecast.world import with_world
from pepsim.tables import parsing_once


def resolve(config: Config) -> Forecast:
    """Read the data files, each once, and check everything. With `regions`, the result is `Regions`."""
    if config.regions is None:
        return resolve_one(config)
    with under(config._origin), parsing_once():
        return regions_of(config, config.regions, population_inputs)


def resolve_one(config: Config) -> Inputs:
    """The inputs of a configuration, for a use that cannot take regions."""
    with under(config._origin), parsing_once():
        if config.regions is not None:
            raise InputError(
                "regions: this takes one population. Remove the key, and choose one with `where`."
            )
        return population_inputs(config, Files(config._folder))


def population_inputs(config: Config, files: Files) -> Inputs:
    population, given_open_ages = jump_off_population(config.jump_off, files)
    frame = frame_of(config, files, open_age=population.shape[1] - 1)
    age_is_stated = config.jump_off.highest_age is not None
    mortality = death_rates(config.mortality, frame, population, age_is_stated)
    if age_is_stated and not hasattr(config.mortality.rates, "life_expectancy"):
        population = along_life_table(population, given_open_ages, mortality.point[0])
    with under("fertility"):
        sex_ratio = files.with_numbers(config.fertility).sex_ratio_at_birth
    fertility = fertility_rates(config.fertility, frame)
    with under("uncertainty"):
        uncertainty = with_world(config.uncertainty, population, fertility.point[0], mortality.point[0])
    weight, pattern = np.ones_like(population), None
    if config.migration is None:
        migration = Component(np.zeros((len(frame.years), *population.shape)), {})
    else:
        pattern = migration_pattern(config.migration, frame)
        migration = net_migration(config.migration, frame, pattern)
        if config.uncertainty.migration.unit == "per_thousand":
            weight = population.sum() / 1000 * pattern
    samples = shifts_of(fertility, mortality, migration)
    inputs = Inputs(
        jump_off_year=config.jump_off.year,
        population=population,
        fertility_rate=fertility.point,
        first_childbearing_age=config.fertility.ages[0],
        sex_ratio_at_birth=sex_ratio,
        death_rate=mortality.point,
        net_migration=migration.point,
        migrants_bear_children=config.migration is None or config.migration.timing == "during_year",
        migration_weight=weight,
        cumulative_migration=config.uncertainty.migration.cumulative,
        errors=error_processes(config, uncertainty, frame, samples),
        day=config.jump_off.day,
        chance=config.uncertainty.chance,
        samples=samples,
        migration_pattern=pattern if migration.samples else None,
    )
    for doubt in (*idle_keys(config, inputs), *implausible(config, inputs)):
        note(doubt)
    return inputs
