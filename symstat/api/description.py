"""A problem's keys, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Expr, Symbol

from symstat.api.dimensions import Dimensions
from symstat.errors import ProblemError, suggestion
from symstat.files import problem as shared
from symstat.files.cases import Loading, check_cases, read_combinations, take_cases
from symstat.files.choices import chosen, with_choices
from symstat.files.expressions import Reader
from symstat.files.quantities import Typed, read_quantities
from symstat.files.schema import Keys, Reading, validate
from symstat.files.units import System
from symstat.structures.common.base import Derivation
from symstat.structures.kinds import KINDS, family_of

#: The heads of tables, which may have any letter case.
_TABLES = ("values", "ranges", "quantities", "combinations", "units", "loads", "supports", "members", "nodes")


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
    #: The symbols of the family's keys, the combinations and the values.
    parameters: list[str]
    quantities: dict[str, Typed]
    loading: Loading
    dimensions: Dimensions
    warnings: list[str]
    #: What the cache knows this problem by.
    text: str

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (dict(self.given), self.text)


def _restored(keys: Mapping[str, Any], text: str) -> Description:
    return replace(describe(keys), text=text)


def describe(given: Mapping[str, Any]) -> Description:
    keys = {
        chosen(key, _TABLES) if str(key).lower() not in given else key: value for key, value in given.items()
    }
    kind = chosen(keys.pop("kind", None), list(KINDS))
    if kind is None:
        raise ProblemError(f"the key 'kind' is missing{suggestion('', KINDS)}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise ProblemError(f"kind: '{kind}' is unknown or unsupported{suggestion(kind, KINDS)}")
    family = family_of(kind).variant(with_choices(keys, [family_of(kind).keys]))
    shared.check_format(keys.pop("format", shared.FORMAT))
    title, values, ranges = keys.pop("title", ""), keys.pop("values", {}), keys.pop("ranges", {})
    if not isinstance(title, str):
        raise ProblemError("title: expected text")
    if kind == "formula" and keys.get("quantities") in (None, {}):
        raise ProblemError("the key 'quantities' is missing, or has no entry")
    own, combinations = keys.pop("quantities", {}), keys.pop("combinations", {})
    context = Reading(Reader(forgiving=True), (*family.coordinates, *family.reserved))
    dimensions = Dimensions(
        kind, System.read(keys.pop("units")) if "units" in keys else None, context.reserved
    )
    loading = take_cases(keys)
    spec = validate(family.keys, dimensions.keys(with_choices(keys, [family.keys])), context)
    read_combinations(combinations, loading, context)
    parameters = set(context.reader.symbols)
    quantities = read_quantities(own, context, family.coordinates)
    used = list(context.reader.symbols)
    values = dimensions.defaults = shared.read_values(dimensions.values(values), context, quantities)
    parameters.update(values, (symbol.name for value in values.values() for symbol in value.free_symbols))
    doubts = [*dimensions.check(), *check_cases(loading, spec), *shared.units_as_symbols(used, values)]
    ranges = shared.read_ranges(dimensions.ranges(ranges), context)
    return Description(
        kind=kind,
        title=title,
        given=given,
        family=family,
        spec=spec,
        values=values,
        ranges=ranges,
        symbols=context.reader.symbols,
        parameters=[name for name in context.reader.symbols if name in parameters - set(context.reserved)],
        quantities=quantities,
        loading=loading,
        dimensions=dimensions,
        warnings=sorted([*doubts, *shared.unused_values(values, used, family.keys.model_fields)]),
        text=f"{kind} {sympy.srepr(_as_data((spec, values, ranges, quantities, loading, dimensions.system)))}",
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
