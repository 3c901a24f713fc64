"""Simulated towns, whose true mortality is known."""

import numpy as np
import pandas as pd

import pepsim
from pepsim.demography import life_expectancy_at_birth, person_years
from pepsim.errors import holding_notes
from pepsim.forecast import resolve

AGES, YEARS = np.arange(101), np.arange(2005, 2025)


def true_rates(year, decline):
    """Siler's law with a decline that is the same at all ages: neither is the built-in schedule's."""
    level = 0.004 * np.exp(-1.5 * AGES) + 0.0002 + np.array([[1.0e-5], [2.2e-5]]) * np.exp(0.105 * AGES)
    return level * np.exp(-decline * (year - 2024))


def town(size, seed, decline=0.012):
    generator, people = np.random.default_rng(seed), person_years(true_rates(2005, decline))
    rows = []
    for year in YEARS:
        counts = generator.poisson(size * people / people.sum())
        for sex, alive, rates in zip(("female", "male"), counts, true_rates(year, decline), strict=True):
            rows += zip([year] * 101, [sex] * 101, AGES, generator.poisson(alive * rates), alive, strict=True)
    return pd.DataFrame(rows, columns=["year", "sex", "age", "deaths", "population"])


def lives(config, changes=None):
    """Life expectancy by (first or last year, sex), and the notes."""
    with holding_notes() as notes:
        return life_expectancy_at_birth(resolve(pepsim.load(config, changes)).death_rate[[0, -1]]), notes


def forecast_of(table, rates, past_years=15):
    return {
        "years": 30,
        "jump_off": {"year": 2024, "population": {"file": table.drop(columns="deaths"), "year": 2024}},
        "fertility": {"rates": {"tfr": 1.6, "mean_age": 31}},
        "mortality": {"rates": rates, "decline": {"past_years": past_years}},
    }
