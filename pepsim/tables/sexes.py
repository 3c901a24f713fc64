"""The sex of each label in a column of sexes."""

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.tables.containers import origin_of
from pepsim.tables.dimensions import Block, Dimension, listing
from pepsim.tables.labels import TOTAL, phrase, sex_letters, sex_of
from pepsim.tables.table import TableRequest

_CODES = {"1": "male", "2": "female", "0": TOTAL, "3": TOTAL, "9": TOTAL}  # 1 and 2 as in ISO/IEC 5218


def sex_key(dimension: Dimension, request: TableRequest) -> dict[str, str]:
    """female, male, TOTAL or UNKNOWN for each label that is understood.

    Codes and letters mean something only beside each other, so this is asked before any rows are chosen.
    """
    words = {label: phrase(label.removesuffix(".0").partition(":")[0]) for label in dimension.labels}
    given = {phrase(str(request.columns[sex])): sex for sex in SEXES if sex in request.columns}
    key = {"": TOTAL, "f": "female"} | sex_letters(words.values())
    present = set(words.values())
    if not given and {"1", "2"} <= present <= set(_CODES) and not any(map(sex_of, words)):
        key |= _CODES
        note(
            f"{origin_of(request)}: in the column '{dimension.name}', 1 is taken as male and 2 as female. "
            "If it is the other way round, set `columns: {female: 1, male: 2}`."
        )
    elif len(given) == 2:
        key |= {code: TOTAL for code in present if code.isdecimal()}
    elif present - {"t", "total"} == {"m"}:
        key["m"] = "male"
    given = {} if dimension.across else given
    found = {label: given.get(word) or sex_of(label) or key.get(word) for label, word in words.items()}
    return {label: sex for label, sex in found.items() if sex}


def sexes_of(block: Block, dimension: Dimension, key: dict[str, str]) -> list[str]:
    for label in dimension.labels:
        if label not in key:
            raise InputError(
                f"{block.place(dimension, label)}: '{listing([label])}' in the column '{dimension.name}' is "
                f"not a sex that pepsim knows. Say which of {listing(dimension.labels)} is which, with "
                "`columns: {female: LABEL, male: LABEL}`."
            )
    return [key[label] for label in dimension.labels]
