"""Derivatives of nodes. Conditions are constant: a slope is that of the branch that applies."""

from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op

_FLAT = TESTS | {Op.NUMBER, Op.PI, Op.BITS, Op.NUDGE, Op.APPROACH, Op.INPUT, Op.VARIABLE, Op.FLOOR, Op.TAIL}


class Derivatives:
    def __init__(self, graph: Graph) -> None:
        self.g = graph
        self._known: dict[tuple[int, int], int] = {}

    def of(self, node: int, by: int) -> int:
        g = self.g
        if node == by:
            return g.one
        if g.op[node] in _FLAT or (g.mask[by] and not g.mask[by] & g.mask[node]):
            return g.zero
        if (node, by) not in self._known:
            self._known[node, by] = self._rule(node, by)
        return self._known[node, by]

    def _rule(self, node: int, by: int) -> int:
        g = self.g
        op, args = g.op[node], g.args[node]
        if op == Op.SELECT:
            return g.select(args[0], self.of(args[1], by), self.of(args[2], by))
        if op == Op.SUM:
            return g.node(Op.SUM, *args[:2], self.of(args[2], by), binds=g.mask[args[0]])
        if op == Op.OUTPUT:
            raise ValueError("the results of a block have no derivative")
        a, da = args[0], self.of(args[0], by)
        if len(args) == 1:
            return g.mul(da, self._outer(node, a)) if da != g.zero else da
        b, db = args[1], g.zero if op == Op.NEEDS else self.of(args[1], by)
        if op == Op.MUL:
            return g.add(g.mul(da, b), g.mul(a, db))
        if op == Op.DIV:
            return g.div(g.sub(da, g.mul(node, db)), b)
        if op == Op.ATAN2:
            return g.div(g.sub(g.mul(da, b), g.mul(a, db)), g.add(g.mul(a, a), g.mul(b, b)))
        return g.add(da, db) if op == Op.ADD else g.sub(da, db)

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
