"""The quantities under one set of loads: the family's, the user's own, and the extremes of both."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Expr, Max, Min, Rational, Symbol, exp, floor

from symstat.derived.operations import Operations
from symstat.errors import ProblemError, UnknownQuantityError, suggestion
from symstat.files.quantities import Call, Typed
from symstat.formula.model import Coordinate, Quantity
from symstat.formula.nodes import BITS, At, If, Needs, RoughlyAbove, Tail
from symstat.ir.targets import violation
from symstat.structures.common.base import Derivation

SIGNS = {"upper": 1, "max": 1, "lower": -1, "min": -1}
ENVELOPES = {1: "upper", -1: "lower"}
WORDS = {1: "greatest", -1: "least"}


class Quantities:
    def __init__(
        self, operations: Operations, derivation: Derivation, entries: Mapping[str, Typed], prefix: str = ""
    ) -> None:
        """`prefix` makes a name here one of the whole problem's."""
        self.operations, self.work, self.derivation = operations, operations.work, derivation
        self.entries, self.prefix = entries, prefix
        self._found: dict[str, Quantity | None] = {}
        self._parts: dict[str, Quantity] = {}
        self._searches: dict[tuple[str, int, bool], list[Quantity]] = {}

    def get(self, name: str) -> Quantity | None:
        if name not in self._found:
            self._found[name] = self.find(name)
        return self._found[name]

    def find(self, name: str) -> Quantity | None:
        if name in self.entries:
            return self.written(self.entries[name])
        return self.derivation.quantity(name) or self._extreme(name)

    def part(self, name: str) -> Quantity:
        """With a name for its value, to stand in other formulas."""
        if name not in self._parts:
            if (quantity := self.get(name)) is None:
                raise UnknownQuantityError(
                    f"unknown quantity '{name}'{suggestion(name, [*self.derivation.names, *self.entries])}"
                )
            is_defined = name in self.entries and not self.prefix
            self._parts[name] = self.operations.named(self.prefix + name, quantity, not is_defined)
        return self._parts[name]

    def split(self, name: str) -> tuple[str, str, str] | None:
        """`max.M.x` as its kind, its subject and the coordinate that it asks for."""
        kind, _, rest = name.partition(".")
        subject, _, last = rest.rpartition(".")
        if kind not in SIGNS or not rest:
            return None
        if subject and last in (*self.work.lower.coordinates, "at") and self.get(rest) is None:
            return (kind, subject, last) if self.get(subject) else None
        return (kind, rest, "") if self.get(rest) else None

    def _extreme(self, name: str) -> Quantity | None:
        if (split := self.split(name)) is None:
            return None
        kind, subject, asked = split
        sign, travel = SIGNS[kind], self.derivation.travel
        envelope = f"{ENVELOPES[sign]}.{subject}"
        if kind in ("max", "min"):
            return self.over_structure(envelope if travel else subject, subject, sign, asked)
        if not travel:
            return None if asked else replace(self.part(subject), is_linear=False)
        if travel.has_crowd:
            raise ProblemError(f"{name} is unsupported under a uniform moving load")
        if asked not in ("", "at"):
            return None
        # It looks a little beyond both ends, where the train has left the structure.
        beyond = (travel.end - travel.start) / 16
        along = Coordinate(travel.position, travel.start - beyond, travel.end + beyond)
        value, place = self._search(subject, sign, along)
        meaning = f"{WORDS[sign]} value of {subject} under the moving loads"
        if asked:
            return replace(
                place,
                value=Max(place.value, travel.start, evaluate=False),
                meaning=f"position for the {meaning}",
            )
        return replace(value, meaning=meaning)

    def _search(self, name: str, sign: int, along: Coordinate | None = None) -> list[Quantity]:
        if (key := (name, sign, along is None)) not in self._searches:
            field = self.part(name)
            self._searches[key] = self.operations.search(
                field, sign, [along] if along else self._varying(field)
            )
        return self._searches[key]

    def _varying(self, field: Quantity) -> list[Coordinate]:
        """A field that is the same all round needs no search in its second coordinate."""
        first, *others = field.coordinates
        return [first, *(c for c in others if c.symbol.name in self.operations.inputs(field.value))]

    def over_structure(self, name: str, subject: str, sign: int, asked: str) -> Quantity | None:
        """The extreme of the field `name`, which is the subject or its envelope, or one coordinate of its place."""
        field, meaning = self.part(name), f"{WORDS[sign]} value of {subject}"
        if not field.coordinates:
            return self.get(f"{name}.{asked}") if asked else replace(field, meaning=meaning, is_linear=False)
        value, *found = self._search(name, sign)
        places = {c.symbol: replace(value, value=c.start, truncation=None) for c in field.coordinates}
        places |= {c.symbol: place for c, place in zip(self._varying(field), found, strict=True)}
        if asked == "at":
            if name == subject or self.get(f"{name}.at") is None:
                return None
            position = self._position(name, sign, found[0].value)
            return replace(value, value=position, meaning=f"position for the {meaning}", estimated=True)
        if not asked:
            return replace(value, meaning=meaning, coordinates=())
        place = places.get(Symbol(asked))
        return place and replace(place, meaning=f"{asked} of the {meaning}", coordinates=())

    def _position(self, envelope: str, sign: int, place: Expr) -> Expr:
        """Of the wheels. Their search needs an exact section, so it gets one on a fine grid, on the worse side."""
        field, position = self.part(envelope), self.part(f"{envelope}.at")
        along, travel = field.coordinates[0], self.derivation.travel
        assert travel
        share = exp(-BITS / 3, evaluate=False)
        count = floor(place / (share * along.end) + Rational(3, 8), evaluate=False)
        sides = [Max(count - 1, 0, evaluate=False) * share, Min((count + 1) * share, 1, evaluate=False)]
        (left, right), positions = (
            [At(quantity.value, along.symbol, side * along.end) for side in sides]
            for quantity in (field, position)
        )
        return If(RoughlyAbove(sign * (left - right)), *positions) + Tail(
            16 * share * (travel.end - travel.start)
        )

    def is_quantity(self, name: str) -> bool:
        """Of a bare name in a formula. One that is a symbol too is the symbol."""
        if name in self.work.symbols or name in self.work.lower.coordinates:
            return False
        return "." in name or name in self.entries or self.get(name) is not None

    def written(self, typed: Typed) -> Quantity:
        """The user's formula."""
        quantity = self._formula(typed.value, typed.calls)
        for hazard in typed.hazards:
            if not typed.value.has(hazard):  # SymPy cancels x/x, but division by zero stays singular
                quantity = replace(
                    quantity,
                    value=Needs(quantity.value, self._formula(hazard, typed.calls).value),
                    stable=None,
                )
        for assumption in quantity.assumptions:
            if self.work.sign(violation(assumption)) == 1:
                raise ProblemError(assumption.message)
        return quantity

    def _formula(self, formula: Expr, calls: Mapping[Symbol, Call]) -> Quantity:
        parts: dict[Expr, Quantity] = {}
        for symbol in sorted(formula.free_symbols, key=str):
            if symbol in calls:
                parts[symbol] = self._call(symbol.name, calls[symbol], calls)
            elif self.is_quantity(symbol.name):
                parts[symbol] = self.part(symbol.name)
        quantity = self.operations.combined("as defined", formula, parts)
        return self._along(quantity, formula.free_symbols)

    def _along(self, quantity: Quantity, symbols: set[Symbol]) -> Quantity:
        """With the coordinates among these symbols, which take their limits from the family's first such field."""
        known = {c.symbol: c for c in quantity.coordinates}
        for symbol in {s for s in symbols if s.name in self.work.lower.coordinates} - known.keys():
            fields = (self.part(name).coordinates for name in self.derivation.names)
            if (found := next((c for field in fields for c in field if c.symbol == symbol), None)) is None:
                raise ProblemError(f"'{symbol}' is a coordinate, and no quantity here runs along it")
            known[symbol] = found
        return replace(quantity, coordinates=self.operations.ordered(known.values()))

    def _call(self, label: str, call: Call, calls: Mapping[Symbol, Call]) -> Quantity:
        if call.name in ("diff", "partial") and len(call.arguments) == 2 and not call.places:
            formula, by = call.arguments
            if not by.is_Symbol or by.name not in (*self.work.symbols, *self.work.lower.coordinates):
                raise ProblemError(f"{label}: '{by}' is no input{suggestion(by, self.work.symbols)}")
            return self.operations.rate(self._formula(formula, calls), by, call.name == "diff")
        subject = self.part(call.name)
        if len(call.arguments) > len(subject.coordinates):
            raise ProblemError(f"{label}: name each input, as in {call.name}(x = L/2)")
        given = {c.symbol.name: value for c, value in zip(subject.coordinates, call.arguments, strict=False)}
        given |= call.places
        inputs = (*self.work.lower.coordinates, *self.work.symbols)
        if unknown := [name for name in given if name not in inputs]:
            raise ProblemError(f"{label}: '{unknown[0]}' is no input{suggestion(unknown[0], inputs)}")
        values = {Symbol(name): self._formula(v, calls) for name, v in given.items() if v != Symbol(name)}
        if not values:
            return subject
        placed = self.operations.at(subject, {s: q.value for s, q in values.items()}, label)
        # The values bring their own coordinates and assumptions.
        whole = self.operations.combined("", Symbol(""), {Symbol(""): placed, **values})
        is_linear = subject.is_linear and not any(
            q.value.atoms(Symbol) & self.work.sheet.definitions.keys() for q in values.values()
        )
        return replace(whole, stable=None, truncation=placed.truncation, is_linear=is_linear)
