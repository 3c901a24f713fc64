import pytest

import pepsim
from pepsim.config.presets import PRESETS


def uncertainty(config, keys):
    return pepsim.load(config, {"uncertainty": keys}).uncertainty


def test_given_keys_override_the_preset_and_the_defaults_stay(finland):
    found = uncertainty(finland, {"preset": "pooled", "migration": {"scale": 1}})
    assert (found.migration.scale, found.migration.kappa) == (1, PRESETS["pooled"]["migration"]["kappa"])
    assert found.mortality.model_dump(exclude_unset=True) == PRESETS["pooled"]["mortality"]
    assert uncertainty(finland, {}).migration.kappa == 0.3


def test_the_record_of_a_configuration_names_the_preset_and_not_its_values(finland):
    assert "kappa" not in pepsim.load(finland, {"uncertainty": {"preset": "pooled"}}).to_yaml()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": "polled"}, "uncertainty.preset: must be 'pooled' or 'world'"),
        ({"preset": ["pooled"]}, "uncertainty.preset: must be 'pooled' or 'world'"),
        ({"preset": "pooled", "fertility": 0.1}, "uncertainty.fertility: must be a mapping"),
        ({"preset": "pooled", "migration": {"unit": "persons"}}, "give migration.scale too"),
        ({"preset": "pooled", "migration": {"cumulative": True}}, "give migration.scale too"),
        ({"preset": "world", "migration": {"cumulative": False}}, "give migration.scale too"),
    ],
)
def test_mistakes_are_explained(finland, keys, message):
    with pytest.raises(pepsim.InputError, match=message):
        uncertainty(finland, keys)
