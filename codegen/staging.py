"""Splits a quantity into terms, each a small kernel with rows of constants.

Terms of one shape share a kernel, so that fifty spans or a hundred polylogarithms compile as fast
as one, and a series is one term with a row for each index.
"""

from dataclasses import dataclass, replace

from symstat.codegen.kernels import Kernel, KernelWriter, NoKernel
from symstat.formula.graph import POINT_MASK, Graph

#: A part with more operations than this is split, if it is a sum.
_SMALL = 48
_WEIGHTS = {"sum": 1000, "block": 20}
_FUNCTIONS = frozenset({"output", "exp", "expm1", "log", "sin", "cos", "atan2", "div"})
#: Fused kernels are a convenience, so they get a share of the time to compile and no more.
_FUSED_STEPS = 9000


@dataclass(frozen=True)
class Term:
    kernel: int
    active: int
    variable: int
    count: int
    constants: tuple[int, ...]
    #: A sum, or the complement of a coordinate's place.
    sources: tuple[int, ...]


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
    #: The node that is being split.
    whole: int


class Stager:
    def __init__(self, graph: Graph, slots: dict[str, int]) -> None:
        self.g, self.slots = graph, slots
        self.kernels: dict[Kernel, int] = {}
        self.terms: list[Term] = []
        self.sums: list[list[int]] = []
        self._made: dict[tuple[int, bool], int] = {}
        self._weights: dict[int, int] = {}
        self._shapes: dict[tuple[int, bool], int] = {}
        self._shape_numbers: dict[object, int] = {}
        self._fused_steps = 0

    def hoisted(self, root: int) -> int:
        """The sum that gives a node at points that share their parameters, or -1."""
        try:
            g = self.g
            fine = any(map(g.varies, g.needed([root], *_WEIGHTS)))
            return self._hoisted(root, fine, True)
        except NoKernel:
            return -1

    def fused(self, root: int) -> int:
        """The sum that gives a node where every input is an array, or -1."""
        g = self.g
        if (root, False) not in self._made:
            self._made[root, False] = -1
            try:
                writer = KernelWriter(g, self.slots, False, lambda node: self._shape(node, False))
                kernel = writer.write(root, g.one) if self._fused_steps < _FUSED_STEPS else None
            except NoKernel:
                kernel = None
            if kernel:
                self._fused_steps += len(kernel.steps)
                self._made[root, False] = self._keep([Term(self._number(kernel), g.one, -1, g.one, (), ())])
        return self._made[root, False]

    def _hoisted(self, root: int, fine: bool, split: bool) -> int:
        if (root, True) not in self._made:
            g, terms = self.g, list[Term]()
            at = _Context(g.one, g.one, g.one, -1, g.one, fine, root)
            if split:
                self._split(root, at, terms)
            else:
                terms.append(self._term(root, at))
            self._made[root, True] = self._keep(terms)
        return self._made[root, True]

    def _keep(self, terms: list[Term]) -> int:
        self.sums.append(list(range(len(self.terms), len(self.terms) + len(terms))))
        self.terms += terms
        return len(self.sums) - 1

    def _number(self, kernel: Kernel) -> int:
        return self.kernels.setdefault(kernel, len(self.kernels))

    def _weight(self, node: int) -> int:
        """Roughly, the operations for each point. Conditions are mostly shared, and do not count."""
        if node not in self._weights:
            op, args = self.g.op[node], self.g.args[node]
            below = sum(map(self._weight, args[op == "select" :])) if self.g.varies(node) else 0
            own = _WEIGHTS.get(op, 1) if self.g.varies(node) and op != "input" else 0
            self._weights[node] = min(below + own, 10**6)
        return self._weights[node]

    def _shape(self, node: int, hoisted: bool) -> int:
        """One number for nodes that differ only in their constants; -1 for a multiple of a nudge."""
        if (node, hoisted) not in self._shapes:
            g = self.g
            op, fixed = g.op[node], hoisted and not self.g.varies(node)
            args = g.args[node] if not fixed or op in ("mul", "neg") else ()
            below = [self._shape(arg, hoisted) for arg in args]
            if (
                op == "approach"
                or (op == "nudge" and not hoisted)
                or (op in ("mul", "neg") and -1 in below)
                or (op == "select" and below[1:] == [-1, -1])
            ):
                number = -1
            else:
                key = (
                    "fixed"
                    if fixed
                    else (op, g.data[node], *(sorted(below) if op in ("add", "mul") else below))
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
        elif op in ("add", "sub", "neg") and (large or in_sum) and not self._is_knit(node, at):
            for i, arg in enumerate(args):
                negated = op == "neg" or (op == "sub" and i == 1)
                self._split(arg, replace(at, factor=g.neg(at.factor)) if negated else at, terms, True)
        elif op == "select" and not self.g.varies(args[0]):
            for branch, holds in ((args[1], args[0]), (args[2], g.sub(g.one, args[0]))):
                self._split(branch, replace(at, active=g.select(at.active, holds, g.zero)), terms)
        elif op == "select" and (large or (in_sum and g.zero in args[1:])):
            for branch, holds in ((args[1], args[0]), (args[2], g.sub(g.one, args[0]))):
                self._split(branch, replace(at, guard=g.mul(at.guard, holds)), terms)
        elif op == "mul" and large and min(map(self._weight, args)) <= _SMALL // 4:
            factor, rest = sorted(args, key=self._weight)
            self._split(rest, replace(at, factor=g.mul(at.factor, factor)), terms)
        elif op == "sum":
            most = g.args[args[1]][1] if g.op[args[1]] == "needs" else args[1]
            if at.variable >= 0 or self.g.varies(most):
                raise NoKernel
            count = g.select(at.active, most, g.zero)
            self._split(args[2], replace(at, variable=args[0], count=count), terms)
        else:
            terms.append(self._term(node, at))

    def _is_knit(self, node: int, at: _Context) -> bool:
        """Two products of the same waves, as in a complex product: apart, each would compute them all again."""
        g = self.g
        parts = [g.args[arg][0] if g.op[arg] == "neg" else arg for arg in g.args[node]]
        if at.variable < 0 or [g.op[part] for part in parts] != ["mul", "mul"]:
            return False
        first, second = (
            {n for n in g.reachable([part]) if g.op[n] == "exp" and g.varies(n) and g.mask[n] & ~POINT_MASK}
            for part in parts
        )
        return not first.isdisjoint(second)

    def _is_shared(self, node: int) -> bool:
        """A named field is likely to serve several quantities, so it is computed once for a block."""
        return (
            node in self.g.names and self._weight(node) > _SMALL // 4 and not self.g.mask[node] & ~POINT_MASK
        )

    def _is_long_sum(self, node: int) -> bool:
        return self.g.op[node] in ("add", "sub", "sum") and self._weight(node) > 16 * _SMALL

    def _term(self, node: int, at: _Context) -> Term:
        g = self.g
        root, fine = g.mul(at.factor, node), at.fine
        call = g.args[root][0] if g.op[root] == "output" else root
        arguments = g.args[call] if g.op[root] in _FUNCTIONS else ()

        def apart(part: int) -> bool:
            if part == at.whole or (part == root and not self._is_shared(part)) or g.mask[part] & ~POINT_MASK:
                return False
            if self._is_shared(part):
                return True
            if fine and (g.op[part] in _FUNCTIONS | {"gap", "select"} or part in arguments):
                return True
            return self._is_long_sum(part)

        writer = KernelWriter(
            g, self.slots, True, lambda part: self._shape(part, True), apart, at.variable >= 0
        )
        kernel = writer.write(root, at.guard)
        sources = [
            ~self.slots[g.data[n]]
            if g.op[n] == "input"
            else self._hoisted(n, fine, self._is_long_sum(n) or self._is_shared(n))
            for n in writer.sources
        ]
        return Term(
            self._number(kernel), at.active, at.variable, at.count, tuple(writer.constants), tuple(sources)
        )
