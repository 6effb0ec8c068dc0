"""Chooses where an evaluator is compared with the reference. The choice is seeded."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Rational

from symstat.errors import ProblemError
from symstat.formula import printing
from symstat.ir.lowering import Lowering
from symstat.ir.ops import TESTS, Op
from symstat.ir.targets import Axis, Check, Screen, Target, resolve_defaults
from symstat.reference.refine import Evaluation

SEED = 1917
#: Without a range of its own, a parameter runs from its default over this to its default times this.
SPREAD = 2.0
Inputs = dict[str, float]


@dataclass(frozen=True)
class Subject:
    """What is to be compiled."""

    lower: Lowering
    targets: Sequence[Target]
    inputs: Sequence[str]
    #: Each after those that it is written in.
    defaults: Mapping[str, Expr]
    ranges: Mapping[str, tuple[float, float]]
    #: Numbers, within the assumptions, for the parameters that have no default.
    stand_ins: Mapping[str, Expr]
    #: The solution's default quantities.
    listed: Sequence[str]
    warnings: Sequence[str]
    #: The symbols that only the loads bring.
    loads: Sequence[str]
    screen: Screen
    #: Checks a printed formula against the reference, and gives the record of that for the certificate.
    cross_check: Callable[[], Mapping[str, Any]] | None = None

    def written_defaults(self) -> dict[str, str]:
        return {name: printing.text(value) for name, value in self.defaults.items()}

    def numbers(self, given: Mapping[str, Expr]) -> dict[str, Expr]:
        return resolve_defaults(self.defaults, given)

    def evaluation(self, inputs: Mapping[str, float]) -> Evaluation:
        return Evaluation(
            self.lower, self.numbers({n: Rational(value) for n, value in inputs.items()}), self.inputs
        )


@dataclass(frozen=True)
class SamplingPlan:
    ranges: dict[str, tuple[float, float]]
    #: Parameters that are left out take their defaults.
    parameter_sets: list[Inputs]
    switches: int


class Sampler:
    def __init__(self, subject: Subject) -> None:
        self.subject, self.graph, self.random = subject, subject.lower.graph, random.Random(SEED)
        self.checks: list[Check] = list(
            dict.fromkeys(c for t in subject.targets for c in t.checks if not self.graph.mask[c.violated])
        )
        self.base: Inputs = {name: float(value) for name, value in subject.stand_ins.items()}
        numbers = resolve_defaults(subject.defaults, subject.stand_ins)
        used = {name for t in subject.targets for name in t.inputs}
        for name in reversed(list(subject.defaults)):
            used |= {s.name for s in subject.defaults[name].free_symbols} if name in used else set()
        follows = {name for name, value in subject.defaults.items() if value.free_symbols}
        free = [
            n
            for n in subject.inputs
            if n in used and n in numbers and (n in subject.ranges or n not in follows)
        ]
        self.centre = {name: float(numbers[name]) for name in free}
        self.ranges = {name: subject.ranges.get(name) or _spread(self.centre[name]) for name in free}

    def is_valid(self, inputs: Inputs) -> bool:
        return all(map(math.isfinite, inputs.values())) and not self.subject.evaluation(inputs).failed(
            self.checks, {}
        )

    def plan(self, count: int, switches: bool = True) -> SamplingPlan:
        if not self.is_valid(self.base):
            raise ProblemError(
                "the evaluator cannot be certified without numbers: give [values] for all symbols"
            )
        sets = [self.base]
        for k in range(count if self.ranges else 0):
            shares = [float(k % 2) if k < 2 else self.random.choice((0.0, 1.0)) for _ in self.ranges]
            shares = shares if k < count // 2 else [self.random.random() for _ in self.ranges]
            sets.append(
                self._admissible(
                    {n: _between(*r, s) for (n, r), s in zip(self.ranges.items(), shares, strict=True)}
                )
            )
        sides = self.switch_sides(sets) if switches else []
        unique = {tuple(inputs.items()): inputs for inputs in (*sets, *sides)}
        # An assumption may pin a parameter, and then its range has not been tried.
        tried = {
            name: limits if any(inputs.get(name, centre) != centre for inputs in sets) else (centre, centre)
            for (name, limits), centre in zip(self.ranges.items(), self.centre.values(), strict=True)
        }
        return SamplingPlan(tried, list(unique.values()), len(sides) // 2)

    def _admissible(self, wanted: Inputs) -> Inputs:
        """As many of the wanted values as the assumptions allow together."""
        if self.is_valid(self.base | wanted):
            return self.base | wanted
        inputs = self.base
        for name in self.random.sample(sorted(wanted), len(wanted)) * 2:
            for value in (wanted[name], (wanted[name] + 3 * self.centre[name]) / 4):
                if inputs.get(name) == value or self.is_valid(inputs | {name: value}):
                    inputs = inputs | {name: value}
                    break
        return inputs

    def switch_sides(self, known: list[Inputs]) -> list[Inputs]:
        """Parameters just on either side of the switches between formulas, looked for far and wide."""
        g = self.graph
        nodes = g.reachable(root for t in self.subject.targets for root in (t.built, t.stable_root))
        switches = [n for n in nodes if g.op[n] in TESTS - {Op.IS_ZERO, Op.KNOWN_ZERO} and not g.mask[n]]
        if not switches:
            return []
        start = self._states(self.base, switches)
        sides: list[Inputs] = []
        pending = set(switches)
        for far in (*known[1:], *self._excursions()):
            if not pending:
                break
            there = self._states(far, switches) if self.is_valid(far) else start
            for switch in [s for s in switches if None not in (start[s], there[s]) and start[s] != there[s]]:
                if switch in pending:
                    pair = [side for side in self._bisect(switch, start[switch], far) if self.is_valid(side)]
                    states = [self._states(side, switches) for side in pair]
                    pending -= {switch, *(s for s in switches if len({state[s] for state in states}) > 1)}
                    sides += pair if len(pair) == 2 else []
        return sides

    def _excursions(self) -> Iterator[Inputs]:
        for factor in (1.9, 0.1, -1.0, 1e-4, 1e4, 1e-9, 1e9):
            for name, value in self.centre.items():
                yield self.base | {name: (value or 1.0) * factor}

    def _states(self, inputs: Inputs, switches: Sequence[int]) -> dict[int, bool | None]:
        evaluation = self.subject.evaluation(inputs)
        values = {switch: evaluation.rough(switch, {}) for switch in switches}
        return {switch: bool(value) if value in (0, 1) else None for switch, value in values.items()}

    def _bisect(self, switch: int, state: bool | None, far: Inputs) -> list[Inputs]:
        def at(share: float) -> Inputs:
            return far | {n: _between(self.centre[n], far[n], share) for n in far if n in self.centre}

        low, high = 0.0, 1.0
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self._states(at(middle), [switch])[switch] == state else (low, middle)
            )
        return [at(low), at(high)]

    def points(self, evaluation: Evaluation, axes: Sequence[Axis], count: int) -> list[Inputs]:
        """Edges, jumps and their two sides, mixed with points anywhere."""
        points = []
        for k in range(count if axes else 1):
            point: Inputs = {}
            for i, axis in enumerate(axes):
                special = k % 4 != 3 and (len(axes) == 1 or k % 4 in (i % 2, 2))
                point[axis.name] = self._position(evaluation, axis, point, special, k)
            points.append(point)
        return list({tuple(point.items()): point for point in points}.values())

    def near_corners(self, evaluation: Evaluation, axes: Sequence[Axis]) -> list[Inputs]:
        """On an edge, a thousandth of the way from each corner, where a truncated solution is at its worst."""
        if len(axes) != 2:
            return []
        limits = [(evaluation.rough(axis.start, {}), evaluation.rough(axis.end, {})) for axis in axes]
        return [
            {
                a.name: low + share * (high - low)
                for a, (low, high), share in zip(axes, limits, shares, strict=True)
            }
            for shares in ((0, 1e-3), (1e-3, 1), (1, 1 - 1e-3), (1 - 1e-3, 0))
        ]

    def _position(
        self, evaluation: Evaluation, axis: Axis, before: Inputs, special: bool, turn: int
    ) -> float:
        placed = evaluation.place({name: Rational(value) for name, value in before.items()})
        start, end = evaluation.rough(axis.start, placed), evaluation.rough(axis.end, placed)
        if axis.divisions:
            return start + (end - start) * self.random.randint(0, axis.divisions) / axis.divisions
        if not special:
            return self.random.uniform(start, end)
        marks = [m for m in (evaluation.rough(node, {}) for node in axis.marks) if start < m < end]
        places = [start, end, *sorted(set(marks))]
        first_round = turn - turn // 4 < len(places) and not before
        place = places[turn - turn // 4] if first_round else self.random.choice(places)
        offset = 0 if first_round else self.random.choice((0, 1e-9, -1e-9, 1e-3, -1e-3))
        return min(max(place + offset * (end - start), start), end)


def _spread(value: float) -> tuple[float, float]:
    low, high = sorted((value / SPREAD, value * SPREAD)) if value else (0.0, 1.0)
    return low, high


def _between(low: float, high: float, share: float) -> float:
    """Evenly in the logarithm, where the two ends have one sign."""
    if share in (0, 1):
        return high if share else low
    return float(low * (high / low) ** share) if low * high > 0 else low + share * (high - low)
