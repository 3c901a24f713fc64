"""A result file holds every input, so that any path can be rebuilt from it alone."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import pepsim
from pepsim.results import Job, stored_job
from pepsim.simulation import run_job, start_workers

KEYS = {"reversion": 0.1, "degrees_of_freedom": 5}


@pytest.fixture(params=["keys", "regions", "matrix", "pool"])
def job(request, made_up):
    own = made_up.population(errors={"mortality": KEYS | {"coherence": 0.2}}, **made_up.samples())
    if request.param == "keys":
        inputs = replace(own, chance=True, day="1 July")
    else:
        inputs = made_up.regions(
            None if request.param == "regions" else request.param, request.param == "pool"
        )
        inputs = replace(inputs, members=(*inputs.members[:2], own, *inputs.members[3:]))
    measures = {"young": "pop(0)", "share": "pop(0) / pop()"}
    return Job(
        inputs, 5, 40, 20, (0.1, 0.9), ("population",), measures, wording={"share": ("Infants", "per head")}
    )


def result_of(job, output=None):
    with start_workers(2, None) as workers:
        return run_job(job, workers, output)


def test_a_file_is_the_result_in_memory_and_rebuilds_any_path(job, tmp_path):
    stored = result_of(job, tmp_path / "result.nc")
    xr.testing.assert_identical(stored, result_of(job))
    rebuilt = stored_job(stored).ensemble().sample(range(30, 35))
    for name, values in job.ensemble().sample(range(30, 35)).items():
        np.testing.assert_array_equal(rebuilt[name], values)
    assert stored_job(stored).inputs.day == stored.attrs["jump_off_day"] == job.inputs.day
    assert job.inputs.day in stored["total_population"].long_name


def test_regions_come_before_groups_and_the_total(made_up):
    result = result_of(Job(made_up.regions(), 5, 20, 20, (0.5,), ()))
    assert result["life_expectancy"].dims == ("path", "region", "year", "sex")
    assert result["net_moves_quantiles"].dims == ("quantile", "region", "year")
    assert result["region"].values.tolist()[4:] == ["Edge", "Coast", "Hills", "West", "East", "Total"]
    assert result["region_level"].values.tolist()[4:] == [
        "region",
        "county",
        "county",
        "part",
        "part",
        "total",
    ]
    assert stored_job(result.sel(region="Dale")).inputs.places == made_up.regions().places


def test_udunits_parses_every_unit_and_the_long_name_has_the_words(job):
    from cf_units import Unit

    result = result_of(job)
    for variable in result.variables.values():
        assert not Unit(variable.attrs["units"]).is_unknown()
    assert "pepsim" in result.attrs["history"]
    for name, words in {
        "births": "(persons)",
        "tfr_mean": "(births per woman)",
        "share": "Infants (per head)",
    }.items():
        assert result[name].long_name.endswith(words)


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
def test_udunits_parses_the_units_of_a_sweep_and_a_trend(toy):
    from cf_units import Unit

    totals = {year: 100 + 2 * (year - 1990) + year % 3 for year in range(1990, 2010)}
    for result in (pepsim.sweep(toy, {"seed": [1, 2]}, paths=5), pepsim.trend(totals)):
        assert not any(Unit(variable.attrs["units"]).is_unknown() for variable in result.variables.values())
