"""The labels of ages."""

import re

from pepsim.demography.ages import MAX_AGE, AgeGroup


def parse_age(label: object) -> AgeGroup | None:
    """The group that a label such as `7`, `20-24` or `85+` names, or None if it is no age."""
    match = re.fullmatch(r"(\d{1,3})\s*(?:(\+)|-\s*(\d{1,3})?)?", str(label).strip())
    if not match:
        return None
    group = AgeGroup(int(match[1]), None if match[2] else int(match[3] or match[1]))
    return group if group.first < group.end <= MAX_AGE + 1 else None
