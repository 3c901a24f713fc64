"""One known table in the shapes that offices give it, with their titles, codes, flags and notes."""

import datetime
import gzip

import numpy as np
import pytest

from tests.tables import writers

AGES = 101
COUNTS = np.random.default_rng(5).integers(300, 90_000, (2, AGES))  # (sex, age)
WOMEN, MEN = COUNTS.tolist()
NOTES = [[], ["Source: Office 2, table 14"], ["1) Provisional, 2021"], ["Copyright", "Office"]]


def labels(single="{}", opened="{}+", first=None):
    return [first or single.format(0), *map(single.format, range(1, AGES - 1)), opened.format(AGES - 1)]


def by_age(*columns):
    return list(map(list, zip(*columns, strict=True)))


def check(found, counts=COUNTS, sexes=("female", "male")):
    assert (found.table.sexes, found.ages.split()[0]) == (sexes, "0")
    np.testing.assert_array_equal(found.table.values[0], counts)


def causes(marked, order, count):
    """Deaths by cause, with a subtotal after each run and the whole population on every row."""
    names = {"age": "Single-Year Ages", "sex": "Gender", "cause": "Cause of death"}
    axes = {
        "age": list(zip(labels("{} years", "{}+ years", "< 1 year"), range(AGES), strict=True)),
        "sex": [("Female", "F"), ("Male", "M")],
        "cause": [(f"Cause {letter}", f"GR-{letter}") for letter in "ABCD"[:count]],
    }
    deaths = np.random.default_rng(6).integers(10, 99, (2, AGES, count))
    people = np.broadcast_to(COUNTS[..., None], deaths.shape)

    def rows(chosen):
        place = dict(zip(order, chosen, strict=False))
        for at in range(len(axes[order[len(chosen)]])) if len(chosen) < 3 else ():
            yield from rows([*chosen, at])
        cell = tuple(place.get(axis, slice(None)) for axis in ("sex", "age", "cause"))
        cells = [text for axis in order for text in (axes[axis][place[axis]] if axis in place else ("", ""))]
        mark = ["Total" if len(chosen) < 3 else ""] * marked
        yield [*mark, 2020, *cells, deaths[cell].sum(), people[(*cell[:2], 0)].sum(), "Unreliable"]

    header = ["Notes"] * marked + ["Year", *(f"{names[a]}{end}" for a in order for end in ("", " Code"))]
    footer = [["---"], ["Dataset: Deaths, 1999-2020"], ["Year/Month: 2020"], ["1. Rates per 100,000"]]
    return writers.text([[*header, "Deaths", "Population", "Crude Rate"], *rows([]), *footer], "\t"), deaths


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("marked", [True, False])
@pytest.mark.parametrize("order", ["age sex cause", "cause sex age", "sex cause age", "age cause sex"])
def test_subtotals_without_a_label(read, marked, order, count):
    content, deaths = causes(marked, order.split(), count)
    check(read(content, columns={"value": "Deaths"}, sum_over=("Cause of death",)), deaths.sum(axis=-1))
    check(read(content, columns={"value": "Population"}, where={"Cause of death": "Cause A"}))
    rates = read(content, kind="death_rates", sum_over=("Cause of death",))
    np.testing.assert_allclose(rates.table.values[0], deaths.sum(axis=-1) / COUNTS)


def test_a_blank_label_that_is_no_subtotal_is_added(read):
    rows = [[age, cause, n] for age in range(3) for cause, n in (("A", 50), ("B", 70), ("C", 40), ("", 3))]
    found = read(writers.text([["age", "cause", "value"], *rows]), sum_over=("cause",))
    assert found.values == {"total": [163] * 3}
    assert "no cause are added" in found.notes


@pytest.mark.parametrize("kind", ["death_rates", None])
def test_commutation_columns(read, kind):
    dying = np.linspace(0.004, 0.3, 120).round(6)
    names = ["Year", "x", "q(x)", "l(x)", "d(x)", "L(x)", "e(x)", "D(x)", "M(x)", "A(x)", "N(x)", "12a(x)"]
    rest = [99_000, 400, 99_500, 70.1, 98_000, 18_000, 0.18, 3_000_000, 420.5]
    rows = [[year, age, q, *rest] for year in (2016, 2017) for age, q in enumerate(dying)]
    top = [["Functions at 2.3 percent interest"], ["Males"], [*[""] * 6, "o", "", "", "", "", ".. (12)"]]
    found = read(gzip.compress(writers.text([*top, names, *rows])), year=2017, kind=kind)
    assert found.values["male"][60] == pytest.approx(dying[60] / (1 - dying[60] / 2) if kind else dying[60])


def test_capital_m_is_a_rate_where_it_can_be(read):
    assert read("x,M(x),q(x)\n0,0.004,0.0039\n1,0.001,0.001", kind="death_rates").values["total"] == [
        0.004,
        0.001,
    ]


@pytest.mark.parametrize("sex", ["Women", "Kvinder", "Female population"])
def test_a_staircase_with_one_sex(read, sex):
    rows = [["Residents"], [], [" ", " ", " ", "2020Q1"], ["All Denmark"], [" ", sex]]
    rows += [[" ", " ", *row] for row in by_age(labels("{} years"), WOMEN)]
    check(read(writers.text(rows + NOTES, ";"), year=2020), [WOMEN], ("female",))


@pytest.mark.parametrize("infant", ["Infant", "On 1st year", "Á 1. ári", "Kūdikiai", "1. Lebensjahr"])
def test_a_word_for_age_0(read, infant):
    rows = [["Age", "Males", "Females"], ["Total", sum(MEN), sum(WOMEN)]]
    check(read(writers.text(rows + by_age(labels("{} years", first=infant), MEN, WOMEN))))


@pytest.mark.parametrize("sheets", [1, 2])
def test_series_with_rows_of_metadata(read, sheets):
    names = [
        f"Estimated Population ;  {sex} ;  {age} ;"
        for sex in ("Male", "Female", "Persons")
        for age in labels(opened="{} and over")
    ]
    values = [*MEN, *WOMEN, *COUNTS.sum(axis=0).tolist()]
    facts = {
        "Unit": "Persons",
        "Frequency": "Annual",
        "Collection Month": 6,
        "Series Start": "1971-06-01",
        "No. Obs": 54,
    }
    rows = [["", *names], *([name, *[fact] * len(names)] for name, fact in facts.items())]
    rows += [["Series ID", *(f"A{number}X" for number in range(len(names)))]]
    rows += [
        [str(datetime.date(year, 6, 1)), *(v + 2024 - year for v in values)] for year in range(1971, 2025)
    ]
    parts = {"Data1": [row[:251] for row in rows], "Data2": [row[:1] + row[251:] for row in rows]}
    index = [["Description", "Series ID", "No. Obs."], *([name, "A1X", 54] for name in names)]
    book = writers.workbook({"Index": index, **(parts if sheets == 2 else {"Data1": rows})})
    check(read(book, year=2024))
    check(read(book, year=2024, sheet="Data1"))


@pytest.mark.parametrize("years", [[2020], [2019, 2020]])
@pytest.mark.parametrize(("age_word", "sex_word"), [("Age class", "Sex"), ("Aicme", "Gnéas")])
def test_a_sheet_for_each_age_and_sex(read, refusal, years, age_word, sex_word):
    sheets = {"Summary": [["Contents", "Sheets"], ["Sheet 1", 1], ["Sheet 2", 2]]}
    counts = COUNTS[:, :4]
    ages = ["Less than 1 year", "1 year", "2 years", "Open-ended age class", "Total"]
    for age, both in zip(ages, [*counts.T, counts.sum(axis=1)], strict=True):
        for sex, count in zip(["Females", "Males", "Total"], [*both, both.sum()], strict=True):
            flags = [""] * (len(sheets) % 2)
            rows = [
                ["Data extracted on 01/02/2024 from [ESTAT]"],
                ["Dataset: ", "Population on 1 January"],
                [],
            ]
            rows += [["Unit of measure", "", "Number"], [age_word, "", age], [sex_word, "", sex], []]
            rows += [["TIME", *(cell for year in years for cell in (str(year), *flags))], ["GEO (Labels)"]]
            for place, factor in (("Northland", 1), ("Southland", 2)):
                rows += [[place, *[int(count) * factor, *["p"] * len(flags)] * len(years)]]
            sheets[f"Sheet {len(sheets)}"] = [*rows, [], ["Special value"], [":", "not available"]]
    book = writers.workbook(sheets)
    assert "Northland, Southland" in refusal(book, year=2020)
    for name in ("geo", "GEO (Labels)", "TIME"):
        found = read(book, year=2020, where={name: "Northland"})
        check(found, counts)
        assert (found.notes, found.table.day) == ("", "1 January")


def test_sheets_named_by_sex_or_year(read, refusal):
    def sheet(values, title="Residents"):
        return [[title], ["Age", "Number"], *by_age(labels(), values)]

    check(read(writers.workbook({"Males": sheet(MEN), "Females": sheet(WOMEN)})))
    check(
        read(writers.workbook({"T1": sheet(MEN, "Table 1: males"), "T2": sheet(WOMEN, "Table 2: females")}))
    )
    check(read(writers.workbook({"2019": sheet(MEN), "2020": sheet(WOMEN)}), year=2020), [WOMEN], ("total",))
    assert "`sheet`" in refusal(
        writers.workbook({"Deaths males": sheet(MEN), "Births females": sheet(WOMEN)})
    )
    assert "`sheet`" in refusal(
        writers.workbook({"North": sheet(MEN)[:50], "South": sheet(MEN)[:2] + sheet(MEN)[50:]})
    )


@pytest.mark.parametrize(("value", "flag"), [("wartosc", "oznaczenie_braku_wartosci"), ("n", "value_of_the")])
def test_a_column_of_marks_in_an_archive_with_its_notes(read, value, flag):
    rows = [
        ["plec", "wiek", "rok", value, flag, "flaga"],
        ["Kobiety", "nieustalony wiek", 2020, "", "(.)", ""],
    ]
    for sex, counts in (("Kobiety", WOMEN), ("Mężczyźni", MEN)):
        rows += [
            [sex, age, 2020, n, "ND", "f" * (n % 2)]
            for age, n in by_age(labels(opened="{} i więcej"), counts)
        ]
    check(read(writers.zipped(**{"data.csv": writers.text(rows, ";"), "data_MetaData.csv": b"a,b"})))


def test_a_sheet_of_a_workbook_in_an_archive(read):
    book = writers.xlsx(*([["age", "value"], [0, value], [1, value]] for value in (1, 2)))
    assert read(writers.zipped(book=book), sheet="Sheet2").values == {"total": [2, 2]}
    assert read(writers.zipped(book=book, other=book), sheet="book/Sheet2").values == {"total": [2, 2]}


@pytest.mark.parametrize(
    "header",
    [
        [
            [
                "Celibi",
                "Maschi già in unione (per decesso)",
                "Totale maschi",
                "Nubili",
                "Femmine già in unione (per decesso)",
                "Totale femmine",
            ]
        ],
        [["Männer", "", "", "Frauen", "", ""], ["ledig", "verheiratet", "zusammen"] * 2],
        [["Males %", "Males, share", "Males", "Females %", "Females, share", "Females"]],
    ],
)
def test_each_sex_s_total_among_its_parts(read, header):
    parts = [part for n in (COUNTS[1], COUNTS[0]) for part in (n // 3, n - n // 3, n)]
    rows = [
        ["Popolazione al 1° gennaio 2024"],
        *(["", "", *row] for row in header[:-1]),
        ["Codice comune", "Età", *header[-1]],
    ]
    rows += [*by_age(["001001"] * AGES, range(AGES), *parts), ["001001", 999, *map(sum, parts)]]
    check(read(writers.zipped(table=writers.text(rows + NOTES, ";"))))


@pytest.mark.parametrize(
    ("encoding", "header", "total", "single", "opened"),
    [
        ("cp932", ["年齢（各歳）", "総　数", "男", "女"], "総　数", "{}歳", "{}歳以上"),
        ("euc-jp", ["年齢", "男女計", "男性", "女性"], "合計", "{} 歳", "{}歳〜"),
        ("gb18030", ["年龄", "合计", "男", "女"], "总计", "{}岁", "{}岁及以上"),
        ("cp950", ["年齡別", "計", "男", "女"], "總計", "{}歲", "{}歲以上"),
        ("cp949", ["연령별", "총인구수", "남자인구수", "여자인구수"], "계", "{}세", "{}세 이상"),
        ("utf-8", ["연령별", "계", "남", "여"], "합계", "{}세", "{}세이상"),
    ],
)
def test_east_asian_labels(read, encoding, header, total, single, opened):
    rows = [
        header,
        [total, COUNTS.sum(), sum(MEN), sum(WOMEN)],
        *by_age(labels(single, opened), COUNTS.sum(axis=0), MEN, WOMEN),
    ]
    found = read(writers.text(rows, encoding=encoding))
    check(found)
    assert found.ages.endswith("100+")


@pytest.mark.parametrize("word", ["Not Applicable", "Sans objet", "Ekki við"])
def test_words_for_a_missing_value(read, word):
    check(read(writers.text([["Age", "F", "M"], *by_age(labels(), WOMEN, MEN), ["Not Stated", word, word]])))


def test_an_unknown_word_among_the_ages_needs_a_setting(read, refusal):
    content = "age,value\n0,5\n1,enginn\n2,enginn\n3+,7"
    assert "`missing: 0`" in refusal(content)
    assert read(content, missing=0).values == {"total": [5, 0, 0, 7]}


@pytest.mark.parametrize("total_first", [True, False])
def test_summary_rows(read, total_first):
    total = [["All ages", *COUNTS.sum(axis=1)]]
    summary = [
        ["Children (0-15)", *COUNTS[:, :16].sum(axis=1)],
        ["Under 18 years", *COUNTS[:, :18].sum(axis=1)],
        ["Working age", *COUNTS[:, 16:65].sum(axis=1)],
        ["65 and over", *COUNTS[:, 65:].sum(axis=1)],
        ["100+", *COUNTS[:, 100]],
        ["Share of the old", "21.5%", "18.0%"],
        ["Median age", 41.2, 39.6],
    ]
    rows = by_age(labels(), WOMEN, MEN)
    found = read(
        writers.text(
            [["Age", "Females", "Males"], *(total + rows if total_first else rows + total), *summary, *NOTES]
        )
    )
    check(found)
    assert "Working age" in found.notes


@pytest.mark.parametrize("age", [0, 1, 50, 99, 100])
def test_a_mistyped_age_in_one_region_is_no_summary(refusal, age):
    rows = by_age(["A"] * AGES, labels(), WOMEN) + by_age(["B"] * AGES, labels(), MEN)
    rows[AGES + age][1] += "o?"
    assert "is not an age" in refusal(writers.text([["region", "age", "value"], *rows]), sum_over=("region",))


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("stub", ["Age", ""])
@pytest.mark.parametrize("save", [writers.text, writers.xlsx])
def test_ages_that_go_on_in_a_second_table(read, save, gap, stub):
    rows = [[stub, "Females", "Males"], *by_age(labels(), WOMEN, MEN)]
    panels = [[rows[0], *rows[1 + first : 41 + first]] for first in (0, 40, 80)]
    check(read(save([["Table 3. Residents"], *writers.side_by_side(panels, gap), *NOTES])))


@pytest.mark.parametrize("indent", [0, 1])
def test_tables_side_by_side_under_their_captions(read, refusal, indent):
    def sheet(first, second):
        panels = [
            [[*[""] * indent, caption], ["Age", "Number"], *by_age(labels(), values)]
            for caption, values in ((first, WOMEN), (second, MEN))
        ]
        return writers.text([["Residents"], [], *writers.side_by_side(panels, 1)])

    check(read(sheet("Women", "Men")))
    check(read(sheet("2019", "2020"), year=2020), [MEN], ("total",))
    assert "where: {table: North}" in refusal(sheet("North", "South"))
    check(read(sheet("North", "South"), where={"table": "South"}), [MEN], ("total",))
    check(read(sheet("North", "South"), columns={"age": 4, "value": 5}), [MEN], ("total",))


def test_unlike_tables_side_by_side(read, refusal):
    women = [["Age", "Females"], *by_age(labels(), WOMEN)]
    check(read(writers.text(writers.side_by_side([women, [["Age", "Males"], *by_age(labels(), MEN)]], 1))))
    backwards = [["Age", "Males"], *by_age(labels(), MEN)[::-1]]
    content = writers.text(writers.side_by_side([women, backwards], 1))
    assert "`where: {table: 1}`" in refusal(content)
    check(read(content, where={"table": 1}), [WOMEN], ("female",))
    check(read(content, where={"table": 2}), [MEN], ("male",))
    check(read(content, columns={"age": 4, "value": 5}), [MEN], ("male",))


@pytest.mark.parametrize("other", [["Year", "Births"], ["Indicator", "Value"]])
def test_another_table_at_the_side(read, refusal, other):
    stubs = range(2000, 2009) if other[0] == "Year" else ["Area", "Towns", "Parishes"]
    tables = [[["Age", "Women", "Men"], *by_age(labels(), WOMEN, MEN)], [other, *([s, 7] for s in stubs)]]
    content = writers.text(writers.side_by_side(tables, 1))
    assert "from the columns 1, 5" in refusal(content)
    check(read(content, where={"table": 1}))


def test_tables_that_begin_on_different_rows(read):
    men = [["Men"], ["Age", "Number"], *by_age(labels(), MEN)]
    women = [[], [], ["Women"], ["Age", "Number"], *by_age(labels(), WOMEN)]
    check(read(writers.text(writers.side_by_side([men, women], 1))))


@pytest.mark.parametrize("first", ["0-1", "1岁以下"])
def test_infants_whose_label_names_age_1(read, first):
    check(read(writers.text([["age", "F", "M"], *by_age(labels(first=first), WOMEN, MEN)])))


@pytest.mark.parametrize(
    ("name", "sexes", "first"),
    [
        ("2024년12월_{sex}_{age}세", "여남", "0"),
        ("{age}歲-{sex}", "女男", "0"),
        ("{sex} {age}", ["Women", "Men"], "Kūdikiai"),
    ],
)
def test_every_age_in_the_columns_names(read, name, sexes, first):
    names = [name.format(sex=sex, age=age) for sex in sexes for age in labels(opened="{}", first=first)]
    check(read(writers.text([["region", *names], ["North", *WOMEN, *MEN]])))


@pytest.mark.parametrize("names", [["Мужчины и женщины", "Мужчины", "Женщины"], ["Összesen", "Férfi", "Nő"]])
def test_both_sexes_beside_each(read, names):
    check(read(writers.text([["Age", *names], *by_age(labels(), COUNTS.sum(axis=0), MEN, WOMEN)])))


def test_the_number_of_a_column_without_a_name_is_no_age(refusal):
    assert "has no ages" in refusal("North,500,610,720\nSouth,800,930,440", where={"column 1": "North"})
