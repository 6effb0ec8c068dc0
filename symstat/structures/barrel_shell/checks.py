"""The self-check of a roof's finished harmonics."""

import sympy
from sympy import Expr, Rational, S

from symstat.calculus.workspace import Point
from symstat.formula.model import Step
from symstat.formula.nodes import Real, Slope
from symstat.structures.barrel_shell.harmonic import ShellHarmonic, at_edge
from symstat.structures.barrel_shell.roof import FREEDOMS, Roof, phi
from symstat.structures.barrel_shell.theory import ALONG, ROUND, equilibrium

STEP = Step(
    "Self-check",
    "The particular solutions and the waves meet the equations identically. For each load, the finished first "
    "harmonic is in equilibrium inside each barrel, and the barrels, beams and loads are in equilibrium and fit "
    "together at each edge, within the bounds of ball arithmetic.",
)
MEMBRANE_STEP = Step(
    "Self-check",
    "The solution meets the equations identically for every harmonic, and the forces of the first one are in "
    "equilibrium with the load within the bounds of ball arithmetic.",
)


def check(roof: Roof, harmonic: ShellHarmonic) -> None:
    for loading in range(len(roof.loadings)):
        for barrel in range(roof.barrels):
            _check_barrel(roof, harmonic, loading, barrel)
        for edge in range(0 if roof.is_membrane else len(roof.edges)):
            _check_edge(roof, harmonic, loading, edge)


def _check_barrel(roof: Roof, harmonic: ShellHarmonic, loading: int, barrel: int) -> None:
    shell = roof.shells[barrel]
    point = {phi: shell.half_angle * Rational(889, 1009)}
    surface = roof.loadings[loading].surface[barrel].items()
    tangential = sympy.Add(*(pattern.tangential * shape.diff(phi) for pattern, shape in surface))
    normal = sympy.Add(*(pattern.normal * shape for pattern, shape in surface))
    for operators, load in zip(equilibrium(roof.theory.name), (S.Zero, tangential, normal), strict=True):
        terms = [-load]
        for name, operator in operators.items():
            amplitude = Real(harmonic.of_barrel(loading, barrel, name, phi)) / roof.scale(shell, name)
            along = harmonic.numbers[shell].value * (-1 if roof.theory.forms[name].is_cosine else 1)
            factor = operator.xreplace({ALONG: along, ROUND: S.One})
            terms.append(factor * (Slope(amplitude, phi) if operator.has(ROUND) else amplitude))
        roof.work.verify(f"the equilibrium of barrel {barrel + 1}", *((term, point) for term in terms))


def _check_edge(roof: Roof, harmonic: ShellHarmonic, loading: int, j: int) -> None:
    edge, claim = roof.edges[j], f"a condition of edge {j + 1}"

    def of_shell(barrel: int, side: int, freedom: str, force: bool) -> tuple[Expr, Point]:
        angle = side * roof.shells[barrel].half_angle
        parts = at_edge(freedom, angle, force).items()
        value = sympy.Add(*(c * Real(harmonic.of_barrel(loading, barrel, name, phi)) for name, c in parts))
        return value * (side if force else 1), {phi: angle}

    moved = {freedom: Real(harmonic.of_edge(loading, j, freedom)) for freedom in FREEDOMS}
    strains = edge.strains(harmonic.number.value)
    forces = {name: Real(harmonic.of_edge(loading, j, name)) for name in strains}
    for name, strain in strains.items():
        roof.work.verify(
            claim, -forces[name], *(edge.stiffness[name] * c * moved[f] for f, c in strain.items())
        )
    for freedom in FREEDOMS:
        for barrel, side in roof.sides(j):
            roof.work.verify(claim, of_shell(barrel, side, freedom, False), -moved[freedom])
        if freedom not in edge.held:
            shells = (of_shell(barrel, side, freedom, True) for barrel, side in roof.sides(j))
            beam = (strain.get(freedom, 0) * forces[name] for name, strain in strains.items())
            roof.work.verify(claim, *shells, *beam, -roof.loadings[loading].lines[j, freedom])
