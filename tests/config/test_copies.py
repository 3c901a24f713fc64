"""A configuration that is edited in Python runs as edited."""

import copy
import pickle

import pytest

import pepsim


def test_a_copy_runs_with_its_updates_and_records_them(toy):
    fertility = toy.fertility.model_copy(update={"tfr": 2.5})
    edited = toy.model_copy(update={"years": 3, "fertility": fertility})
    result = pepsim.run(edited, paths=2)
    assert result.sizes["year"] == 4 and float(result["tfr_point"][-1]) == pytest.approx(2.5)
    assert edited == pepsim.load(toy, {"years": 3, "fertility.tfr": 2.5}) and "tfr: 2.5" in edited.to_yaml()


def test_a_copy_is_validated(toy):
    with pytest.raises(pepsim.InputError, match="unknown key 'yeers'"):
        toy.model_copy(update={"yeers": 3})
    with pytest.raises(pepsim.InputError, match="years: must be greater"):
        toy.model_copy(update={"years": 0})


def test_a_preset_that_a_copy_sets_replaces_the_one_before(toy):
    world = pepsim.load(toy, {"uncertainty": {"preset": "world"}})
    pooled = world.model_copy(
        update={"uncertainty": world.uncertainty.model_copy(update={"preset": "pooled"})}
    )
    assert pooled == pepsim.load(toy, {"uncertainty": {"preset": "pooled"}})


@pytest.mark.parametrize(
    "remake",
    [
        copy.deepcopy,
        lambda config: pickle.loads(pickle.dumps(config)),
        lambda config: pepsim.Config(**dict(config)),
    ],
)
def test_however_it_is_made_it_can_be_changed(finland, remake):
    changed = pepsim.load(remake(finland), {"years": 3})
    assert changed.years == 3 and changed.mortality == finland.mortality
