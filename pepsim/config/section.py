"""A validated part of a configuration, which remembers its keys as they were given."""

import os
from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError, model_validator

from pepsim.config.explanations import explain
from pepsim.config.yaml_text import MAX_DEPTH
from pepsim.errors import InputError, suggestion

_SCALARS = (str, int, float, bool, type(None))


class Section(BaseModel):
    """However one is made or copied, `_given` validates to the same values, so it can be stored for it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    _given: dict[str, Any] = PrivateAttr({})

    @model_validator(mode="wrap")
    @classmethod
    def _remembered(cls, given: Any, validate: Any) -> Any:
        section = validate(given)
        if isinstance(given, dict):
            section.__pydantic_private__["_given"] = given
        return section

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, given: Any) -> Any:
        fields = cls.__pydantic_fields__
        for key in given if isinstance(given, dict) else ():
            if key not in fields:
                known = [field.alias or name for name, field in fields.items()]
                if key not in known:
                    raise ValueError(f"unknown key '{key}'. {suggestion(key, known)}")
        return given

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with other values for some keys. Unlike pydantic's own, it validates them."""
        copy = super().model_copy(deep=deep)
        if not update:
            return copy
        aliases = {name: field.alias for name, field in self.__pydantic_fields__.items() if field.alias}
        changes = {aliases.get(key, key): value for key, value in update.items()}
        try:
            changed = self.model_validate(plain(copy) | plain(changes))
        except ValidationError as error:
            raise InputError(explain(error)) from None
        changed.__pydantic_private__ = (copy.__pydantic_private__ or {}) | {"_given": changed._given}
        return changed

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))


def is_labelled_array(value: Any) -> bool:
    """Whether this is a pandas or xarray object, found without importing either."""
    return any(kind.__name__ in ("DataFrame", "Series", "DataArray") for kind in type(value).__mro__)


def plain(value: Any, name: Any = None, depth: int = 0) -> Any:
    """A deep copy in YAML's own types. A DataFrame or DataArray stands in for a file."""
    if depth > MAX_DEPTH:
        raise InputError(f"nested more than {MAX_DEPTH} levels deep, or contains itself.")
    if type(value) in _SCALARS:
        return value
    if type(value) is not dict:
        if is_labelled_array(value):
            return value if str(name).rpartition(".")[2] == "file" else {"file": value}
        if isinstance(value, Section):
            value = value._given or {key: getattr(value, key) for key in value.model_fields_set}
    if isinstance(value, Mapping):
        return {plain(key): plain(item, key, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, None, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value
