"""Pflaumer, "Forecasting the U.S. population with the Gompertz growth curve": Tables 1 to 8 and 10.

The paper fitted the census counts in full, and printed them rounded in its Table 2. The full counts must give
every figure to within a unit of its last digit. The rounded ones, which are the built-in example, get two.
Its time is in decades, and ours in years.
"""

import warnings
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.totals.examples import US_CENSUSES

# US Census Bureau. The last is the paper's own figure, which is 0.1% above the census.
# fmt: off
COUNTS = pd.Series([
    3_929_214, 5_308_483, 7_239_881, 9_638_453, 12_866_020, 17_069_453, 23_191_876, 31_443_321, 38_558_371,
    50_189_209, 62_979_766, 76_212_168, 92_228_496, 106_021_537, 123_202_624, 132_164_569, 151_325_798,
    179_323_175, 203_211_926, 226_545_805, 248_709_873, 281_421_906, 309_050_000,
], range(1790, 2020, 10))
# fmt: on
COMPARED = ["gompertz", "cubic", "quadratic", "logistic", "naive"]  # Pritchett's is cubic, Stevens' quadratic


class Case(NamedTuple):
    series: pd.Series
    million: float
    units: int
    result: object

    def agrees(self, found, printed):
        figures = [Decimal(figure) for figure in printed.split()]
        units = np.array([10.0 ** figure.as_tuple().exponent for figure in figures])
        off = np.abs(np.ravel(found) - np.array(figures, float)) / units
        assert off.max() <= self.units, f"{figures[off.argmax()]} came out as {np.ravel(found)[off.argmax()]}"


@pytest.fixture(scope="module", params=["persons", "millions", "rounded persons", "rounded millions"])
def case(request):
    rounded, million = "rounded" in request.param, 1e6 if "persons" in request.param else 1.0
    series = million * (pd.read_csv(US_CENSUSES, index_col=0)["population"] if rounded else COUNTS / 1e6)
    return Case(series, million, 1 + rounded, pepsim.trend(series, until=2100, backtest=True))


def parameters(result, model, names):
    return result[["estimate", "t_value"]].sel(model=model, parameter=names.split()).to_array().values


def test_the_example_is_the_census_counts_rounded():
    assert pd.read_csv(US_CENSUSES)["population"].tolist() == (COUNTS / 1e6).round(2).tolist()


def test_table_1(case):
    estimates, t_values = parameters(case.result, "gompertz", "C k m")
    case.agrees(estimates * [1 / case.million, 10, 0.1], "1370.0 0.0613 28.576")
    case.agrees(t_values[[0, 2]], "6.73 14.19")
    assert t_values[1] == pytest.approx(14.69, abs=0.015)  # 14.68; the rounded k, 0.0613, gives 14.69
    assert round(float(case.result["inflection_year"].sel(model="gompertz"))) == 2076
    case.agrees(case.result["saturation"].sel(model=["gompertz", "logistic"]) / case.million, "1370.0 485.18")


def test_table_2(case):
    case.agrees(
        case.result["point"].sel(model="gompertz", year=slice(2010)) / case.million,
        """4.3 6.1 8.4 11.4 15.1 19.8 25.4 32.2 40.3 49.7 60.5 72.8 86.7 102.1 119.2 137.8 157.9 179.5 202.6
        227.0 252.5 279.2 306.9""",
    )


def test_table_4(case):
    for model, names, decades, estimates, t_values in [
        ("quadratic", "a b c", [1, 10, 100], "74.148 13.607 0.6783", "77.76 142.21 41.94"),
        ("cubic", "a b c d", [1, 10, 100, 1000], "74.148 13.1384 0.6783 0.00593", "86.08 60.4 46.43 2.35"),
        (
            "logistic",
            "S b k",
            [1, case.million, 10 * case.million],
            "485.18 58.088 0.2081",
            "13.71 15.64 23.23",
        ),
        ("exponential", "P0 k", [1, 10 * case.million], "16.327 0.1364", "10.45 27.33"),
    ]:
        found = parameters(case.result, model, names)
        case.agrees(found[0] * decades / case.million, estimates)
        case.agrees(found[1], t_values)
    case.agrees(case.result["r_squared"].sel(model=["quadratic", "cubic"]), "0.9991 0.9993")


# Point, lower and upper for 2010 to 2100. The polynomials' limits for 2010 are no prediction intervals in
# the paper: the quadratic's is replaced by the right one, and the cubic starts in 2020.
FORECASTS = {
    "gompertz": """
        306.90 295.60 318.21   335.43 322.34 348.53   364.69 348.91 380.46   394.52 375.16 413.89
        424.81 400.98 448.64   455.42 426.30 484.54   486.22 451.01 521.42   517.09 475.06 559.11
        547.91 498.36 597.45   578.57 520.85 636.29""",
    "quadratic": """
        305.9 295.9 315.9   335.1 324.6 345.6   365.7 354.5 376.8   397.6 385.7 409.5
        430.9 418.1 443.7   465.5 451.6 479.4   501.5 486.4 516.6   538.8 522.5 555.2
        577.5 559.7 595.4   617.6 598.2 637.0""",
    "cubic": """
        339.7 328.7 350.8   372.6 359.4 385.8   407.3 391.3 423.3   443.9 424.2 463.5
        482.3 458.3 506.3   522.7 493.5 551.9   565.0 529.8 600.2   609.3 567.4 651.3
        655.7 606.1 705.3""",
    "logistic": """
        303.8 285.6 322.1   326.8 305.2 348.3   348.1 321.9 374.3   367.6 335.8 399.5
        385.2 347.1 423.2   400.7 356.2 445.2   414.2 363.3 465.2   425.9 368.8 483.1
        435.9 373.0 498.8   444.4 376.2 512.6""",
    "exponential": """
        327.9 288.1 367.8   375.8 331.8 419.9   430.8 380.3 481.2   493.7 434.1 553.2
        565.8 494.0 637.6   648.5 560.7 736.3   743.2 635.1 851.3   851.8 718.4 985.2
        976.2 811.7 1140.8   1118.9 916.3 1321.4""",
}


@pytest.mark.parametrize("model", FORECASTS)
def test_tables_3_and_5(case, model):
    if model == "gompertz":  # Table 3 has as many decimals as the count of 2010, whose rounding it magnifies
        case = case._replace(units=2)
    rows = case.result[["point", "lower", "upper"]].sel(model=model).to_array().T / case.million
    case.agrees(rows[-len(FORECASTS[model].split()) // 3 :], FORECASTS[model])


# C, k, m and their t-values, for the years up to 1890, 1900, …, 2010.
TABLE_6 = """
    11961.0   0.044    48.1     0.9     5.2     3.9
     2812.1   0.057    33.6     1.7     7.4     5.7
     1883.9   0.062    29.7     2.9    10.7     8.5
      867.5   0.077    22.5     3.9    10.7     9.2
      707.2   0.083    20.7     5.8    14.1    12.7
      415.7   0.104    16.1     6.2    10.9    11.3
      411.3   0.105    16.0     8.4    13.7    14.9
      597.9   0.087    19.4     5.3    10.0    10.1
      829.0   0.075    22.7     4.5     9.5     9.2
      991.0   0.070    24.7     4.9    10.5    10.1
     1014.0   0.069    24.9     6.1    12.6    12.4
     1241.2   0.064    27.3     6.0    13.0    12.5
     1370.0   0.061    28.6     6.7    14.7    14.2
"""


def test_table_6(case):
    for last, row in zip(range(1890, 2020, 10), TABLE_6.strip().splitlines(), strict=True):
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            fitted = pepsim.trend(case.series.loc[:last], model="gompertz")
        estimates, t_values = parameters(fitted, "gompertz", "C k m")
        level, others = row.split(maxsplit=1)
        case.agrees([10 * estimates[1], estimates[2] / 10, *t_values], others)
        # C lies in a flat valley, where rounding the counts moves it by up to a hundredth of its error.
        valley = estimates[0] / t_values[0] / case.million / (100 if case.units > 1 else 10_000)
        assert estimates[0] / case.million == pytest.approx(float(level), abs=0.1 + valley)
        assert any("do not identify C" in str(note.message) for note in notes) == (last <= 1900)


# BIAS and then RMSE of the compared models, by horizon and by launch year.
TABLE_7 = """
     -0.003   0.055  -0.043  -0.340   0.111   0.394   0.359   0.303   0.530   0.410
      0.007   0.058  -0.020  -0.329   0.138   0.329   0.293   0.197   0.463   0.401
      0.023   0.072  -0.003  -0.348   0.211   0.325   0.279   0.143   0.464   0.438
      0.028   0.077   0.001  -0.389   0.263   0.328   0.272   0.111   0.486   0.465
      0.040   0.088   0.007  -0.425   0.305   0.344   0.279   0.085   0.514   0.504
      0.056   0.099   0.001  -0.458   0.278   0.331   0.268   0.064   0.527   0.493
      0.107   0.145   0.001  -0.459   0.315   0.289   0.236   0.037   0.500   0.523
      0.183   0.210   0.008  -0.441   0.509   0.271   0.234   0.025   0.462   0.556
      0.239   0.243   0.005  -0.443   0.578   0.294   0.255   0.016   0.457   0.624
      0.310   0.278  -0.001  -0.432   0.732   0.334   0.281   0.013   0.439   0.742
      0.354   0.282  -0.020  -0.447   0.772   0.368   0.283   0.023   0.452   0.784
      0.454   0.310  -0.029  -0.412   0.945   0.454   0.310   0.029   0.412   0.945
"""
TABLE_8 = """
      0.448   0.315  -0.046  -0.131   0.719   0.454   0.322   0.101   0.223   0.745
      0.308   0.278  -0.002  -0.262   0.453   0.318   0.289   0.102   0.315   0.489
      0.318   0.334   0.086  -0.207   0.618   0.337   0.346   0.118   0.304   0.623
      0.135   0.218   0.096  -0.365   0.138   0.200   0.250   0.154   0.422   0.175
      0.115   0.218   0.158  -0.343   0.383   0.292   0.331   0.287   0.458   0.419
     -0.284  -0.180  -0.014  -0.716  -0.640   0.311   0.216   0.144   0.725   0.648
     -0.483  -0.379  -0.175  -0.882  -0.011   0.494   0.395   0.190   0.891   0.175
     -0.327  -0.210  -0.153  -0.669   0.553   0.339   0.229   0.173   0.677   0.556
     -0.183  -0.073  -0.108  -0.467   0.193   0.189   0.087   0.120   0.470   0.195
     -0.111  -0.004  -0.076  -0.370   0.069   0.125   0.061   0.090   0.373   0.094
     -0.247  -0.129  -0.190  -0.512  -0.228   0.255   0.140   0.201   0.517   0.240
     -0.150  -0.027  -0.153  -0.411   0.299   0.150   0.027   0.153   0.411   0.299
"""
TABLE_10 = """
      0.392   0.307   0.230   0.703   0.303
      0.303   0.221   0.148   0.597   0.274
      0.279   0.191   0.113   0.590   0.316
      0.297   0.194   0.104   0.637   0.356
      0.359   0.247   0.119   0.728   0.438
      0.413   0.298   0.115   0.805   0.164
"""


@pytest.mark.parametrize(("by", "table"), [("horizon", TABLE_7), ("launch", TABLE_8)], ids=["7", "8"])
def test_tables_7_and_8(case, by, table):
    bias, mse, rmse = (
        case.result[f"{name}_by_{by}"].sel(model=COMPARED).T for name in ("bias", "mse", "rmse")
    )
    case.agrees(np.hstack([bias, rmse]), table)
    assert mse.values == pytest.approx(rmse.values**2)


def test_table_10(case):
    result = pepsim.trend(case.series, model=COMPARED, backtest=True, first_launch=1950)
    case.agrees(result["rmse_by_horizon"].T, TABLE_10)
