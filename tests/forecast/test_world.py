import numpy as np
import pytest

import pepsim
from pepsim.forecast import resolve


def inputs(people=5e6, tfr=1.8, life_expectancy=80, **uncertainty):
    return resolve(
        pepsim.load(
            {
                "years": 5,
                "jump_off": {
                    "year": 2020,
                    "population": dict.fromkeys(("female", "male"), [people / 202] * 101),
                },
                "fertility": {"rates": {"tfr": tfr, "mean_age": 29}},
                "mortality": {"rates": {"life_expectancy": life_expectancy}},
                "migration": {"net": 0},
                "uncertainty": {"preset": "world", **uncertainty},
            }
        )
    )


def scale(component, **options):
    return inputs(**options).errors[component].scale.mean()


def test_errors_are_larger_in_small_populations_and_where_fertility_or_mortality_is_high():
    assert scale("migration", people=2e5) > 2 * scale("migration") > 4 * scale("migration", people=1.4e9)
    assert scale("migration", tfr=5) > scale("migration")
    assert scale("mortality", life_expectancy=55) > 1.5 * scale("mortality")


def test_no_scale_is_extrapolated():
    assert scale("migration", people=500) == scale("migration", people=1e5)
    assert scale("mortality", life_expectancy=30) == scale("mortality", life_expectancy=60)
    assert scale("fertility", tfr=0) == scale("fertility", tfr=1.2)


def test_given_keys_override_it_even_at_their_defaults():
    plain = inputs().errors
    given = inputs(
        fertility={"scale": 0.06, "degrees_of_freedom": None}, mortality={"coherence": 0}, factor=2
    ).errors
    assert given["fertility"].scale == pytest.approx(0.12)
    assert (given["fertility"].degrees_of_freedom, plain["fertility"].degrees_of_freedom) == (np.inf, 4)
    assert given["fertility"].reversion == plain["fertility"].reversion > 0
    assert given["mortality"].coherence == 0 < plain["mortality"].coherence
    assert given["migration"].scale == pytest.approx(2 * plain["migration"].scale)


def test_migration_that_is_not_cumulative_does_not_revert():
    assert inputs().cumulative_migration
    own = inputs(migration={"scale": 2, "cumulative": False})
    assert (own.cumulative_migration, own.errors["migration"].reversion) == (False, 0)
