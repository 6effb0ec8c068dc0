"""The JSON Schema of problem files, from the models that check them.

pydantic's own export knows what a key becomes, and nothing of what its validators take.
"""

import inspect
import re
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainValidator
from sympy import Expr

from symstat.files.choices import chosen
from symstat.files.problem import FORMAT
from symstat.files.schema import Keys
from symstat.structures.kinds import KINDS, family_of

Schema = dict[str, Any]
_NUMBER: Schema = {"$ref": "#/definitions/Number"}
_TEXT: Schema = {"type": "string"}
_SIMPLE: dict[Any, Schema] = {Expr: _NUMBER, str: _TEXT, bool: {"type": "boolean"}, Any: {}}


def _list(items: Schema, count: int | None = None) -> Schema:
    return {"type": "array", "items": items} | ({"minItems": count, "maxItems": count} if count else {})


def _table(entries: Schema) -> Schema:
    return {"type": "object", "additionalProperties": entries}


def _either(choices: Iterable[Schema]) -> Schema:
    flat = [inner for choice in choices for inner in choice.get("anyOf", [choice])]
    return flat[0] if len(flat) == 1 else {"anyOf": flat}


def _keys(properties: Mapping[str, Schema], required: list[str]) -> Schema:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


#: What every kind takes.
SHARED: dict[str, Schema] = {
    "title": _TEXT,
    "format": {"enum": [FORMAT]},
    "values": _table(_NUMBER) | {"description": "Defaults for the symbols."},
    "ranges": _table(_list(_NUMBER, 2)) | {"description": "What the certificate samples: [least, greatest]."},
    "quantities": _table(_NUMBER) | {"description": "Your own results, as expressions."},
    "units": {"$ref": "#/definitions/Units"},
    "combinations": _table(_table(_either([_NUMBER, _list(_NUMBER, 2)])))
    | {"description": "For each combination, a factor or a pair of factors on each case."},
}
#: The keys of items that no family sees.
_OF_ACTIONS: dict[str, Schema] = {
    "loads": {"case": _TEXT, "pattern": {"type": "boolean"}},
    "supports": {"case": _TEXT},
    "moving": {"case": _TEXT},
}


def camel(name: str) -> str:
    return name.title().replace("-", "").replace("_", "")


class _Walk:
    def __init__(self) -> None:
        #: It starts the name of each of its items.
        self.kind = ""
        self.definitions: dict[str, Schema] = {
            "Number": {"type": ["number", "string"], "description": "A number, or an expression in quotes."},
            "Units": _keys({"force": _TEXT, "length": _TEXT}, ["force", "length"]),
        }

    def model(self, model: type[Keys]) -> Schema:
        fields = {info.alias or name: info for name, info in model.model_fields.items()}
        properties = {key: self.of(info.annotation, info.metadata) for key, info in fields.items()}
        return _keys(properties, [key for key, info in fields.items() if info.is_required()])

    def _item(self, model: type[Keys], notes: Iterable[Any]) -> Schema:
        name = self.kind + model.__name__.removesuffix("Keys").removeprefix("Directed")
        self.definitions[name] = found = self.model(model)
        # A validator may take one key's value for the whole table.
        short = (
            typing.cast(Any, note.func)("")
            for note in notes
            if isinstance(note, BeforeValidator) and len(inspect.signature(note.func).parameters) == 1
        )
        words = [found["properties"][key] for table in short if isinstance(table, dict) for key in table]
        return _either([*words, {"$ref": f"#/definitions/{name}"}])

    def of(self, annotation: Any, notes: Iterable[Any] = ()) -> Schema:
        origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
        if origin is Annotated:
            return self.of(parts[0], parts[1:])
        if origin in (typing.Union, types.UnionType):
            return _either(self.of(part) for part in parts if part is not types.NoneType)
        if origin is Literal:
            synonyms = (word for word in ("fixed", "roller") if chosen(word, parts) in parts)
            return {"enum": list(dict.fromkeys([*parts, *synonyms]))}
        if origin is dict:
            return _table(self.of(parts[1]))
        if parts == (str, ...) and any(isinstance(note, PlainValidator) for note in notes):
            return _either([name := {"type": ["string", "integer"]}, _list(name)])
        if origin in (list, tuple):
            return _list(self.of(parts[0]), len(parts) if origin is tuple and ... not in parts else None)
        if annotation is int:
            return {"type": ["integer", "string"]}
        if isinstance(annotation, type) and issubclass(annotation, Keys):
            return self._item(annotation, notes)
        return _SIMPLE.get(annotation, _NUMBER)  # the others are expressions with a reader of their own


def json_schema() -> Schema:
    walk, kinds = _Walk(), {}
    for kind in KINDS:
        walk.kind = camel(kind)
        own = walk.model(family_of(kind).variant({"analysis": "spatial"}).keys)  # its widest set of keys
        properties = {"kind": {"enum": [kind]}, **own["properties"]}
        for key, further in _OF_ACTIONS.items():
            for name in re.findall(r"definitions/(\w+)", str(properties.get(key))):
                walk.definitions[name]["properties"] |= further
        required = ["kind", *own["required"], *["quantities"] * (kind == "formula")]
        kinds[f"{walk.kind}Keys"] = _keys(properties | SHARED, required)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "symstat problem file",
        "oneOf": [{"$ref": f"#/definitions/{name}"} for name in kinds],
        "definitions": walk.definitions | kinds,
    }
