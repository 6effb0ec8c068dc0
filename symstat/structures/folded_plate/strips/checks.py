"""The self-check of a section's finished first harmonic."""

import itertools

import sympy
from sympy import Add, Expr, Rational, S

from symstat.formula.nodes import Slope
from symstat.structures.folded_plate.midline import dot, left_of
from symstat.structures.folded_plate.strips.harmonic import Harmonic, s


def check(harmonic: Harmonic) -> None:
    section = harmonic.section
    for k in range(len(harmonic.loadings)):
        for i in range(section.n):
            _check_plate(harmonic, k, i)
        for j in section.order:
            _check_node(harmonic, k, j)


def _state(harmonic: Harmonic, k: int, i: int, bends: bool, row: int, at: Expr) -> Expr:
    return Add(*harmonic.state(k, i, bends, sympy.eye(4)[row, :], at))


def _check_plate(harmonic: Harmonic, k: int, i: int) -> None:
    """By the equations of plane stress and of Kirchhoff, written out anew."""
    section, a = harmonic.section, harmonic.a
    point, claim = {s: section.h[i] * Rational(389, 1009)}, f"the equilibrium of plate {i + 1}"
    sigma, tau = (Add(*harmonic.field(k, i, name, s)) * section.t[i] for name in ("sigma", "tau"))
    across = section.E * section.t[i] * Slope(_state(harmonic, k, i, False, 1, s), s) + section.nu * sigma
    load = harmonic.loadings[k].on_plate
    equations = [[a * sigma, Slope(tau, s)], [-a * tau, Slope(across, s), load(section, i, False)]]
    if not section.hinged:
        w, m = (Add(*harmonic.field(k, i, name, s)) for name in ("w", "m"))
        K, curvature = section.stiffness[i][1], Slope(Slope(w, s), s)
        twice = (section.nu - 2) * K * a**2 * curvature
        equations.append([K * a**4 * w, twice, Slope(Slope(m, s), s), -load(section, i, True)])
    for terms in equations:
        section.work.verify(claim, *((term, point) for term in terms))


def _check_node(harmonic: Harmonic, k: int, j: int) -> None:
    section, (ux, uy, uz, rotation) = harmonic.section, harmonic.moved(k, j)
    along, across = harmonic.loadings[k].on_node(section, j)
    axes = section.axis(j), left_of(section.axis(j))
    balance = [[S.Zero], [-along], [-across], [S.Zero]]
    for i, bends in itertools.product(section.meeting[j], (False,) if section.hinged else (False, True)):
        end, direction = section.ends[i].index(j), left_of(section.e[i]) if bends else section.e[i]
        states = [_state(harmonic, k, i, bends, row, end * section.h[i]) for row in range(4)]
        moved = (dot((uy, uz), direction), rotation) if bends else (ux, dot((uy, uz), direction))
        for own, common in zip(states, moved, strict=False):
            section.work.verify(f"the fit of plate {i + 1} at node {j + 1}", own, -common)
        forces = [(2 * end - 1) * harmonic.strips[i, bends].modulus * f for f in states[2:]]
        balance[3 if bends else 0].append(forces[bends])
        for terms, axis in zip(balance[1:3], axes, strict=True):
            terms.append(forces[not bends] * dot(direction, axis))
    for terms in balance:
        section.work.verify(f"the equilibrium of node {j + 1}", *terms)
