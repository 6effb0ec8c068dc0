"""A beam as the pieces and springs of a Spectrum."""

from collections.abc import Callable
from dataclasses import replace

import sympy
from sympy import Expr, Mul, Rational, S

from symstat.formula.nodes import AtLeast, Gap, If
from symstat.structures.beam import theory
from symstat.structures.beam.layout import Layout
from symstat.structures.common.spectrum import Motion, Span, Spectrum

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
        length, m = Gap(layout.nodes[i + 1], layout.nodes[i], layout.length), len(u.freedoms)
        spectrum.spans.append(Span(length, matrices[u], [*ends[i][1][:m], *ends[i + 1][0][:m]], margin))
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


def require_stable(layout: Layout, count: Callable[[], Expr] | None = None) -> None:
    """`count` gives the number of modes that have buckled; by default, under the axial forces as they are."""
    signs = layout.work.signs
    pressed = [u.N for u in dict.fromkeys(layout.uniforms) if not signs.is_nonnegative(u.N)]
    if pressed:
        buckled = count() if count else spectrum_of(layout, vibrating=False).count(_REACHED)
        message = "it is unstable: the compression reaches the first critical load"
        layout.work.require(sympy.S.Half - If(Mul(*map(AtLeast, pressed)), 0, buckled), ">", message)
