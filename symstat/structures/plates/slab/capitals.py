"""Rigid capitals in the web: curvatures and twists that vanish, of which an independent set is kept."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from flint import fmpq_mat

Node = tuple[int, int]


def covered(centre: Node, halves: Sequence[int], divisions: Sequence[int]) -> set[Node]:
    """The nodes strictly inside a capital, as it is before the edges cut it off."""
    along_x, along_y = (
        range(max(k - half + 1, 0), min(k + half, count + 1))
        for k, half, count in zip(centre, halves, divisions, strict=True)
    )
    return set(itertools.product(along_x, along_y))


def independent(
    stencils: Iterable[Mapping[Node, int]], unknown: Callable[[Node], Node | None]
) -> dict[int, Counter[Node]]:
    """By their position, those that the earlier ones do not imply, in terms of the unknowns."""
    rows = []
    for stencil in stencils:
        rows.append(Counter[Node]())
        for node, weight in stencil.items():
            if (own := unknown(node)) is not None:
                rows[-1][own] += weight
    nodes = sorted({node for row in rows for node in row})
    echelon, rank = fmpq_mat(len(nodes), len(rows), [row[node] for node in nodes for row in rows]).rref()
    pivots = (next(k for k in range(i, len(rows)) if echelon[i, k] != 0) for i in range(rank))
    return {k: rows[k] for k in pivots}
