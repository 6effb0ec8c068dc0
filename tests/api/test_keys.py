"""The JSON Schema, the types in symstat/keys.py and the classes' signatures follow the models of the keys.

After a change to the keys, `python tests/api/test_keys.py` writes the first two again.
"""

import doctest
import inspect
import json
import keyword
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest

import symstat
from symstat.api.json_schema import SHARED, camel, json_schema
from symstat.structures.kinds import KINDS, family_of

ROOT = Path(__file__).parent.parent.parent
HEAD = '''"""The types of each kind's arguments and of their items. tests/api/test_keys.py writes this file."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Required, SupportsFloat, TypedDict

#: A number of any kind, a SymPy expression, or an expression as text.
Number = SupportsFloat | str
'''
PLAIN = {"string": "str", "integer": "int", "boolean": "bool"}


def annotation(schema, key=""):
    if "$ref" in schema:
        return schema["$ref"].rpartition("/")[2]
    if "anyOf" in schema:
        return " | ".join(dict.fromkeys(" | ".join(map(annotation, schema["anyOf"])).split(" | ")))
    if "enum" in schema:
        return f"Literal{json.dumps(schema['enum'])}"
    match schema.get("type"):
        case "array":
            return f"Sequence[{annotation(schema['items'])}]"
        case "object":
            names = "Any" if key in ("values", "ranges") else "str"  # these may be Symbols
            return f"Mapping[{names}, {annotation(schema['additionalProperties'])}]"
        case list(words):
            return " | ".join(PLAIN[word] for word in words)
        case word:
            return PLAIN.get(word, "Any")


def typed_keys():
    parts = [HEAD]
    for name, schema in list(json_schema()["definitions"].items())[1:]:
        fields = {
            key: ("Required[{}]" if key in schema["required"] else "{}").format(annotation(value, key))
            for key, value in schema["properties"].items()
            if key != "kind"
        }
        if any(map(keyword.iskeyword, fields)):
            listed = ", ".join(f'"{key}": {value}' for key, value in fields.items())
            parts.append(f'{name} = TypedDict("{name}", {{{listed}}}, total=False)\n')
        else:
            lines = "".join(f"    {key}: {value}\n" for key, value in fields.items())
            parts.append(f"class {name}(TypedDict, total=False):\n{lines}")
    return "\n\n".join(parts)


def test_the_written_files_are_fresh(cli):
    assert (ROOT / "symstat" / "keys.py").read_text() == typed_keys()
    assert (ROOT / "docs" / "problem.schema.json").read_text() == cli("schema")


@pytest.mark.parametrize("kind", KINDS)
def test_a_class_has_the_keys_of_its_model_and_a_doctest(kind):
    cls, fields = getattr(symstat, camel(kind)), family_of(kind).keys.model_fields
    parameters = inspect.signature(cls).parameters
    assert parameters.keys() == {*fields, *SHARED}
    required = {name for name, p in parameters.items() if p.default is p.empty}
    assert required == {name for name, field in fields.items() if field.is_required()} | (
        {"quantities"} if kind == "formula" else set()
    )
    # Keys of any type are there only to be refused with a reason.
    useful = {name for name, field in fields.items() if getattr(field.annotation, "__name__", "") != "Any"}
    assert {*useful, *SHARED} - {"format"} <= set(re.findall(r"\w+", cls.__doc__ + symstat.Problem.__doc__))
    test = doctest.DocTestParser().get_doctest(cls.__doc__, {cls.__name__: cls}, kind, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > failed == 0


def test_a_wrong_argument_is_a_problem_error():
    with pytest.raises(symstat.ProblemError, match="did you mean 'length'"):
        symstat.Beam(lenght=1)
    with pytest.raises(symstat.ProblemError, match="'length' is missing"):
        symstat.Beam(kind="beam", EI=1)


def test_the_schema_takes_the_examples_and_the_cases_and_refuses_slips():
    jsonschema.Draft7Validator.check_schema(json_schema())
    check = jsonschema.Draft7Validator(json_schema())
    for path in [*ROOT.glob("examples/*.toml"), *ROOT.glob("tests/cases/*/*.toml")]:
        keys = tomllib.loads(path.read_text(encoding="utf-8"))
        if "refused" not in keys.get("expect", [{}])[0]:
            check.validate({key: value for key, value in keys.items() if key != "expect"})
    beam = {"kind": "beam", "length": 1}
    for slip in ({"lenght": 1}, {"theory": "euler"}, {"supports": [{"type": "pinned"}]}, {"hinges": [[1]]}):
        assert check.is_valid(beam) and not check.is_valid(beam | slip)


if __name__ == "__main__":
    (ROOT / "symstat" / "keys.py").write_text(typed_keys())
    (ROOT / "docs" / "problem.schema.json").write_text(json.dumps(json_schema(), indent=2) + "\n")
