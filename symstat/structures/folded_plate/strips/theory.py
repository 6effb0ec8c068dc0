"""All that follows from a plate's energy: its equations, its waves, and the stiffness of a finite strip.

A plate has two actions, each with two displacements u and their forces f: (U, V) in its plane, and (W, W'/a) across
it. Here a prime is the derivative by a s, and forces are in units of the action's modulus, C a or K a^3.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import sympy
from sympy import Dummy, Expr, Matrix

from symstat.errors import VerificationError

#: The compression p t is LOAD times C in the plane, and LOAD times K a^2 across it.
NU, LOAD, RISE, WIDTH = Dummy("nu"), Dummy("kappa"), Dummy("rise"), Dummy("beta")
#: What a mirror across the plate does to the two displacements of either action.
MIRROR = sympy.diag(1, -1)
_U = Matrix([Dummy("u1"), Dummy("u2")])
_SLOPES = Matrix([Dummy("v1"), Dummy("v2")])


def energy(
    bends: bool, u: Iterable[Expr] = _U, slopes: Iterable[Expr] = _SLOPES, nu: Expr = NU, load: Expr = LOAD
) -> Expr:
    """Twice the energy per width."""
    if bends:
        (W, slope), (_, curvature) = u, slopes
        return W**2 + curvature**2 - 2 * nu * W * curvature + 2 * (1 - nu) * slope**2 - load * W**2
    (U, V), (dU, dV) = u, slopes
    return U**2 + dV**2 - 2 * nu * U * dV + (1 - nu) * (dU + V) ** 2 / 2 - load * (U**2 + V**2)


@dataclass(frozen=True)
class Action:
    #: (u, f)' = H (u, f)
    H: Matrix
    #: The states (near + growth a s) exp(-a s) of the two waves that start with a unit displacement, without LOAD.
    near: Matrix
    growth: Matrix
    #: The state under a unit load per width, which is along V or W.
    particular: Matrix


@cache
def action(bends: bool) -> Action:
    """By Legendre's transformation. In bending, the first force enforces that the slope is W'."""
    forces, stored = Matrix([Dummy(), Dummy()]), energy(bends) / 2
    laws = [stored.diff(v) - f for v, f in zip(_SLOPES, forces, strict=True)]
    laws[0] = _SLOPES[0] - _U[1] if bends else laws[0]
    slopes = -Matrix(laws).jacobian(_SLOPES).inv() * Matrix(laws).xreplace(dict.fromkeys(_SLOPES, 0))
    hamiltonian = (forces.dot(_SLOPES) - stored).xreplace(dict(zip(_SLOPES, slopes, strict=True)))
    states = [*_U, *forces]
    rates = Matrix([*(hamiltonian.diff(f) for f in forces), *(-hamiltonian.diff(u) for u in _U)])
    H = rates.jacobian(states).applyfunc(sympy.cancel)
    still = H.xreplace({LOAD: 0})
    # Both roots are double, so this square takes any state to one that decays.
    decaying = ((still - sympy.eye(4)) ** 2)[:, 2:].applyfunc(sympy.cancel)
    near = (decaying * decaying[:2, :].adjugate() / decaying[:2, :].det()).applyfunc(sympy.factor)
    growth = ((still + sympy.eye(4)) * near).applyfunc(sympy.factor)
    inverse = 2 * still - still**3
    found = Action(H, near, growth, inverse[:, 2 if bends else 3].applyfunc(sympy.factor))
    _check(found, bends)
    return found


def _check(found: Action, bends: bool) -> None:
    """The rates must be those of the plate equation, and of waves of dilatation and of shear."""
    r, still = Dummy("r"), found.H.xreplace({LOAD: 0})
    known = (r**2 - 1) ** 2 - LOAD if bends else (r**2 - 1 + LOAD) * (r**2 - 1 + 2 * LOAD / (1 - NU))
    residuals = [
        (found.H - r * sympy.eye(4)).det(method="berkowitz") - known,
        *((still + sympy.eye(4)) * found.growth),
    ]
    if any(sympy.cancel(residual) != 0 for residual in residuals):
        raise VerificationError("the derivation fails its self-check: a plate's waves break its equations")


def shapes(bends: bool, share: Expr) -> Matrix:
    """The two displacements at a share of a finite strip's WIDTH, for a unit of each at its two edges."""
    if not bends:
        return Matrix.hstack((1 - share) * sympy.eye(2), share * sympy.eye(2))
    powers = Matrix([[share**k for k in range(4)]])
    both = Matrix.vstack(powers, powers.diff(share) / WIDTH)
    return both * Matrix.vstack(both.xreplace({share: 0}), both.xreplace({share: 1})).inv()


@cache
def finite_strip(bends: bool) -> Matrix:
    """Its stiffness under a compression that grows from LOAD by RISE across it."""
    share = Dummy()
    u = shapes(bends, share)
    strains = Matrix.vstack(u, u.diff(share) / WIDTH)
    law = sympy.hessian(energy(bends) / 2, [*_U, *_SLOPES]).xreplace({LOAD: LOAD + RISE * share})

    def integral(entry: Expr) -> Expr:
        terms = sympy.Add.make_args(sympy.expand(entry * WIDTH))
        return sympy.Add(*(c / (n + 1) for c, n in (term.as_coeff_exponent(share) for term in terms)))

    return (strains.T * law * strains).applyfunc(integral)
