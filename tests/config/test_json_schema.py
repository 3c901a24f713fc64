import json

import jsonschema
import pytest

from pepsim.config.json_schema import schema_text
from pepsim.config.yaml_text import read_yaml


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(schema_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.fixture
def example(repository):
    """A configuration as an editor sees it, with keys that are text."""
    return lambda name: json.loads(json.dumps(read_yaml(repository / "configs" / f"{name}.yaml")))


def test_the_committed_schema_is_that_of_the_models(repository, cli):
    committed = (repository / "pepsim/config/schema.json").read_text()
    assert json.loads(committed) == json.loads(cli("schema").out), "pepsim schema > pepsim/config/schema.json"


@pytest.mark.parametrize("name", ["finland", "finland-2004", "toy"])
def test_the_examples_are_valid(validator, example, name):
    assert not list(validator.iter_errors(example(name)))


@pytest.mark.parametrize(
    ("change", "valid"),
    [
        ({"name": 2004}, True),
        ({"mortality": {"rates": {"life_expectancy": 80}}}, True),
        ({"mortality": {"rates": {"file": "deaths.csv", "exposure": "exposure.csv"}}}, True),
        ({"mortality": {"rates": {"file": "a.csv", "yaer": 2004}}}, False),
        ({"fertility": {"rates": {"tfr": 1.8, "meanage": 30}}}, False),
        ({"years": 0}, False),
        ({"pahts": 10}, False),
    ],
)
def test_it_agrees_with_the_models(validator, example, change, valid):
    assert validator.is_valid(example("toy") | change) == valid
