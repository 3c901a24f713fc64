"""Charts as images inside a page."""

import base64
from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes

from pepsim.charts import style

WIDE = (8.0, 4.2)
PANEL = (3.9, 2.7)
PHONE_WIDTH = 3.7
"""Inches. A phone shows this at about its true size, so that the lettering stays legible."""


class Image(NamedTuple):
    address: str
    width: int  # CSS pixels
    height: int


class Picture(NamedTuple):
    heading: str
    description: str  # for those who cannot see it
    image: Image
    narrow: Image | None = None  # the same chart, laid out for a phone


def image(draw: Callable[[Axes], object], size: tuple[float, float]) -> Image:
    """An SVG file as a data address. In an `img` it can neither run a script nor fetch anything."""
    ax = style.new_axes(size=size)
    draw(ax)
    content = base64.b64encode(style.render(ax, "svg")).decode()
    return Image(f"data:image/svg+xml;base64,{content}", round(96 * size[0]), round(96 * size[1]))


def responsive(
    heading: str, description: str, draw: Callable[[Axes], object], height: float = WIDE[1]
) -> Picture:
    return Picture(
        heading, description, image(draw, (WIDE[0], height)), image(draw, (PHONE_WIDTH, min(height, 5.0)))
    )
