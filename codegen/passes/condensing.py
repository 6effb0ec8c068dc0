"""Shortens the coefficients of a field, for the kernel that computes them anew at every point.

A derivation leaves sums that cancel, which costs nothing while they are computed once. Here each coefficient
becomes a factored rational function of the inputs, roots and exponentials in it.
"""

from fractions import Fraction
from functools import reduce
from typing import Any

from flint import fmpz_mpoly_ctx

from symstat.calculus.algebra.exact import Ratio, TooLarge, factors_of
from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op

_RATIONAL = frozenset({Op.ADD, Op.SUB, Op.MUL, Op.DIV, Op.NEG, Op.NUMBER, Op.NUDGE, Op.APPROACH})
_COSTS = {Op.DIV: 4, Op.SQRT: 4, Op.INPUT: 0, Op.NUMBER: 0, Op.EXP: 16, Op.EXPM1: 16, Op.SIN: 16, Op.COS: 16}
_MAX_NODES, _MAX_TERMS, _MAX_POWER = 500, 80, 4


def condensed(graph: Graph, root: int) -> int:
    """An equal node that is cheaper, or else the root. Nudges count as zero, as in any sweep kernel."""

    def cost(node: int) -> int:
        return sum(_COSTS.get(graph.op[n], 1) for n in graph.reachable([node]))

    nodes = graph.reachable([root])
    if len(nodes) > _MAX_NODES:
        return root
    try:
        shorter = _Condenser(graph, nodes).whole(root)
    except (TooLarge, ZeroDivisionError):
        return root
    return shorter if cost(shorter) < cost(root) else root


class _Condenser:
    def __init__(self, graph: Graph, nodes: list[int]) -> None:
        self.g = graph
        count = sum(graph.op[n] not in _RATIONAL and not graph.mask[n] for n in nodes)
        self._context = fmpz_mpoly_ctx.get(("t", max(count, 1)), "lex")
        self._atoms: list[int] = []
        self._ratios: dict[int, Ratio] = {}
        self._rewritten: dict[int, int] = {}
        self._divisors: set[int] = set()
        #: Each exponent that has an atom, with that atom.
        self._exponents: list[tuple[Ratio, Ratio]] = []
        exponentials = (n for n in nodes if graph.op[n] == Op.EXP and not graph.mask[n])
        # The smallest exponent goes first, so that its multiples become powers.
        for node in sorted(exponentials, key=lambda n: self._content(graph.args[n][0])):
            self._ratio(node)

    def whole(self, root: int) -> int:
        """What has cancelled must still be finite, or the point would no longer be singular."""
        g, value = self.g, self._rewrite(root)
        kept = set(g.reachable([value]))
        inverses = (g.div(g.one, divisor) for divisor in sorted(self._divisors))
        lost = [n for n in (*inverses, *self._atoms) if n not in kept and g.op[n] != Op.INPUT]
        return g.node(Op.NEEDS, value, reduce(g.add, lost)) if lost else value

    def _rewrite(self, node: int) -> int:
        if node not in self._rewritten:
            is_coefficient = not self.g.mask[node] and self.g.op[node] in _RATIONAL | {Op.EXP}
            self._rewritten[node] = self._factored(self._ratio(node)) if is_coefficient else self._over(node)
        return self._rewritten[node]

    def _over(self, node: int) -> int:
        """The same operation on rewritten operands. Conditions stay, so that all routes decide them alike."""
        g, op, args = self.g, self.g.op[node], self.g.args[node]
        if not args or op in TESTS or op == Op.GAP:
            return node
        if op == Op.SELECT:
            return g.select(args[0], *map(self._rewrite, args[1:]))
        return g.rebuilt(node, list(map(self._rewrite, args)))

    def _content(self, node: int) -> Fraction:
        ratio = self._ratio(node)
        return Fraction(int(ratio.num.content()), int(ratio.den.content()))

    def _ratio(self, node: int) -> Ratio:
        if node not in self._ratios:
            self._ratios[node] = self._convert(node)
            if len(self._ratios[node]) > _MAX_TERMS:
                raise TooLarge
        return self._ratios[node]

    def _number(self, value: Fraction | int) -> Ratio:
        return Ratio(self._context.constant(value.numerator), self._context.constant(value.denominator), True)

    def _atom(self, node: int) -> Ratio:
        if node not in self._atoms:
            self._atoms.append(node)
        return Ratio(self._context.gen(self._atoms.index(node)), self._context.constant(1), True)

    def _convert(self, node: int) -> Ratio:
        op, args = self.g.op[node], self.g.args[node]
        if op == Op.EXP:
            exponent = self._ratio(args[0])
            for unit, atom in self._exponents:
                for n in range(1, _MAX_POWER + 1):
                    if not exponent - unit * self._number(n):
                        return atom**n
            self._exponents.append((exponent, self._atom(self._over(node))))
            return self._exponents[-1][1]
        if op not in _RATIONAL:
            return self._atom(self._over(node))
        if not args:
            return self._number(self.g.constant(node) or 0)
        a, b = self._ratio(args[0]), self._ratio(args[-1])
        if op == Op.DIV:
            self._divisors.update(self._polynomial(part) for part, _ in factors_of(b.num)[1])
            return a / b
        return -a if op == Op.NEG else a + b if op == Op.ADD else a - b if op == Op.SUB else a * b

    def _factored(self, value: Ratio) -> int:
        g = self.g
        if not value:
            return g.zero
        (top, above), (bottom, below) = factors_of(value.num), factors_of(value.den)
        factors = [self._polynomial(part) for part, n in above for _ in range(n)]
        factors += [g.div(g.one, self._polynomial(part)) for part, n in below for _ in range(n)]
        # Plain factors go first: their products need no sizes, and are likely to be shared.
        factors.sort(key=lambda n: (len(g.reachable([n])), n))
        return reduce(g.mul, [*factors, g.number(Fraction(int(top), int(bottom)))], g.one)

    def _polynomial(self, polynomial: Any) -> int:
        """In Horner's form, the commonest atom first."""
        g = self.g
        if polynomial.is_constant():
            return g.number(int(polynomial.leading_coefficient()) if len(polynomial) else 0)
        counts = [sum(map(bool, powers)) for powers in zip(*polynomial.monoms(), strict=True)]
        k = counts.index(max(counts))
        quotient, rest = divmod(polynomial, self._context.gen(k))
        return g.add(g.mul(self._atoms[k], self._polynomial(quotient)), self._polynomial(rest))
