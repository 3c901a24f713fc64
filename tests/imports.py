"""Checks the layout against the README's table of the code. `make lint` runs it.

A package imports only those listed before it, and only names that their `__init__.py` offers.
"""

import ast
import re
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
MAX_MODULES = 15
ONLY = {"engine": {"demography"}}


def imports(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            yield from ((node.lineno, "." * node.level + (node.module or ""), a.name) for a in node.names)
        elif isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name, None) for alias in node.names)


def faults(root=ROOT):
    source = root / "pepsim"
    table = (root / "README.md").read_text("utf-8").partition("## The code")[2]
    order = re.findall(r"`(\w+)/`", "".join(re.findall(r"(?m)^\| `[^|]*", table)))
    offers = {
        init.parent.name: {name for _, _, name in imports(init)} for init in source.glob("*/__init__.py")
    }
    if set(order) != set(offers):
        yield f"README.md: its table and the packages differ in {sorted(set(order) ^ set(offers))}"
        return
    for init in source.rglob("__init__.py"):
        if len(list(init.parent.glob("[!_]*.py"))) > MAX_MODULES:
            yield f"{init.parent.relative_to(root)}: has more than {MAX_MODULES} modules"
        for line, module, name in imports(init):
            if module.startswith(f"pepsim.{init.parent.name}.") and init.with_name(f"{name}.py").exists():
                yield f"{init.relative_to(root)}:{line}: the module {name} would hide this name"
    for file in source.glob("*/**/*.py"):
        own = file.relative_to(source).parts[0]
        allowed = ONLY.get(own, order[: order.index(own)])
        for line, module, name in imports(file):
            top, package, *deeper = (f"pepsim.{name}" if module == "pepsim" else f"{module}.").split(".")
            where = f"{file.relative_to(root)}:{line}"
            if module.startswith("."):
                yield f"{where}: a relative import"
            elif top != "pepsim" or package == own or package not in offers:
                continue
            elif package not in allowed:
                yield f"{where}: {own} may not import {package}"
            elif any(deeper) or (deeper and name and name not in offers[package]):
                yield f"{where}: import {name} through {package}/__init__.py"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
