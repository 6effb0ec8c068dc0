"""What rounding, or a slip in the last decimal, does to a frame's geometry."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from symstat.calculus.rounding import NEARLY, joined_points
from symstat.calculus.workspace import Workspace
from symstat.structures.frame.keys import FrameKeys
from symstat.structures.frame.structure import Structure, is_rotation

#: A singular value so much below the next stands apart: a slender structure has small ones too, but in a row.
_APART = 30
_MOST_PIVOTS, _MOST_UNKNOWNS = 40, 2500


def with_joined_nodes(spec: FrameKeys, work: Workspace) -> FrameKeys:
    if len({len(place) for place in spec.nodes.values()}) != 1:
        return spec
    return spec.model_copy(update={"nodes": joined_points(work, spec.nodes, _triples(spec))})


def _triples(spec: FrameKeys) -> Iterator[Sequence[str]]:
    """The nodes whose lying in line matters: those of two members that meet, and the hinges and supports."""
    neighbours = defaultdict(list)
    for first, second in (member.nodes for member in spec.members):
        neighbours[first].append(second)
        neighbours[second].append(first)
    for node, others in neighbours.items():
        yield from ((a, node, b) for a, b in itertools.combinations(others, 2))
    hinges = [*spec.hinges, *(node for member in spec.members for node in member.hinges)]
    pivots = list(dict.fromkeys([*hinges, *(support.node for support in spec.supports)]))
    yield from itertools.combinations(pivots[:_MOST_PIVOTS], 3)


def warn_if_nearly_degenerate(structure: Structure, idle: set[int]) -> None:
    """Looks for a small singular value in the equations of equilibrium, and in their part that costs no energy."""
    work, unknowns = structure.work, structure.unknowns
    if len(unknowns) > _MOST_UNKNOWNS or any(
        work.missing(c) for place in structure.nodes.values() for c in place
    ):
        return
    trial = functools.cache(work.trial)
    size = float(np.median([trial(member.axis.length) for member in structure.members]))
    matrix = np.zeros((len(structure.rows), len(unknowns)))
    for j, unknown in enumerate(unknowns):
        for i, entry in unknown.column.items():
            matrix[i, j] = float(entry) if entry.is_Rational else trial(entry)
    with np.errstate(all="ignore"):
        matrix[[i for (_, way), i in structure.rows.items() if is_rotation(way)]] /= size
        matrix /= np.where(matrix.any(axis=0), np.linalg.norm(matrix, axis=0), 1)
    nodes = [node for node, _ in structure.rows]
    if (motion := _softest_motion(matrix, -1.0)) is not None:
        work.warn(
            f"the structure is nearly a mechanism at node {nodes[int(np.abs(motion).argmax())]}, so its forces hang on a "
            "tiny offset; check the coordinates there, or add a member or a support"
        )
    rigid = [j for j, u in enumerate(unknowns) if not any(u.flexibility.values()) and j not in idle]
    if len(rigid) > 1 and motion is None and (motion := _softest_motion(matrix[:, rigid], 1e-14)) is not None:
        work.warn(
            f"members without EA are nearly in line at node {nodes[int(np.abs(motion).argmax())]}, so they act as a rigid "
            'arch; put the node exactly on the line (a fraction such as "10/3" is exact), or give EA'
        )


def _softest_motion(matrix: NDArray[np.float64], zero: float) -> NDArray[np.float64] | None:
    """Singular values up to `zero` are taken for exact dependence, which is no cause for a warning."""
    if not np.isfinite(matrix).all():
        return None
    values = np.linalg.svd(matrix, compute_uv=False)
    small = (k for k in range(1, len(values)) if zero < values[k] < min(NEARLY, values[k - 1] / _APART))
    return next((np.linalg.svd(matrix, full_matrices=False)[0][:, k] for k in small), None)
