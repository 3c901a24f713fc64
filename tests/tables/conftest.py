import textwrap
import warnings
from typing import NamedTuple

import pytest

from pepsim import InputError, InputWarning
from pepsim.tables import AgeTable, TableRequest, read_table


class Reading(NamedTuple):
    table: AgeTable
    notes: str

    @property
    def ages(self):
        return " ".join(map(str, self.table.groups))

    @property
    def values(self):
        """Of the last year, by sex."""
        return dict(zip(self.table.sexes, self.table.values[-1].tolist(), strict=True))


@pytest.fixture
def saved(tmp_path):
    """Saves text, less its indentation, or bytes. Anything else is a source already."""

    def save(content, name="table.csv"):
        if not isinstance(content, str | bytes):
            return content
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
        return path

    return save


@pytest.fixture
def read(saved):
    def reading(content, year=None, every_year=False, **settings):
        request = TableRequest(saved(content), year and (year, year), **settings)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.simplefilter("always", InputWarning)
            table = read_table(request, every_year)
        return Reading(table, "\n".join(str(warning.message) for warning in caught))

    return reading


@pytest.fixture
def refusal(read):
    """The message with which a table is refused."""

    def message(content, **settings):
        with pytest.raises(InputError) as caught:
            read(content, **settings)
        return str(caught.value)

    return message
