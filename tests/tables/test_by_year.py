import pandas as pd
import pytest

from pepsim import InputError
from pepsim.tables import TableRequest, read_series

EXPECTED = pd.DataFrame(
    {"population": [2001.0, 2010.5], "births": [12, float("nan")]}, pd.Index([1990, 2000], name="year")
)


@pytest.mark.parametrize(
    "source",
    [
        "year, population ,births\n2000,2010.5,\n1990,2001,12",
        "A town\n\nJahr;population;births\n;persons;persons\n1990;2 001;12\n2000;2 010,5;..\nSource: ours",
        "indicator,1990,2000\npopulation,2001,2010.5\nbirths,12,",
        "year,what,value\n1990,population,2001\n1990,births,12\n2000,population,2010.5",
        EXPECTED,
        EXPECTED.reset_index(),
        EXPECTED.rename_axis(None),
    ],
)
def test_layouts(saved, source):
    pd.testing.assert_frame_equal(read_series(TableRequest(saved(source))), EXPECTED)


def test_choosing_and_summing(saved):
    path = saved("Country Name,Country Code,1990,2000\nAland,ALA,1,2\nBland,BLA,10,20\nTotal,,11,22")
    assert read_series(TableRequest(path, where={"Country Code": "BLA"}))["value"].tolist() == [10, 20]
    assert read_series(TableRequest(path, sum_over=("Country Name",)))["value"].tolist() == [11, 22]
    assert read_series(TableRequest(path, (1995, 2005), {"Country Code": "ALA"})).index.tolist() == [2000]
    with pytest.raises(InputError, match="'Country Name' has several values: Aland, Bland"):
        read_series(TableRequest(path))


def test_years_that_count_from_zero(saved):
    assert read_series(TableRequest(saved("year,n\n0,5\n1,6\n2,7")))["n"].to_dict() == {0: 5, 1: 6, 2: 7}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,n\n1990,1\n1990,2", "row 3: year 1990 is repeated from row 2"),
        ("name,n\nA,1\nB,2", "has no years"),
        ("year,n\n1990,1\n199l,2\n1992,3", "row 3: '199l'"),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_series(TableRequest(saved(text)))
