import numpy as np
import pandas as pd
import pytest

from pepsim import InputError
from pepsim.tables import TableRequest, list_regions, read_samples

pytestmark = pytest.mark.filterwarnings("error")

VALUES = [[1.5, 1.6, 1.7], [1.4, 1.3, 1.2]]


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        (
            "sample,year,value\n10,2025,1.4\n10,2026,1.3\n10,2027,1.2\n2,2025,1.5\n2,2026,1.6\n2,2027,1.7",
            (2, 10),
        ),
        ("year,sim,tfr\n2025,1,1.5\n2025,2,1.4\n2026,1,1.6\n2026,2,1.3\n2027,1,1.7\n2027,2,1.2", (1, 2)),
        ("sample,2025,2026,2027\n-,(tfr),(tfr),(tfr)\n3,1.5,1.6,1.7\n7,1.4,1.3,1.2", (3, 7)),
        ("Trajectory;2025;2026;2027\n3;1,5;1,6;1,7\n7;1,4;1,3;1,2", (3, 7)),
        ("2025,2026,2027\n1.5,1.6,1.7\n1.4,1.3,1.2", (1, 2)),
        ('"","X2025","X2026","X2027"\n"1",1.5,1.6,1.7\n"2",1.4,1.3,1.2', (1, 2)),
        ("year,4,9\n2025,1.5,1.4\n2026,1.6,1.3\n2027,1.7,1.2", (4, 9)),
        ("year,e0_10,e0_9\n2025,1.4,1.5\n2026,1.3,1.6\n2027,1.2,1.7", (9, 10)),
        ('"","V1","V2"\n"2025",1.5,1.4\n"2026",1.6,1.3\n"2027",1.7,1.2', (1, 2)),
        (pd.DataFrame(VALUES, columns=[2025, 2026, 2027]), (0, 1)),
        (pd.DataFrame(VALUES, columns=[2025, 2026, 2027]).T, (0, 1)),
        (
            pd.DataFrame(VALUES, columns=[2025, 2026, 2027])
            .stack()
            .rename_axis(["sample", "year"])
            .to_xarray(),
            (0, 1),
        ),
    ],
)
def test_each_shape(saved, content, numbers):
    samples = read_samples(TableRequest(saved(content)))
    assert (samples.numbers, samples.years, samples.values.tolist()) == (numbers, (2025, 2026, 2027), VALUES)


@pytest.mark.parametrize("name", ["TF", "e0", "Mig"])
def test_the_exports_of_the_bayes_packages(saved, name):
    rows = [
        f"{place},{year}-{year + 5},{year + 3},{number},{place + number + year / 10_000}"
        for place in (4, 246)
        for number in (1, 3, 8)
        for year in (2020, 2025)
    ]
    path = saved("\n".join([f"LocID,Period,Year,Trajectory,{name}", *rows]))
    assert list_regions(TableRequest(path, region_column="LocID")) == ("4", "246")
    for request in (
        TableRequest(path, where={"LocID": 246}),
        TableRequest(path, region_column="LocID", region="246"),
    ):
        samples = read_samples(request)
        assert (samples.numbers, samples.periods) == ((1, 3, 8), ((2020, 2025), (2025, 2030)))
        np.testing.assert_allclose(samples.values, 246 + np.add.outer([1, 3, 8], [0.202, 0.2025]))
    with pytest.raises(InputError, match="'LocID' has several values"):
        read_samples(TableRequest(path))


@pytest.mark.parametrize("count", [30, 2100])
@pytest.mark.parametrize("across", ["year", "sample"])
def test_numbers_that_look_like_ages_or_years(saved, count, across):
    values = np.random.default_rng(1).integers(1900, 2100, (count, 4))
    frame = pd.DataFrame(
        values, pd.RangeIndex(1, count + 1, name="sample"), pd.RangeIndex(2025, 2029, name="year")
    )
    samples = read_samples(TableRequest(saved((frame if across == "year" else frame.T).to_csv())))
    np.testing.assert_array_equal(samples.values, values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sample,year,value\n1,2025,1.5\n1,2026,1.6\n2,2025,1.4", "sample 2 has no value for 2026"),
        ("sample,year,value\n1,2025,1.5\n1,2025,1.6", "row 3.*repeated"),
        ("sample,year,value\n1,2025,1.5\nmedian,2025,1.6", "'median'"),
        ("year,median,low_80,high_80\n2025,1.5,1.4,1.6\n2026,1.5,1.3,1.7", "has no samples"),
        ("year,value\n2025,1.5\n2026,1.6", "has no samples"),
    ],
)
def test_faults(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_samples(TableRequest(saved(content)))


def test_the_column_of_samples_can_be_named(saved):
    path = saved("member,year,tfr\n1,2025,1.5\n2,2025,1.4\n1,2026,1.6\n2,2026,1.3")
    samples = read_samples(TableRequest(path, columns={"sample": "member"}))
    assert samples.values.tolist() == [[1.5, 1.6], [1.4, 1.3]]
