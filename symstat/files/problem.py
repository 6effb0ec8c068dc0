"""The keys that every kind shares: title, format, values and ranges."""

import graphlib
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import sympy
import tomli
from sympy import Expr

from symstat.errors import ProblemError, suggestion
from symstat.files.mistakes import explained
from symstat.files.schema import Reading
from symstat.files.text import MAX_BYTES

FORMAT = 1
#: Units that nobody would choose as a symbol.
_UNITS = {
    "kN",
    "MN",
    "kNm",
    "Nmm",
    "mm",
    "cm",
    "Pa",
    "kPa",
    "MPa",
    "GPa",
    "kip",
    "ksi",
    "psi",
    "psf",
    "lbf",
    "ft",
}


def parse_toml(text: str) -> dict[str, Any]:
    if len(text) > MAX_BYTES:
        raise ProblemError(f"a problem file may have {MAX_BYTES // 10**6} MB at most")
    text = text.removeprefix("\ufeff")
    try:
        # The standard library's parser takes TOML 1.0 or 1.1, depending on the version of Python.
        return tomli.loads(text, parse_float=Decimal)
    except tomli.TOMLDecodeError as error:
        raise ProblemError(f"not valid TOML, {explained(text, error)}") from None
    except (ValueError, ArithmeticError) as error:
        raise ProblemError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise ProblemError("not valid TOML: it is nested too deep") from None


def check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise ProblemError(f"format: expected {FORMAT}")
    if version > FORMAT:
        raise ProblemError(
            f"format: this file has format {version}, and this symstat reads up to {FORMAT}; install a newer one"
        )


def _entries(table: object, key: str, context: Reading) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise ProblemError(f"{key}: expected a table")
    entries = {}
    for name, value in table.items():
        try:
            symbol = context.reader.symbol(str(name), name if isinstance(name, sympy.Symbol) else None)
        except ProblemError as error:
            raise ProblemError(f"{key}: {error}") from None
        if symbol.name in context.reserved:
            raise ProblemError(f"{key}.{name}: '{name}' is a coordinate; give it when evaluating")
        entries[symbol.name] = value
    return entries


def read_constant(value: object, path: str, context: Reading) -> Expr:
    try:
        result = context.reader.read(value)
    except ProblemError as error:
        raise ProblemError(f"{path}: {error}") from None
    if used := [name for name in context.reserved if result.has(sympy.Symbol(name))]:
        raise ProblemError(f"{path}: it cannot depend on the coordinate '{used[0]}'")
    return result


def unused_values(values: Mapping[str, Expr], used: Iterable[str], keys: Iterable[str]) -> Iterator[str]:
    """A warning for each value that nothing uses, directly or through other values."""
    needed = set(used)
    for name in reversed(list(values)):
        if name in needed:
            needed.update(symbol.name for symbol in values[name].free_symbols)
    for name in values.keys() - needed:
        cure = f"'{name}' is also a key of this kind: if that is meant, move the line above [values]"
        yield f"values.{name} has no effect: nothing uses it" + (f". {cure}" if name in keys else "")


def units_as_symbols(used: Iterable[str], values: Mapping[str, Expr]) -> Iterator[str]:
    names = {*used, *(symbol.name for value in values.values() for symbol in value.free_symbols)}
    for name in sorted(names & _UNITS - values.keys()):
        yield (
            f"'{name}' is taken as a symbol without a value. If a unit is meant, write a number, a blank and the unit, "
            'as in "10 kN/m", and add units = { force = "kN", length = "m" }'
        )


def read_values(table: object, context: Reading, quantities: Iterable[str] = ()) -> dict[str, Expr]:
    """Each value comes after those that it is written in."""
    used = set(context.reader.symbols)
    values = {
        name: read_constant(v, f"values.{name}", context)
        for name, v in _entries(table, "values", context).items()
    }
    needs = {name: sorted(symbol.name for symbol in value.free_symbols) for name, value in values.items()}
    for name, others in needs.items():
        if found := set(others).intersection(quantities):
            raise ProblemError(f"values.{name}: it cannot use the quantity '{min(found)}'")
    lacking = sorted(used - values.keys() - set(context.reserved))
    for name in sorted(values.keys() - used - {other for names in needs.values() for other in names}):
        if "did you mean" in (hint := suggestion(name, lacking)):
            raise ProblemError(f"values: nothing uses '{name}'{hint}")
    try:
        return {
            name: values[name] for name in graphlib.TopologicalSorter(needs).static_order() if name in values
        }
    except graphlib.CycleError as error:
        raise ProblemError(
            f"values.{error.args[1][0]}: it is defined in a circle ({' <- '.join(error.args[1])})"
        ) from None


def read_ranges(table: object, context: Reading) -> dict[str, tuple[Expr, Expr]]:
    known, ranges = list(context.reader.symbols), {}
    for name, limits in _entries(table, "ranges", context).items():
        if name not in known:
            raise ProblemError(f"ranges: unknown symbol '{name}'{suggestion(name, known)}")
        if not isinstance(limits, list | tuple) or len(limits) != 2:
            raise ProblemError(f"ranges.{name}: expected [least, greatest]")
        ranges[name] = (
            read_constant(limits[0], f"ranges.{name}", context),
            read_constant(limits[1], f"ranges.{name}", context),
        )
    return ranges
