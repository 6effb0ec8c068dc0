"""Complex arithmetic on pairs of real nodes. A real value is a pair whose second node is zero."""

from fractions import Fraction

from symstat.ir.graph import Graph
from symstat.ir.ops import Op

Pair = tuple[int, int]


class Complexes:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def real(self, node: int) -> Pair:
        return node, self.graph.zero

    def is_real(self, z: Pair) -> bool:
        return z[1] == self.graph.zero

    def add(self, a: Pair, b: Pair) -> Pair:
        return self.graph.add(a[0], b[0]), self.graph.add(a[1], b[1])

    def mul(self, a: Pair, b: Pair) -> Pair:
        g = self.graph
        if a[1] == b[1] == g.zero:
            return g.mul(a[0], b[0]), g.zero
        return g.sub(g.mul(a[0], b[0]), g.mul(a[1], b[1])), g.add(g.mul(a[0], b[1]), g.mul(a[1], b[0]))

    def div(self, a: Pair, b: Pair) -> Pair:
        g = self.graph
        if not self.is_real(b):
            a, b = self.mul(a, (b[0], g.neg(b[1]))), self.real(self.norm(b))
        return g.div(a[0], b[0]), g.zero if self.is_real(a) else g.div(a[1], b[0])

    def norm(self, z: Pair) -> int:
        g = self.graph
        return g.add(g.mul(z[0], z[0]), g.mul(z[1], z[1]))

    def abs(self, z: Pair) -> int:
        g = self.graph
        return g.call(Op.ABS, z[0]) if self.is_real(z) else g.call(Op.SQRT, self.norm(z))

    def power(self, z: Pair, exponent: int) -> Pair:
        if exponent <= 0:
            one = self.real(self.graph.one)
            return one if exponent == 0 else self.div(one, self.power(z, -exponent))
        if exponent == 1:
            return z
        half = self.power(z, exponent // 2)
        square = self.mul(half, half)
        return self.mul(square, z) if exponent % 2 else square

    def exp(self, z: Pair) -> Pair:
        g = self.graph
        size = g.call(Op.EXP, z[0])
        return g.mul(size, g.call(Op.COS, z[1])), g.mul(size, g.call(Op.SIN, z[1]))

    def log(self, z: Pair) -> Pair:
        g = self.graph
        if self.is_real(z):
            return self.real(g.call(Op.LOG, z[0]))
        return g.mul(g.number(Fraction(1, 2)), g.call(Op.LOG, self.norm(z))), g.node(Op.ATAN2, z[1], z[0])

    def sqrt(self, z: Pair) -> Pair:
        """The larger part comes from a sum without cancellation, and the smaller from a quotient."""
        g, (re, im) = self.graph, z
        right = g.call(Op.ROUGHLY_ABOVE, re)
        size = g.call(Op.ABS, re)
        if self.is_real(z):
            root = g.call(Op.SQRT, size)
            # The quotient makes a radicand that may be zero undecided, as its direction is unknown.
            root = g.select(g.call(Op.IS_ZERO, re), g.zero, g.div(size, root))
            return g.select(right, root, g.zero), g.select(right, g.zero, root)
        half = g.number(Fraction(1, 2))
        large = g.call(Op.SQRT, g.mul(half, g.add(self.abs(z), size)))
        small = g.select(g.call(Op.IS_ZERO, large), g.zero, g.div(g.mul(half, im), large))
        upper = g.call(Op.ROUGHLY_ABOVE, im)
        left = g.select(upper, small, g.neg(small)), g.select(upper, large, g.neg(large))
        return g.select(right, large, left[0]), g.select(right, small, left[1])
