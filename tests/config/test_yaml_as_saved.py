import re

import pytest

from pepsim import InputError, InputWarning
from pepsim.config.yaml_text import parse_yaml, read_yaml

TEXT = """\
# Väestö
paths: 1_500
seed: 1e6
jump_off:
  population:
    file: people.csv
    where: {geo: no, code: 010}
  ages: [15,49]
"""
EXPECTED = {
    "paths": 1500,
    "seed": 1e6,
    "jump_off": {"population": {"file": "people.csv", "where": {"geo": "no", "code": 10}}, "ages": [15, 49]},
}
SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")},
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "tabs": TEXT.replace("  ", "\t").encode(),
    "a tab after the colon": TEXT.replace(": ", ":\t").encode(),
    "no-break spaces": TEXT.replace(" ", "\u00a0").encode(),
    "a code fence": f"```yaml\n{TEXT}```\n".encode(),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", SAVED)
def test_saved_again(tmp_path, way):
    (tmp_path / "a.yaml").write_bytes(SAVED[way])
    assert read_yaml(tmp_path / "a.yaml") == EXPECTED


def test_a_guessed_code_page_is_named_where_it_matters(tmp_path):
    (tmp_path / "a.yaml").write_bytes("name: Äänekoski".encode("cp1252"))
    with pytest.warns(InputWarning, match="read as cp1252"):
        assert read_yaml(tmp_path / "a.yaml") == {"name": "Äänekoski"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a:\n  b: 1\n\tc: 2", "line 3: not valid YAML: the line is indented with a tab"),
        ('file: "C:\\data\\people.csv"', "a backslash in double quotes"),
        ("a: {file: ${DATA}/people.csv}", "needs quotation marks"),
        ("years:50\npaths: 10", "on line 1, a colon needs a space"),
        ("years: 50\npaths = 10\nseed: 1", "not by ="),
        ("name: Finland: 2004", "the value has a colon"),
        ("years: 50\n---\nyears: 40", "a second document"),
        ("years: 50\nyears: 40", "'years' is repeated from line 1"),
        ("a: [1,500, 2,300]", "the comma in 1,500 ends a value"),
        ("a: {scale: 0,06, kappa: 0}", "the comma in 0,06 ends a value"),
        ("a: {0-4: 138,000}", "the comma in 138,000 ends a value"),
        ("a: !!bool perhaps", "not valid YAML"),
    ],
)
def test_slips_are_named(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        parse_yaml(text, "a.yaml")


def test_commas_with_no_spaces_are_fine_where_there_is_no_doubt():
    assert parse_yaml("[1,2,3,\n 4,5]", "") == [1, 2, 3, 4, 5]
    assert parse_yaml("{2030: 1,2040: 2}", "") == {2030: 1, 2040: 2}
    assert parse_yaml("[0.5,0.25, 1]", "") == [0.5, 0.25, 1]
