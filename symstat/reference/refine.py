"""Raises the precision until a value has the digits asked for, and takes limits where it must."""

import contextlib
import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import arb
from sympy import Expr, Rational

from symstat.constants import DOUBLE_BITS
from symstat.ir.lowering import Lowering
from symstat.ir.targets import Check, Target
from symstat.reference.machine import UNDECIDED, Attempt, Machine, Singular, Value, working_precision

SECONDS = 180.0
_MAX_PRECISION = 1 << 20
#: A value that cannot be told from zero is followed down to 2**-bits, beyond the digits asked for.
_ZERO_BITS = {False: 1100, True: 140}
#: A value that is tiny against its field is judged against this share of the field's size.
_FIELD_SHARE = 2.0**-24
#: The same for a zero that only more terms of an estimated process could tighten.
_ESTIMATED_ZERO_SHARE = 2.0**-4
#: A quadrature errs by a share of the field even where its own terms are tiny. This is that share, beyond BITS.
_QUADRATURE_BITS = 9
#: An estimated sum also gets the two probes on edges, as a shell's moments and shears may live on those alone.
_COSTLY_PROBES = {False: 4, True: 7}


class OutOfTime(Singular):
    """Still undecided, so it may be singular or only very nearly so."""


@dataclass(frozen=True)
class Outcome:
    ball: arb
    #: Whether the ball is as tight as was asked.
    reached: bool
    truncation: tuple[int, arb] | None = None
    #: Whether it is a limit, whose error is the difference of two trials and so an estimate.
    is_limit: bool = False


def log2(value: arb) -> float:
    """Of the upper bound of the size, however large or small."""
    if not value.is_finite():
        return math.inf
    mantissa, exponent = value.abs_upper().mid().man_exp()
    return math.log2(int(mantissa)) + max(min(int(exponent), 10**300), -(10**300)) if mantissa else -math.inf


class Evaluation:
    """The quantities of one derivation at one set of parameters, and at any points."""

    def __init__(self, lower: Lowering, parameters: Mapping[str, Expr], rounded: Iterable[str] = ()) -> None:
        """`rounded` names the inputs that went through a double, and so may just miss a jump or an edge."""
        self._lower, self._rounded = lower, frozenset(rounded)
        self._bits = {name: bit for bit, name in enumerate(lower.coordinates)}
        # A coordinate is a negative entry: the complement of its bit.
        self._inputs: dict[str, Value] = {**parameters, **{name: ~bit for name, bit in self._bits.items()}}
        self._given = set(parameters)
        self._least_precision = self._separating(parameters)
        self._machines: dict[Attempt, tuple[Machine, dict[str, Value]]] = {}
        self._sizes: dict[int, arb] = {}
        self._solved: dict[Attempt, dict[Any, list[arb]]] = {}
        #: The checks on the parameters alone that hold.
        self._passed: set[int] = set()

    def ball(self, root: int, point: Mapping[str, Value], attempt: Attempt) -> arb:
        """One try. `point` gives each coordinate as a node."""
        with working_precision(attempt.precision):
            return self.machine(attempt, point).value(root)

    def rough(self, node: int, point: Mapping[str, Value]) -> float:
        """A position or a condition, as the compiled code sees it; NaN if it is singular."""
        try:
            return float(self.ball(node, point, Attempt(192, DOUBLE_BITS)).mid())
        except Singular:
            return math.nan

    def machine(self, attempt: Attempt, point: Mapping[str, Value]) -> Machine:
        if attempt not in self._machines:
            solved = self._solved.setdefault(replace(attempt, bits=0), {})
            self._machines[attempt] = (
                Machine(self._lower.graph, self._inputs, attempt, self._rounded, solved),
                {},
            )
        machine, placed = self._machines[attempt]
        for name, value in point.items():
            if type(placed.get(name)) is not type(value) or placed[name] != value:
                machine.bind(self._bits[name], machine.given(value))
                placed[name] = value
        return machine

    def place(self, point: Mapping[str, Expr]) -> dict[str, Value]:
        self._least_precision = max(self._least_precision, self._separating(point))
        return dict(point)

    def failed(self, checks: Sequence[Check], point: Mapping[str, Value]) -> Check | None:
        """The first check that certainly fails. One that lacks an input, or is singular, does not."""
        for check in checks:
            if check.violated in self._passed:
                continue
            if not all(name in self._given or name in point for name in self._lower.inputs(check.violated)):
                continue
            for precision in (self._least_precision, 4 * self._least_precision + 512):
                try:
                    verdict = self.ball(check.violated, point, Attempt(precision, 64))
                except Singular:
                    break
                if verdict.is_exact():
                    if not verdict.is_zero():
                        return check
                    break
            if not self._lower.graph.mask[check.violated]:
                self._passed.add(check.violated)
        return None

    def refine(self, target: Target, point: Mapping[str, Value], bits: int, judged: bool = True) -> Outcome:
        """The value to `bits` bits of itself, or of its field if `judged`. Raises Singular."""
        deadline, point = time.monotonic() + SECONDS, self._snapped(target, point)
        first = self._first_attempt(bits)
        try:
            patience = 2 if target.nudged else 5
            outcome = self._converge(target, point, bits, first, judged, deadline, patience)
        except Singular:
            if not target.nudged:
                raise
            return self._limit(target, point, bits, first, judged, deadline)
        if target.nudged and not outcome.ball.is_finite():
            try:
                return self._limit(target, point, bits, first, judged, deadline)
            except Singular:  # perhaps only nearer to a singularity than the nudges are small
                outcome = self._converge(target, point, bits, first, judged, deadline, 4)
        if not outcome.ball.is_finite():
            raise Singular
        return outcome

    def for_doubles(self, target: Target, point: Mapping[str, Value]) -> arb:
        """To the digits that an evaluator must keep. A series is too costly for more. Raises Singular."""
        if target.quantity.truncation is not None:
            return self.roughly(target, point, target.bits_for_doubles)
        if target.costly and target.axes:
            share = 10.0**-target.quantity.digits / 32 if target.quantity.estimated else 2.0**-54
            with contextlib.suppress(Singular):
                ball = self.first_ball(target, point, target.bits_for_doubles)
                if ball.rad() < self.field_size(target) * share:
                    return ball
        return self.refine(target, point, target.bits_for_doubles).ball

    def first_ball(self, target: Target, point: Mapping[str, Value], bits: int) -> arb:
        """What `refine` starts with, however wide. Raises Singular."""
        return self.ball(target.root, self._snapped(target, point), self._first_attempt(bits))

    def _snapped(self, target: Target, point: Mapping[str, Value]) -> Mapping[str, Value]:
        """A point within rounding of a jump moves onto it. If only its Gap became zero, the formula would see
        two different points, and cancellation would magnify the difference."""
        moved: dict[str, Value] = {}
        for name, gap in target.gaps if self._rounded else ():
            if name in point and name not in moved and self._lower.inputs(gap) <= self._given | {name}:
                with contextlib.suppress(Singular):
                    if self.ball(gap, point, Attempt(self._least_precision, 64)).is_zero():
                        moved[name] = self._lower.graph.args[gap][1]
        return {**point, **moved}

    def partial_sums(self, target: Target, point: Mapping[str, Value], bits: Sequence[int]) -> list[Outcome]:
        """With its series cut for each number of bits, at a precision that leaves only their error."""
        outcomes, precision = [], 2 * max(bits) + 192
        smallness = precision * (target.nudged and not self.is_plain(target, point))
        for wanted in bits:
            attempt = Attempt(precision + 6 * smallness, wanted, smallness)
            ball = self.ball(target.root, point, attempt)
            with working_precision(attempt.precision):
                outcomes.append(Outcome(ball, True, self.machine(attempt, point).truncation(target.root)))
        return outcomes

    def is_plain(self, target: Target, point: Mapping[str, Value]) -> bool:
        """Whether the value needs no limit."""
        with contextlib.suppress(Singular):
            return bool(self.ball(target.root, point, Attempt(256, 8)).is_finite())
        return False

    def roughly(self, target: Target, point: Mapping[str, Value], bits: int) -> arb:
        """The first try for so many bits, or else a limit. Raises Singular."""
        with contextlib.suppress(Singular):
            if (ball := self.first_ball(target, point, bits)).is_finite():
                return ball
        return self.refine(target, point, bits).ball

    def field_size(self, target: Target) -> arb:
        """A lower bound on the largest magnitude of the field; 0 for a lone number."""
        if target.root not in self._sizes:
            self.measure_fields([target], 8)
        return self._sizes[target.root]

    def measure_fields(self, targets: Sequence[Target], bits: int) -> None:
        """Probe by probe, as fields share much of their work at a point."""
        sizes = {target.root: arb(0) for target in targets}
        for k in range(max(len(target.probes) for target in targets)):
            for target in targets:
                if k < len(target.probes) and not (
                    target.costly
                    # Along a line, all of a field may lie in thin layers beside its loads.
                    and (len(target.axes) > 1 or target.quantity.estimated)
                    and k >= _COSTLY_PROBES[target.quantity.estimated]
                    and sizes[target.root] > 0
                ):
                    point = {
                        axis.name: node for axis, node in zip(target.axes, target.probes[k], strict=True)
                    }
                    with contextlib.suppress(Singular):
                        sizes[target.root] = self._probe(target, point, sizes[target.root], bits)
        self._sizes |= sizes

    def _probe(self, target: Target, point: Mapping[str, Value], size: arb, bits: int) -> arb:
        if self.failed([check for check in target.checks if self._lower.graph.mask[check.violated]], point):
            return size
        try:
            ball = self.ball(target.root, point, self._first_attempt(bits))
        except Singular:  # it may still have a limit
            ball = UNDECIDED
        if not (ball.is_finite() and (ball.rad() < size or 4 * ball.rad() < abs(ball))):
            ball = self.refine(target, point, 8, judged=False).ball
        return size.max(ball.abs_lower()).mid()

    def _first_attempt(self, bits: int) -> Attempt:
        return Attempt(max(64 * math.ceil(bits / 64 + 1), self._least_precision), bits + 16)

    def _converge(
        self,
        target: Target,
        point: Mapping[str, Value],
        bits: int,
        attempt: Attempt,
        judged: bool,
        deadline: float,
        patience: int,
    ) -> Outcome:
        """`patience` is how often an undecided ball is tried again, each time at thrice the precision."""
        best, refined = Outcome(UNDECIDED, False), not target.quantity.estimated
        while True:
            started = time.monotonic()
            ball = self.ball(target.root, point, attempt)
            spent = time.monotonic() - started
            if not ball.is_finite():
                if not patience or best.ball.is_finite():
                    return best
                if time.monotonic() + 9 * spent > deadline:
                    raise OutOfTime
                patience -= 1
                # The tails of series can hide a small pivot, as rounding can.
                longer = attempt.bits + (64 + 2 * attempt.smallness) * (not target.quantity.estimated)
                attempt = replace(attempt, precision=3 * attempt.precision, bits=longer)
                continue
            with working_precision(attempt.precision):
                truncation = self.machine(attempt, point).truncation(target.root) if target.costly else None
                if judged and target.quantity.estimated and target.truncation is None and not ball.is_exact():
                    ball += arb(0, self.field_size(target) * arb(2) ** -(attempt.bits + _QUADRATURE_BITS))
            missing = log2(ball.rad()) - self._allowed(target, ball, bits, judged)
            if ball.is_exact() or missing <= 0:
                return Outcome(ball, True, truncation)
            if (
                target.truncation is not None
                and log2(self.ball(target.truncation, point, attempt)) > log2(ball.rad()) - 1
            ):
                return self._last_effort(
                    target, point, bits, attempt, Outcome(ball, False, truncation), judged
                )
            stalled = not log2(ball.rad()) < log2(best.ball.rad()) - 1
            best = best if stalled else Outcome(ball, False, truncation)
            step = 64 * math.ceil(min(missing + 16, 2 * attempt.precision) / 64)
            if stalled and refined and (target.quantity.estimated or attempt.precision > 8 * bits + 4096):
                return best
            if attempt.precision + step > _MAX_PRECISION or time.monotonic() + 4 * spent > deadline:
                return best
            # More BITS make an estimated process costlier and may deepen its cancellation, so precision goes first.
            refined = stalled or not target.quantity.estimated
            attempt = replace(attempt, precision=attempt.precision + step, bits=attempt.bits + step * refined)

    def _last_effort(
        self,
        target: Target,
        point: Mapping[str, Value],
        bits: int,
        attempt: Attempt,
        first: Outcome,
        judged: bool,
    ) -> Outcome:
        """The error is that of a truncated system, which no precision lessens. One larger system is tried."""
        attempt = replace(attempt, eager=True)
        ball = self.ball(target.root, point, attempt)
        if not log2(ball.rad()) < log2(first.ball.rad()):
            return first
        with working_precision(attempt.precision):
            truncation = self.machine(attempt, point).truncation(target.root)
        return Outcome(ball, log2(ball.rad()) <= self._allowed(target, ball, bits, judged), truncation)

    def _allowed(self, target: Target, ball: arb, bits: int, judged: bool) -> float:
        """The logarithm of the radius that would do."""
        own = -math.inf if ball.contains(0) else log2(ball.abs_lower()) - bits
        if log2(ball.rad()) <= own:
            return own
        share = _ESTIMATED_ZERO_SHARE if target.quantity.estimated and ball.contains(0) else _FIELD_SHARE
        field = log2(self.field_size(target) * share) - bits if judged else -math.inf
        if ball.contains(0) and field == -math.inf:
            return -bits - _ZERO_BITS[target.costly or not judged]
        return max(own, field)

    def _limit(
        self,
        target: Target,
        point: Mapping[str, Value],
        bits: int,
        first: Attempt,
        judged: bool,
        deadline: float,
    ) -> Outcome:
        smallness = 2 * bits + 128
        coarse, fine = (
            self._converge(
                target, point, bits + 4, Attempt(first.precision + 2 * s, first.bits, s), judged, deadline, 3
            )
            for s in (smallness, smallness + 41)
        )
        with working_precision(first.precision + smallness):
            change = abs(coarse.ball - fine.ball)
            if not change.is_finite():
                raise Singular
            settled = coarse.ball.overlaps(fine.ball) or log2(change) <= log2(fine.ball) - bits - 2
            # Beside a zero of the field, the nudge's own effect is small only against the field.
            settled = settled or (judged and log2(change) <= log2(self.field_size(target)) - 2 * bits - 64)
            if not settled and not log2(fine.ball) < log2(coarse.ball) - 10:  # the latter tends to zero
                raise Singular
            # The nudges' own effect is far below the change between two of them.
            ball = fine.ball + arb(0, change.abs_upper())
        return Outcome(ball, coarse.reached and fine.reached, fine.truncation, is_limit=True)

    def _separating(self, numbers: Mapping[str, Expr]) -> int:
        """Enough bits to tell apart sums and products of two of these numbers, unless rounding joins them."""
        longest = max((int(r.q).bit_length() for n in numbers.values() for r in n.atoms(Rational)), default=0)
        return 192 if self._rounded >= numbers.keys() else 64 * math.ceil((3 * longest + 100) / 64)
