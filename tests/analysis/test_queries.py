import shutil
import subprocess
import sys
from statistics import NormalDist

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import pepsim
from pepsim import InputError, InputWarning
from pepsim.analysis.paths import run
from pepsim.summaries.search import TOLERANCE

LOW_FERTILITY = "at(tfr, 2015) < 1.7"


def test_five_kept_paths_answer_as_all_do_without_the_original_files(tmp_path, repository):
    folder = tmp_path / "inputs"
    folder.mkdir()
    rows = (f"{age},{60000 - 550 * age},{61000 - 580 * age}" for age in range(101))
    (folder / "people.csv").write_text("\n".join(["age,female,male", *rows]))
    shutil.copy(repository / "configs" / "finland.yaml", folder)
    changes = {"years": 12, "paths": 150, "jump_off.population": {"file": "people.csv"}}
    changes |= {
        "output.detail": ["population", "death_rate", "fertility_rate"],
        "output.measures": {"old": 'pop("65+")'},
    }
    for keep in (5, "all"):
        config = pepsim.load(folder / "finland.yaml", changes | {"output.keep_paths": keep})
        pepsim.run(config, output=tmp_path / f"{keep}.nc")
    shutil.rmtree(folder)

    mixed = 'old / pop("20-64") + annuity(65, "male", 0.02) + nrr + momentum + median_age'
    for ask in (
        lambda file, threads: pepsim.measure(file, mixed, threads=threads),
        lambda file, _: pepsim.quantiles(file, "old"),
        lambda file, _: pepsim.quantiles(file, mixed, probs=[0.3, 0.995], given=LOW_FERTILITY),
        lambda file, _: pepsim.probability(file, "births > deaths", given="old > 0"),
        lambda file, _: pepsim.peak_year(file, "births"),
        lambda file, _: pepsim.life_table(file, cohort=1950, probs=[0.1, 0.9]),
        lambda file, _: pepsim.representative_paths(file, "old"),
    ):
        xr.testing.assert_identical(ask(tmp_path / "5.nc", 1), ask(tmp_path / "all.nc", 3))


def test_stored_summaries_and_kept_paths_answer_without_numba(few_file, finland_file):
    script = f"""
import sys, pepsim
from pepsim.cli import invoke
few, whole = {str(few_file)!r}, {str(finland_file)!r}
for text in ("tfr", "pupils", "pop('7-15')", "pop(70, 'male')", "life_expectancy(0, 'female')"):
    pepsim.quantiles(few, text, probs=[0.1, 0.9])
assert invoke(["probability", few, "pupils > 540000"]) == 0
pepsim.measure(few, "pupils / pop('65+')", paths=[4, 0])
pepsim.life_table(few, year=2010)
pepsim.export(few, sys.argv[1], years=2010)
assert invoke(["quantiles", whole, "median_age", "--given", "tfr > 1.5", "--probs", "0.3"]) == 0
assert "numba" not in sys.modules
"""
    done = subprocess.run(
        [sys.executable, "-c", script, few_file.with_suffix(".csv")], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_a_measure_covers_all_paths_or_those_asked_for(few_file, whole):
    stages = []
    tfr = pepsim.measure(few_file, "tfr", progress=lambda *report: stages.append(report))
    assert tfr.dims == ("path", "year") and tfr.units == "births per woman"
    assert_array_equal(tfr, whole.tfr)
    assert stages[-1] == ("Rebuilding paths", 300, 300)
    for source in (few_file, whole):
        picked = pepsim.measure(source, "tfr", paths=[299, 17, 18, 2], years=[2020, 2010])
        xr.testing.assert_equal(picked, whole.tfr.sel(path=[299, 17, 18, 2], year=[2020, 2010]))
    assert_array_equal(pepsim.measure(few_file, "pupils", paths=7), whole.pupils[:7])


@pytest.mark.parametrize("probs", [[0.9, 0.1], [0, 0.123, 1]], ids=["stored", "computed"])
def test_quantiles_are_numpy_s(few_file, whole, probs):
    answer = pepsim.quantiles(few_file, "pupils", probs=probs)
    assert_allclose(answer.value, np.quantile(whole.pupils, probs, axis=0), rtol=1e-14)
    assert_allclose(answer["mean"], whole.pupils.mean("path"), rtol=1e-14)
    assert_allclose(answer.point, whole.pupils_point)
    assert (answer.sample_size == 300).all()


def test_quantiles_of_many_paths_are_counted_in_bounded_memory(toy, monkeypatch):
    result = pepsim.run(pepsim.load(toy, {"output.keep_paths": 0}), paths=12_000)
    question = {"probs": [0.025, 0.3, 0.975], "given": "at(tfr, 2) > 3.6", "years": [3, 5]}
    exact = pepsim.quantiles(result, "pop(1)", **question)
    monkeypatch.setattr(run, "SORTED_BYTES", 0)
    counted = pepsim.quantiles(result, "pop(1)", **question)
    assert (abs(counted.value - exact.value) <= TOLERANCE * (exact.value[2] - exact.value[0])).all()
    assert_array_equal(counted.sample_size, exact.sample_size)


@pytest.fixture(scope="module")
def lognormal(toy):
    """With one error for all ages, log TFR is normal: its σ after four years is 0.12."""
    changes = {"uncertainty.fertility.age_correlation": 1, "output.detail": [], "output.keep_paths": "all"}
    return pepsim.run(pepsim.load(toy, changes), paths=40_000)


@pytest.mark.parametrize("measure", ["tfr", "tfr + 0"], ids=["stored", "computed"])
def test_a_quantile_s_standard_error_is_the_lognormal_s(lognormal, measure):
    probs, normal = np.array([0.025, 0.1, 0.5, 0.9, 0.975]), NormalDist()
    answer = pepsim.quantiles(lognormal, measure, probs=probs, years=4).squeeze()
    scores = np.array([normal.inv_cdf(p) for p in probs])
    exact = 3.8 * np.exp(0.12 * scores)
    error = np.sqrt(probs * (1 - probs) / 40_000) * 0.12 * exact / [normal.pdf(z) for z in scores]
    assert (abs(answer.value - exact) < 4 * error).all()
    # The slope in the tails rests on 950 paths, so it has a relative error of 3.2%.
    assert_allclose(answer.standard_error, error, rtol=4 * 0.032)


def test_a_probability_is_the_lognormal_s(lognormal):
    answer = pepsim.probability(lognormal, "tfr > 4.2", years=4).squeeze()
    exact = 1 - NormalDist().cdf(np.log(4.2 / 3.8) / 0.12)
    assert answer.standard_error == pytest.approx(np.sqrt(exact * (1 - exact) / 40_000), rel=0.02)
    assert abs(answer.probability - exact) < 4 * answer.standard_error


def test_a_quantile_beyond_the_sample_has_no_standard_error(whole):
    errors = pepsim.quantiles(whole, "tfr", probs=[0, 0.001, 0.5, 1], years=2020).standard_error
    assert errors.notnull().values.ravel().tolist() == [False, False, True, False]


def test_a_condition_selects_paths(few_file, whole):
    chosen = whole.tfr.sel(year=2015).values < 1.7
    answer = pepsim.quantiles(few_file, "pupils", probs=0.25, given=LOW_FERTILITY)
    assert_allclose(answer.value[0], np.quantile(whole.pupils[chosen], 0.25, axis=0))
    assert (answer.sample_size == chosen.sum()).all()
    shares = pepsim.probability(few_file, "crowded", given=LOW_FERTILITY)
    assert_allclose(shares.probability, (whole.pupils[chosen] > 540000).mean("path"))


def test_a_stored_condition_has_its_counted_probability(few_file):
    stored, counted = (pepsim.probability(few_file, text) for text in ("crowded", "not pupils <= 540000"))
    xr.testing.assert_equal(stored, counted)


def test_a_missing_year_is_missing_and_not_false(whole):
    answer = pepsim.probability(whole, "births > 0", given="tfr > 0")
    assert_array_equal(answer.probability[:2], [np.nan, 1])
    assert_array_equal(answer.sample_size[:2], [0, 300])


@pytest.mark.parametrize(
    "ask", [pepsim.quantiles, pepsim.probability, pepsim.peak_year, pepsim.representative_paths]
)
def test_a_condition_that_no_path_meets_is_an_error(whole, ask):
    with pytest.raises(InputError, match="No path meets"):
        ask(whole, "tfr > 2", given="at(tfr, 2010) > 9")


def test_a_yearly_condition_may_leave_some_years_empty(whole):
    with pytest.warns(InputWarning, match="No path meets 'tfr < 1.7' in 2004"):
        answer = pepsim.quantiles(whole, "tfr", probs=1, given="tfr < 1.7")
    assert_array_equal(answer.sample_size, (whole.tfr < 1.7).sum("path"))
    with pytest.raises(InputError, match="in 2004"):
        pepsim.quantiles(whole, "tfr", years=[2004, 2020], given="tfr < 1.7")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda ds: pepsim.probability(ds, "tfr"), "a condition is needed"),
        (lambda ds: pepsim.quantiles(ds, "tfr", given="births"), "a condition is needed"),
        (lambda ds: pepsim.quantiles(ds, "tfr", years=[2030]), "2004 to 2024"),
        (lambda ds: pepsim.quantiles(ds, "tfr", years="2010"), "'2010' is not a year"),
        (lambda ds: pepsim.quantiles(ds, "tfr", years=[]), "at least one year"),
        (lambda ds: pepsim.quantiles(ds, "tfr", probs=[95]), "0.995 for 99.5%"),
        (lambda ds: pepsim.quantiles(ds, "tfr", probs=float("nan")), "no probability"),
        (lambda ds: pepsim.measure(ds, "tfr", paths=301), "300 that were simulated"),
        (lambda ds: pepsim.measure(ds, "tfr", paths=[-1]), "no path -1"),
        (lambda ds: pepsim.measure(ds, ds.tfr), "a measure is text"),
        (lambda ds: pepsim.measure(ds.tfr, "tfr"), "not DataArray"),
        (lambda ds: pepsim.peak_year(ds, given="tfr < 2"), "changes from year to year"),
        (lambda ds: pepsim.representative_paths(ds, "births", year=2004), "missing in 2004"),
    ],
)
def test_a_faulty_question_is_explained(whole, ask, message):
    with pytest.raises(InputError, match=message):
        ask(whole)


def test_the_peak_year_is_counted_over_whole_paths(few_file, whole):
    answer = pepsim.peak_year(few_file, "births")
    peaks = whole.births.idxmax("year").values
    assert_allclose(answer.probability, [(peaks == year).mean() for year in whole.year.values])
    assert answer.peaked_by[-1] == 1


def test_representative_paths_are_whole_paths_at_their_ranks(few_file, whole):
    scenarios = pepsim.representative_paths(few_file, "pupils", year=2020, probs=[0, 0.1, 0.9])
    expected = np.quantile(whole.pupils.sel(year=2020), [0, 0.1, 0.9], method="nearest")
    assert_array_equal(scenarios.value.sel(year=2020), expected)
    for name in ("population", "death_rate", "fertility_rate", "births", "life_expectancy"):
        assert_array_equal(scenarios[name], whole[name].sel(path=scenarios.path.values), strict=True)


@pytest.mark.parametrize(
    "select",
    [
        lambda ds: ds.isel(path=slice(10)),
        lambda ds: ds.isel(path=slice(None, None, -1)),
        lambda ds: ds.isel(path=7),
        lambda ds: ds.sel(year=slice(2010, 2015)),
        lambda ds: ds.sel(year=2012),
        lambda ds: ds.sel(age=slice(0, 70)),
        lambda ds: ds.sel(sex="male"),
        lambda ds: ds.sel(sex=["male", "female"]),
        lambda ds: ds.sel(quantile=0.5),
        lambda ds: ds.drop_vars(["population", "death_rate_point"]),
        lambda ds: ds.transpose("age", "year", ...),
        lambda ds: ds.coarsen(age=5, boundary="trim").sum(),
        lambda ds: ds.assign_coords(age=ds.age + 1),
    ],
)
@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
def test_a_selection_never_changes_the_quantity(whole, select):
    part = select(whole)
    years = np.atleast_1d(part.year)
    for text in ('pop(7, "female")', 'pop("65+") + annuity(65, "female", 0) + at(tfr, 2024)'):
        answer, expected = (pepsim.quantiles(ds, text, probs=0.5).value for ds in (part, whole))
        xr.testing.assert_allclose(answer, expected.sel(year=years), rtol=1e-7)  # stored cells are float32


@pytest.mark.parametrize("selection", [{"sex": "male"}, {"age": slice(65, None)}, {"path": [3, 9]}])
def test_a_selection_that_does_not_apply_is_pointed_out(whole, selection):
    with pytest.warns(InputWarning, match=f"selection by {next(iter(selection))} does not apply"):
        assert pepsim.measure(whole.sel(selection), "tfr").shape == (300, 21)


@pytest.mark.parametrize(
    "change",
    [
        lambda ds: ds.assign(input_population=ds.input_population * 2),
        lambda ds: (ds / 1000).assign_attrs(ds.attrs),
        lambda ds: ds.assign_coords(year=ds.year + 1),
        lambda ds: ds.isel(path=[0, 1], year=[0], age=[0]).pipe(
            lambda ds: ds[["tfr", "input_jump_off_year"]].where(ds.path > 0)
        ),
        lambda ds: ds[["tfr"]],
    ],
)
def test_a_changed_dataset_is_refused(whole, change):
    with pytest.raises(InputError, match="as it was written"):
        pepsim.measure(change(whole), "tfr")


def test_each_point_of_a_sweep_answers_as_its_own_run(grid, whole):
    point = {"uncertainty_fertility_scale": 0.06, "paths": 300}
    for ask in (
        lambda ds: pepsim.measure(ds, "median_age"),
        lambda ds: pepsim.quantiles(ds, "pupils"),
        lambda ds: pepsim.probability(ds, "births > deaths"),
        lambda ds: pepsim.life_table(ds, year=2020, probs=0.5),
    ):
        xr.testing.assert_equal(ask(grid).sel(point, drop=True), ask(whole))
        xr.testing.assert_equal(ask(grid.sel(point)), ask(whole))
    tfr = pepsim.measure(grid, "tfr", years=2020)
    assert tfr.dims == ("uncertainty_fertility_scale", "paths", "path", "year")
    assert tfr.count(["path", "year"]).values.tolist() == [[40, 300], [40, 300]]


def test_a_condition_may_fail_at_some_points_of_a_sweep(grid):
    with pytest.warns(InputWarning, match="at some points"):
        answer = pepsim.quantiles(grid, "births", years=2020, given=LOW_FERTILITY)
    assert (answer.sample_size > 0).values.ravel().tolist() == [False, False, True, True]
