"""The units of a solved problem's inputs and results."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from sympy import Expr, Symbol

from symstat.api.dimensions import NEEDS_UNITS, Contradiction, Dimensions, dimension_of
from symstat.derived.catalogue import Catalogue
from symstat.errors import DomainError, ProblemError
from symstat.files.quantities import Typed, read_formula
from symstat.files.units import Dimension, L, in_words, split_unit
from symstat.structures.dimensions import quantity_dimension


class Units:
    def __init__(self, dimensions: Dimensions, catalogue: Catalogue) -> None:
        self._dimensions, self._catalogue, self.system = dimensions, catalogue, dimensions.system
        self._inputs = (*catalogue.work.lower.coordinates, *catalogue.work.symbols)
        self._results: dict[str, Dimension | None] = {}
        for name, typed in catalogue.entries.items() if self.system else ():
            try:
                self._of_formula(typed, dimensions.given(), False)
            except Contradiction as error:
                raise ProblemError(f"quantities.{name}: {error}") from None

    @cached_property
    def _known(self) -> dict[str, Dimension]:
        return self._dimensions.inferred()

    def label(self, name: str, is_input: bool = False) -> str:
        """The unit of a quantity, or else of an input; "" if it has none or that is not known."""
        dimension = self._dimension(name, is_input) if self.system else None
        return self.system.label(dimension) if self.system and dimension is not None else ""

    def _dimension(self, name: str, is_input: bool = False) -> Dimension | None:
        if is_input or (name in self._inputs and self._catalogue.get(name) is None):
            return self._known.get(name)
        if name not in self._results:
            self._results[name] = self._of_result(name)
        return self._results[name]

    def _of_result(self, name: str) -> Dimension | None:
        catalogue = self._catalogue
        if name in catalogue.entries or "(" in name:
            try:
                return self._of_formula(catalogue.entries.get(name) or read_formula(name), self._known, True)
            except Contradiction:
                return None
        match name.split("."):
            case ["case", case, *rest] if case in catalogue.actions.cases:
                return self._dimension(".".join(catalogue.actions.cases[case].subset(rest)[1]))
            case ["combination", _, *rest]:
                return self._dimension(".".join(rest))
        if split := catalogue.split(name):
            return L if split[2] == "at" else self._dimension(split[2] or split[1], bool(split[2]))
        return quantity_dimension(self._dimensions.kind, name)

    def _of_formula(self, typed: Typed, inputs: Mapping[str, Dimension], is_strict: bool) -> Dimension | None:
        """If `is_strict`, small bare numbers have no dimension."""
        found: dict[str, Dimension | None] = dict(inputs)
        found |= {name: self._dimension(name) for name in typed.symbols() if name not in self._inputs}

        def of(e: Expr) -> Dimension | None:
            return dimension_of(e, {name: d for name, d in found.items() if d is not None}, is_strict)

        for symbol, call in typed.calls.items():
            if call.name in ("diff", "partial") and len(call.arguments) == 2:
                top, bottom = map(of, call.arguments)
                found[symbol.name] = top and bottom and top / bottom
            else:
                found[symbol.name] = (
                    self._dimension(call.name)
                    if call.name not in self._inputs
                    else self._of_result(call.name)
                )
                for key, value in call.places.items():
                    of(Symbol(key) - value)
        return of(typed.value)

    def number(self, name: str, value: Any) -> Any:
        """An input in the problem's units. One without a unit stays as it is."""
        if (split := split_unit(value)) is None:
            return value
        factor = self._factor(f"input '{name}'", split[1], self._dimensions.given().get(name), name)
        if getattr(split[0], "ndim", 0):
            return split[0] * float(factor)
        assert self.system
        return self.system.converted(*split)[0]

    def factor(self, name: str, unit: str) -> Expr:
        """What a result is multiplied by to stand in another unit."""
        if self.system and (dimension := self._dimension(name)) is None:
            raise DomainError(
                f"the dimension of '{name}' is not known; give units to the values that it is written in"
            )
        return 1 / self._factor(f"'{name}'", unit, dimension if self.system else None)

    def _factor(self, what: str, unit: str, expected: Dimension | None, name: str | None = None) -> Expr:
        if self.system is None:
            raise DomainError(f"{what}: {NEEDS_UNITS}")
        try:
            factor, found = self.system.factor(unit)
            if name and expected is None:
                self._dimensions.check({name: found})
        except ProblemError as error:
            raise DomainError(f"{what}: {error}") from None
        if expected is not None and found != expected:
            raise DomainError(
                f"{what} has the dimension {in_words(expected)}, and '{unit}' has {in_words(found)}"
            )
        return factor
