"""Calibration recovers known parameters. Each tolerance is four standard errors of a mean over histories."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import t as student

import pepsim
from pepsim.calibration import Method, configuration, estimate, fit_pool, origins_of, shipped_pool
from pepsim.calibration.findings import findings, summary
from pepsim.calibration.lee_carter import fit, lee_carter
from pepsim.calibration.origins import LEADS
from pepsim.calibration.past_errors import OWN_ERRORS_FADE, Z80, spread
from pepsim.calibration.rules import FertilityRule, MigrationRule
from pepsim.calibration.starting_rates import smooth_rates, starting_rates
from pepsim.demography import mortality_schedule, person_years
from pepsim.forecast import ErrorLaw
from pepsim.history import history_until, read_history

HISTORIES = 24


def whole(records):
    return history_until(records, records.last_year)


def calibrated(records, **method):
    return estimate(whole(records), shipped_pool(), Method(**method))


def assert_recovers(estimates, truth, at_most):
    """`at_most` bounds the tolerance, so that noisy estimates cannot pass."""
    tolerance = 4 * np.std(estimates, axis=0, ddof=1) / np.sqrt(len(estimates))
    assert np.all(np.abs(np.mean(estimates, axis=0) - truth) < tolerance)
    assert np.all(tolerance < at_most)


def test_smoothing_keeps_totals_follows_large_counts_and_fills_zeros():
    events = np.array([[1e6, 4e6, 1e6, 2e6], [0, 3, 0, 1], [0, 0, 0, 0]])
    rates = smooth_rates(events, np.full(4, 10.0), np.ones(4), np.full(3, 0.1))
    assert rates[0] == pytest.approx(events[0] / 10, rel=1e-3)
    assert rates[1] == pytest.approx(0.1, rel=0.03)
    assert 10 * rates.sum(axis=1) == pytest.approx([8e6, 4, 0.5], rel=1e-6)


def test_the_starting_rates_and_the_decline(simulated):
    steady = {"fertility": 0, "mortality": 0, "years": 30, "people": 1e6}
    found = [starting_rates(whole(simulated(seed, **steady))) for seed in range(HISTORIES)]
    rates = mortality_schedule(np.array([74.0, 68.0]), 100) * np.exp(-0.015 * 30)
    assert_recovers([one.fertility[-1].sum() for one in found], 1.8, at_most=0.03)
    assert_recovers(
        [person_years(one.mortality[-1]).sum(1) for one in found], person_years(rates).sum(1), 0.3
    )
    assert_recovers([one.decline[-1, :, 60:90].mean() for one in found], 0.015, at_most=0.001)


def test_a_villages_rates_rest_on_many_years(simulated):
    """One year's 25 births give the TFR an error of 20%, and 13 deaths of a sex give e₀ one of 3 years."""
    villages = [
        simulated(seed, years=30, people=2000, fertility=0, mortality=0, net=0) for seed in range(HISTORIES)
    ]
    truth = person_years(mortality_schedule(np.array([74.0, 68.0]), 100) * np.exp(-0.015 * 30)).sum(axis=1)

    def misses(rule):
        found = [calibrated(village, rule=rule) for village in villages]
        return np.abs(
            [[one.tfr[0] - 1.8, *(person_years(one.mortality).sum(1) - truth)] for one in found]
        ).mean(0)

    assert (misses("pooled") < 0.6 * misses("naive")).all()


def test_the_spread_has_its_closed_forms():
    leads = np.array([1, 7, 30])
    walk = spread("fertility", ErrorLaw(1, [], kappa=0.3, reversion=0), np.ones(30), leads)
    assert walk**2 == pytest.approx(0.3 * leads**2 + 0.7 * leads)
    reverting = spread("fertility", ErrorLaw(1, [], kappa=0, reversion=0.1), np.ones(30), leads)
    assert reverting**2 == pytest.approx((1 - 0.81**leads) / (1 - 0.81))
    summed = spread("migration", ErrorLaw(1, [], kappa=0, reversion=0), np.ones(30), leads)
    assert summed**2 == pytest.approx(leads * (leads + 1) * (2 * leads + 1) / 6)
    assert pytest.approx(student.ppf(0.9, 4) / student.std(4)) == Z80


@pytest.mark.parametrize("people", [5e7, 1e5])
def test_unshrunk_errors_are_the_historys_own_without_its_poisson_noise(simulated, people):
    """Under the naive rule a random walk's error after five years has five times a year's variance.

    With about 1200 births a year, noise alone has a third of that variance.
    """
    variances = []
    for seed in range(HISTORIES):
        records = simulated(seed, years=60, people=people)
        error = calibrated(records, rule="naive", pooled_years=0).errors["fertility"]
        variances.append(
            spread("fertility", error.law, np.full(5, error.scale * error.own), np.array([5]))[0] ** 2
        )
    # The ages' correlation is 0.9 and not the model's 0.96, which leaves 0.71 of the TFR's variance.
    level = shipped_pool().errors["naive"]["fertility"].level
    # These errors are normal, and so have a mean size of √(2/π) where Student's t has 0.7.
    expected = 5 * 0.04**2 * 0.71 * level**2 * (2 / np.pi) / 0.7**2
    assert_recovers(np.array(variances) / expected, 1, at_most=0.5)


def test_own_errors_move_the_scale_the_more_the_longer_the_history(simulated):
    def moved(years, scale):
        error = calibrated(simulated(3, years=years, people=5e7, migration=scale)).errors["migration"]
        return error.own

    assert moved(70, 0.05) < moved(15, 0.05) < moved(15, 15) < moved(70, 15)
    assert moved(70, 0.05) < 1 < moved(70, 15)


def test_a_wild_historys_scale_ends_at_a_calm_ones(simulated):
    wild, calm = (
        configuration(calibrated(simulated(3, years=30, people=5e7, mortality=scale)), 50)
        for scale in (0.1, 0.005)
    )
    first, last = 1980, 1980 + OWN_ERRORS_FADE
    wild, calm = (keys["uncertainty"]["mortality"]["scale"]["by_year"] for keys in (wild, calm))
    assert wild[first]["65-74"] / wild[last]["65-74"] > 1 > calm[first]["65-74"] / calm[last]["65-74"]
    assert max(wild) == max(calm) == last


def test_an_epidemic_in_the_last_year_is_not_carried_on(simulated):
    usual, struck = (simulated(years=30, mortality=0, people=5e7) for _ in range(2))
    struck.deaths.values[-1] *= 1.3
    old = [calibrated(records).mortality[:, 70:90].mean() for records in (usual, struck)]
    assert old[1] / old[0] == pytest.approx(1.04, abs=0.01)
    assert "Death rates start at 80% of those of 1979" in summary(calibrated(struck))[1]
    assert calibrated(struck, rule="naive").mortality[:, 70:90].mean() / old[0] == pytest.approx(
        1.3, abs=0.02
    )


def test_chance_is_on_in_small_populations_alone(simulated):
    small, large = (configuration(calibrated(simulated(years=15, people=n)), 5) for n in (5e4, 5e5))
    assert small["uncertainty"]["chance"]
    assert "chance" not in large["uncertainty"]


@pytest.mark.parametrize(("five_years", "method"), [(False, {}), (True, {}), (True, {"lee_carter": True})])
def test_the_stated_intervals_are_those_of_a_run(land, continent, five_years, method):
    """The width of an 80% interval from n paths of Student's t has a relative standard error of 1.1/√n."""
    history = read_history(continent, None, "Northland") if five_years else read_history(land, None)
    estimates, paths = estimate(history, shipped_pool(), Method(**method)), 4000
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
        assert (high - low) / 2 == pytest.approx(finding.implied, rel=4 * 1.1 / np.sqrt(paths)), finding
        assert np.median(sampled[finding.indicator].isel(year=finding.lead)) == pytest.approx(
            finding.point, abs=0.15 * finding.implied
        )


def test_fitting_recovers_known_rules_and_errors(simulated):
    """Many origins, with outcomes that a known rule and independent errors of a known law give."""
    rng, count = np.random.default_rng(1), 1500
    known = origins_of(whole(simulated(years=20, people=5e7)))[np.zeros(count, int)]
    known = replace(
        known,
        size=10 ** rng.uniform(5, 8, count),
        tfr=rng.uniform(1.1, 6, count),
        fertility_trend=rng.uniform(-0.04, 0.02, count),
        postponement=rng.uniform(0, 0.2, count),
        last_migration=rng.normal(0, 10, count),
        usual_migration=rng.normal(0, 5, count),
        openness=np.full(count, 6.0),
        natural_growth=rng.uniform(0, 30, count),
    )
    fertility, migration = FertilityRule(1.8, 0.06, 0.015, 0.5, 0.8, 2), MigrationRule(0.7, 3, 0.2, 8, 0.8)
    law = ErrorLaw(0.2, [-0.3, 0, 0], 0, 0.15)
    errors = student(4).rvs((2, count, len(LEADS)), rng) / student.std(4)
    missed = errors[1] * law.scale_for(known.traits)[:, None] * spread("migration", law, np.ones(30), LEADS)
    known = replace(
        known,
        later_tfr=np.exp(fertility.log_tfr(known, 30)[:, LEADS] + 0.01 * errors[0]),
        later_migrants=migration.rates(known, 30)[:, 1:].cumsum(axis=1)[:, LEADS - 1] + missed,
    )
    pool = fit_pool([known[part] for part in np.arange(count).reshape(10, -1)], ["pooled"])
    assert pool.pooled_rule.fertility == pytest.approx(fertility, rel=0.05)
    assert pool.pooled_rule.migration == pytest.approx(migration, rel=0.05)
    found = pool.laws["migration"]
    assert (found.scale, found.reversion, found.slopes[0]) == pytest.approx((0.2, 0.15, -0.3), rel=0.1)


def test_lee_carter_recovers_its_own_model(simulated):
    history = whole(simulated(years=30, people=5e9))  # so many that the pull on b is lost
    b = np.linspace(3, 0.5, 101) / np.linspace(3, 0.5, 101).sum()
    steps = np.random.default_rng(1).normal(-2, 1.5, 29)
    k = np.append(0, steps.cumsum())
    rates = mortality_schedule(np.array([74.0, 68.0]), 100) * np.exp(k[:, None, None] * b)
    history = replace(history, deaths=rates * history.exposure)
    found_b, found_k = fit(history.deaths[:, 0], history.exposure[:, 0])
    assert found_b == pytest.approx(b, rel=0.01)
    assert found_k == pytest.approx(k - k.mean(), abs=0.05)
    # After h years k has the variance σ²(h + h²/n), of its n steps and of their mean.
    model, lead = lee_carter(history), 20
    variance = model.scale[0] ** 2 * (model.kappa * lead**2 + (1 - model.kappa) * lead)
    assert variance == pytest.approx(b**2 * steps.var(ddof=1) * (lead + lead**2 / 29), rel=0.02)
    assert model.decline[1] == pytest.approx(-b * steps.mean(), rel=0.01)


def test_lee_carter_refuses_a_village(simulated):
    with pytest.raises(pepsim.InputError, match="deaths of a sex"):
        lee_carter(whole(simulated(years=20, people=2000)))


def test_the_sexes_death_rates_do_not_cross(simulated):
    """Men's have fallen much faster than women's."""
    records = simulated(years=30, mortality=0, people=5e7)
    records.deaths.values[:, 1] *= np.exp(-0.03 * (np.arange(30) - 29))[:, None]
    rates = calibrated(records).death_rates(np.array([90]))[0, :, 20:90]
    assert (rates[1] > rates[0]).all()
