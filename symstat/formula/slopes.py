"""Derivatives of nodes. Conditions are constant: a slope is that of the branch that applies."""

from symstat.formula.graph import TESTS, Graph

_FLAT = TESTS | {"number", "pi", "bits", "nudge", "approach", "input", "variable", "floor", "tail"}


class Slopes:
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
        if op == "select":
            return g.select(args[0], self.of(args[1], by), self.of(args[2], by))
        if op == "sum":
            return g.node("sum", *args[:2], self.of(args[2], by), binds=g.mask[args[0]])
        if op == "output":
            raise ValueError("the results of a block have no derivative")
        a, da = args[0], self.of(args[0], by)
        if len(args) == 1:
            return g.mul(da, self._outer(node, a)) if da != g.zero else da
        b, db = args[1], g.zero if op == "needs" else self.of(args[1], by)
        if op == "mul":
            return g.add(g.mul(da, b), g.mul(a, db))
        if op == "div":
            return g.div(g.sub(da, g.mul(node, db)), b)
        if op == "atan2":
            return g.div(g.sub(g.mul(da, b), g.mul(a, db)), g.add(g.mul(a, a), g.mul(b, b)))
        return g.add(da, db) if op == "add" else g.sub(da, db)

    def _outer(self, node: int, a: int) -> int:
        g = self.g
        match g.op[node]:
            case "neg":
                return g.number(-1)
            case "abs":
                return g.select(g.call("at_least", a), g.one, g.number(-1))
            case "sqrt":
                return g.div(g.one, g.add(node, node))
            case "log":
                return g.div(g.one, a)
            case "sin":
                return g.call("cos", a)
            case "cos":
                return g.neg(g.call("sin", a))
        return g.call("exp", a)
