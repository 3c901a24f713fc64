"""From the keys under `uncertainty` to the engine's error processes."""

from dataclasses import asdict

import numpy as np
import pytest

import pepsim
from pepsim.config import example_path
from pepsim.forecast import resolve, with_uncertainty


def test_factors_multiply_scales_of_any_form(inputs_of):
    scale = {"initial": {"15-29": 0.02, "30-49": 0.04}, "ultimate": 0.06}
    plain = {"uncertainty": {"preset": "world", "fertility": {"scale": scale}}, "migration.net": 0}
    before, after = (
        inputs_of(changes).errors
        for changes in (plain, plain | {"uncertainty.factor": 2, "uncertainty.fertility.factor": 1.5})
    )
    for name, factor in {"fertility": 3, "mortality": 2, "migration": 2}.items():
        assert before[name].active
        np.testing.assert_allclose(after[name].scale, factor * before[name].scale)


def test_a_factor_cannot_take_a_scale_past_its_limit(inputs_of):
    with pytest.raises(pepsim.InputError, match=r"with a factor of 20 the scale reaches 1\.2"):
        inputs_of({"uncertainty.factor": 20})


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize("example", ["finland", "regions"])
@pytest.mark.parametrize(
    "uncertainty",
    [
        {"preset": "world", "factor": 2, "moves": {"scale": 0.1}},
        {"chance": True, "migration": {"unit": "persons", "cumulative": True}},
    ],
)
def test_new_errors_on_a_resolved_forecast_are_those_of_resolving_again(example, uncertainty):
    config = pepsim.load(example_path(example))
    changed = pepsim.load(config, {"uncertainty": uncertainty})
    np.testing.assert_equal(asdict(with_uncertainty(resolve(config), changed)), asdict(resolve(changed)))
