"""The keys of a file of scenarios."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr, ValidationError, model_validator

from pepsim.config import (
    MAX_YEARS,
    NUMERIC,
    Config,
    ConfigSource,
    JumpOff,
    Number,
    Section,
    Table,
    Trajectory,
    explain,
    load,
    plain,
    read_yaml,
)
from pepsim.errors import InputError, suggestion, under
from pepsim.totals.potentials.models import MIGRANT_POTENTIAL

OWN_SCENARIO = "forecast"
"""The scenario that follows a cohort-component configuration's own assumptions."""

_FORECAST_KEYS = ("fertility", "mortality")


class Start(JumpOff):
    """A population by sex and age, or a total with its potential."""

    population: Table
    potential: Annotated[float, Field(gt=0), NUMERIC] | None = None
    mean_potential_change: Annotated[float, Field(ge=-0.05, le=0.05), NUMERIC] | None = None

    @model_validator(mode="after")
    def _total_with_potential(self) -> "Start":
        if not isinstance(self.population, float):
            if self.potential is not None:
                raise ValueError("a population by age gives the potential. Remove the key 'potential'.")
        elif self.potential is None:
            raise ValueError("a total needs its 'potential' too. Add it, or give the population by age.")
        elif not 0.05 * self.population < self.potential < 1.2 * self.population:
            raise ValueError(
                f"a potential of {self.potential:g} does not fit a population of {self.population:g}. "
                "Give both in one unit; the potential is usually 0.25 to 0.7 of the population."
            )
        return self


class Scenario(Section):
    intrinsic_rate: Trajectory | None = None
    life_expectancy: Trajectory | None = None
    net_migration: Trajectory | None = Field(None, description="Persons a year.")
    migration_rate: Trajectory | None = Field(None, description="Per thousand a year, on top of that.")


class CoefficientKeys(Section):
    history: str | None = Field(None, description="A history folder to fit them to.")
    a: Annotated[float, Field(gt=-1, lt=0), NUMERIC] | None = None
    b: Annotated[float, Field(gt=-1, lt=1), NUMERIC] | None = None
    k_r: Number | None = None
    k_e: Number | None = None
    k_0: Number | None = None


class Scenarios(Section):
    name: Annotated[str, Field(coerce_numbers_to_str=True)] = ""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS), NUMERIC] | None = None
    jump_off: Start | None = None
    forecast: Any = Field(None, description="A cohort-component configuration, in place of jump_off.")
    model: Literal["I", "II", "matrix"] = "II"
    potentials: Literal["standard", "own"] = "standard"
    stable_equivalent: Literal["regression", "exact"] | None = None
    coefficients: CoefficientKeys = Field(default_factory=CoefficientKeys)
    migrant_potential: Annotated[float, Field(ge=0, le=5), NUMERIC] = MIGRANT_POTENTIAL
    scenarios: Annotated[dict[str, Scenario], Field(max_length=200)] = Field({})
    undisturbed: str | None = Field(None, description="The scenario against which losses are counted.")

    _origin: str = PrivateAttr("")
    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @model_validator(mode="after")
    def _complete(self) -> "Scenarios":
        if (self.jump_off is None) == (self.forecast is None):
            raise ValueError("give either 'jump_off' or 'forecast', the file of a cohort-component forecast.")
        if self.forecast is None:
            if self.years is None or not self.scenarios:
                raise ValueError(f"{'scenarios' if self.years else 'years'}: is missing. Add it.")
            for name, scenario in self.scenarios.items():
                for key in ("intrinsic_rate", "life_expectancy"):
                    if getattr(scenario, key) is None:
                        raise ValueError(f"scenarios.{name}.{key}: is missing. Add it.")
        names = [*self.scenarios, *[OWN_SCENARIO] * (self.forecast is not None)]
        if len(set(names)) < len(names):
            raise ValueError(
                f"scenarios.{OWN_SCENARIO}: is the name of the forecast's own scenario. Rename it."
            )
        if self.undisturbed is not None and self.undisturbed not in names:
            raise ValueError(
                f"undisturbed: '{self.undisturbed}' is no scenario. {suggestion(self.undisturbed, names)}"
            )
        return self


def load_scenarios(source: ConfigSource, changes: Mapping[str, Any]) -> Scenarios:
    """A file or dict of scenarios. A cohort-component configuration is one scenario, its own."""
    origin, folder, given = "", Path.cwd(), source
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        origin, folder, given = str(path), path.absolute().parent, read_yaml(path)
    if isinstance(given, Mapping) and not any(key in given for key in _FORECAST_KEYS):
        with under(origin):
            keys = plain(dict(given))
        if isinstance(keys.get("scenarios"), dict):  # a name may be a year
            keys["scenarios"] = {str(name): scenario for name, scenario in keys["scenarios"].items()}
    elif isinstance(given, Mapping | Config):
        origin, keys = "", {"forecast": load(source)}
    else:
        raise InputError(f"{origin or 'config'}: is not a mapping of keys to values. See docs/potential.md.")
    with under(origin):
        try:
            scenarios = Scenarios.model_validate(keys | dict(changes))
        except ValidationError as failure:
            raise InputError(explain(failure)) from None
    scenarios._origin, scenarios._folder = origin, folder
    return scenarios
