"""kind = "frame"."""

from symstat.calculus.workspace import Workspace
from symstat.structures.common.base import Derivation
from symstat.structures.frame.eigenvalues import Eigenvalues
from symstat.structures.frame.keys import FrameKeys
from symstat.structures.frame.statics import Statics


class FrameDerivation(Statics):
    @classmethod
    def derive(cls, spec: FrameKeys, work: Workspace) -> Derivation:
        return Statics(spec, work) if spec.analysis == "static" else Eigenvalues(spec, work)
