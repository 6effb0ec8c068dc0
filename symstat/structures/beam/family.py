"""What all analyses of a beam share."""

import sympy
from sympy import Function, S, Symbol

from symstat.calculus.workspace import Workspace
from symstat.formula.model import Line, Step
from symstat.structures.beam import drawing
from symstat.structures.beam.keys import BeamKeys
from symstat.structures.beam.layout import Layout
from symstat.structures.beam.properties import uniform
from symstat.structures.beam.varying import is_varying
from symstat.structures.common.base import Derivation
from symstat.structures.common.patterns import by_span
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.section.derivation import outline

x = Symbol("x")


class BeamFamily(Derivation):
    keys = BeamKeys
    parts = staticmethod(by_span)
    coordinates = ("x", "s")
    downward = ("w", "M", "Mw")
    signs = (
        "x runs to the right; w and loads point down. Rotations and moment loads are clockwise, M is positive "
        "when sagging, and V = dM/dx. Reactions are upward and counter-clockwise. Tension is positive."
    )

    def __init__(self, spec: BeamKeys, work: Workspace, layout: Layout | None = None) -> None:
        dynamic = spec.analysis in ("vibration", "element")
        self.spec, self.work = spec, work
        self.layout = layout or Layout(spec, work, lambda settings: uniform(settings, spec.theory, dynamic))
        self.is_varying = is_varying(spec, self.layout)

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        sections = dict.fromkeys(u.section for u in self.layout.uniforms if u.section)
        loads = self.spec.loads if self.spec.analysis == "static" else []
        return [
            drawing.side_view(self.layout, loads, numbers),
            *(outline(section, numbers) for section in sections),
        ]


def equation_step(layout: Layout, loaded: bool = True) -> Step:
    w, theta, gamma, force, moment, warping = (
        Function(name)(x) for name in ("w", "theta", "gamma", "R", "M", "M_w")
    )
    u = layout.uniforms[0]

    def used(key: str, name: str | None = None) -> sympy.Expr:
        return (
            Symbol(name or key)
            if any(getattr(each, key) not in (None, 0) for each in layout.uniforms)
            else S.Zero
        )

    f2, shears = Symbol("f") ** 2, u.GA is not None
    shear = force - used("N") * w.diff(x)
    lines = [
        Line(w.diff(x), theta + gamma * int(shears)),
        Line(theta.diff(x), -moment / Symbol("EI")),
        Line(moment.diff(x), shear + used("j") * f2 * theta),
        Line(force.diff(x), (used("k") - used("m") * f2) * w - Function("q")(x) * int(loaded)),
    ]
    if used("EIw") != 0:
        lines += [
            Line(gamma.diff(x), -warping / used("EIw")),
            Line(warping.diff(x), shear - (used("GA") - used("jw", "j_w") * f2) * gamma),
        ]
    elif shears:
        lines.append(Line(used("GA") * gamma, shear))
    name = (
        "Hofmann's theory of warping sections"
        if used("EIw") != 0
        else "Timoshenko's theory"
        if shears
        else "Bernoulli's theory"
    )
    return Step("Theory", f"{name}, with the rotation theta and the vertical force R.", lines)
