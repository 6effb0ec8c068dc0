"""A node as a line of text, for the comments in generated code. Nothing in it can end a comment."""

import re

from symstat.ir.blocks import SIGNATURES
from symstat.ir.graph import Graph
from symstat.ir.ops import Op

_INFIX = {Op.ADD: (" + ", 1), Op.SUB: (" - ", 1), Op.GAP: (" - ", 1), Op.MUL: ("*", 2), Op.DIV: ("/", 2)}
_RELATIONS = {Op.AT_LEAST: ">=", Op.ABOVE: ">", Op.ROUGHLY_ABOVE: ">", Op.IS_ZERO: "==", Op.KNOWN_ZERO: "=="}


def plain(text: str) -> str:
    """A name, cut down to what can stand in a comment of any language."""
    return re.sub(r"[^\w.]", "_", text, flags=re.ASCII)


def describe(g: Graph, root: int, operations: int = 60) -> str:
    """In the derivation's names. What is left after so many operations is written as three dots."""

    def text(node: int, binding: int = 0) -> str:
        nonlocal operations
        op, args = g.op[node], g.args[node]
        if op is Op.NUMBER:
            return (
                str(g.data[node]) if len(str(g.data[node])) < 12 else f"{float(min(g.data[node], 1e300)):.6g}"
            )
        if op is Op.INPUT or (node in g.names and (node != root or not args or op is Op.OUTPUT)):
            return plain(g.data[node] if op is Op.INPUT else g.names[node])
        if not args:
            return "n" if op is Op.VARIABLE else str(op)
        if (operations := operations - 1) < 0:
            return "..."
        if op is Op.OUTPUT:
            return f"result {g.data[node] + 1} of {SIGNATURES[g.data[args[0]].kind].meaning}"
        if op in _RELATIONS and g.op[args[0]] is Op.GAP:
            return f"[{text(g.args[args[0]][0])} {_RELATIONS[op]} {text(g.args[args[0]][1])}]"
        if op in _RELATIONS:
            return f"[{text(args[0])} {_RELATIONS[op]} 0]"
        if op is Op.NEG:
            return f"(-{text(args[0], 2)})"
        if op not in _INFIX:
            return f"{'if' if op is Op.SELECT else op}({', '.join(map(text, args))})"
        sign, strength = _INFIX[op]
        joined = text(args[0], strength) + sign + text(args[1], strength + (op not in (Op.ADD, Op.MUL)))
        return f"({joined})" if strength < binding else joined

    return text(root)
