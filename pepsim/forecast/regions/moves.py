"""Moves between regions, from a matrix or through a pool."""

from dataclasses import replace
from typing import Any

import numpy as np

from pepsim.config import Config, DataFile, FileTable, MoveKeys
from pepsim.engine import ErrorProcess
from pepsim.errors import InputError, note, under
from pepsim.forecast import single_ages
from pepsim.forecast.frame import Frame
from pepsim.forecast.migration import persons
from pepsim.forecast.regions.names import Names
from pepsim.forecast.sources import Files, averaged
from pepsim.forecast.uncertainty import MAX_LOG_SCALE, error_process, for_one, varies
from pepsim.tables import AgeTable, listing, nearest, origin_of, read_pairs

MAX_MATRIX = 500  # regions, whose matrix of moves by sex and 101 ages takes 400 MB

_NO_PROBABILITY = "{value:g} is above 1, and so no probability."


def move_errors(config: Config, frame: Frame) -> ErrorProcess:
    process = error_process(config.uncertainty, "moves", frame, frame.ages, MAX_LOG_SCALE)
    if varies(process, "sex") or varies(process, "age"):
        raise InputError("uncertainty.moves: a region has one process, so give no values by sex or age.")
    return for_one(for_one(process, "sex"), "age")


def pair_tables(form: FileTable, names: Names, files: Files) -> dict[tuple[str, str], AgeTable]:
    """Of the moves between two of the chosen regions. Those who stay need no row."""
    with under("regions.moves.rates"):
        if len(names.chosen) > MAX_MATRIX:
            raise InputError(
                f"a matrix is limited to {MAX_MATRIX} regions, and there are {len(names.chosen):,}. "
                "Give a pool, as {out: …, in: …}."
            )
        request = Files(files.folder).request(form, "parameter", form.period)
        pairs = read_pairs(replace(request, needs_ages=False))
        with under(origin_of(request)):
            named = dict.fromkeys(name for pair in pairs for name in pair)
            for name in named:
                names.check(name)
            for name in names.chosen:
                if name not in named:
                    raise InputError(
                        f"has no '{name}'. The nearest is '{nearest(name, list(named))}'. If nobody moves "
                        "to or from it, give it a row with 0."
                    )
            if form.period is None and any(len(table.years) > 1 for table in pairs.values()):
                raise InputError("has several years. Choose one with `year`, or average some with `years`.")
    chosen = set(names.chosen)
    if others := [name for name in named if name not in chosen]:
        note(f"regions.moves.rates: moves to and from these are left out: {listing(others)}.")
    return {pair: table for pair, table in pairs.items() if pair[0] != pair[1] and chosen.issuperset(pair)}


def matrix(pairs: dict[tuple[str, str], AgeTable], names: tuple[str, ...], ages: np.ndarray) -> np.ndarray:
    """Probabilities by (origin, destination, sex, age)."""
    position = {name: at for at, name in enumerate(names)}
    rates = np.zeros((len(names), len(names), 2, len(ages)))
    for (origin, destination), table in pairs.items():
        with under(f"regions.moves.rates: from {origin} to {destination}"):
            remedy = "Divide the movers by their origin's population, or set `multiply: 0.01` for percent."
            rates[position[origin], position[destination]] = _probabilities(
                averaged(table), None, ages, remedy
            )
    if over := [
        name for name, leaving in zip(names, rates.sum(axis=1), strict=True) if leaving.max() > 1 + 1e-9
    ]:
        note(f"regions.moves.rates: those of leaving sum to over 1, and are capped: {listing(over)}.")
    return rates


def pool_tables(keys: MoveKeys, frame: Frame) -> tuple[np.ndarray, np.ndarray]:
    """One region's probabilities of leaving, and its weights as a destination, by (sex, age)."""

    def leaving(form: Any, sex: str | None) -> np.ndarray:
        if not isinstance(form, FileTable) or form.exposure is None:
            remedy = "If these are persons, add their population as `exposure`."
            return _probabilities(_table(form, frame), sex, frame.ages, remedy)
        movers = persons(form.model_copy(update={"exposure": None}), sex, frame, signed=False)
        exposure = form.exposure
        with under("exposure"):
            if exposure.period is None and form.period is not None:
                exposure = exposure.model_copy(update={"years": form.period})
            exposed = persons(exposure, sex, frame, signed=False)
        return np.minimum(np.divide(movers, exposed, out=np.zeros_like(movers), where=exposed > 0), 1.0)

    def arriving(form: Any, sex: str | None) -> np.ndarray:
        table = frame.files.table(form, "counts", needs_ages=False) if isinstance(form, DataFile) else None
        table = single_ages.for_sex(table or _table(form, frame), sex)
        single_ages.check_values(table)
        return single_ages.levels(table, frame.ages)[0]

    with under("regions.moves.out"):
        out = frame.by_sex(keys.out, leaving)
    with under("regions.moves.in"):
        return out, frame.by_sex(keys.into, arriving)


def arrival_shares(weights: np.ndarray) -> np.ndarray:
    """(region, sex, age), summing to 1 over the regions.

    At an age at which nobody was seen to arrive, the leavers are shared as all arrivals are.
    """
    if not weights.any():
        raise InputError("regions.moves.in: is zero in every region, so the movers have nowhere to go.")
    weights = np.where(weights.any(axis=0), weights, weights.sum(axis=(1, 2), keepdims=True))
    return weights / weights.sum(axis=0)


def _table(form: Any, frame: Frame) -> AgeTable:
    return frame.table({"0+": form} if isinstance(form, float) else form, "parameter")


def _probabilities(table: AgeTable, sex: str | None, ages: np.ndarray, remedy: str) -> np.ndarray:
    table = single_ages.for_sex(table, sex)
    single_ages.check_values(table)
    single_ages.check_cells(table, table.values > 1, f"{_NO_PROBABILITY} {remedy}")
    return single_ages.levels(table, ages)[0]
