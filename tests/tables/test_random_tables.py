"""Seeded random tables in random layouts are read back, and damaged ones end in an InputError at worst."""

import contextlib
import gzip
import os
import random
from itertools import pairwise, product

import numpy as np
import pytest

from pepsim import InputError
from pepsim.tables import TableRequest, read_series
from tests.tables import writers

ROUNDS = int(os.environ.get("PEPSIM_TEST_ROUNDS", 1))  # raise it for a longer search

# The names of age, sex and year; women, men and the total; a single age, a group and an open group.
LANGUAGES = [
    ("age", "sex", "year", "female", "male", "total", "{}", "{}-{}", "{}+"),
    ("Age group", "Sex", "Time", "Women", "Men", "Total", "{} years", "{} to {} years", "{} years and over"),
    ("age", "sex", "TIME_PERIOD", "F", "M", "TOTAL", "Y{}", "Y{}-{}", "Y_GE{}"),
    (
        "Alter",
        "Geschlecht",
        "Jahr",
        "weiblich",
        "männlich",
        "Insgesamt",
        "{} Jahre",
        "{} bis {}",
        "{} und mehr",
    ),
    ("Âge", "Sexe", "Année", "Femmes", "Hommes", "Ensemble", "{} ans", "{} à {} ans", "{} ans ou plus"),
    ("ålder", "kön", "år", "kvinnor", "män", "totalt", "{} år", "{}-{} år", "{}+ år"),
]


def random_table(rng):
    """Rows of cells, the settings that read them, and what must come back."""
    *names, female, male, total, single, closed, opened = rng.choice(LANGUAGES)
    firsts = rng.choice([range(rng.randint(3, 30)), range(0, 50, 5), [0, 1, *range(5, 40, 5)]])
    spans = [(a, b - 1) for a, b in pairwise(firsts)]
    ages = [single.format(a) if a == b else closed.format(a, b) for a, b in spans] + [
        opened.format(firsts[-1])
    ]
    years = sorted(rng.sample(range(1950, 2030), rng.randint(1, 3)))
    scale, top = rng.choice([1, 100]), rng.choice([50, 2500, 3_000_000])
    counts = np.array([rng.randrange(top) for _ in range(len(years) * 2 * len(ages))])
    counts = counts.reshape(len(years), 2, len(ages)).T  # (age, sex, year)
    expected = counts.T / scale
    axes = [ages, [female, male], list(map(str, years))]
    for axis in (0, 1):
        if rng.random() < 0.4:
            axes[axis].append(total)
            counts = np.concatenate([counts, counts.sum(axis=axis, keepdims=True)], axis=axis)

    decimal, gap = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (None, "")])

    def cell(place):
        value = float(counts[place[0], place[1], place[2]] / scale)
        digits = f"{value:,.{0 if scale == 1 else 2}f}"
        return value if decimal is None else digits.translate(str.maketrans({",": gap, ".": decimal}))

    order = rng.sample(range(3), 3)
    cut = rng.randint(1, 3)
    down, across = order[:cut], order[cut:]
    places = [
        rng.sample(range(len(axis)), len(axis)) if at else range(len(axis)) for at, axis in enumerate(axes)
    ]
    columns = list(product(*(places[axis] for axis in across)))
    headings = [[axes[axis][at] for axis, at in zip(across, column, strict=True)] for column in columns]
    stub = [names[axis] for axis in down]
    if len(across) == 2 and rng.random() < 0.5:
        upper = [heading[0] for heading in headings]
        upper = [name if not at or name != upper[at - 1] else "" for at, name in enumerate(upper)]
        rows = [[""] * cut + upper, stub + [heading[1] for heading in headings]]
    else:
        rows = [stub + [" ".join(heading) or "value" for heading in headings]]
    sparse, previous = rng.random() < 0.3, ()
    for row in product(*(places[axis] for axis in down)):
        labels = [axes[axis][at] for axis, at in zip(down, row, strict=True)]
        labels = ["" if sparse and row[: at + 1] == previous[: at + 1] else labels[at] for at in range(cut)]
        rows.append(labels + [cell(dict(zip(order, row + column, strict=True))) for column in columns])
        previous = row
    if rng.random() < 0.5:
        rows = [["Table 7: Population, by age and sex"], *[[]] * rng.randint(0, 2), *rows]
    if rng.random() < 0.5:
        rows += [*[[]] * rng.randint(0, 1), ["1) Provisional figures, as of 2021"]]
    settings = {"decimal": decimal} if scale == 1 and gap in (".", ",") else {}
    return rows, settings, (tuple(years), list(firsts), expected)


def random_text(rng, rows):
    if rng.random() < 0.2:
        return writers.aligned(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    content = writers.text(rows, rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"]), encoding)
    return gzip.compress(content, mtime=0) if rng.random() < 0.1 else content


@pytest.mark.parametrize("batch", range(4 * ROUNDS))
def test_random_layouts_are_read_back(read, batch):
    for seed in range(50 * batch, 50 * batch + 50):
        rng = random.Random(seed)
        rows, settings, (years, firsts, expected) = random_table(rng)
        content = writers.xlsx(rows) if seed % 25 == 0 else random_text(rng, rows)
        try:
            table, notes = read(content, every_year=True, kind="counts", **settings)
        except InputError as error:
            pytest.fail(f"seed {seed}: {error}")
        assert (table.years, [group.first for group in table.groups], notes) == (years, firsts, ""), seed
        np.testing.assert_allclose(table.values, expected, rtol=1e-12, err_msg=f"seed {seed}")


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        at = rng.randrange(min(len(content), rng.choice([80, 10**6])) + 1)
        length, source = rng.choice([0, 1, 1, 4, 40, 4000]), rng.randrange(len(content) + 1)
        content[at : at + length] = rng.choice(
            [
                b"",
                rng.randbytes(min(length, 40)),
                content[source : source + 30],
                bytes([rng.choice(b',;\t\n"-+.: 09\0')]),
                rng.choice([b"Total", b"UNK", b"Y_OPEN", b"130", b"\n\n", b"qx", b"deaths", b"1e99"]),
            ]
        )
    return bytes(content)


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize("batch", range(4 * ROUNDS))
def test_damaged_text_gives_a_result_or_an_input_error(read, saved, batch):
    outcomes = set()
    for seed in range(75 * batch, 75 * batch + 75):
        rng = random.Random(seed)
        content = damaged(rng, random_text(rng, random_table(rng)[0]))
        try:
            kind = rng.choice([None, "counts", "death_rates", "fertility_rates"])
            summed = rng.choice([(), (), ("sex",), ("column",)])
            table = read(content, every_year=True, kind=kind, sum_over=summed).table
            outcomes.add(table.values.shape == (len(table.years) or 1, len(table.sexes), len(table.groups)))
        except InputError:
            outcomes.add("refused")
        with contextlib.suppress(InputError):
            read_series(TableRequest(saved(content)))
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize("way", ["xlsx", "xls", "ods", "Parquet", "NetCDF", "gzip", "zip"])
def test_a_damaged_container_gives_a_result_or_an_input_error(read, way):
    whole = writers.SAVED[way]([["age", "value"], *([age, 1000.0 + age] for age in range(40))])
    refused = 0
    for seed in range(10 * ROUNDS):
        try:
            read(damaged(random.Random(seed), whole))
        except InputError:
            refused += 1
    assert refused
