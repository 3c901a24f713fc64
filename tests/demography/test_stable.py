import numpy as np
import pytest

from pepsim.demography import stable
from pepsim.demography.leslie import two_sex_matrix
from pepsim.demography.life_table import survival_ratio, to_projective
from pepsim.demography.schedules import fertility_schedule, mortality_schedule

RATIO = 1.05
SHARES = np.array([1, RATIO]) / (1 + RATIO)


def modern():
    fertility = np.zeros(101)
    fertility[15:50] = fertility_schedule(1.6, 29.5, np.arange(15, 50))
    return fertility, to_projective(mortality_schedule(np.array([82.0, 76.0]), 100))


def fertile_open_group():
    return np.array([0, 0.1, 0.2, 0.05]), np.array([[0.1, 0.2, 0.3, 0.1], [0.1, 0.3, 0.3, 0.4]])


@pytest.fixture(params=[modern, fertile_open_group])
def rates(request):
    return request.param()


def matrix_of(fertility, death_rate):
    return two_sex_matrix(fertility, survival_ratio(death_rate), SHARES)[0]


def people(ages):
    return np.random.default_rng(1).uniform(100, 1000, (2, ages))


def test_lotka_rate_is_the_log_of_the_leslie_root(rates):
    root = np.abs(np.linalg.eigvals(matrix_of(*rates))).max()
    assert stable.lotka_rate(*rates, RATIO) == pytest.approx(np.log(root), abs=1e-11)


def test_total_reproductive_value_grows_at_lotkas_rate(rates):
    values, matrix = stable.reproductive_values(*rates, RATIO), matrix_of(*rates)
    population, totals = people(len(values)).ravel(), []
    for _ in range(30):
        totals.append(population[: len(values)] @ values)
        population = matrix @ population
    assert values[0] == pytest.approx(1)
    assert np.diff(np.log(totals)) == pytest.approx(float(stable.lotka_rate(*rates, RATIO)), abs=1e-12)


def test_the_stable_population_keeps_its_shape(rates):
    rate = stable.lotka_rate(*rates, RATIO)
    population = stable.stable_population(rates[1], RATIO, rate).ravel()
    assert matrix_of(*rates) @ population == pytest.approx(np.exp(rate) * population)


def test_momentum_is_where_a_projection_at_replacement_ends(rates):
    fertility, death_rate = rates
    population = people(len(fertility))
    matrix = matrix_of(fertility / stable.net_reproduction_rate(*rates, RATIO), death_rate)
    final = (np.linalg.matrix_power(matrix, 2048) @ population.ravel()).sum()
    assert stable.momentum(population, *rates, RATIO) == pytest.approx(final / population.sum(), rel=1e-9)


def test_without_deaths_the_nrr_is_the_daughters_share_of_the_tfr():
    fertility, death_rate = modern()
    assert stable.net_reproduction_rate(fertility, 0 * death_rate, RATIO) == pytest.approx(1.6 / 2.05)


def test_a_result_does_not_depend_on_the_other_paths():
    fertility, death_rate = modern()
    random = np.random.default_rng(2)
    fertility = fertility * random.lognormal(0, 1, (7, 3, 1))
    fertility[0, :, 60] = fertility[1, :, 100] = 0.01
    death_rate = np.asfortranarray(death_rate * random.lognormal(0, 0.3, (7, 3, 2, 101)))
    population = np.asfortranarray(random.uniform(1, 9, death_rate.shape))

    def results(rows):
        rates = fertility[rows], death_rate[rows], RATIO
        return np.stack(
            [
                stable.net_reproduction_rate(*rates),
                stable.lotka_rate(*rates),
                stable.momentum(population[rows], *rates),
                stable.demographic_potential(population[rows], RATIO),
            ]
        )

    together = results(slice(None))
    for path in range(7):
        assert np.array_equal(results(path), together[:, path])


def test_no_fertility_has_no_rate_and_no_momentum():
    fertility, death_rate = modern()
    assert stable.net_reproduction_rate(0 * fertility, death_rate, RATIO) == 0
    assert np.isnan(stable.lotka_rate(0 * fertility, death_rate, RATIO))
    assert np.isnan(stable.momentum(people(101), 0 * fertility, death_rate, RATIO))


def test_the_standard_agrees_with_the_five_year_table_of_the_russia_paper():
    women = [1.00, 1.01, 1.01, 0.95, 0.74, 0.44, 0.19, 0.05, 0.01, 0.00]
    men = [1.00, 1.01, 1.01, 1.00, 0.86, 0.60, 0.33, 0.14, 0.05, 0.02]
    grouped = stable.standard_potentials(100)[:, :50].reshape(2, 10, 5).mean(axis=-1)
    assert grouped == pytest.approx(np.array([women, men]), abs=0.01)  # both tables are rounded


def test_newborn_in_the_ratio_at_birth_count_as_themselves():
    population = np.zeros((2, 101))
    population[:, 0] = 1000, 1050
    assert stable.demographic_potential(population, RATIO) == pytest.approx(2050)
