"""Imports on first use, so that a package costs nothing until one of its names is needed."""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def on_first_use(package: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, which carries out the imports that it lists under `if TYPE_CHECKING`.

    So one list serves readers, type checkers and Python.
    """

    def attribute(name: str) -> Any:
        home = offered(package).get(name)
        if home is None:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        return import_module(f"{package}.{name}") if home == package else getattr(import_module(home), name)

    return attribute


@cache
def offered(package: str) -> dict[str, str]:
    """The names that a package's `__init__.py` imports from pepsim, each with its module."""
    tree = ast.parse(Path(sys.modules[package].__path__[0], "__init__.py").read_bytes())
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    return {
        alias.name: node.module
        for node in imports
        for alias in node.names
        if node.module and node.module.startswith("pepsim")
    }
