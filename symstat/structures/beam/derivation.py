"""kind = "beam"."""

from collections.abc import Callable, Mapping
from typing import Any

from symstat.calculus.workspace import Workspace
from symstat.structures.beam.eigenvalues import Buckling, Vibration
from symstat.structures.beam.element import Element
from symstat.structures.beam.keys import BeamKeys
from symstat.structures.beam.spatial import Spatial
from symstat.structures.beam.statics import Statics
from symstat.structures.beam.travelling import Travelling
from symstat.structures.common.base import Derivation

_ANALYSES: dict[str, Callable[[BeamKeys, Workspace], Derivation]] = {
    "static": Statics,
    "buckling": Buckling,
    "vibration": Vibration,
    "element": Element,
}


class BeamDerivation(Statics):
    @classmethod
    def variant(cls, keys: Mapping[str, Any]) -> type[Derivation]:
        return Spatial if keys.get("analysis") == "spatial" else cls

    @classmethod
    def derive(cls, spec: BeamKeys, work: Workspace) -> Derivation:
        if spec.moving is not None:
            return Travelling(spec, work)
        return _ANALYSES[spec.analysis](spec, work)
