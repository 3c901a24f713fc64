"""From a measure's text to a syntax tree of bounded size, and the literals in it. Nothing is ever run."""

import ast
import re
import warnings

from pepsim.demography import SEXES
from pepsim.errors import InputError

MAX_LENGTH = 2000
MAX_DEPTH = 120

AGES_REMEDY = 'Put ages in quotes, as in pop("20-64") or pop("65+"); in a shell, put the whole in \'…\'.'
_REMEDIES = (
    (r"[“”‘’]", "Use straight quotes."),
    (r"\(\s*\d+\s*\+\s*[,)]", AGES_REMEDY),
    (r"\d\s*%", "Write a percentage as a fraction: 0.02 for 2%."),
    (r"\d[, ]\d{3}\b", "Write numbers without separators: 6000000 or 6e6."),
    (r"\d,\d", "Write decimals with a point."),
    (r"\^", "Write a power as **."),
    (r"[&|~]|!(?!=)|\b(AND|OR|NOT)\b", "Join conditions with and, or and not."),
    (r"[≤≥≠]|=[<>]|(?<![<>=!])=(?!=)", "Compare with <, <=, >, >=, == or !=."),
)
_GRAMMAR = "A measure has numbers, variables, functions, + - * / **, comparisons, and, or, not and brackets."


def syntax_tree(text: object) -> ast.expr:
    if not isinstance(text, str):
        raise InputError(f"a measure is text, such as 'pop(\"65+\")', not {type(text).__name__}.")
    if len(text) > MAX_LENGTH:
        raise InputError(f"it is longer than {MAX_LENGTH} characters. Name its parts in output.measures.")
    if not text.strip():
        raise InputError("it is empty. Give a measure, such as total_population.")
    if "#" in text:
        raise InputError("a measure cannot have a comment. Remove the #.")
    too_deep = InputError(f"it has more than {MAX_DEPTH} terms in a row or levels of brackets. Simplify it.")
    try:
        with warnings.catch_warnings(action="ignore"):  # Python's remarks on code that is not going to run
            tree = ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(f"it cannot be read. {remedy(text, 'Check its brackets and quotes.')}") from None
    except (RecursionError, MemoryError):
        raise too_deep from None
    level: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise too_deep
    return tree


def remedy(text: str, otherwise: str = _GRAMMAR) -> str:
    """Advice on the likeliest slip in a text that is no measure."""
    return next((advice for pattern, advice in _REMEDIES if re.search(pattern, text)), otherwise)


def number_in(node: ast.expr) -> int | float | None:
    """The finite number that a node spells, with its sign, or None."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
        value = number_in(node.operand)
        return -value if value is not None and isinstance(node.op, ast.USub) else value
    if not isinstance(node, ast.Constant) or type(node.value) not in (int, float):
        return None
    assert isinstance(node.value, int | float)
    if not abs(node.value) < 1e300:
        raise InputError("a number is too large. Keep it below 1e300.")
    return node.value


def argument(node: ast.expr) -> int | float | str:
    """A function's argument. A sex may go without quotes, which some shells remove."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return node.value
    if isinstance(node, ast.Name) and node.id in SEXES:
        return node.id
    if (value := number_in(node)) is None:
        advice = AGES_REMEDY if isinstance(node, ast.BinOp) else ""
        raise InputError(
            f"an argument is a number or a text in quotes, not {excerpt(node)}. {advice}".strip()
        )
    return value


def excerpt(part: object) -> str:
    """A measure, or a part of its tree, cut short for a message."""
    text = ast.unparse(part) if isinstance(part, ast.AST) else " ".join(str(part).split())
    text = "".join(character if character.isprintable() else "?" for character in text)
    return text if len(text) <= 80 else text[:77] + "..."
