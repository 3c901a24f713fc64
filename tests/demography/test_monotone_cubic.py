import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from pepsim.demography.splitting import monotone_cubic


@pytest.mark.parametrize("count", [2, 3, 4, 22])
def test_it_equals_scipy(count):
    generator = np.random.default_rng(count)
    knots = generator.integers(1, 11, count).cumsum()
    # Steps of both signs, as in net migration, and some of none.
    steps = generator.normal(1, 2, (100, 2, count)) * (generator.random((100, 2, count)) < 0.8)
    values, points = steps.cumsum(axis=-1), np.arange(knots[0], knots[-1] + 1)
    expected = PchipInterpolator(knots, values, axis=-1)(points)
    np.testing.assert_allclose(monotone_cubic(knots, values, points), expected, atol=1e-12)
