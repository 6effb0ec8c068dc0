"""Derivatives of nodes. Conditions are constant: a slope is that of the branch that applies."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from symstat.ir.blocks import SIGNATURES
from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op
from symstat.ir.substitution import Substitution

#: A Tail may lie under these, even where nothing moves.
_OVER_TAILS = frozenset({Op.ADD, Op.SUB, Op.NEG, Op.MUL, Op.SELECT, Op.TAIL})
#: A series' last terms change faster than its sum, by about this times BITS over the scale.
_TAIL_GROWTH = 16
#: Gives the real and imaginary parts of a polylogarithm, from its order and the nodes of its two arguments.
Polylog = Callable[[int, int, int], tuple[int, int]]


class NoRule(Exception):
    """The results of this block have no derivative in closed form."""


class Derivatives:
    """While the inputs or variables in `speeds` move. With a `scale`, a Tail gives an estimate of the derivative's."""

    def __init__(
        self, graph: Graph, speeds: Mapping[int, int], polylog: Polylog, scale: int | None = None
    ) -> None:
        self.g, self._polylog, self._scale = graph, polylog, scale
        self._known, self._moving = dict(speeds), dict.fromkeys(speeds, True)
        self._results: dict[int, Sequence[int]] = {}

    def moves(self, node: int) -> bool:
        if node not in self._moving:
            self._moving[node] = any([self.moves(arg) for arg in self.g.args[node]])  # noqa: C419
        return self._moving[node]

    def __call__(self, node: int) -> int:
        if node not in self._known:
            op = self.g.op[node]
            is_flat = (
                op in TESTS or op is Op.FLOOR or not (self.moves(node) or (self._scale and op in _OVER_TAILS))
            )
            self._known[node] = self.g.zero if is_flat else self._rule(node)
        return self._known[node]

    def _by(self, variable: int) -> "Derivatives":
        return Derivatives(self.g, {variable: self.g.one}, self._polylog, self._scale and self.g.one)

    def _rule(self, node: int) -> int:
        g = self.g
        op, args = g.op[node], g.args[node]
        if op is Op.SELECT:
            then, otherwise = self(args[1]), self(args[2])
            return then if then == otherwise else g.select(self._lasting(args[0]), then, otherwise)
        if op is Op.SUM:
            return self(args[2]) and g.node(Op.SUM, *args[:2], self(args[2]), binds=g.mask[args[0]])
        if op is Op.OUTPUT:
            if args[0] not in self._results:
                self._results[args[0]] = self._block(args[0])
            if g.data[node] >= len(self._results[args[0]]):
                raise NoRule
            return int(self._results[args[0]][g.data[node]])
        if op is Op.TAIL:
            growth = g.mul(g.number(_TAIL_GROWTH), g.node(Op.BITS))
            return g.call(Op.TAIL, g.div(g.mul(args[0], growth), self._scale)) if self._scale else g.zero
        a, da = args[0], self(args[0])
        if op is Op.NEEDS:
            return g.node(Op.NEEDS, da, args[1])
        if len(args) == 1:
            return da and g.mul(da, self._outer(node, a))
        b, db = args[1], self(args[1])
        if da == db == g.zero:
            return g.zero
        if op is Op.MUL:
            return g.add(g.mul(da, b), g.mul(a, db))
        if op is Op.DIV:
            return g.div(g.sub(da, g.mul(node, db)), b)
        if op is Op.ATAN2:
            return g.div(g.sub(g.mul(da, b), g.mul(a, db)), g.add(g.mul(a, a), g.mul(b, b)))
        return g.add(da, db) if op is Op.ADD else g.sub(da, db)

    def _lasting(self, condition: int) -> int:
        """A branch for a factor that is zero says nothing of the slope, unless that factor stays zero."""
        g, op = self.g, self.g.op[condition]
        if not self.moves(condition):
            return condition
        if op in (Op.IS_ZERO, Op.KNOWN_ZERO):
            return g.mul(condition, g.call(Op.KNOWN_ZERO, self(g.args[condition][0])))
        if op in (Op.ADD, Op.SUB, Op.MUL, Op.NEG):
            return g.rebuilt(condition, [self._lasting(arg) for arg in g.args[condition]])
        return condition

    def _outer(self, node: int, a: int) -> int:
        g = self.g
        match g.op[node]:
            case Op.NEG:
                return g.number(-1)
            case Op.ABS:
                return g.select(g.call(Op.AT_LEAST, a), g.one, g.number(-1))
            case Op.SQRT:
                return g.div(g.one, g.add(node, node))
            case Op.LOG:
                return g.div(g.one, a)
            case Op.SIN:
                return g.call(Op.COS, a)
            case Op.COS:
                return g.neg(g.call(Op.SIN, a))
        return g.call(Op.EXP, a)

    def _block(self, block: int) -> Sequence[int]:
        """The derivatives of its first results."""
        g, data = self.g, self.g.data[block]
        groups = SIGNATURES[data.kind].split(data.options, g.args[block])
        results = [g.node(Op.OUTPUT, block, data=i) for i in range(data.results)]

        def again(*operands: int) -> list[int]:
            new = g.rebuilt(block, operands)
            return [g.node(Op.OUTPUT, new, data=i) for i in range(data.results)]

        match data.kind:
            case "linear" | "banded":
                size, places = data.options[0], data.options[3 : 3 + 2 * data.options[2]]
                sides = [self(node) for node in groups["sides"]]
                for entry, row, column in zip(groups["entries"], places[::2], places[1::2], strict=True):
                    for first in range(0, len(sides), size) if self.moves(entry) else ():
                        sides[first + row] = g.sub(
                            sides[first + row], g.mul(self(entry), results[first + column])
                        )
                return again(*groups["entries"], *sides)
            case "polylog":
                re, im = (
                    g.mul(g.node(Op.PI), part) for part in self._polylog(data.options[0] - 1, *g.args[block])
                )
                decay, angle = map(self, g.args[block])
                return [
                    g.neg(g.add(g.mul(decay, re), g.mul(angle, im))),
                    g.sub(g.mul(angle, re), g.mul(decay, im)),
                ]
            case "pick":
                return again(*groups["row"], *map(self, groups["table"]))
            case "samples":
                variables, (function,), places = groups.values()
                total = again(*variables, self(function), *places)
                for k, variable in enumerate(variables):
                    speeds = [self(place) for place in places[k :: len(variables)]]
                    slopes = (
                        again(*variables, self._by(variable)(function), *places) if any(speeds) else speeds
                    )
                    total = [g.add(t, g.mul(v, s)) for t, v, s in zip(total, speeds, slopes, strict=True)]
                return total
            case "extreme":
                (t, centre, spread, probe), (_, place, edge, inside, middle) = groups["variables"], results
                change = self._at_top(groups["coefficients"][0], [(t, edge, groups["cuts"])])
                there = {centre: place, spread: g.zero, probe: inside}
                # By the mean value theorem, as the place's error would grow in every term that cancels.
                rise = Substitution(g, there | {t: place})(self._by(t)(change))
                return [
                    g.add(Substitution(g, there | {t: middle})(change), g.mul(rise, g.sub(place, middle)))
                ]
            case "summit" if not self._needs_exact_places(groups["functions"][1]):
                shares, cuts = groups["variables"], (groups["first_cuts"], groups["second_cuts"])
                change = self._at_top(
                    groups["functions"][1], list(zip(shares, results[3:], cuts, strict=True))
                )
                return [Substitution(g, dict(zip(shares, results[1:], strict=False)))(change)]
        raise NoRule

    def _needs_exact_places(self, function: int) -> bool:
        return any(
            self.g.data[node].kind in ("peak", "cover") for node in self.g.needed([function], Op.BLOCK)
        )

    def _at_top(self, function: int, axes: list[tuple[int, int, Sequence[int]]]) -> int:
        """A greatest value changes as the function does at its place, which counts only where a cut carries it along."""
        g, total = self.g, self(function)
        for variable, edge, cuts in axes:
            if speed := chosen(g, edge, g.zero, [self(cut) for cut in cuts]):
                slope = g.mul(speed, self._by(variable)(function))
                total = g.add(total, g.select(g.call(Op.KNOWN_ZERO, speed), g.zero, slope))
        return total


def chosen(g: Graph, number: int, otherwise: int, choices: Sequence[int]) -> int:
    """The choice with this number, counted from 1."""

    def pick(rest: int, numbered: tuple[int, int]) -> int:
        is_it = g.call(Op.IS_ZERO, g.sub(number, g.number(numbered[0])))
        return rest if numbered[1] == otherwise else g.select(is_it, numbered[1], rest)

    return reduce(pick, enumerate(choices, 1), otherwise)
