"""Where a derivation happens: its intermediates, its assumptions, and what the defaults decide."""

import contextlib
import itertools
import math
import random
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

import sympy
from flint import arb
from sympy import Expr, Rational, S, Symbol

from symstat.calculus.algebra.exppoly import ExpPoly, Wave
from symstat.calculus.algebra.signs import Signs
from symstat.calculus.rounding import Positions
from symstat.errors import ProblemError, VerificationError
from symstat.formula.display import plain
from symstat.formula.model import Assumption, Quantity, Sheet
from symstat.formula.nodes import Above, Approach, AtLeast, Gap, Nudge
from symstat.formula.printing import decimals
from symstat.ir.graph import POINT_MASK
from symstat.ir.lowering import Lowering
from symstat.ir.targets import lower_checks, lower_quantity, resolve_defaults
from symstat.reference.machine import Attempt, Singular, working_precision
from symstat.reference.refine import Evaluation, log2

Point = Mapping[Symbol, Expr]
#: A share of the structure's size, to stand just before a jump in a self-check.
JUST = Rational(1, 2**280)
_ATTEMPTS = (Attempt(448, 64), Attempt(2048, 64), Attempt(6144, 64, 320))
_ROUGH_ATTEMPTS = (Attempt(192, 48), Attempt(768, 48, 120))


class Workspace:
    def __init__(
        self, coordinates: Sequence[str], symbols: Sequence[str], defaults: Mapping[str, Expr]
    ) -> None:
        self.sheet, self.signs = Sheet(), Signs()
        self.lower = Lowering(self.sheet, coordinates)
        #: The names of the parameters.
        self.symbols = list(symbols)
        self.defaults = dict(defaults)
        self.numbers = resolve_defaults(defaults, {})
        self.assumptions: list[Assumption] = []
        #: Symbols that the self-check must leave at their defaults, though no assumption holds them.
        self.positions: set[str] = set()
        #: What is doubtful in the input, and how it was read.
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._axes: dict[tuple[Expr, Expr], Positions] = {}
        self._at_defaults = Evaluation(self.lower, self.numbers)
        self._nudges = itertools.count()
        self._stand_ins: tuple[int, dict[str, Expr]] = -1, {}
        for name, value in self.numbers.items():
            if self._ball(self._at_defaults, value, {}) is None:
                raise ProblemError(f"values.{name}: it is not a finite real number")

    def declare(self, symbols: Sequence[str]) -> None:
        """The parameters anew, with those that the user's own quantities bring."""
        if set(symbols) != set(self.symbols):
            self._stand_ins = -1, {}
            self._forget_trials()
        self.symbols = list(symbols)

    def _forget_trials(self) -> None:
        for cached in ("_at_trial", "_at_check"):
            vars(self).pop(cached, None)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def ignored(self, key: str, reason: str) -> None:
        self.warn(f"{key} has no effect: {reason}")

    def nudge(self) -> Expr:
        return Nudge(next(self._nudges))

    def approach(self) -> Expr:
        return Approach(next(self._nudges))

    def _ball(self, evaluation: Evaluation, value: Expr, point: Point) -> arb | None:
        placed = {symbol.name: self.lower(at) for symbol, at in point.items()}
        for attempt in _ATTEMPTS:
            try:
                ball = evaluation.ball(self.lower(value), placed, attempt)
            except Singular:
                continue
            if ball.is_finite() and (log2(ball.rad()) < max(-40, log2(ball) - 40) or attempt.smallness):
                return ball
        return None

    def nudged(self, load: ExpPoly, extent: Expr) -> ExpPoly:
        """With a nudge on each exponent that could be zero, where the wave turns into a polynomial."""

        def clear(value: Expr) -> bool:
            return (
                bool(value.is_number and value != 0)
                or self.signs.is_positive(value)
                or self.signs.is_positive(-value)
            )

        def moved(wave: Wave) -> Wave:
            if wave.is_flat or clear(wave.rate) or clear(wave.frequency):
                return wave
            part = "rate" if wave.rate != 0 else "frequency"
            return wave._replace(**{part: getattr(wave, part) + self.nudge() / extent})

        return ExpPoly((moved(wave), poly) for wave, poly in load)

    def is_regular(self, value: Expr) -> bool:
        """Whether a value is finite at the trial numbers, if need be as a limit."""
        try:
            self._at_trial.refine(lower_quantity(self.lower, "", Quantity("", value), ()), {}, 16)
        except Singular:
            return False
        return True

    def likely_sign(self, value: Expr) -> int:
        """1 or -1: at the defaults, or else with every symbol taken for a length."""
        return self.sign(value) or (-1 if self._as_lengths(value).is_negative else 1)

    def with_numbers(self, value: Expr) -> Expr:
        """Exactly, with the default of each symbol that has one."""
        return value.xreplace({s: self.numbers[s.name] for s in value.free_symbols if self._has_number(s)})

    def _has_number(self, symbol: Symbol) -> bool:
        return not symbol.is_Dummy and symbol.name in self.numbers

    def _as_lengths(self, value: Expr) -> Expr:
        value = self.with_numbers(value)
        return value.xreplace({s: sympy.Dummy(positive=True) for s in value.free_symbols})

    def missing(self, value: Expr) -> list[str]:
        """The symbols in it that have no number."""
        return sorted(self.lower.inputs(self.lower(value)) - self.numbers.keys())

    def sign(self, value: Expr) -> int | None:
        """At the defaults; None if they lack a value, it is singular there, or it depends on an index."""
        is_open = self.missing(value) or self.lower.graph.mask[self.lower(value)] & ~POINT_MASK
        ball = None if is_open else self._ball(self._at_defaults, value, {})
        return None if ball is None else 0 if ball.contains(0) else 1 if ball > 0 else -1

    def trial(self, value: Expr, point: Point | None = None) -> float:
        """At the defaults, with stand-ins for missing ones; NaN if singular. Make all assumptions first."""
        ball = self._ball(self._at_trial, value, point or {})
        return math.nan if ball is None else 0.0 if ball.contains(0) else float(ball.mid())

    def rough(self, value: Expr) -> float:
        """The same from one quick try, for a value that may be costly."""
        return self._at_trial.rough(self.lower(value), {})

    def vanishes(self, value: Expr) -> bool:
        """Whether it is zero for all values: it is, at two sets of numbers picked near the trial ones."""
        chance = random.Random(1)
        for _ in range(2):
            numbers = resolve_defaults(self.defaults, self.stand_ins)
            moved = {
                name: (v or 1) * Rational(chance.randint(9000, 9999), 9973) for name, v in numbers.items()
            }
            ball = self._ball(Evaluation(self.lower, moved), value, {})
            if ball is None or not ball.contains(0):
                return False
        return True

    def decide(self, condition: Expr) -> Expr:
        """A condition's value at the defaults, as far as they settle it."""
        if condition.is_Mul:
            return sympy.Mul(*map(self.decide, condition.args))
        sign = self.sign(condition)
        return condition if sign is None else S(sign)

    def require(self, value: Expr, relation: Literal[">", ">=", "!=", "=="], message: str) -> None:
        """Assume `value relation 0`: refused now if the defaults break it, and checked at every evaluation."""
        value = sympy.sympify(value, strict=True)
        sign, bare = self.sign(value), sympy.expand_mul(plain(value))
        sign = self.sign(bare) if sign is None and bare.is_number else sign
        if sign is None and not self.missing(value):
            raise ProblemError(f"{message} (it is undefined at the default values)")
        if sign is None and relation[0] == ">" and self.signs.is_positive(-bare):
            sign = -1
        if sign is not None and sign not in {">": (1,), ">=": (0, 1), "!=": (-1, 1), "==": (0,)}[relation]:
            raise ProblemError(message)
        if bare.is_number or (relation == ">" and self.signs.is_positive(bare)):
            return
        if relation == ">=" and self.signs.is_nonnegative(bare):
            return
        if (assumption := Assumption(value, relation, message)) not in self.assumptions:
            self.assumptions.append(assumption)
        if relation[0] == ">":
            self.signs.assume(bare, relation == ">")

    def whole(self, what: str, value: Expr) -> int | None:
        """The whole number that it is at the defaults, and must then stay; None if it is none."""
        number = self.with_numbers(value)
        if not number.is_Integer:
            return None
        self.require(
            value - number, "==", f"the derivation is for {what} {number}; solve again with these values"
        )
        return int(number)

    def positive(self, key: str, value: Expr) -> Expr:
        self.require(value, ">", f"{key} must be positive")
        return value

    def nonnegative(self, key: str, value: Expr) -> Expr:
        self.require(value, ">=", f"{key} must not be negative")
        return value

    def poisson(self, nu: Expr) -> Expr:
        for bound in (1 + nu, 1 - nu):
            self.require(bound, ">", "nu must lie between -1 and 1")
        return nu

    def unit_vector(self, key: str, vector: Sequence[Expr]) -> tuple[Expr, Expr]:
        square = vector[0] ** 2 + vector[1] ** 2
        self.require(square, ">", f"{key} must not be zero")
        return vector[0] / sympy.sqrt(square), vector[1] / sympy.sqrt(square)

    def joined(self, key: str, position: Expr, start: Expr, end: Expr, extent: Expr | None = None) -> Expr:
        """Within rounding of an end or of an earlier position on the same axis, a position is that one."""
        number, size = self.with_numbers(position), self.with_numbers(extent or end - start)
        if not (number.is_number and size.is_number and number.is_real and size.is_real):
            return position
        if (start, end) not in self._axes:
            self._axes[start, end] = Positions(abs(float(size)))
            for limit in (start, end):
                self._axes[start, end].join(self.with_numbers(limit))
        if (joined := self._axes[start, end].join(number)) == number:
            return position
        if not position.is_number and not self._move_default(position, joined - number):
            return position
        self.note(f"Joined within rounding: {key} = {float(number)!r} is taken as {float(joined)!r}.")
        return joined if position.is_number else position

    def _move_default(self, position: Expr, distance: Expr) -> bool:
        """Moves a symbolic position by way of the last of its symbols that it is linear in."""
        for name in reversed(self.symbols):
            rate = position.diff(Symbol(name))
            if rate.is_Rational and rate != 0 and self.defaults[name].is_Rational:
                self.defaults[name] += distance / rate
                self.numbers = resolve_defaults(self.defaults, {})
                self._at_defaults = Evaluation(self.lower, self.numbers)
                self._forget_trials()
                return True
        return False

    def within(self, key: str, position: Expr, start: Expr, end: Expr, extent: Expr | None = None) -> Expr:
        """Requires it to lie between the limits, and returns the position to work with."""
        position, extent = self.joined(key, position, start, end), end - start if extent is None else extent
        if position.is_Rational and start.is_Rational and end.is_Rational and start <= position <= end:
            return position
        limits = f"{decimals(start)} to {decimals(end)}"
        message = f"{key} = {decimals(position)} is outside the structure, which runs from {limits}"
        self.require(Gap(position, start, extent), ">=", message)
        self.require(Gap(end, position, extent), ">=", message)
        return position

    def stretch(
        self, key: str, limits: tuple[Expr, Expr] | None, start: Expr, end: Expr
    ) -> tuple[Expr, Expr]:
        """An optional range within the structure."""
        if limits is None:
            return start, end
        low, high = (self.within(key, limit, start, end) for limit in limits)
        self.require(
            Gap(high, low, end - start), ">=", f"{key} must run from the smaller position to the larger"
        )
        return low, high

    def order(self, positions: Sequence[Expr], start: Expr, end: Expr) -> tuple[list[Expr], list[int]]:
        """The distinct positions from start to end, and where each given one stands among them.

        The order is read from the defaults and becomes an assumption.
        """
        nodes = [start, end]
        known = {sympy.expand_mul(node) for node in nodes}
        for position in positions:
            if sympy.expand_mul(position) not in known:
                known.add(sympy.expand_mul(position))
                low, high = 0, len(nodes) - 1
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if self._is_after(position, nodes[middle]) else (low, middle)
                nodes.insert(high, position)
        for before, after in itertools.pairwise(nodes):
            order = f"{decimals(before)} to lie before {decimals(after)}"
            message = f"the derivation needs the position {order}; solve again with these values"
            self.require(Gap(after, before, end - start), ">=", message)
        expanded = [sympy.expand_mul(node) for node in nodes]
        return nodes, [expanded.index(sympy.expand_mul(position)) for position in positions]

    def _is_after(self, a: Expr, b: Expr) -> bool:
        gap = sympy.expand_mul(a - b)
        if (sign := self.sign(gap)) is not None:
            return sign >= 0
        for value, answer in ((gap, True), (-gap, False)):
            if self.signs.is_nonnegative(value):
                return answer
        lengths = self._as_lengths(gap)
        if lengths.is_nonnegative or lengths.is_nonpositive:
            return bool(lengths.is_nonnegative)
        names = " and ".join(f"'{name}'" for name in self.missing(gap))
        raise ProblemError(
            f"the order of the positions {b} and {a} is open: a value for {names} in [values] would settle it"
        )

    def beyond(self, x: Expr, position: Expr, start: Expr, end: Expr) -> Expr:
        """1 from the position on. The far end takes its limit from inside, so nothing lies beyond that."""
        if self.signs.is_nonnegative(position - end):
            return S.Zero
        inner = S.One if self.signs.is_positive(end - position) else Above(Gap(end, position, end - start))
        return (
            inner
            if self.signs.is_nonnegative(start - position)
            else inner * AtLeast(Gap(x, position, end - start))
        )

    @property
    def stand_ins(self) -> dict[str, Expr]:
        """Numbers within the assumptions so far, for the symbols that have none."""
        if self._stand_ins[0] != len(self.assumptions):
            self._stand_ins = len(self.assumptions), self._find_stand_ins()
        return self._stand_ins[1]

    def _find_stand_ins(self) -> dict[str, Expr]:
        free = [name for name in self.symbols if name not in self.defaults]
        chance, checks = random.Random(0), lower_checks(self.lower, self.assumptions)

        def failures(values: Mapping[str, Expr]) -> list[frozenset[str]]:
            evaluation = Evaluation(self.lower, resolve_defaults(self.defaults, values))
            return [self.lower.inputs(c.violated) for c in checks if evaluation.failed([c], {})]

        values = {name: Rational(chance.randint(300, 900), 1024) for name in free}
        failed = failures(values) if free else []
        for _ in range(600):
            if not failed:
                return values
            name = chance.choice(sorted(chance.choice(failed) & set(free)) or free)
            size = chance.choice([S.One, *(abs(v) for v in self.numbers.values() if v.is_Rational and v)])
            changed = values | {
                name: size * Rational(chance.randint(1, 999), 1024) * 4 ** S(chance.randint(-2, 2))
            }
            if len(now := failures(changed)) <= len(failed):
                values, failed = changed, now
        names = ", ".join(sorted(set().union(*failed) & set(free)) or free)
        raise ProblemError(f"no values were found that meet the assumptions; give values for {names}")

    @property
    def trial_numbers(self) -> dict[str, Expr]:
        return resolve_defaults(self.defaults, self.stand_ins)

    @cached_property
    def _at_trial(self) -> Evaluation:
        return Evaluation(self.lower, self.trial_numbers)

    @cached_property
    def _at_check(self) -> Evaluation:
        """A load of zero would hide its mistakes, so symbols that are zero and free become 1/3."""
        bound = {name for a in self.assumptions for name in self.lower.inputs(self.lower(a.value))}
        bound |= self.positions
        nonzero = {n: Rational(1, 3) for n, v in self.defaults.items() if v == 0 and n not in bound}
        return Evaluation(self.lower, resolve_defaults(self.defaults, self.stand_ins | nonzero))

    def verify(self, claim: str, *terms: Expr | tuple[Expr, Point]) -> None:
        """The self-check: the terms, each at its own point, must add up to zero in ball arithmetic."""
        placed = [term if isinstance(term, tuple) else (term, {}) for term in terms]
        balls: list[arb] = [
            self._ball(self._at_check, value, at) for value, at in placed if value is not S.Zero
        ]
        with working_precision(448):
            if all(ball is not None for ball in balls):
                total, size = sum(balls, arb(0)), sum((abs(ball) for ball in balls), arb(0))
                if total.contains(0) or log2(total) < max(log2(size) - 160, -200):
                    return
                raise VerificationError(
                    f"the derivation fails its self-check: {claim} is off by {float(total):.3g}"
                )
        raise ProblemError(f"the solution is singular at the default values ({claim} is undefined)")

    def verify_roughly(self, claim: str, residual: Expr, point: Point) -> None:
        """The self-check of a truncated solution, whose Tails say how far from zero the residual may be."""
        placed = {symbol.name: self.lower(at) for symbol, at in point.items()}
        for attempt in _ROUGH_ATTEMPTS:
            with contextlib.suppress(Singular):
                if (ball := self._at_check.ball(self.lower(residual), placed, attempt)).is_finite():
                    if ball.contains(0):
                        return
                    raise VerificationError(
                        f"the derivation fails its self-check: {claim} is off by {float(ball):.3g}"
                    )
        raise ProblemError(f"the solution is singular at the default values ({claim} is undefined)")
