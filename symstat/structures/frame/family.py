"""What all analyses of a frame share."""

from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from symstat.calculus.workspace import Workspace
from symstat.files.schema import Keys
from symstat.formula.model import Coordinate
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.integrals import s
from symstat.structures.frame.axes import GLOBAL, PHI
from symstat.structures.frame.geometry import with_joined_nodes
from symstat.structures.frame.keys import FrameKeys, Stiffness, Temperature
from symstat.structures.frame.loads import Loading
from symstat.structures.frame.naming import Names
from symstat.structures.frame.structure import Structure
from symstat.structures.frame.supports import REACTIONS, SPRINGS

ALONG = (Coordinate(s, S.Zero, S.One),)
_RESERVED = {s, PHI, *GLOBAL}
MEANINGS = {
    "N": "axial force, tension positive,",
    "V": "shear force",
    "M": "bending moment, tension on the right-hand side positive,",
    "Vy": "shear force that goes with Mz",
    "Vz": "shear force that goes with My",
    "T": "torque",
    "My": "bending moment, tension on the underside positive,",
    "Mz": "bending moment, tension on the right-hand side positive,",
    "twist": "rotation about the axis",
    "rotation": "rotation, counter-clockwise,",
    "moment": "counter-clockwise moment",
    **{f"u{axis}": f"displacement in {axis}" for axis in "xyz"},
    **{f"r{axis}": f"rotation about {axis}" for axis in "xyz"},
    **{f"f{axis}": f"force in {axis}" for axis in "xyz"},
    **{f"m{axis}": f"moment about {axis}" for axis in "xyz"},
}


def _stiffnesses(spec: FrameKeys) -> list[Expr]:
    given = (getattr(table, key) for table in (spec, *spec.members) for key in Stiffness.model_fields)
    return list(dict.fromkeys(value for value in given if value is not None))


def _load_values(spec: FrameKeys) -> list[Expr]:
    values = [wheel.value for wheel in spec.moving.loads] if spec.moving else []
    values += [spec.moving.uniform] if spec.moving and spec.moving.uniform is not None else []
    for load in spec.loads:
        values += [load.value, load.difference] if isinstance(load, Temperature) else [load.value]
    return values + [getattr(support, way) for support in spec.supports for way in REACTIONS]


def _delicate_symbols(spec: FrameKeys) -> Iterator[Symbol]:
    """Those that an integral or a flexibility may divide by: rises, springs, tapers and wave numbers."""
    divisors = [member.rise for member in spec.members if member.rise is not None]
    divisors += [getattr(support, key) for support in spec.supports for key in SPRINGS.values()]
    divisors += [k for m in spec.members for joint in m.joints.values() for _, k in joint if k is not None]
    thermal = [
        v for load in spec.loads if isinstance(load, Temperature) for v in (load.alpha, load.depth or S.One)
    ]
    for value in (*_stiffnesses(spec), *thermal):
        divisors += [f for f in sympy.Mul.make_args(value) if f.free_symbols & _RESERVED]
    for value in _load_values(spec):
        curved = value.find(lambda e: e.is_Function or (e.is_Pow and not (e.exp.is_Integer and e.exp > 0)))
        divisors += [part for part in curved if part.free_symbols & _RESERVED]
    return (symbol for value in divisors for symbol in value.free_symbols - _RESERVED)


class FrameFamily(Derivation):
    keys = FrameKeys
    coordinates = ("s",)
    reserved = ("x", "y", "z", "phi")
    signs = (
        "X points right and Y up; moments and rotations are counter-clockwise. Along a member s runs from 0 to 1. N is "
        "positive in tension, M with tension on the right-hand side as s grows, and V is the slope of M. Reactions act "
        "on the structure. In space Z is up, couples are right-handed, Mz and Vy are that M and V, and My stretches the "
        "underside."
    )

    def __init__(self, spec: FrameKeys, work: Workspace) -> None:
        spec = with_joined_nodes(spec, work)
        self.spec, self.work = spec, work
        shape = [*_RESERVED, *_stiffnesses(spec), *(part for place in spec.nodes.values() for part in place)]
        self.loads = load_symbols(_load_values(spec), shape)
        self.structure = Structure(spec, Names(work, self.loads, set(_delicate_symbols(spec))))
        self.loading = Loading(self.structure)
        given = {"masses": bool(spec.masses), "mass": any(t.mass is not None for t in (spec, *spec.members))}
        for key in filter(given.get, given) if spec.analysis != "vibration" else ():
            work.ignored(key, "it counts in the analysis 'vibration' alone, and has no weight")

    @staticmethod
    def parts(work: Workspace, spec: Any, load: Any) -> list[tuple[str, Keys]]:
        key = "member" if load.member else "node"
        return [(f"on {name}", load.model_copy(update={key: (name,)})) for name in getattr(load, key)]
