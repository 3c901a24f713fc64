"""From a syntax tree to a measure's steps. Only the kinds of node that are listed here are accepted."""

import ast
import inspect
import keyword
import unicodedata
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pepsim.engine import COMPUTED, OLD_AGE, Forecast, Regions, indicators_of, on_day
from pepsim.errors import InputError, suggestion, under
from pepsim.measures import operators
from pepsim.measures.functions import FUNCTIONS
from pepsim.measures.measure import Measure, Step, Term, cell
from pepsim.measures.operators import ARITHMETIC, COMPARISONS, LOGIC, NO_UNIT
from pepsim.measures.places import sex_ratio_at_birth
from pepsim.measures.syntax import argument, excerpt, number_in, remedy, syntax_tree
from pepsim.measures.transforms import TRANSFORMS

MAX_STEPS = 500

_ALIKE_IN_ALL_YEARS = (operators.number, operators.in_year, operators.over_years)
_EXAMPLES = {
    **{"age": "65", "ages": '"65+"', "sex": '"female"', "interest": "0.02", "region": '"North"'},
    **{"measure": "tfr", "a": "births", "b": "deaths", "year": "2040", "first": "2030", "last": "2040"},
}


def parse_measures(
    texts: Mapping[str, str], inputs: Forecast, wording: Mapping[str, tuple[str, str]] | None = None
) -> dict[str, Measure]:
    """Named measures, each of which may use those before it.

    `wording` has a user's label and unit for some, where an empty one stands for the language's own.
    One may be called `max` or `lag`, as those functions are always followed by brackets.
    """
    named: dict[str, Measure] = {}
    for name, text in texts.items():
        taken = (*FUNCTIONS, *_yearly(inputs), "at", *map(_normal, named))
        if _normal(name) in taken or keyword.iskeyword(name):
            raise InputError(f"the name '{name}' already has a meaning in measures. Choose another.")
        with under(name):
            measure = parse_measure(text, inputs, named)
        label, unit = (wording or {}).get(name, ("", ""))
        named[name] = replace(measure, long_name=label or measure.long_name, units=unit or measure.units)
    return named


def parse_measure(
    text: str, inputs: Forecast, named: Mapping[str, Measure] | None = None, stored: Collection[str] = ()
) -> Measure:
    """A measure that may use the `named` ones. Those in `stored` it reads as variables of their own."""
    parser = Parser(inputs, named or {}, stored)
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
        len(inputs.places) if isinstance(inputs, Regions) else 0,
    )


class Parser:
    def __init__(self, inputs: Forecast, named: Mapping[str, Measure], stored: Collection[str]) -> None:
        self.inputs, self._named, self._stored = inputs, named, stored
        self._names, self._yearly = {_normal(name): name for name in named}, _yearly(inputs)
        self.steps: dict[Step, int] = {}  # with their positions: a repeated part is computed once
        self.constant: set[int] = set()  # the positions of steps that are alike in all years
        self.remarks: dict[str, None] = {}
        self.place: int | None = None  # while inside `of`

    def term(self, node: ast.expr) -> Term:
        if (value := number_in(node)) is not None:
            step = Step(operators.number, ("total_population",), constants=(float(value),))
            return Term(self._add(step), None)
        match node:
            case ast.Name(name) if name in self._yearly or name in self._names:
                return self._variable(name)
            case ast.Name(name):
                return self._call(name, [], [])
            case ast.Call(ast.Name(name), arguments, keywords):
                return self._call(name, arguments, keywords)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.term(operand)
            case ast.UnaryOp(ast.USub(), operand):
                term = self.term(operand)
                return Term(self.apply(np.negative, [term]), term.units)
            case ast.UnaryOp(ast.Not(), operand):
                return Term(self.apply(operators.negation, [self._condition(operand)]), is_condition=True)
            case ast.BinOp(left, operator, right) if type(operator) in ARITHMETIC:
                terms = [self.term(left), self.term(right)]
                units = operators.units_of(operator, terms[0].units, terms[1].units)
                return Term(self.apply(ARITHMETIC[type(operator)], terms), units)
            case ast.BoolOp(word, operands):
                return self._joined(LOGIC[type(word)], [self._condition(operand) for operand in operands])
            case ast.Compare(left, signs, others) if all(type(sign) in COMPARISONS for sign in signs):
                pairs = pairwise([self.term(side) for side in (left, *others)])
                tests = [
                    Term(self.apply(operators.compare, pair, COMPARISONS[type(sign)]), is_condition=True)
                    for sign, pair in zip(signs, pairs, strict=True)
                ]
                return self._joined(LOGIC[ast.And], tests)
            case ast.Tuple():
                advice = "Write numbers as 6000000 or 1.5, and give one measure at a time."
                raise InputError(f"a comma only separates a function's arguments. {advice}")
        raise InputError(f"{excerpt(node)} is not allowed. {remedy(ast.unparse(node))}")

    def _condition(self, node: ast.expr) -> Term:
        term = self.term(node)
        if not term.is_condition:
            raise InputError(
                f"and, or and not take conditions, and {excerpt(node)} is a number. Add a comparison."
            )
        return term

    def _joined(self, logic: np.ufunc, conditions: list[Term]) -> Term:
        joined = conditions[0]
        for condition in conditions[1:]:
            joined = Term(self.apply(logic, [joined, condition]), is_condition=True)
        return joined

    def _variable(self, name: str) -> Term:
        if name in self._yearly:
            if name == "old_age_dependency" and self.inputs.open_age < OLD_AGE:
                raise InputError(f"{name} needs ages up to {OLD_AGE}. Write a ratio of two pop(…) instead.")
            long_name = on_day(COMPUTED[name].long_name, self.inputs)
            return Term(self._add(Step(cell, (name,))), COMPUTED[name].units, False, long_name)
        name = self._names[name]
        measure = self._named[name]
        self.remarks |= dict.fromkeys(measure.remarks)
        positions: list[int] = []
        for step in [Step(cell, (name,))] if name in self._stored else measure.steps:
            positions.append(self._add(step._replace(operands=tuple(positions[at] for at in step.operands))))
        return Term(positions[-1], measure.units, measure.is_condition, measure.long_name)

    def _call(self, name: str, arguments: list[ast.expr], keywords: list[ast.keyword]) -> Term:
        if name in TRANSFORMS:
            return TRANSFORMS[name](self, **_bound(name, TRANSFORMS[name], arguments, keywords))
        if name not in FUNCTIONS:
            if name in self._yearly or name in self._names:
                raise InputError(f"{name} takes no arguments. For one year, write at({name}, YEAR).")
            raise self._unknown(name)
        nodes = _bound(name, FUNCTIONS[name], arguments, keywords)
        call = FUNCTIONS[name](self.inputs, **{key: argument(node) for key, node in nodes.items()})
        step = call.step
        if call.takes_sex_ratio and isinstance(ratio := sex_ratio_at_birth(self.inputs), Step):
            step = step._replace(operands=(self._add(ratio),))
        elif call.takes_sex_ratio:
            step = step._replace(constants=(ratio, *step.constants))
        if call.remark:
            self.remarks[call.remark] = None
        return Term(self._add(step), call.units, False, on_day(call.long_name, self.inputs))

    def apply(
        self,
        function: Callable[..., np.ndarray],
        terms: Sequence[Term],
        *constants: Hashable,
        across_years: bool = False,
    ) -> int:
        return self._add(Step(function, (), tuple(term.position for term in terms), constants, across_years))

    def _add(self, step: Step) -> int:
        if len(self.steps) >= MAX_STEPS:
            raise InputError(f"with the measures that it uses, it has over {MAX_STEPS} parts. Simplify it.")
        if step.variables and step.place is None:
            step = step._replace(place=self.place)
        position = self.steps.setdefault(step, len(self.steps))
        of_constants = not step.variables and self.constant.issuperset(step.operands)
        if of_constants or step.function in _ALIKE_IN_ALL_YEARS:
            self.constant.add(position)
        return position

    def _unknown(self, name: str) -> InputError:
        if name == "population":
            return InputError(
                'population is by sex and age. Write total_population, or pop("65+", "female").'
            )
        known = dict.fromkeys([*self._yearly, *FUNCTIONS, *TRANSFORMS, *self._named])
        advice = suggestion(name, known)
        if not advice.endswith("?"):  # all the names would fill the screen
            advice = (
                f"Choose from: {', '.join([*self._yearly, *self._named])}, or a function in docs/measures.md."
            )
        return InputError(f"there is no variable or function '{excerpt(name)}'. {advice}")


def _yearly(inputs: Forecast) -> list[str]:
    """The variables that are one number a year."""
    return [name for name, variable in indicators_of(inputs).items() if variable.dims == ("year",)]


def _bound(
    name: str, function: Callable[..., object], arguments: list[ast.expr], keywords: list[ast.keyword]
) -> dict[str, Any]:
    """Each given parameter's node. The function's first parameter is not the user's."""
    parameters = list(inspect.signature(function).parameters.values())[1:]
    signature = inspect.Signature(parameters)
    by_name = {str(word.arg): word.value for word in keywords}
    try:
        if len(by_name) < len(keywords):
            raise TypeError("an argument is given twice")
        return signature.bind(*arguments, **by_name).arguments
    except TypeError as error:
        values = _EXAMPLES | (
            {"age": "30", "ages": '"20-24"'} if name in ("fertility_rate", "births") else {}
        )
        example = ", ".join(values[parameter.name] for parameter in parameters if parameter.name in values)
        raise InputError(
            f"{name}({', '.join(signature.parameters)}): {error}. For example: {name}({example})."
        ) from None


def _normal(name: str) -> str:
    """A name as Python's parser spells it."""
    return unicodedata.normalize("NFKC", name)
