"""The regions within the place that a report leads with: one table of all, and each one's fan and figures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pepsim.charts import Fan, Observed, Rounding, Subject, few_notes, printable
from pepsim.engine import Regions
from pepsim.report.headlines import Cell, Row, cells_of, described, headline, rows_of
from pepsim.report.indicators import TOTAL, regional_indicators
from pepsim.report.past import outcome_of
from pepsim.report.pictures import Picture, picture


class Card(NamedTuple):
    name: str
    depth: int  # how many groups lie between it and the leading place
    is_group: bool
    totals: list[Cell]  # in all of the report's years
    fan: Picture
    rows: list[Row]  # in the first and the last of them
    remark: str  # on observed totals outside the intervals


def places_within(subject: Subject) -> dict[str, int]:
    """The names of the places within the subject's, with their depths. Each group is followed by its own."""
    inputs, place = subject.run.job.inputs, subject.run.places
    if not isinstance(inputs, Regions):
        return {}
    children: dict[object, list[int]] = defaultdict(list)
    for at, one in enumerate(inputs.places):
        children[one.parent].append(at)

    def below(parent: object, depth: int) -> Iterator[tuple[str, int]]:
        for child in children[parent]:
            yield inputs.places[child].name, depth
            yield from below(child, depth + 1)

    return dict(below(place, 0))


def cards(
    subject: Subject, depths: Mapping[str, int], years: Sequence[int], past: Mapping[str, Observed]
) -> list[Card]:
    if not depths:
        return []
    subject, found = subject.at(list(depths)), []
    levels = subject.run.coordinates["region_level"].values
    with few_notes():
        for name, level, indicators in zip(depths, levels, regional_indicators(subject, past), strict=True):
            total, shown = indicators[TOTAL], printable(name)
            outcome = outcome_of(TOTAL, total)
            found.append(
                Card(
                    shown,
                    depths[name],
                    level != "region",
                    _totals(total.fan, years),
                    picture(total.fan.drawing(), shown, described(shown, total), rows=5),
                    list(rows_of(indicators, [years[0], years[-1]])),
                    outcome.remark if outcome else "",
                )
            )
    return found


def _totals(fan: Fan, years: Sequence[int]) -> list[Cell]:
    """Each median has its own "million", as it stands in a column with regions of any size."""
    shown = Rounding.of(quantiles := headline(fan, years), "persons")
    return [
        cell._replace(median=f"{cell.median} {shown.suffix}".strip()) for cell in cells_of(quantiles, shown)
    ]
