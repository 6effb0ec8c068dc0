"""Splits a quantity into terms, each a small kernel with rows of constants.

Terms of one shape share a kernel, so that fifty spans or a hundred polylogarithms compile as fast
as one, and a series is one term with a row for each index.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symstat.codegen.passes.angles import with_fewer_waves
from symstat.codegen.passes.condensing import condensed
from symstat.codegen.passes.error_bounds import KernelLowering, Mode, NoKernel
from symstat.codegen.passes.monotone import Monotone
from symstat.codegen.passes.separation import Product
from symstat.codegen.plan import Kernel, TablePair, Term
from symstat.ir.graph import POINT_MASK, Graph
from symstat.ir.ops import Op

#: A part with more operations than this is split, if it is a sum.
_SMALL = 48
#: A longer guard is computed apart, so that the spans of a long beam share their kernels.
_FEW_TESTS = 1
_WEIGHTS = {Op.SUM: 1000, Op.BLOCK: 20}
_CALL_STEPS = 40
_FUNCTIONS = frozenset({Op.OUTPUT, Op.EXP, Op.EXPM1, Op.LOG, Op.SIN, Op.COS, Op.ATAN2, Op.DIV})
#: Sweep and unchecked kernels are a convenience, so they get a share of the time to compile and no more.
_SWEEP_STEPS, _UNCHECKED_STEPS = 18000, 3000


@dataclass(frozen=True)
class _Context:
    """What the nodes above a part do to it."""

    factor: int
    #: The condition on the parameters, and the one on the point.
    active: int
    guard: int
    variable: int
    count: int
    #: Beside a series the parts are many and alike, so they are cut small and shared.
    fine: bool
    #: The node that is being split, or -1 for the factor of a product.
    whole: int


class TermSplitter:
    def __init__(self, graph: Graph, slots: dict[str, int], nonnegative: frozenset[str]) -> None:
        self._nonnegative = nonnegative
        #: What the next terms are for.
        self.subject = ""
        self.g, self.slots = graph, slots
        self.kernels: dict[Kernel, int] = {}
        self._costs: list[int] = []
        self.terms: list[Term] = []
        self.sums: list[list[int]] = []
        self._made: dict[tuple[int, bool], int | None] = {}
        self._weights: dict[int, int] = {}
        #: The number of conditions in each guard.
        self._tests: dict[int, int] = {}
        self._shapes: dict[tuple[int, bool], int] = {}
        self._shape_numbers: dict[object, int] = {}
        self._sweep_steps = self._unchecked_steps = 0
        self._monotone, self._wants_unchecked = Monotone(graph), False

    def hoisted(self, root: int, unchecked: bool = False) -> int | None:
        """The sum that gives a node at points that share their parameters."""
        try:
            fine = any(map(self.g.varies, self.g.needed([root], *_WEIGHTS)))
            self._wants_unchecked = unchecked and not fine
            return self._hoisted(root, fine, True)
        except NoKernel:
            return None

    def tabulated(self, products: Sequence[Product]) -> list[TablePair]:
        """Pairs of sums, whose terms are kept apart by their index, and the axis of the second.

        Products that share their first factor are one pair.
        """
        g, self._wants_unchecked = self.g, False
        groups: dict[tuple[int, int, int, int], list[Product]] = {}
        sides = {p.active: p.decaying(g) for p in products if p.variable >= 0}
        for p in products:
            # A plain product could stand either way round, and follows the series beside it.
            is_plain = p.variable < 0 and not g.needed(p.factors, Op.TAIL)
            side = sides.get(p.active, 1) if is_plain else p.decaying(g)
            groups.setdefault((side, p.factors[1 - side], p.variable, p.count), []).append(p)

        def kept(parts: list[tuple[int, int]], variable: int, count: int) -> int:
            return self._keep(
                [
                    self._term(n, _Context(g.one, active, g.one, variable, count, True, -1))
                    for n, active in parts
                ]
            )

        try:
            return [
                TablePair(
                    kept([(wave, g.one)], *series),
                    kept([(p.factors[side], p.active) for p in members], *series),
                    side,
                )
                for (side, wave, *series), members in groups.items()
            ]
        except NoKernel:
            return []

    def sweep(self, root: int, is_field: bool = False) -> int | None:
        """The sum that gives a node where every input is an array."""
        g = self.g
        if (root, False) not in self._made and self._sweep_steps < _SWEEP_STEPS:
            shorter = with_fewer_waves(g, condensed(g, root)) if is_field else root
            many_waves = bool(g.needed([root], Op.SIN, Op.COS))
            mode = Mode(hoisted=False, fading=is_field, many_waves=many_waves, nonnegative=self._nonnegative)
            try:
                lowering = KernelLowering(g, self.slots, mode, lambda node: self._shape(node, False))
                kernel = lowering.lower(shorter, g.one)
            except NoKernel:
                return self._made.setdefault((root, False), None)
            self._sweep_steps += len(kernel.instructions)
            term = Term(self._number(kernel), None, g.one, None, g.one, (), (), self.subject, root, g.one)
            self._made[root, False] = self._keep([term])
        return self._made.get((root, False))

    def _hoisted(self, root: int, fine: bool, split: bool) -> int:
        if (made := self._made.get((root, True))) is None:
            g, terms = self.g, list[Term]()
            at = _Context(g.one, g.one, g.one, -1, g.one, fine, root)
            if split:
                self._split(root, at, terms)
            else:
                terms.append(self._term(root, at))
            if self._wants_unchecked:  # the longest first: see runtime/rows.c
                terms.sort(key=lambda term: -self._costs[term.kernel])
            made = self._made[root, True] = self._keep(terms)
        return made

    def finished(self) -> tuple[list[Kernel], list[Term]]:
        """Without the kernels of a sum that was given up halfway."""
        kernels = list(self.kernels)
        used = sorted({k for term in self.terms for k in (term.kernel, term.unchecked) if k is not None})
        new = {old: number for number, old in enumerate(used)}
        terms = [
            replace(t, kernel=new[t.kernel], unchecked=None if t.unchecked is None else new[t.unchecked])
            for t in self.terms
        ]
        return [kernels[k] for k in used], terms

    def _keep(self, terms: list[Term]) -> int:
        self.sums.append(list(range(len(self.terms), len(self.terms) + len(terms))))
        self.terms += terms
        return len(self.sums) - 1

    def _number(self, kernel: Kernel) -> int:
        if kernel not in self.kernels:
            self.kernels[kernel] = len(self.kernels)
            self._costs.append(sum(_CALL_STEPS if i.op is Op.CALL else 1 for i in kernel.instructions))
        return self.kernels[kernel]

    def _weight(self, node: int) -> int:
        """Roughly, the operations for each point. Conditions are mostly shared, and do not count."""
        if node not in self._weights:
            op, args = self.g.op[node], self.g.args[node]
            below = sum(map(self._weight, args[op == Op.SELECT :])) if self.g.varies(node) else 0
            own = _WEIGHTS.get(op, 1) if self.g.varies(node) and op != Op.INPUT else 0
            self._weights[node] = min(below + own, 10**6)
        return self._weights[node]

    def _shape(self, node: int, hoisted: bool) -> int:
        """One number for nodes that differ only in their constants; -1 for a multiple of a nudge."""
        if (node, hoisted) not in self._shapes:
            g = self.g
            op, fixed = g.op[node], hoisted and not self.g.varies(node)
            args = g.args[node] if not fixed or op in (Op.MUL, Op.NEG) else ()
            below = [self._shape(arg, hoisted) for arg in args]
            if (
                op == Op.APPROACH
                or (op == Op.NUDGE and not hoisted)
                or (op in (Op.MUL, Op.NEG) and -1 in below)
                or (op == Op.SELECT and below[1:] == [-1, -1])
            ):
                number = -1
            else:
                key = (
                    "fixed"
                    if fixed
                    else (op, g.data[node], *(sorted(below) if op in (Op.ADD, Op.MUL) else below))
                )
                number = self._shape_numbers.setdefault(key, len(self._shape_numbers))
            self._shapes[node, hoisted] = number
        return self._shapes[node, hoisted]

    def _split(self, node: int, at: _Context, terms: list[Term], in_sum: bool = False) -> None:
        g = self.g
        op, args = g.op[node], g.args[node]
        large = self._weight(node) > _SMALL
        if node == g.zero:
            return
        if not self.g.varies(node) or (self._is_shared(node) and node != at.whole):
            terms.append(self._term(node, at))
        elif op in (Op.ADD, Op.SUB, Op.NEG) and (large or in_sum) and not self._shares_waves(node, at):
            for i, arg in enumerate(args):
                negated = op == Op.NEG or (op == Op.SUB and i == 1)
                self._split(arg, replace(at, factor=g.neg(at.factor)) if negated else at, terms, True)
        elif op == Op.SELECT and not self.g.varies(args[0]):
            for branch, holds in ((args[1], args[0]), (args[2], g.sub(g.one, args[0]))):
                self._split(branch, replace(at, active=g.select(at.active, holds, g.zero)), terms)
        elif op == Op.SELECT and (large or (in_sum and g.zero in args[1:])):
            for branch, holds in ((args[1], args[0]), (args[2], g.sub(g.one, args[0]))):
                guard = g.mul(at.guard, holds)
                self._tests[guard] = self._tests.get(at.guard, 0) + 1
                self._split(branch, replace(at, guard=guard), terms)
        elif op == Op.MUL and large and min(map(self._weight, args)) <= _SMALL // 4:
            factor, rest = sorted(args, key=self._weight)
            self._split(rest, replace(at, factor=g.mul(at.factor, factor)), terms)
        elif op == Op.SUM:
            most = g.args[args[1]][1] if g.op[args[1]] == Op.NEEDS else args[1]
            if at.variable >= 0 or self.g.varies(most):
                raise NoKernel
            count = g.select(at.active, most, g.zero)
            self._split(args[2], replace(at, variable=args[0], count=count), terms)
        else:
            terms.append(self._term(node, at))

    def _shares_waves(self, node: int, at: _Context) -> bool:
        """Two products of the same waves, as in a complex product: apart, each would compute them all again."""
        g = self.g
        parts = [g.args[arg][0] if g.op[arg] == Op.NEG else arg for arg in g.args[node]]
        if at.variable < 0 or [g.op[part] for part in parts] != [Op.MUL, Op.MUL]:
            return False
        first, second = (
            {n for n in g.needed([part], Op.EXP) if g.varies(n) and g.mask[n] & ~POINT_MASK} for part in parts
        )
        return not first.isdisjoint(second)

    def _is_shared(self, node: int) -> bool:
        """A named field is likely to serve several quantities, so it is computed once for a block."""
        return (
            node in self.g.names and self._weight(node) > _SMALL // 4 and not self.g.mask[node] & ~POINT_MASK
        )

    def _is_long_sum(self, node: int) -> bool:
        return self.g.op[node] in (Op.ADD, Op.SUB, Op.SUM) and self._weight(node) > 16 * _SMALL

    def _term(self, node: int, at: _Context) -> Term:
        g = self.g
        root, fine = g.mul(at.factor, node), at.fine
        call = g.args[root][0] if g.op[root] == Op.OUTPUT else root
        arguments = g.args[call] if g.op[root] in _FUNCTIONS else ()

        def apart(part: int) -> bool:
            if at.whole < 0 and not g.mask[part] & ~POINT_MASK:  # once for all the rows of a table
                return True
            if part == at.whole or (part == root and not self._is_shared(part)) or g.mask[part] & ~POINT_MASK:
                return False
            if self._is_shared(part) or self._tests.get(part, 0) > _FEW_TESTS:
                return True
            if fine and (g.op[part] in _FUNCTIONS | {Op.GAP, Op.SELECT} or part in arguments):
                return True
            return self._is_long_sum(part)

        def lowering(mode: Mode) -> KernelLowering:
            return KernelLowering(g, self.slots, mode, lambda part: self._shape(part, True), apart)

        checked = lowering(Mode(hoisted=True, many_waves=at.variable >= 0))
        kernel = checked.lower(root, at.guard)
        sources = [
            ~self.slots[g.data[n]]
            if g.op[n] == Op.INPUT
            else self._hoisted(
                n, fine, self._is_long_sum(n) or self._is_shared(n) or bool(g.needed([n], Op.SUM))
            )
            for n in checked.sources
        ]
        unchecked = None
        if self._wants_unchecked and all(s < 0 for s in sources) and self._monotone.holds(root, at.guard):
            short = lowering(Mode(hoisted=True, unchecked=True)).lower(root, at.guard)
            if short not in self.kernels:
                self._unchecked_steps += len(short.instructions)
            if short in self.kernels or self._unchecked_steps < _UNCHECKED_STEPS:
                unchecked = self._number(short)
        return Term(
            kernel=self._number(kernel),
            unchecked=unchecked,
            active=at.active,
            variable=at.variable if at.variable >= 0 else None,
            count=at.count,
            constants=tuple(checked.constants),
            sources=tuple(sources),
            subject=self.subject,
            node=root,
            guard=at.guard,
        )
