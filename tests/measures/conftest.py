import pytest

from pepsim.engine.reference import point_forecast
from pepsim.forecast.resolution import resolve
from pepsim.measures import parse_measure


@pytest.fixture(scope="session")
def inputs(finland):
    return resolve(finland)


@pytest.fixture(scope="session")
def point(inputs):
    return point_forecast(inputs)


@pytest.fixture(scope="session")
def value(inputs, point):
    """A measure of the Finland example's point forecast, by year, with some variables replaced."""
    return lambda text, **changed: parse_measure(text, inputs)(point | changed)
