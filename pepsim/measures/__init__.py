"""The measure language: arithmetic and conditions over a path's variables. docs/measures.md describes it."""

from pepsim.measures.measure import Measure
from pepsim.measures.parser import parse_measure, parse_measures

__all__ = ["Measure", "parse_measure", "parse_measures"]
