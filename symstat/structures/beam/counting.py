"""A beam as the pieces and springs of a Spectrum."""

import contextlib
import copy
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Function, Mul, Rational, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.line import Line
from symstat.calculus.simplify.explicit import Explicit, NotExplicit
from symstat.calculus.simplify.length import length
from symstat.formula import model
from symstat.formula.display import plain
from symstat.formula.nodes import Gap
from symstat.structures.beam import theory
from symstat.structures.beam.layout import Layout
from symstat.structures.beam.steps import MemberSteps
from symstat.structures.common.spectrum import BELOW_CRITICAL, Motion, Span, Spectrum, require_unbuckled

_SHOWN_UNKNOWNS, _LONGEST_ASSUMPTION = 12, 120
#: A load within rounding of the critical one has reached it.
_REACHED = 1 + Rational(1, 2**50)


def spectrum_of(layout: Layout, vibrating: bool) -> Spectrum:
    """The eigenvalue is the squared frequency if `vibrating`, and else the factor on the axial forces."""
    spectrum = Spectrum(layout.work)
    f2, factor = (spectrum.variable, S.One) if vibrating else (S.Zero, spectrum.variable)
    ends = [_number_freedoms(spectrum, layout, node, f2) for node in range(len(layout.nodes))]
    matrices = {u: theory.hamiltonian(replace(u, N=u.N * factor), f2) for u in dict.fromkeys(layout.uniforms)}
    for i, u in enumerate(layout.uniforms):
        # Timoshenko's buckling loads crowd together at a compression of GA.
        margin = 1 + u.N * factor * u.flexibility if u.EIw == 0 else S.One
        span, m = Gap(layout.nodes[i + 1], layout.nodes[i], layout.length), len(u.freedoms)
        spectrum.spans.append(Span(span, matrices[u], [*ends[i][1][:m], *ends[i + 1][0][:m]], margin))
    return spectrum


def _number_freedoms(
    spectrum: Spectrum, layout: Layout, node: int, f2: Expr
) -> tuple[list[Motion], list[Motion]]:
    """On the left and on the right of a node."""
    uniforms, sides = layout.uniforms, (list[Motion](), list[Motion]())
    for freedom, restraint in layout.restraints(node, f2).items():
        motion: Motion = {}
        for i, motions in zip((node - 1, node), sides, strict=True):
            present = 0 <= i < len(uniforms) and freedom in uniforms[i].freedoms
            if present and not restraint.held and (not motion or restraint.released):
                motion = {spectrum.freedoms: S.One}
                spectrum.freedoms += 1
                spectrum.springs.append((restraint.spring, motion))
            motions.append(motion)
    if node in layout.joint_springs:
        kink = {**sides[1][1], **dict.fromkeys(sides[0][1], S.NegativeOne)}
        spectrum.springs.append((layout.joint_springs[node], kink))
    return sides


def unloaded(layout: Layout, f2: Expr, factor: Expr) -> MemberSteps:
    """At a squared frequency, and with a factor on the axial forces."""
    scaled = {u: replace(u, N=u.N * factor) for u in layout.uniforms}
    made = {
        u: (theory.piece(v, layout.work, layout.length, f2), theory.equations(v, f2))
        for u, v in scaled.items()
    }
    pieces, laws = zip(*(made[u] for u in layout.uniforms), strict=True)
    line = Line(layout.work, Symbol("x"), layout.nodes, pieces, layout.conditions(pieces, f2), [])
    return MemberSteps(layout, line, [], laws=laws)


def characteristic(layout: Layout, f2: Expr, factor: Expr) -> list[model.Line]:
    """The determinant of the conditions, or else those themselves, if they are few."""
    if sum(2 * len(u.freedoms) for u in layout.uniforms) > _SHOWN_UNKNOWNS:
        return []
    constants = unloaded(layout, f2, factor).best[1]
    determinant = constants.determinant()
    return constants.equations() if determinant is None else [model.Line(determinant, S.Zero)]


def of_sine_mode(layout: Layout, f2: Expr, factor: Expr, root: Expr) -> Expr | None:
    """The eigenvalue `root` in closed form, where the supports fix the wave number of a uniform member's mode.

    That number then turns the characteristic equation into one for the eigenvalue.
    """
    work, lines, unknown = layout.work, characteristic(layout, f2, factor), Dummy()
    if len(set(layout.uniforms)) > 1 or len(lines) != 1:
        return None
    operator = theory.equations(replace(layout.uniforms[0], N=layout.uniforms[0].N * factor), f2)[0]
    for wave in Mul.make_args(lines[0].left):
        if isinstance(wave, sympy.sin | sympy.cos) and len(names := wave.atoms(Dummy)) == 1:
            number = round(work.trial(2 * wave.args[0] / S.Pi)) * S.Pi / 2 * names.pop() / wave.args[0]
            equation = Add(*(c * (-(number**2)) ** (n // 2) for n, c in enumerate(operator)))
            powers = exact.powers_of(equation.xreplace({root: unknown}), unknown)
            if powers.keys() == {0, 1} and math.isclose(
                work.trial(value := -powers[0] / powers[1]), work.trial(root), rel_tol=1e-13
            ):
                return exact.tidy(value)
    return None


def _stability(layout: Layout, compression: Expr) -> Expr:
    """For people: the compression against its critical value, where all axial forces are multiples of it."""
    work, unit = layout.work, copy.copy(layout)
    unit.uniforms = [replace(u, N=exact.tidy(u.N / compression)) for u in layout.uniforms]
    if not all(u.N.is_Rational for u in unit.uniforms) or work.trial(unit.rigid_motions()):
        return BELOW_CRITICAL
    guess = 10 * layout.uniforms[0].EI / layout.length**2
    lines = cache(lambda: characteristic(unit, S.Zero, root))
    root: Expr = spectrum_of(unit, vibrating=False).root("P_cr", S.One, guess, lines)
    explicit = Explicit(work, work.decide)
    with contextlib.suppress(NotExplicit):
        closed = explicit.form(root)
        if not explicit.is_local:
            return sympy.Lt(compression, closed.value.xreplace(closed.names), evaluate=False)
    # On a foundation the determinant also vanishes where two roots meet.
    if len(lines()) != 1 or any(u.k != 0 for u in layout.uniforms):
        return BELOW_CRITICAL
    equation = sympy.sympify(lines()[0].left, strict=True)
    while named := {
        s: v for s in equation.atoms(Dummy) if isinstance(v := work.sheet.definitions.get(s), Expr)
    }:
        equation = plain(equation.xreplace(named))
    if equation.atoms(Dummy) != {root} or length(equation) > _LONGEST_ASSUMPTION:
        return BELOW_CRITICAL
    critical = Dummy("P_cr")
    return sympy.Lt(
        compression,
        Function("least_positive_root")(equation.xreplace({root: critical}), critical),
        evaluate=False,
    )


def require_stable(layout: Layout, count: Callable[[], Expr] | None = None) -> None:
    """`count` gives the number of modes that have buckled; by default, under the axial forces as they are."""
    signs = layout.work.signs
    pressed = [u.N for u in dict.fromkeys(layout.uniforms) if not signs.is_nonnegative(u.N)]
    if pressed:
        buckled = count() if count else spectrum_of(layout, vibrating=False).count(_REACHED)
        message = "it is unstable: the compression reaches the first critical load"
        require_unbuckled(layout.work, pressed, buckled, message, lambda: _stability(layout, -pressed[0]))
