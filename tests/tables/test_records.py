import numpy as np
import pytest

from pepsim import InputError
from pepsim.tables import TableRequest, read_records
from tests.tables import writers

MEMBERS = [["Id", "Sex", "Pension"], ["NA", "F", 1234.5], ["01", "M", 980.0]]


@pytest.mark.parametrize(
    ("way", "first"), [("titles", 4), ("decimal commas", 2), ("xlsx", 2), ("UTF-16", 2), ("DataFrame", 1)]
)
def test_members(saved, way, first):
    table = read_records(TableRequest(saved(writers.SAVED[way](MEMBERS))), ["sex", "pension"])
    assert (table.names, table.rows.tolist()) == (MEMBERS[0], [first, first + 1])
    assert (table.texts("id"), table.numbers("pension").tolist()) == (["NA", "01"], [1234.5, 980])
    assert "SEX" in table and "age" not in table


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("required", [(), ("region",)])
def test_names_alone(saved, separator, required):
    rows = [["Groups"], ["region", "level 1"], ["Korea, Republic of", "Asia 2"], ["Region 7", "NA"], ["Chad"]]
    table = read_records(TableRequest(saved(writers.text(rows, separator))), required)
    assert table.texts("region") == ["Korea, Republic of", "Region 7", "Chad"]
    assert table.texts("level 1") == ["Asia 2", "NA", ""]


def test_one_column_shows_the_decimal_mark_of_another(saved):
    path = saved("fund;share;amount\nA;0,5;1.234\nB;1;2.345\nA;1;\n")
    table = read_records(TableRequest(path, where={"fund": "A"}, columns={"pension": "amount"}))
    np.testing.assert_array_equal(table.numbers("pension"), [1234, np.nan])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("term,yield\n1,x2\n2,3", "row 2, column 'yield': 'x2' is not a number"),
        ("term,yield\n1,2,5\n2,3", "row 2 has more cells"),
        ("term,rate\n1,2", "needs one column 'yield'.*term, rate"),
        ("term;yield\n1;2.125", "ambiguous"),
    ],
)
def test_faults(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_records(TableRequest(saved(content)), ["term", "yield"]).numbers("yield")


@pytest.mark.parametrize(
    "extra", ["-,(years),[EUR]\n{}", "{}Total,,30\n", "{}Total,,30\n\nSource: ours", "{}```"]
)
def test_units_totals_and_rules_are_no_records(saved, extra):
    path = saved("name,age,pension\n" + extra.format("Al,70,10\nBo,80,20\n"))
    assert read_records(TableRequest(path), ["age"]).numbers("pension").tolist() == [10, 20]
