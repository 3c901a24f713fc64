"""The difference between two scenarios, taken path by path."""

from pathlib import Path

import numpy as np
import xarray as xr

from pepsim.analysis.estimates import Estimates, estimate
from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run
from pepsim.analysis.queries import COUNTED, ERROR
from pepsim.analysis.question import Question, check_met
from pepsim.analysis.result import Probabilities, Result, Years, opened
from pepsim.engine import COMPONENTS, Regions, as_regions
from pepsim.errors import InputError, note, under
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource
from pepsim.summaries import summarise_array


def compare(
    first: ResultSource,
    second: ResultSource,
    expression: str,
    *,
    probs: Probabilities = None,
    years: Years = None,
    given: str | None = None,
    region: Region = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """A measure in the second of two runs minus that in the first, on the same random numbers.

    Args:
        first: The baseline: a dataset, or the path of its file.
        second: The scenario, with the same seed and years. It may be a sweep.
        expression: A measure, such as `pop("65+") / pop("20-64")`. docs/measures.md has the language.
        probs: Probabilities. By default those of the first's stored quantiles.
        years: Calendar years. By default those of the first dataset.
        given: Use only the paths that meet this condition in the first run.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        By (quantile[, region], year): `difference`, its `standard_error`, and the quantiles of the measure
        itself in `first` and `second`. By ([region,] year): the difference's `mean` and `point`,
        `probability_higher`, that the second is above the first, and `sample_size`.

    Raises:
        InputError: The runs do not match, or a result, the measure or a selection is at fault.
    """
    with opened(first, threads, progress) as base, opened(second, threads, progress) as scenario:
        if base.sweep:
            raise InputError(
                f"{base.origin}: this is a sweep, and the first is one run. Give the sweep as the second, "
                "or in Python select a point with .sel()."
            )
        _check_match(base.first, scenario.first, scenario.origin)
        region = _shared_regions(base, scenario) if region is None else region
        with under(base.origin):
            base = base.in_region(region)
        with under(scenario.origin):
            scenario = scenario.in_region(region)
        chosen, wanted = base.years(years), base.probabilities(probs)
        before = Question.put(base.first, expression, chosen, given)

        def of_run(run: Run) -> xr.Dataset:
            _check_match(base.first, run, scenario.origin)
            _note_differences(base.first, run)
            with under(scenario.origin):
                after = Question.put(run, expression, chosen)
            return _difference((base.first, run), (before, after), wanted).assign_coords(year=chosen)

        answer = scenario.answer(of_run)
        check_met(answer, base.first, years is not None)
        paths = min(base.first.job.paths, answer.attrs["paths_simulated"])
        return answer.assign_attrs(first=_name(base), second=_name(scenario), paths_simulated=paths)


def _difference(runs: tuple[Run, Run], asked: tuple[Question, Question], wanted: np.ndarray) -> xr.Dataset:
    paths, cycles = min(run.job.paths for run in runs), [size for run in runs for size in run.cycles]
    point = asked[1].point(runs[1]) - asked[0].point(runs[0])
    slabs, levels, higher = [], [], []
    for before, after in zip(runs[0].slabs(asked[0], paths), runs[1].slabs(asked[1], paths), strict=True):
        difference = after - before
        before[np.isnan(difference)] = after[np.isnan(difference)] = np.nan
        slabs.append(estimate(difference, wanted, cycles))
        levels.append([summarise_array(values, wanted).quantiles for values in (before, after)])
        higher.append((difference > 0).sum(axis=0))
    found = Estimates.joined(slabs, point.shape)
    first, second = np.concatenate(levels, axis=-1).reshape(2, *found.quantiles.shape)
    with np.errstate(invalid="ignore"):
        share = np.concatenate(higher).reshape(point.shape) / found.paths

    dims, attrs = (*runs[0].region_dims, "year"), asked[0].value_attrs
    change = attrs | {"long_name": f"{attrs['long_name']}, second minus first"}
    variables = {
        "difference": (("quantile", *dims), found.quantiles, change),
        "standard_error": (("quantile", *dims), found.errors, attrs | {"long_name": ERROR}),
        "mean": (dims, found.mean, change),
        "point": (dims, point, change),
        "probability_higher": (
            dims,
            share,
            {"units": "1", "long_name": "probability that the second is higher"},
        ),
        "first": (("quantile", *dims), first, attrs),
        "second": (("quantile", *dims), second, attrs),
        "sample_size": (dims, found.paths, COUNTED),
    }
    return xr.Dataset(variables, {"quantile": wanted}, attrs)


def _check_match(first: Run, second: Run, origin: str) -> None:
    ours, theirs = first.job.inputs, second.job.inputs
    if first.job.seed != second.job.seed:
        raise InputError(
            f"The runs have the seeds {first.job.seed} and {second.job.seed}, so their paths are unrelated. "
            f"{origin}: rerun it with --seed {first.job.seed} (in Python, seed={first.job.seed})."
        )
    if (ours.jump_off_year, ours.day) != (theirs.jump_off_year, theirs.day):
        raise InputError(
            f"The runs start on {ours.day} {ours.jump_off_year} and on {theirs.day} {theirs.jump_off_year}, "
            "so their years do not match. Rerun one with the other's jump_off."
        )
    if len(ours.years) != len(theirs.years):
        raise InputError(
            f"The runs end in {ours.years[-1]} and in {theirs.years[-1]}, so their years do not match. "
            f"{origin}: rerun it with --set years={len(ours.years) - 1}."
        )
    if isinstance(ours, Regions) != isinstance(theirs, Regions):
        raise InputError(
            "One run has regions and the other has none, so their random numbers differ. "
            "Rerun one with the other's `regions`."
        )


def _note_differences(first: Run, second: Run) -> None:
    counts = first.job.paths, second.job.paths
    if counts[0] != counts[1]:
        note(f"The runs have {counts[0]:,} and {counts[1]:,} paths. The first {min(counts):,} are compared.")
    # A path takes its draws age by age, so other ages put its stream out of step.
    for component in COMPONENTS:
        ours, theirs = (as_regions(run.job.inputs).errors(component)[0] for run in (first, second))
        if ours.active and theirs.active and ours.scale.shape != theirs.scale.shape:
            note(
                f"The runs draw their errors of {component} for different ages, and so on different random "
                "numbers. That widens the interval of the difference. Give both the same ages and units."
            )


def _shared_regions(base: Result, scenario: Result) -> Region:
    """The places that both datasets are about."""
    if not base.first.coordinates:
        return None
    selected = [source.first.coordinates["region"].values for source in (base, scenario)]
    ours, theirs = (dict.fromkeys(np.ravel(names).tolist()) for names in selected)
    shared = [name for name in ours if name in theirs]
    if not shared:
        raise InputError("The runs have no region in common. Rerun one with the other's `regions`.")
    members = [set(as_regions(source.first.job.inputs).names) for source in (base, scenario)]
    if lone := members[0] ^ members[1]:
        note(f"Regions that only one run has, such as '{min(lone)}', are left out, but count in its groups.")
    return shared if all(names.ndim for names in selected) else shared[0]


def _name(source: Result) -> str:
    file = source.dataset.encoding.get("source")
    return Path(file).name if file else source.first.job.name
