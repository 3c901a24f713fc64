from xml.etree import ElementTree

import pytest

import pepsim
from pepsim.charts import style
from pepsim.demography import SEXES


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
def provinces():
    """Four regions whose names could be misread, in one group and the total. All paths are kept by age."""
    names = ["Åbo, west", "=1+1", "$5 to $6", "<b>Bay</b>"]
    config = {
        "years": 10,
        "regions": {
            "groups": {"Coast & isles": names[:2]},
            "total": "Country",
            "correlation": {"fertility": {"all": 0.3, "group": 0.6}, "mortality": 0.5, "migration": 0},
            "moves": {"out": 0.02, "in": 1},
            "each": {
                name: {"jump_off.population": dict.fromkeys(SEXES, [50 * 12**at] * 91)}
                for at, name in enumerate(names)
            },
        },
        "jump_off": {"year": 2020, "day": "1 July", "highest_age": 90},
        "fertility": {"rates": {"tfr": 1.7, "mean_age": 30}},
        "mortality": {"rates": {"life_expectancy": {"female": 82, "male": 77}}},
        "migration": {"net": 0},
        "uncertainty": {"migration": {"scale": 0.2}},
        "output": {"detail": ["population"], "keep_paths": "all"},
    }
    return pepsim.run(config, paths=100, seed=1)


@pytest.fixture(scope="session")
def lettering():
    """The lines of text that a chart shows, read from its SVG."""

    def lines(chart):
        svg = ElementTree.fromstring(chart if isinstance(chart, bytes) else style.render(chart, "svg"))
        return ["".join(text.itertext()) for text in svg.findall(".//{*}text")]

    return lines
