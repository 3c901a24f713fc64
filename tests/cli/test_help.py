import shlex

import pytest
import typer

from pepsim.cli import application

COMMANDS = typer.main.get_command(application()).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_a_whole_summary_and_ends_with_an_example_that_parses(cli, name):
    command = COMMANDS[name]
    summary = command.help.splitlines()[0]
    assert summary.endswith(".")
    assert [name, summary] in [line.split(None, 1) for line in cli("--help").out.splitlines()]
    examples = cli(name, "--help").out.rpartition("Example:\n")[2].splitlines()
    assert examples
    for example in examples:
        words = shlex.split(example.partition(" > pepsim")[0])
        assert words[:2] == ["pepsim", name]
        command.make_context(name, words[2:])
