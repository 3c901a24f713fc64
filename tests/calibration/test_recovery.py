"""Calibration recovers known parameters. Each tolerance is four standard errors of a mean over histories."""

import numpy as np
import pytest

import pepsim
from pepsim.calibration.estimates import estimate
from pepsim.calibration.evidence import correlation_matrix, evidence
from pepsim.calibration.findings import findings
from pepsim.calibration.past_errors import MAX_LEAD, PastErrors
from pepsim.calibration.pool import shipped_pool
from pepsim.calibration.rule import DECLINE_YEARS, MIGRATION_YEARS
from pepsim.calibration.scales import fit_scales
from pepsim.calibration.settings import configuration
from pepsim.demography.life_table import person_years
from pepsim.demography.schedules import mortality_schedule
from pepsim.history.records import history_until

HISTORIES = 24


def calibrated(records, pooled_years=0):
    return estimate(history_until(records, records.last_year), shipped_pool(), pooled_years)


def assert_recovers(estimates, truth, at_most):
    """`at_most` bounds the tolerance, so that noisy estimates cannot pass."""
    tolerance = 4 * np.std(estimates, axis=0, ddof=1) / np.sqrt(len(estimates))
    assert np.all(np.abs(np.mean(estimates, axis=0) - truth) < tolerance)
    assert np.all(tolerance < at_most)


def overall_scale(weights, scale, rho):
    """The scale of a weighted mean over the last axis, if every age has `scale`."""
    shares = weights / weights.sum(axis=-1, keepdims=True)
    return scale * np.sqrt((shares @ correlation_matrix(rho, shares.shape[-1]) * shares).sum(axis=-1))


@pytest.fixture(scope="module")
def large(simulated):
    """Unshrunk estimates from long histories of large populations."""
    return [calibrated(simulated(seed, years=100, people=5e7, decline=0.02)) for seed in range(HISTORIES)]


def errors_of(estimates, component):
    return [one.errors[component] for one in estimates]


def test_fertility(large):
    """κ cannot fall below its true 0, and the later scales make up for that. So they are judged together."""
    errors, leads = errors_of(large, "fertility"), np.array([5, 10, 20])
    assert_recovers([e.scales.scale[0, 0, 0] for e in errors], 0.04, at_most=0.004)
    walks = [overall_scale(e.past.weights[0], 0.04, 0.9) * np.sqrt(leads) for e in errors]
    assert_recovers(np.array([e.scales.implied.spread[leads - 1, 0] for e in errors]) / walks, 1, at_most=0.3)
    assert_recovers([e.scales.implied.age_correlation for e in errors], 0.9, at_most=0.02)
    assert np.mean([e.scales.implied.kappa for e in errors]) < 0.02


def test_mortality(large):
    """The rule fits a slope to n years of a random walk, which errs with variance 6/(5n) of a year's."""
    errors, slope = errors_of(large, "mortality"), 6 / (5 * DECLINE_YEARS)
    assert_recovers(
        [e.scales.scale.mean(axis=(1, 2)) for e in errors], 0.02 * np.sqrt(1 + slope), at_most=0.006
    )
    assert_recovers([e.scales.implied.kappa for e in errors], slope / (1 + slope), at_most=0.05)
    assert_recovers([e.scales.implied.age_correlation for e in errors], 0.9, at_most=0.03)
    assert_recovers([e.scales.implied.sex_correlation for e in errors], 0.7, at_most=0.11)


def test_migration(large):
    """The rule's mean of n years of white noise errs with variance 1/n, and that error lasts."""
    scales = [error.scales for error in errors_of(large, "migration")]
    # The simulated errors are per thousand of the first population, and the scales of each origin's.
    sizes = [np.mean(5e7 / one.history.closing[one.forecasts.origins].sum(axis=(1, 2))) for one in large]
    scaled = [one.scale.mean(axis=(1, 2)) / size for one, size in zip(scales, sizes, strict=True)]
    assert_recovers(scaled, 1.5 * np.sqrt(1 + 1 / MIGRATION_YEARS), at_most=0.4)
    assert_recovers([one.implied.kappa for one in scales], 1 / (1 + MIGRATION_YEARS), at_most=0.06)
    assert_recovers([one.implied.sex_correlation for one in scales], 0.7, at_most=0.11)


def test_the_point_forecast(simulated):
    steady = {"fertility": 0, "mortality": 0, "years": 30, "people": 1e6}
    found = [calibrated(simulated(seed, **steady)).forecasts for seed in range(HISTORIES)]
    rates = mortality_schedule(np.array([74.0, 68.0]), 100) * np.exp(-0.015 * 30)
    assert_recovers([one.fertility[-1].sum() for one in found], 1.8, at_most=0.03)
    assert_recovers(
        [person_years(one.mortality[-1]).sum(1) for one in found], person_years(rates).sum(1), 0.3
    )
    assert_recovers([one.decline[-1, :, 60:90].mean() for one in found], 0.015, at_most=0.001)
    assert_recovers([one.migration[-1].sum() for one in found], 2000, at_most=700)


def test_poisson_noise_is_not_forecast_error(simulated):
    """With about 600 births a year, noise alone gives the TFR an error of 6%, which is twice the real one."""
    errors = [
        calibrated(simulated(seed, years=80, people=5e4)).errors["fertility"] for seed in range(HISTORIES)
    ]
    truth = [overall_scale(error.past.weights, 0.04, 0.9)[0] ** 2 for error in errors]
    assert_recovers(
        [e.own.spread[0, 0] ** 2 / t for e, t in zip(errors, truth, strict=True)], 1.0, at_most=0.9
    )
    assert np.mean([np.mean(e.past.overall[:, 0] ** 2) for e in errors]) > 3 * np.mean(truth)


@pytest.mark.parametrize("kappa", [0.1, 0.6])
def test_kappa_and_scales_that_change_with_lead_time(kappa):
    """Independent forecasts, each with the scaled model's own errors."""
    truth = np.array([1.0, 2.0, 3.0])
    scale = np.interp(np.arange(1, MAX_LEAD + 1), [1, 5, 15], truth)[:, None]
    rng, found = np.random.default_rng(1), []
    for _ in range(HISTORIES):
        lasting, passing = rng.standard_normal((200, 1, 1)), rng.standard_normal((200, MAX_LEAD, 1))
        x = (scale * (np.sqrt(kappa) * lasting + np.sqrt(1 - kappa) * passing)).cumsum(axis=1)
        past = PastErrors(
            x[..., None], 0 * x[..., None], x, 0 * x, np.ones((1, 1)), np.ones((1, 1)), np.array([0])
        )
        scales = fit_scales(evidence(past), past, by_age=False)
        found.append([scales.implied.kappa, *(scales.scale[:3, 0, 0] / truth)])
    assert_recovers(found, [kappa, 1, 1, 1], at_most=0.15)


def test_short_and_calm_histories_are_shrunk_towards_the_pool(simulated):
    def pull(years, scale):
        """How far the spread at lead 5 has moved from the history's own to the pool's, in logarithms."""
        error = calibrated(simulated(3, years=years, people=5e7, migration=scale), 20).errors["migration"]
        own, fitted, pooled = (
            s[4].mean() for s in (error.own.spread, error.scales.implied.spread, error.pooled_spread)
        )
        return np.log(fitted / own) / np.log(pooled / own)

    assert 0 < pull(70, 0.3) < pull(15, 0.3) < 1
    assert 0 < pull(70, 15) < pull(70, 0.3)


def test_the_stated_intervals_are_those_of_a_run(simulated):
    """The half-width of an 80% interval from n paths has a relative standard error of 0.89/√n."""
    estimates, paths = calibrated(simulated(), 20), 4000
    run = pepsim.run(
        configuration(estimates, 20) | {"output": {"detail": [], "keep_paths": "all"}}, paths=paths
    )
    sampled = {
        "TFR": run["tfr"],
        "Life expectancy, women": run["life_expectancy"].sel(sex="female"),
        "Life expectancy, men": run["life_expectancy"].sel(sex="male"),
        "Net migrants per 1000, summed": 1000
        * run["net_migration"].cumsum("year")
        / estimates.population.sum(),
    }
    for finding in findings(estimates):
        low, high = np.quantile(sampled[finding.indicator].isel(year=finding.lead), [0.1, 0.9])
        assert (high - low) / 2 == pytest.approx(finding.implied, rel=4 * 0.89 / np.sqrt(paths)), finding
