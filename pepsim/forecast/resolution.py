"""From a configuration to the engine's inputs."""

from dataclasses import replace

import numpy as np

from pepsim.config import Config, MortalitySchedule
from pepsim.engine import Forecast, Inputs
from pepsim.errors import InputError, note, under
from pepsim.forecast.doubts.idle_keys import idle_keys
from pepsim.forecast.doubts.implausible import implausible
from pepsim.forecast.fertility import fertility_rates
from pepsim.forecast.frame import frame_of
from pepsim.forecast.migration import migration_pattern, net_migration
from pepsim.forecast.mortality.rates import death_rates
from pepsim.forecast.population import along_life_table, jump_off_population
from pepsim.forecast.regions.assembly import regions_of, regions_with_errors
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


def with_uncertainty(resolved: Forecast, config: Config) -> Forecast:
    """As `resolve(config)` but quicker, where only `uncertainty` differs from that of `resolved`."""
    with under(config._origin), parsing_once():
        if isinstance(resolved, Inputs):
            return with_errors(resolved, config, Files(config._folder))
        assert config.regions is not None
        return regions_with_errors(resolved, config, config.regions, with_errors)


def population_inputs(config: Config, files: Files) -> Inputs:
    population, given_open_ages = jump_off_population(config.jump_off, files)
    frame = frame_of(config, files, open_age=population.shape[1] - 1)
    age_is_stated = config.jump_off.highest_age is not None
    mortality = death_rates(config.mortality, frame, population, age_is_stated)
    if age_is_stated and not isinstance(config.mortality.rates, MortalitySchedule):
        population = along_life_table(population, given_open_ages, mortality.point[0])
    with under("fertility"):
        sex_ratio = files.with_numbers(config.fertility).sex_ratio_at_birth
    fertility = fertility_rates(config.fertility, frame)
    if config.migration is None:
        pattern, migration = None, Component(np.zeros((len(frame.years), *population.shape)), {})
    else:
        pattern = migration_pattern(config.migration, frame)
        migration = net_migration(config.migration, frame, pattern)
    point = Inputs(
        jump_off_year=config.jump_off.year,
        population=population,
        fertility_rate=fertility.point,
        first_childbearing_age=config.fertility.ages[0],
        sex_ratio_at_birth=sex_ratio,
        death_rate=mortality.point,
        net_migration=migration.point,
        migrants_bear_children=config.migration is None or config.migration.timing == "during_year",
        migration_weight=np.ones_like(population),
        cumulative_migration=False,
        errors={},
        day=config.jump_off.day,
        samples=shifts_of(fertility, mortality, migration),
        migration_pattern=pattern if migration.samples else None,
    )
    inputs = with_errors(point, config, files)
    for doubt in implausible(config, inputs):
        note(doubt)
    return inputs


def with_errors(point: Inputs, config: Config, files: Files) -> Inputs:
    """One population's point forecast, with all that `uncertainty` says."""
    frame, weight = frame_of(config, files, point.open_age), np.ones_like(point.population)
    with under("uncertainty"):
        settings = with_world(
            config.uncertainty, point.population, point.fertility_rate[0], point.death_rate[0]
        )
    if config.migration is not None and settings.migration.unit == "per_thousand":
        weight = point.population.sum() / 1000 * migration_pattern(config.migration, frame)
    inputs = replace(
        point,
        migration_weight=weight,
        cumulative_migration=settings.migration.cumulative,
        errors=error_processes(config, settings, frame, point.samples),
        chance=settings.chance,
    )
    for doubt in idle_keys(config, inputs):
        note(doubt)
    return inputs
