"""A derivative by differences, through blocks that have no rule. Its step shrinks as BITS grows, so it has any digits."""

from collections.abc import Mapping
from fractions import Fraction

from symstat.ir.blocks import SOLVED_ONCE
from symstat.ir.graph import Graph
from symstat.ir.ops import Op
from symstat.ir.substitution import Substitution

#: What a block that solves in doubles has in place of BITS.
_BITS_IN_DOUBLES = 48


class _Shift(Substitution):
    def __init__(self, graph: Graph, speeds: Mapping[int, int], step: int) -> None:
        super().__init__(graph, {node: graph.add(node, graph.mul(v, step)) for node, v in speeds.items()})
        self._step = step

    def copy(self, node: int) -> int:
        g = self.g
        if g.op[node] is not Op.GAP or all(self(arg) == arg for arg in g.args[node][:2]):
            return super().copy(node)
        # The step may lie within the rounding of the extent, and must not be taken for that.
        first, second = (g.zero if self(arg) == arg else g.sub(self(arg), arg) for arg in g.args[node][:2])
        if g.mask[node] != g.mask[g.rebuilt(node, [self(arg) for arg in g.args[node]])]:
            return super().copy(node)
        return g.node(Op.GAP, g.add(node, first), second, self._step)


def solves_in_doubles(g: Graph, root: int) -> bool:
    return any(g.data[node].kind in SOLVED_ONCE for node in g.needed([root], Op.BLOCK))


def by_differences(g: Graph, root: int, speeds: Mapping[int, int], scale: int) -> int:
    """From five values, with an estimate of its error. At a kink or a jump it is singular."""

    def times(factor: Fraction | int, node: int) -> int:
        return g.mul(g.number(factor), node)

    def size(node: int) -> int:
        return g.call(Op.ABS, node)

    bits = g.number(_BITS_IN_DOUBLES) if solves_in_doubles(g, root) else g.node(Op.BITS)
    small = g.call(Op.EXP, times(Fraction(-1733, 10000), bits))  # 2^(-bits/4)
    step = g.mul(small, scale)
    before, left, right, after = (_Shift(g, speeds, times(k, step))(root) for k in (-2, -1, 1, 2))
    near, far = times(Fraction(1, 2), g.sub(right, left)), times(Fraction(1, 4), g.sub(after, before))
    slope = g.div(g.sub(times(Fraction(4, 3), near), times(Fraction(1, 3), far)), step)
    # The fourth difference is of the order step^4 where all is smooth, and of the order of the step at a kink.
    bend = size(g.add(g.sub(g.add(before, after), times(4, g.add(left, right))), times(6, root)))
    error = g.div(g.add(bend, g.mul(times(64, small), size(g.sub(near, far)))), step)
    usual = g.add(size(slope), g.div(g.add(size(before), size(after)), scale))
    is_kink = g.call(Op.ABOVE, g.sub(g.div(bend, step), g.mul(usual, small)))
    value = g.add(slope, g.call(Op.TAIL, error))
    return g.select(g.call(Op.KNOWN_ZERO, g.sub(is_kink, g.one)), g.node(Op.DIV, g.one, g.zero), value)
