"""The population by age group and the headline indicators, with their medians and intervals."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run
from pepsim.analysis.question import check_whole_paths, no_path_meets, parse_condition
from pepsim.analysis.result import Result, Years, opened
from pepsim.analysis.tabulation import text, workbook
from pepsim.analysis.tabulation.wording import ALL_AGES, INDICATORS, SECTIONS, STATISTICS, notes
from pepsim.demography import SEXES
from pepsim.engine import OLD_AGE
from pepsim.errors import InputError, under
from pepsim.file_kinds import Kind
from pepsim.files import FilePath, replacing
from pepsim.measures import Measure, age_group, together
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

_KINDS: dict[str, Kind] = {".xlsx": "xlsx", ".csv": "CSV", ".md": "Markdown"}
_WRITERS = {"xlsx": workbook.write, "CSV": text.write_csv, "Markdown": text.write_markdown}


def tabulate(
    result: ResultSource,
    *,
    ages: str | Iterable[str | int] | None = None,
    years: Years = None,
    level: float = 0.8,
    given: str | None = None,
    region: Region = None,
    title: str | None = None,
    output: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Age groups by years, for both sexes and for each, with the headline indicators below.

    A group is summed on each path before its quantiles are taken, so the rows do not add up.

    Args:
        result: A dataset, or the path of its file. Of a sweep, select one point.
        ages: Groups, as `"0-14,15-64,65+"` or a list. By default groups of five years.
        years: Calendar years. By default every fifth.
        level: The probability of the central interval.
        given: Use only the paths that meet this condition, which must name its year with `at`.
        region: One region or group, or a list. By default all. A workbook has a sheet for each.
        title: By default the forecast's name.
        output: An .xlsx, .csv or .md file to write.
        force: Replace `output` even if it is an input, read-only, or of another kind.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        Rows by ([region,] section, item) and columns by (year, statistic), where the statistics are `median`,
        `lower` and `upper`. Its `attrs` have the `title`, the `notes` and the `level`.

    Raises:
        InputError: The result or a selection is at fault, or the output cannot be written.
    """
    if isinstance(level, bool) or not isinstance(level, int | float) or not 0 < level < 1:
        raise InputError(f"level: must lie between 0 and 1, as 0.8 for an 80% interval, not {level!r}.")
    with opened(result, threads, progress, region) as source:
        if source.sweep:
            raise InputError(
                f"{source.origin}: this is a sweep, and a table shows one run. Run the point that you want, "
                "or in Python select it with .sel()."
            )
        if output is not None:
            source.check_output(output, _kind_of(output), force=force)
        run, chosen = source.first, _every_fifth(source) if years is None else np.sort(source.years(years))
        rows, condition = dict(_rows(run, ages)), None if given is None else parse_condition(run, given)
        check_whole_paths(condition, run, "a table")
        figures = _Figures(
            tuple(map(run.parse, rows.values())), chosen - run.job.inputs.jump_off_year, condition
        )
        quantiles, _, counts = run.summary(figures, np.array([0.5, (1 - level) / 2, (1 + level) / 2]))
        if given is not None and not counts.any():
            raise no_path_meets(given)

        index: list[tuple[str, ...]] = list(rows)
        names = ["section", "item"]
        if run.region_dims:
            index = [(place, *row) for place in run.coordinates["region"].values for row in rows]
            names.insert(0, "region")
        table = pd.DataFrame(
            np.moveaxis(quantiles, 0, -1).reshape(len(index), -1),
            pd.MultiIndex.from_tuples(index, names=names),
            pd.MultiIndex.from_product([chosen.tolist(), STATISTICS], names=["year", "statistic"]),
        )
        table.attrs = {
            "title": title or run.job.name or "Population forecast",
            "day": run.job.inputs.day,
            "level": level,
            "notes": notes(run.job, level, given, counts.max(axis=(-2, -1))),
        }
        if run.coordinates and not run.region_dims:
            table.attrs["region"] = run.coordinates["region"].values.item()
    if output is not None:
        with replacing(output) as temporary:
            _WRITERS[_kind_of(output)](table, temporary)
    return table


@dataclass(frozen=True)
class _Figures:
    """A quantity of (…[, region], row, year), which is missing wherever `given` does not hold."""

    measures: tuple[Measure, ...]
    years: np.ndarray  # indices
    given: Measure | None

    @property
    def needs(self) -> frozenset[str]:
        return frozenset().union(*(one.needs for one in (*self.measures, self.given) if one))

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        figures = together(self.measures, values, self.years)
        if self.given is None:
            return figures
        return np.where(self.given.in_years(values, self.years)[..., None, :] == 1, figures, np.nan)


def _rows(run: Run, ages: str | Iterable[str | int] | None) -> Iterator[tuple[tuple[str, str], str]]:
    """Each row's section and item, with its measure."""
    inputs = run.job.inputs
    if ages is None:
        last = inputs.open_age // 5 * 5
        ages = [*(f"{age}-{age + 4}" for age in range(0, last, 5)), f"{last}+"]
    with under("ages"):
        listed = ages.split(",") if isinstance(ages, str) else ages if isinstance(ages, Iterable) else [ages]
        if not (groups := [str(age_group(one, inputs)) for one in listed]):
            raise InputError("give at least one group.")
    for section, sex in zip(SECTIONS, ["", *(f', "{sex}"' for sex in SEXES)], strict=False):
        for item, group in {**dict(zip(groups, groups, strict=True)), ALL_AGES: "0+"}.items():
            yield (section, item), f'pop("{group}"{sex})'
    for item, indicator in INDICATORS.items():
        if inputs.open_age >= OLD_AGE or "old_age_dependency" not in indicator.measure:
            yield (SECTIONS[-1], item), indicator.measure


def _every_fifth(source: Result) -> np.ndarray:
    years = np.sort(source.years(None))
    selected = len(years) < len(source.first.job.inputs.years)  # in the dataset, by its user
    return years if selected else years[years % 5 == 0] if (years % 5 == 0).any() else years[-1:]


def _kind_of(output: FilePath) -> Kind:
    if (ending := Path(output).suffix.lower()) not in _KINDS:
        raise InputError(f"{output}: the name does not tell the format. End it in .xlsx, .csv or .md.")
    return _KINDS[ending]
