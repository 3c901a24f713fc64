"""What is drawn is read back from the axes, and compared with NumPy on the kept paths or a closed form."""

import warnings
from itertools import combinations
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import pepsim
from pepsim import plot
from pepsim.charts.style import new_axes
from pepsim.tables import TableRequest

LONG_NAME = r"$x^{2}$ \frac <script> " + "W" * 300 + " word" * 300


def key(ax):
    return {text.get_text() for text in ax.get_legend().get_texts()} - {""}


def edges(band):
    """The lower and upper edge of a filled band, by year."""
    points = pd.DataFrame(band.get_paths()[0].vertices).groupby(0)[1]
    return np.array([points.min(), points.max()])


def subtitle(ax):
    return " ".join(ax.texts[-1].get_text().split())


@pytest.fixture(params=["result", "bare"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module")
def grid(toy):
    together = pepsim.load(toy, {"uncertainty.fertility.age_correlation": 1})
    vary = {"uncertainty.migration.scale": [0, 1], "uncertainty.fertility.scale": [0.12, 0.03, 0.06]}
    return pepsim.sweep(together, vary, paths=4000)


def test_a_fan_has_the_quantiles_of_all_paths(either, result):
    ax = plot.fan(either, 'pop("65+")')
    paths = result["population"].sel(age=slice(65, None)).astype(float).sum(["sex", "age"]).values
    for band, tail in zip(ax.collections, (0.025, 0.1, 0.25), strict=True):
        assert_allclose(edges(band), np.quantile(paths, [tail, 1 - tail], axis=0), rtol=1e-6)
    median, point, *samples = (line.get_ydata() for line in ax.lines)
    assert_allclose(median, np.median(paths, axis=0), rtol=1e-6)
    assert_allclose(point, result["population_point"].sel(age=slice(65, None)).sum(["sex", "age"]), rtol=1e-5)
    assert_allclose(samples, paths[np.argsort(paths[:, -1])[[40, 120, 200, 280, 360]]], rtol=1e-6)
    assert key(ax) == {
        "Median",
        "Point forecast",
        "5 sample paths",
        *(f"{n}% interval" for n in (50, 80, 95)),
    }
    assert ax.get_ylabel() == "Persons (thousands)"


def test_a_conditional_fan_has_only_the_paths_that_meet_the_condition(result):
    ax = plot.fan(result, "tfr", given="at(tfr, 2030) < 1.5", levels=0.9)
    paths = result["tfr"].values[result["tfr"].sel(year=2030).values < 1.5]
    assert_allclose(edges(ax.collections[0]), np.quantile(paths, [0.05, 0.95], axis=0))
    assert [line.get_ydata()[2030 - 2004] < 1.5 for line in ax.lines[2:]] == [True] * 5
    assert f"{len(paths)} of 400 simulated paths, given at(tfr, 2030) < 1.5" in subtitle(ax)


def test_a_fan_keeps_to_the_selected_years_and_the_given_axes(result):
    ax = Figure().subplots(1, 2)[1]
    assert plot.fan(result.sel(year=slice(2010, 2020)), ax=ax, title="Mine", units="residents") is ax
    assert ax.lines[0].get_xdata().tolist() == list(range(2010, 2021))
    assert (ax.get_title("left"), ax.get_ylabel()) == ("Mine", "Residents")
    assert subtitle(ax).startswith("Total population")


def test_the_key_fits_on_a_figure_that_has_no_layout_engine(result):
    ax = plot.histogram(result, ax=Figure().subplots())
    assert ax.figure.bbox.count_contains(ax.get_tightbbox().corners()) == 4


def test_observed_values_are_drawn_in_persons(result):
    table = pd.DataFrame(
        {"year": [1990, 2000, 2010], "tfr": [1.7, 1.6, None], "Population": [5000, 5200, 5400]}
    )
    with pytest.warns(pepsim.InputWarning, match="in thousands"):
        line = plot.fan(result, history=table).lines[-1]
    assert line.get_xydata().tolist() == [[1990, 5e6], [2000, 5.2e6], [2010, 5.4e6]]
    assert plot.fan(result, "tfr", history=table).lines[-1].get_xydata().tolist() == [
        [1990, 1.7],
        [2000, 1.6],
    ]
    with pytest.raises(pepsim.InputError, match="which of its columns"):
        plot.fan(result, "births", history=table)
    with pytest.warns(pepsim.InputWarning, match="Check that it holds 'tfr'"):
        plot.fan(result, "tfr", history={2000: 5.2e6})


def test_finland_s_observed_totals_come_from_a_table_by_age_and_sex(result, data):
    table = TableRequest(data / "finland/population_31dec.csv", sum_over=("age", "sex"))
    assert dict(plot.fan(result, history=table).lines[-1].get_xydata())[2004] == 5_236_611


def test_a_pyramid_has_women_on_the_right_and_men_on_the_left(either, result):
    ax = plot.pyramid(either, year=2030, levels=0.8)
    _, right, _, left = ax.patches
    for band, sex, side in ((right, "female", 1), (left, "male", -1)):
        expected = np.quantile(result["population"].sel(year=2030, sex=sex), [0.1, 0.9], axis=0)
        assert_allclose([band.get_data().baseline, band.get_data().values], side * expected, rtol=1e-6)
    assert {text.get_text(): text.get_position()[0] > 0.5 for text in ax.texts[:2]} == {
        "Women": True,
        "Men": False,
    }
    assert ax.get_yticklabels()[-1].get_text() == "100+"


def test_a_histogram_counts_every_path(either, result):
    ax = plot.histogram(either, "births", year=2020, levels=0.8)
    births, (shares, bins, _) = result["births"].sel(year=2020).values, ax.patches[0].get_data()
    assert_allclose(400 * shares, np.histogram(births, bins)[0])
    assert shares.sum() == pytest.approx(1)
    lower, upper = np.quantile(births, [0.1, 0.9]).round(-2)
    assert f"80% interval: {lower:,.0f} to {upper:,.0f}" in key(ax)
    assert ax.get_title("left") == "Births in 2020"


def test_a_histogram_tells_of_the_paths_that_it_leaves_off(result):
    ax = plot.histogram(result, "tfr ** 6", given="total_population > 5e6")
    values = result["tfr"].values[result["total_population"].values[:, -1] > 5e6, -1] ** 6
    beyond = (values > ax.patches[0].get_data().edges[-1]).sum()
    assert f"{beyond} paths beyond the axis" in key(ax)
    assert f"{len(values)} of 400" in subtitle(ax)


def test_a_sweep_s_widths_are_those_of_the_lognormal(grid):
    """With one error for all ages, log TFR is normal with the deviation S √t around log 3.8."""
    ax, z = plot.sweep(grid, "tfr"), NormalDist().inv_cdf(0.9)
    deviation = np.array([0.03, 0.06, 0.12]) * np.sqrt(5)
    # The two quantiles are positively correlated, so this bounds the standard error of their difference.
    error = (
        np.sqrt(0.1 * 0.9 / 4000) / NormalDist().pdf(z) * deviation * np.sqrt(2 * np.cosh(2 * z * deviation))
    )
    for line in ax.lines:
        assert line.get_xdata().tolist() == [0.03, 0.06, 0.12]
        assert (abs(line.get_ydata() / 3.8 - 2 * np.sinh(z * deviation)) < 4 * error).all()
    assert (ax.get_xlabel(), key(ax)) == ("uncertainty.fertility.scale", {"0", "1"})


def test_a_sweep_s_levels_are_its_quantiles(grid):
    one = grid.sel(uncertainty_migration_scale=0)
    ax = plot.sweep(one, "tfr", show="levels")
    expected = (
        one["tfr_quantiles"].isel(year=-1).sortby("uncertainty_fertility_scale").transpose("quantile", ...)
    )
    assert_allclose(ax.lines[0].get_ydata(), expected.sel(quantile=0.5))
    assert_allclose(edges(ax.collections[0]), expected.sel(quantile=[0.1, 0.9]))


def test_any_array_of_paths_has_a_fan(result):
    array = result["births"] - result["deaths"]
    expected = np.quantile(array[:, 1:], [0.1, 0.9], axis=0)
    for given, years in (
        (array, None),
        (array.T, None),
        (array.to_pandas(), None),
        (array.values, array["year"].values),
    ):
        ax = plot.fan(given, levels=0.8, years=years)
        assert_allclose(edges(ax.collections[0]), expected)
        assert ax.lines[0].get_xdata()[[0, -1]].tolist() == [2004, 2054]
    with pytest.raises(pepsim.InputError, match=r"not \(path, year, sex\)"):
        plot.fan(result["life_expectancy"])


def test_a_comparison_has_both_fans_above_that_of_the_difference(toy):
    base, reform = (
        pepsim.run(pepsim.load(toy, {"fertility.factor": by}), paths=64, seed=1) for by in (1, 1.2)
    )
    above, below = plot.comparison(
        pepsim.compare(base, reform, "total_population", probs=[0.1, 0.5, 0.9])
    ).axes
    first, second = base["total_population"].values, reform["total_population"].values
    for band, paths in zip(
        [*above.collections, *below.collections], (first, second, second - first), strict=True
    ):
        assert_allclose(edges(band), np.quantile(paths, [0.1, 0.9], axis=0))
    with pytest.raises(pepsim.InputError, match="needs the median and an interval"):
        plot.comparison(pepsim.compare(base, reform, "tfr", probs=[0.5, 0.995]))


def test_the_release_s_name_for_the_pit_histograms_is_the_public_function():
    from pepsim.report.backtest_charts import pit_histograms

    assert pit_histograms is plot.pit_histograms


def test_several_regions_are_small_multiples_with_the_total_first(provinces, lettering):
    ax = plot.fan(provinces, 'pop("65+")', levels=0.8)
    names = np.roll(provinces["region"].values, 1).tolist()
    assert ax is ax.figure.axes[0]
    assert [text for text in lettering(ax) if text in names] == names
    old = provinces["population"].sel(age=slice(65, None)).astype(float).sum(["sex", "age"])
    for panel, name in zip(ax.figure.axes, names, strict=True):
        paths = old.sel(region=name).values
        assert_allclose(edges(panel.collections[0]), np.quantile(paths, [0.1, 0.9], axis=0), rtol=1e-6)
        assert_allclose(panel.lines[2].get_ydata(), paths[np.argsort(paths[:, -1])[10]], rtol=1e-6)


@pytest.mark.parametrize("chart", [plot.fan, plot.pyramid, plot.histogram, plot.sources])
def test_a_region_s_panel_is_its_own_chart(chart, provinces):
    def drawn(ax):
        paths = [shape.get_path() for shape in [*ax.lines, *ax.patches]]
        paths += [band.get_paths()[0] for band in ax.collections]
        return np.concatenate([path.vertices for path in paths])

    _, panel = chart(provinces, region=["Country", "=1+1"]).figure.axes
    for alone in (chart(provinces, region="=1+1"), chart(provinces.sel(region="=1+1"))):
        assert_allclose(drawn(panel), drawn(alone))
        assert alone.get_title("left").startswith("=1+1: ")
        assert "on 1 July" in alone.get_title("left")


def test_flows_are_dated_by_the_forecast_s_day(provinces):
    ax = plot.histogram(provinces, "births", ax=new_axes(size=(9, 4)))
    assert ax.get_title("left") == "Country: Births in the twelve months to 1 July 2030"


def test_a_history_serves_each_region_and_their_sum(provinces):
    seen = provinces["total_population_point"].sel(year=[2020, 2022]).round()
    table = seen.isel(region=slice(4)).to_series().rename("population").reset_index()
    for name, ax in zip(
        np.roll(seen["region"], 1), plot.fan(provinces, history=table).figure.axes, strict=True
    ):
        assert_allclose(ax.lines[-1].get_ydata(), seen.sel(region=name), atol=2)  # of four roundings
    with pytest.raises(pepsim.InputError, match="cannot be added up"):
        plot.fan(provinces, "tfr", region="Country", history=table.assign(population=1.7))
    with pytest.raises(pepsim.InputError, match="history of one population"):
        plot.fan(provinces, region=["=1+1", "Åbo, west"], history={2020: 2e5, 2021: 2e5})


def test_too_many_regions_give_the_total_or_a_refusal(provinces, result, monkeypatch):
    monkeypatch.setattr("pepsim.charts.subject.MAX_PANELS", 2)
    with pytest.warns(pepsim.InputWarning, match="The chart is of Country"):
        assert len(plot.fan(provinces).figure.axes) == 1
    for dataset, arguments, message in (
        (provinces, {"region": provinces["region"][:3]}, "room for 2 regions"),
        (provinces, {"region": ["Country", "=1+1"], "ax": new_axes()}, "room for one region"),
        (provinces, {"region": "Abo, west"}, "Did you mean 'Åbo, west'"),
        (result, {"region": "North"}, "has no regions"),
    ):
        with pytest.raises(pepsim.InputError, match=message):
            plot.fan(dataset, **arguments)


def test_a_sweep_s_point_is_named(grid):
    point = grid.sel(uncertainty_migration_scale=1, uncertainty_fertility_scale=0.03)
    assert "uncertainty.fertility.scale = 0.03" in subtitle(plot.fan(point))
    with pytest.raises(pepsim.InputError, match=r"--point uncertainty\.migration\.scale=0 .*\.sel\("):
        plot.fan(grid)
    with pytest.raises(pepsim.InputError, match="one point of a sweep"):
        plot.sweep(point)


@pytest.mark.parametrize(
    ("measure", "source"), [("tfr", "Fertility 100%"), ('annuity(65, "male", 0.02)', "Mortality 100%")]
)
def test_a_rate_s_uncertainty_has_one_source(bare, measure, source):
    assert key(plot.sources(bare, measure, paths=64)) == {source}


def test_without_spread_no_interval_is_claimed(certain, toy):
    for dataset in (certain, pepsim.run(toy, paths=1)):
        for chart in (plot.fan, plot.pyramid, plot.histogram):
            assert not [name for name in key(chart(dataset)) if "interval" in name or "sample" in name]
    with pytest.raises(pepsim.InputError, match="same on every path"):
        plot.sources(certain)


@pytest.mark.parametrize("chart", [plot.fan, plot.pyramid, plot.histogram, plot.sources, plot.sweep])
@pytest.mark.parametrize("width", [3.7, 7.2])
def test_lettering_stays_on_the_figure_and_never_overlaps(chart, width, result, grid):
    dataset = (grid if chart is plot.sweep else result).assign_attrs(title=LONG_NAME)
    ax = new_axes(size=(width, 5.5))
    chart(dataset, ax=ax, title=LONG_NAME)
    with warnings.catch_warnings(action="error"):  # such as a layout that collapses
        ax.figure.canvas.draw()
    texts = [*ax.texts, ax._left_title, ax.xaxis.label, ax.yaxis.label, *ax.get_legend().get_texts()]
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        texts += [tick.label1 for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]
    assert not [text for text, box in boxes if ax.figure.bbox.count_contains(box.corners()) < 4]
    assert not [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]
    assert "simulated paths" in subtitle(ax)


@pytest.mark.parametrize(
    ("chart", "arguments", "message"),
    [
        (plot.fan, {"expression": "tfr < 2"}, "pepsim probability"),
        (plot.fan, {"expression": "at(tfr, 2030)"}, "histogram"),
        (plot.fan, {"expression": "tfr / 0"}, "no value in any year"),
        (plot.fan, {"levels": [80]}, "0.8 for 80%"),
        (plot.fan, {"levels": "0.8"}, "no level"),
        (plot.fan, {"levels": []}, "from 1 to 5"),
        (plot.fan, {"paths": -1}, "from 0 to 200"),
        (plot.fan, {"given": "tfr > 99"}, "No path meets"),
        (plot.fan, {"ax": [1]}, "one Matplotlib Axes"),
        (plot.pyramid, {"year": 2055}, "2004 to 2054"),
        (plot.pyramid, {"year": [2010, 2020]}, "one year"),
        (plot.histogram, {"expression": "births", "year": 2004}, "no value in 2004"),
        (plot.histogram, {"given": "tfr"}, "no condition"),
        (plot.histogram, {"given": "tfr > 99"}, "No path meets"),
    ],
)
def test_what_cannot_be_charted_is_refused(result, chart, arguments, message):
    with pytest.raises(pepsim.InputError, match=message):
        chart(result, **arguments)
