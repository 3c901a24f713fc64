"""The configuration's JSON Schema, for editors. A test keeps `schema.json` beside this file equal to it."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from pepsim.config.schema import Config


class _ForEditors(GenerateJsonSchema):
    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        # The forms of a table are told apart by a function, and some values fit more than one.
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_text() -> str:
    schema = Config.model_json_schema(schema_generator=_ForEditors)
    heading = {"title": "pepsim configuration", "description": "A stochastic population forecast."}
    schema = {"$schema": _ForEditors.schema_dialect} | schema | heading
    schema["properties"]["name"]["type"] = ["string", "number"]  # a name such as 2024 is made text
    schema["if"] = {"not": {"required": ["regions"]}}
    schema["then"] = {"properties": {"jump_off": {"required": ["population"]}}}
    return json.dumps(schema, indent=1) + "\n"
