"""Simulated errors have the model's analytic covariances over years, sexes and ages."""

import numpy as np
import pytest
from scipy import stats

import pepsim
from pepsim.engine.ensemble import Ensemble
from pepsim.engine.variables import DETAIL
from pepsim.forecast.resolution import resolve

PATHS, YEARS, AGES = 20_000, 4, 5
BASE = {
    "years": YEARS,
    "jump_off": {"year": 2000, "population": {"female": [1e4] * AGES, "male": [1e4] * AGES}},
    "fertility": {"ages": [1, 4], "rates": 0.5},
    "mortality": {"rates": 0.1, "kind": "projective"},
}
SETTINGS = [(0.3, 0.8, 0.6), (0, 0, 0), (1, 1, 1), (0.05, 0.95, 0.85), (1, 0, 1), (0, 1, 0)]


def simulate(changes):
    ensemble = Ensemble(resolve(pepsim.load(BASE, changes)), 11, DETAIL)
    return ensemble.sample(range(PATHS)), ensemble.point


def covariance(scale, kappa, rho, r, cumulative=True):
    """Of X, or of ε, flattened over (year, sex, age); `scale` has that shape and `kappa` is (sex, age)."""
    years, sexes, ages = scale.shape
    by_age = float(rho) ** np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    cells = np.kron(np.array([[1, r], [r, 1]])[:sexes, :sexes], by_age)
    kappa = np.broadcast_to(kappa, (sexes, ages)).ravel()
    eta, delta = (cells * np.sqrt(np.outer(share, share)) for share in (kappa, 1 - kappa))
    epsilon = (np.kron(np.ones((years, years)), eta) + np.kron(np.eye(years), delta)) * np.outer(scale, scale)
    summing = np.kron(np.tri(years) if cumulative else np.eye(years), np.eye(sexes * ages))
    return summing @ epsilon @ summing.T


def assert_normal_with(errors, expected):
    errors = errors.reshape(PATHS, -1).astype(float)
    z = stats.norm.isf(0.001 / expected.size)  # one false alarm in a thousand, over all entries
    variance = np.diag(expected)
    assert (np.abs(errors.mean(axis=0)) < z * np.sqrt(variance / PATHS)).all()
    standard_error = np.sqrt((np.outer(variance, variance) + expected**2) / PATHS)
    assert (np.abs(errors.T @ errors / PATHS - expected) < z * standard_error).all()


@pytest.mark.parametrize(("kappa", "rho", "r"), SETTINGS)
def test_mortality(kappa, rho, r):
    error = {"scale": 0.05, "kappa": kappa, "age_correlation": rho, "sex_correlation": r}
    paths, point = simulate({"uncertainty.mortality": error})
    errors = np.log(paths["death_rate"] / point["death_rate"])[:, 1:]
    expected = covariance(np.full((YEARS, 2, AGES), 0.05), kappa, rho, r)
    assert expected[-1, -1] == pytest.approx(0.05**2 * (kappa * YEARS**2 + (1 - kappa) * YEARS))
    assert_normal_with(errors, expected)


def test_mortality_with_scales_by_age_sex_and_year():
    first, kappa = np.linspace(0.02, 0.2, 2 * AGES).reshape(2, AGES), np.linspace(0, 1, AGES)
    scale = {"initial": {"female": first[0], "male": first[1]}, "ultimate": 0.1}
    paths, point = simulate({"uncertainty.mortality": {"scale": scale, "kappa": kappa}})
    ramp = np.linspace(first, 0.1, YEARS + 1)[1:]
    errors = np.log(paths["death_rate"] / point["death_rate"])[:, 1:]
    assert_normal_with(errors, covariance(ramp, kappa, 0.95, 0.85))


@pytest.mark.parametrize(("kappa", "rho", "_"), SETTINGS[:3])
def test_fertility(kappa, rho, _):
    paths, _ = simulate({"uncertainty.fertility": {"kappa": kappa, "age_correlation": rho}})
    errors = np.log(paths["fertility_rate"][:, 1:, 1:] / 0.5)
    assert_normal_with(errors, covariance(np.full((YEARS, 1, AGES - 1), 0.06), kappa, rho, 0))


def test_jump_off():
    paths, _ = simulate({"uncertainty.jump_off.scale": 0.03})
    errors = np.log(paths["population"][:, 0] / 1e4)
    assert_normal_with(errors, covariance(np.full((1, 2, AGES), 0.03), 0, 0.95, 0.9))


def migrants(error, **migration):
    """By (path, year, sex, age), from cohorts among which nobody is born and nobody dies."""
    paths, _ = simulate(
        {
            "fertility.rates": 0,
            "mortality.rates": [0, 0, 0, 0, 1e-11],
            "migration": {"net": {"female": [2000] * AGES, "male": [2000] * AGES}, **migration},
            "uncertainty.migration": error,
        }
    )
    population = paths["population"].astype(float)
    change = population[:, 1:].copy()
    change[..., 1:] -= population[:, :-1, :, :-1]
    change[..., -1] -= population[:, :-1, :, -1]
    return change - 2000


@pytest.mark.parametrize("cumulative", [False, True])
def test_migration_in_persons(cumulative):
    errors = migrants({"unit": "persons", "scale": 50, "cumulative": cumulative})
    assert_normal_with(errors, covariance(np.full((YEARS, 2, AGES), 50), 0.3, 0.95, 0.9, cumulative))


@pytest.mark.parametrize("cumulative", [False, True])
def test_migration_per_thousand(cumulative):
    pattern = np.arange(1.0, 11).reshape(2, AGES)
    errors = migrants({"cumulative": cumulative}, pattern={"female": pattern[0], "male": pattern[1]})
    scale = np.broadcast_to(2 * (1e5 / 1000) * pattern / pattern.sum(), (YEARS, 2, AGES))
    assert_normal_with(errors, covariance(scale, 0.3, 1, 0.9, cumulative))


def test_components_are_independent():
    changes = {"uncertainty.jump_off.scale": 0.03, "migration.net": 0}
    paths, _ = simulate(changes)
    errors = [
        np.log(paths["fertility_rate"][:, 1, 1]),
        np.log(paths["death_rate"][:, 1, 0, 0]),
        np.log(paths["population"][:, 0, 0, 0]),
        migrants({})[:, 0, 0, 1],
    ]
    assert np.abs(np.corrcoef(errors) - np.eye(4)).max() < 4 / np.sqrt(PATHS)


def test_a_closed_population_has_no_migration_error():
    assert not pepsim.run(BASE, paths=20)["net_migration"][:, 1:].any()
