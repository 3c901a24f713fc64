"""The constants that come from many countries' histories, and the file in which they are shipped."""

from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pepsim.calibration.rules import FertilityRule, MigrationRule, MortalityRule, NaiveRule, PooledRule, Rule
from pepsim.config import read_yaml
from pepsim.forecast import ErrorLaw

POOL_FILE = Path(__file__).with_name("pooled.yaml")
RULES = ("pooled", "naive")


class PooledErrors(NamedTuple):
    """One component's errors under one rule."""

    law: ErrorLaw  # for a population of which no past error is known
    weight: float  # the law counts for so many times `pooled_years` beside a history's own errors
    level: float  # the factor of the scale once those are taken into account


@dataclass(frozen=True)
class Pool:
    pooled_rule: PooledRule
    errors: dict[str, dict[str, PooledErrors]]  # by rule and component

    def rule(self, name: str) -> Rule:
        return self.pooled_rule if name == "pooled" else NaiveRule()

    @property
    def laws(self) -> dict[str, ErrorLaw]:
        """Those of the preset `world`."""
        return {component: errors.law for component, errors in self.errors["pooled"].items()}

    def to_plain(self) -> dict[str, Any]:
        errors = {
            rule: {
                name: asdict(one.law) | {"weight": one.weight, "level": one.level}
                for name, one in parts.items()
            }
            for rule, parts in self.errors.items()
        }
        return {
            "rule": {name: part._asdict() for name, part in vars(self.pooled_rule).items()},
            "errors": errors,
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Pool":
        def errors(weight: float, level: float, **law: Any) -> PooledErrors:
            return PooledErrors(ErrorLaw(**law), weight, level)

        rule = plain["rule"]
        return cls(
            PooledRule(
                FertilityRule(**rule["fertility"]),
                MortalityRule(**rule["mortality"]),
                MigrationRule(**rule["migration"]),
            ),
            {
                name: {key: errors(**one) for key, one in parts.items()}
                for name, parts in plain["errors"].items()
            },
        )


@cache
def _shipped() -> dict[str, Any]:
    return read_yaml(POOL_FILE)


def shipped_pool() -> Pool:
    """The constants fitted on all countries."""
    return Pool.from_plain(_shipped()["all"])


def pool_without(name: str) -> Pool | None:
    """The shipped constants of the fold that left a country out, or None if no fold knows the name."""
    for fold in _shipped()["folds"]:
        if name.casefold() in map(str.casefold, fold["without"]):
            return Pool.from_plain(fold)
    return None
