"""Rectangular plates beyond Lévy's: any edges, columns and walls, varying stiffness, the web, and design rules."""

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.structures.base import Derivation
from symstat.structures.plate import Solved
from symstat.structures.plate.keys import PlateKeys
from symstat.structures.slab.estimates import WithEstimates
from symstat.structures.slab.layout import has_uniform_stiffness
from symstat.structures.slab.ritz import Ritz
from symstat.structures.slab.superposition import Superposition
from symstat.structures.slab.web import Web


def derive(spec: PlateKeys, work: Workspace) -> Derivation:
    """Picks the method."""
    method, edges = spec.method and spec.method.type, spec.edges
    if spec.method and (method == "web") != (spec.method.divisions is not None):
        raise ProblemError("method: the key 'divisions' and the type 'web' go together")
    varies = not has_uniform_stiffness(spec)
    if method == "navier" and (varies or spec.supports):
        raise ProblemError("method: 'navier' needs a constant stiffness and no supports")
    pairs = (edges.x0, edges.xa), (edges.y0, edges.yb)
    is_levy = not spec.supports and any(all(edge.is_plainly_pinned for edge in pair) for pair in pairs)
    family: type[Derivation] = Solved if is_levy or method == "navier" else Superposition
    family = Web if method == "web" else Ritz if varies else family
    return WithEstimates(spec, work, family(spec, work))
