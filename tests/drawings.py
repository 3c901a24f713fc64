from xml.etree import ElementTree

import pytest

import pepsim
from pepsim.charts import style


@pytest.fixture(scope="session")
def result(finland_file):
    """400 paths, all kept."""
    with pepsim.open(finland_file) as dataset:
        return dataset.load()


@pytest.fixture(scope="session")
def bare(finland):
    """The same paths, with none kept, no detail and none of the charts' quantiles."""
    output = {"output.keep_paths": 0, "output.detail": [], "output.quantiles": [0.3]}
    return pepsim.run(pepsim.load(finland, output), paths=400)


@pytest.fixture(scope="session")
def certain(toy):
    """No errors, and no migration."""
    scales = {
        "uncertainty.fertility.scale": 0,
        "uncertainty.mortality.scale": 0,
        "migration": None,
        "uncertainty.migration": {},
    }
    return pepsim.run(pepsim.load(toy, scales), paths=20)


@pytest.fixture(scope="session")
def lettering():
    """The lines of text that a chart shows, read from its SVG."""

    def lines(chart):
        svg = ElementTree.fromstring(chart if isinstance(chart, bytes) else style.render(chart, "svg"))
        return ["".join(text.itertext()) for text in svg.findall(".//{*}text")]

    return lines
