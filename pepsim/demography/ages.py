"""Age groups."""

from typing import NamedTuple

SEXES = ("female", "male")
MAX_AGE = 130


class AgeGroup(NamedTuple):
    """Ages `first` to `last` in completed years. An open group has no `last`."""

    first: int
    last: int | None

    @property
    def is_open(self) -> bool:
        return self.last is None

    @property
    def end(self) -> int:
        """One past the last age, with an open group counted as a single age."""
        return (self.first if self.last is None else self.last) + 1

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first}+"
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"
