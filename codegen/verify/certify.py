"""Compares a built evaluator with the reference, and refuses it if they differ."""

import math
import platform
import statistics
from collections import defaultdict
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

from sympy import Rational

from symstat import __version__
from symstat.codegen.building import toolchain
from symstat.codegen.compiler import Source
from symstat.codegen.runtime.python.agreement import worst_errors
from symstat.codegen.runtime.python.certificate import FORMAT
from symstat.codegen.runtime.python.engine import Engine
from symstat.codegen.verify.samples import SEED, SPREAD, Inputs, Sampler, SamplingPlan, Subject
from symstat.errors import VerificationError
from symstat.ir.ops import Op
from symstat.ir.targets import Axis, Target
from symstat.reference.machine import Singular
from symstat.reference.refine import Evaluation

STATEMENT = "Errors are relative to the largest value of the field. This is sampled evidence, not proof."
_TRUNCATED = (
    " The solution is truncated, and its error is an estimate. These digits hold at all samples, close to the "
    "corners too (and at half of the samples): {}."
)
#: Points on each side of a switch between formulas.
_AT_SWITCH = 5
#: Of the field: how much more than elsewhere two truncated solutions may differ at a singular corner.
_MOST_ROUNDING = 1e-5


@dataclass(frozen=True)
class Expected:
    """One quantity at one set of parameters."""

    name: str
    parameters: Inputs
    points: list[Inputs]
    #: NaN where the value is singular.
    values: list[float]
    #: What errors are relative to, at all points or at each.
    scale: float | list[float]
    tolerance: float
    #: For a truncated solution, the estimate of its error at each regular point, as a share of the field.
    doubts: list[float]

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"values": [value if math.isfinite(value) else None for value in self.values]}


def expected_values(subject: Subject) -> tuple[SamplingPlan, list[Expected]]:
    sampler = Sampler(subject)
    g = subject.lower.graph
    nodes = g.reachable(target.root for target in subject.targets)
    # The effort shrinks as the reference gets costlier; it never depends on the clock.
    costly = any(g.op[n] == Op.SUM and g.mask[n] for n in nodes) or len(nodes) > 30_000
    sets, points = (4, 6) if costly else (12, 16)
    sets = 2 if any(target.quantity.estimated for target in subject.targets) else sets
    plan = sampler.plan(sets)
    groups: defaultdict[tuple[Any, ...], list[Target]] = defaultdict(list)
    for target in subject.targets:
        groups[tuple((a.name, a.start, a.end) for a in target.axes)].append(target)
    expected = []
    for k, parameters in enumerate(plan.parameter_sets):
        evaluation = subject.evaluation(parameters)
        for targets in groups.values():
            axes = [_merged([t.axes[i] for t in targets]) for i in range(len(targets[0].axes))]
            thorough = 3 * points + min(2 * sum(len(axis.marks) for axis in axes), 0 if costly else 200)
            count = thorough if k == 0 else points if k <= sets else _AT_SWITCH
            count = max(4, count * 40 // max(40, len(targets)))
            chosen = sampler.points(evaluation, axes, count)
            if not k and any(target.truncation is not None for target in targets):
                chosen += sampler.near_corners(evaluation, axes)
            expected += _reference(evaluation, targets, parameters, chosen)
    return plan, expected


def _merged(axes: list[Axis]) -> Axis:
    first = axes[0]
    return Axis(
        first.name, first.start, first.end, first.divisions, tuple(sorted({m for a in axes for m in a.marks}))
    )


def _reference(
    evaluation: Evaluation, targets: list[Target], parameters: Inputs, points: list[Inputs]
) -> list[Expected]:
    """An evaluator is compared with the same truncation. What that leaves out is recorded apart."""
    estimates = {target.name: target.truncation for target in targets}
    targets = [target.without_estimate() for target in targets]
    found: dict[str, list[tuple[Inputs, float, float]]] = {target.name: [] for target in targets}
    evaluation.measure_fields(targets, targets[0].bits_for_doubles)
    for point in points:
        placed = evaluation.place({name: Rational(value) for name, value in point.items()})
        for target in targets:
            if not evaluation.failed(target.checks, placed):
                found[target.name].append(
                    (point, *_value(evaluation, target, estimates[target.name], placed))
                )
    expected = []
    for target in (target for target in targets if found[target.name]):
        places, values, doubts = map(list, zip(*found[target.name], strict=True))
        scale = float(evaluation.field_size(target))
        tolerance, shares, scales = 10.0**-target.quantity.digits, list[float](), list[float]()
        if regular := [(v, d) for v, d in zip(values, doubts, strict=True) if math.isfinite(v) and d >= 0]:
            shares = [min(doubt / max(abs(value), scale, 1e-300), 1.0) for value, doubt in regular]
            # Both sides solve in doubles, so they differ by a rounding that the estimate holds.
            usual = statistics.median(doubt for _, doubt in regular)
            slack = (max(usual, min(_MOST_ROUNDING * scale, doubt if doubt >= 0 else 0)) for doubt in doubts)
            scales = [max(scale, min(allowed / tolerance, 1e300)) for allowed in slack]
        expected.append(Expected(target.name, parameters, places, values, scales or scale, tolerance, shares))
    return expected


def _value(
    evaluation: Evaluation, target: Target, estimate: int | None, point: dict[str, int]
) -> tuple[float, float]:
    """With the estimate of its truncation; each is NaN where there is none."""
    bits, doubt = target.bits_for_doubles, math.nan
    try:
        ball = evaluation.for_doubles(target, point)
        if estimate is not None:
            doubt = float(evaluation.roughly(replace(target, root=estimate), point, bits).abs_upper())
    except Singular:
        return math.nan, math.nan
    # A limit that tends to zero leaves a midpoint that is all error.
    return 0.0 if ball.contains(0) else float(ball.mid()), doubt


def _state_truncation(record: dict[str, Any], doubts: list[float]) -> None:
    """The digits that hold at every sample, and those that hold at half of them."""

    def digits(doubt: float) -> int:
        error = doubt + record["worst_error"]
        return max(0, min(record["digits"], math.floor(-math.log10(error or 1e-99))))

    least, median = digits(max(doubts)), digits(statistics.median(doubts))
    record.update(
        truncation=float(f"{max(doubts):.2e}"), median_digits=median, digits=least, tolerance=10.0**-least
    )


def certify(
    engine: Engine, subject: Subject, source: Source, plan: SamplingPlan, expected: list[Expected]
) -> dict[str, Any]:
    quantities: dict[str, dict[str, Any]] = {
        t.name: {
            "worst_error": 0.0,
            "tolerance": 10.0**-t.quantity.digits,
            "digits": t.quantity.digits,
            "samples": 0,
        }
        | ({"estimated": True} if t.quantity.estimated else {})
        for t in subject.targets
    }
    for name, error in worst_errors(engine, [case.stored() for case in expected]).items():
        quantities[name]["worst_error"] = float(f"{error:.2e}")
    for case in expected:
        quantities[case.name]["samples"] += len(case.points)
    if unsampled := [name for name, record in quantities.items() if not record["samples"]]:
        raise VerificationError(f"'{unsampled[0]}' holds at none of the samples, so it cannot be certified")
    for name, record in quantities.items():
        if doubts := [doubt for case in expected if case.name == name for doubt in case.doubts]:
            _state_truncation(record, doubts)
    limited = [
        f"{n} {r['digits']} ({r['median_digits']})" for n, r in quantities.items() if "truncation" in r
    ]
    return {
        "format": FORMAT,
        "statement": STATEMENT + _TRUNCATED.format(", ".join(limited)) if limited else STATEMENT,
        "samples": sum(record["samples"] for record in quantities.values()),
        "parameter_sets": len(plan.parameter_sets),
        "switches": plan.switches,
        "seed": SEED,
        "spread": SPREAD,
        "ranges": {name: list(limits) for name, limits in plan.ranges.items()},
        "quantities": quantities,
        "source_hash": toolchain.source_hash(source.files),
        "versions": {
            "symstat": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in ("sympy", "mpmath", "python-flint", "numpy", "cython")},
            "compiler": toolchain.compiler_version(),
        },
    }
