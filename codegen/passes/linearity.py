"""Finds the loads that a quantity is linear in, so that a study of their sizes can add up unit responses."""

from collections.abc import Collection, Sequence
from functools import reduce
from operator import or_

from symstat.ir.graph import Graph
from symstat.ir.ops import Op

#: A node's terms, as bits: some are free of the loads, some are linear in them, some are neither.
_FREE, _LINEAR, _OTHER = 1, 2, 4
#: These only skip a part that is zero, or pick between forms that agree.
_HARMLESS = frozenset({Op.IS_ZERO, Op.KNOWN_ZERO, Op.ROUGHLY_ABOVE})
#: Loads reach these blocks through right sides or tables alone.
_PASSING = frozenset({"linear", "banded", "coupled", "galerkin", "pick", "samples"})


def linear_loads(g: Graph, root: int, candidates: Sequence[str]) -> tuple[list[str], bool]:
    """Those that it is linear in together, and whether it has no other term."""
    nodes, loads = g.reachable([root]), [name for name in candidates if name in g.inputs(root)]
    if len(loads) > 1 and _terms(g, nodes, loads) & _OTHER:
        loads = [name for name in loads if not _terms(g, nodes, [name]) & _OTHER]
    terms = _terms(g, nodes, loads) if loads else _OTHER
    return ([], False) if terms & _OTHER else (loads, not terms & _FREE)


def _terms(g: Graph, nodes: list[int], loads: Collection[str]) -> int:
    terms: dict[int, int] = {}
    for node in nodes:
        op, below = g.op[node], [terms[arg] for arg in g.args[node]]
        union = reduce(or_, below[{Op.SELECT: 1, Op.SUM: 2}.get(op, 0) : 1 if op is Op.NEEDS else None], 0)
        if op is Op.INPUT:
            found = _LINEAR if g.data[node] in loads else _FREE
        elif node == g.zero or op is Op.TAIL:
            found = 0
        elif op in (Op.ADD, Op.SUB, Op.NEG, Op.SUM, Op.NEEDS, Op.OUTPUT):
            found = union
        elif op is Op.SELECT:
            found = union if below[0] <= _FREE else _OTHER
        elif op is Op.MUL or (op is Op.DIV and below[1] <= _FREE):
            found = max(below) if min(below) <= _FREE else _OTHER
        elif op is Op.BLOCK and g.data[node].kind in _PASSING:
            entries = g.data[node].options[2] if g.data[node].kind in ("linear", "banded") else 0
            found = _OTHER if max(below[:entries], default=0) > _FREE else reduce(or_, below[entries:], 0)
        else:
            found = _FREE if union <= _FREE or op in _HARMLESS else _OTHER
        terms[node] = found
    return terms[nodes[-1]]
