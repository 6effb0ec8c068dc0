"""The derivation of a roof, for people."""

import sympy
from sympy import Add, Expr, Function, Matrix, S

from symstat.calculus.algebra import exact
from symstat.formula.model import Line, Step
from symstat.structures.barrel_shell import checks
from symstat.structures.barrel_shell.quartic_waves import MU, SQUARE
from symstat.structures.barrel_shell.roof import FREEDOMS, Roof, phi, x
from symstat.structures.barrel_shell.theory import ALONG, NAMES, ROUND, definitions
from symstat.structures.common.outline import in_words

_LISTED_EDGES = 12
_FORCES = ("Nx", "Nphi", "Nxphi", "Mx", "Mphi", "Mxphi")


def _law(roof: Roof) -> list[Line]:
    rows = definitions(roof.theory.name, roof.theory.k, roof.nu, *(sympy.eye(3)[:, i] for i in range(3)))

    def applied(row: Matrix) -> Expr:
        return Add(
            *(
                c * roof.radius**i * Function(name)(x, phi).diff(x, i, phi, j)
                for name, entry in zip("uvw", row, strict=True)
                for (i, j), c in sympy.Poly(entry, ALONG, ROUND).terms()
            )
        )

    stiffness = roof.work.sheet.let("D", roof.stiffness)
    return [
        Line(
            name, stiffness / (roof.radius if name[0] == "N" else 1) * sympy.factor_terms(applied(rows[name]))
        )
        for name in _FORCES
    ]


def _waves(roof: Roof) -> Step:
    powers = exact.powers_of(roof.theory.quartic, MU)
    return Step(
        "The characteristic equation",
        "Without load the displacements are proportional to exp(m phi). The determinant of the three equations is a "
        "quartic in mu = m^2. Its roots crowd together in high harmonics. So the computation takes them in two pairs, "
        "each as the wave of one root and the divided difference between the two.",
        [Line(Add(*(c * MU**n for n, c in powers.items())), S.Zero)],
    )


def _edges(roof: Roof) -> list[Line]:
    lines = []
    for label, edge in list(zip(roof.edge_names, roof.edges, strict=False))[:_LISTED_EDGES]:
        held = [freedom for freedom in FREEDOMS if freedom in edge.held]
        words = [f"held in {', '.join(held)}"] * bool(held) + [
            f"a beam that carries {', '.join(edge.stiffness)}"
        ] * bool(edge.stiffness)
        lines.append(in_words(f"edge {label}", " and ".join(words) or "neither held nor stiffened"))
    return lines


def derivation_steps(roof: Roof, w: Expr) -> list[Step]:
    theory = roof.theory
    patterns = dict.fromkeys(
        p for loading in roof.loadings for shapes in loading.surface.values() for p in shapes
    )
    steps = [
        Step(
            f"{NAMES[theory.name]} theory",
            "The forces and moments in terms of the displacements u, v and w. D is E t/(1 - nu^2), and k is t^2/(12 R^2)."
            + " These equations are barrel 1's; each other has its own sizes, lambda and roots."
            * (len(set(roof.shells)) > 1),
            _law(roof),
        ),
        Step(
            "One harmonic",
            "The diaphragms make w and v sine series along the span, and u a cosine series. Let lambda = n pi R/L and "
            f"{SQUARE.name} = lambda^2. A surface load has up to two waves round the circle. For each such number of "
            "waves, the three equations of equilibrium give w, in units of R^2/D times the outward load.",
            [Line(f"w_{pattern.waves}", theory.of_load("w", *pattern)) for pattern in patterns],
        ),
    ]
    if roof.is_membrane:
        text = "Membrane forces cannot meet the conditions of an edge, so the particular solution is all."
        closed = " Each factor 1/lambda^2 integrates the load twice along the span, which sums the series."
        return [
            *steps,
            Step("The result", text + closed * (not roof.spec.harmonics), [Line("w", w)]),
            checks.MEMBRANE_STEP,
        ]
    summation = (
        f"Only the harmonics {', '.join(map(str, roof.spec.harmonics))} are added, as asked."
        if roof.spec.harmonics
        else "A harmonic is analytic in its wave number, and the strain energy shows that it has no pole near the real "
        "axis. So the first harmonics are added, and all others become an integral along a hyperbola, which converges "
        "geometrically on edges and diaphragms too. Its error is estimated."
    )
    edges = Step(
        "The edges",
        "Four waves decay from each edge of a barrel. Each of an edge's four displacements is held, or else the barrels, "
        "the beam and the line loads are in equilibrium there. That is one banded system for the factors of the "
        "waves and the forces of the beams.",
        [*_edges(roof), Line("w", w)],
    )
    return [*steps, _waves(roof), edges, Step("Summation", summation), checks.STEP]
