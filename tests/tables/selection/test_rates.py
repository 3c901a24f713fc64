import numpy as np
import pytest

from pepsim.tables import TableRequest


def test_probabilities_become_rates(read):
    found = read("age,qx\n0,0\n1,0.1\n2,0.4\n3+,1", kind="death_rates")
    np.testing.assert_allclose(found.values["total"][:3], [0, 0.1 / 0.95, 0.4 / 0.8])
    assert "extrapolated" in found.notes


def test_probabilities_under_another_name(read):
    text = "age,value\n0,0\n1,0.4\n2+,1"
    assert "columns: {qx: NAME}" in read(text, kind="death_rates").notes
    assert read(text, kind="death_rates", columns={"qx": "value"}).values["total"][1] == pytest.approx(0.5)


def test_probabilities_per_thousand(read, refusal):
    text = "age,qx\n0,0\n1,400\n2+,1000"
    assert "multiply: 0.001" in refusal(text, kind="death_rates")
    assert read(text, kind="death_rates", multiply=0.001).values["total"][1] == pytest.approx(0.5)


@pytest.mark.parametrize("name", ["fltper_1x1.txt", "mltper_1x1.txt"])
def test_the_probabilities_of_a_published_life_table_give_its_rates(read, data, name):
    path, settings = data / "finland" / name, {"year": 1900, "kind": "death_rates"}
    published = read(path, **settings).table
    converted = read(path, **settings, columns={"value": "qx"}).table
    assert published.sexes == converted.sexes == ("female" if name[0] == "f" else "male",)
    # Both are printed to five decimals, and dm/dq is below 2.2 at these ages.
    np.testing.assert_allclose(converted.values[..., :110], published.values[..., :110], atol=1.6e-5)


def test_rates_are_preferred_to_probabilities(read):
    assert read("age,qx,mx,lx\n0,0.4,0.5,100\n1+,1,0.7,60", kind="death_rates").values["total"] == [0.5, 0.7]


@pytest.mark.parametrize(
    "text",
    [
        "age,sex,deaths,exposure\n0,F,1,100\n0,M,4,200\n1+,F,30,300\n1+,M,80,400",
        "age,Deaths women,Deaths men,Population women,Population men\n0,1,4,100,200\n1+,30,80,300,400",
        "what,age,F,M\ndeaths,0,1,4\ndeaths,1+,30,80\nexposure,0,100,200\nexposure,1+,300,400",
    ],
)
def test_deaths_with_their_exposure(read, text):
    assert read(text, kind="death_rates").values == {"female": [0.01, 0.1], "male": [0.02, 0.2]}


def test_births_with_their_exposure(read):
    for text, columns in [
        ("age,births,women\n20,5,100\n21,20,200", {}),
        ("age,b,n\n20,5,100\n21,20,200", {"births": "b", "exposure": "n"}),
    ]:
        assert read(text, kind="fertility_rates", columns=columns).values == {"female": [0.05, 0.1]}


def test_events_can_be_summed_over_regions(read):
    text = "region,age,deaths,exposure\nA,0,1,100\nB,0,7,300"
    assert read(text, kind="death_rates", sum_over=("region",)).values == {"total": [0.02]}


def test_exposure_from_a_second_file_with_finer_ages(read, saved):
    ages = "\n".join(f"{age},100,999" for age in range(60))
    women = TableRequest(saved(f"age,female,male\n{ages}\n60+,5000,999", "women.csv"))
    found = read(
        "age,births\nunder 20,10\n20-24,50\n25-29,100\n30+,5", kind="fertility_rates", exposure=women
    )
    assert (found.ages, found.values) == ("15-19 20-24 25-29 30+", {"female": [0.02, 0.1, 0.2, 0.01]})


def test_the_mean_of_two_populations_as_exposure(read, saved):
    population = TableRequest(saved("year,age,value\n2003,0,90\n2004,0,110", "people.csv"), (2003, 2004))
    found = read("year,age,value\n2004,0,2", kind="death_rates", exposure=population)
    assert found.values == {"total": [0.02]}


def test_published_deaths_and_exposures_give_the_published_rates(read, data):
    folder, settings = data / "finland", {"year": 2004, "kind": "death_rates"}
    exposure = TableRequest(folder / "Exposures_1x1.txt", (2004, 2004))
    computed = read(folder / "Deaths_1x1.txt", exposure=exposure, **settings).table.values[..., :100]
    published = read(folder / "Mx_1x1.txt", **settings).table.values[..., :100]
    # Rates are printed to six decimals, and exposures of 25 or more to two.
    np.testing.assert_allclose(computed, published, rtol=2e-4, atol=5e-7)


def test_a_table_of_another_quantity_is_named(read):
    assert "seems to hold" in read("age,mx\n15,0.1\n16,0.2", kind="fertility_rates").notes
