"""The present value of a scheme on every path, and its summaries."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis.estimates import estimate
from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run, Whole
from pepsim.analysis.paths.slabs import allocate, by_cells
from pepsim.analysis.queries import COUNTED, ERROR, SHORTFALL
from pepsim.analysis.question import Question, check_whole_paths, no_path_meets
from pepsim.analysis.result import Probabilities, opened
from pepsim.analysis.valuation import flow_files, grouping
from pepsim.analysis.valuation.interest import Curve, checked_rate, read_interest
from pepsim.analysis.valuation.members import Members, read_members, request_for
from pepsim.analysis.valuation.payments import Scheme
from pepsim.files import FilePath
from pepsim.measures import beyond
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource
from pepsim.summaries import summarise_array

PROBABILITIES = (0.05, 0.5, 0.95, 0.995)
_MOST_TERMS = 400
_NEGLIGIBLE = 1e-8  # of the greatest yearly payment
_RATES = Whole("death_rate")


def value(
    result: ResultSource,
    members: Any,
    interest: Any,
    indexation: float = 0,
    chance: bool = False,
    *,
    probs: Probabilities = PROBABILITIES,
    given: str | None = None,
    region: Region = None,
    detail: bool = True,
    output: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The value at the jump-off of a scheme's pensions, on every simulated path.

    Args:
        result: A dataset, or the path of its file.
        members: A file or a DataFrame with `age` or `birth_year`, `sex` and `amount`, the yearly pension
            that is paid in advance. It may have `starts_at`, `count` and `mortality_factor`. A mapping gives
            the `file` with its `sheet`, `where`, `columns`, `decimal` or `encoding`.
        interest: A yearly rate, such as 0.02, or a table of spot rates with `term` and `rate`.
        indexation: The payment k years from the jump-off is (1 + indexation)^k times the amount.
        chance: Whether the members' lifetimes are drawn too, from the result's seed.
        probs: The probabilities of the quantiles.
        given: Use only the paths that meet this condition, which must name its year with `at`.
        region: Whose death rates the members have: one region or group, or a list. By default each in turn.
        detail: Whether to keep each path's cash flows.
        output: A .csv or .xlsx file for the point forecast, mean and quantiles of the cash flows.
        force: Replace `output` even if it is an input, read-only, or of another kind.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        `present_value` by path, missing where `given` fails, with its `_point`, `_mean` and `_quantiles`.
        By quantile, `standard_error`, `shortfall`, and `margin`, the excess over the point value as a share
        of it. `cash_flow` by (path, term), likewise with `_point`, `_mean` and `_quantiles`, and
        `discount_factor` by term. `share_beyond` is the part of the point value that is paid after the
        forecast's last year. Any `region` follows `path` or `quantile`.

    Raises:
        InputError: The result, a row of the members or of the curve, or a selection is at fault.
    """
    request, curve = request_for(members, "members"), read_interest(interest)
    indexation = checked_rate("indexation", indexation)
    with opened(result, threads, progress, region) as source:
        wanted, inputs = source.probabilities(probs), source.first.job.inputs
        if output is not None:
            source.check_output(output, flow_files.kind_of(output), request.source, curve.source, force=force)
        people = read_members(request, inputs)
        certain = _without_chance(people, curve, indexation, source.first)
        scheme = replace(certain, parts=grouping.with_chance(people)) if chance else certain
        valuation = _Valuation(certain, scheme, wanted, given, detail, detail or output is not None)
        answer = source.answer(valuation.of_run)

    words = [f"present value on {inputs.day} {inputs.jump_off_year}", f"at {curve.words}"]
    words += [f"indexed by {100 * indexation:g}%"] * bool(indexation) + ["with chance"] * bool(chance)
    answer.attrs |= {
        "long_name": ", ".join(words),
        "members": int(people.number.sum()),
        "comment": beyond(inputs),
    }
    if given is not None:
        answer.attrs["given"] = given
        if not answer["sample_size"].any():
            raise no_path_meets(given)
    if output is not None:
        flow_files.write(answer, output)
    return answer


def _without_chance(members: Members, curve: Curve, indexation: float, run: Run) -> Scheme:
    """With as many terms as the point forecast needs for its payments to die out."""
    inputs, parts = run.job.inputs, [grouping.expected(members)]

    def lasting(terms: int) -> Scheme:
        growth = (1 + indexation) ** np.arange(terms + 1)
        return Scheme(parts, growth[:-1], growth * curve.discount(np.arange(terms + 1)))

    longest = lasting(max(_MOST_TERMS, len(inputs.years)))
    # All places count, so that the choice of regions changes no answer.
    flows = longest.cash_flows(run.everywhere().point(_RATES)[None]).reshape(-1, len(longest.growth))
    sizes = np.concatenate([flows, flows * longest.discount])
    last = np.flatnonzero((sizes > _NEGLIGIBLE * sizes.max(axis=1, keepdims=True)).any(axis=0)).max(initial=0)
    return lasting(int(max(last, inputs.open_age - members.age.min(), members.delay.max())) + 1)


@dataclass(frozen=True)
class _Valuation:
    certain: Scheme  # for the point forecast
    scheme: Scheme
    probabilities: np.ndarray
    given: str | None
    keeps_flows: bool
    summarises_flows: bool

    def of_run(self, run: Run) -> xr.Dataset:
        paths, discount, places = run.job.paths, self.scheme.discount, run.region_dims
        point = self.certain.cash_flows(run.point(_RATES)[None])[0]
        values = allocate(paths, point.shape[:-1])
        kept = allocate(paths * self.keeps_flows, point.shape)

        def recorded() -> Iterator[np.ndarray]:
            for rows, flows in self._cash_flows(run):
                values[rows] = np.einsum("...t,t->...", flows, discount)
                if self.keeps_flows:
                    kept[rows] = flows
                yield flows

        variables: dict[str, tuple] = {}
        if self.summarises_flows:
            slabs = [
                summarise_array(one, self.probabilities) for one in by_cells(recorded(), paths, point.size)
            ]
            quantiles, mean, _ = (np.concatenate(parts, axis=-1) for parts in zip(*slabs, strict=True))
            variables["cash_flow_quantiles"] = (
                ("quantile", *places, "term"),
                quantiles.reshape(-1, *point.shape),
            )
            variables["cash_flow_mean"] = ((*places, "term"), mean.reshape(point.shape))
        else:
            deque(recorded(), 0)
        if self.keeps_flows:
            variables["cash_flow"] = (("path", *places, "term"), kept, {"long_name": "payments"})

        found = estimate(values.reshape(paths, -1), self.probabilities, run.cycles, shortfall=True)
        found = found.joined([found], point.shape[:-1])
        worth, spread = point * discount, ("quantile", *places)
        total, late = worth.sum(axis=-1), worth[..., len(run.job.inputs.years) :].sum(axis=-1)
        variables |= {
            "present_value": (("path", *places), values, {"long_name": "present value"}),
            "present_value_point": (places, total),
            "present_value_mean": (places, found.mean),
            "present_value_quantiles": (spread, found.quantiles),
            "standard_error": (spread, found.errors, {"long_name": ERROR}),
            "shortfall": (spread, found.shortfall, {"long_name": SHORTFALL}),
            "margin": (
                spread,
                found.quantiles / total - 1,
                {"long_name": "quantile over point value, less 1"},
            ),
            "share_beyond": (
                places,
                late / total,
                {"long_name": "share of the point value after the forecast"},
            ),
            "sample_size": (places, found.paths, COUNTED),
            "cash_flow_point": ((*places, "term"), point),
            "discount_factor": ("term", discount),
        }
        terms = np.arange(len(discount))
        axes = {"path": np.arange(paths), "quantile": self.probabilities, "term": terms}
        return xr.Dataset(variables, {**axes, "year": ("term", run.job.inputs.jump_off_year + terms)})

    def _cash_flows(self, run: Run) -> Iterator[tuple[slice, np.ndarray]]:
        """Consecutive paths with their payments, which are missing unless the path meets the condition."""
        met = None
        if self.given is not None:
            asked = Question.put(run, self.given, run.job.inputs.years[-1:], self.given)
            check_whole_paths(asked.given, run, "a scheme's value")
            met = run.values(asked)

        def numbered() -> Iterator[tuple[slice, np.ndarray]]:
            done = 0
            for rates in run.pieces(_RATES):
                yield slice(done, done := done + len(rates)), rates

        def pay(piece: tuple[slice, np.ndarray]) -> np.ndarray:
            return self.scheme.cash_flows(piece[1], run.job.seed, piece[0].start)

        for (rows, _), flows in run.workers.map(pay, numbered()):
            yield rows, flows if met is None else flows * met[rows]
