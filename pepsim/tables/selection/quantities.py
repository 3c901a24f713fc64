"""What a table's values are, by its own words, and which of several quantities serve a request."""

from pathlib import PurePath

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import note
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import age_of, mentions, phrase, quantity_of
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
    None: [("mx",)],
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
        for source in sources if len(found) > 1 else ():
            if set(source) <= set(found):
                parts = [block.keeping(dimension, [q == wanted for q in found]) for wanted in source]
                return parts
    return [_without_extras(block, request)]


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
