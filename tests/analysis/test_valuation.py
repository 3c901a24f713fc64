import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim import InputError, InputWarning
from pepsim.analysis.valuation import grouping

COLUMNS = ["age", "sex", "amount", "starts_at", "count", "mortality_factor"]
MEMBERS = pd.DataFrame(
    [(40, "female", 900.5, 65, 3, 1), (58, "male", 1500, 63, 1, 0.8), (72, "male", 1800, 65, 2, 1.25)],
    columns=COLUMNS,
)
CURVE = pd.DataFrame({"term": [10, 2, 30], "rate": [0.025, -0.005, 0.03]})
RATE = 0.1


def one(**columns):
    return pd.DataFrame([{"age": 65, "sex": "female", "amount": 1} | columns])


def survival(factor=1):
    return (2 - factor * RATE) / (2 + factor * RATE)


def plain_flows(rates, members, indexation=0.0, terms=600):
    """Member by member and year by year, from death rates of (path, year, sex, age)."""
    flows, later = np.zeros((len(rates), terms)), np.arange(1, terms)
    for age, sex, amount, start, count, factor in members[COLUMNS].itertuples(index=False):
        years, ages = np.minimum(later, rates.shape[1] - 1), np.minimum(age + later, rates.shape[-1] - 1)
        met = factor * rates[:, years, int(sex == "male"), ages].astype(float)
        alive = np.cumprod(np.c_[np.ones(len(rates)), np.maximum((2 - met) / (2 + met), 0)], axis=1)
        flows += amount * count * alive * (age + np.arange(terms) >= start)
    return flows * (1 + indexation) ** np.arange(terms)


def crowd(count):
    random = np.random.default_rng(5)
    columns = (
        random.integers(60, 66, count),
        random.choice(["female", "male"], count),
        random.lognormal(9, 1, count),
        random.choice([63, 65], count),
        np.ones(count, int),
        random.uniform(0.5, 2, count),
    )
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


@pytest.fixture(scope="module")
def constant():
    """One death rate at all ages and in all years, without error."""
    keys = {
        "years": 3,
        "jump_off": {"year": 2020, "population": {sex: [100] * 101 for sex in ("female", "male")}},
        "fertility": {"ages": [25, 27], "rates": [0.6, 0.6, 0.6]},
        "mortality": {"kind": "projective", "rates": [RATE] * 101, "decline": 0},
        "uncertainty": {"factor": 0},
    }
    return pepsim.run(pepsim.load(keys), paths=1000)


def test_one_member_is_worth_the_annuity(whole):
    for age, columns, terms in [(65, {}, ""), (50, {"starts_at": 65}, ", deferred=15"), (100, {}, "")]:
        answer = pepsim.value(whole, one(age=age, **columns), interest=0.02, indexation=0.01)
        annuity = f'annuity({age}, "female", 0.02, indexation=0.01{terms})'
        np.testing.assert_allclose(answer["present_value"], pepsim.measure(whole, annuity)[:, 0], rtol=1e-9)


def test_it_is_a_plain_sum_over_the_kept_death_rates(whole, few_file):
    answer = pepsim.value(whole, MEMBERS, CURVE, 0.01)
    flows, terms = plain_flows(whole["death_rate"].values, MEMBERS, 0.01), np.arange(600)
    discount = (1 + np.interp(terms, [2, 10, 30], [-0.005, 0.025, 0.03])) ** -terms
    np.testing.assert_allclose(answer["present_value"], flows @ discount, rtol=1e-9)
    np.testing.assert_allclose(answer["cash_flow"][:, :-1], flows[:, : answer.sizes["term"] - 1], rtol=1e-9)
    point = plain_flows(whole["death_rate_point"].values[None], MEMBERS, 0.01)[0] * discount
    assert answer["present_value_point"] == pytest.approx(point.sum(), rel=1e-6)
    assert answer["share_beyond"] == pytest.approx(point[21:].sum() / point.sum(), rel=1e-6)

    values = answer["present_value"].values
    top = answer.sel(quantile=0.95)
    assert top["present_value_quantiles"] == pytest.approx(np.quantile(values, 0.95))
    assert top["shortfall"] == pytest.approx(np.sort(values)[-15:].mean())
    assert top["margin"] == pytest.approx(np.quantile(values, 0.95) / point.sum() - 1, rel=1e-4)
    assert pepsim.value(few_file, MEMBERS, CURVE, 0.01, threads=1).identical(answer)


@pytest.mark.parametrize(
    ("start", "growth", "factor"), [(0, 0, 1), (80, 0, 1), (0, 0.03, 1), (70, 0.01, 0.25)]
)
def test_closed_forms_under_constant_mortality(constant, start, growth, factor):
    member = one(starts_at=start, mortality_factor=factor)
    ratio = survival(factor) * (1 + growth) / 1.02
    answer = pepsim.value(constant, member, 0.02, growth, detail=False)
    assert answer["present_value_point"] == pytest.approx(ratio ** max(start - 65, 0) / (1 - ratio), rel=1e-9)


def test_a_curve_is_linear_between_its_terms_and_level_outside(constant):
    s, curve = survival(), pd.Series({1: 0.01, 3: 0.03})
    expected = 1 + s / 1.01 + (s / 1.02) ** 2 + (s / 1.03) ** 3 / (1 - s / 1.03)
    assert pepsim.value(constant, one(), curve)["present_value_point"] == pytest.approx(expected, rel=1e-9)


def test_an_infinite_value_is_refused(constant):
    with pytest.raises(InputError, match="infinite"):
        pepsim.value(constant, one(), 0.0, 0.11)


def test_many_factors_are_interpolated_closely(whole):
    members = crowd(400)
    expected = plain_flows(whole["death_rate"].values[:20], members) @ 1.02 ** -np.arange(600)
    np.testing.assert_allclose(pepsim.value(whole, members, 0.02)["present_value"][:20], expected, rtol=1e-6)


def life_variance(factor=1):
    """Of an annuity-due at 5%: (²A − A²)/d², as in Bowers and others, Actuarial Mathematics."""
    s, v = survival(factor), 1 / 1.05
    return ((1 - s) * v**2 / (1 - s * v**2) - ((1 - s) * v / (1 - s * v)) ** 2) / (1 - v) ** 2


def assert_moments(answer, variance):
    values = answer["present_value"].values
    assert values.mean() == pytest.approx(
        answer["present_value_point"], abs=4 * np.sqrt(variance / len(values))
    )
    assert values.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / len(values)))


@pytest.mark.parametrize("count", [1, 100, 1_000_000])
def test_chance_keeps_the_mean_and_adds_a_variance_that_falls_as_one_over_n(constant, count):
    answer = pepsim.value(constant, one(amount=1 / count, count=count), 0.05, chance=True)
    assert_moments(answer, life_variance() / count)
    assert (answer["cash_flow"] >= 0).all()


def test_stand_ins_carry_the_variance_of_unequal_members(constant):
    members = crowd(grouping.DRAWN_IN_FULL + 1).assign(starts_at=0)
    members.loc[0, "amount"] = 1e6
    variance = (members["amount"] ** 2 * life_variance(members["mortality_factor"])).sum()
    assert_moments(pepsim.value(constant, members, 0.05, chance=True, detail=False), variance)


def test_lifetimes_are_whole_and_depend_on_the_seed_alone(whole, few_file):
    answer = pepsim.value(whole, one(count=7), 0.02, chance=True)
    assert set(answer["cash_flow"][:, :-1].values.flat) == set(range(8))
    assert (answer["cash_flow"][:, :-1].diff("term") <= 0).all()
    drawn = pepsim.value(whole, MEMBERS, 0.02, chance=True)
    assert pepsim.value(few_file, MEMBERS[::-1], 0.02, chance=True, threads=1).equals(drawn)


def test_a_condition_and_a_sweep(whole, grid):
    answer = pepsim.value(whole, MEMBERS, 0.02, given="at(tfr, 2020) < 1.8")
    met = whole["tfr"].sel(year=2020, drop=True) < 1.8
    assert answer["present_value"].equals(pepsim.value(whole, MEMBERS, 0.02)["present_value"].where(met))
    assert answer["sample_size"] == met.sum()
    with pytest.raises(InputError, match="changes from year to year"):
        pepsim.value(whole, MEMBERS, 0.02, given="tfr < 1.8")
    assert pepsim.value(grid, MEMBERS, 0.02)["sample_size"].values.tolist() == [[40, 300]] * 2


def point_value(whole, members, interest=0.02):
    return pepsim.value(whole, members, interest, detail=False)["present_value_point"].item()


@pytest.mark.parametrize(
    "text",
    [
        "Fund of 2004\n\nAge;Sex;Amount;Starts at;Count;Mortality factor\n40;F;900,5;65;3;\n"
        "58;M;1.500;63;;0,8\n72;M;1.800,00;;2;1,250\n",
        "\ufeffbirth_year\tGender\tamount (EUR)\tstarts_at\tcount\tmortality_factor\r\n"
        "1964\tWomen\t900.5\t65\t3\t1\r\n1946\tMen\t1 500\t63\t1\t0.8\r\n"
        "\r\n1932\tMen\t1800\t\t2\t1.25\r\n",
        f"{','.join(COLUMNS)}\n40.9,w,900.5,65,3,1\n58 years,m,1500,63,1,.8\n"
        "72,m,1800,65,2,1.25\n30,m,0,65,1,1\n",
        "xlsx",
    ],
)
def test_members_as_people_save_them(whole, tmp_path, text):
    file = tmp_path / ("members.xlsx" if text == "xlsx" else "members.csv")
    if text == "xlsx":
        MEMBERS.to_excel(file, startrow=2, index=False)
    else:
        file.write_bytes(text.encode())
    assert point_value(whole, file) == pytest.approx(point_value(whole, MEMBERS), rel=1e-12)


@pytest.mark.parametrize(
    "row",
    [
        *(
            "60-64,F,1,,,",
            ",F,1,,,",
            "1950,F,1,,,",
            "-1,F,1,,,",
            "60,,1,,,",
            "60,X,1,,,",
            "60",
        ),
        *("60,F,,,,", "60,F,-1,,,", "60,F,lots,,,", "60,F,1,64.5,,", "60,F,1,2030,,", "60,F,1,,1.5,"),
        *("60,F,1,,?,", "60,F,1,,,90", "60,F,1,,,0", "60,F,1,500,,,"),
    ],
)
@pytest.mark.parametrize("after", ["", "70,M,1,,,\n"])
def test_a_bad_row_is_named(whole, tmp_path, row, after):
    file = tmp_path / "members.csv"
    file.write_text(f"Members\n{','.join(COLUMNS)}\n70,M,1,,,\n70,F,1,,,\n{row}\n{after}")
    with pytest.raises(InputError, match=r"members.csv: .*row 5\b"):
        point_value(whole, file)


def test_a_total_is_left_out_with_a_note_at_the_end_and_refused_among_the_members(whole, tmp_path):
    file, members = tmp_path / "members.csv", "age,sex,amount\n70,M,1\n70,F,1\n"
    file.write_text(members)
    expected = point_value(whole, file)
    file.write_text(f"{members}Total,,2\n")
    with pytest.warns(InputWarning, match="not used: row 4, taken for a total"):
        assert point_value(whole, file) == expected
    file.write_text(f"{members}Total,,2\n70,M,1\n")
    with pytest.raises(InputError, match=r"row 4\b"):
        point_value(whole, file)


def test_columns_that_are_not_used_or_that_disagree(whole):
    with pytest.warns(InputWarning, match="not used: start_at"):
        point_value(whole, one(start_at=70))
    with pytest.raises(InputError, match=r"row 1: birth_year .* does not fit"):
        point_value(whole, one(birth_year=1960))
    renamed = {"file": one().rename(columns={"amount": "Pension"}), "columns": {"amount": "Pension"}}
    assert point_value(whole, renamed) == point_value(whole, one())


@pytest.mark.parametrize(("day", "born"), [("31 December", 1939), ("1 January", 1938)])
def test_a_year_of_birth_gives_the_age_on_the_jump_off_day(config, day, born):
    result = pepsim.run(pepsim.load(config, {"jump_off.day": day}), paths=1)
    assert point_value(result, one(birth_year=born).drop(columns="age")) == point_value(result, one())


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("term,rate\n1,0.1\n10,2.5\n", "row 3: .*per cent"),
        ("term,rate\n1,-0.5\n10,0.1\n", "row 2: .*per cent"),
        ("term,rate (%)\n1,0.05\n10,0.1\n", "per cent"),
        ("term,rate\n1,1%\n10,0.1\n", "row 3: .*lacks the %"),
        ("term,rate\n1,0.01\n1,0.02\n", "row 3: .*the same"),
        ("term,rate\n2025,0.01\n", "row 2: term"),
        ("term,rate\n1,0.01\n2,\n3,0.02\n", "row 3: rate is blank"),
    ],
)
def test_a_bad_curve_is_caught(whole, tmp_path, text, complaint):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(InputError, match=complaint):
        point_value(whole, one(), tmp_path / "curve.csv")


def test_the_command(cli, whole, few_file):
    MEMBERS.to_csv("members.csv", index=False)
    Path("curve.csv").write_text("Term;Rate\n2;-0,5 %\n10;2,5 %\n30;3 %\n")
    answer, line = pepsim.value(whole, MEMBERS, CURVE), ("value", few_file, "members.csv", "--interest")
    table = pd.read_csv(io.StringIO(cli(*line, "curve.csv", "--format", "csv", "--cash-flows", "f.xlsx").out))
    np.testing.assert_allclose(table["value"], answer["present_value_quantiles"])
    flows = pd.read_excel("f.xlsx", engine="openpyxl")
    assert flows["mean"] @ flows["discount_factor"] == pytest.approx(answer["present_value"].mean())
    np.testing.assert_allclose(flows["0.95"], answer["cash_flow"].quantile(0.95, "path"))
    assert cli(*line, "2%").out == cli(*line, "0.02").out
    assert "0.02 for 2%" in cli(*line, "2").err
    assert "For 0.5%, give 0.005" in cli(*line, "0.5").err
