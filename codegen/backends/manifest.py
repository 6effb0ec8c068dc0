"""Prints what the Python side of an evaluator needs to know."""

from typing import Any

from symstat.codegen.plan import Call, Function, Plan, QuantityPlan


def manifest(plan: Plan) -> dict[str, Any]:
    messages = list(dict.fromkeys(check.message for q in plan.quantities for check in q.target.checks))
    return {
        "slots": plan.slots,
        "slot_count": plan.slot_count,
        "coordinates": plan.coordinates,
        "defaults": {
            name: sorted(plan.graph.inputs(default.node)) for name, default in plan.defaults.items()
        },
        "messages": messages,
        "quantities": {q.target.name: _quantity(plan, q, messages) for q in plan.quantities},
    }


def _quantity(plan: Plan, q: QuantityPlan, messages: list[str]) -> dict[str, Any]:
    terms = [] if q.value.hoisted is None else [plan.terms[k] for k in plan.sums[q.value.hoisted]]
    return {
        "inputs": sorted(q.target.inputs),
        "checks": [messages.index(check.message) for check in q.target.checks],
        "unchecked": any(term.unchecked is not None for term in terms),
        "has_sweep": q.value.sweep is not None,
        "sweep": _has_quick_sweep(plan, q),
        "loads": list(q.loads),
        "proportional": q.is_proportional,
        "axes": [axis.name for axis in q.target.axes],
        "products": [pair.axis for pair in q.products],
        "tolerance": 10.0**-q.target.quantity.digits,
    }


def _has_quick_sweep(plan: Plan, q: QuantityPlan) -> bool:
    """A kernel that takes every input as an array, and needs no sines. Else loads are better superposed."""
    if q.value.sweep is None:
        return False
    kernels = (plan.kernels[plan.terms[term].kernel] for term in plan.sums[q.value.sweep])
    return not any(
        isinstance(step.data, Call) and step.data.function is Function.SINCOS
        for kernel in kernels
        for step in kernel.instructions
    )
