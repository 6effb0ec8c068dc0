"""The blocks that find the greatest value of a formula. Both work in shares from 0 to 1 of each coordinate's extent."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from symstat.constants import ROUNDING
from symstat.ir.blocks import BlockData
from symstat.ir.derivatives import Derivatives, NoRule, Polylog, chosen
from symstat.ir.differences import solves_in_doubles
from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op
from symstat.ir.substitution import Substitution

#: A function that is no polynomial is expanded to this order. Each order takes one power of a small rate out of the
#: terms that cancel in the remainder.
_ORDER, _MAX_DEGREE = 6, 12
_ROUGH_BITS = 24


class Axis(NamedTuple):
    input: int
    start: int
    end: int
    divisions: int


def degree(g: Graph, root: int, variable: int) -> int | None:
    """A bound on the degree in a variable between the switches of a formula; None if it is no polynomial there."""
    degrees: dict[int, float] = {}
    for node in g.reachable([root]):
        op, below = g.op[node], [degrees[arg] for arg in g.args[node]]
        if not g.mask[node] & g.mask[variable] or op in TESTS:
            degrees[node] = 0
        elif op in (Op.ADD, Op.SUB, Op.NEG, Op.GAP, Op.SELECT, Op.OUTPUT, Op.VARIABLE):
            degrees[node] = max(below, default=1)
        elif op == Op.MUL or (op == Op.DIV and not below[1]):
            degrees[node] = sum(below)
        elif op is Op.NEEDS:
            degrees[node] = below[0]
        elif op == Op.BLOCK and g.data[node][0] == "linear" and not any(below[: g.data[node][1][2]]):
            degrees[node] = max(below)
        else:
            degrees[node] = math.inf if any(below) else 0
    return None if degrees[root] == math.inf else int(degrees[root])


def _in_shares(g: Graph, axes: Sequence[Axis], shares: Sequence[int]) -> dict[int, int]:
    places: dict[int, int] = {}
    for axis, share in zip(axes, shares, strict=False):
        start, end = map(Substitution(g, places), (axis.start, axis.end))
        places[axis.input] = g.add(start, g.mul(share, g.sub(end, start)))
    return places


def _function(g: Graph, root: int, axes: Sequence[Axis], shares: Sequence[int]) -> int:
    """A search finds its own limits at single points, and so has no use for an Approach."""
    return Substitution(
        g, _in_shares(g, axes, shares) | dict.fromkeys(g.needed([root], Op.APPROACH), g.zero), True
    )(root)


def _cut(g: Graph, gap: int, share: int, others: int) -> int | None:
    """The share at which a Gap vanishes, if it is linear in that and depends on no other variable of the search."""
    if g.op[gap] is not Op.GAP or not g.mask[gap] & g.mask[share]:
        return None
    difference = g.sub(*g.args[gap][:2])
    switches = g.needed([difference], Op.SELECT)
    if g.mask[difference] & others or any(g.mask[g.args[node][0]] & g.mask[share] for node in switches):
        return None
    if degree(g, difference, share) != 1:
        return None
    ends = [Substitution(g, {share: end}, True) for end in (g.zero, g.one)]
    first, last = (end(difference) for end in ends)
    slope = g.sub(first, last)
    least = g.mul(g.number(Fraction(ROUNDING)), g.call(Op.ABS, ends[0](g.args[gap][2])))
    return g.select(
        g.call(Op.ROUGHLY_ABOVE, g.sub(g.call(Op.ABS, slope), least)), g.div(first, slope), g.zero
    )


def _results(g: Graph, value: int, axes: Sequence[Axis], shares: Sequence[int]) -> list[int]:
    return [value, *_in_shares(g, axes, shares).values()]


class _Piecewise(Substitution):
    """A function of t within one piece and one interval. No condition in it depends on t.

    A jump at a known cut is decided at a probe inside the piece. Any other condition gets the range of its argument over
    the interval, from Taylor's formula about the centre.
    """

    def __init__(self, graph: Graph, polylog: Polylog) -> None:
        super().__init__(graph, {})
        self.t, self.centre, self.spread, self.probe = (graph.variable() for _ in range(4))
        self.cuts, self.jumps, self.kinks = {graph.zero: None, graph.one: None}, list[int](), list[int]()
        self._bits = graph.mask[self.t]
        self._slope = Derivatives(graph, {self.t: graph.one}, polylog)
        self._at_probe, self._at_centre, self._over = (
            Substitution(graph, {self.t: place})
            for place in (self.probe, self.centre, graph.add(self.centre, self.spread))
        )

    def coefficients(self, node: int) -> tuple[list[int], bool]:
        """Of Taylor's formula, and whether it has no remainder."""
        g, found = self.g, degree(self.g, node, self.t)
        is_polynomial = found is not None and found <= _MAX_DEGREE
        slopes = [node]
        for _ in range(max(found or 0, 2) if is_polynomial else _ORDER):
            slopes.append(self._slope(slopes[-1]))
        return [g.div(slope, g.number(math.factorial(k))) for k, slope in enumerate(slopes)], is_polynomial

    def copy(self, node: int) -> int:
        g, op, args = self.g, self.g.op[node], self.g.args[node]
        if op in (Op.SUM, Op.TAIL, Op.FLOOR, Op.ATAN2) and (
            op is not Op.ATAN2 or g.constant(args[1]) is None
        ):
            self._refuse(node)
        if op is Op.GAP:
            return g.sub(self(args[0]), self(args[1]))
        if op is Op.ABS:
            return g.select(self(g.call(Op.AT_LEAST, args[0])), self(args[0]), g.neg(self(args[0])))
        if op not in TESTS:
            return super().copy(node)
        gap = g.args[args[0]][0] if g.op[args[0]] is Op.NEG else args[0]
        if op in (Op.IS_ZERO, Op.KNOWN_ZERO):
            return self._at_probe(node)
        if (cut := _cut(g, gap, self.t, 0)) is not None:
            self.cuts[cut] = None
            return self._at_probe(node)
        if op is Op.ROUGHLY_ABOVE:
            return self._at_centre(node)
        *terms, last = self.coefficients(self(args[0]))[0]
        reach = reduce(
            lambda r, c: g.add(g.mul(r, self.spread), self._at_centre(c)), terms[::-1], self._over(last)
        )
        test = g.call(op, reach)
        (self.jumps if g.op[gap] is Op.GAP else self.kinks).append(test)
        return test

    def _refuse(self, node: int) -> None:
        """An angle jumps by a turn on the negative axis, which is one more condition. The others have no bound."""
        if self.g.op[node] is not Op.ATAN2:
            raise NoRule
        y, x = self.g.args[node]
        crosses = self.g.mul(self(self.g.call(Op.ABOVE, self.g.neg(x))), self(self.g.call(Op.ABOVE, y)))
        self.jumps.append(crosses)


def proven(g: Graph, root: int, axis: Axis, polylog: Polylog) -> list[int]:
    """The greatest value and its place. Raises NoRule where the formula has no bounds over an interval."""
    f = _Piecewise(g, polylog)
    coefficients, is_polynomial = f.coefficients(f(_function(g, root, [axis], [f.t])))
    jumps, kinks = (reduce(g.add, tests, g.zero) for tests in (f.jumps, f.kinks))
    is_plain = is_polynomial and not g.mask[coefficients[0]] & g.mask[f.centre]
    data = BlockData("extreme", (len(coefficients) - 1, len(f.cuts), int(is_plain)), 5)
    value, share, *_ = g.block(
        data, (f.t, f.centre, f.spread, f.probe), (jumps, kinks, *coefficients, *f.cuts)
    )
    return _results(g, value, [axis], [share])


def sampled(g: Graph, root: int, axes: Sequence[Axis]) -> list[int]:
    """The greatest value and its place, from a grid and Newton's method."""
    shares = [g.variable(), g.variable()]
    function = _function(g, root, axes, shares)
    cuts = [{g.zero: None, g.one: None} for _ in shares]
    for gap in g.needed([function], Op.GAP):
        for share, found in zip(shares, cuts, strict=True):
            if (cut := _cut(g, gap, share, ~(g.mask[share] | g.mask[root]))) is not None:
                found[cut] = None
    rough = Substitution(g, {g.node(Op.BITS): g.number(Fraction(_ROUGH_BITS))})
    in_doubles = solves_in_doubles(g, function)
    divisions = [*(axis.divisions for axis in axes), 0][:2]
    data = BlockData("summit", (len(axes), *divisions, *map(len, cuts), int(in_doubles)), 5)
    results = g.block(
        data, shares, (function if in_doubles else rough(function), function, *cuts[0], *cuts[1])
    )
    places = [chosen(g, results[3 + k], results[1 + k], list(cuts[k])) for k in range(len(axes))]
    return _results(g, results[0], axes, places)
