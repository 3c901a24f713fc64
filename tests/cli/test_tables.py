from pathlib import Path

import pytest


def test_it_prints_no_totals_and_reads_its_own_output(cli):
    Path("a.csv").write_text("Alter;Frauen;Männer;Insgesamt\n0-4;1,5;2;3,5\n5 und mehr;3;..;..\n", "utf-8")
    status, out, err = cli("table", "a.csv")
    assert (status, out) == (0, "age,sex,value\n0-4,female,1.5\n0-4,male,2\n5+,female,3\n5+,male,\n")
    assert "missing in 1 of 4 cells, first at age 5+, male" in err
    Path("b.csv").write_text(out)
    assert cli("table", "b.csv").out == out


def test_options(cli):
    rows = [
        f"{place},{kind},{year},0,{year % 10},7" for place in "AB" for kind in "PQ" for year in (2001, 2002)
    ]
    Path("a.csv").write_text("\n".join(["place,kind,year,q,m,n", *rows]))
    chosen = ["--year", 2002, "--where", "place=A", "--sum-over", "kind", "--multiply", 10]
    assert (
        cli("table", "a.csv", *chosen, "--column", "age=q", "--column", "value=m").out == "age,value\n0,40\n"
    )


def test_rates_from_two_files(cli):
    Path("deaths.csv").write_text("age,value\n0,1\n1+,6")
    Path("people.csv").write_text("age,value\n0,100\n1+,300")
    outcome = cli("table", "deaths.csv", "--exposure", "people.csv", "--kind", "death_rates")
    assert outcome == (0, "age,value\n0,0.01\n1+,0.02\n", "")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--where", "place"], "KEY=VALUE"),
        (["--decimal", ";"], "decimal: must be"),
        (["--multiply", "nan"], "--multiply nan"),
        (["--exposure", "a.csv"], "--exposure needs --kind"),
    ],
)
def test_bad_options(cli, arguments, words):
    Path("a.csv").write_text("age,value\n0,1")
    status, out, err = cli("table", "a.csv", *arguments)
    assert (status, out) == (2, "")
    assert words in err
