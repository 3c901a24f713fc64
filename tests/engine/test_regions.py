"""Regions, their groups, moves and the balance."""

from dataclasses import replace

import numpy as np
import pytest

from pepsim.engine import BY_AGE, FLOORED, Ensemble, Regions, indicators_of, reference

LINKS = [{}, {"moves": "matrix"}, {"moves": "pool", "balance": True}, {"balance": True}]
COUNTS = ("total_population", "births", "deaths", "net_migration", "net_moves", "population", FLOORED)


def simulate(forecast, paths=range(24)):
    return Ensemble(forecast, 3, (*indicators_of(forecast), *BY_AGE, FLOORED)).sample(paths)


def assert_agree(found, expected):
    """Six years round a value to float32 about 50 times. Net flows are differences of 10⁶ people."""
    for name, values in expected.items():
        is_flow = name in ("net_migration", "net_moves", FLOORED)
        np.testing.assert_allclose(found[name], values, 1e-5, 0.5 if is_flow else 1e-6, err_msg=name)


@pytest.mark.parametrize("links", LINKS)
def test_kernel_follows_the_reference_path_by_path(made_up, documented_stream, links):
    regions, paths = made_up.regions(**links), range(5, 29)
    assert_agree(
        simulate(regions, paths), reference.project(regions, 24, documented_stream(3, paths), BY_AGE)
    )


def test_regions_can_differ_in_every_key(made_up, documented_stream):
    regions, paths = made_up.regions("pool", balance=True), range(5, 29)
    keys = {"reversion": 0.2, "degrees_of_freedom": 4}
    members = (
        made_up.population(0, errors={"fertility": {"scale": 0}, "mortality": keys | {"coherence": 0.3}}),
        made_up.population(1, errors={"migration": keys}, cumulative_migration=True),
        made_up.population(2, **made_up.samples()),
        *regions.members[3:],
    )
    regions = replace(regions, members=members)
    expected = reference.project(regions, 24, documented_stream(3, paths), BY_AGE, paths.start)
    assert_agree(simulate(regions, paths), expected)


@pytest.mark.parametrize("links", LINKS)
@pytest.mark.parametrize("settings", [{}, {"people": 3, "chance": True}, {"people": 1e4, "chance": True}])
def test_groups_are_sums_moves_cancel_and_nobody_is_negative(made_up, links, settings):
    regions = made_up.regions(**links, **settings)
    paths, rounding = simulate(regions, range(200)), 0 if settings else 0.5
    assert (paths["population"] >= 0).all()
    for name in (*COUNTS, "deaths by age", "births by age"):
        for group in range(5, len(regions.places)):
            parts = paths[name][:, regions.within(group)].sum(axis=1)
            np.testing.assert_allclose(paths[name][:, group], parts, 1e-6, 1e-6, err_msg=name)
    np.testing.assert_allclose(paths["net_moves"][:, -1, 1:], 0, atol=rounding)
    change = (paths["births"] - paths["deaths"] + paths["net_migration"])[..., 1:]
    np.testing.assert_allclose(np.diff(paths["total_population"]), change, 0, 2 * rounding)
    if regions.balance:  # the floor at zero comes after the balance
        net = paths["net_migration"][:, -1, 1:].sum(axis=1)
        np.testing.assert_allclose(net, paths[FLOORED][:, -1], 0, 2 * rounding)


def test_a_groups_rates_are_its_events_over_its_exposure(made_up):
    regions = made_up.regions("matrix")
    regions = replace(
        regions, members=tuple(replace(m, migrants_bear_children=True) for m in regions.members)
    )
    paths = simulate(regions)
    people, rates = paths["population"][:, -1].astype(float), paths["death_rate"][:, -1, 1:, :, 1:-1]
    dying = paths["deaths by age"][:, -1, 1:, :, 1:-1] / people[:, :-1, :, :-2]
    np.testing.assert_allclose(rates, 2 * dying / (2 - dying), 1e-5)
    women = (people[:, 1:, 0] + people[:, :-1, 0]) / 2
    np.testing.assert_allclose(
        paths["tfr"][:, -1, 1:], (paths["births by age"][:, -1, 1:] / women).sum(-1), 1e-5
    )


def test_measured_correlations_and_variances_are_the_configured_ones(made_up):
    paths = simulate(made_up.regions(years=3), range(count := 8000))
    fertility = np.array(
        [
            [1, 0.7, 0.3, 0.1, 0.1],
            [0.7, 1, 0.3, 0.1, 0.1],
            [0.3, 0.3, 1, 0.1, 0.1],
            [0.1, 0.1, 0.1, 1, 0.7],
            [0.1, 0.1, 0.1, 0.7, 1],
        ]
    )
    for rates, expected, scale in (
        (paths["fertility_rate"][:, :5, 3, 2], fertility, 0.08),
        (paths["death_rate"][:, :5, 3, 1, 4], (1 + np.eye(5)) / 2, 0.06),
    ):
        errors = np.log(rates.astype(float))
        np.testing.assert_allclose(np.corrcoef(errors.T), expected, atol=4 / count**0.5)
        np.testing.assert_allclose(errors.var(axis=0), scale**2 * (9 * 0.2 + 3 * 0.8), 4 * (2 / count) ** 0.5)


def test_identical_regions_with_correlation_one_have_the_same_paths(made_up):
    one = made_up.population()
    paths = simulate(Regions(("a", "b", "c"), (one,) * 3, correlation={c: {"all": 1.0} for c in one.errors}))
    assert paths["total_population"][:, 0, -1].std() > 0
    for values in paths.values():
        np.testing.assert_array_equal(values[:, 0], values[:, 2])


def test_dropping_and_reordering_regions_leaves_the_others_paths(made_up):
    regions, kept = made_up.regions(chance=True, people=100), [4, 0]
    fewer = replace(
        regions,
        names=tuple(regions.names[at] for at in kept),
        members=tuple(regions.members[at] for at in kept),
        levels={level: tuple(groups[at] for at in kept) for level, groups in regions.levels.items()},
        total="Another name",
    )
    np.testing.assert_array_equal(
        simulate(fewer)["population"][:, :2], simulate(regions)["population"][:, kept]
    )


def test_moves_without_error_follow_rogers_multiregional_matrix(made_up):
    """Survivors move, and then the newborn do. Mothers are those who began the year or survived in place."""
    regions, ages = made_up.regions("matrix", years=1, migrants_bear_children=False).with_errors_in(), 8
    members = tuple(replace(one, net_migration=0 * one.net_migration) for one in regions.members)
    growth = np.zeros((5, ages, 5, ages))  # of women, to (region, age) from (region, age)
    for origin, one in enumerate(members):
        survival = (2 - one.death_rate[1, 0]) / (2 + one.death_rate[1, 0])
        leslie = np.diag(survival[1:], -1)
        leslie[-1, -1] = survival[-1]
        fertility = np.zeros(ages)
        fertility[1:5] = one.fertility_rate[1]
        leslie[0] = (fertility + fertility @ leslie) / 2 * survival[0] / (1 + one.sex_ratio_at_birth)
        going = regions.moves.rates[origin, :, 0].copy()
        going[origin] = 1 - going.sum(axis=0)
        growth[:, :, origin] = going[..., None] * leslie
    expected = np.tensordot(growth, [one.population[0] for one in members])
    found = simulate(replace(regions, members=members), range(1))["population"][0, :5, 1, 0]
    np.testing.assert_allclose(found, expected, 1e-6)


def test_no_more_than_everybody_leaves(made_up):
    regions = made_up.regions("pool")
    regions = replace(regions, moves=replace(regions.moves, out=np.full((5, 2, 8), 0.99)))
    paths = simulate(regions)
    assert (paths["population"] >= 0).all()
    np.testing.assert_allclose(paths["net_moves"][:, -1, 1:], 0, atol=1)
