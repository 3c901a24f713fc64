"""Another model's sample paths: long, with a column for each year or each sample, or as bayesTFR writes."""

import re
from dataclasses import dataclass, replace

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.grid import check_shape
from pepsim.tables.layout.dimensions import Block, Dimension, listing
from pepsim.tables.request import Period, TableRequest, naming, origin_of
from pepsim.tables.selection.choices import check_one_place, check_unique, periods_in, select_years, years_of
from pepsim.tables.selection.parts import read_parts
from pepsim.tables.selection.values import read_values


@dataclass(frozen=True)
class SampleTable:
    origin: str  # names the file in messages
    numbers: tuple[int, ...]  # of the samples: ascending, perhaps with gaps
    years: tuple[int, ...]  # ascending; a period stands under its first year
    periods: tuple[Period, ...]  # for each of `years`; a single year is (year, year)
    values: np.ndarray  # (sample, year), with none missing


def read_samples(request: TableRequest) -> SampleTable:
    """`columns` may name the column of `sample` numbers. Samples that have none count from 1."""
    request = replace(request, keep_periods=True)
    with naming(request):
        if request.sum_over:
            raise InputError("sum_over: samples cannot be added up. Choose one set with `where`.")
        block = read_parts(request, ("year", "sample")).of(request.region)
        block, _ = select_years(block, request, complete=False)
        if (by_year := block.with_role("year")) is None:
            raise InputError("has no years. Name their column with `columns: {year: NAME}`.")
        check_one_place(block, replace(request, kind="parameter"))
        by_sample = block.with_role("sample") or _unnamed_samples(block, by_year)
        labelled = _numbers(by_sample)
        numbers, sample = np.unique(labelled, return_inverse=True)
        years, year = np.unique(years_of(block), return_inverse=True)
        check_shape(len(numbers) * len(years), 1)
        cells = block.per_cell(by_sample, sample.tolist()) * len(years) + block.per_cell(
            by_year, year.tolist()
        )
        check_unique(block, cells, replace(request, kind="parameter"), [])
        values = np.full((len(numbers), len(years)), np.nan)
        values.flat[cells.ravel()] = read_values(block, request).ravel() * request.multiply
        for row, column in np.argwhere(np.isnan(values))[:1]:
            raise InputError(
                f"sample {numbers[row]} has no value for {years[column]}. Give every sample the same years."
            )
    return SampleTable(
        origin_of(request), tuple(numbers.tolist()), tuple(years.tolist()), periods_in(block), values
    )


def _unnamed_samples(block: Block, by_year: Dimension) -> Dimension:
    """The rows or the columns, whichever are not the years."""
    if by_year.across:
        if any(len(dimension.labels) > 1 and not dimension.across for dimension in block.dimensions):
            raise _no_samples(block)
        return Dimension("", [str(row + 1) for row in range(len(block.rows))], np.arange(len(block.rows)))
    names = [block.names[column] for column in block.columns]
    # Names such as "median" and "low_80" are those of summaries.
    if len(names) < 2 or len({re.sub(r"\d+", "0", name) for name in names}) > 1:
        raise _no_samples(block)
    return Dimension.of("", names)


def _no_samples(block: Block) -> InputError:
    names = [d.name for d in block.dimensions if not d.across] + [block.names[c] for c in block.columns]
    return InputError(
        f"has no samples among its columns ({listing(names)}). Name the column of their numbers with "
        "`columns: {sample: NAME}`, or give each sample a column, with names that differ only in a number."
    )


def _numbers(by_sample: Dimension) -> list[int]:
    """The number in each label, as in `17` or `sim_17`. Other labels count in the file's order."""
    found = [re.findall(r"[0-9]+", label.removesuffix(".0")) for label in by_sample.labels]
    if all(found):
        for place in reversed(range(min(map(len, found)))):
            numbers = [int(digits[place][:18]) for digits in found]
            if len(set(numbers)) == len(numbers):
                return numbers
    elif any(found):
        odd = by_sample.labels[found.index([])]
        raise InputError(f"'{odd}' among the samples has no number, as the others have. Remove its rows.")
    _, first = np.unique(by_sample.codes, return_index=True)
    return (first.argsort().argsort() + 1).tolist()
