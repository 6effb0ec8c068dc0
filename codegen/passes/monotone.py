"""Finds the terms whose size is greatest at an end of each region between two jumps.

Such a term is a sum of powers of one distance, and of exponentials of one. Its size at the ends of the regions
bounds its size everywhere, so the runtime checks those few points and then drops the sizes altogether.
"""

from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op

#: The kinds of node. Any other kind is the node of a distance, and stands for a polynomial in it.
_FIXED, _SUM, _OTHER = -1, -2, -3


class Monotone:
    def __init__(self, graph: Graph) -> None:
        self.g = graph
        self._kinds: dict[int, int] = {}

    def holds(self, node: int, guard: int) -> bool:
        return self._kind(node) != _OTHER and self._is_region(guard)

    def _is_distance(self, node: int) -> bool:
        g, args = self.g, self.g.args[node]
        return g.op[node] == Op.INPUT or (
            g.op[node] == Op.GAP and g.op[args[0]] == Op.INPUT and not any(g.mask[a] for a in args[1:])
        )

    def _is_region(self, condition: int) -> bool:
        """Whether it changes at marks alone."""
        g, args = self.g, self.g.args[condition]
        if not g.varies(condition):
            return True
        if g.op[condition] in TESTS:
            inner = g.args[args[0]][0] if g.op[args[0]] == Op.NEG else args[0]
            return g.op[inner] == Op.GAP and self._is_distance(inner) and g.op[g.args[inner][1]] != Op.OUTPUT
        return g.op[condition] in (Op.ADD, Op.SUB, Op.MUL, Op.NEG) and all(map(self._is_region, args))

    def _is_linear(self, node: int) -> bool:
        """A fixed multiple of a distance."""
        varying = [arg for arg in self.g.args[node] if self.g.varies(arg)]
        return self._is_distance(node) or (
            self.g.op[node] in (Op.MUL, Op.NEG) and len(varying) == 1 and self._is_linear(varying[0])
        )

    def _kind(self, node: int) -> int:
        if node not in self._kinds:
            self._kinds[node] = self._classify(node)
        return self._kinds[node]

    def _classify(self, node: int) -> int:
        op, args = self.g.op[node], self.g.args[node]
        if not self.g.varies(node):
            return _FIXED
        if self._is_distance(node):
            return node
        if op == Op.EXP:
            return _SUM if self._is_linear(args[0]) else _OTHER
        if op not in (Op.ADD, Op.SUB, Op.NEG, Op.MUL, Op.SELECT) or (
            op == Op.SELECT and not self._is_region(args[0])
        ):
            return _OTHER
        kinds = [kind for kind in map(self._kind, args[op == Op.SELECT :]) if kind != _FIXED]
        if _OTHER in kinds or (op == Op.MUL and len(kinds) == 2 and (kinds[0] != kinds[1] or _SUM in kinds)):
            return _OTHER
        return kinds[0] if len(set(kinds)) == 1 else _SUM
