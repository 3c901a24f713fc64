import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import pepsim
from pepsim.backtests.scores import Backtest, crps, score

NORMAL = norm.ppf((np.arange(20_000) + 0.5) / 20_000)


@pytest.mark.parametrize("z", [-3.0, 0.0, 0.7])
def test_a_normal_forecast_has_its_closed_form_scores(z):
    figures = score(10 + 2 * NORMAL[::-1], 10 + 2 * z)
    assert figures["crps"] == pytest.approx(
        2 * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5), 1e-4
    )
    assert figures["pit"] == pytest.approx(norm.cdf(z), abs=1e-4)
    assert (figures["lower_80"], figures["upper_95"]) == pytest.approx(
        (10 - 2 * 1.2816, 10 + 2 * 1.96), abs=2e-3
    )


def test_the_crps_of_a_certain_forecast_is_its_absolute_error():
    assert crps(np.full(5, 3.0), 4.5) == 1.5


@pytest.fixture
def two_cases():
    rows = [
        {"indicator": "tfr", "scales": "own", "horizon": horizon} | score(10 + NORMAL, outcome)
        for horizon, outcome in ((5, 10.1), (10, 8.5))
    ]
    return Backtest(pd.DataFrame(rows))


def test_the_summary(two_cases):
    row = two_cases.summary().iloc[0]
    assert (row["cases"], row["coverage_80"], row["coverage_95"]) == (2, 0.5, 1.0)
    assert row["bias"] == pytest.approx((-0.1 / 10.1 + 1.5 / 8.5) / 2)
    assert row["absolute_error"] == pytest.approx((0.1 / 10.1 + 1.5 / 8.5) / 2)
    assert two_cases.summary(by="horizon")["coverage_80"].tolist() == [1, 0]
    with pytest.raises(pepsim.InputError, match="Did you mean 'horizon'"):
        two_cases.summary(by="horizons")


def test_the_pit_histogram(two_cases):
    assert two_cases.pit_histogram(bins=4)["share"].tolist() == [0.5, 0, 0.5, 0]
