import pytest

from pepsim.tables import parse_age
from pepsim.tables.labels.meanings import age_of, role_of, sex_of, year_of

AGES = {
    "0": "0|0.0|Y_LT1|Less than 1 year|under 1|<1|unter 1 Jahr|Moins de 1 an|0 år|Y0|Menos de 1 año",
    "7": "7|07|7.0E+00|Y7|7 years|Age 7|7-Jährige|7 ans|7 años|7 v.|7 lat|7 лет|７|7 bis unter 8 Jahre",
    "12": "12-",
    "15-19": "15-19|15–19|15 - 19|Y15-19|15 to 19|From 15 to 19 years|15 bis unter 20|de 15 à 19 ans"
    "|De 15 a 19 años|15 tot 20 jaar|15_19|Y15T19|[15,20)|15-19 år|15-19 let|15 - unter 20|15-19¹",
    "85+": "85+|85 +|Y_GE85|85 years or over|85 and older|85 Jahre und mehr|85 ans ou plus|85 y más años"
    "|85 anni e più|85 jaar of ouder|85+ år|85 år eller eldre|85 -|>=85|≥ 85|85 lat i więcej|85 и старше"
    "|85+ (1)|85+*|85plus|ab 85|85 e mais anos",
    "0-14": "Y_LT15|under 15|14 and under|-14|<=14|up to 14|bis unter 15|14 Jahre und jünger",
    "86+": "over 85|>85",
}


@pytest.mark.parametrize("group", AGES)
def test_ages(group):
    labels = AGES[group].split("|")
    assert {label: str(parse_age(label)) for label in labels} == dict.fromkeys(labels, group)


@pytest.mark.parametrize(
    "label", ["", "-1", "0.5", "9-5", "131", "2004", "3 months", "May-09", "1-2-3", True]
)
def test_what_is_no_age(label):
    assert parse_age(label) is None


def test_totals_and_other_labels_among_ages():
    meanings = {
        "total": ["TOTAL", "All ages", "Insgesamt", "Yhteensä", "Age, total", "999", "Всего", "_T"],
        "unknown": ["UNK", "Not stated", "Age unknown", "okänd"],
        "open": ["Y_OPEN", "Open-ended age class"],
    }
    for meaning, labels in meanings.items():
        assert {age_of(label) for label in labels} == {meaning}


def test_sexes():
    women = [
        "Females",
        "kvinnor",
        "weiblich",
        "Femmes",
        "Mujeres",
        "Naiset",
        "Ženy",
        "2 Kvinner",
        "F:Females",
    ]
    men = ["MALE", "män", "Männer", "Hommes", "maschi", "Mężczyźni", "Мужчины"]
    assert ({*map(sex_of, women)}, {*map(sex_of, men)}) == ({"female"}, {"male"})
    assert {sex_of(label) for label in ["Both sexes", "T", "Men and women"]} == {"total"}


def test_years():
    labels = ["2004", "2004.0", "2004+", "31.12.2004", "2004-12-31", "31 Dec 2004", "2004*", "2,004", "Y2004"]
    assert {year_of(label) for label in labels} == {2004}
    assert {year_of(label) for label in ["20041", "0.2004", "total"]} == {None}


def test_column_names():
    roles = {
        "AgeGrp": "age",
        "Age of mother": "age",
        "TIME_PERIOD": "year",
        "kön": "sex",
        "OBS_VALUE": "value",
    }
    roles |= {"AgeId": None, "agedef": None, "Median age": None, "MidPeriod": None, "Age (years)": "age"}
    assert {name: role_of(name) for name in roles} == roles
