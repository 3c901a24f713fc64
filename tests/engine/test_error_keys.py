"""Reversion, coherence, heavy tails and samples: closed forms, and the kernel against the reference."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pepsim.engine import BY_AGE, COMPONENTS, INDICATORS, Ensemble, reference

PATHS = 20_000
OF_VARIANCE = 4 * (2 / PATHS) ** 0.5  # four standard errors


def simulate(inputs, paths=range(PATHS)):
    return Ensemble(inputs, 3, (*INDICATORS, *BY_AGE)).sample(paths)


def mortality_errors(made_up, years=30, **keys):
    inputs = made_up.population(years=years, errors={"mortality": {"kappa": 0} | keys})
    return np.log(Ensemble(inputs, 3, ["death_rate"]).sample(range(PATHS))["death_rate"] / inputs.death_rate)


@pytest.mark.parametrize(
    "keys",
    [{"reversion": 0.1}, {"reversion": 1}, {"degrees_of_freedom": 2.5}, {"degrees_of_freedom": 300}, {}],
)
def test_kernel_follows_the_reference_path_by_path(made_up, documented_stream, keys):
    errors = dict.fromkeys(COMPONENTS, keys) | {"mortality": keys | {"coherence": 0.2}}
    inputs, paths = (
        made_up.population(errors=errors, cumulative_migration=True, **made_up.samples()),
        range(7, 47),
    )
    found = simulate(inputs, paths)
    expected = reference.project(inputs, len(paths), documented_stream(3, paths), BY_AGE, paths.start)
    for name, values in found.items():
        is_count = name in ("net_migration", "population", "deaths by age")  # differences of 10⁵ people
        np.testing.assert_allclose(values, expected[name], 2e-5, 0.5 * is_count, err_msg=name)


@pytest.mark.parametrize("reversion", [0.03, 0.3, 1])
def test_reversion_bounds_the_variance(made_up, reversion):
    kept, years = 1 - reversion, np.arange(1, 31)
    found = mortality_errors(made_up, reversion=reversion)[:, 1:, 1, 3].var(axis=0)
    np.testing.assert_allclose(found, 0.06**2 * (1 - kept ** (2 * years)) / (1 - kept**2), OF_VARIANCE)


def test_coherence_bounds_the_gap_between_the_sexes_and_leaves_their_mean(made_up):
    women, men = np.moveaxis(mortality_errors(made_up, coherence=0.1)[:, 1:, :, 3], -1, 0)
    years = np.arange(1, 31)
    gap = 2 * (1 - 0.4) * 0.06**2 * (1 - 0.9 ** (2 * years)) / (1 - 0.9**2)
    np.testing.assert_allclose((women - men).var(axis=0), gap, OF_VARIANCE)
    np.testing.assert_allclose((women + men).var(axis=0), 2 * (1 + 0.4) * 0.06**2 * years, OF_VARIANCE)


@pytest.mark.parametrize("freedom", [2.5, 4, 30])
def test_heavy_tails_are_one_multiplier_of_the_same_errors(made_up, freedom):
    normal, heavy = (
        mortality_errors(made_up, 3, degrees_of_freedom=nu).reshape(PATHS, -1) for nu in (np.inf, freedom)
    )
    multiplier = (heavy * normal).sum(axis=1) / (normal**2).sum(axis=1)
    np.testing.assert_allclose(heavy, multiplier[:, None] * normal, atol=1e-5)
    assert multiplier.max() < 4.0001
    sizes = np.linspace(0.1, 3.99, 100)
    found = (multiplier[:, None] <= sizes).mean(axis=0)
    assert np.abs(found - stats.chi2.sf((freedom - 2) / sizes**2, freedom)).max() < 1.95 / PATHS**0.5


def test_path_p_takes_sample_p_mod_n(made_up):
    inputs = made_up.population(**made_up.samples())
    inputs = replace(inputs.with_errors_in(), samples=inputs.samples)
    found, point, paths = simulate(inputs, range(50, 90)), reference.point_forecast(inputs), np.arange(50, 90)

    def shifts(kind):
        return inputs.samples[kind][paths % len(inputs.samples[kind]), 1:]

    np.testing.assert_allclose(found["tfr"][:, 1:], point["tfr"][1:] * np.exp(shifts("fertility")), 1e-6)
    for sex, kind in enumerate(["female_mortality", "male_mortality"]):
        expected = inputs.death_rate[1:, sex] * np.exp(shifts(kind))[..., None]
        np.testing.assert_allclose(found["death_rate"][:, 1:, sex], expected, 1e-6)
    np.testing.assert_allclose(
        found["net_migration"][:, 1:], point["net_migration"][1:] + shifts("migration"), 0, 0.1
    )
