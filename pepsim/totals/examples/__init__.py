"""The inputs behind each command's `--example`."""

from pathlib import Path

_FOLDER = Path(__file__).parent

US_CENSUSES = _FOLDER / "us-censuses.csv"
"""The US Census Bureau's counts of 1790 to 2010 in millions, as Pflaumer tabulates them."""
RECOVERY = _FOLDER / "recovery.yaml"
"""Scenarios for a country like Russia in 2000, from the assumptions that the file states."""
TOWN, TOWN_EVENTS = _FOLDER / "made-up-town.csv", _FOLDER / "made-up-town-events.csv"
"""Made-up data: no real place has these figures."""
