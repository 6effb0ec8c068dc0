"""The equations of a uniform beam, in all three theories.

With K = k - m f^2 for the circular frequency f, and a prime for d/dx:

    w'     = theta + gamma        R'  = K w - q
    theta' = -M/EI                M'  = R - N w' + j f^2 theta
    gamma' = -Mw/EIw              Mw' = R - N w' - (GA - jw f^2) gamma

Timoshenko's theory has EIw = 0, and Bernoulli's also an infinite GA.
"""

from dataclasses import dataclass, replace

from sympy import Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.joints import Freedom
from symstat.calculus.bvp.line_parts import Piece
from symstat.calculus.bvp.roots import companion, even_operator
from symstat.calculus.workspace import Workspace
from symstat.structures.section.constants import Section

DEFLECTION = Freedom("w", "R", 1)
ROTATION = Freedom("rotation", "M", -1)
WARPING = Freedom("gamma", "Mw", -1)
_D = Dummy("D")


@dataclass(frozen=True)
class Uniform:
    EI: Expr
    GA: Expr | None = None
    EIw: Expr = S.Zero
    k: Expr = S.Zero
    N: Expr = S.Zero
    m: Expr = S.Zero
    j: Expr = S.Zero
    jw: Expr = S.Zero
    section: Section | None = None

    @property
    def flexibility(self) -> Expr:
        return S.Zero if self.GA is None else 1 / self.GA

    @property
    def freedoms(self) -> list[Freedom]:
        """Without bending stiffness it is a string."""
        freedoms = [DEFLECTION]
        if self.EI != 0:
            freedoms.append(ROTATION)
        if self.EIw != 0:
            freedoms.append(WARPING)
        return freedoms


def equations(u: Uniform, f2: Expr = S.Zero) -> tuple[list[Expr], dict[str, list[Expr]]]:
    """The operator that takes a potential to the load, and each state as a polynomial in d/dx of it.

    The shares of theta and gamma in w' are those that make the two equations for the moments agree.
    """
    shear = -(u.EI * _D**2 + u.j * f2) * u.flexibility
    bending = 1 - (u.EIw * _D**2 + u.jw * f2) * u.flexibility
    states = {"w": bending + shear, "rotation": bending * _D, "gamma": shear * _D}
    states |= {
        "slope": states["w"] * _D,
        "M": -u.EI * _D * states["rotation"],
        "Mw": -u.EIw * _D * states["gamma"],
    }
    states |= {"V": _D * states["M"], "Vw": _D * states["Mw"], "tilt": u.N * states["slope"]}
    states["R"] = states["V"] + states["tilt"] - u.j * f2 * states["rotation"]

    def listed(polynomial: Expr) -> list[Expr]:
        powers = exact.powers_of(polynomial, _D)
        return [powers.get(n, S.Zero) for n in range(max(powers, default=0) + 1)]

    return listed((u.k - u.m * f2) * states["w"] - _D * states["R"]), {
        name: listed(p) for name, p in states.items()
    }


def piece(u: Uniform, work: Workspace, length: Expr, f2: Expr = S.Zero, resonance: bool = False) -> Piece:
    """k and N are nudged, so that one solution holds where they vanish and where roots meet.

    `resonance` says that a load's own exponent could be a root.
    """
    nudges = {"k": u.EI / length**4, "N": u.EI / length**2, "EIw": u.EIw * int(resonance)}
    values = {
        key: getattr(u, key) + work.nudge() * size for key, size in nudges.items() if getattr(u, key) != 0
    }
    symbols = {key: Dummy(key) for key in values}
    operator, states = equations(replace(u, **symbols), f2)
    linear = f2 == 0 and ("EIw" not in values or len(values) == 1)
    given = {symbols[key]: value for key, value in values.items()}
    solved, meaning = even_operator(work, operator, given, linear)
    states = {name: [exact.tidy(c.xreplace(meaning)) for c in state] for name, state in states.items()}
    return Piece(
        solved, states, [name for freedom in u.freedoms for name in (freedom.displacement, freedom.force)]
    )


def hamiltonian(u: Uniform, f2: Expr) -> list[list[Expr]]:
    """H of (u, f)' = H (u, f), for the displacements u and the forces f that do work on them."""
    operator, states = equations(u, f2)
    forces = [[freedom.sign * c for c in states[freedom.force]] for freedom in u.freedoms]
    return companion(operator, [*(states[freedom.displacement] for freedom in u.freedoms), *forces])
