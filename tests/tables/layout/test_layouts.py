"""One table, laid out as different offices do."""

import pytest

EXPECTED = {"female": [1100, 1200, 1300], "male": [2100, 2200, 2300]}

WITH_NO_YEAR = {
    "wide": "age,female,male\n0,1100,2100\n1,1200,2200\n2+,1300,2300",
    "reversed": "male,female,age\n2300,1300,2+\n2200,1200,1\n2100,1100,0",
    "ages across": "sex,0,1,2+\nF,1100,1200,1300\nM,2100,2200,2300",
    "ages across, no corner": ",0 years,1 year,2 years and over\nWomen,1100,1200,1300\nMen,2100,2200,2300",
    "all across": "code,f_0,f_1,f_2plus,m_0,m_1,m_2plus\nA,1100,1200,1300,2100,2200,2300",
    "row numbers": ",age,female,male\n1,0,1100,2100\n2,1,1200,2200\n3,2+,1300,2300",
    "letters": "age,popF,popM\n0,1100,2100\n1,1200,2200\n2+,1300,2300",
    "H and M": "edad;H;M\n0;2100;1100\n1;2200;1200\n2 y más;2300;1300",
    "titles and notes": """
        Table 3. Population, by age and sex, 2004
        Rows:,3
        Source,The office

        Age,Women,Men,Total
        ,persons,persons,persons
        Total,3600,6600,10200

        0,1100,2100,3200
        # checked
        1,1200,2200,3400
        Age,Women,Men,Total
        2+,1300,2300,3600
        Median age,1.1,1.0,1.1
        1) Provisional, and rounded
        ,,,
        Updated:,20240131
        """,
    "a name above the sexes": """
        ;Geschlecht;;
        ;männlich;weiblich;Insgesamt
        unter 1 Jahr;2100;1100;3200
        1-Jährige;2200;1200;3400
        2 Jahre und mehr;2300;1300;3600
        """,
    "years of birth": """
        Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes
        2022;0;2 100;1 100
        2021;1;2 200;1 200
        2020 ou avant;2 ou plus;2 300;1 300
        ;Population totale;6 600;3 600
        """,
    "a total before the ages": "Code,Who,All ages,0,1,2+\nK,F,3600,1100,1200,1300\nK,M,6600,2100,2200,2300",
    "first and last ages": "age_from,age_to,F,M\n0,0,1100,2100\n1,1,1200,2200\n2,999,1300,2300",
    "first ages and widths": "AgeStart,AgeSpan,F,M\n0,1,1100,2100\n1,1,1200,2200\n2,-1,1300,2300",
    "indented by dots": "Age,F,M\n.Under 1 year,1100,2100\n.1 year,1200,2200\n.2 and over,1300,2300",
    "codes that look like ages": "AGE: Age,F,M\nA0: 0,1100,2100\n11: 1,1200,2200\n29: 2+,1300,2300",
    "packed row labels": """
        Series,Number
        "People aged 0, female",1100
        "People aged 1, female",1200
        "People aged 2 and above, female",1300
        "People aged 0, male",2100
        "People aged 1, male",2200
        "People aged 2 and above, male",2300
        """,
    "sections": """
        Alter;Anzahl
        Männer;
        unter 1 Jahr;2100
        1 Jahr;2200
        2 Jahre und mehr;2300
        Frauen;
        unter 1 Jahr;1100
        1 Jahr;1200
        2 Jahre und mehr;1300
        """,
    "sections with totals": """
        Age,Number
        Total,10200
        0,3200
        1,3400
        2+,3600
        Males,6600
        0,2100
        1,2200
        2+,2300
        Females,3600
        0,1100
        1,1200
        2+,1300
        """,
    "a table for each sex": """
        Males
        age,number
        0,2100
        1,2200
        2+,2300

        Females
        age,number
        0,1100
        1,1200
        2+,1300
        """,
    "ages on rows of their own": """
        age,sex,n
        0,,
        ,M,2100
        ,F,1100
        1,,
        ,M,2200
        ,F,1200
        2+,,
        ,M,2300
        ,F,1300
        """,
    "aligned, with spaces in cells": """
        Population by age

        Age group           Females     Males
        -----------------  --------  --------
        Under 1 year          1 100     2 100
        1 year                1 200     2 200
        2 years and over      1 300     2 300
        """,
    "aligned, with decimal commas": """
        age   female    male
          0   1100,0  2100,0
          1   1200,0  2200,0
         2+   1300,0  2300,0
        """,
    "aligned by tabs": "age\t\tfemale\tmale\n0\t\t1100\t2100\n1\t\t1200\t2200\n2 and over\t1300\t2300",
    "single spaces": '"age" "female" "male"\n"0" 1100 2100\n"1" 1200 2200\n"2 or more" 1300 2300',
    "markdown": """
        | age | female | male |
        |---|---|---|
        | 0 | 1100 | 2100 |
        | 1 | 1200 | 2200 |
        | 2+ | 1300 | 2300 |
        """,
    "a header as a comment": "# age female male\n0 1100 2100\n1 1200 2200\n2+ 1300 2300",
}

WITH_YEARS = {
    "years across": """
        sex,age,2003,2004
        F,0,1,1100
        F,1,1,1200
        F,2+,1,1300
        M,0,1,2100
        M,1,1,2200
        M,2+,1,2300
        """,
    "packed names": """
        "Ikä";"Miehet 2003";"Miehet 2004 Väestö 31.12.";"Naiset 2003";"Naiset 2004 Väestö 31.12."
        "0";1;2100;1;1100
        "1";1;2200;1;1200
        "2 -";1;2300;1;1300
        """,
    "two header rows": """
        ;31.12.2003;;31.12.2004;
        Alter;männlich;weiblich;männlich;weiblich
        0;1;1;2100;1100
        1;1;1;2200;1200
        2+;1;1;2300;1300
        """,
    "centred years": """
        ,,2003,,,2004,
        Age,Total,Men,Women,Total,Men,Women
        0,2,1,1,3200,2100,1100
        1,2,1,1,3400,2200,1200
        2+,2,1,1,3600,2300,1300
        """,
    "packed key and flags": """
        unit,age,sex,geo\\TIME_PERIOD\t2003 \t2004
        NR,Y_LT1,F,NO\t: \t1100 p
        NR,Y1,F,NO\t: c\t1200 bep
        NR,Y_OPEN,F,NO\t: \t1300
        NR,Y_LT1,M,NO\t: \t2100 e
        NR,Y1,M,NO\t: \t2200
        NR,Y_OPEN,M,NO\t: \t2300
        NR,UNK,M,NO\t: \t0
        """,
    "flags in columns": """
        Dataset:,Population on 1 January,,,,,,,

        TIME,2003,,2003,,2004,,2004,
        SEX (Labels),Males,,Females,,Males,,Females,
        AGE (Labels),,,,,,,,
        Less than 1 year,:,,:,,2100,p,1100,p
        1 year,1,,1,,2200,,1200,
        Open-ended age class,1,,1,,2300,e,1300,

        Special value,,,,,,,,
        :,not available,,,,,,,
        """,
    "labels on first rows": """
        ,,,Persons
        2003,Males,0 years,1
        2004,Males,0 years,2100
        ,,1 year,2200
        ,,2 years or older,2300
        ,Females,0 years,1100
        ,,1 year,1200
        ,,2 years or older,1300
        """,
    "years as sections": """
        age,F,M
        ,2003,
        0,1,1
        1,1,1
        2+,1,1
        ,2004,
        0,1100,2100
        1,1200,2200
        2+,1300,2300
        """,
    "codes beside labels": """
        LocID,Location,Time,MidPeriod,AgeGrpStart,AgeGrp,AgeGrpSpan,PopMale,PopFemale
        1,"Land, Republic of",2003,2003.5,0,0,1,1,1
        1,"Land, Republic of",2004,2004.5,0,0,1,2100,1100
        1,"Land, Republic of",2004,2004.5,1,1,1,2200,1200
        1,"Land, Republic of",2004,2004.5,2,2+,-1,2300,1300
        """,
    "codes joined to labels": """
        sex:Sex,age:Age class,TIME_PERIOD:Time,OBS_VALUE:Observation value,OBS_FLAG
        F:Females,Y_LT1:Less than 1 year,2004,1100,
        F:Females,Y1:1 year,2004,1200,p
        F:Females,Y_GE2:2 years or over,2004,1300,
        M:Males,Y_LT1:Less than 1 year,2004,2100,
        M:Males,Y1:1 year,2004,2200,
        M:Males,Y_GE2:2 years or over,2004,2300,
        """,
}


@pytest.mark.parametrize("name", [*WITH_NO_YEAR, *WITH_YEARS])
def test_layout(read, name):
    found = read(WITH_YEARS[name], year=2004) if name in WITH_YEARS else read(WITH_NO_YEAR[name])
    assert (found.ages, found.values) == ("0 1 2+", EXPECTED)
    assert not found.notes


def test_counts_that_look_like_years_are_data(read):
    found = read("age,female,male\n0,2003,2004\n1,2005,2006\n2,1999,2000")
    assert found.values == {"female": [2003, 2005, 1999], "male": [2004, 2006, 2000]}


def test_a_blank_in_aligned_text_shifts_nothing(read):
    found = read("Age   Female   Male\n  0       11     21\n  1              22\n  2       13     23\n")
    assert found.values["male"] == [21, 22, 23]
    assert str(found.values["female"]) == "[11.0, nan, 13.0]"


def test_plain_numbers_are_taken_for_ages_with_a_note(read):
    found = read("aois,value\n0,11\n1,12\n2,13")
    assert found.ages == "0 1 2"
    assert "'aois' is taken to hold the ages" in found.notes


def test_a_title_names_the_sex(read):
    assert read("Life table, Females\nage,value\n0,1\n1,2").table.sexes == ("female",)
    assert read("Males and females\nage,value\n0,1\n1,2").table.sexes == ("total",)


def test_columns_override_any_guess(read):
    expected = {"female": [1, 3], "male": [2, 4]}
    assert read("0,1,2\n1,3,4", columns={"age": 1, "female": 2, "male": 3}).values == expected
    assert (
        read("a,male,female\n0,1,2\n1,3,4", columns={"female": "male", "male": "female"}).values == expected
    )
    long = "q,g,n,m\n0,A,1,9\n0,B,2,9\n1,A,3,9\n1,B,4,9"
    assert (
        read(long, columns={"age": "q", "sex": "g", "value": "n", "female": "A", "male": "B"}).values
        == expected
    )


def test_coded_sexes_are_read_with_a_note(read):
    text = "sex,age,n\n1,0,10\n2,0,20\n0,0,30"
    assert read(text).values == {"female": [20], "male": [10]}
    assert "1 is taken as male" in read(text).notes
    assert read(text, columns={"female": 1, "male": 2}).values == {"female": [10], "male": [20]}


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("", {}, "is empty"),
        ("age,female,male\n", {}, "no rows"),
        ("name,value\nA,1\nB,2", {}, "has no ages"),
        ("age,value\n0,1\n1,2\n2 ja enemmän,3", {}, "row 4: '2 ja enemmän' is not an age"),
        ("age,value\n0-4,1\n09-May,2\n15-19,3", {}, "may have made a date"),
        ("age,value\n0,1\n1,2\n1,3", {}, "row 4: age 1 is repeated from row 3"),
        ("age,value\n0,1,100\n1,900\n2,800", {}, "row 2 has more cells than the header"),
        ('age,value\n0,1\n"1,2\n2,3\n3,4\n', {}, "row 3: a quotation mark is never closed"),
        ("age,f,m\n0,1,2\n1,3,4\n2,5,6\n3;7;8", {}, "row 5: '3;7;8' is not divided into cells"),
        ("age,mx\n0,.1\n,.2\n2,.3\n3,.4", {}, "row 3: '' is not an age"),
        ("age,value\n83,1\n84,2\n\n85 ja enemmän,3", {}, "row 5: '85 ja enemmän' is not an age"),
        ("age,sex,value\n0,0,1\n0,1,2", {}, "columns: {female: LABEL, male: LABEL}"),
        ("age,births,deaths\n0,1,2\n1,3,4", {}, "several columns of values: births, deaths"),
        ("age,female,female\n0,1,2\n1,3,4", {}, "columns 2 and 3 have the same name"),
        ("age,value\n0,1", {"columns": {"agee": "age"}}, "Did you mean 'age'?"),
        ("age,value\n0,1", {"columns": {"value": "n"}}, "there is no column 'n'. Choose from: age, value"),
        ("age,value\n0,1", {"year": 2004}, "has no years"),
    ],
)
def test_refusals(refusal, text, settings, words):
    message = refusal(text, **settings)
    assert words in message
    assert "table.csv: " in message
