"""Appends every public name's docstring to python.md, and every command's help to commands.md."""

import inspect
import io
from collections.abc import Iterator
from contextlib import redirect_stdout

import typer
from sphinx.application import Sphinx

import pepsim
from pepsim.cli import application, invoke


def _names() -> Iterator[str]:
    for module in (pepsim, pepsim.plot):
        yield f"## {module.__name__}"
        yield inspect.getdoc(module).partition("\n\n")[2] if module is pepsim.plot else ""
        for name in module.__all__:
            found = getattr(module, name)
            if inspect.isclass(found):
                yield _directive("autoclass", f"{module.__name__}.{name}()")
            elif callable(found):
                yield _directive("autofunction", f"{module.__name__}.{name}")


def _directive(kind: str, target: str) -> str:
    return f"```{{eval-rst}}\n.. {kind}:: {target}\n```"


def _commands() -> Iterator[str]:
    yield _help()
    for name in typer.main.get_command(application()).commands:
        yield f"## {name}"
        yield _help(name)


def _help(*command: str) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        invoke([*command, "--help"])
    return f"```text\n{printed.getvalue()}```"


def _append(app: Sphinx, page: str, source: list[str]) -> None:
    if parts := {"python": _names, "commands": _commands}.get(page):
        source[0] = "\n\n".join([source[0], *parts()]) + "\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _append)
