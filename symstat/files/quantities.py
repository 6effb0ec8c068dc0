"""The user's own quantities, as they are typed. What a name in them means is settled once the problem is solved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sympy import Expr, Symbol

from symstat.errors import ProblemError
from symstat.files.expressions import Reader
from symstat.files.schema import MAX_ITEMS, Reading
from symstat.files.syntax import RESERVED, is_name


@dataclass(frozen=True)
class Call:
    """`w(x = L/2)`, `v(0)` or `diff(w, L)`."""

    name: str
    arguments: Sequence[Expr]
    places: Mapping[str, Expr]


@dataclass(frozen=True)
class Typed:
    #: With a symbol for each call, and for each dotted name.
    value: Expr
    #: The parts that can be singular.
    hazards: tuple[Expr, ...]
    calls: Mapping[Symbol, Call]

    def symbols(self) -> set[str]:
        inner = (e for call in self.calls.values() for e in (*call.arguments, *call.places.values()))
        return {
            s.name for e in (self.value, *self.hazards, *inner) for s in e.free_symbols if s not in self.calls
        }

    def names(self) -> set[str]:
        """The words that may be other entries: bare, called, or after `max.` and the like."""
        found = self.symbols() | {call.name for call in self.calls.values() if len(call.arguments) != 2}
        searches = [n.split(".") for n in found if n.startswith(("max.", "min.", "upper.", "lower."))]
        return found | {words[1] for words in searches if len(words) == 2}


def read_formula(value: object, reader: Reader | None = None) -> Typed:
    reader, calls = reader or Reader(forgiving=True), dict[Symbol, Call]()

    def call(name: str, arguments: Sequence[Expr], places: Mapping[str, Expr]) -> Expr:
        listed = ", ".join([*map(str, arguments), *(f"{key} = {at}" for key, at in places.items())])
        calls[symbol := Symbol(f"{name}({listed})")] = Call(name, arguments, places)
        return symbol

    return Typed(reader.read(value, call), tuple(reader.hazards), calls)


def read_quantities(table: object, context: Reading, coordinates: Sequence[str]) -> dict[str, Typed]:
    if not isinstance(table, Mapping):
        raise ProblemError("quantities: expected a table")
    if len(table) > MAX_ITEMS:
        raise ProblemError(f"quantities: it may have {MAX_ITEMS} entries at most")
    entries = {}
    for name, value in table.items():
        if not isinstance(name, str) or not is_name(name) or name in (*RESERVED, *context.reserved):
            raise ProblemError(f"quantities: '{name}' cannot be the name of a quantity")
        try:
            entries[name] = read_formula(value, context.reader)
        except ProblemError as error:
            raise ProblemError(f"quantities.{name}: {error}") from None
        if used := sorted(entries[name].symbols() & set(context.reserved) - set(coordinates)):
            raise ProblemError(
                f"quantities.{name}: '{used[0]}' is unsupported here; it serves loads and stiffnesses"
            )
    return entries
