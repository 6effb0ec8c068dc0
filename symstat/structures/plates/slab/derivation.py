"""Rectangular plates beyond Lévy's: any edges, columns and walls, varying stiffness, the web, and design rules."""

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.structures.common.base import Derivation
from symstat.structures.common.patterns import by_panel
from symstat.structures.plates.common.keys import PlateKeys
from symstat.structures.plates.levy.derivation import LevyPlate
from symstat.structures.plates.slab.estimates import WithEstimates
from symstat.structures.plates.slab.layout import has_uniform_stiffness
from symstat.structures.plates.slab.ritz import Ritz
from symstat.structures.plates.slab.superposition import Superposition
from symstat.structures.plates.slab.web import Web


class PlateDerivation(LevyPlate):
    """kind = "plate"."""

    parts = staticmethod(by_panel)

    @classmethod
    def derive(cls, spec: PlateKeys, work: Workspace) -> Derivation:
        return _by_method(spec, work)


def _by_method(spec: PlateKeys, work: Workspace) -> Derivation:
    method, edges = spec.method and spec.method.type, spec.edges
    if spec.method and (method == "web") != (spec.method.divisions is not None):
        raise ProblemError("method: the key 'divisions' and the type 'web' go together")
    varies = not has_uniform_stiffness(spec)
    if method == "navier" and (varies or spec.supports):
        raise ProblemError("method: 'navier' needs a constant stiffness and no supports")
    pairs = (edges.x0, edges.xa), (edges.y0, edges.yb)
    is_levy = not spec.supports and any(all(edge.is_plainly_pinned for edge in pair) for pair in pairs)
    family: type[Derivation] = LevyPlate if is_levy or method == "navier" else Superposition
    family = Web if method == "web" else Ritz if varies else family
    return WithEstimates(spec, work, family(spec, work))
