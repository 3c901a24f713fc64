"""Stated standard errors against the spread of the answers over 60 seeds, which is itself uncertain by 9%."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.analysis.paths import run

SEEDS = range(60)
SPARSE = (0.005, 0.5, 0.995)
CLOSE = (0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.995)
# The TFR's logarithm has a standard deviation near 0.1, so the first is a very skewed lognormal.
MEASURES = {"skewed": "tfr ** 10", "patchy": "(tfr - 2.4) ** 0.5"}


def assert_honest(answers, name="value"):
    spread = np.std([answer[name] for answer in answers], axis=0, ddof=1)
    stated = np.mean([answer["standard_error"] for answer in answers], axis=0)
    np.testing.assert_allclose(stated / spread, 1, atol=0.3)


@pytest.fixture(scope="module")
def inputs(made_up):
    return made_up.population(years=2)


@pytest.fixture(scope="module")
def exact(inputs, simulate):
    return [simulate(inputs, seed, 3000, 3000, SPARSE, measures=MEASURES) for seed in SEEDS]


@pytest.fixture(scope="module")
def binned(inputs, simulate):
    return [simulate(inputs, seed, 12_000, 0, CLOSE, measures=MEASURES) for seed in SEEDS]


@pytest.mark.parametrize(
    "question",
    [
        {"expression": "skewed"},
        {"expression": "patchy", "probs": 0.5},
        {"expression": "pop(3)", "probs": [0.1, 0.9], "given": "at(tfr, 2002) > 2.4"},
    ],
    ids=["stored sparsely", "stored with gaps", "rebuilt under a condition"],
)
def test_exact_quantiles(exact, question):
    assert_honest([pepsim.quantiles(result, years=2002, **question) for result in exact])


@pytest.mark.parametrize("expression", ["skewed", "patchy", "2 * skewed"])
def test_binned_quantiles_whether_stored_or_not(binned, expression, monkeypatch):
    monkeypatch.setattr(run, "SORTED_BYTES", 0)
    assert_honest([pepsim.quantiles(result, expression, years=2002, probs=SPARSE) for result in binned])


def test_a_stored_measure_counts_the_paths_on_which_it_has_a_value(exact):
    known = (exact[0]["tfr"].sel(year=2002) >= 2.4).sum()
    assert 300 < pepsim.quantiles(exact[0], "patchy", years=2002)["sample_size"] == known < 2700


def test_a_difference_and_a_scheme_s_value(inputs, simulate):
    member = pd.DataFrame([{"age": 1, "sex": "male", "amount": 1}])
    differences, values = [], []
    for seed in SEEDS:
        base = simulate(inputs, seed, 400)
        reform = simulate(replace(inputs, death_rate=0.8 * inputs.death_rate), seed, 400)
        differences.append(pepsim.compare(base, reform, "deaths", years=2002))
        values.append(pepsim.value(base, member, 0.02, probs=[0.5, 0.95], detail=False))
    assert_honest(differences, "difference")
    assert_honest(values, "present_value_quantiles")


def test_samples_that_are_used_many_times_count_once(made_up, simulate):
    """With each seed the other model gives 100 new samples, and the paths use each ten times."""
    inputs, medians, shares = made_up.population(years=2, errors={"fertility": {"scale": 0.02}}), [], []
    for seed in SEEDS:
        samples = {"fertility": np.random.default_rng(seed).normal(0, 0.2, (100, 3))}
        result = simulate(replace(inputs, samples=samples), seed, 1000)
        medians.append(pepsim.quantiles(result, "tfr", years=2002))
        shares.append(pepsim.probability(result, "tfr > 2.3", years=2002))
    assert_honest(medians)
    assert_honest(shares, "probability")


def test_the_shortfall_of_a_normal_variable(made_up, simulate):
    """The first year's migration error is normal, so the mean beyond z is φ(z)/(1 − Φ(z)) deviations out."""
    result, normal = simulate(made_up.population(years=1), paths=8000, keep=8000), NormalDist()
    answer = pepsim.quantiles(result, "net_migration", years=2001, probs=[0.05, 0.95], shortfall=True)
    scores = (answer["shortfall"] - answer["point"]) / result["net_migration"].sel(year=2001).std()
    beyond = normal.pdf(normal.inv_cdf(0.95)) / 0.05
    np.testing.assert_allclose(scores[:, 0], [-beyond, beyond], atol=4 * 2.5 / np.sqrt(8000))
