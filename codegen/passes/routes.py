"""Decides by which routes each quantity can be computed, and has their kernels made."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import reduce

from sympy import Expr

from symstat.codegen.passes.linearity import linear_loads
from symstat.codegen.passes.separation import NotSeparable, Separator
from symstat.codegen.passes.terms import TermSplitter
from symstat.codegen.plan import Default, Plan, QuantityPlan, Routes, TablePair
from symstat.constants import COORDINATES
from symstat.ir.blocks import SOLVED_ONCE
from symstat.ir.graph import Graph
from symstat.ir.lowering import Lowering
from symstat.ir.ops import Op
from symstat.ir.targets import Screen, Target

#: A field with more nodes than this gets no sweep kernel. A lone number may have four times as many.
_MAX_SWEEP_NODES = 1500
#: These blocks take longer than all around them, and keep their solutions to themselves.
_SOLVED_IN_DOUBLES = SOLVED_ONCE | {"banded"}


def plan_routes(
    lower: Lowering,
    targets: Sequence[Target],
    inputs: Sequence[str],
    defaults: Mapping[str, Expr],
    loads: Sequence[str],
    screen: Screen,
) -> Plan:
    """`inputs` are all names that the problem knows; `defaults` come after those that they use."""
    parameters = (name for name in inputs if name not in lower.coordinates)
    slots = {name: i for i, name in enumerate(lower.coordinates)}
    slots |= {name: i for i, name in enumerate(parameters, COORDINATES)}
    splitter, planned = TermSplitter(lower.graph, slots, screen.nonnegative), {}
    for name, value in defaults.items():
        splitter.subject, node = f"default_{name}", lower(value)
        planned[name] = Default(node, splitter.sweep(node) if lower.inputs(node) else None)
    can_sweep = all(d.sweep is not None for d in planned.values() if lower.inputs(d.node))
    index = lower.graph.variable()
    # A load that a check or a default reads is more than a factor.
    read = [*(check.violated for t in targets for check in t.checks), *(d.node for d in planned.values())]
    bound = {lower.graph.data[node] for node in lower.graph.needed(read, Op.INPUT)}
    free = [name for name in loads if name not in bound]
    quantities = [_plan_quantity(target, splitter, can_sweep, index, free, screen) for target in targets]
    kernels, terms = splitter.finished()
    return Plan(lower.graph, lower.coordinates, slots, planned, quantities, kernels, terms, splitter.sums)


def _plan_quantity(
    target: Target, splitter: TermSplitter, can_sweep: bool, index: int, free: Sequence[str], screen: Screen
) -> QuantityPlan:
    g, axes = splitter.g, target.axes
    violations = [check.violated for check in target.checks]
    ends = [node for axis in axes for node in (axis.start, axis.end)]
    has_fixed_ends = not any(g.mask[node] for node in ends)
    is_box = target.is_boxed and has_fixed_ends
    direct = target.closed_root if target.costly else target.built
    is_short = direct is not None and len(g.reachable([direct, *violations])) < _MAX_SWEEP_NODES * (
        1 if axes else 4
    )

    splitter.subject = target.name
    sweep = splitter.sweep(direct, bool(axes)) if direct is not None and can_sweep and is_short else None
    loads, is_proportional = linear_loads(g, target.built, free)
    blocks = {g.data[node].kind for node in g.needed([target.built], Op.BLOCK)}
    hoisted = splitter.hoisted(target.stable_root, unchecked=len(axes) == 1) if g.mask[target.built] else None
    products = _products(target, splitter, index) if is_box and len(axes) == 2 and target.costly else []

    splitter.subject = "outside_domain"
    quick = dict.fromkeys([*screen.tests, *violations[screen.replaces :]])
    sweep_violations = None if sweep is None else splitter.sweep(reduce(g.add, quick, g.zero))
    hoisted_violations = splitter.hoisted(reduce(g.add, (v for v in violations if g.mask[v]), g.zero))
    splitter.subject = "end_of_axis"
    sweep_ends = [splitter.sweep(node) for node in ends] if has_fixed_ends and sweep is not None else []

    gaps = g.needed([target.stable_root], Op.GAP) if len(axes) == 1 else []
    marks = dict.fromkeys(g.args[n][1] for n in gaps if g.varies(n) and not g.mask[g.args[n][1]])
    return QuantityPlan(
        target,
        Routes(hoisted, None if sweep_violations is None else sweep),
        Routes(hoisted_violations, sweep_violations),
        box=ends if is_box else [],
        marks=[node for node in marks if g.op[node] is not Op.OUTPUT],
        sweep_ends=[] if None in sweep_ends else [end for end in sweep_ends if end is not None],
        products=products,
        in_lanes=not blocks & _SOLVED_IN_DOUBLES,
        fork=_fork(g, target.built),
        loads=loads,
        is_proportional=is_proportional,
    )


def _fork(g: Graph, root: int) -> int | None:
    choices = (g.args[node] for node in reversed(g.needed([root], Op.SELECT)))
    outer = (args for args in choices if not g.mask[args[0]] >> COORDINATES)
    return next((test for test, *sides in outer if all(g.needed([side], Op.SUM) for side in sides)), None)


def _products(target: Target, splitter: TermSplitter, index: int) -> list[TablePair]:
    first, second = (1 << splitter.slots[axis.name] for axis in target.axes)
    with contextlib.suppress(NotSeparable):
        return splitter.tabulated(Separator(splitter.g, (first, second), index).products(target.stable_root))
    return []
