"""A problem's keys, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Expr, Symbol

from symstat.errors import ProblemError, suggestion
from symstat.files import problem as shared
from symstat.files.expressions import Reader
from symstat.files.schema import Keys, Reading, validate
from symstat.structures.common.base import Derivation
from symstat.structures.kinds import KINDS, family_of


@dataclass(frozen=True)
class Description:
    kind: str
    title: str
    #: The keys as they were given.
    given: Mapping[str, Any]
    family: type[Derivation]
    #: The family's own keys.
    spec: Keys
    values: dict[str, Expr]
    ranges: dict[str, tuple[Expr, Expr]]
    #: Each name, with the caller's own Symbol for it.
    symbols: dict[str, Symbol]
    parameters: list[str]
    warnings: list[str]
    #: What the cache knows this problem by.
    text: str

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (dict(self.given), self.text)


def _restored(keys: Mapping[str, Any], text: str) -> Description:
    return replace(describe(keys), text=text)


def describe(given: Mapping[str, Any]) -> Description:
    keys = dict(given)
    kind = keys.pop("kind", None)
    if kind is None:
        raise ProblemError(f"the key 'kind' is missing{suggestion('', KINDS)}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise ProblemError(f"kind: '{kind}' is unknown or unsupported{suggestion(kind, KINDS)}")
    family = family_of(kind).variant(keys)
    shared.check_format(keys.pop("format", shared.FORMAT))
    title, values, ranges = keys.pop("title", ""), keys.pop("values", {}), keys.pop("ranges", {})
    if not isinstance(title, str):
        raise ProblemError("title: expected text")
    context = Reading(Reader(forgiving=True), (*family.coordinates, *family.reserved))
    spec = validate(family.keys, keys, context)
    used = list(context.reader.symbols)
    values, ranges = shared.read_values(values, context), shared.read_ranges(ranges, context)
    return Description(
        kind=kind,
        title=title,
        given=given,
        family=family,
        spec=spec,
        values=values,
        ranges=ranges,
        symbols=context.reader.symbols,
        parameters=[name for name in context.reader.symbols if name not in context.reserved],
        warnings=sorted(shared.unused_values(values, used, family.keys.model_fields)),
        text=f"{kind} {sympy.srepr(_as_data((spec, values, ranges)))}",
    )


def describe_text(text: str) -> Description:
    return replace(describe(shared.parse_toml(text)), text=text)


def _as_data(value: Any) -> Any:
    if isinstance(value, sympy.Basic):
        return value
    if isinstance(value, Mapping):
        return [(str(key), _as_data(item)) for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [_as_data(item) for item in value]
    return _as_data(vars(value)) if hasattr(value, "__dict__") else value
