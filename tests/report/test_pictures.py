"""The SVG is read back through its own ticks, as a reader would."""

import re
from xml.etree import ElementTree

import numpy as np
from numpy.testing import assert_allclose

from pepsim.charts import Area, Drawing, Line, Pen, Scale
from pepsim.report.pictures import picture


def read_back(drawing):
    """Each shape's stretches of points, in the numbers on the axes."""
    svg = ElementTree.fromstring(picture(drawing, "", "").svg)
    lines = []
    for name in "xy":
        ticks = svg.find(f"g[@class='{name}']")
        places = [20 * float(tick.get(name).rstrip("%")) for tick in ticks]
        lines.append(np.polyfit(places, [float(tick.text.replace("−", "-")) for tick in ticks], 1))
    slopes, intercepts = np.transpose(lines)
    return [
        [
            np.array(re.findall(r"-?\d+", stretch), int).reshape(-1, 2).cumsum(axis=0) * slopes + intercepts
            for stretch in path.get("d").split("M")[1:]
        ]
        for path in svg.find("svg")[:-1]
    ]


def test_shapes_stand_where_the_axes_say_and_break_at_missing_values():
    years, values = np.arange(2000, 2005), np.array([-1, 2, np.nan, 5, 3])
    marks = [Line(years, 1e6 * values, Pen("#000000", 1)), Area(years, 0, 1e6 * values, "#eeeeee")]
    drawing = Drawing(Scale(kind="whole"), Scale("Persons", "count"), marks)
    area, line = read_back(drawing)
    assert picture(drawing, "", "").y_label == "Persons (millions)"
    # Ticks are placed to a thousandth of the axes, which span under seven units.
    assert_allclose(line, [[[2000, -1], [2001, 2]], [[2003, 5], [2004, 3]]], rtol=0, atol=0.007)
    assert_allclose(area[1], [[2003, 0], [2004, 0], [2004, 3], [2003, 5]], rtol=0, atol=0.007)
