"""Every input of a problem, as a checker looks it up."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from sympy import Symbol

from symstat.api.result_units import ResultUnits
from symstat.formula import printing
from symstat.structures.common.sketch import figure
from symstat.structures.dimensions import key_dimensions

#: They are shown elsewhere, or say nothing about the structure.
_APART = ("kind", "title", "format", "values", "ranges", "units")
_TABLES = ("values", "ranges", "units", "quantities", "combinations")


def _given(units: ResultUnits) -> dict[str, Any]:
    """The keys as they were typed, with its unit after each bare number."""
    description, system = units.analysis.description, units.system

    def labelled(value: Any, parent: str, type_: object, key: str) -> Any:
        if isinstance(value, Mapping):
            named = key in ("nodes", "joints")  # their keys are the user's names
            return {
                k: labelled(v, parent if named else key, value.get("type"), key if named else str(k))
                for k, v in value.items()
            }
        dimensions = key_dimensions(description.kind, parent, type_, key) or (None,)
        if isinstance(value, list | tuple):
            is_alike = len(set(dimensions)) == 1 and (key, parent) != ("nodes", "members")
            return [labelled(item, parent, type_, key) for item in value] if is_alike else value
        is_bare = isinstance(value, int | float | Decimal) and not isinstance(value, bool) and value != 0
        return (
            f"{_text(value)} {system.label(dimensions[0])}".strip()
            if system and is_bare and dimensions[0]
            else value
        )

    given = {
        key.lower() if key.lower() in _TABLES else key: value for key, value in description.given.items()
    }
    return {key: value if key in _TABLES else labelled(value, "", None, key) for key, value in given.items()}


def symbols(units: ResultUnits) -> Iterator[tuple[Symbol, str]]:
    """Each with its value as it was typed, and with its number if that says more."""
    work = units.analysis.work
    typed = {str(key): value for key, value in _given(units).get("values", {}).items()}
    for name in work.symbols:
        default, parts = work.defaults.get(name), []
        if default is not None and not default.is_Rational:
            parts.append(_text(typed.get(name, printing.text(default))))
        elif isinstance(typed.get(name), str):
            parts.append(typed[name])
        elif hasattr(typed.get(name), "units"):
            parts.append(f"{typed[name]:~C}")
        if name in work.numbers:
            digits = 12 if default is not None and default.is_Rational and not parts else 6
            parts.append(f"{figure(float(work.numbers[name]), digits)} {units.of_input(name)}".strip())
        yield Symbol(name), " = ".join(dict.fromkeys(parts))


def keys(units: ResultUnits) -> tuple[list[str], dict[str, list[str]]]:
    """The keys with one value, and those with a line for each of their items."""
    single, listed = [], {}
    for key, value in _given(units).items():
        if key in _APART:
            continue
        if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
            listed[key] = [
                f"{item.get('name', k)}: {_entries(item)}"
                if isinstance(item, Mapping)
                else f"{k}: {_text(item)}"
                for k, item in enumerate(value, 1)
            ]
        elif key in ("quantities", "combinations"):
            listed[key] = [f"{name} = {_text(entry)}" for name, entry in value.items()]
        elif isinstance(value, Mapping):
            listed[key] = [_entries(value)]
        elif _text(value) != key:  # a symbol that is named after its key is among the values
            single.append(f"{key} = {_text(value)}")
    return single, listed


def _entries(table: Mapping[Any, Any]) -> str:
    entries = [str(table["type"])] if "type" in table else []
    entries += [f"{key} = {_text(value)}" for key, value in table.items() if key not in ("name", "type")]
    return ", ".join(entries)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"({value['name']}: {_entries(value)})" if "name" in value else f"({_entries(value)})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).lower().replace("e+", "e") if isinstance(value, Decimal) else str(value)
