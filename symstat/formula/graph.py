"""A formula as a graph of real operations, in which equal subexpressions are one node.

Nodes are numbers, and a node's operands come before it. Its `mask` has a bit for each coordinate
and each bound variable that it depends on, so a mask of 0 means "depends on parameters alone".
"""

import contextlib
import os
import sys
import threading
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import Any

#: The first bits of a mask are the coordinates; bound variables follow.
COORDINATE_BITS = 4
POINT_MASK = (1 << COORDINATE_BITS) - 1
TESTS = frozenset({"at_least", "above", "is_zero", "vanishes", "leans"})
_AT_ZERO = {"sqrt": 0, "exp": 1, "expm1": 0, "sin": 0, "cos": 1, "abs": 0, "tail": 0, "floor": 0}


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
        self.op: list[str] = []
        self.args: list[tuple[int, ...]] = []
        self.data: list[Any] = []
        self.mask: list[int] = []
        self.names: dict[int, str] = {}
        self._known: dict[tuple[str, tuple[int, ...], Hashable], int] = {}
        #: For an operation: its nodes, and for each node of the graph a bit for those among them that it needs.
        self._below: dict[str, tuple[list[int], list[int]]] = {}
        self._inputs: dict[int, frozenset[str]] = {}
        self.zero, self.one, self._minus_one = map(self.number, (0, 1, -1))

    def node(self, op: str, *args: int, data: Hashable = None, sets: int = 0, binds: int = 0) -> int:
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
        return self.node("number", data=Fraction(value))

    def constant(self, node: int) -> Fraction | None:
        return self.data[node] if self.op[node] == "number" else None

    def varies(self, node: int) -> bool:
        """With the point."""
        return bool(self.mask[node] & POINT_MASK)

    def _sheds_sign(self, node: int, partner: int) -> bool:
        """A sign stays in a constant beside something that varies, so that signs make no new kernels."""
        return self.op[node] == "neg" and (self.varies(node) or not self.varies(partner))

    def add(self, a: int, b: int) -> int:
        if self.zero in (a, b):
            return b if a == self.zero else a
        if self.op[a] == self.op[b] == "number":
            return self.number(self.data[a] + self.data[b])
        for term, other in ((a, b), (b, a)):
            if self._sheds_sign(term, other):
                return self.node("sub", other, self.args[term][0])
        return self.node("add", min(a, b), max(a, b))

    def sub(self, a: int, b: int) -> int:
        return self.add(a, self.neg(b))

    def neg(self, a: int) -> int:
        if self.op[a] == "number":
            return self.number(-self.data[a])
        if (
            self.op[a] == "mul"
            and self.varies(a)
            and (fixed := [f for f in self.args[a] if not self.varies(f)])
        ):
            return self.mul(self.neg(fixed[0]), next(f for f in self.args[a] if self.varies(f)))
        return self.args[a][0] if self.op[a] == "neg" else self.node("neg", a)

    def mul(self, a: int, b: int) -> int:
        if self.op[a] == self.op[b] == "number":
            return self.number(self.data[a] * self.data[b])
        for factor, other in ((a, b), (b, a)):
            if factor in (self.zero, self.one, self._minus_one):
                return factor if factor == self.zero else other if factor == self.one else self.neg(other)
            if self._sheds_sign(factor, other):
                return self.neg(self.mul(self.args[factor][0], other))
        return self.node("mul", min(a, b), max(a, b))

    def div(self, a: int, b: int) -> int:
        if value := self.constant(b):
            return self.mul(a, self.number(1 / value))
        if self.mask[a] and not self.mask[b]:  # the reciprocal is hoisted
            return self.mul(a, self.node("div", self.one, b))
        return self.node("div", a, b)

    def call(self, op: str, a: int) -> int:
        if a == self.zero and op in _AT_ZERO:
            return self.number(_AT_ZERO[op])
        if op in TESTS and (value := self.constant(a)) is not None:
            truth = {"at_least": value >= 0, "is_zero": value == 0, "vanishes": value == 0}
            return self.number(int(truth.get(op, value > 0)))
        return self.node(op, a)

    def select(self, condition: int, then: int, otherwise: int) -> int:
        if condition == self.one or then == otherwise:
            return then
        return otherwise if condition == self.zero else self.node("select", condition, then, otherwise)

    def needed(self, roots: Iterable[int], *ops: str) -> list[int]:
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

    def inputs(self, root: int) -> frozenset[str]:
        """The names of the inputs that a node depends on."""
        if root not in self._inputs:
            self._inputs[root] = frozenset(self.data[n] for n in self.needed([root], "input"))
        return self._inputs[root]

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The nodes that the roots need, operands first."""
        seen, stack = set(), list(roots)
        while stack:
            if (node := stack.pop()) not in seen:
                seen.add(node)
                stack.extend(self.args[node])
        return sorted(seen)
