"""Reference values at a caller's inputs."""

import math
import numbers
import warnings
from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr, Rational

from symstat.api.analysis import Analysis
from symstat.errors import DomainError, ProblemError, SingularError, suggestion
from symstat.files.expressions import Reader
from symstat.ir.graph import exclusive
from symstat.ir.targets import Target, resolve_defaults
from symstat.reference.machine import Singular, Value, working_precision
from symstat.reference.refine import Evaluation, Outcome, OutOfTime
from symstat.reference.result import Reference, reference_of

MAX_DIGITS = 100_000
_KEPT_EVALUATIONS = 4
#: Of the field. Past this, the decimal that a float prints as and the double that it is give different results.
_SHOWS = 1e-13


def check_digits(digits: Any) -> None:
    if (
        not isinstance(digits, numbers.Integral)
        or isinstance(digits, bool)
        or not 1 <= int(digits) <= MAX_DIGITS
    ):
        raise DomainError(f"digits must be a whole number from 1 to {MAX_DIGITS}")


class References:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self._work = analysis, analysis.work
        self._evaluations: dict[tuple[Any, ...], Evaluation] = {}

    def value(self, name: str, inputs: Mapping[str, Any], digits: int = 30, warn: bool = True) -> Reference:
        check_digits(digits)
        place = ", ".join(f"{key}={value}" for key, value in inputs.items())
        place = f"at {place}" if place else "at the defaults"
        bits = math.ceil(int(digits) * math.log2(10)) + 4
        with exclusive():
            target = self.analysis.target(name)
            try:
                outcome = self._outcome(target, inputs, bits, place)
            except OutOfTime:
                raise DomainError(f"'{name}' is too close to singular to be found in time {place}") from None
            except Singular:
                raise SingularError(f"'{name}' is singular (infinite or undefined) {place}") from None
        with working_precision(bits + 64):
            result = reference_of(outcome, int(digits), target.quantity.estimated)
        if warn and not outcome.reached and (result.digits < digits or not result.value):
            found = (
                f"has {result.digits} of the {digits} digits asked for"
                if result.value
                else f"is only known as {result}"
            )
            warnings.warn(f"'{name}' {place} {found}", stacklevel=3)
        return result

    def _outcome(self, target: Target, inputs: Mapping[str, Any], bits: int, place: str) -> Outcome:
        """A float means the decimal that it prints as, unless an evaluator would show that it is not that."""
        given = self.read(inputs)
        rounded = frozenset(name for name, value in inputs.items() if _is_rounded(value))

        def at(numbers: Mapping[str, Expr], bits: int) -> tuple[Evaluation, Outcome]:
            evaluation, point = self._place(target, numbers, rounded)
            if failed := evaluation.failed(target.checks, point):
                raise DomainError(f"{failed.message} ({place})")
            return evaluation, evaluation.refine(target, point, bits)

        evaluation, outcome = at(given, bits)
        doubles = {
            name: Rational(float(value))
            for name, value in inputs.items()
            if isinstance(value, float) and Rational(float(value)) != given[name]
        }
        if not doubles or bits < 40 or target.truncation is not None:
            return outcome
        try:
            other = at(given | doubles, min(bits, 50))[1]
        except (Singular, DomainError):  # the decimal is on the limit that the double just misses
            return outcome
        with working_precision(128):
            change = (outcome.ball - other.ball).abs_lower()
            if change <= _SHOWS * abs(outcome.ball.mid()) or change <= _SHOWS * evaluation.field_size(target):
                return outcome
        return at(given | doubles, bits)[1]

    def field_size(self, name: str, inputs: Mapping[str, Any]) -> float:
        with exclusive():
            target = self.analysis.target(name)
            return float(self.place(target, inputs)[0].field_size(target))

    def read(self, inputs: Mapping[str, Any]) -> dict[str, Expr]:
        given, known = {}, self.analysis.inputs
        for name, value in inputs.items():
            if name not in known:
                raise DomainError(f"unknown input '{name}'{suggestion(name, known)}")
            try:
                given[name] = Reader().read(self.analysis.units.number(name, value))
            except ProblemError as error:
                raise DomainError(f"input '{name}': {error}") from None
        return given

    def place(self, target: Target, inputs: Mapping[str, Any]) -> tuple[Evaluation, dict[str, Value]]:
        return self._place(
            target, self.read(inputs), frozenset(n for n, v in inputs.items() if _is_rounded(v))
        )

    def at_doubles(self, target: Target, inputs: Mapping[str, float]) -> tuple[Evaluation, dict[str, Value]]:
        """With each float as the double that it is, as an evaluator reads it."""
        return self._place(
            target, {name: Rational(v) for name, v in inputs.items()}, frozenset(self.analysis.inputs)
        )

    def _place(
        self, target: Target, given: Mapping[str, Expr], rounded: frozenset[str]
    ) -> tuple[Evaluation, dict[str, Value]]:
        work, coordinates = self._work, self._work.lower.coordinates
        known = resolve_defaults(work.defaults, given)
        for name in (*given, *sorted(target.inputs)):
            if name not in known:
                raise DomainError(f"'{target.name}' needs a value for '{self._cause(name, given, known)}'")
        for name, value in {**work.defaults, **given}.items():
            if any(symbol.name in rounded for symbol in value.free_symbols):
                rounded |= {name}
        parameters = {name: value for name, value in known.items() if name not in coordinates}
        key = (rounded, *parameters.items())
        evaluation = self._evaluations.pop(key, None) or Evaluation(work.lower, parameters, rounded)
        self._evaluations = dict([*self._evaluations.items(), (key, evaluation)][-_KEPT_EVALUATIONS:])
        return evaluation, evaluation.place({name: known[name] for name in coordinates if name in known})

    def input_number(self, name: str, inputs: Mapping[str, Any], digits: int) -> str:
        """One of the inputs, in decimals."""
        if (number := resolve_defaults(self._work.defaults, self.read(inputs)).get(name)) is None:
            raise DomainError(f"input '{name}' is written in a symbol without a value")
        return str(sympy.sstr(number.evalf(min(max(digits, 17), MAX_DIGITS)), full_prec=False))

    def _cause(self, name: str, given: Mapping[str, Expr], known: Mapping[str, Expr]) -> str:
        """The symbol without a number that this one's value is written in."""
        seen = []
        while name not in seen and (value := given.get(name, self._work.defaults.get(name))) is not None:
            seen.append(name)
            name = min(symbol.name for symbol in value.free_symbols if symbol.name not in known)
        return name


def _is_rounded(value: object) -> bool:
    """Whether an input has been through a double, and so may just miss the jump that it was meant for."""
    if isinstance(value, sympy.Basic):
        return any(number._prec <= 53 for number in value.atoms(sympy.Float))
    if hasattr(
        value, "_mpf_"
    ):  # it has no precision, only a mantissa, which a double fills unless it is exact
        return bool(40 < value._mpf_[3] <= 53)
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
