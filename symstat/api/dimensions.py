"""Converts the units in a problem's keys, and checks them against the dimension of each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Expr, S

from symstat.errors import ProblemError
from symstat.files.expressions import Reader
from symstat.files.syntax import shortened
from symstat.files.units import Dimension, System, in_words, split_unit
from symstat.structures.dimensions import coordinate_dimension, key_dimensions

NEEDS_UNITS = 'a number with a unit needs a line such as units = { force = "kN", length = "m" }'
#: Tables whose keys are names that the user chose.
_BY_NAME = {"nodes", "joints"}


class Contradiction(Exception):
    pass


def dimension_of(e: Expr, known: Mapping[str, Dimension], is_strict: bool = False) -> Dimension | None:
    """None fits any. So does a bare number, and so a product with one, unless it is small and `is_strict`."""
    if e.is_Symbol:
        return known.get(e.name)
    if e.is_number:
        is_plain = not e.is_Rational or e in (1, -1) or (is_strict and max(abs(e.p), e.q) <= 12)
        return S.One if is_plain else None
    parts = [dimension_of(part, known, is_strict) for part in e.args]
    if e.is_Mul:
        return None if None in parts else sympy.Mul(*parts)
    if e.is_Pow and e.exp.is_Rational:
        return parts[0] and parts[0] ** e.exp
    is_alike = e.is_Add or isinstance(e, sympy.Abs | sympy.Max | sympy.Min | sympy.atan2)
    found = [d for part, d in zip(e.args, parts, strict=True) if d is not None and not part.is_number]
    if len(distinct := list(dict.fromkeys([*found, *[S.One] * (not is_alike)]))) > 1:
        raise Contradiction(f"in {e}, the dimension {in_words(distinct[0])} meets {in_words(distinct[1])}")
    return S.One if isinstance(e, sympy.atan2) else next(iter(distinct), None)


@dataclass
class Dimensions:
    kind: str
    system: System | None
    #: The coordinates, and the other names that only fields may use.
    reserved: tuple[str, ...]
    #: Of the symbols whose values have units.
    known: dict[str, Dimension] = field(default_factory=dict)
    #: Each key that is written in symbols: its path, its formula and its dimension.
    formulas: list[tuple[str, Expr, Dimension]] = field(default_factory=list)
    #: The values that are written in other symbols, each after those.
    defaults: dict[str, Expr] = field(default_factory=dict)

    def number(self, path: str, value: object, expected: Dimension | None) -> tuple[object, Dimension | None]:
        """Converted, if it has a unit."""
        if (split := split_unit(value)) is None:
            return value, None
        if self.system is None:
            raise ProblemError(f"{path}: {shortened(str(value))}: {NEEDS_UNITS}; or write * for a product")
        try:
            number, found = self.system.converted(*split)
        except ProblemError as error:
            raise ProblemError(f"{path}: {error}") from None
        if expected is not None and found != expected:
            raise ProblemError(_mismatch(path, str(value), found, expected))
        return number, found

    def keys(self, data: Any, path: str = "", parent: str = "") -> Any:
        """A copy of the family's keys, with bare numbers."""
        if isinstance(data, list | tuple):
            return [self.keys(item, f"{path}[{i}]", parent) for i, item in enumerate(data, 1)]
        if not isinstance(data, Mapping):
            return (
                self._entry(data, path, key_dimensions(self.kind, "", None, "at"))
                if parent == "hinges" and self.kind == "beam"
                else data
            )
        found = {}
        for key, value in data.items():
            inner, name = f"{path}.{key}".lstrip("."), parent if parent in _BY_NAME else str(key)
            is_table = isinstance(value, Mapping) or (
                isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value)
            )
            is_names = name == "nodes" and parent == "members"
            expected = (
                None
                if is_table or is_names
                else key_dimensions(self.kind, parent, data.get("type"), name, "at" in data)
            )
            below = "" if parent in _BY_NAME else name
            found[key] = self._entry(value, inner, expected) if expected else self.keys(value, inner, below)
        return found

    def _entry(self, value: Any, path: str, expected: tuple[Dimension | None, ...] | None) -> Any:
        assert expected
        if isinstance(value, list | tuple):
            return [
                self._entry(item, f"{path}[{i + 1}]", (expected[i % len(expected)],))
                for i, item in enumerate(value)
            ]
        number, _ = self.number(path, value, expected[0])
        if self.system and expected[0] is not None and isinstance(number, str | Expr):
            try:
                formula = Reader().read(number)
            except ProblemError:  # the key's own reading says why
                return number
            self.formulas += [(path, formula, expected[0])] * bool(formula.free_symbols)
        return number

    def values(self, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        found = {}
        for name, value in table.items():
            found[name], dimension = self.number(f"values.{name}", value, None)
            self.known |= {} if dimension is None else {str(name): dimension}
        return found

    def ranges(self, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        expected = self.inferred()
        return {
            name: [self.number(f"ranges.{name}", limit, expected.get(str(name)))[0] for limit in limits]
            if isinstance(limits, list | tuple)
            else limits
            for name, limits in table.items()
        }

    def given(self, further: Mapping[str, Dimension] | None = None) -> dict[str, Dimension]:
        """Of the coordinates, and of the symbols whose values have units or are written in such."""
        known = {name: d for name in self.reserved if (d := coordinate_dimension(self.kind, name))}
        known |= self.known | dict(further or {})
        for name, value in self.defaults.items():
            try:
                if (
                    name not in known
                    and value.free_symbols
                    and (found := dimension_of(value, known)) is not None
                ):
                    known[name] = found
            except Contradiction as error:
                raise ProblemError(f"values.{name}: {error}") from None
        return known

    def check(self, given: Mapping[str, Dimension] | None = None) -> list[str]:
        """Refuses what the units contradict, and returns warnings."""
        known, doubts = self.given(given), []
        for path, formula, expected in self.formulas:
            try:
                # A pure number may have had a factor 1, which stood for its size.
                if (found := dimension_of(formula, known)) not in (None, expected, S.One):
                    raise ProblemError(_mismatch(path, str(formula), found, expected))
                # A divisor such as the 12 of b h^3/12 seldom stands for a quantity with a unit.
                factor, rest = formula.as_coeff_Mul()
                if (
                    abs(factor.p) == 1
                    and factor.q <= 64
                    and (found := dimension_of(rest, known)) not in (None, expected)
                ):
                    doubts.append(
                        _mismatch(path, str(formula), found, expected) + ", unless its number has a unit"
                    )
            except Contradiction as error:
                raise ProblemError(f"{path}: {error}") from None
        return doubts

    def inferred(self) -> dict[str, Dimension]:
        """With the symbols that have no unit, where a key leaves just one of them open."""
        known, count = self.given(), -1
        while count != len(known):
            count = len(known)
            defaults = [("", value, known[name]) for name, value in self.defaults.items() if name in known]
            for _, formula, expected in (*self.formulas, *defaults):
                for term in sympy.Add.make_args(formula):
                    _infer(term, expected, known)
        return known


def _infer(term: Expr, expected: Dimension, known: dict[str, Dimension]) -> None:
    factor, rest = term.as_coeff_Mul()
    unknown = [s for s in rest.free_symbols if s.name not in known]
    if len(unknown) == 1 and abs(factor.p) <= 4 and factor.q <= 64:
        others, power = rest.as_coeff_exponent(unknown[0])
        try:
            if power.is_Rational and power and (found := dimension_of(others, known)) is not None:
                known[unknown[0].name] = (expected / found) ** (1 / power)
        except Contradiction:
            return


def _mismatch(path: str, written: str, found: Dimension, expected: Dimension) -> str:
    return f"{path}: {shortened(written)} has the dimension {in_words(found)}, and this needs {in_words(expected)}"
