"""The day of the year on which populations are counted."""

import datetime
import re

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def standard_day(text: object) -> str:
    """'1 July', from that or from 'July 1', '1st jul' and the like."""
    words = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", " ", str(text).lower()))
    if len(words) == 2:
        day, name = sorted(words)
        months = [month for month in MONTHS if len(name) >= 3 and month.lower().startswith(name)]
        if day.isdecimal() and months and 1 <= int(day) <= _days_in(MONTHS.index(months[0]) + 1):
            return f"{int(day)} {months[0]}"
    raise ValueError(
        f"must be a day that every year has, with its month's name, such as 1 July, not {text!r}."
    )


def _days_in(month: int) -> int:
    return (datetime.date(2001 + month // 12, month % 12 + 1, 1) - datetime.timedelta(1)).day


def part_of_year(day: str) -> float:
    """How much of the year has passed on a standard day, to half a month: ½ on 1 July or 30 June."""
    number, month = day.split()
    return (MONTHS.index(month) + round((int(number) - 1) / 15) / 2) / 12
