"""The building blocks of each kind's keys, and one clear message for whatever does not fit them."""

import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import ErrorDetails
from sympy import Expr, Symbol

from symstat.errors import ProblemError, suggestion
from symstat.files.expressions import Reader
from symstat.files.syntax import is_name, shortened

MAX_ITEMS = 5000


class Keys(BaseModel):
    """A table of a problem file."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)


@dataclass(frozen=True)
class Reading:
    """The context of a validation."""

    reader: Reader
    #: The kind's coordinates, and any other names that only fields may use.
    reserved: tuple[str, ...]


def reading(info: ValidationInfo) -> Reading:
    assert isinstance(info.context, Reading)
    return info.context


def _field(value: object, info: ValidationInfo) -> Expr:
    try:
        return reading(info).reader.read(value)
    except ProblemError as error:
        raise ValueError(str(error)) from None


def _constant(value: object, info: ValidationInfo) -> Expr:
    result = _field(value, info)
    for name in reading(info).reserved:
        if result.has(Symbol(name)):
            raise ValueError(f"'{name}' is a coordinate, and a value that depends on it is unsupported here")
    return result


def _whole(value: object, info: ValidationInfo) -> int:
    if not (number := _field(value, info)).is_Integer:
        raise ValueError("expected a whole number; it shapes the derivation, so it cannot be a symbol")
    return int(number)


def read_label(value: object) -> str:
    if not isinstance(value, str) or not is_name("_" + value) or not value or len(value) > 100:
        raise ValueError(f"a name has letters, digits and underscores only, unlike {shortened(str(value))}")
    return value


#: A number or an expression in the parameters.
Constant = Annotated[Expr, PlainValidator(_constant)]
#: The same, and the coordinates may appear in it.
Varying = Annotated[Expr, PlainValidator(_field)]
#: A count, or a position in a list.
Whole = Annotated[int, BeforeValidator(_whole)]
Pair = tuple[Constant, Constant]
#: The name of a list item, as it appears in a quantity's path.
Label = Annotated[str, PlainValidator(read_label)]
T = TypeVar("T")
Items = Annotated[list[T], Field(max_length=MAX_ITEMS)]
#: For a union of tables that their `type` tells apart.
BY_TYPE = Field(discriminator="type")
K = TypeVar("K", bound=Keys)


def validate(model: type[K], data: Mapping[str, Any], context: Reading) -> K:
    try:
        return model.model_validate(data, context=context)
    except ValidationError as failure:
        errors = failure.errors()
        # A misspelt key also shows up as a missing one; the misspelling says more.
        worst = max(errors, key=lambda error: (error["type"] == "extra_forbidden", len(error["loc"])))
        raise ProblemError(_message(model, data, worst)) from None


def models_in(annotation: Any) -> list[type[Keys]]:
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        return [annotation]
    return [model for part in typing.get_args(annotation) for model in models_in(part)]


def keys_of(model: type[Keys]) -> dict[str, Any]:
    return {info.alias or name: info.annotation for name, info in model.model_fields.items()}


def _message(model: type[Keys], data: Any, error: ErrorDetails) -> str:
    """Follows the error's location through the data, which skips the tags that pydantic adds."""
    kind, path, models = error["type"], "", [model]
    named_last = kind in ("missing", "extra_forbidden") and isinstance(error["loc"][-1], str)
    for part in error["loc"][: -1 if named_last else None]:
        if isinstance(part, int) and isinstance(data, list | tuple):
            path, data = f"{path}[{part + 1}]", data[part] if part < len(data) else None
        elif isinstance(data, Mapping) and part in data:
            path, data = f"{path}.{part}".lstrip("."), data[part]
            models = [inner for m in models for inner in models_in(keys_of(m).get(str(part)))] or models
    if isinstance(data, Mapping):
        models = [m for m in models if data.get("type") in typing.get_args(keys_of(m).get("type"))] or models
    last, context = error["loc"][-1] if error["loc"] else "", error.get("ctx", {})
    if kind == "extra_forbidden":
        known = [key for m in models for key in keys_of(m)] + ([] if path else ["title", "values", "ranges"])
        cause = f"unknown key {shortened(str(last))}{suggestion(last, dict.fromkeys(known))}"
    elif kind == "missing":
        cause = f"the key '{last}' is missing" if named_last else "the list is too short"
    elif kind in ("literal_error", "union_tag_invalid"):
        word = context.get("tag", error["input"])
        choices = (context.get("expected_tags") or context["expected"]).replace(" or ", ", ").replace("'", "")
        cause = f"unknown {'type' if 'tag' in context else 'choice'} {shortened(str(word))}"
        cause += suggestion(word, choices.split(", "))
    else:
        cause = _CAUSES.get(kind) or error["msg"].removeprefix("Value error, ").replace(
            "Input should", "it should"
        )
    return f"{path}: {cause}" if path else cause


_CAUSES = {
    "union_tag_not_found": "the key 'type' is missing",
    **dict.fromkeys(("model_type", "model_attributes_type", "dict_type"), "expected a table"),
    **dict.fromkeys(("list_type", "tuple_type"), "expected a list"),
}


def word_as_table(value: object) -> object:
    return {"type": value} if isinstance(value, str) else value
