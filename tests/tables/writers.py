"""Rows of cells, saved in each container."""

import csv
import gzip
import io
import zipfile
from itertools import zip_longest

import pandas as pd


def text(rows, separator=",", line_end="\n", encoding="utf-8", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    return out.getvalue().encode(encoding)


def aligned(rows):
    table = [row for row in rows if len(row) > 1]
    widths = [max(len(str(cell)) for cell in column) + 3 for column in zip(*table, strict=True)]
    lines = ("".join(map(str.rjust, map(str, row), widths)) if len(row) > 1 else "".join(row) for row in rows)
    return "\n".join(lines).encode()


def side_by_side(tables, gap):
    widths = [max(map(len, rows)) + gap for rows in tables]
    return [
        [cell for row, width in zip(rows, widths, strict=True) for cell in [*row, *[""] * width][:width]]
        for rows in zip_longest(*tables, fillvalue=[])
    ]


def xlsx(*sheets):
    return workbook({f"Sheet{number}": rows for number, rows in enumerate(sheets, 1)})


def workbook(sheets):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return out.getvalue()


def xls(rows):
    import xlwt

    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell)
    book.save(out)
    return out.getvalue()


def ods(rows):
    out = io.BytesIO()
    pd.DataFrame(rows).to_excel(out, engine="odf", header=False, index=False)
    return out.getvalue()


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def data_array(rows):
    return frame(rows).set_index(rows[0][:-1])[rows[0][-1]].to_xarray()


def with_decimal_commas(rows):
    swap = str.maketrans(",.", ".,")
    return [
        [f"{cell:,}".translate(swap) if isinstance(cell, float) else cell for cell in row] for row in rows
    ]


# Each takes a long table: a header, and rows that end in their value.
SAVED = {
    "semicolons": lambda rows: text(rows, ";"),
    "tabs": lambda rows: text(rows, "\t"),
    "bars": lambda rows: b"sep=|\n" + text(rows, "|"),
    "quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "aligned": aligned,
    "decimal commas": lambda rows: text(with_decimal_commas(rows), ";"),
    "thousands commas": lambda rows: text([rows[0], *([*row[:-1], f"{row[-1]:,}"] for row in rows[1:])]),
    "flags": lambda rows: text([rows[0], *([*row[:-1], f"{row[-1]} p"] for row in rows[1:])], "\t"),
    "titles": lambda rows: text(
        [["Väestö, iän mukaan"], [], *rows, [], ["1) Ennakko"], ["Lähde:", "virasto"]]
    ),
    "CRLF": lambda rows: text(rows, line_end="\r\n"),
    "CR": lambda rows: text(rows, line_end="\r"),
    "byte-order mark": lambda rows: text(rows, encoding="utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t", "\r\n", "utf-16"),
    "UTF-16 with no mark": lambda rows: text(rows, encoding="utf-16-be"),
    "cp1252": lambda rows: text([["Väestö"], *rows], encoding="cp1252"),
    "gzip": lambda rows: gzip.compress(text(rows), mtime=0),
    "zip": lambda rows: zipped(table=text(rows)),
    "xlsx": lambda rows: xlsx([["Notes"], ["On the next sheet"]], rows),
    "xls": xls,
    "ods": ods,
    "Parquet": lambda rows: frame(rows).to_parquet(),
    "NetCDF": lambda rows: bytes(data_array(rows).to_netcdf(engine="netcdf4")),
    "DataFrame": frame,
    "DataArray": data_array,
}
