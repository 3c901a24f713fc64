"""Every setting that a refusal offers leads to a table."""

import pandas as pd
import pytest

from tests.tables import advice, writers


def long(header, *labels, ages=("0", "1", "2+")):
    """A row for each age under each of the labels. The values are 10, 20, 30, then 110, 120, 130, …"""
    rows = [
        [*group, age, 100 * n + 10 * (at + 1)]
        for n, group in enumerate(labels)
        for at, age in enumerate(ages)
    ]
    return [[*header, "age", "value"], *rows]


def wide(*header):
    ages = enumerate(("0", "1", "2+"), 1)
    return [["age", *header], *([age, *(100 * n + 10 * at for n in range(len(header)))] for at, age in ages)]


NESTED = [
    [name, age, count * (age + 3)]
    for name, count in (("North", 900), ("A", 400), ("B", 500), ("C", 710), ("D", 130))
    for age in range(4)
]
BY_YEAR = [["year", "births"], *([year, 5] for year in range(2000, 2009))]

# The table, the first settings, and the names that the user knows.
CASES = {
    "a region": (long(["region"], ["North"], ["South"]), {}, {}),
    "labels that YAML would change": (long(["geo: code"], ["007"], ["null"]), {}, {}),
    "a label with a comma and a line break": (long(["place"], ["Korea,\nRep."], ["Chad"]), {}, {}),
    "a long label": (long(["cause"], ["A" * 70 + "1"], ["A" * 70 + "2"]), {}, {}),
    "a blank label": (long(["cause"], [""], ["A"]), {}, {}),
    "a column without a name": (long([""], ["North"], ["South"]), {}, {}),
    "a name and its code": (long(["code", "name"], [1, "North"], [2, "South"]), {}, {}),
    "two columns of one name": (long(["area", "area"], ["A", "x"], ["A", "y"]), {}, {}),
    "two choices": (long(["area", "status"], *([a, s] for a in "AB" for s in ("wed", "unwed"))), {}, {}),
    "years and regions": (long(["year", "area"], *([y, a] for y in (2019, 2020) for a in "AB")), {}, {}),
    "quarters in a column": (long(["time"], ["2020Q1"], ["2020Q2"]), {}, {}),
    "two days of a year": (long(["date"], ["2020-01-01"], ["2020-07-01"]), {}, {}),
    "an absent year": (long(["year"], [2019], [2020]), {"year": 1990}, {}),
    "a year too many": (wide("value"), {"year": 1990}, {}),
    "years under another name": (long(["when"], [19], [20]), {"year": 19}, {"year": "when"}),
    "rates of several regions": (long(["region"], ["A"], ["B"]), {"kind": "parameter"}, {}),
    "sections": ([["age", "value"], ["North"], *wide("")[1:], ["South"], *wide("")[1:]], {}, {}),
    "several columns": (wide("North", "South"), {}, {"female": "North", "male": "South"}),
    "codes as columns": (wide("0101", "0102", "0180"), {}, {}),
    "columns without names": (wide("", "")[1:], {}, {}),
    "quantities": (wide("Deaths", "Population"), {}, {}),
    "quarters as columns": (wide("2020Q1", "2020Q2"), {}, {}),
    "parts of each sex": (wide("Men", "Single men", "Women", "Single women"), {}, {}),
    "variants of each year": (wide("2020 low", "2020 high", "2021 low", "2021 high"), {}, {}),
    "two rows of names": ([["", "Town", "", "Country", ""], *wide(*["Men", "Women"] * 2)], {}, {}),
    "names with signs": (
        wide("Men (%)", "Men: no.", "Women (%)", "Women: no.", "Men, x", "Women, x"),
        {},
        {},
    ),
    "columns of one name": (wide("n", "n"), {}, {}),
    "sexes in unknown words": (long(["sex"], ["Fir"], ["Mná"]), {}, {"female": "Mná", "male": "Fir"}),
    "ages under another name": ([["aois", "n"], [30, 5], [47, 6]], {}, {"age": "aois"}),
    "an ambiguous number": (b"age;value\n0;1.234\n1+;2.345", {}, {}),
    "the wrong decimal mark": (b"age;value\n0;1,5\n1+;2,25", {"decimal": "."}, {}),
    "a word for nobody": (b"age,value\n0,5\n1,enginn\n2,enginn\n3+,7", {}, {}),
    "probabilities per thousand": (b"age,qx\n0,4.5\n1,0.5\n2,0.4", {"kind": "death_rates"}, {}),
    "a subtotal": ([["area", "age", "n"], *NESTED], {"sum_over": ("area",)}, {"area": list("ABCD")}),
    "like sheets": (lambda: writers.xlsx(wide("n"), wide("n")), {}, {}),
    "unlike sheets": (lambda: writers.xlsx(wide("n"), wide("F", "M")), {}, {}),
    "an absent sheet": (lambda: writers.xlsx(wide("n")), {"sheet": "Data"}, {}),
    "an archive": (writers.zipped(a=writers.text(wide("n")), b=writers.text(wide("F", "M"))), {}, {}),
    "an archive of one": (writers.zipped(a=writers.text(wide("n"))), {"sheet": "b"}, {}),
    "sheets in an archive": (
        lambda: writers.zipped(a=writers.xlsx(wide("n"), wide("F", "M")), b=writers.text(wide("n"))),
        {},
        {},
    ),
    "like tables side by side": (writers.side_by_side([wide("n"), wide("n")], 1), {}, {}),
    "unlike tables side by side": (writers.side_by_side([wide("F", "M"), BY_YEAR], 1), {}, {}),
    "labels that stand again": (
        writers.side_by_side(
            [long(["area"], ["A"], ["B"]), [["area", "F"], *[["A", 1]] * 3, *[["B", 1]] * 3]], 0
        ),
        {},
        {},
    ),
    "levels of an index": (writers.frame(long(["area"], ["A"], ["B"])).set_index(["area", "age"]), {}, {}),
    "numbered columns": (pd.DataFrame({"age": ["0", "1+"], 101: [1, 2], 205: [3, 4]}), {}, {}),
}


@pytest.mark.parametrize("case", CASES)
def test_advice_works_when_followed(read, case):
    content, settings, names = CASES[case]
    content = (
        content() if callable(content) else writers.text(content) if isinstance(content, list) else content
    )
    for final, found in advice.outcomes(read, content, names, settings):
        assert final != settings, f"no advice: {found}"
        assert not isinstance(found, str), f"{final} ends in: {found}"


def test_a_choice_gives_what_it_names(read):
    content = writers.text(CASES["two choices"][0])
    found = advice.outcomes(read, content, {"area": "B", "status": "wed"}, {})
    sums = {
        (*final.get("where", ()), *final.get("sum_over", ())): t.values[0, 0, 0]
        for final, t in found
        if "where" in final
    }
    assert sums[("status", "area")] == 10 + 210


@pytest.mark.parametrize("options", [["--where", "geo: code=007"], ["--sum-over", "geo: code"]])
def test_the_command_takes_the_same_advice(cli, saved, options):
    path = saved(writers.text(CASES["labels that YAML would change"][0]))
    status, _, err = cli("table", path)
    assert status and options[0] in err
    assert cli("table", path, *options)[1].split()[1] == ("0,10" if "--where" in options else "0,120")
