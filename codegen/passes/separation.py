"""Writes a field of two coordinates as a sum of products of one factor in each, for grids.

A series keeps its terms. A polylogarithm becomes its own power series, with a Tail that is too large
close to the edge or the load that it stands for: the runtime leaves those lines to the other kernels.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

from symstat.ir.graph import POINT_MASK, Graph
from symstat.ir.ops import Op

#: So many terms reach 1e-14 at a distance of 0.02 half-waves.
_POLYLOG_TERMS = 420
_MAX_PRODUCTS = 600


class NotSeparable(Exception):
    pass


@dataclass(frozen=True)
class Product:
    """The sum over `variable` = 1, ..., `count` of the product of the factors, where `active` holds."""

    factors: tuple[int, int]
    active: int
    variable: int
    count: int

    def decaying(self, g: Graph) -> int:
        """Which factor holds the tails and the exponentials."""
        first, second = (sum(map(g.varies, g.needed([factor], Op.TAIL, Op.EXP))) for factor in self.factors)
        return int(second >= first)


class Separator:
    def __init__(self, graph: Graph, masks: tuple[int, int], index: int) -> None:
        """`masks` are those of the two coordinates, and `index` is a variable that nothing else uses."""
        self.g, self._masks, self._index = graph, masks, index
        self._known: dict[int, list[Product]] = {}

    def _side(self, node: int) -> int | None:
        """Which factor can hold the node."""
        mask = self.g.mask[node] & POINT_MASK
        return next((side for side in (1, 0) if not mask & ~self._masks[side]), None)

    def _single(self, first: int, second: int) -> Product:
        return Product((first, second), self.g.one, -1, self.g.one)

    def products(self, node: int) -> list[Product]:
        if node not in self._known:
            self._known[node] = self._expand(node)
            if len(self._known[node]) > _MAX_PRODUCTS:
                raise NotSeparable
        return self._known[node]

    def _expand(self, node: int) -> list[Product]:
        g = self.g
        op, args = g.op[node], g.args[node]
        if (side := self._side(node)) is not None:
            return [self._single(*((g.one, node) if side else (node, g.one)))] if node != g.zero else []
        if op == Op.ADD:
            return self.products(args[0]) + self.products(args[1])
        if op in (Op.SUB, Op.NEG):
            negated = [
                replace(p, factors=(p.factors[0], g.neg(p.factors[1]))) for p in self.products(args[-1])
            ]
            return (self.products(args[0]) if op == Op.SUB else []) + negated
        if op == Op.MUL:
            return [self._times(p, q) for p in self.products(args[0]) for q in self.products(args[1])]
        if op == Op.SELECT:
            branches = ((args[0], args[1]), (g.sub(g.one, args[0]), args[2]))
            return [self._under(holds, p) for holds, branch in branches for p in self.products(branch)]
        if op == Op.TAIL:
            return [
                replace(p, factors=(p.factors[0], g.call(Op.TAIL, p.factors[1])))
                for p in self.products(args[0])
            ]
        if op == Op.SUM:
            most = g.args[args[1]][1] if g.op[args[1]] == Op.NEEDS else args[1]
            terms = self.products(args[2])
            if not g.mask[most] and all(p.variable < 0 for p in terms):
                return [replace(p, variable=args[0], count=most) for p in terms]
        if op == Op.OUTPUT and g.data[args[0]][0] == "polylog" and not g.mask[node] & ~POINT_MASK:
            return self._polylog(g.data[args[0]][1][0], g.data[node], *g.args[args[0]])
        raise NotSeparable

    def _times(self, p: Product, q: Product) -> Product:
        if min(p.variable, q.variable) >= 0:
            raise NotSeparable
        first, second = map(self.g.mul, p.factors, q.factors)
        active = self.g.select(p.active, q.active, self.g.zero)
        return replace(p if p.variable >= 0 else q, factors=(first, second), active=active)

    def _under(self, condition: int, p: Product) -> Product:
        g = self.g
        if not g.varies(condition):
            return replace(p, active=g.select(condition, p.active, g.zero))
        if (side := self._side(condition)) is None:
            raise NotSeparable
        first, second = (g.select(condition, f, g.zero) if k == side else f for k, f in enumerate(p.factors))
        return replace(p, factors=(first, second))

    def _polylog(self, s: int, part: int, d: int, t: int) -> list[Product]:
        g, k, pi = self.g, self._index, self.g.node(Op.PI)
        if {self._side(d), self._side(t)} != {0, 1}:
            raise NotSeparable
        weight = g.one
        for _ in range(s):
            weight = g.div(weight, k)
        wave = g.call(Op.SIN if part else Op.COS, g.mul(g.mul(pi, k), t))
        decay = g.mul(weight, g.call(Op.EXP, g.mul(g.neg(g.mul(pi, k)), d)))
        # What is left is at most exp(-pi d n) times the integral of k^-s from n on.
        rest = g.mul(
            g.number(Fraction(1, (s - 1) * _POLYLOG_TERMS ** (s - 1))),
            g.call(Op.EXP, g.mul(g.mul(pi, g.number(-_POLYLOG_TERMS)), d)),
        )
        step = 1 if self._side(d) else -1
        terms, tail = (
            self._single(*pair[::step]) for pair in ((wave, decay), (g.one, g.call(Op.TAIL, rest)))
        )
        return [replace(terms, variable=k, count=g.number(_POLYLOG_TERMS)), tail]
