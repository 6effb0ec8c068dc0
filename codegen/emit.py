"""Turns the quantities of a derivation into the source files of an evaluator."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import jinja2
import mpmath
from sympy import Expr

from symstat import __version__
from symstat.codegen.loops import lay_out
from symstat.codegen.separation import NotSeparable, Separator
from symstat.codegen.staging import Stager
from symstat.codegen.tables import Tables
from symstat.formula.graph import COORDINATE_BITS, exclusive
from symstat.formula.lowering import Lowering
from symstat.formula.program import Target

_FAR_TERMS, _NEAR_TERMS = 20, 26  # as in runtime/kernel.h
_MAX_FUSED_NODES = 1500


@dataclass(frozen=True)
class Source:
    files: dict[str, str]
    #: What the Python side of the evaluator needs to know.
    interface: dict[str, Any]


def plain(text: str) -> str:
    """A name, cut down to what can stand in a comment of any language."""
    return re.sub(r"[^\w.]", "_", text, flags=re.ASCII)


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("symstat.codegen"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["plain"] = plain
    return environment


def emit(
    lower: Lowering, targets: Sequence[Target], inputs: Sequence[str], defaults: Mapping[str, Expr]
) -> Source:
    """`inputs` are all names that the problem knows; `defaults` come after those that they use."""
    slots = {name: i for i, name in enumerate(lower.coordinates)}
    slots |= {
        name: COORDINATE_BITS + i for i, name in enumerate(n for n in inputs if n not in lower.coordinates)
    }
    default_nodes = {name: lower(value) for name, value in defaults.items()}
    stager, tables = Stager(lower.graph, slots), Tables(lower.graph, slots, default_nodes)
    with exclusive():
        default_rows = [
            (slots[name], tables.place(node), stager.fused(node) if lower.inputs(node) else -1)
            for name, node in default_nodes.items()
        ]
        # Without a kernel for a default, arrays of parameters go the other way.
        fusable = all(
            row[2] >= 0
            for row, v in zip(default_rows, default_nodes.values(), strict=True)
            if lower.inputs(v)
        )
        index = lower.variable()
        quantities = [
            _quantity(target, slots, stager, tables, fusable)
            | _shortcuts(target, slots, stager, tables, index)
            for target in targets
        ]
        terms = [
            (
                term.kernel,
                term.bare,
                tables.place(term.active),
                term.variable if term.variable < 0 else tables.place(term.variable),
                tables.place(term.count),
                tables.span([tables.place(node) for node in term.constants]),
                tables.span(term.sources),
            )
            for term in stager.terms
        ]
    context = {
        "version": __version__,
        "names": [target.name for target in targets],
        "input_count": max(COORDINATE_BITS, *(slot + 1 for slot in slots.values()), 0),
        "quantities": quantities,
        "terms": terms,
        "sums": [tables.span(members) for members in stager.sums],
        "defaults": tables.span(value for row in default_rows for value in row),
        "registers": tables.finish(),
        "tables": tables,
        "kernels": [(kernel, lay_out(kernel)) for kernel in stager.kernels],
        "polylogs": {s: _polylog_table(s) for s in sorted({s for k in stager.kernels for s in k.polylogs})},
    }
    files = {
        name: templates().get_template(f"{name}.jinja").render(context)
        for name in ("_native.pyx", "program.h", "blocks.h")
    }
    interface = {
        "slots": slots,
        "slot_count": context["input_count"],
        "coordinates": lower.coordinates,
        "defaults": {name: sorted(lower.inputs(node)) for name, node in default_nodes.items()},
        "messages": (messages := list(dict.fromkeys(c.message for t in targets for c in t.checks))),
        "quantities": {
            t.name: {
                "inputs": sorted(t.inputs),
                "checks": [messages.index(c.message) for c in t.checks],
                "fused": row["value"][1] >= 0,
                "bare": row["value"][0] >= 0
                and any(stager.terms[k].bare >= 0 for k in stager.sums[row["value"][0]]),
                "axes": [axis.name for axis in t.axes],
                "products": row["sides"],
                "tolerance": row["tolerance"],
            }
            for t, row in zip(targets, quantities, strict=True)
        },
    }
    return Source(files, interface)


def _quantity(
    target: Target, slots: Mapping[str, int], stager: Stager, tables: Tables, fusable: bool
) -> dict[str, Any]:
    g = stager.g
    varies = bool(g.mask[target.built])
    violations = [check.violated for check in target.checks]
    fusable = (
        fusable
        and not target.heavy
        and len(g.reachable([target.built, *violations])) < _MAX_FUSED_NODES * (1 if target.axes else 4)
    )
    fused = stager.fused(target.built, is_field=bool(target.axes)) if fusable else -1
    fused_violations = stager.fused(reduce(g.add, violations, g.zero)) if fused >= 0 else -1
    return {
        "name": target.name,
        "root": tables.place(target.built),
        "varies": int(varies),
        "heavy": int(target.heavy),
        "estimated": int(target.quantity.estimated),
        "nudged": int(target.nudged),
        "value": (
            stager.hoisted(target.stable_root, bare=len(target.axes) == 1) if varies else -1,
            fused if fused_violations >= 0 else -1,
        ),
        "violations": (
            stager.hoisted(reduce(g.add, (v for v in violations if g.mask[v]), g.zero)),
            fused_violations,
        ),
        "checks": tables.span([tables.place(node) for node in violations]),
        "axes": tables.span(slots[axis.name] for axis in target.axes),
        "probes": tables.span([tables.place(node) for probe in target.probes for node in probe]),
        "tolerance": 10.0**-target.quantity.digits,
    }


def _shortcuts(
    target: Target, slots: Mapping[str, int], stager: Stager, tables: Tables, index: int
) -> dict[str, Any]:
    """What the faster routes need to know. See `ss_quantity` in runtime/symstat.h."""
    g, axes = stager.g, target.axes
    ends = [node for axis in axes for node in (axis.start, axis.end)]
    is_box = target.is_boxed and not any(g.mask[node] for node in ends)
    gaps = g.needed([target.stable_root], "gap") if len(axes) == 1 else []
    marks = dict.fromkeys(g.args[n][1] for n in gaps if g.varies(n) and not g.mask[g.args[n][1]])
    products: list[tuple[int, int, int]] = []
    if is_box and len(axes) == 2 and target.heavy:
        with contextlib.suppress(NotSeparable):
            masks = 1 << slots[axes[0].name], 1 << slots[axes[1].name]
            products = stager.tabulated(Separator(g, masks, index).products(target.stable_root))
    fused_ends = [] if target.heavy or any(g.mask[node] for node in ends) else list(map(stager.fused, ends))
    return {
        "box": tables.span([tables.place(node) for node in ends if is_box]),
        "marks": tables.span([tables.place(node) for node in marks if g.op[node] != "output"]),
        "fused_ends": tables.span(() if -1 in fused_ends else fused_ends),
        "products": tables.span(number for pair in products for number in pair[:2]),
        "sides": [side for *_, side in products],
    }


@cache
def _polylog_table(s: int) -> list[float]:
    """Laid out as `ss_polylog` in runtime/kernel.h asks."""
    mp = mpmath.MPContext()
    mp.dps = 30
    far = [mp.mpf(k) ** -s for k in range(1, _FAR_TERMS + 1)]
    near = [mp.zeta(-1 - 2 * j) / mp.factorial(s + 1 + 2 * j) for j in range(_NEAR_TERMS)]
    head = [(mp.harmonic(k) if k == s - 1 else mp.zeta(s - k)) / mp.factorial(k) for k in range(s + 1)]
    return [float(value) for value in (s, *far, *near, 1 / mp.factorial(s - 1), *head)]
