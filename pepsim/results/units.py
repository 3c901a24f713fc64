"""Units as the CF conventions want them: what UDUNITS can parse, with a person's words in the long name."""

_PARSED = ("1", "year", "years", "1/year")


def cf_attrs(units: str, long_name: str) -> dict[str, str]:
    """Persons, births and the like are counts, whose unit is 1."""
    if units in _PARSED:
        return {"units": units, "long_name": long_name}
    return {"units": "1", "long_name": f"{long_name} ({units})"}
