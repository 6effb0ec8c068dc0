"""Vectors of three components. A plane frame lies in z = 0.

A wrench is a force followed by a couple, and a motion is a displacement followed by a rotation.
"""

from sympy import Add, Expr, S

from symstat.calculus.algebra.exact import tidy
from symstat.structures.frame.keys import Vector

ZERO: Vector = (S.Zero,) * 3
X, Y, Z = (tuple(S(int(i == k)) for i in range(3)) for k in range(3))
#: The place of each displacement in a motion.
WAYS = {"ux": 0, "uy": 1, "uz": 2, "rx": 3, "ry": 4, "rz": 5, "rotation": 5}


def unit_motion(way: str) -> Vector:
    return tuple(S(int(k == WAYS[way])) for k in range(6))


def padded(a: Vector) -> Vector:
    return (*a, S.Zero)[:3]


def _times(p: Expr, q: Expr) -> Expr:
    """Most components are 0, and SymPy takes its time over those too."""
    return S.Zero if p is S.Zero or q is S.Zero else p * q


def inner(a: Vector, b: Vector) -> Expr:
    return Add(*(_times(p, q) for p, q in zip(a, b, strict=True)))


def cross(a: Vector, b: Vector) -> Vector:
    return tuple(_times(a[i], b[j]) - _times(a[j], b[i]) for i, j in ((1, 2), (2, 0), (0, 1)))


def scaled(factor: Expr, a: Vector) -> Vector:
    return tuple(_times(factor, part) for part in a)


def negated(a: Vector) -> Vector:
    return tuple(-part for part in a)


def plus(*vectors: Vector) -> Vector:
    return tuple(Add(*parts) for parts in zip(*vectors, strict=True))


def tidied(a: Vector) -> Vector:
    return tuple(part if part.is_Atom else tidy(part) for part in a)


def carried(wrench: Vector, place: Vector) -> Vector:
    """A wrench about the origin, as it is felt at a place."""
    return *wrench[:3], *plus(wrench[3:], cross(wrench[:3], place))


def moved(motion: Vector, place: Vector) -> Vector:
    """A rigid motion about the origin, as it is felt at a place."""
    return *plus(motion[:3], cross(motion[3:], place)), *motion[3:]
