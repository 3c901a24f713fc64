"""Whole persons: counts against SciPy's distributions, and the kernel against the reference."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pepsim.engine import BY_AGE, LANES, Ensemble, chance, entry_point, indicators_of, load, reference, store

UNIFORMS = ((np.arange(2**17) + 0.5) / 2**17).astype(np.float32).reshape(-1, LANES)
MEANS = [0.001, 0.05, 1, 4, 9.99, 10.01, 12, 30, 100, 1e3, 1e5, 3e6]
BOUND = 4e-4  # of the distribution function, as docs/model.md states it


@entry_point
def counts(uniforms, parameters, out):
    for row in range(len(out)):
        u, size, probability = load(uniforms, row), load(parameters, 0), load(parameters, 1)
        store(out, (row, 0), chance.binomial(u, size, probability))
        store(out, (row, 1), chance.poisson(u, size))


def quantiles(size, probability):
    out = np.empty((len(UNIFORMS), 2, LANES), np.float32)
    counts(UNIFORMS, np.repeat(np.float32([[size], [probability]]), LANES, axis=1), out)
    return out[:, 0].ravel(), out[:, 1].ravel()


def assert_distributed_as(found, distribution):
    """The uniforms are an even grid, so there is no sampling error."""
    values, frequencies = np.unique(found.astype(float), return_counts=True)
    assert (values == np.rint(values)).all()
    assert np.abs(frequencies.cumsum() / found.size - distribution.cdf(values)).max() < BOUND
    assert found.mean(dtype=float) == pytest.approx(distribution.mean(), abs=1e-5 + 1e-3 * distribution.std())
    assert found.var(dtype=float) == pytest.approx(distribution.var(), rel=0.005, abs=1e-5)


@pytest.mark.parametrize("mean", MEANS)
def test_births_are_poisson(mean):
    assert_distributed_as(quantiles(mean, 0)[1], stats.poisson(np.float32(mean)))


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("probability", [1e-4, 0.01, 0.3, 0.5, 0.98])
def test_deaths_are_binomial(mean, probability):
    size = float(np.float32(np.ceil(mean / min(probability, 1 - probability))))
    if size * probability < 2**24:  # beyond that, float32 has no odd numbers
        assert_distributed_as(
            quantiles(size, probability)[0], stats.binom(size, float(np.float32(probability)))
        )
    else:
        assert quantiles(size, probability)[0].mean(dtype=float) == pytest.approx(size * probability)


@pytest.mark.parametrize(
    ("size", "probability", "count"), [(0, 0.3, 0), (7, 0, 0), (7, 1, 7), (10**6, 1, 10**6)]
)
def test_certain_outcomes(size, probability, count):
    assert (quantiles(size, probability)[0] == count).all()


def simulate(forecast, paths):
    return Ensemble(forecast, 3, (*indicators_of(forecast), *BY_AGE)).sample(paths)


@pytest.mark.parametrize("links", [None, {}, {"moves": "matrix"}, {"moves": "pool", "balance": True}])
def test_kernel_follows_the_reference_on_nearly_every_path(made_up, documented_stream, links):
    """A uniform within rounding of a step of the distribution function may give the next count."""
    settings, paths = {"people": 4, "chance": True, "years": 3}, range(3, 103)
    forecast = made_up.population(**settings) if links is None else made_up.regions(**links, **settings)
    found, expected = (
        simulate(forecast, paths),
        reference.project(forecast, 100, documented_stream(3, paths), BY_AGE),
    )
    same = (found["population"] == expected["population"]).reshape(100, -1).all(axis=1)
    assert same.sum() >= 97
    for name, values in found.items():
        np.testing.assert_allclose(values[same], expected[name][same], 1e-5, err_msg=name)


@pytest.mark.parametrize("people", [0.3, 40, 1e6, 5e7])
def test_people_are_whole_and_balance_exactly(made_up, people):
    paths = simulate(made_up.population(people=people, chance=True), range(300))
    assert (paths["population"] == np.rint(paths["population"])).all() and (paths["population"] >= 0).all()
    change = (paths["births"] - paths["deaths"] + paths["net_migration"])[:, 1:]
    np.testing.assert_array_equal(np.diff(paths["total_population"]), change)


@pytest.mark.parametrize("people", [0.4, 30])
def test_chance_has_no_bias_and_leaves_the_rates_alone(made_up, people):
    """Without emigrants the floor never binds, and the projection is linear."""
    inputs, count = made_up.population(people=people, errors={"migration": {"scale": 0}}), 20_000
    inputs = replace(inputs, net_migration=np.abs(inputs.net_migration))
    plain, whole = (simulate(replace(inputs, chance=on), range(count)) for on in (False, True))
    for name in ("tfr", "life_expectancy", "death_rate"):
        np.testing.assert_array_equal(whole[name], plain[name])
    added = whole["population"].astype(float) - plain["population"]
    assert (np.abs(added.mean(axis=0)) < 4.5 * added.std(axis=0) / count**0.5).all()


def test_a_cohorts_survivors_are_binomial_over_several_years(made_up):
    inputs = made_up.population(
        population=np.full((2, 8), 50.0), net_migration=np.zeros((7, 2, 8)), chance=True
    )
    survivors = simulate(inputs.with_errors_in("chance"), range(count := 20_000))["population"][:, 5, 1, 5]
    rates = np.diagonal(inputs.death_rate[:, 1])[1:6]
    expected = stats.binom(50, np.prod((2 - rates) / (2 + rates))).cdf(np.arange(51))
    found = np.bincount(survivors.astype(int), minlength=51).cumsum() / count
    assert np.abs(found - expected).max() < 1.95 / count**0.5  # Kolmogorov's bound at 0.1%
