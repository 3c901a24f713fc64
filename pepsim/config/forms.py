"""The forms that a table or a trajectory can take.

A form is recognised by its shape before it is validated, so that a mistake gets the one message that
fits what the user was writing.
"""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    WithJsonSchema,
    model_validator,
)

from pepsim.config.section import Section, is_labelled_array
from pepsim.errors import suggestion
from pepsim.tables import parse_age


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


# Bounds go before the validator, where the JSON Schema can see them.
NUMERIC = BeforeValidator(_not_boolean)
Number = Annotated[float, Field(ge=-1e15, le=1e15), NUMERIC]
Year = Annotated[int, Field(ge=0, le=9999), NUMERIC]
Fraction = Annotated[float, Field(ge=0, le=1), NUMERIC]


def _data_source(value: Any) -> Any:
    if isinstance(value, str) or is_labelled_array(value):
        return value
    raise ValueError("must be the name of a file. Put it in quotes if it looks like a number.")


class DataFile(Section):
    """The part of a data file to read."""

    file: Annotated[Any, AfterValidator(_data_source), WithJsonSchema({"type": "string"})]
    year: Year | None = Field(None, description="The year to take, by the file's own label.")
    years: tuple[Year, Year] | None = Field(None, description="The first and last year to average.")
    where: dict[str, Any] = Field({}, description="The value, or the list of values, to keep in a column.")
    sum_over: list[str] | str = Field([], description="Columns whose values are added up.")
    columns: dict[str, Any] = Field({}, description="The column that has each role, such as age or value.")
    sheet: str | int | None = Field(None, description="A sheet, a NetCDF variable or a file in a zip.")
    multiply: Number = Field(1.0, description="1000 for thousands, or 0.001 for rates per thousand.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, if it is in doubt.")
    encoding: str | None = Field(None, description="The text's encoding, such as cp1250, if not as guessed.")
    missing: Number | None = Field(None, description="The value of blank cells and of marks for a gap.")

    @model_validator(mode="after")
    def _one_period(self) -> "DataFile":
        if self.year is not None and self.years is not None:
            raise ValueError("has both year and years. Keep one.")
        if self.years is not None and self.years[0] > self.years[1]:
            raise ValueError("years must be [first, last], in that order.")
        return self

    @property
    def period(self) -> tuple[int, int] | None:
        return self.years if self.year is None else (self.year, self.year)


def _file_or_name(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


class FileTable(DataFile):
    """A table in a data file."""

    exposure: Annotated[DataFile | None, BeforeValidator(_file_or_name, DataFile | str | None)] = Field(
        None, description="The person-years at risk, if the file holds deaths or births in place of rates."
    )


class NumberFile(DataFile):
    """One number in a data file, such as a region's in a file of all."""


def _form_of(value: Any) -> str:
    if isinstance(value, Section):
        value = value.__dict__
    if isinstance(value, dict):
        return next((form for form, keys in _KEYS.items() if any(key in value for key in keys)), "<ages>")
    return "<list>" if isinstance(value, list) else "<number>"


def or_file(number: Any) -> Any:
    """A key that takes a number, or a file that holds it."""
    return Annotated[
        Annotated[number, Tag("<number>")] | Annotated[NumberFile, Tag("<file>")],
        Discriminator(lambda value: "<file>" if _form_of(value) == "<file>" else "<number>"),
    ]


_Tfr: Any = or_file(Annotated[float, Field(ge=0), NUMERIC])
_MeanAge: Any = or_file(Number)


class FertilitySchedule(Section):
    """A model schedule of fertility."""

    tfr: _Tfr
    mean_age: _MeanAge


_LifeExpectancy: Any = or_file(Annotated[float, Field(ge=20, le=105), NUMERIC])


class LifeExpectancies(Section):
    female: _LifeExpectancy
    male: _LifeExpectancy


def _for_both_sexes(value: Any) -> Any:
    by_sex = isinstance(value, LifeExpectancies) or (isinstance(value, dict) and "file" not in value)
    return value if by_sex else {"female": value, "male": value}


class MortalitySchedule(Section):
    """A model schedule of mortality."""

    life_expectancy: Annotated[
        LifeExpectancies, BeforeValidator(_for_both_sexes, LifeExpectancies | _LifeExpectancy)
    ]


def _age_labels(given: Any) -> Any:
    if not given:
        raise ValueError("is empty. Give a value, or leave the key out.")
    for label in given:
        if parse_age(label) is None:
            keys = [key for keys in _KEYS.values() for key in keys]
            raise ValueError(
                f"'{label}' is neither a key nor an age such as 7, 20-24 or 85+. {suggestion(label, keys)}"
            )
    labelled = {str(label): value for label, value in given.items()}
    if len(labelled) < len(given):
        raise ValueError("has the same age twice. Keep one.")
    return labelled


_KEYS = {
    "<file>": tuple(FileTable.model_fields),
    "<by sex>": ("female", "male"),
    "<fertility schedule>": tuple(FertilitySchedule.model_fields),
    "<mortality schedule>": tuple(MortalitySchedule.model_fields),
    "<ramp>": ("initial", "ultimate", "until"),
    "<by year>": ("by_year",),
    "<past years>": ("past_years",),
    "<samples>": ("samples",),
}


def _one_of(forms: dict[str, Any], expected: str) -> Any:
    members = [Annotated[kind, Tag(form)] for form, kind in forms.items()]
    union = members[0]
    for member in members[1:]:
        union |= member
    choice = Discriminator(_form_of, custom_error_type="form", custom_error_message=f"must be {expected}")
    return Annotated[union, choice]


_BY_AGE = {
    "<number>": Number,
    "<list>": Annotated[list[Number], Field(min_length=1, max_length=131)],
    "<ages>": Annotated[
        dict[str, Number],
        Field(json_schema_extra={"propertyNames": {"pattern": "[0-9]"}}),
        BeforeValidator(_age_labels),
    ],
    "<file>": FileTable,
}
_BY_AGE_IN_WORDS = "a number, a list by age, a mapping of ages or {file: …}"
OneSexTable: Any = _one_of(_BY_AGE, _BY_AGE_IN_WORDS)


class BySex(Section):
    """One table for each sex."""

    female: OneSexTable
    male: OneSexTable


_TABLE = _BY_AGE | {"<by sex>": BySex}
_TABLE_IN_WORDS = f"a table ({_BY_AGE_IN_WORDS}, or one of these for each of female and male)"
Table: Any = _one_of(_TABLE, _TABLE_IN_WORDS)


class Ramp(Section):
    """Linear from `initial` in the jump-off year to `ultimate` in the year `until`, and level after it."""

    initial: Table | None = None
    ultimate: Table | None = None
    until: Year | None = None


class ByYear(Section):
    """Linear between the given years, and level after the last."""

    by_year: Annotated[
        Annotated[dict[Year, Table], Field(min_length=1), Tag("<years>")]
        | Annotated[FileTable, Tag("<file>")],
        Discriminator(lambda value: "<file>" if _form_of(value) == "<file>" else "<years>"),
    ]


class Samples(Section):
    """Sample paths from another model. The point forecast follows their median."""

    samples: DataFile


class PastYears(Section):
    """The decline over so many years, up to the year of the mortality rates, in their own file."""

    past_years: Annotated[int, Field(ge=1, le=300), NUMERIC]


_TRAJECTORY = _TABLE | {"<ramp>": Ramp, "<by year>": ByYear}
_TRAJECTORY_IN_WORDS = "a constant, a ramp {initial, ultimate, until} or {by_year: …}"
Trajectory: Any = _one_of(_TRAJECTORY, _TRAJECTORY_IN_WORDS)
_SAMPLED = _TRAJECTORY | {"<samples>": Samples}
_SAMPLED_IN_WORDS = f"{{samples: …}}, {_TRAJECTORY_IN_WORDS}"
Sampled: Any = _one_of(_SAMPLED, _SAMPLED_IN_WORDS)


class Targets(Section):
    """A trajectory for each sex."""

    female: Sampled
    male: Sampled


LifeExpectancyTargets: Any = _one_of(_SAMPLED | {"<by sex>": Targets}, _SAMPLED_IN_WORDS)
Decline: Any = _one_of(
    _TRAJECTORY | {"<past years>": PastYears}, f"{{past_years: …}}, {_TRAJECTORY_IN_WORDS}"
)
FertilityRates: Any = _one_of(
    _BY_AGE | {"<fertility schedule>": FertilitySchedule}, f"{{tfr, mean_age}}, {_BY_AGE_IN_WORDS}"
)
MortalityRates: Any = _one_of(
    _TABLE | {"<mortality schedule>": MortalitySchedule}, f"{{life_expectancy: …}} or {_TABLE_IN_WORDS}"
)
