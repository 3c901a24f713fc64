import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pepsim
from pepsim import InputError
from pepsim.engine.sampler import Sampler
from pepsim.engine.variables import DETAIL
from pepsim.engine.vectors.blocks import by_path, lanes_first
from pepsim.forecast.resolution import resolve
from pepsim.measures import parse_measure, parse_measures
from pepsim.measures.functions import FUNCTIONS

EVERY_FUNCTION = (
    'pop("65+") / pop("20-64", "male") + pop(7, "female")',
    'life_expectancy(65, "female") + life_expectancy(1, "male") + life_expectancy(100, "male")',
    'cohort_life_expectancy(0, "male")',
    'annuity(65, "female", 0.02)',
    'death_rate(80, "male") ** fertility_rate(30) + 2 ** tfr + at(tfr, 2010) ** 1.7',
    'median_age + median_age("male")',
    "infant_mortality",
    "nrr",
    "demographic_potential",
    "momentum",
    "1 + 1",
    'life_expectancy(65) + annuity(50, "male", 0.02, 15, 20, 0.01) + annuity(50, "male", 0.02, deferred=15)',
    "log(tfr) + exp(mean_years(lag(tfr), 2010, 2030)) + abs(max(tfr, 2) - min_years(births, 2005, 2020))",
    "at(deaths(), 2020)",
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 8 / 4", 5),
        ("-2 ** 2 + (-2) ** 2 + 2 ** -1", 0.5),
        ("1_000 * 1e-3", 1),
        ("1 < 2 <= 2 != 3", 1),
        ("3 > 2 > 2", 0),
        ("1 > 2 or 2 >= 2 and not 1 == 2", 1),
        ("(1 < 2) + (2 < 3)", 2),
        ("1 +\n  2", 3),
        ("at(tfr, 2054)", 1.85),
        ("at(at(tfr, 2004), 2054)", 1.8),
    ],
)
def test_arithmetic_and_logic(value, text, expected):
    assert_allclose(value(text), np.full(51, expected), strict=False)


@pytest.mark.parametrize(
    "text",
    ["births > 0", "births != 0", "not births < 0", "births > 0 or tfr > 0", "births ** 0", "1 ** births"],
)
def test_a_missing_operand_gives_a_missing_result(value, text):
    assert_array_equal(value(text)[:2], [np.nan, 1])


@pytest.mark.parametrize("text", ["1 / 0", "1 / 0 > 5", "1 / (1 / 0)", "9 ** 9 ** 9 ** 9", "(-1) ** 0.5"])
def test_what_is_not_finite_is_missing(value, text):
    assert np.isnan(value(text)).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("total_populaton", "Did you mean 'total_population'"),
        ("TFR", "Did you mean 'tfr'"),
        ("population", "by sex and age"),
        ("life_expectancy", "missing a required argument: 'age'"),
        ("cohort_life_expectancy(65)", "missing a required argument: 'sex'"),
        ('annuity(65, "male", 0.02, deferred=-1)', "from 0 to 200"),
        ('annuity(65, "male", 0.02, term=0)', "from 1 to 200"),
        ('annuity(65, "male", 0.02, indexation=2)', "0.02 for 2%"),
        ("lag(tfr, 0.5)", "whole number of years"),
        ("sum_years(births, 2040, 2030)", "after the last"),
        ("max(tfr)", "max(births, deaths)"),
        ('of(tfr, "North")', "has no regions"),
        ('life_expectancy("female", 65)', "not among the forecast's ages"),
        ('life_expectancy(65, "both")', '"female" or "male"'),
        ('life_expectancy(101, "male")', "ages, 0 to 100+"),
        ('life_expectancy("65+", "male")', "single age"),
        ('life_expectancy(65.5, "male")', "whole ages"),
        ('annuity(65, "male")', "'interest'"),
        ('annuity(65, "male", 2)', "0.02 for 2%"),
        ('annuity(65, "male", 2%)', "0.02 for 2%"),
        ('annuity(65, "male", "0.02")', "must be a number"),
        ('annuity(65, "male", tfr)', "an argument is a number"),
        ('death_rate("80-84", "male")', "single age"),
        ('death_rate(100, "male")', 'Write "100+"'),
        ("fertility_rate(60)", "15 to 49"),
        ("pop(-1)", "not among"),
        ('pop("101+")', "not among"),
        ('pop("64-20")', "not among"),
        ('pop("85-100")', 'Write "85+"'),
        ('pop("female")', "not among"),
        ("pop(20-64)", "ages in quotes"),
        ("pop(65+)", "ages in quotes"),
        ("pop(“65+”)", "straight quotes"),
        ("pop(65, 1)", '"female" or "male"'),
        ("pop(age=65)", "unexpected keyword"),
        ("pop(ages=65, ages=66)", "twice"),
        ("nrr(1)", "too many"),
        ("tfr(2040)", "at(tfr, YEAR)"),
        ("at(tfr, 2055)", "2004 to 2054"),
        ("at(tfr, 30)", "2004 to 2054"),
        ("at(tfr, 2030.5)", "whole year"),
        ("at(tfr)", "'year'"),
        ("tfr ^ 2", "**"),
        ("tfr = 2", "Compare with"),
        ("(tfr > 1) & (tfr < 2)", "and, or and not"),
        ("tfr and births", "take conditions"),
        ("tfr < 1,5", "comma"),
        ("births > 60,000", "comma"),
        ("births > 60 000", "separators"),
        ("1e999", "too large"),
        (" ", "empty"),
        ("tfr # comment", "comment"),
    ],
)
def test_a_slip_is_explained(inputs, text, message):
    with pytest.raises(InputError) as error:
        parse_measure(text, inputs)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('pathlib').Path('ran').touch()",
        "open('ran', 'w')",
        "pop(open('ran', 'w'))",
        "pop(f\"{open('ran', 'w')}\")",
        "at(tfr, open('ran', 'w'))",
        "tfr.__class__",
        "tfr[0]",
        "(lambda: 1)()",
        "[x for x in (1,)]",
        "(x := 1)",
        "1 if tfr else 2",
        "pop(*[1])",
        "pop(**{'ages': 1})",
        "pop(inputs=1)",
        "'a' * 999999999",
        "True",
        "1j",
        "tfr; tfr",
        "tfr\0",
        "\ud800",
        "(" * 900 + "1" + ")" * 900,
        "-" * 1900 + "1",
        "1" + "+1" * 900,
        "9" * 1900,
        "1" * 5000,
        None,
    ],
    ids=lambda text: ascii(text)[:30],
)
def test_a_measure_cannot_run_code(inputs, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError) as error:
        parse_measure(text, inputs)
    assert len(str(error.value)) < 400
    assert not list(tmp_path.iterdir())


WORDS = ["tfr", "pop", "at(", "annuity(", "(", ")", ",", "65", '"65+"', "male", "2030", "0.5", "not", "or"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*WORDS, "+", "-", "/", "**", "<", "=", ".", "[", "]"]), max_size=7))
def test_any_text_gives_a_value_or_an_input_error(value, words):
    try:
        assert value(" ".join(words)).shape == (51,)
    except InputError as error:
        assert str(error).endswith((".", "?"))


def test_arguments_may_be_named_and_a_sex_unquoted(value):
    assert_array_equal(value("annuity(interest=0.02, sex=male, age=65)"), value('annuity(65, "male", 0.02)'))
    assert_allclose(value('pop(sex="female") + pop("0+", "male")'), value("total_population"))


def test_named_measures_use_earlier_ones(inputs, point, value):
    named = parse_measures({"äldre": 'pop("65+")', "many": "äldre > 1e6", "few": "not many"}, inputs)
    restored = pickle.loads(pickle.dumps(named["few"]))
    assert_array_equal(restored(point), value('pop("65+")') <= 1e6)
    assert restored.needs == {"population", "total_population"}
    with pytest.raises(InputError, match=r"first: 'second': there is no variable"):
        parse_measures({"first": "second", "second": "1"}, inputs)


@pytest.mark.parametrize("name", ["pop", "nrr", "at", "tfr", "not"])
def test_a_name_may_not_shadow_the_language(inputs, name):
    with pytest.raises(InputError, match="already has a meaning"):
        parse_measures({name: "1"}, inputs)


def test_doubling_a_measure_many_times_takes_one_step_each(inputs, point):
    texts = {"m0": "1"} | {f"m{n + 1}": f"m{n} + m{n}" for n in range(100)}
    assert parse_measures(texts, inputs)["m100"](point)[0] == 2.0**100


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("births - deaths", "persons"),
        ("-at(tfr, 2030) + 2", "births per woman"),
        ("pop() / 1000", "1"),
        ("births / deaths", "1"),
        ("births > deaths", "1"),
        ("births + tfr", "1"),
    ],
)
def test_units_are_claimed_only_where_they_are_certain(inputs, text, units):
    assert parse_measure(text, inputs).units == units


def test_a_ratio_that_the_ages_do_not_reach_is_refused(toy):
    with pytest.raises(InputError, match="needs ages up to 65"):
        parse_measure("old_age_dependency", resolve(toy))


def test_a_run_names_the_faulty_measure(toy):
    with pytest.raises(InputError, match=r"output.measures: pupils: 'pop\(7\)'"):
        pepsim.run(pepsim.load(toy, {"output.measures": {"pupils": "pop(7)"}}))


def test_no_bit_depends_on_the_layout_or_on_other_paths(inputs):
    assert all(name in " ".join(EVERY_FUNCTION) for name in FUNCTIONS)
    blocks = Sampler(inputs, 3, DETAIL, 48).sample(0, 48)
    strided = {name: lanes_first(array) for name, array in blocks.items()}
    stored = {name: by_path(array, 48) for name, array in blocks.items()}
    for text in EVERY_FUNCTION:
        measure = parse_measure(text, inputs)
        expected = measure(strided).reshape(48, -1)
        assert np.isfinite(expected).all()
        for years in ([40], [50, 3, 7]):
            assert_array_equal(measure.in_years(strided, np.array(years)).reshape(48, -1), expected[:, years])
        for paths in (slice(None), slice(5, 8), slice(17, 18), 33):
            assert_array_equal(
                measure({name: array[paths] for name, array in stored.items()}), expected[paths]
            )
