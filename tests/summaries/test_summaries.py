"""Summaries against NumPy's on the same paths."""

import warnings
from dataclasses import dataclass

import numpy as np
import pytest

import pepsim
from pepsim.engine import ensemble as ensemble_module
from pepsim.engine.ensemble import Ensemble
from pepsim.engine.variables import VARIABLES
from pepsim.forecast.resolution import resolve
from pepsim.simulation import passes, summarise
from pepsim.simulation.workers import Workers
from pepsim.summaries.histogram import Histogram, new_grid

PROBABILITIES = [0, 0.0001, 0.005, 0.025, 0.1, 0.5, 0.9, 0.975, 0.995, 1]


@dataclass
class OfTfr:
    """A cell of any distribution, from the TFR's error scaled to about a standard normal."""

    shape: object
    needs = ("tfr",)

    def __call__(self, values):
        return self.shape(np.log(values["tfr"][..., 3:] / 3.8) / 0.1)


AWKWARD = {
    "skewed": lambda z: np.exp(2 * z),
    "skewed left": lambda z: -np.exp(3 * z),
    "heavy tails": lambda z: 1 / z,
    "half at zero": lambda z: np.maximum(z, 0),
    "nearly all at zero": lambda z: np.maximum(z - 2.4, 0),
    "barely any interval": lambda z: np.maximum(z - 1.95, 0),
    "rare event": lambda z: z > 3.7,
    "true or false": lambda z: z > 0.5,
    "whole numbers": np.round,
    "capped": lambda z: np.minimum(z, 1),
    "two clusters": lambda z: z + 1e6 * (z > 2.3),
    "narrow": lambda z: 1e9 + z / 1000,
    "constant": lambda z: 0 * z + 0.1,
    "often missing": lambda z: np.where(z > 1, z, np.nan),
    "mostly missing": lambda z: np.where(z > 3.3, z, np.nan),
    "always missing": lambda z: z * np.nan,
}


@pytest.fixture(scope="module")
def inputs(toy):
    """Wide errors, which empty some age groups on most paths."""
    changes = {"uncertainty.migration.scale": 30, "uncertainty.mortality.scale": 0.5}
    return resolve(pepsim.load(toy, changes))


def ensemble_of(inputs):
    return Ensemble(inputs, 5, VARIABLES, {name: OfTfr(shape) for name, shape in AWKWARD.items()})


def run(ensemble, paths, threads=2, probabilities=PROBABILITIES):
    stages = set()
    with Workers(threads) as workers:
        summaries = summarise(ensemble, paths, probabilities, workers, lambda stage, *_: stages.add(stage))
    return summaries, stages


def numpys(ensemble, paths):
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # cells with no value
        for name, values in ensemble.sample(range(paths)).items():
            values = values.astype(float)
            yield name, values, np.nanquantile(values, PROBABILITIES, axis=0), np.nanmean(values, axis=0)


@pytest.mark.parametrize("paths", [1, 2, 17, 1500, 10_000])
def test_up_to_ten_thousand_paths_are_exact(inputs, paths):
    ensemble = ensemble_of(inputs)
    summaries, _ = run(ensemble, paths)
    for name, values, quantiles, mean in numpys(ensemble, paths):
        np.testing.assert_allclose(summaries[name].quantiles, quantiles, 1e-12, 1e-12, err_msg=name)
        np.testing.assert_allclose(summaries[name].mean, mean, 1e-11, 1e-11, err_msg=name)
        np.testing.assert_array_equal(summaries[name].paths, np.isfinite(values).sum(axis=0))


@pytest.mark.parametrize("paths", [10_001, 60_000])
def test_more_paths_are_within_half_a_percent_of_the_interval(inputs, paths):
    ensemble = ensemble_of(inputs)
    summaries, stages = run(ensemble, paths)
    assert "Refining quantiles" in stages
    for name, values, quantiles, mean in numpys(ensemble, paths):
        found = summaries[name]
        width, spread = quantiles[7] - quantiles[3], quantiles[-1] - quantiles[0]
        np.testing.assert_array_equal(np.isnan(found.quantiles), np.isnan(quantiles), err_msg=name)
        assert not (np.abs(found.quantiles - quantiles) > 0.005 * np.where(width > 0, width, spread)).any(), (
            name
        )
        np.testing.assert_array_equal(found.quantiles[[0, -1]], quantiles[[0, -1]], err_msg=name)
        if name in ("population", "half at zero", "nearly all at zero"):
            assert (quantiles == 0).any() and not found.quantiles[quantiles == 0].any(), name
        assert not (np.diff(found.quantiles, axis=0) < 0).any(), name
        np.testing.assert_array_equal(np.isnan(found.mean), np.isnan(mean), err_msg=name)
        assert not (np.abs(found.mean - mean) > 1e-7 * spread + 1e-11 * np.abs(mean)).any(), name
        np.testing.assert_array_equal(found.paths, np.isfinite(values).sum(axis=0))
    assert set(np.unique(summaries["true or false"].quantiles)) == {0, 1}


def test_an_ordinary_forecast_takes_one_pass(finland):
    ensemble = Ensemble(resolve(pepsim.load(finland, {"years": 10})), 1, ["population", "births"])
    probabilities = finland.output.quantiles
    summaries, stages = run(ensemble, 12_000, probabilities=probabilities)
    assert stages == {"Simulating"}
    expected = np.quantile(ensemble.sample(range(12_000))["population"], probabilities, axis=0)
    assert (np.abs(summaries["population"].quantiles - expected) <= 0.005 * (expected[9] - expected[1])).all()


def test_a_long_tail_takes_one_pass(inputs):
    """This lognormal's 99.5% point lies over three times as far out as its 97.5% point."""
    ensemble = Ensemble(inputs, 5, (), {"tail": OfTfr(AWKWARD["skewed"])})
    summaries, stages = run(ensemble, 30_000, probabilities=[0.025, 0.975, 0.995])
    expected = np.quantile(ensemble.sample(range(30_000))["tail"], [0.025, 0.975, 0.995], axis=0)
    assert (expected[2] > 3 * expected[1]).any()
    assert stages == {"Simulating"}
    assert (np.abs(summaries["tail"].quantiles - expected) <= 0.005 * (expected[1] - expected[0])).all()


def test_a_century_takes_one_pass(finland):
    """The floor's effect has a very long tail by then, but only its mean is stored."""
    stages = set()
    config = pepsim.load(finland, {"years": 100, "output.detail": [], "output.keep_paths": 0})
    pepsim.run(config, paths=20_000, progress=lambda stage, *_: stages.add(stage))
    assert stages == {"Simulating"}


@pytest.mark.parametrize("paths", [3001, 20_001])
def test_no_bit_depends_on_how_the_work_is_split(inputs, monkeypatch, paths):
    expected, _ = run(ensemble_of(inputs), paths, threads=1)
    monkeypatch.setattr(ensemble_module, "MAX_CHUNK_PATHS", 208)
    monkeypatch.setattr(passes, "SLAB_BYTES", 1_000_000)
    found, stages = run(ensemble_of(inputs), paths, threads=3)
    assert len(stages) > 1
    for name, summary in expected.items():
        for mine, theirs in zip(found[name], summary, strict=True):
            np.testing.assert_array_equal(mine, theirs, err_msg=name)


def test_a_bin_holds_more_values_than_its_short_counter():
    values = np.repeat(np.float32([0.5, 1.5, 2.5]), [200_000, 16, 70_000])
    histogram = Histogram(new_grid(np.arange(1), np.zeros(1), np.full(1, 3.0), np.full(1, 3), values.dtype))
    histogram.add(values.reshape(-1, 1, 16))
    lower, _, upper = histogram.brackets(np.arange(1), np.array([[199_999, 200_000, 200_015, 200_016]]))
    assert (lower.tolist(), upper.tolist()) == ([[0.5, 1, 1, 2]], [[1, 2, 2, 2.5]])
