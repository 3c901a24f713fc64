import gzip
import io
import os

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from pepsim.tables import TableRequest
from pepsim.tables.containers import files, grid, text
from tests.tables import writers

AGES = ["0", "1-4", "5-9", "10+"]
TABLES = {
    "counts": [[1234.0, 25010.0, 987.0, 1200300.0], [1300.0, 26000.0, 5.0, 1100200.0]],
    "death_rates": [[0.00312, 0.00021, 0.0, 1.234], [0.004, 1e-05, 0.00013, 0.125]],
}


def long_rows(values):
    cells = zip(("female", "male"), values, strict=True)
    rows = [[2004, age, sex, value] for sex, row in cells for age, value in zip(AGES, row, strict=True)]
    return [["year", "age", "sex", "value"], *rows]


ROWS = long_rows(TABLES["counts"])


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("way", writers.SAVED)
def test_saved_again(read, way, kind):
    found = read(writers.SAVED[way](long_rows(TABLES[kind])), year=2004, kind=kind)
    assert (found.ages, found.notes) == (" ".join(AGES), "")
    assert found.values == dict(zip(("female", "male"), TABLES[kind], strict=True))


@pytest.mark.parametrize(
    ("header", "place", "encoding"),
    [
        ("Alue;Ikä;Miehet;Naiset", "Äänekoski", "cp1252"),
        ("Region;Alter;männlich;weiblich", "Köln", "cp850"),
        ("Region;Alter;männlich;weiblich", "Köln", "mac-roman"),
        ("Miasto;Wiek;Mężczyźni;Kobiety", "Łódź", "cp1250"),
        ("Город;Возраст;Мужчины;Женщины", "Тверь", "cp1251"),
        ("Город;Возраст;Мужчины;Женщины", "Тверь", "koi8-r"),
    ],
)
def test_code_pages(read, header, place, encoding):
    content = f"{header}\n{place};0;1;2\nB;0;3;4\n".encode(encoding)
    assert read(content, where={header.split(";")[0]: place}).values == {"female": [2], "male": [1]}


def test_a_code_page_that_cannot_be_guessed(read, refusal):
    content, where = "city,age,value\nŁódź,0,1\nB,0,2".encode("cp1250"), {"city": "Łódź"}
    assert "set `encoding`" in refusal(content, where=where)
    assert read(content, where=where, encoding="cp1250").values == {"total": [1]}
    assert "no encoding 'latin-99'" in refusal(content, encoding="latin-99")


def test_numbers_stored_as_numbers_are_never_ambiguous(read):
    rows = [["age", "value"], [0, 1.234], [1, 5.678]]
    for source in (writers.xlsx(rows), writers.frame(rows)):
        assert read(source, decimal=",").values == read(source).values == {"total": [1.234, 5.678]}


def test_frames_of_any_shape(read):
    wide = pd.DataFrame({"female": [1, 2], "male": [3, 4]})
    unlabelled = xr.DataArray([[1, 2], [3, 4]], {"sex": ["female", "male"]}, ("sex", "age"))
    two_levels = pd.concat({2004: wide}, axis=1)
    across = wide.T.rename_axis(index="sex", columns="age")
    for source in (wide, wide.rename_axis("age").stack(), two_levels, across, unlabelled):
        assert read(source).values == {"female": [1, 2], "male": [3, 4]}


def test_frames_with_long_texts_one_after_another(read):
    for seed in range(30):
        values = np.random.default_rng(seed).random(100)
        assert read(pd.DataFrame({"age": range(100), "value": values})).values == {"total": values.tolist()}


def test_sheets_variables_and_members_are_chosen(read, refusal):
    one, two = ([["age", "value"], [0, value], [1, value]] for value in (1, 2))
    arrays = xr.Dataset({"Sheet1": ("year", [1]), "Sheet2": ("age", [2, 2])})
    for content in (
        writers.xlsx(one, two),
        writers.zipped(Sheet1=writers.text(one), Sheet2=writers.text(two)),
        bytes(arrays.to_netcdf(engine="netcdf4")),
    ):
        assert "Sheet1, Sheet2" in refusal(content)
        assert read(content, sheet="Sheet2").values == {"total": [2, 2]}
    assert read(writers.xlsx(one, two), sheet=1).values == {"total": [1, 1]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"%PDF-1.4", "a PDF"),
        (b"<!DOCTYPE html><p>Log in</p>", "a web page"),
        (b'{"class": "dataset"}', "JSON"),
        (bytes(range(256)), "neither text"),
        (gzip.compress(b"age,value\n0,1\n", mtime=0)[:-6], "gzip file is damaged"),
    ],
)
def test_other_formats_are_named(refusal, content, words):
    assert words in refusal(content)


def test_paths_that_are_no_files(refusal, tmp_path):
    assert "this is a folder" in refusal(tmp_path)
    assert "cannot be read" in refusal(tmp_path / "absent.csv")


def test_a_file_past_the_limit_is_refused_unread(refusal, tmp_path):
    path = tmp_path / "sparse.csv"
    with path.open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    assert "larger than the limit of 1 GB" in refusal(path)


def test_the_limit_holds_once_unpacked(refusal, monkeypatch):
    monkeypatch.setattr(grid, "MAX_BYTES", 100_000)
    monkeypatch.setattr(files, "MAX_WORKBOOK_BYTES", 100_000)
    large = b"0,1\n" * 30_000
    for content in (gzip.compress(large), writers.zipped(a=large), writers.zipped(**{"xl/sheet.xml": large})):
        assert "once unpacked" in refusal(content)


def test_the_limit_on_cells(refusal, monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 20)
    for way in ("tabs", "Parquet", "DataArray"):
        assert "more than the limit" in refusal(writers.SAVED[way]([*ROWS, [1, "0", "male", 1.0]]))


def test_a_sheet_with_a_far_cell_is_refused_without_a_crash(refusal):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    assert "too far apart" in refusal(out.getvalue())


def test_more_distinct_texts_than_one_pool_holds(read, monkeypatch):
    monkeypatch.setattr(grid, "_POOL", 50)
    rows = [[year, age, year * 1000 + age] for year in range(1950, 1970) for age in range(100)]
    found = read(writers.text([["year", "age", "value"], *rows]), every_year=True)
    np.testing.assert_array_equal(found.table.values.ravel(), [row[2] for row in rows])


@pytest.mark.parametrize("way", ["semicolons", "tabs", "quoted", "titles", "CRLF", "CR"])
def test_arrow_gives_the_cells_that_the_csv_module_does(monkeypatch, way):
    odd = [[], [" ä ", "two\nlines", 'a "b", c', 1], ["", "", "\u200b", 2], ["NA", "null", "007", 3]]
    content = writers.SAVED[way]([*ROWS * 9, *odd, *ROWS * 9])
    plain = text.text_grid(content, None)
    monkeypatch.setattr(text, "LARGE", 0)
    monkeypatch.setattr(text, "PIECE", 200)
    fast = text.text_grid(content, None)
    assert len(fast.texts) > len(plain.texts)
    assert fast.texts[fast.cells].tolist() == plain.texts[plain.cells].tolist()


def test_a_file_is_parsed_once_but_never_served_stale(read, saved):
    path = saved("age,value\n0,1")
    assert files.read_grid(TableRequest(path)) is files.read_grid(TableRequest(path))
    before = path.stat()
    saved("age,value\n0,2")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert read(path).values == {"total": [2]}


def test_the_cache_is_bounded(read, monkeypatch):
    monkeypatch.setattr(files, "CACHE_BYTES", 1000)
    for value in range(20):
        read(f"age,value\n0,{value}")
    assert 0 < sum(kept.nbytes for kept in files._cache.values()) <= 1000
