"""The keys of a configuration, with their defaults and limits."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr, field_validator, model_validator

from pepsim.config.forms import (
    NUMERIC,
    Decline,
    FertilityRates,
    FileTable,
    MortalityRates,
    Section,
    Table,
    Trajectory,
    Year,
)
from pepsim.config.presets import PRESETS, with_preset
from pepsim.config.yaml_text import dump_yaml
from pepsim.demography import MAX_AGE

MAX_YEARS = 500
MAX_PATHS = 1_000_000_000

Age = Annotated[int, Field(ge=1, le=MAX_AGE), NUMERIC]
Fraction = Annotated[float, Field(ge=0, le=1), NUMERIC]


class JumpOff(Section):
    year: Year = Field(description="The population is that of 31 December of this year.")
    population: Table
    highest_age: Age | None = Field(None, description="The open group; by default the table's, at most 100.")


class _Rates(Section):
    """A component with either starting rates and their trajectories, or rates for every year."""

    @model_validator(mode="after")
    def _one_source(self) -> "_Rates":
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        if not given & {"rates", "rates_by_year"}:
            raise ValueError("the key 'rates' is missing. Add it, or 'rates_by_year'.")
        if "rates_by_year" in given and (clash := sorted(given & {"rates", "tfr", "mean_age", "decline"})):
            raise ValueError(f"rates_by_year gives every year's rates. Remove it, or '{clash[0]}'.")
        return self


class Fertility(_Rates):
    rates: FertilityRates | None = Field(None, description="Births per woman, by age.")
    rates_by_year: FileTable | None = None
    ages: tuple[Age, Age] = Field((15, 49), description="The first and last childbearing age.")
    tfr: Trajectory | None = None
    mean_age: Trajectory | None = None
    sex_ratio_at_birth: Annotated[float, Field(ge=0, le=10), NUMERIC] = Field(
        1.05, description="Boys per girl."
    )

    @field_validator("ages")
    @classmethod
    def _ascending(cls, ages: tuple[int, int]) -> tuple[int, int]:
        if ages[0] > ages[1]:
            raise ValueError("must be [first, last], in that order.")
        return ages


class Mortality(_Rates):
    rates: MortalityRates | None = Field(None, description="Deaths per person-year, by sex and age.")
    rates_by_year: FileTable | None = None
    kind: Literal["period", "projective"] = "period"
    decline: Decline | None = Field(None, description="The yearly rate of decline, such as 0.015.")


class Migration(Section):
    net: Trajectory = Field(0.0, description="Persons a year.")
    timing: Literal["during_year", "end_of_year"] = "during_year"
    pattern: Table | None = Field(None, description="Gross migration by sex and age, in any unit.")


class FertilityError(Section):
    scale: Trajectory = 0.06
    kappa: Table = 0.0
    age_correlation: Fraction = 0.95


class MortalityError(Section):
    scale: Trajectory = 0.033
    kappa: Table = 0.05
    age_correlation: Fraction = 0.95
    sex_correlation: Fraction = 0.85


class MigrationError(Section):
    scale: Trajectory = 2.0
    kappa: Table = 0.3
    age_correlation: Fraction = 0.95
    sex_correlation: Fraction = 0.9
    unit: Literal["per_thousand", "persons"] = "per_thousand"
    cumulative: bool = False


class JumpOffError(Section):
    scale: Table = 0.0
    age_correlation: Fraction = 0.95
    sex_correlation: Fraction = 0.9


class Uncertainty(Section):
    preset: Literal["pooled"] | None = Field(
        None, description="Named values in place of the defaults. Keys that are given override them."
    )
    fertility: FertilityError = Field(default_factory=FertilityError)
    mortality: MortalityError = Field(default_factory=MortalityError)
    migration: MigrationError = Field(default_factory=MigrationError)
    jump_off: JumpOffError = Field(default_factory=JumpOffError)

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: Any) -> Any:
        name = given.get("preset") if isinstance(given, dict) else None
        return with_preset(given, name) if isinstance(name, str) and name in PRESETS else given


class Output(Section):
    quantiles: Annotated[tuple[Fraction, ...], Field(min_length=1, max_length=1001)] = (
        0.005,
        0.025,
        0.05,
        0.1,
        0.25,
        0.5,
        0.75,
        0.9,
        0.95,
        0.975,
        0.995,
    )
    keep_paths: Annotated[int, Field(ge=0), NUMERIC] | Literal["all"] | None = Field(
        None, description="How many paths are stored, or all. By default 3000, and none in a sweep."
    )
    detail: tuple[Literal["population", "death_rate", "fertility_rate"], ...] = ("population",)
    measures: Annotated[dict[str, str], Field(max_length=200)] = Field({})
    compress: bool = False


class Config(Section):
    """A validated configuration. Make one with `pepsim.load`."""

    name: Annotated[str, Field(coerce_numbers_to_str=True)] = ""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS), NUMERIC]
    paths: Annotated[int, Field(ge=1, le=MAX_PATHS), NUMERIC] = 3000
    seed: Annotated[int, Field(ge=0, lt=2**63), NUMERIC] | None = None
    jump_off: JumpOff
    fertility: Fertility
    mortality: Mortality
    migration: Migration | None = Field(None, description="Leave it out for a closed population.")
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    output: Output = Field(default_factory=Output)

    _given: dict[str, Any] = PrivateAttr(default_factory=dict)  # the keys as the user wrote them
    _origin: str = PrivateAttr("")  # names the YAML file in messages
    _folder: Path = PrivateAttr(default_factory=Path.cwd)  # where its file names start from

    def to_yaml(self) -> str:
        """The keys that were given, without comments or defaults."""
        return dump_yaml(self._given)
