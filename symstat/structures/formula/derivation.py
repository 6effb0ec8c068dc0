"""kind = "formula": a sheet of the user's own expressions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, PlainValidator, ValidationInfo
from sympy import Expr

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.schema import MAX_ITEMS, Keys, reading
from symstat.files.syntax import RESERVED, is_name
from symstat.formula.model import Line, Quantity, Step
from symstat.formula.nodes import Needs
from symstat.structures.common.base import Derivation


@dataclass(frozen=True)
class Typed:
    value: Expr
    #: The parts that can be singular. SymPy cancels x/x, but division by zero stays singular.
    hazards: tuple[Expr, ...]

    def guarded(self) -> Expr:
        value = self.value
        for hazard in self.hazards:
            value = value if self.value.has(hazard) else Needs(value, hazard)
        return value


def _typed(value: object, info: ValidationInfo) -> Typed:
    reader = reading(info).reader
    try:
        return Typed(reader.read(value), tuple(reader.hazards))
    except ProblemError as error:
        raise ValueError(str(error)) from None


class SheetKeys(Keys):
    quantities: Annotated[
        dict[str, Annotated[Typed, PlainValidator(_typed)]], Field(min_length=1, max_length=MAX_ITEMS)
    ]


def define(formulas: Mapping[str, Expr], work: Workspace) -> dict[str, Expr]:
    """Named expressions in order, each of which may use those before it."""
    defined: dict[str, Expr] = {}
    for name, value in formulas.items():
        if not is_name(name) or name in RESERVED or name in work.lower.coordinates:
            raise ProblemError(f"quantities: '{name}' cannot be the name of a quantity")
        if name in work.defaults:
            raise ProblemError(f"values.{name}: '{name}' is a quantity, so it cannot have a value too")
        if early := sorted(
            s.name for s in value.free_symbols if s.name in formulas and s.name not in defined
        ):
            raise ProblemError(f"quantities.{name}: it uses '{early[0]}' before that is defined")
        defined[name] = work.sheet.name(
            name, value.xreplace({s: defined[s.name] for s in value.free_symbols if s.name in defined})
        )
    for name, value in work.defaults.items():
        if used := sorted(s.name for s in value.free_symbols if s.name in formulas):
            raise ProblemError(f"values.{name}: it cannot use the quantity '{used[0]}'")
    work.symbols = [name for name in work.symbols if name not in formulas]
    return defined


class FormulaDerivation(Derivation):
    keys = SheetKeys

    def __init__(self, spec: SheetKeys, work: Workspace) -> None:
        self._sheet = work.sheet
        self._defined = define({name: typed.guarded() for name, typed in spec.quantities.items()}, work)
        self.names = list(self._defined)

    def quantity(self, name: str) -> Quantity | None:
        if name not in self._defined:
            return None
        return Quantity("as defined", self._sheet.definitions[self._defined[name]])

    def steps(self) -> list[Step]:
        lines = [Line(symbol, self._sheet.definitions[symbol]) for symbol in self._defined.values()]
        return [
            Step("Definitions", "The formulas are taken as given, so there is no residual to check.", lines)
        ]
