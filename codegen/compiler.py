"""From quantities in the graph to the source of an evaluator, stage by stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Expr

from symstat.codegen.backends.cython import print_cython
from symstat.codegen.backends.manifest import manifest
from symstat.codegen.backends.tables import print_tables
from symstat.codegen.passes.routes import plan_routes
from symstat.ir.graph import exclusive
from symstat.ir.lowering import Lowering
from symstat.ir.targets import Screen, Target


@dataclass(frozen=True)
class Source:
    files: dict[str, str]
    #: What the Python side of the evaluator needs to know.
    manifest: dict[str, Any]


def generate_source(
    lower: Lowering,
    targets: Sequence[Target],
    inputs: Sequence[str],
    defaults: Mapping[str, Expr],
    loads: Sequence[str],
    screen: Screen,
) -> Source:
    """Planning splits each quantity into terms (passes/terms.py), and lowers each term to a kernel with a running error
    (passes/error_bounds.py). The back ends then print the plan, and read nothing else."""
    with exclusive():
        plan = plan_routes(lower, targets, inputs, defaults, loads, screen)
        return Source({"_native.pyx": print_cython(plan), **print_tables(plan)}, manifest(plan))
