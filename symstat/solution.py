"""The facade that joins a derivation with its three readers: people, the reference and the compiler."""

import math
import numbers
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Expr, Symbol

from symstat.calculus.workspace import Workspace
from symstat.closed_form import closed_form
from symstat.errors import (
    DomainError,
    ProblemError,
    SingularError,
    SymstatWarning,
    UnknownQuantityError,
    suggestion,
)
from symstat.files.expressions import Reader
from symstat.formula import printing
from symstat.formula.display import Glossary, Passage, inlined, relation, sides
from symstat.formula.graph import exclusive
from symstat.formula.model import Line, Quantity
from symstat.formula.nodes import Above
from symstat.formula.program import Target, lower_checks, lower_quantity, resolve_defaults
from symstat.reference.machine import Singular, working_precision
from symstat.reference.refine import Evaluation, OutOfTime
from symstat.reference.result import Reference
from symstat.steps import Steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from symstat.codegen.evaluator import Evaluator
    from symstat.codegen.samples import Subject
    from symstat.problem import Problem

MAX_DIGITS = 100_000
_KEPT_EVALUATIONS = 4


class Solution:
    """A solved problem. `solution[name]` is a quantity's closed form, in the inputs alone."""

    def __init__(self, problem: "Problem") -> None:
        self.problem = problem
        family = problem._family
        self._work = Workspace(family.coordinates, problem._parameters, problem._values)
        with exclusive():
            self._derivation = family.derive(problem._spec, self._work)
        for message in (*problem._warnings, *self._work.warnings):
            warnings.warn(message, SymstatWarning, stacklevel=3)
        #: The default quantities. Other valid names resolve on demand.
        self.quantities = tuple(self._derivation.names)
        #: The coordinates and the symbols.
        self.inputs = (*family.coordinates, *self._work.symbols)
        self._shared = tuple(self._work.assumptions)
        self._ranges = {name: self._range(name, *limits) for name, limits in problem._ranges.items()}
        self._quantities: dict[str, Quantity] = {}
        self._targets: dict[str, Target] = {}
        self._expressions: dict[str, Expr] = {}
        self._evaluations: dict[tuple[Any, ...], Evaluation] = {}

    def _range(self, name: str, *limits: Expr) -> tuple[float, float]:
        if missing := [symbol for limit in limits for symbol in self._work.missing(limit)]:
            raise ProblemError(f"ranges.{name}: '{missing[0]}' has no value")
        low, high = map(self._work.trial, limits)
        if not -math.inf < low <= high < math.inf:
            raise ProblemError(f"ranges.{name}: expected [least, greatest]")
        return low, high

    def _quantity(self, name: Any) -> Quantity:
        if not isinstance(name, str) or name not in self._quantities:
            with exclusive():
                quantity = self._derivation.quantity(name) if isinstance(name, str) else None
            if quantity is None:
                raise UnknownQuantityError(f"unknown quantity '{name}'{suggestion(name, self.quantities)}")
            self._quantities[name] = quantity
        return self._quantities[name]

    @cached_property
    def _checks(self) -> Any:
        return lower_checks(self._work.lower, self._shared)

    def _target(self, name: str) -> Target:
        quantity = self._quantity(name)
        if name not in self._targets:
            self._targets[name] = lower_quantity(self._work.lower, name, quantity, self._checks)
        return self._targets[name]

    def __getitem__(self, name: str) -> Expr:
        quantity = self._quantity(name)
        if name not in self._expressions:
            own = self.problem._symbols
            with exclusive():
                form = inlined(
                    quantity.shown(lambda c: c) if quantity.shown else quantity.value, self._work.sheet
                )
            if form is None:
                needed = [n for n in self.inputs if n in self._target(name).inputs]
                form = closed_form(self, name, {n: own.get(n, Symbol(n)) for n in needed})
            self._expressions[name] = form.xreplace({Symbol(n): s for n, s in own.items() if s != Symbol(n)})
        return self._expressions[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.quantities)

    def __contains__(self, name: object) -> bool:
        try:
            self._quantity(name)
        except UnknownQuantityError:
            return False
        return True

    def _passage(self, name: str, at_defaults: bool = True, explained: Glossary | None = None) -> Passage:
        """A quantity for people: the branch that holds at the defaults, with a note that says so."""
        quantity, taken = self._quantity(name), dict[Expr, Expr]()

        def decide(condition: Expr) -> Expr:
            for factor in sympy.Mul.make_args(condition) if at_defaults else ():
                if isinstance(factor, Above) and self._work.decide(factor) == 1:
                    continue  # only says that a position is not at the far end
                if not factor.is_Number and (value := self._work.decide(factor)).is_Number:
                    taken[factor] = value
            return self._work.decide(condition) if at_defaults else condition

        with exclusive():
            value = quantity.shown(decide) if quantity.shown else quantity.value
            passage = Glossary(self._work.sheet, decide, explained).passage([Line(name, value)])
        tests = dict.fromkeys(printing.text(relation(c if value else 1 - c)) for c, value in taken.items())
        if tests:
            listed = ", ".join(list(tests)[:8]) + ", ..." * (len(tests) > 8)
            passage.notes.append(f"This is the branch that holds at the defaults: {listed}.")
        return passage

    def _passages(self, names: Sequence[str]) -> list[Passage]:
        """Each intermediate is explained where it first comes up."""
        glossary = Glossary(self._work.sheet, self._work.decide)
        return [self._passage(name, explained=glossary) for name in names]

    @cached_property
    def steps(self) -> Steps:
        """The derivation. It prints as text, and `steps.latex()` gives LaTeX."""
        glossary = Glossary(self._work.sheet, self._work.decide)
        with exclusive():
            passages = [(step, glossary.passage(step.lines)) for step in self._derivation.steps()]
        return Steps(passages, self._derivation.loads)

    @cached_property
    def assumptions(self) -> tuple[Expr, ...]:
        """What the derivation assumed. Every evaluation checks these."""
        kinds = {">": sympy.Gt, ">=": sympy.Ge, "!=": sympy.Ne, "==": sympy.Eq}
        return tuple(dict.fromkeys(kinds[a.relation](*sides(a.value), evaluate=False) for a in self._shared))

    def reference(self, name: str, /, *, digits: int = 30, **inputs: Any) -> Reference:
        """A quantity to so many significant digits, with a bound on its error.

        An input is a number of any kind, or an expression as text. Those left out take their defaults.
        """
        self._check_digits(digits)
        target = self._target(name)
        evaluation, point = self._place(target, inputs)
        place = ", ".join(f"{key}={value}" for key, value in inputs.items())
        place = f"at {place}" if place else "at the defaults"
        if failed := evaluation.failed(target.checks, point):
            raise DomainError(f"{failed.message} ({place})")
        bits = math.ceil(int(digits) * math.log2(10)) + 4
        try:
            outcome = evaluation.refine(target, point, bits)
        except OutOfTime:
            raise DomainError(f"'{name}' is too close to singular to be found in time {place}") from None
        except Singular:
            raise SingularError(f"'{name}' is singular (infinite or undefined) {place}") from None
        with working_precision(bits + 64):
            result = Reference._of(outcome, int(digits), target.quantity.estimated)
        if not outcome.reached and (result.digits < digits or not result.value):
            found = (
                f"has {result.digits} of the {digits} digits asked for"
                if result.value
                else f"is only known as {result}"
            )
            warnings.warn(f"'{name}' {place} {found}", stacklevel=2)
        return result

    @staticmethod
    def _check_digits(digits: Any) -> None:
        if (
            not isinstance(digits, numbers.Integral)
            or isinstance(digits, bool)
            or not 1 <= int(digits) <= MAX_DIGITS
        ):
            raise DomainError(f"digits must be a whole number from 1 to {MAX_DIGITS}")

    def _field_size(self, name: str, inputs: Mapping[str, Any]) -> float:
        target = self._target(name)
        return float(self._place(target, inputs)[0].field_size(target))

    def _read(self, inputs: Mapping[str, Any]) -> dict[str, Expr]:
        given = {}
        for name, value in inputs.items():
            if name not in self.inputs:
                raise DomainError(f"unknown input '{name}'{suggestion(name, self.inputs)}")
            try:
                given[name] = Reader().read(value)
            except ProblemError as error:
                raise DomainError(f"input '{name}': {error}") from None
        return given

    def _place(self, target: Target, inputs: Mapping[str, Any]) -> tuple[Evaluation, dict[str, int]]:
        given, coordinates = self._read(inputs), self._work.lower.coordinates
        known = resolve_defaults(self._work.defaults, given)
        for name in (*given, *sorted(target.inputs)):
            if name not in known:
                raise DomainError(f"'{target.name}' needs a value for '{self._cause(name, given, known)}'")
        rounded = self._work.rounded.difference(given) | {
            n for n, value in inputs.items() if _is_rounded(value)
        }
        parameters = {name: value for name, value in known.items() if name not in coordinates}
        key = (rounded, *parameters.items())
        evaluation = self._evaluations.get(key) or Evaluation(self._work.lower, parameters, rounded)
        self._evaluations = dict([*self._evaluations.items(), (key, evaluation)][-_KEPT_EVALUATIONS:])
        return evaluation, evaluation.place({name: known[name] for name in coordinates if name in known})

    def _input_number(self, name: str, inputs: Mapping[str, Any], digits: int) -> str:
        """One of the inputs, in decimals."""
        if (number := resolve_defaults(self._work.defaults, self._read(inputs)).get(name)) is None:
            raise DomainError(f"input '{name}' is written in a symbol without a value")
        return str(sympy.sstr(number.evalf(min(max(digits, 17), MAX_DIGITS)), full_prec=False))

    def _cause(self, name: str, given: Mapping[str, Expr], known: Mapping[str, Expr]) -> str:
        """The symbol without a number that this one's value is written in."""
        seen = []
        while name not in seen and (value := given.get(name, self._work.defaults.get(name))) is not None:
            seen.append(name)
            name = min(symbol.name for symbol in value.free_symbols if symbol.name not in known)
        return name

    def compile(self, *names: str) -> "Evaluator":
        """A certified evaluator of these quantities, or of all. It is built once and then cached."""
        from symstat.codegen import build, cache

        names = tuple(dict.fromkeys(names))
        for name in names:
            self._quantity(name)
        return build.build(
            cache.key(self.problem._text, names), lambda: self._subject(names or self.quantities)
        )

    def _evaluator_of(self, name: str) -> "Evaluator":
        """The evaluator of all quantities if it has been built, and else one of this alone."""
        from symstat.codegen import cache

        found = cache.find(cache.key(self.problem._text, ())) if name in self.quantities else None
        return self.compile(name) if found is None else found

    def _subject(self, names: Sequence[str]) -> "Subject":
        from symstat.codegen.samples import Subject

        # A graph of its own makes the generated source independent of what was evaluated before.
        work = self._work
        lower = work.lower.fresh()
        checks = lower_checks(lower, self._shared)
        with exclusive():
            targets = [
                lower_quantity(lower, name, self._quantity(name), checks, compiling=True) for name in names
            ]
        return Subject(
            lower, targets, self.inputs, work.defaults, self._ranges, work.stand_ins, self.quantities
        )

    def plot(self, name: str, /, *, ax: "Axes | None" = None, **inputs: Any) -> "Axes":
        """Draw a field: a diagram along one coordinate, or contours over two. Inputs left out take their defaults."""
        from symstat.report.plots import plot

        return plot(self, name, ax, inputs)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self.problem,)

    def __repr__(self) -> str:
        return f"<Solution of {self.problem!r}: {', '.join(self.quantities[:8])}{', ...' * (len(self.quantities) > 8)}>"

    def _repr_latex_(self) -> str:
        passages = self._passages(self.quantities[:12])
        return "\n\n".join(printing.passage_latex(passage, self._derivation.loads) for passage in passages)


def _is_rounded(value: object) -> bool:
    """Whether an input has been through a double, and so may just miss the jump that it was meant for."""
    if isinstance(value, sympy.Basic):
        return any(number._prec <= 53 for number in value.atoms(sympy.Float))
    if hasattr(value, "_mpf_"):
        return bool(value._mpf_[3] <= 53)
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
