"""From SymPy expressions to the graph.

Sums and products are regrouped so that what depends on parameters alone comes together, and
polynomials in what varies are put into Horner's form.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, TypeVar

import sympy
from sympy import Expr, S, Symbol

from symstat.errors import ProblemError
from symstat.formula import nodes
from symstat.formula.elementary import (
    OF_COMPLEX,
    OF_REAL,
    Expm1,
    alternating,
    as_ifs,
    elementary_polylog,
    real_power,
)
from symstat.formula.model import Block, LinearSystem, Output, Sheet
from symstat.ir import searches
from symstat.ir.blocks import SIGNATURES, BlockData
from symstat.ir.complexes import Complexes, Pair
from symstat.ir.derivatives import Derivatives, NoRule
from symstat.ir.differences import by_differences
from symstat.ir.graph import POINT_MASK, Graph, exclusive
from symstat.ir.ops import Op
from symstat.ir.substitution import Substitution

_UNARY = {
    sympy.sin: Op.SIN,
    sympy.cos: Op.COS,
    sympy.floor: Op.FLOOR,
    Expm1: Op.EXPM1,
    nodes.AtLeast: Op.AT_LEAST,
    nodes.Above: Op.ABOVE,
    nodes.IsZero: Op.IS_ZERO,
    nodes.KnownZero: Op.KNOWN_ZERO,
    nodes.RoughlyAbove: Op.ROUGHLY_ABOVE,
    nodes.Tail: Op.TAIL,
}
_REAL_OPERANDS = {sympy.atan2: Op.ATAN2, nodes.Gap: Op.GAP}
Powers = dict[Pair, int]
T = TypeVar("T")


class Lowering:
    """Lowers the expressions of one derivation into one growing graph."""

    def __init__(self, sheet: Sheet, coordinates: Sequence[str]) -> None:
        self.sheet, self.graph = sheet, Graph()
        self.coordinates = list(coordinates)
        self._z = Complexes(self.graph)
        #: What is shared between the Derived nodes that differ in their formula or their part alone.
        self._shared: dict[tuple[Any, ...], Any] = {}
        self._lowered: dict[Expr, Pair] = {}
        self._results: dict[Block | LinearSystem, list[Pair]] = {}

    def fresh(self) -> "Lowering":
        return Lowering(self.sheet, self.coordinates)

    def inputs(self, root: int) -> frozenset[str]:
        """The names of the inputs that a node depends on."""
        return self.graph.inputs(root)

    def __call__(self, expression: Expr) -> int:
        """The node of a real expression."""
        with exclusive():
            return self._real(sympy.sympify(expression, strict=True))

    def is_real(self, expression: Expr) -> bool:
        with exclusive():
            return self._z.is_real(self._pair(expression))

    def _real(self, expression: Expr) -> int:
        pair = self._pair(expression)
        if not self._z.is_real(pair):
            raise ProblemError(f"'{expression}' is not a real number")
        return pair[0]

    def _pair(self, expression: Expr) -> Pair:
        if (pair := self._lowered.get(expression)) is None:
            pair = self._lowered[expression] = self._lower(expression)
        return pair

    def _lower(self, e: Expr) -> Pair:
        if e.is_Atom:
            return self._atom(e)
        if e.is_Add or e.is_Mul:
            return self._horner([self._monomial(term) for term in sympy.Add.make_args(e)])
        if e.is_Pow:
            return self._power(*e.args)
        if isinstance(e, nodes.Series):
            return self._series(*e.args)
        return self._z.real(self._derived(e)) if isinstance(e, nodes.Derived) else self._function(e)

    def _once(self, key: tuple[Any, ...], make: Callable[[], T]) -> T:
        if key not in self._shared:
            self._shared[key] = make()
        found: T = self._shared[key]
        return found

    def _derived(self, e: Expr) -> int:
        g, root = self.graph, self._real(e.args[0])
        if isinstance(e, nodes.Search):
            sign = g.number(int(e.args[1]))
            axes = [
                searches.Axis(self._real(x), self._real(a), self._real(b), int(n)) for x, a, b, n in e.axes()
            ]

            def search() -> list[int]:
                if e.args[2]:
                    return searches.proven(g, g.mul(sign, root), axes[0], self._polylog)
                return searches.sampled(g, g.mul(sign, root), axes)

            found = self._once((nodes.Search, root, *e.args[1:3], *axes), search)
            return found[int(e.args[3])] if e.args[3] else g.mul(sign, found[0])
        pairs = {self._real(s): self._real(v) for s, v in e.pairs(1 + isinstance(e, nodes.Rate)).items()}
        if isinstance(e, nodes.At):
            return self._once((nodes.At, *pairs.items()), lambda: Substitution(g, pairs))(root)
        scale = self._real(e.args[1])
        try:
            return self._once((scale, *pairs.items()), lambda: Derivatives(g, pairs, self._polylog, scale))(
                root
            )
        except NoRule:
            return by_differences(g, root, pairs, scale)

    def _polylog(self, order: int, decay: int, angle: int) -> Pair:
        d, t = sympy.Dummy(), sympy.Dummy()
        self._lowered |= {d: self._z.real(decay), t: self._z.real(angle)}
        return self._pair(nodes.Polylog(order, d, t))

    def _atom(self, e: Expr) -> Pair:
        g, real = self.graph, self._z.real
        if e.is_Rational:
            return real(g.number(Fraction(int(e.p), int(e.q))))
        if e is S.ImaginaryUnit:
            return g.zero, g.one
        if e is S.Exp1:
            return real(g.call(Op.EXP, g.one))
        if e is S.Pi or e == nodes.BITS:
            return real(g.node(Op.PI if e is S.Pi else Op.BITS))
        if not e.is_Symbol:  # nan and the infinities
            return real(g.node(Op.DIV, g.zero, g.zero))
        if (definition := self.sheet.definitions.get(e)) is not None:
            pair = self._output(definition) if isinstance(definition, Output) else self._pair(definition)
            g.names.setdefault(pair[0], e.name)
            return pair
        if e.is_Dummy:
            return real(g.variable())
        bit = 1 << self.coordinates.index(e.name) if e.name in self.coordinates else 0
        return real(g.node(Op.INPUT, data=e.name, sets=bit))

    def _mask(self, pair: Pair) -> int:
        return self.graph.mask[pair[0]] | self.graph.mask[pair[1]]

    def _monomial(self, term: Expr) -> tuple[Pair, Powers]:
        """A product as a coefficient, and the powers of those factors that vary with the point."""
        above, below, powers = [], [], Counter[Pair]()
        for factor in sympy.Mul.make_args(term):
            base, exponent = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, S.One)
            pair = self._pair(base)
            if self._mask(pair) & POINT_MASK:
                powers[pair if exponent > 0 else self._z.power(pair, -1)] += abs(int(exponent))
            elif exponent > 0:
                above.append(self._z.power(pair, int(exponent)))
            else:
                below.append(self._z.power(pair, -int(exponent)))
        coefficient = self._product(above)
        return self._z.div(coefficient, self._product(below)) if below else coefficient, dict(powers)

    def _product(self, factors: Iterable[Pair]) -> Pair:
        return reduce(self._z.mul, sorted(factors, key=self._mask), self._z.real(self.graph.one))

    def _sum(self, terms: list[Pair]) -> Pair:
        """Terms with the same dependence are added first, pairwise so that the graph stays shallow."""
        total = self._z.real(self.graph.zero)
        for mask in sorted({self._mask(term) for term in terms}, key=lambda m: (m & POINT_MASK, m)):
            group = [term for term in terms if self._mask(term) == mask]
            while len(group) > 1:
                group = [reduce(self._z.add, group[i : i + 2]) for i in range(0, len(group), 2)]
            total = self._z.add(total, group[0])
        return total

    def _horner(self, terms: list[tuple[Pair, Powers]]) -> Pair:
        parts = []
        while terms:
            counts = Counter(base for _, powers in terms for base in powers)
            base, count = counts.most_common(1)[0] if counts else (None, 0)
            if base is None or count == 1:
                for coefficient, powers in terms:
                    factors = (self._z.power(pair, n) for pair, n in powers.items())
                    parts.append(self._z.mul(coefficient, self._product(factors)))
                break
            inner = [(c, powers) for c, powers in terms if base in powers]
            terms = [(c, powers) for c, powers in terms if base not in powers]
            least = min(powers[base] for _, powers in inner)
            reduced = [
                (c, {b: left for b, n in powers.items() if (left := n - least * (b == base))})
                for c, powers in inner
            ]
            parts.append(self._z.mul(self._z.power(base, least), self._horner(reduced)))
        return self._sum(parts)

    def _power(self, base: Expr, exponent: Expr) -> Pair:
        z = self._pair(base)
        if exponent.is_Integer:
            return self._z.power(z, int(exponent))
        if base == -1 and not exponent.is_number:
            return self._pair(alternating(exponent))
        if exponent.is_Rational and exponent.q in (2, 4):
            for _ in range(exponent.q // 2):
                z = self._z.real(self.graph.call(Op.SQRT, z[0])) if self._z.is_real(z) else self._z.sqrt(z)
            return self._z.power(z, int(exponent.p))
        if self._z.is_real(z) and self._z.is_real(self._pair(exponent)) and not base.is_positive:
            return self._pair(real_power(base, exponent))
        return self._z.exp(self._z.mul(self._pair(exponent), self._z.log(z)))

    def _series(self, term: Expr, index: Symbol, count: Expr) -> Pair:
        g, variable = self.graph, self._real(index)
        bit, last = g.mask[variable], self._real(count)
        bodies = self._pair(term)
        if any(g.args[n][0] == variable for n in g.needed([*bodies, last], Op.SUM)):
            raise ValueError(f"nested series share the index {index}")
        re, im = (b if b == g.zero else g.node(Op.SUM, variable, last, b, binds=bit) for b in bodies)
        return re, im

    def _function(self, e: Expr) -> Pair:
        g, z, kind = self.graph, self._z, type(e)
        if kind in (nodes.Nudge, nodes.Approach):
            return z.real(g.node(Op.NUDGE if kind is nodes.Nudge else Op.APPROACH, data=int(e.args[0])))
        if kind is sympy.Piecewise:
            return self._pair(as_ifs(e))
        if kind is nodes.If:
            test, a, b = self._real(e.args[0]), self._pair(e.args[1]), self._pair(e.args[2])
            return g.select(test, a[0], b[0]), g.select(test, a[1], b[1])
        if kind is nodes.Polylog and e.args[0] <= 1:
            return self._pair(elementary_polylog(int(e.args[0]), *e.args[1:]))
        if kind is nodes.Polylog:
            re, im = g.block(BlockData("polylog", (int(e.args[0]),), 2), (), [*map(self._real, e.args[1:])])
            return re, im
        if kind in _REAL_OPERANDS:
            return z.real(g.node(_REAL_OPERANDS[kind], *map(self._real, e.args)))
        first = self._pair(e.args[0])
        if kind is nodes.Needs:
            return g.node(Op.NEEDS, first[0], self._pair(e.args[1])[0]), first[1]
        if kind is nodes.Slope:
            by = self._real(e.args[1])
            slope = self._once((nodes.Slope, by), lambda: Derivatives(g, {by: g.one}, self._polylog))
            return slope(first[0]), slope(first[1])
        if kind in (nodes.Real, nodes.Imag, sympy.re, sympy.im):
            return z.real(first[kind in (nodes.Imag, sympy.im)])
        if kind is sympy.Abs:
            return z.real(z.abs(first))
        if kind in (sympy.exp, sympy.log, nodes.ComplexSqrt):
            return {sympy.exp: z.exp, sympy.log: z.log, nodes.ComplexSqrt: z.sqrt}[kind](first)
        if not z.is_real(first) and kind in OF_COMPLEX:
            return self._pair(OF_COMPLEX[kind](e.args[0]))
        if kind in _UNARY:
            return z.real(g.call(_UNARY[kind], self._real(e.args[0])))
        if kind in OF_REAL:
            return self._pair(OF_REAL[kind](*e.args))
        raise ProblemError(f"the function '{kind.__name__}' is unsupported")

    def _output(self, output: Output) -> Pair:
        source = output.source
        if source not in self._results:
            self._results[source] = self._block(source) if isinstance(source, Block) else self._system(source)
        return self._results[source][output.position]

    def _block(self, block: Block) -> list[Pair]:
        variables, operands = [*map(self._real, block.variables)], [*map(self._real, block.operands)]
        SIGNATURES[block.kind].split(block.options, [*variables, *operands])
        results = self.graph.block(BlockData(block.kind, block.options, block.outputs), variables, operands)
        return list(map(self._z.real, results))

    def _system(self, system: LinearSystem) -> list[Pair]:
        """A complex system becomes a real one of twice the size, with the parts interleaved."""
        g = self.graph
        entries = {(i, j): self._pair(v) for i, row in enumerate(system.rows) for j, v in row.items()}
        sides = [[self._pair(sympy.sympify(v, strict=True)) for v in side] for side in system.right_sides]
        values = [value for side in sides for value in side]
        if all(map(self._z.is_real, [*entries.values(), *values])):
            parts, cells = 1, {place: re for place, (re, _) in entries.items()}
        else:
            parts, cells = 2, {}
            for (i, j), (re, im) in entries.items():
                cells[2 * i, 2 * j] = cells[2 * i + 1, 2 * j + 1] = re
                cells[2 * i, 2 * j + 1], cells[2 * i + 1, 2 * j] = g.neg(im), im
        cells = {place: node for place, node in sorted(cells.items()) if node != g.zero}
        options = (len(system.rows) * parts, len(sides), len(cells), *(k for place in cells for k in place))
        right = [node for value in values for node in value[:parts]]
        results = g.block(BlockData("linear", options, len(right)), (), [*cells.values(), *right])
        return [(results[i], results[i + 1] if parts == 2 else g.zero) for i in range(0, len(right), parts)]
