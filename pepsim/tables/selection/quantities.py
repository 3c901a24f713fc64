"""What a table's values are, by its own words, and which of several quantities serve a request."""

from pathlib import PurePath

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import note
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import age_of, is_total, mentions, phrase, quantity_of, spaced
from pepsim.tables.labels.numbers import parse_number
from pepsim.tables.layout.dimensions import Block, Dimension, listing
from pepsim.tables.layout.roles import MEASURES
from pepsim.tables.request import Kind, TableRequest, origin_of

KINDS: dict[str | None, Kind] = {
    "mx": "death_rates",
    "death rate": "death_rates",
    "qx": "death_rates",
    "fertility rate": "fertility_rates",
}
# In order of preference, the quantities that give each kind of rate.
_SOURCES: dict[Kind | None, list[tuple[str, ...]]] = {
    "death_rates": [("mx",), ("death rate",), ("deaths", "exposure"), ("deaths", "population"), ("qx",)],
    "fertility_rates": [("fertility rate",), ("births", "exposure"), ("births", "population")],
    None: [("mx",), ("qx",)],
}
_EVENTS = {"death_rates": "deaths", "fertility_rates": "births"}


def _quantities(dimension: Dimension, request: TableRequest) -> list[str | None]:
    given = {phrase(str(name)): role for role, name in request.columns.items() if role in MEASURES}
    return [given.get(phrase(label)) or quantity_of(label) for label in dimension.labels]


def _indicators(block: Block) -> list[Dimension]:
    """The dimensions that may name a quantity, the headings first."""
    return [d for d in reversed(block.dimensions) if not d.role and len(d.labels) <= 50]


def choose_quantities(block: Block, request: TableRequest) -> list[Block]:
    """The block of the values that are asked for, or two: events, and their exposure."""
    sources = _SOURCES.get(request.kind, [])
    if request.exposure is not None:
        sources = [(_EVENTS.get(request.kind or "", ""),)]
    for dimension in _indicators(block):
        found = _quantities(dimension, request)
        by_sex = block.with_role("sex")
        if dimension.across and by_sex and by_sex.across and "births" in found:
            # Beside births, a column called just "women" is their exposure.
            found = [q if label else "exposure" for label, q in zip(dimension.labels, found, strict=True)]
        if {"mx", "qx"} <= set(found) and _is_commutation(block, dimension, found):
            found = [None if quantity == "mx" else quantity for quantity in found]
        for source in sources if len(found) > 1 else ():
            if set(source) <= set(found):
                parts = [block.keeping(dimension, [q == wanted for q in found]) for wanted in source]
                return parts
    return [_without_extras(_totals_of_sexes(block, request), request)]


def _is_commutation(block: Block, dimension: Dimension, found: list[str | None]) -> bool:
    """An actuary's M(x) is a discounted sum of deaths, which at the first ages is far above any rate."""

    def first_values(quantity: str) -> float:
        part = block.keeping(dimension, [q == quantity for q in found])
        texts = part.grid.texts[part.grid.cells[part.rows[:9], part.columns[-1]]]
        return max(np.nan_to_num(parse_number(t, ".") or parse_number(t, ",") or 0.0) for t in texts)

    return first_values("mx") > np.clip(2000 * first_values("qx"), 1, 1000)


def _totals_of_sexes(block: Block, request: TableRequest) -> Block:
    """Where each sex has a column called its total, the other columns are its parts. Shares are no counts."""
    rest, by_sex = block.dimensions[-1], block.with_role("sex")
    if not (by_sex and by_sex.across) or len(rest.labels) < 2 or rest.name in request.sum_over:
        return block
    sexed = np.isin(by_sex.labels, SEXES)[by_sex.codes]
    totals = np.array([any(map(is_total, phrase(spaced(block.names[c])).split())) for c in block.columns])
    shares = np.array([mentions(label, vocabulary.SHARES) for label in rest.labels])[rest.codes]
    for marked in (sexed & totals & ~shares, sexed & ~shares):
        codes = set(rest.codes[marked].tolist())
        whole = all(
            set(d.codes[marked]) == set(d.codes[sexed]) for d in block.dimensions if d.across and d.role
        )
        if len(codes) == 1 and whole and (sexed & ~marked).any():
            kept = block.keeping(rest, [code in codes for code in range(len(rest.labels))])
            names = listing(block.names[column] for column in kept.columns)
            note(f"{origin_of(request)}: the columns {names} are taken, and not their parts or shares.")
            return kept
    return block


def _without_extras(block: Block, request: TableRequest) -> Block:
    """Beside one pair of columns for women and men, or one run of ages, other columns are extras."""
    rest = block.dimensions[-1]
    for role in ("sex", "age"):
        axis = block.with_role(role)
        if axis and axis.across:
            labelled = [label in SEXES if role == "sex" else bool(label) for label in axis.labels]
            counts = np.bincount(rest.codes, np.array(labelled)[axis.codes], len(rest.labels))
            if np.count_nonzero(counts) == 1 and counts.max() > 1:
                extras = [block.names[index] for index in block.columns[counts[rest.codes] == 0]]
                if extras:
                    note(f"{origin_of(request)}: the columns with no {role} are left out: {listing(extras)}.")
                return block.keeping(rest, (counts > 0).tolist())
    return block


def _constant_labels(block: Block) -> list[str]:
    return [dimension.labels[0] for dimension in _indicators(block) if len(dimension.labels) == 1]


def stated_quantity(block: Block, request: TableRequest) -> str | None:
    """What the headings, the labels that never vary, the title or the file's name call the values."""
    stated = [_quantities(d, request)[0] for d in _indicators(block) if len(d.labels) == 1]
    stated += [quantity_of(block.title), quantity_of(PurePath(origin_of(request)).stem)]
    # "World Population Prospects" is a source of rates too, so that word counts last.
    return next((q for q in stated if q not in (None, "population")), next(filter(None, stated), None))


def judged_kind(block: Block, values: np.ndarray, stated: str | None) -> Kind:
    known = values[np.isfinite(values)]
    if not (known % 1).any():
        return "counts"
    if stated in KINDS:
        return "parameter" if stated == "qx" else KINDS[stated]
    by_age = block.with_role("age")
    ages = [age.first for age in map(age_of, by_age.labels if by_age else ()) if isinstance(age, tuple)]
    if stated is None and ages and min(ages) >= 10 and max(ages) <= 55 and known.min() >= 0:
        return "fertility_rates"
    return "parameter" if stated is None and np.median(np.abs(known)) < 0.5 else "counts"


def note_doubts(block: Block, stated: str | None, kind: Kind, request: TableRequest) -> None:
    """Say so if the table's own words speak against the use that is made of it."""
    origin = origin_of(request)
    if request.kind not in (None, "parameter") and KINDS.get(stated, kind) != kind:
        note(f"{origin}: it seems to hold {stated}, but is read as {kind.replace('_', ' ')}. Check the file.")
    words = [block.title, *_constant_labels(block)]
    if kind == "counts" and request.multiply == 1 and any(mentions(w, vocabulary.THOUSANDS) for w in words):
        note(f"{origin}: the counts seem to be in thousands. For persons, add `multiply: 1000`.")
