"""The kernel against the float64 reference on the same draws, and its invariants on random inputs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pepsim
from pepsim.engine import reference
from pepsim.engine.ensemble import Ensemble
from pepsim.engine.inputs import COMPONENTS
from pepsim.engine.variables import BY_AGE, FLOORED, INDICATORS
from pepsim.forecast.resolution import resolve

pytestmark = pytest.mark.filterwarnings("ignore::pepsim.InputWarning")

VARIABLES = INDICATORS | BY_AGE
EPSILON = 2.0**-24  # float32's rounding error
FLOWS = ("births", "deaths", "net_migration")
few = settings(max_examples=40)


def simulate(config, paths=range(20), seed=3):
    return Ensemble(resolve(pepsim.load(config)), seed, (*VARIABLES, FLOORED)).sample(paths)


def assert_close(found, expected, tolerance):
    """Persons are compared on the scale of the path's population, as migration subtracts them."""
    people = np.nanmax(np.abs([expected[name] for name in ("total_population", *FLOWS)]), axis=(0, -1))
    for name, values in expected.items():
        if name == FLOORED or VARIABLES[name].units == "persons":
            scale = np.maximum(people, 1).reshape(-1, *[1] * (values.ndim - 1))
            np.testing.assert_allclose(
                found[name] / scale, values / scale, tolerance, tolerance, err_msg=name
            )
        else:
            np.testing.assert_allclose(found[name], values, tolerance, 1e-30, err_msg=name)


@st.composite
def configurations(draw):
    ages = draw(st.integers(2, 8))
    first = draw(st.integers(1, ages - 1))
    last = draw(st.integers(first, ages - 1))

    def number(low, high):
        return st.sampled_from([low, high]) | st.integers(0, 1000).map(
            lambda n: low + (high - low) * n / 1000
        )

    def by_age(low, high, count=ages):
        return draw(st.lists(number(low, high), min_size=count, max_size=count))

    def by_sex(low, high):
        return {"female": by_age(low, high), "male": by_age(low, high)}

    def error(*keys):
        return {key: draw(number(0, 1)) for key in ("age_correlation", *keys)}

    population, rates = by_sex(0, 1e6), by_sex(0, 1.9)
    population["male"][0] += 1
    for sex in rates:
        rates[sex][-1] += 0.05
    unit = draw(st.sampled_from(["persons", "per_thousand"]))
    return {
        "years": draw(st.integers(1, 12)),
        "jump_off": {"year": 2000, "population": population},
        "fertility": {
            "ages": [first, last],
            "rates": by_age(0, 1.5, last - first + 1),
            "sex_ratio_at_birth": draw(number(0, 2)),
        },
        "mortality": {
            "rates": rates,
            "kind": draw(st.sampled_from(["period", "projective"])),
            "decline": draw(number(-0.05, 0.05)),
        },
        "migration": {
            "net": by_sex(-1e5, 1e5),
            "timing": draw(st.sampled_from(["during_year", "end_of_year"])),
        },
        "uncertainty": {
            "fertility": {"scale": by_age(0, 0.2), "kappa": by_age(0, 1), **error()},
            "mortality": {
                "scale": {"initial": by_sex(0, 0.1), "ultimate": by_sex(0, 0.1)},
                "kappa": by_sex(0, 1),
                **error("sex_correlation"),
            },
            "migration": {
                "unit": unit,
                "scale": by_sex(0, 1e4) if unit == "persons" else draw(number(0, 20)),
                "cumulative": draw(st.booleans()),
                **error("kappa", "sex_correlation"),
            },
            "jump_off": {"scale": draw(number(0, 0.1)), **error("sex_correlation")},
        },
    }


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"migration.timing": "end_of_year", "uncertainty.jump_off.scale": 0.02},
        {"uncertainty.migration": {"unit": "persons", "scale": 40, "cumulative": True}},
        {"migration.net": -60_000, "uncertainty.fertility.kappa": 0.3},
    ],
)
def test_kernel_follows_the_reference_path_by_path(finland, documented_stream, changes):
    config, paths = pepsim.load(finland, changes), range(11, 51)
    expected = reference.project(resolve(config), len(paths), documented_stream(3, paths), VARIABLES)
    found = simulate(config, paths)
    # Each of 50 years rounds a cohort, or an error of a few units, about four times.
    assert_close(found, expected, 200 * EPSILON)
    np.testing.assert_allclose(found["population"], expected["population"], rtol=1e-4, atol=0.1)


@few
@given(configurations())
def test_kernel_follows_the_reference_on_random_inputs(documented_stream, config):
    expected = reference.project(resolve(pepsim.load(config)), 5, documented_stream(3, range(5)), VARIABLES)
    found = simulate(config, range(5))
    # Where almost nobody survives, 1 − s rounds to an absolute error, not a relative one.
    np.testing.assert_allclose(found["life_expectancy"], expected.pop("life_expectancy"), 1e-5, 1e-5)
    assert_close(found, expected, 200 * EPSILON)


@few
@given(configurations())
def test_counts_are_never_negative_or_missing_and_balance(config):
    paths = simulate(config)
    for counts in (paths["population"], paths["births"][:, 1:], paths["deaths"][:, 1:]):
        assert (counts >= 0).all()
    total = paths["total_population"]
    births, deaths, migrants = (paths[name][:, 1:] for name in FLOWS)
    turnover = total[:, :-1] + total[:, 1:] + births + deaths + np.abs(migrants)
    assert (np.abs(np.diff(total) - (births - deaths + migrants)) <= 16 * EPSILON * turnover).all()
    np.testing.assert_allclose(total, paths["population"].sum(axis=(2, 3), dtype=float), rtol=EPSILON)


@few
@given(configurations())
def test_zero_scales_give_the_point_forecast(config):
    certain = pepsim.load(config, {f"uncertainty.{name}.scale": 0 for name in COMPONENTS})
    found = simulate(certain)
    point = {
        name: np.stack([one] * 20) for name, one in reference.point_forecast(resolve(certain), BY_AGE).items()
    }
    np.testing.assert_allclose(found["life_expectancy"], point.pop("life_expectancy"), 1e-5, 1e-5)
    assert_close(found, point, 200 * EPSILON)
    assert (found["population"] == found["population"][0]).all()


@few
@given(configurations(), st.integers(0, 2**63 - 1), st.integers(0, 69), st.integers(1, 70))
def test_a_path_depends_on_its_index_and_not_on_its_chunk(config, seed, first, count):
    whole, part = simulate(config, range(140), seed), simulate(config, range(first, first + count), seed)
    for name, values in part.items():
        np.testing.assert_array_equal(values, whole[name][first : first + count])


@few
@given(configurations(), st.sampled_from(COMPONENTS), st.sampled_from([0, 0.01, 0.3]))
def test_a_scale_leaves_the_other_components_draws_alone(config, component, scale):
    before = simulate(config)
    after = simulate(pepsim.load(config, {f"uncertainty.{component}.scale": scale}))
    for name, own in {"fertility_rate": "fertility", "death_rate": "mortality"}.items():
        if component != own:
            np.testing.assert_array_equal(before[name], after[name])
    if component != "jump_off":
        np.testing.assert_array_equal(before["population"][:, 0], after["population"][:, 0])


@few
@given(configurations())
def test_doubling_a_scale_doubles_its_own_errors(config):
    none, single, double = (
        simulate(pepsim.load(config, {"uncertainty.mortality.scale": scale}))["death_rate"].astype(float)
        for scale in (0, 0.05, 0.1)
    )
    np.testing.assert_allclose(double * none, single**2, rtol=1e-6 + 4 * EPSILON)


@settings(max_examples=8)
@given(configurations(), st.integers(1, 60), st.integers(2, 5))
def test_threads_change_no_bit_and_a_longer_run_starts_with_the_shorter(config, paths, threads):
    config = pepsim.load(config, {"seed": 1})
    short, long = pepsim.run(config, paths=paths, threads=1), pepsim.run(config, paths=70, threads=threads)
    assert short.identical(pepsim.run(config, paths=paths, threads=threads))
    assert short["population"].equals(long["population"].isel(path=slice(paths)))


@settings(max_examples=8)
@given(configurations(), st.integers(0, 2**63 - 1))
def test_a_result_file_alone_rebuilds_any_path(tmp_path_factory, config, seed):
    from pepsim.results.reading import stored_job

    file = tmp_path_factory.mktemp("rebuilt") / "result.nc"
    pepsim.run(pepsim.load(config, {"output.keep_paths": 0}), paths=30, seed=seed, output=file)
    with pepsim.open(file) as result:
        rebuilt = stored_job(result).ensemble().sample(range(27, 28))
    np.testing.assert_array_equal(rebuilt["population"], simulate(config, range(27, 28), seed)["population"])


def test_a_population_that_overflows_is_refused(toy):
    explosive = pepsim.load(toy, {"years": 400, "uncertainty.fertility": {"scale": 0.5, "kappa": 1}})
    with pytest.raises(pepsim.InputError, match="grows beyond"):
        pepsim.run(explosive, paths=50)
