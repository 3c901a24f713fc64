import numpy as np
import pytest
from numpy.testing import assert_allclose

from pepsim.demography import stable
from pepsim.demography.life_table import infant_separation, person_years, separation, to_projective
from pepsim.demography.schedules import mortality_schedule
from pepsim.measures import survival

SHAPE = (51, 2, 101)


def test_pop_sums_the_ages_and_sexes_named(value, point):
    people = point["population"]
    assert_allclose(value('pop("7-15")'), people[:, :, 7:16].sum(axis=(1, 2)))
    assert_allclose(value('pop("65+", "male")'), people[:, 1, 65:].sum(axis=1))
    assert_allclose(value('pop("100+", "female")'), people[:, 0, 100])
    assert_allclose(value("pop(0)"), people[:, :, 0].sum(axis=1))
    assert_allclose(value('pop("65+") / pop("15-64")'), point["old_age_dependency"])


def test_rates_are_the_stored_ones(value, point):
    assert_allclose(value('death_rate(80, "male")'), point["death_rate"][:, 1, 80])
    assert_allclose(value("fertility_rate(30)"), point["fertility_rate"][:, 30])


def test_median_age_of_even_populations(value):
    people = np.zeros(SHAPE)
    people[:, 0, :81], people[:, 1, :20] = 1, 1
    assert_allclose(value('median_age("female")', population=people), 40.5)
    assert_allclose(value('median_age("male")', population=people), 10)
    assert_allclose(value("median_age", population=people), 30.5)


def test_median_age_is_missing_in_the_open_group_and_with_nobody(value):
    people = np.zeros(SHAPE)
    people[1:, :, -2:] = [1, 2]
    assert np.isnan(value("median_age", population=people)).all()


@pytest.mark.parametrize("rate", [0.005, 0.05, 0.4])
@pytest.mark.parametrize("age", [2, 65, 98, 99, 100])
def test_closed_forms_under_constant_mortality(value, rate, age):
    rates, staying = np.full(SHAPE, rate), (2 - rate) / (2 + rate)
    for interest in (0, 0.03, -0.002):
        annuity = value(f'annuity({age}, "male", {interest})', death_rate=rates)
        assert_allclose(annuity, 1 / (1 - staying / (1 + interest)), rtol=1e-11)
    for function in ("life_expectancy", "cohort_life_expectancy"):
        assert_allclose(value(f'{function}({age}, "male")', death_rate=rates), 1 / rate, rtol=1e-11)


def test_an_annuity_that_grows_faster_than_its_cohort_dies_is_missing(value):
    assert np.isnan(value('annuity(65, "male", -0.1)', death_rate=np.full(SHAPE, 0.01))).all()


def test_an_annuity_is_one_payment_if_nobody_survives(value):
    assert_allclose(value('annuity(65, "male", 0.02)', death_rate=np.full(SHAPE, 5.0)), 1)


@pytest.mark.parametrize(("age", "year"), [(65, 0), (30, 10), (65, 49), (80, 50), (99, 3), (100, 20)])
def test_an_annuity_follows_its_cohort_and_then_keeps_the_last_rates(value, age, year):
    rates = np.random.default_rng(1).uniform(0.05, 0.3, SHAPE)
    total, alive = 0.0, 1.0
    for term in range(700):
        total += alive / 1.02**term
        rate = rates[min(year + term + 1, 50), 0, min(age + term + 1, 100)]
        alive *= (2 - rate) / (2 + rate)
    assert value(f'annuity({age}, "female", 0.02)', death_rate=rates)[year] == pytest.approx(total, rel=1e-12)


def test_a_birth_cohort_lives_the_sum_of_its_person_years(value, point):
    rates = np.array([point["death_rate"][min(6 + age, 50), 1, min(age, 100)] for age in range(400)])
    expected = np.cumprod((2 - rates) / (2 + rates)).sum()
    assert value('cohort_life_expectancy(0, "male")')[6] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("age", [0, 1, 65, 100])
def test_cohort_and_period_agree_when_mortality_does_not_change(value, point, age):
    rates = np.broadcast_to(point["death_rate"][0], SHAPE)
    period = value(f'life_expectancy({age}, "female")')[0]
    assert_allclose(value(f'cohort_life_expectancy({age}, "female")', death_rate=rates), period)


def test_life_expectancy_from_the_rates_is_the_stored_one_at_birth(point):
    assert_allclose(
        survival.period_life_expectancy(point["death_rate"], 1, 0), point["life_expectancy"][:, 1]
    )


@pytest.mark.parametrize("open_age", [85, 100])
def test_period_rates_come_back_from_projective_ones_at_exact_ages(open_age):
    period = mortality_schedule(np.array([82.3, 75.3]), open_age)
    dying = period / (1 + (1 - separation(period)) * period)
    alive = np.cumprod(np.insert(1 - dying[:, :-1], 0, 1, axis=1), axis=1)
    expectancy = person_years(period)[:, ::-1].cumsum(axis=1)[:, ::-1] / alive
    for sex in range(2):
        table = dict(
            zip(
                survival.COLUMNS,
                survival.life_table(to_projective(period)[None], sex, 0, 0, False),
                strict=True,
            )
        )
        assert_allclose(table["ex"], expectancy[sex], atol=0.005)  # half a year of age would be 0.1 to 0.5
        assert_allclose(table["mx"][30:-2], period[sex, 30:-2], rtol=0.005)  # and here 4%


@pytest.mark.parametrize("infant_rate", [0.002, 0.02, 0.05, 0.2])
def test_infant_mortality_is_the_life_table_s(value, infant_rate):
    period = np.full(SHAPE, 0.01)
    period[..., 0] = infant_rate
    women, men = infant_rate / (1 + (1 - infant_separation(period[0, :, 0])) * infant_rate)
    rates = to_projective(period)
    assert_allclose(value('infant_mortality("male")', death_rate=rates), men, rtol=1e-6)
    assert_allclose(value("infant_mortality", death_rate=rates), (women + 1.05 * men) / 2.05, rtol=1e-6)


def test_nrr_without_deaths_is_the_girls_share_of_the_tfr(value, point):
    assert_allclose(value("nrr", death_rate=np.zeros(SHAPE)), point["tfr"] / 2.05)


def test_a_stationary_population_has_no_momentum(value, point):
    stationary = stable.stable_population(point["death_rate"], 1.05, 0.0)
    assert_allclose(value("momentum", population=stationary), 1)


def test_demographic_potential_is_that_of_the_aggregate_models(value, point):
    assert_allclose(value("demographic_potential"), stable.demographic_potential(point["population"], 1.05))
