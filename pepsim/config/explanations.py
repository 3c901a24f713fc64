"""What pydantic finds wrong, as one message."""

from pydantic import ValidationError


def explain(failure: ValidationError) -> str:
    """The first of pydantic's findings, in the configuration's own terms."""
    error = failure.errors()[0]
    key = ".".join(str(part) for part in error["loc"] if not any(mark in str(part) for mark in "<["))
    found = repr(error["input"])
    found = found if len(found) <= 60 else found[:57] + "..."
    demand = error["msg"].replace("Input should", "must").split(", unable to")[0]
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "is missing. Add it."
    elif error["input"] is None:
        cause = "has no value. Give one, or leave the key out. Inside { } or [ ], a comma ends a value."
    elif error["type"] in ("model_type", "dict_type"):
        cause = f"must be a mapping of keys to values, not {found}."
    elif error["type"] in ("tuple_type", "list_type"):
        cause = f"must be a list in [ ], not {found}."
    elif error["type"] == "float_parsing":
        cause = f"must be a number such as 1500 or 0.06, not {found}. A data file is given as {{file: NAME}}."
    elif key == "output.keep_paths":
        cause = f"must be a whole number of at least 0, or all, not {found}."
    else:
        cause = f"{demand}, not {found}."
    return f"{key}: {cause}" if key else cause
