"""The keys of a configuration, with their defaults and limits."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from pepsim.config.days import standard_day
from pepsim.config.forms import (
    NUMERIC,
    Decline,
    FertilityRates,
    FileTable,
    Fraction,
    LifeExpectancyTargets,
    MortalityRates,
    Sampled,
    Table,
    Trajectory,
    Year,
    or_file,
)
from pepsim.config.presets import PRESETS, with_preset
from pepsim.config.regions import RegionKeys
from pepsim.config.section import Section, plain
from pepsim.config.yaml_text import dump_yaml
from pepsim.demography import MAX_AGE

MAX_YEARS = 500
MAX_PATHS = 1_000_000_000

Age = Annotated[int, Field(ge=1, le=MAX_AGE), NUMERIC]
Share: Any = or_file(Fraction)
Factor: Any = or_file(Annotated[float, Field(ge=0, le=1000), NUMERIC])
SexRatio: Any = or_file(Annotated[float, Field(ge=0, le=10), NUMERIC])
DegreesOfFreedom: Any = or_file(Annotated[float, Field(gt=2), NUMERIC])


class JumpOff(Section):
    year: Year = Field(description="The population is that of `day` in this year.")
    day: Annotated[str, BeforeValidator(standard_day)] = Field(
        "31 December", description="The day of the year on which every population is counted, such as 1 July."
    )
    population: Table | None = Field(None, description="Required, unless regions.each gives every region's.")
    highest_age: Age | None = Field(None, description="The open group; by default the table's, at most 100.")


_FROM_STARTING_RATES = {"rates", "tfr", "mean_age", "decline", "life_expectancy"}


class _Rates(Section):
    """A component with either starting rates and their trajectories, or rates for every year."""

    factor: Trajectory | None = Field(None, description="Multiplies the rates, last, such as 0.8.")

    @model_validator(mode="after")
    def _one_source(self) -> "_Rates":
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        if not given & {"rates", "rates_by_year"}:
            raise ValueError("the key 'rates' is missing. Add it, or 'rates_by_year'.")
        if "rates_by_year" in given and (clash := sorted(given & _FROM_STARTING_RATES)):
            raise ValueError(f"rates_by_year gives every year's rates. Remove it, or '{clash[0]}'.")
        return self


class Fertility(_Rates):
    rates: FertilityRates | None = Field(None, description="Births per woman, by age.")
    rates_by_year: FileTable | None = None
    ages: tuple[Age, Age] = Field((15, 49), description="The first and last childbearing age.")
    tfr: Sampled | None = None
    mean_age: Trajectory | None = None
    sex_ratio_at_birth: SexRatio = Field(1.05, description="Boys per girl.")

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
    life_expectancy: LifeExpectancyTargets | None = Field(
        None, description="What the life expectancy at birth is to be. `decline` then gives the age pattern."
    )


class Migration(Section):
    net: Sampled = Field(0.0, description="Persons a year.")
    timing: Literal["during_year", "end_of_year"] = "during_year"
    pattern: Table | None = Field(None, description="Gross migration by sex and age, in any unit.")


class _Error(Section):
    factor: Factor = Field(1.0, description="Multiplies the scale.")
    degrees_of_freedom: DegreesOfFreedom | None = Field(
        None, description="Gives the errors the heavy tails of Student's t."
    )


class _YearlyError(_Error):
    reversion: Share = Field(0.0, description="The share of the error so far that is lost each year.")


class FertilityError(_YearlyError):
    scale: Trajectory = 0.06
    kappa: Table = 0.0
    age_correlation: Share = 0.95


class MortalityError(_YearlyError):
    scale: Trajectory = 0.033
    kappa: Table = 0.05
    age_correlation: Share = 0.95
    sex_correlation: Share = 0.85
    coherence: Share = Field(0.0, description="How far the sexes' errors move to their mean each year.")


class MigrationError(_YearlyError):
    scale: Trajectory = 2.0
    kappa: Table = 0.3
    age_correlation: Share = 0.95
    sex_correlation: Share = 0.9
    unit: Literal["per_thousand", "persons"] = "per_thousand"
    cumulative: bool = False

    @model_validator(mode="after")
    def _reverts_only_if_cumulative(self) -> "MigrationError":
        if self.reversion != 0 and not self.cumulative:
            raise ValueError("reversion acts on errors that add up. Set `cumulative: true`, or leave it out.")
        return self


class JumpOffError(_Error):
    scale: Table = 0.0
    age_correlation: Share = 0.95
    sex_correlation: Share = 0.9


class MovesError(_YearlyError):
    scale: Trajectory = 0.0
    kappa: Table = 0.0


class Uncertainty(Section):
    preset: Literal["pooled", "world"] | None = Field(
        None, description="Named values in place of the defaults. Keys that are given override them."
    )
    factor: Factor = Field(1.0, description="Multiplies every scale.")
    chance: bool = Field(False, description="Whether people are whole, and their births and deaths random.")
    fertility: FertilityError = Field(default_factory=FertilityError)
    mortality: MortalityError = Field(default_factory=MortalityError)
    migration: MigrationError = Field(default_factory=MigrationError)
    jump_off: JumpOffError = Field(default_factory=JumpOffError)
    moves: MovesError = Field(default_factory=MovesError)

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: Any) -> Any:
        name = given.get("preset") if isinstance(given, dict) else None
        return with_preset(given, name) if isinstance(name, str) and name in PRESETS else given


class LabelledMeasure(Section):
    """A measure, with the words that tables and charts show for it."""

    measure: str
    label: Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)] | None = None
    unit: Annotated[str, Field(max_length=60, coerce_numbers_to_str=True)] | None = None


_Measure = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[LabelledMeasure, Tag("<labelled>")],
    Discriminator(lambda value: "<labelled>" if isinstance(value, dict | LabelledMeasure) else "<text>"),
]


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
    measures: Annotated[dict[str, _Measure], Field(max_length=200)] = Field({})
    compress: bool = False

    @property
    def formulas(self) -> dict[str, str]:
        """The text of each measure."""
        return {name: one if isinstance(one, str) else one.measure for name, one in self.measures.items()}

    @property
    def labelled(self) -> dict[str, LabelledMeasure]:
        """The measures that were given with a label or a unit."""
        return {name: one for name, one in self.measures.items() if not isinstance(one, str)}


class Config(Section):
    """A validated configuration. Make one with `pepsim.load`."""

    name: Annotated[str, Field(coerce_numbers_to_str=True)] = ""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS), NUMERIC]
    paths: Annotated[int, Field(ge=1, le=MAX_PATHS), NUMERIC] = 3000
    seed: Annotated[int, Field(ge=0, lt=2**63), NUMERIC] | None = None
    regions: RegionKeys | None = Field(None, description="Leave it out for one population.")
    jump_off: JumpOff
    fertility: Fertility
    mortality: Mortality
    migration: Migration | None = Field(None, description="Leave it out for a closed population.")
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    output: Output = Field(default_factory=Output)

    _origin: str = PrivateAttr("")  # names the YAML file in messages
    _folder: Path = PrivateAttr(default_factory=Path.cwd)  # where its file names start from

    @model_validator(mode="wrap")
    @classmethod
    def _in_plain_types(cls, given: Any, validate: Any, info: ValidationInfo) -> Any:
        """`Config(…)` takes what `load` does, which has converted it already."""
        return validate(plain(given) if isinstance(given, dict) and info.context != "plain" else given)

    @model_validator(mode="before")
    @classmethod
    def _regions_without_detail(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("regions") and isinstance(given.get("output", {}), dict):
            return given | {"output": {"detail": []} | given.get("output", {})}
        return given

    @model_validator(mode="after")
    def _has_people(self) -> "Config":
        if self.jump_off.population is None and not (self.regions and self.regions.each):
            raise ValueError("jump_off.population: is missing. Add it.")
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Config) and super().__eq__(other) and self._folder == other._folder

    def to_yaml(self) -> str:
        """The keys that were given, without comments or defaults."""
        return dump_yaml(self._given)
