"""How a function becomes a command, and how the commands are listed."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from itertools import groupby
from typing import Any

import typer
from typer.core import TyperGroup

Command = Callable[..., None]


class ByTask(TyperGroup):
    """Lists the commands under their tasks, each with the first line of its help."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        commands: list[Any] = list(self.commands.values())
        with formatter.section("Commands"):
            for task, listed in groupby(commands, lambda command: command.rich_help_panel):
                with formatter.section(task):
                    for one in listed:  # not wrapped, however narrow the terminal
                        formatter.write(f"    {one.name:{width}}  {one.help.splitlines()[0]}\n")


def register(app: typer.Typer, tasks: Mapping[str, Sequence[Command]]) -> None:
    """A function's docstring is its help: a summary of one line first, and a paragraph `Example:` last."""
    for task, functions in tasks.items():
        for function in functions:
            text, _, examples = inspect.cleandoc(function.__doc__ or "").partition("\n\nExample:")
            lines = "".join(f"\n  {line.strip()}" for line in examples.strip().splitlines())
            # The backspace keeps the lines from being wrapped.
            app.command(help=text, epilog=f"\b\nExample:{lines}", rich_help_panel=task)(_spread(function))


def _spread(function: Command) -> Command:
    """The function with the fields of each dataclass among its parameters as options in its place."""
    parameters = inspect.signature(function).parameters
    groups: dict[str, Any] = {
        n: one.annotation for n, one in parameters.items() if is_dataclass(one.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def command(**given: Any) -> None:
        made = {name: groups[name](**{key: given.pop(key) for key in fields[name]}) for name in groups}
        function(**given, **made)

    spread = [
        field.replace(kind=field.KEYWORD_ONLY)
        for name, one in parameters.items()
        for field in (fields[name].values() if name in groups else [one])
    ]
    command.__name__ = function.__name__
    command.__signature__ = inspect.Signature(spread)  # type: ignore[attr-defined]
    command.__annotations__ = {field.name: field.annotation for field in spread}
    return command
