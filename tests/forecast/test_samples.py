"""Another model's sample paths, followed through a run."""

import numpy as np
import pandas as pd
import pytest

import pepsim

pytestmark = pytest.mark.filterwarnings("ignore:.*only 3 samples")

NUMBERS, YEARS = [3, 10, 12], np.arange(2021, 2041)
SPREAD = np.outer([1, -0.5, 0], YEARS - 2020) / 20  # (sample, year)


def long(values, years=YEARS, numbers=NUMBERS):
    rows = [
        (n, y, v) for n, row in zip(numbers, values, strict=True) for y, v in zip(years, row, strict=True)
    ]
    return {"samples": pd.DataFrame(rows[::-1], columns=["sample", "year", "value"])}


def test_path_p_follows_sample_p_mod_n_and_the_point_forecast_their_median(country):
    tfr, women, men, net = 1.8 + SPREAD, 84 + 9 * SPREAD, 78 + 12 * SPREAD, 100 + 400 * SPREAD
    changes = {
        "fertility.tfr": long(tfr),
        "mortality.life_expectancy": {"female": long(women), "male": long(men)},
        "migration.net": long(net),
    }
    result = pepsim.run(country(changes), paths=7, seed=1).isel(year=slice(1, None))
    taken = np.arange(7) % 3
    np.testing.assert_allclose(result["tfr"], tfr[taken], rtol=1e-5)
    np.testing.assert_allclose(result["life_expectancy"], np.stack([women, men], -1)[taken], atol=0.001)
    np.testing.assert_allclose(result["net_migration"], net[taken], atol=0.1)
    np.testing.assert_allclose(result["tfr_point"], 1.8, rtol=1e-6)
    np.testing.assert_allclose(result["life_expectancy_point"], [[84, 78]] * 20, atol=0.001)


@pytest.mark.parametrize("preset", [None, "pooled", "world"])
def test_samples_replace_their_component_s_error_unless_it_has_a_scale(inputs_of, preset):
    changes = {"fertility.tfr": long(2 + SPREAD), "uncertainty.preset": preset}
    errors = inputs_of(changes).errors
    assert not errors["fertility"].active and errors["mortality"].active
    assert inputs_of(changes | {"uncertainty.fertility.scale": 0.01}).errors["fertility"].active


def test_an_export_of_bayestfr_is_read_unaided(inputs_of, tmp_path):
    lines = ["LocID,Period,Year,Trajectory,TF"]
    for place, shift in ((246, 0), (752, 1)):
        for start in range(2015, 2040, 5):
            period, level = f"{start}-{start + 5},{start + 3}", shift + (start - 2020) / 50
            lines += [f"{place},{period},{number},{level + number / 10}" for number in NUMBERS]
    (tmp_path / "ascii_trajectories.csv").write_text("\n".join(lines))
    samples = {"file": tmp_path / "ascii_trajectories.csv", "where": {"LocID": 246}}
    inputs = inputs_of({"jump_off.day": "1 July", "fertility.tfr.samples": samples})
    found = inputs.fertility_rate.sum(axis=1) * np.exp(inputs.samples["fertility"])
    expected = np.add.outer(np.array(NUMBERS) / 10, (np.minimum(YEARS, 2038) - 2023) / 50)
    np.testing.assert_allclose(found[:, 1:], expected)


def test_each_region_follows_its_own_samples(country):
    def of_regions(one, other):
        parts = [long(one)["samples"].assign(region="A"), long(other)["samples"].assign(region="B")]
        return {"samples": pd.concat(parts, ignore_index=True)}

    changes = {
        "regions": {"only": ["A", "B"], "correlation": 0.5},
        "fertility.tfr": of_regions(2 + SPREAD, 3 - SPREAD),
        "migration.net": of_regions(50 * SPREAD, 100 + 0 * SPREAD),
    }
    with pytest.warns(pepsim.InputWarning, match="each region starts with all of it"):
        result = pepsim.run(country(changes), paths=3, seed=1).isel(year=slice(1, None))
    np.testing.assert_allclose(result["tfr"].sel(region="B"), 3 - SPREAD, rtol=1e-5)
    np.testing.assert_allclose(result["net_migration"].sel(region="A"), 50 * SPREAD, atol=0.1)


def test_files_with_different_samples_are_noted(notes_of):
    notes = notes_of({"fertility.tfr": long(2 + SPREAD), "migration.net": long(SPREAD, numbers=[1, 2, 3])})
    assert any("different sample numbers" in text for text in notes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fertility.tfr": long(2 + SPREAD[:, :10], YEARS[:10])}, "end in 2030, and the forecast in 2040"),
        ({"fertility.tfr": long(80 + SPREAD)}, "sample 3 has 80.05 in 2021"),
        ({"fertility.tfr": long(2 + SPREAD) | {"ultimate": 1}}, "unknown key 'samples'"),
        ({"mortality.life_expectancy": long(80 + SPREAD)}, "each sex needs its own samples"),
        ({"fertility.mean_age": long(30 + SPREAD)}, "fertility.mean_age: must be a constant"),
    ],
)
def test_mistakes_are_explained(inputs_of, changes, words):
    with pytest.raises(pepsim.InputError, match=words):
        inputs_of(changes)
