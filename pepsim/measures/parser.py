"""From a syntax tree to a measure's steps. Only the kinds of node that are listed here are accepted."""

import ast
import inspect
import keyword
import unicodedata
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pepsim.engine import INDICATORS, OLD_AGE, Inputs
from pepsim.errors import InputError, suggestion, under
from pepsim.measures import operators
from pepsim.measures.functions import FUNCTIONS, year_index
from pepsim.measures.measure import Measure, Step, cell
from pepsim.measures.operators import ARITHMETIC, COMPARISONS, LOGIC, NO_UNIT
from pepsim.measures.syntax import argument, excerpt, number_in, remedy, syntax_tree

MAX_STEPS = 500

_YEARLY = {name: variable for name, variable in INDICATORS.items() if variable.dims == ("year",)}
_EXAMPLES = {"age": "65", "sex": '"female"', "interest": "0.02", "measure": "tfr", "year": "2040"}


def parse_measures(texts: Mapping[str, str], inputs: Inputs) -> dict[str, Measure]:
    """Named measures, each of which may use those before it."""
    named: dict[str, Measure] = {}
    for name, text in texts.items():
        if _normal(name) in (*FUNCTIONS, *INDICATORS, "at", *map(_normal, named)) or keyword.iskeyword(name):
            raise InputError(f"the name '{name}' already has a meaning in measures. Choose another.")
        with under(name):
            named[name] = parse_measure(text, inputs, named)
    return named


def parse_measure(
    text: str, inputs: Inputs, named: Mapping[str, Measure] | None = None, stored: Collection[str] = ()
) -> Measure:
    """A measure that may use the `named` ones. Those in `stored` it reads as variables of their own."""
    parser = _Parser(inputs, named or {}, stored)
    with under(f"'{excerpt(text)}'"):
        term = parser.term(syntax_tree(text))
    text = " ".join(text.split())
    return Measure(
        text,
        tuple(parser.steps),
        len(inputs.years),
        term.units or NO_UNIT,
        term.long_name or text,
        term.is_condition,
        term.position in parser.constant,
        tuple(parser.remarks),
    )


class _Term(NamedTuple):
    position: int  # of its step
    units: str | None = NO_UNIT  # None for a plain number
    is_condition: bool = False
    long_name: str = ""


class _Parser:
    def __init__(self, inputs: Inputs, named: Mapping[str, Measure], stored: Collection[str]) -> None:
        self._inputs, self._named, self._stored = inputs, named, stored
        self._names = {_normal(name): name for name in named}
        self.steps: dict[Step, int] = {}  # with their positions: a repeated part is computed once
        self.constant: set[int] = set()  # the positions of steps that are alike in all years
        self.remarks: dict[str, None] = {}

    def term(self, node: ast.expr) -> _Term:
        if (value := number_in(node)) is not None:
            step = Step(operators.number, ("total_population",), constants=(float(value),))
            return _Term(self._add(step), None)
        match node:
            case ast.Name(name) if name in FUNCTIONS or name == "at":
                return self._call(name, [], [])
            case ast.Name(name):
                return self._variable(name)
            case ast.Call(ast.Name(name), arguments, keywords):
                return self._call(name, arguments, keywords)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.term(operand)
            case ast.UnaryOp(ast.USub(), operand):
                term = self.term(operand)
                return _Term(self._apply(np.negative, [term]), term.units)
            case ast.UnaryOp(ast.Not(), operand):
                return _Term(self._apply(operators.negation, [self._condition(operand)]), is_condition=True)
            case ast.BinOp(left, operator, right) if type(operator) in ARITHMETIC:
                terms = [self.term(left), self.term(right)]
                units = operators.units_of(operator, terms[0].units, terms[1].units)
                return _Term(self._apply(ARITHMETIC[type(operator)], terms), units)
            case ast.BoolOp(word, operands):
                return self._joined(LOGIC[type(word)], [self._condition(operand) for operand in operands])
            case ast.Compare(left, signs, others) if all(type(sign) in COMPARISONS for sign in signs):
                pairs = pairwise([self.term(side) for side in (left, *others)])
                tests = [
                    _Term(self._apply(operators.compare, pair, COMPARISONS[type(sign)]), is_condition=True)
                    for sign, pair in zip(signs, pairs, strict=True)
                ]
                return self._joined(LOGIC[ast.And], tests)
            case ast.Tuple():
                advice = "Write numbers as 6000000 or 1.5, and give one measure at a time."
                raise InputError(f"a comma only separates a function's arguments. {advice}")
        raise InputError(f"{excerpt(node)} is not allowed. {remedy(ast.unparse(node))}")

    def _condition(self, node: ast.expr) -> _Term:
        term = self.term(node)
        if not term.is_condition:
            raise InputError(
                f"and, or and not take conditions, and {excerpt(node)} is a number. Add a comparison."
            )
        return term

    def _joined(self, logic: np.ufunc, conditions: list[_Term]) -> _Term:
        joined = conditions[0]
        for condition in conditions[1:]:
            joined = _Term(self._apply(logic, [joined, condition]), is_condition=True)
        return joined

    def _variable(self, name: str) -> _Term:
        if name in _YEARLY:
            if name == "old_age_dependency" and self._inputs.open_age < OLD_AGE:
                raise InputError(f"{name} needs ages up to {OLD_AGE}. Write a ratio of two pop(…) instead.")
            return _Term(self._add(Step(cell, (name,))), _YEARLY[name].units, False, _YEARLY[name].long_name)
        if name not in self._names:
            raise self._unknown(name)
        name = self._names[name]
        measure = self._named[name]
        self.remarks |= dict.fromkeys(measure.remarks)
        positions: list[int] = []
        for step in [Step(cell, (name,))] if name in self._stored else measure.steps:
            positions.append(self._add(step._replace(operands=tuple(positions[at] for at in step.operands))))
        return _Term(positions[-1], measure.units, measure.is_condition, measure.long_name)

    def _call(self, name: str, arguments: list[ast.expr], keywords: list[ast.keyword]) -> _Term:
        if name == "at":
            return self._at(**_bound(name, inspect.signature(self._at), arguments, keywords))
        if name in _YEARLY or name in self._names:
            raise InputError(f"{name} takes no arguments. For one year, write at({name}, YEAR).")
        if name not in FUNCTIONS:
            raise self._unknown(name)
        signature = inspect.signature(FUNCTIONS[name])
        signature = signature.replace(parameters=list(signature.parameters.values())[1:])
        given = {key: argument(node) for key, node in _bound(name, signature, arguments, keywords).items()}
        call = FUNCTIONS[name](self._inputs, **given)
        if call.remark:
            self.remarks[call.remark] = None
        return _Term(self._add(call.step), call.units, False, call.long_name)

    def _at(self, measure: ast.expr, year: ast.expr) -> _Term:
        index, term = year_index(argument(year), self._inputs), self.term(measure)
        long_name = term.long_name and f"{term.long_name}, in {self._inputs.years[index]}"
        step = Step(operators.in_year, (), (term.position,), (index,), across_years=True)
        return term._replace(position=self._add(step), long_name=long_name)

    def _apply(
        self, function: Callable[..., np.ndarray], terms: Sequence[_Term], *constants: Hashable
    ) -> int:
        return self._add(Step(function, (), tuple(term.position for term in terms), constants))

    def _add(self, step: Step) -> int:
        if len(self.steps) >= MAX_STEPS:
            raise InputError(f"with the measures that it uses, it has over {MAX_STEPS} parts. Simplify it.")
        position = self.steps.setdefault(step, len(self.steps))
        of_constants = step.operands and self.constant.issuperset(step.operands)
        if of_constants or step.function in (operators.number, operators.in_year):
            self.constant.add(position)
        return position

    def _unknown(self, name: str) -> InputError:
        if name == "population":
            return InputError(
                'population is by sex and age. Write total_population, or pop("65+", "female").'
            )
        known = [*_YEARLY, *FUNCTIONS, "at", *self._named]
        return InputError(f"there is no variable or function '{excerpt(name)}'. {suggestion(name, known)}")


def _bound(
    name: str, signature: inspect.Signature, arguments: list[ast.expr], keywords: list[ast.keyword]
) -> dict[str, Any]:
    """Each given parameter's node."""
    by_name = {str(word.arg): word.value for word in keywords}
    try:
        if len(by_name) < len(keywords):
            raise TypeError("an argument is given twice")
        return signature.bind(*arguments, **by_name).arguments
    except TypeError as error:
        values = {**_EXAMPLES, "ages": '"65+"', "age": "30" if name == "fertility_rate" else _EXAMPLES["age"]}
        example = ", ".join(values[parameter] for parameter in signature.parameters)
        raise InputError(
            f"{name}({', '.join(signature.parameters)}): {error}. For example: {name}({example})."
        ) from None


def _normal(name: str) -> str:
    """A name as Python's parser spells it."""
    return unicodedata.normalize("NFKC", name)
