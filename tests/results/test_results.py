"""The result as a dataset and as a file."""

import netCDF4
import numpy as np
import pytest
import xarray as xr

import pepsim
from pepsim.config import example_path
from pepsim.results.layout import describe
from pepsim.results.reading import stored_job
from pepsim.results.stores import file_size
from pepsim.simulation.planning import plan, settle

YEARLY = ["total_population", "births", "deaths", "net_migration", "tfr", "mean_age_at_childbearing"]
DIMS = dict.fromkeys([*YEARLY, "old_age_dependency", "pupils"], ("year",)) | {
    "life_expectancy": ("year", "sex"),
    "population": ("year", "sex", "age"),
    "death_rate": ("year", "sex", "age"),
    "fertility_rate": ("year", "age"),
}


@pytest.fixture(scope="module")
def config(finland):
    output = {"detail": ["population", "death_rate", "fertility_rate"], "measures": {"pupils": 'pop("7-15")'}}
    return pepsim.load(finland, {"years": 8, "paths": 150, "output": output})


@pytest.fixture(scope="module")
def file(config, tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "result.nc"
    pepsim.run(config, output=path)
    return path


@pytest.fixture(scope="module")
def result(file):
    return xr.load_dataset(file)


def test_plain_xarray_reads_the_documented_layout(result):
    for name, dims in DIMS.items():
        assert result[name].dims == ("path", *dims)
        assert result[f"{name}_quantiles"].dims == ("quantile", *dims)
        assert result[f"{name}_mean"].dims == result[f"{name}_point"].dims == dims
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in result.variables.values())
    assert result["year"].values.tolist() == list(range(2004, 2013))
    assert result["sex"].values.tolist() == ["female", "male"]
    assert "projective" in result["death_rate"].attrs["long_name"]
    assert [result.attrs[key] for key in ("pepsim_format", "seed", "paths_simulated")] == [2, 1, 150]
    assert {"pepsim_version", "random_stream", "config"} <= set(result.attrs)


def test_the_file_is_flat_and_uncompressed(file):
    with netCDF4.Dataset(file) as raw:
        assert (raw.data_model, raw.groups, raw["population"].filters()["zlib"]) == ("NETCDF4", {}, False)


def test_memory_file_and_compressed_file_hold_the_same(config, result, file, tmp_path):
    xr.testing.assert_identical(pepsim.run(config), result)
    packed = pepsim.run(pepsim.load(config, {"output.compress": True}), output=tmp_path / "packed.nc")
    xr.testing.assert_equal(packed, result)
    assert (tmp_path / "packed.nc").stat().st_size < file.stat().st_size


def test_the_size_that_check_announces_is_a_close_upper_bound(config, file):
    assert 0 < file_size(describe(plan(settle(config)))) - file.stat().st_size < 600_000


def test_jump_off_year_has_initial_rates_and_no_flows(result):
    start = result.sel(year=2004)
    for flow in ("births", "deaths", "net_migration"):
        assert all(start[flow + suffix].isnull().all() for suffix in ("", "_quantiles", "_mean", "_point"))
    np.testing.assert_allclose(start["tfr"], 1.8, rtol=1e-6)
    np.testing.assert_allclose(start["life_expectancy_quantiles"], [[82.3, 75.3]] * 11, rtol=1e-6)


def test_indicators_follow_from_the_population(result):
    def people(first, last=None):
        return result["population"].sel(age=slice(first, last)).astype(float).sum(["sex", "age"])

    np.testing.assert_allclose(result["old_age_dependency"], people(65) / people(15, 64), rtol=1e-6)
    np.testing.assert_allclose(result["pupils"], people(7, 15), rtol=1e-6)
    expected = people(0).quantile(result["quantile"], "path")
    np.testing.assert_allclose(result["total_population_quantiles"], expected, rtol=1e-6)


@pytest.mark.parametrize("kept", [0, 5])
def test_summaries_cover_all_paths_however_few_are_kept(config, result, kept):
    few = pepsim.run(pepsim.load(config, {"output.keep_paths": kept}))
    expected = result.isel(path=slice(kept)) if kept else result.drop_dims("path")
    xr.testing.assert_equal(few, expected)


def test_a_missing_seed_is_drawn_and_stored(toy):
    unseeded = pepsim.load(toy, {"seed": None, "paths": 5})
    first, second = pepsim.run(unseeded), pepsim.run(unseeded)
    assert first.attrs["seed"] != second.attrs["seed"]
    xr.testing.assert_identical(first, pepsim.run(unseeded, seed=first.attrs["seed"]))


def test_an_earlier_dataset_survives_a_run_to_the_same_name(toy, tmp_path):
    first = pepsim.run(toy, seed=1, output=tmp_path / "a.nc")
    pepsim.run(toy, seed=2, output=tmp_path / "a.nc")
    xr.testing.assert_identical(first, pepsim.run(toy, seed=1))


def test_a_run_says_when_the_floor_matters(toy):
    with pytest.warns(pepsim.InputWarning, match="floor at zero"):
        result = pepsim.run(pepsim.load(toy, {"migration.net": -400, "uncertainty.migration.scale": 0}))
    cancelled = result["net_migration_mean"].sum() + 5 * 400
    assert float(result["migration_floor_effect"]) == pytest.approx(float(cancelled), rel=1e-5)


@pytest.mark.filterwarnings("error::pepsim.InputWarning")
def test_the_floor_in_heavy_tails_is_noted_only_if_it_is_large_or_assumed():
    config = pepsim.load(example_path("regions"))
    result = pepsim.run(config)
    shares = result["migration_floor_effect"] / result["total_population_point"].isel(year=0)
    assert 0.001 < shares.max() < 0.02
    emigrants = {"female": {"95-99": -100}, "male": {"95-99": -100}}
    for changes in (
        {"uncertainty.migration.factor": 3},
        {"regions.each.Highlands.migration": {"net": emigrants}},
    ):
        with pytest.warns(pepsim.InputWarning, match="floor at zero"):
            pepsim.run(pepsim.load(config, changes), paths=200)


def test_selecting_years_and_ages_leaves_the_inputs_whole(result):
    job = stored_job(result.sel(year=[2006], age=slice(20, 30), sex="male"))
    np.testing.assert_array_equal(job.ensemble().sample(range(3))["population"], result["population"][:3])


def test_a_result_too_large_for_memory_is_refused(finland):
    with pytest.raises(pepsim.InputError, match="Give `output`"):
        pepsim.run(pepsim.load(finland, {"output.keep_paths": "all"}), paths=10**9)


@pytest.mark.parametrize("name", ["births", "year", "a_mean", "input_x", "two words", "a/b", "_x", "1st"])
def test_a_measure_cannot_take_a_name_that_the_file_needs(toy, name):
    with pytest.raises(pepsim.InputError, match=r"output\.measures"):
        pepsim.run(pepsim.load(toy, {"output.measures": {name: "births"}}))


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True, 10**6])
def test_bad_thread_counts(toy, threads):
    with pytest.raises(pepsim.InputError, match="threads"):
        pepsim.run(toy, threads=threads)


@pytest.mark.parametrize("share", [0, 1e-6, 0.001, 0.5, 0.9999])
def test_a_truncated_file(file, tmp_path, share):
    content = file.read_bytes()
    (tmp_path / "cut.nc").write_bytes(content[: int(len(content) * share)])
    with pytest.raises(pepsim.InputError, match=r"cut\.nc: the file is truncated"):
        pepsim.open(tmp_path / "cut.nc")


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_another_programs_file(tmp_path, form):
    xr.Dataset({"rain": ("day", [1.0, 2.0])}).to_netcdf(tmp_path / "rain.nc", format=form)
    with pytest.raises(pepsim.InputError, match="not a pepsim result"):
        pepsim.open(tmp_path / "rain.nc")


def test_a_newer_format_or_stream(result, tmp_path):
    result.assign_attrs(pepsim_format=3, pepsim_version="9.0").to_netcdf(tmp_path / "new.nc")
    with pytest.raises(pepsim.InputError, match=r"format 3, from pepsim 9\.0.*Upgrade"):
        pepsim.open(tmp_path / "new.nc")
    with pytest.raises(pepsim.InputError, match="random stream 'philox'"):
        stored_job(result.assign_attrs(random_stream="philox"))


def test_files_that_are_no_netcdf(repository, tmp_path):
    for path, cause in {
        repository / "Makefile": "not a NetCDF",
        tmp_path / "no.nc": "cannot be read",
    }.items():
        with pytest.raises(pepsim.InputError, match=cause):
            pepsim.open(path)
