"""A formula as a graph of real operations, in which equal subexpressions are one node.

Nodes are numbers, and a node's operands come before it. Its `mask` has a bit for each coordinate
and each bound variable that it depends on, so a mask of 0 means "depends on parameters alone".
"""

import contextlib
import itertools
import os
import sys
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import Any

from symstat.constants import COORDINATES
from symstat.ir.ops import TESTS, Op

#: The first bits of a mask are the coordinates; bound variables follow.
POINT_MASK = (1 << COORDINATES) - 1
_AT_ZERO = {Op.SQRT: 0, Op.EXP: 1, Op.EXPM1: 0, Op.SIN: 0, Op.COS: 1, Op.ABS: 0, Op.TAIL: 0, Op.FLOOR: 0}


_LOCK = threading.RLock()


@contextlib.contextmanager
def exclusive() -> Iterator[None]:
    """One thread at a time, with room for walking a long chain of nodes.

    Graphs grow as they are read, and both Arb's precision and the recursion limit belong to the whole process.
    """
    with _LOCK:
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(max(limit, 50_000))
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)


def _after_fork() -> None:
    """The thread that held the lock may not exist in the child."""
    global _LOCK
    _LOCK = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


class Graph:
    def __init__(self) -> None:
        self.op: list[Op] = []
        self.args: list[tuple[int, ...]] = []
        self.data: list[Any] = []
        self.mask: list[int] = []
        self.names: dict[int, str] = {}
        self._known: dict[tuple[Op, tuple[int, ...], Hashable], int] = {}
        #: For an operation: its nodes, and for each node of the graph a bit for those among them that it needs.
        self._below: dict[str, tuple[list[int], list[int]]] = {}
        self._inputs: dict[int, frozenset[str]] = {}
        self._bits = itertools.count(COORDINATES)
        self.zero, self.one, self._minus_one = map(self.number, (0, 1, -1))

    def node(self, op: Op, *args: int, data: Hashable = None, sets: int = 0, binds: int = 0) -> int:
        key = (op, args, data)
        if (found := self._known.get(key)) is not None:
            return found
        for arg in args:
            sets |= self.mask[arg]
        self.op.append(op)
        self.args.append(args)
        self.data.append(data)
        self.mask.append(sets & ~binds)
        self._known[key] = len(self.op) - 1
        return len(self.op) - 1

    def number(self, value: int | Fraction) -> int:
        return self.node(Op.NUMBER, data=Fraction(value))

    def constant(self, node: int) -> Fraction | None:
        return self.data[node] if self.op[node] == Op.NUMBER else None

    def varies(self, node: int) -> bool:
        """With the point."""
        return bool(self.mask[node] & POINT_MASK)

    def _sheds_sign(self, node: int, partner: int) -> bool:
        """A sign stays in a constant beside something that varies, so that signs make no new kernels."""
        return self.op[node] == Op.NEG and (self.varies(node) or not self.varies(partner))

    def add(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return b if a == self.zero else a
        if self.op[a] == self.op[b] == Op.NUMBER:
            return self.number(self.data[a] + self.data[b])
        for term, other in ((a, b), (b, a)):
            if self._sheds_sign(term, other):
                return self.node(Op.SUB, other, self.args[term][0])
        return self.node(Op.ADD, min(a, b), max(a, b))

    def sub(self, a: int, b: int) -> int:
        return self.add(a, self.neg(b))

    def neg(self, a: int) -> int:
        if self.op[a] == Op.NUMBER:
            return self.number(-self.data[a])
        if (
            self.op[a] == Op.MUL
            and self.varies(a)
            and (fixed := [f for f in self.args[a] if not self.varies(f)])
        ):
            return self.mul(self.neg(fixed[0]), next(f for f in self.args[a] if self.varies(f)))
        return self.args[a][0] if self.op[a] == Op.NEG else self.node(Op.NEG, a)

    def mul(self, a: int, b: int) -> int:
        if self.op[a] == self.op[b] == Op.NUMBER:
            return self.number(self.data[a] * self.data[b])
        for factor, other in ((a, b), (b, a)):
            if factor in (self.zero, self.one, self._minus_one):
                return factor if factor == self.zero else other if factor == self.one else self.neg(other)
            if self._sheds_sign(factor, other):
                return self.neg(self.mul(self.args[factor][0], other))
        return self.node(Op.MUL, min(a, b), max(a, b))

    def div(self, a: int, b: int) -> int:
        if value := self.constant(b):
            return self.mul(a, self.number(1 / value))
        if self.mask[a] and not self.mask[b]:  # the reciprocal is hoisted
            return self.mul(a, self.node(Op.DIV, self.one, b))
        return self.node(Op.DIV, a, b)

    def call(self, op: Op, a: int) -> int:
        if a == self.zero and op in _AT_ZERO:
            return self.number(_AT_ZERO[op])
        if op in TESTS and (value := self.constant(a)) is not None:
            truth = {Op.AT_LEAST: value >= 0, Op.IS_ZERO: value == 0, Op.KNOWN_ZERO: value == 0}
            return self.number(int(truth.get(op, value > 0)))
        return self.node(op, a)

    def select(self, condition: int, then: int, otherwise: int) -> int:
        if condition == self.one or then == otherwise:
            return then
        return otherwise if condition == self.zero else self.node(Op.SELECT, condition, then, otherwise)

    def needed(self, roots: Iterable[int], *ops: Op) -> list[int]:
        """Those of the `reachable` nodes that have one of a few rare operations. This takes no walk."""
        found, roots = [], list(roots)
        for op in ops:
            members, below = self._below.setdefault(op, ([], []))
            for node in range(len(below), len(self.op)):
                bits = 0
                for arg in self.args[node]:
                    bits = bits | below[arg] if bits else below[arg]
                if self.op[node] == op:
                    bits |= 1 << len(members)
                    members.append(node)
                below.append(bits)
            bits = reduce(or_, (below[root] for root in roots), 0)
            found += [node for node, bit in zip(members, bin(bits)[:1:-1], strict=False) if bit == "1"]
        return sorted(found)

    def rebuilt(self, node: int, args: Sequence[int]) -> int:
        """The same operation on other operands."""
        op = self.op[node]
        if tuple(args) == self.args[node]:
            return node
        rules: dict[Op, Callable[..., int]] = {
            Op.ADD: self.add, Op.SUB: self.sub, Op.MUL: self.mul, Op.DIV: self.div, Op.NEG: self.neg, Op.SELECT: self.select
        }  # fmt: skip
        if op in rules:
            return rules[op](*args)
        if len(args) == 1 and self.data[node] is None:
            return self.call(op, args[0])
        bound = (
            self.mask[new] for old, new in zip(self.args[node], args, strict=True) if self.binds(node, old)
        )
        return self.node(op, *args, data=self.data[node], binds=reduce(or_, bound, 0))

    def binds(self, node: int, operand: int) -> bool:
        """Whether an operand is a variable that runs inside the node."""
        return self.op[operand] is Op.VARIABLE and not self.mask[operand] & self.mask[node]

    def variable(self) -> int:
        bit = next(self._bits)
        return self.node(Op.VARIABLE, data=bit, sets=1 << bit)

    def block(self, data: Any, variables: Sequence[int], operands: Sequence[int]) -> list[int]:
        """The results of a block. `data` is its BlockData."""
        binds = sum(self.mask[variable] for variable in variables)
        node = self.node(Op.BLOCK, *variables, *operands, data=data, binds=binds)
        return [self.node(Op.OUTPUT, node, data=i) for i in range(data.results)]

    def inputs(self, root: int) -> frozenset[str]:
        """The names of the inputs that a node depends on."""
        if root not in self._inputs:
            self._inputs[root] = frozenset(self.data[n] for n in self.needed([root], Op.INPUT))
        return self._inputs[root]

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The nodes that the roots need, operands first."""
        seen, stack = set(), list(roots)
        while stack:
            if (node := stack.pop()) not in seen:
                seen.add(node)
                stack.extend(self.args[node])
        return sorted(seen)
