import numpy as np
import pytest
import xarray as xr

import pepsim
from pepsim.results.reading import points, stored_job

SCALE = "uncertainty.fertility.scale"
VARY = {SCALE: [0.03, 0.06, 0.12], "fertility.tfr.until": [2, 4]}


class Interruption(Exception):
    pass


def stop_at_point(number):
    def progress(stage, done, total):
        if stage.startswith(f"Point {number} "):
            raise Interruption

    return progress


def interrupt(config, vary, output):
    with pytest.raises(Interruption):
        pepsim.sweep(config, vary, output=output, progress=stop_at_point(3))


@pytest.mark.parametrize("kept", [None, 7])
def test_each_point_equals_the_single_run(toy, tmp_path, kept):
    config = pepsim.load(toy, {"paths": 100, "output.keep_paths": kept})
    grid = pepsim.sweep(config, VARY, output=tmp_path / "grid.nc")
    assert grid["tfr_mean"].dims == ("uncertainty_fertility_scale", "fertility_tfr_until", "year")
    assert grid.sizes.get("path") == kept
    assert [file.name for file in tmp_path.iterdir()] == ["grid.nc"]
    xr.testing.assert_identical(grid, pepsim.sweep(config, VARY))
    for index, point in points(grid):
        changes = {key: values[at] for (key, values), at in zip(VARY.items(), index, strict=True)}
        single = pepsim.run(pepsim.load(config, changes | {"output.keep_paths": kept or 0}))
        xr.testing.assert_equal(point.reset_coords(drop=True), single)


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize(
    "vary",
    [
        {"uncertainty.factor": [0.5, 2], "mortality.factor": [0.8, 1]},
        {"regions.correlation.all": [0, 0.5], "uncertainty.moves.scale": [0, 0.2]},
        {"uncertainty.fertility.reversion": [0, 0.3], "uncertainty.mortality.degrees_of_freedom": [3, 9]},
        {"regions.moves.out": [0.01, 0.1], "uncertainty.mortality.coherence": [0, 0.5]},
    ],
    ids="-".join,
)
def test_each_point_of_regions_equals_the_single_run(every_key, vary):
    for index, point in points(pepsim.sweep(every_key, vary)):
        changes = {key: values[at] for (key, values), at in zip(vary.items(), index, strict=True)}
        single = pepsim.run(pepsim.load(every_key, changes))
        xr.testing.assert_equal(point.drop_vars([key.replace(".", "_") for key in vary]), single)


def test_points_share_their_random_numbers_even_when_the_seed_is_drawn(toy):
    changes = {"seed": None, "paths": 20, "output": {"keep_paths": 20, "detail": ["fertility_rate"]}}
    grid = pepsim.sweep(pepsim.load(toy, changes), {SCALE: [0.05, 0.1]}).sel(age=3)
    errors = np.log(grid["fertility_rate"] / grid["fertility_rate_point"]).values
    np.testing.assert_allclose(errors[1], 2 * errors[0], atol=2e-6)


def test_seeds_and_paths_can_be_varied(toy):
    job = stored_job(pepsim.sweep(toy, {"seed": [4, 2**62 + 1], "paths": "10,30"}).isel(seed=1, paths=1))
    assert (job.seed, job.paths) == (2**62 + 1, 30)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0.02:0.1:5", [0.02, 0.04, 0.06, 0.08, 0.1]),
        ("0.3:0:4", [0.3, 0.2, 0.1, 0]),
        ("0, 0.1:0.3:3, 5e-1", [0, 0.1, 0.2, 0.3, 0.5]),
        (np.array([0.5, 0.25]), [0.5, 0.25]),
        (range(2), [0, 1]),
    ],
)
def test_ways_to_give_values(toy, given, expected):
    assert (
        pepsim.sweep(toy, {SCALE: given}, paths=2)["uncertainty_fertility_scale"].values.tolist() == expected
    )


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "needs a key"),
        ({SCALE: []}, "list of values"),
        ({SCALE: 0.1}, "list of values"),
        ({SCALE: [0.1, 0.1]}, "twice"),
        ({SCALE: [0.1, np.nan]}, "finite numbers"),
        ({SCALE: "0:1"}, "start:stop:count"),
        ({SCALE: "0:1:0.1"}, "start:stop:count"),
        ({SCALE: "0:1:1000", "seed": "1:1000:1000"}, "1,000,000 points"),
        ({SCALE: [0.1, -0.1]}, r"at uncertainty.fertility.scale=-0.1: .*must lie between"),
        ({"uncertainty.fertility.scael": [0.1]}, "Did you mean 'scale'"),
        ({"migration.timing": ["end_of_year"]}, "finite numbers"),
        ({"years": [3, 4]}, "separate run"),
        ({"fertility.tfr": [2], "fertility.tfr.until": [2]}, "one holds the other"),
    ],
)
def test_a_bad_point_is_refused_before_any_runs(toy, tmp_path, vary, message):
    with pytest.raises(pepsim.InputError, match=message):
        pepsim.sweep(toy, vary, output=tmp_path / "grid.nc", progress=stop_at_point(1))
    assert not list(tmp_path.iterdir())


def test_resuming_runs_only_what_is_left_with_the_seed_that_was_drawn(toy, tmp_path):
    config, stages = pepsim.load(toy, {"seed": None, "paths": 50}), set()
    interrupt(config, VARY, tmp_path / "grid.nc")
    damaged = tmp_path / "grid.nc.points" / "point-000001.bin"
    damaged.write_bytes(damaged.read_bytes()[:5000])
    resumed = pepsim.sweep(config, VARY, output=tmp_path / "grid.nc", progress=lambda s, *_: stages.add(s))
    assert {stage.split()[1] for stage in stages if stage.startswith("Point ")} == set("23456")
    xr.testing.assert_identical(resumed, pepsim.sweep(config, VARY, seed=resumed.attrs["seed"]))


@pytest.mark.parametrize("change", ["data", "paths", "values"])
def test_resuming_is_refused_when_inputs_have_changed(toy, tmp_path, change):
    table = tmp_path / "rates.csv"
    table.write_text("age,value\n2,1.1\n3,1.5\n4,0.7\n")
    config = pepsim.load(toy, {"paths": 50, "fertility.rates": {"file": table}})
    interrupt(config, VARY, tmp_path / "grid.nc")
    if change == "data":
        table.write_text("age,value\n2,1.1\n3,1.5\n4,0.8\n")
    vary = VARY | {SCALE: [0.03, 0.06, 0.13]} if change == "values" else VARY
    with pytest.raises(pepsim.InputError, match="have changed"):
        pepsim.sweep(config, vary, paths=51 if change == "paths" else None, output=tmp_path / "grid.nc")
    assert len(list((tmp_path / "grid.nc.points").glob("*.bin"))) == 2
