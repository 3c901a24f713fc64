import pytest

import pepsim
from pepsim.errors import holding_notes
from pepsim.forecast import resolve

PEOPLE = {"0-19": 20_000, "20-59": 45_000, "60-84": 17_000, "85+": 1_200}
BASE = {
    "years": 20,
    "jump_off": {"year": 2020, "highest_age": 100, "population": {"female": PEOPLE, "male": PEOPLE}},
    "fertility": {"rates": {"tfr": 2, "mean_age": 30}},
    "mortality": {"rates": {"life_expectancy": {"female": 82, "male": 77}}},
}


@pytest.fixture
def country():
    """The configuration of a made-up country from 2020 to 2040, with some keys changed."""
    return lambda changes=None: pepsim.load(BASE, changes)


@pytest.fixture
def inputs_of(country):
    """Its inputs. Notes are dropped."""

    def inputs(changes=None):
        with holding_notes():
            return resolve(country(changes))

    return inputs


@pytest.fixture
def notes_of(country):
    def notes(changes=None):
        with holding_notes() as held:
            resolve(country(changes))
        return held

    return notes
