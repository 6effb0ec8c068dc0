"""Takes the waves of a textbook formula from few exponentials and sines, by the addition theorems."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import reduce

from symstat.ir.graph import Graph
from symstat.ir.ops import TESTS, Op

#: An argument as a factor on each product of nodes.
Terms = dict[tuple[int, ...], Fraction]
_MOST_TERMS, _MOST_MULTIPLE = 4, 4


def _terms(g: Graph, node: int) -> Terms:
    op, args = g.op[node], g.args[node]
    total: Terms = defaultdict(Fraction)
    if op is Op.NUMBER:
        return {(): g.data[node]}
    if op in (Op.ADD, Op.SUB, Op.NEG):
        for k, arg in enumerate(args):
            for product, factor in _terms(g, arg).items():
                total[product] += -factor if op is not Op.ADD and k == len(args) - 1 else factor
    elif op is Op.MUL:
        second = _terms(g, args[1])
        for left, a in _terms(g, args[0]).items():
            for right, b in second.items():
                total[tuple(sorted(left + right))] += a * b
    return {p: f for p, f in total.items() if f} if 0 < len(total) <= _MOST_TERMS else {(node,): Fraction(1)}


def _in_units(g: Graph, calls: list[int]) -> dict[int, dict[int, int]]:
    """For each call, the multiple of each unit angle in its argument. Empty unless that saves calls."""
    terms = {call: _terms(g, g.args[call][0]) for call in calls}
    factors = defaultdict(list)
    for each in terms.values():
        for product, factor in each.items():
            factors[product].append(factor)
    sizes = {
        p: Fraction(math.gcd(*(f.numerator for f in fs)), math.lcm(*(f.denominator for f in fs)))
        for p, fs in factors.items()
    }
    is_small = all(abs(f) <= _MOST_MULTIPLE * sizes[p] for p, fs in factors.items() for f in fs)
    if not is_small or len(sizes) >= len({(g.op[call] is Op.EXPM1, g.args[call]) for call in calls}):
        return {}
    units = {p: reduce(g.mul, p, g.number(size)) for p, size in sizes.items()}
    return {call: {units[p]: int(f / sizes[p]) for p, f in each.items()} for call, each in terms.items()}


def with_fewer_waves(g: Graph, root: int) -> int:
    """Exponentials are left alone unless they come in pairs, as in cosh: those that only decay cannot overflow."""
    rising = g.needed([root], Op.EXP, Op.EXPM1)
    exponents = {frozenset(_terms(g, g.args[call][0]).items()) for call in rising}
    is_paired = all(frozenset((p, -f) for p, f in each) in exponents for each in exponents)
    multiples = _in_units(g, g.needed([root], Op.SIN, Op.COS)) | (_in_units(g, rising) if is_paired else {})

    def wave(node: int) -> int:
        steps = [(unit, n > 0) for unit, n in sorted(multiples[node].items()) for _ in range(abs(n))]
        if g.op[node] in (Op.EXP, Op.EXPM1):
            value = reduce(g.mul, (g.call(Op.EXP, unit if up else g.neg(unit)) for unit, up in steps), g.one)
            return value if g.op[node] is Op.EXP else g.sub(value, g.one)
        cosine, sine = g.one, g.zero
        for unit, up in steps:
            c, s = g.call(Op.COS, unit), g.call(Op.SIN, unit) if up else g.neg(g.call(Op.SIN, unit))
            cosine, sine = g.sub(g.mul(cosine, c), g.mul(sine, s)), g.add(g.mul(sine, c), g.mul(cosine, s))
        return cosine if g.op[node] is Op.COS else sine

    new: dict[int, int] = {}
    for node in g.reachable([root]) if multiples else ():
        # Conditions stay, so that all routes decide them alike.
        is_kept = g.op[node] in TESTS or g.op[node] is Op.GAP
        new[node] = (
            wave(node)
            if node in multiples
            else node
            if is_kept
            else g.rebuilt(node, [new[a] for a in g.args[node]])
        )
    return new.get(root, root)
