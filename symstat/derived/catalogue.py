"""All quantities of a problem by name, with its load cases, combinations and envelopes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

from sympy import Add, Expr, S, Symbol

from symstat.calculus.workspace import Workspace
from symstat.derived.actions import Actions, Case, Factors
from symstat.derived.operations import Operations
from symstat.derived.quantities import ENVELOPES, SIGNS, WORDS, Quantities
from symstat.errors import ProblemError, UnknownQuantityError
from symstat.files.cases import Loading
from symstat.files.quantities import Typed, read_formula
from symstat.files.schema import Keys
from symstat.formula.model import Line, Quantity, Step
from symstat.formula.nodes import If, RoughlyAbove, Worse
from symstat.structures.common.base import Derivation


class _Subset(Quantities):
    """Under some of the loads, or under factored ones."""

    def __init__(self, whole: "Catalogue", spec: Keys, prefix: str) -> None:
        work = whole.work
        before = len(work.assumptions), list(work.warnings), list(work.notes)
        try:
            derivation = whole.family.derive(spec, work)
            self._assumed = tuple(work.assumptions[before[0] :])
        finally:
            del work.assumptions[before[0] :]
            work.warnings, work.notes = before[1:]
        super().__init__(whole.operations, derivation, whole.entries, prefix)
        self._whole = whole

    def find(self, name: str) -> Quantity | None:
        found = super().find(name)
        return found and replace(found, assumptions=(*found.assumptions, *self._assumed))

    def part(self, name: str) -> Quantity:
        is_whole = name.startswith(("case.", "combination."))
        return replace(self._whole.part(name), is_linear=False) if is_whole else super().part(name)


class Catalogue(Quantities):
    def __init__(
        self,
        family: type[Derivation],
        spec: Keys,
        work: Workspace,
        entries: Mapping[str, Typed],
        loading: Loading,
        symbols: Sequence[str],
    ) -> None:
        """`symbols` are all bare names in the problem, in order. Those that are no quantities become inputs."""
        super().__init__(Operations(work), family.derive(spec, work), {})
        self.family, self.actions = family, Actions(spec, loading, family, work)
        if not self.derivation.superposes and any(
            map(self.actions.has_choices, self.actions.combinations.values())
        ):
            raise ProblemError(
                "pairs of factors and patterns are unsupported here, as the responses to several loads do not add up"
            )
        self._subsets: dict[str, _Subset] = {}
        for name in entries:
            if name in work.symbols:
                key = "values" if name in work.defaults else "quantities"
                raise ProblemError(
                    f"{key}.{name}: '{name}' is a quantity, so it cannot be a symbol or have a value too"
                )
            if self.derivation.quantity(name) is not None:
                raise ProblemError(f"quantities.{name}: '{name}' is a quantity of this kind already")
        work.declare([name for name in symbols if name not in entries and not self.is_quantity(name)])
        self._define(entries)
        self.names = (*self.derivation.names, *entries)

    def _define(self, entries: Mapping[str, Typed]) -> None:
        defined: dict[str, Typed] = {}
        self.entries = defined
        for name, typed in entries.items():
            if early := sorted(word for word in typed.names() if word in entries and word not in defined):
                raise ProblemError(
                    f"quantities.{name}: it uses '{early[0]}' before that is defined, or in a circle"
                )
            try:
                self._found[name] = self.written(typed)
            except ProblemError as error:
                raise ProblemError(f"quantities.{name}: {error}") from None
            defined[name] = typed

    @property
    def has_envelopes(self) -> bool:
        return bool(self.actions.combinations or self.derivation.travel)

    def steps(self) -> list[Step]:
        names = {self.part(name).value: Symbol(name) for name in self.entries}
        lines = [
            Line(name, S(self.work.sheet.definitions[symbol]).xreplace(names))
            for symbol, name in names.items()
        ]
        own = [
            Step("Definitions", "The formulas are taken as given, so there is no residual to check.", lines)
        ]
        return [*self.derivation.steps(), *self.actions.steps(), *own * bool(lines)]

    def find(self, name: str) -> Quantity | None:
        if "(" in name:
            return self._expression(name)
        match name.split("."):
            case ["case", case, *rest] if case in self.actions.cases and rest:
                prefix, rest = self.actions.cases[case].subset(rest)
                return self.subset(prefix).get(".".join(rest))
            case ["combination", combination, *rest] if (
                combination in self.actions.combinations and combination and rest
            ):
                return self._combined(combination, ".".join(rest))
            case [kind, _, *_] if kind in SIGNS and self.actions.combinations:
                return self._over_all(name)
        return super().find(name)

    def _expression(self, text: str) -> Quantity:
        """A formula may stand for a name, though it cannot bring new inputs."""
        try:
            typed = read_formula(text)
            for name in sorted(typed.symbols() - {*self.work.symbols, *self.work.lower.coordinates}):
                self.part(name)
            return self.written(typed)
        except ProblemError as error:
            raise UnknownQuantityError(str(error)) from None

    def subset(self, prefix: str) -> Quantities:
        if prefix not in self._subsets:
            self._subsets[prefix] = _Subset(self, self.actions.spec_of(prefix), prefix)
        return self._subsets[prefix]

    def _combined(self, combination: str, name: str) -> Quantity | None:
        """The combination "" stands for patterns without combinations."""
        prefix, factors = f"combination.{combination}.", self.actions.combinations[combination]
        if name.partition(".")[0] not in SIGNS or not self.actions.has_choices(factors):
            return self.subset(prefix).get(name)
        if (split := self.split(name)) is None:
            return None
        kind, subject, asked = split
        envelope = f"{prefix * bool(combination)}{ENVELOPES[SIGNS[kind]]}.{subject}"
        if kind in ("max", "min"):
            return self.over_structure(envelope, subject, SIGNS[kind], asked)
        if asked:
            wheels = [
                case.wheels for case in self.actions.cases.values() if case.wheels and case.name in factors
            ]
            return self.subset(wheels[0]).get(name) if wheels else None
        return self._envelope(factors, subject, SIGNS[kind])

    def _envelope(self, factors: Factors, subject: str, sign: int) -> Quantity:
        if not self.part(subject).is_linear:
            raise ProblemError(
                f"the envelope of {subject} is unsupported: its responses to several loads do not add up"
            )
        parts: dict[Expr, Quantity] = {}

        def symbol(prefix: str, name: str) -> Expr:
            part = self.subset(prefix).part(name)
            parts[part.value] = part
            return part.value

        unloaded = self.unloaded(subject)
        if unloaded is not None:
            parts[unloaded.value] = unloaded
        base = S.Zero if unloaded is None else unloaded.value

        def worst(*choices: Expr) -> Expr:
            return sign * reduce(Worse, (sign * choice for choice in choices))

        def share(case: Case, factor: Expr) -> Expr:
            terms = [factor * (symbol(case.steady, subject) - base)] if case.steady else []
            terms += [worst(factor * (symbol(prefix, subject) - base), S.Zero) for prefix in case.parts]
            if case.wheels:
                ways = [sign if factor > 0 else -sign] if factor.is_number else [1, -1]
                terms.append(
                    worst(*(factor * (symbol(case.wheels, f"{ENVELOPES[w]}.{subject}") - base) for w in ways))
                )
            return Add(*terms)

        shares = (
            worst(*(share(self.actions.cases[name], f) for f in pair if f != 0), *[S.Zero] * (0 in pair))
            for name, pair in factors.items()
        )
        formula = base + Add(*shares)
        found = self.operations.combined(f"{ENVELOPES[sign]} envelope of {subject}", formula, parts)
        return replace(
            found, coordinates=found.coordinates or self.part(subject).coordinates, is_linear=False
        )

    def unloaded(self, subject: str) -> Quantity | None:
        """What is there without any load, as the stress of a given axial force is. None if that is nothing."""
        try:
            part = self.subset("unloaded.").part(subject)
        except UnknownQuantityError:
            return None
        return None if self.work.lower(part.value) == self.work.lower.graph.zero else part

    def _over_all(self, name: str) -> Quantity | None:
        if "" in self.actions.combinations:
            return self._combined("", name)
        if (split := self.split(name)) is None:
            return None
        kind, subject, asked = split
        names = [f"combination.{combination}.{kind}.{subject}" for combination in self.actions.combinations]
        names = [each for each in names if asked != "at" or self.get(f"{each}.at")]
        if not names or (asked and self.get(f"{names[0]}.{asked}") is None):
            return None
        if len(names) == 1:
            return self.get(f"{names[0]}.{asked}" if asked else names[0])
        sign, values = SIGNS[kind], [self.part(each) for each in names]
        places = [self.part(f"{each}.{asked}") for each in names] if asked else values
        worst, place = sign * values[0].value, places[0].value
        for value, other in zip(values[1:], places[1:], strict=True):
            place = If(RoughlyAbove(sign * value.value - worst), other.value, place)
            worst = Worse(worst, sign * value.value)
        meaning = f"{WORDS[sign]} value of {subject} over all combinations"
        parts = {part.value: part for part in (*values, *places)}
        found = self.operations.combined(
            f"{asked} of the {meaning}" if asked else meaning, place if asked else sign * worst, parts
        )
        return replace(found, is_linear=False)
