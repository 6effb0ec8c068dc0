"""kind = "folded-plate" with theory = "strips": shear lag, local buckling, branches and cells."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Function, S

from symstat.calculus.series.slow_sums import least
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Coordinate, Line, Quantity, Step
from symstat.formula.nodes import Above, Gap, If, IsZero
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.sketch import Numbers, Sketch
from symstat.structures.folded_plate.keys import MAX_WAVES, FoldedPlateKeys
from symstat.structures.folded_plate.loading import Pattern, x
from symstat.structures.folded_plate.midline import counted, left_of
from symstat.structures.folded_plate.strips import checks, drawing, theory
from symstat.structures.folded_plate.strips.buckling import Buckling
from symstat.structures.folded_plate.strips.harmonic import Harmonic, s
from symstat.structures.folded_plate.strips.section import Section
from symstat.structures.folded_plate.strips.statics import Amplitude, Listed, Statics

_AT_NODES = {"ux": "displacement along x", "uy": "displacement along y", "uz": "displacement along z, upward"}
_OF_PLATES = {
    "sigma": "longitudinal stress in the mid-plane, tension positive",
    "tau": "shear stress along s, on the face that looks along +x",
    "m": "transverse moment",
    "w": "displacement along the normal, to the left",
}


class StripsDerivation(Derivation):
    keys = FoldedPlateKeys
    coordinates = ("x", "s")
    signs = (
        "x runs along the member; in the section y points to the right and z up. s runs across a plate from its first "
        "node, and its normal points to the left of that walk. A positive transverse moment pulls the face on the "
        "right. Tension is positive in sigma, and compression in the key 'stress'."
    )

    def __init__(self, spec: FoldedPlateKeys, work: Workspace) -> None:
        self.spec, self.work = spec, work
        if spec.G is not None:
            raise ProblemError('G is unsupported with theory = "strips", whose plates are isotropic')
        self.section = section = Section(spec, work)
        self._require_pinned_ends()
        self.buckling = Buckling(section, self._divisions())
        self.patterns = [Pattern(i, load, section, section.length) for i, load in enumerate(spec.loads, 1)]
        self.statics = Statics(section, self.patterns, spec.harmonics)
        if spec.harmonics and not spec.loads:
            work.ignored("harmonics", "there are no loads")
        self.loads = load_symbols([load.value for load in spec.loads], [x, spec.length, spec.E])
        self._along = Coordinate(x, S.Zero, section.length)
        self._at_end = Add(*(IsZero(Gap(x, end, section.length)) for end in (S.Zero, section.length)))
        #: For each kind of buckling load, the compression at the nodes for a unit of it.
        self.stresses = {"Ncr": [1 / section.area] * len(section.points)}
        self.stresses |= {"critical": spec.stress} if spec.stress else {}
        self._moved, self._profile = cache(self._named_motion), cache(self._named_profile)
        self.names = self._default_names()
        for bends in (False, True):
            theory.action(bends)
        if self.statics.loadings:
            first = work.sheet.let("a", (spec.harmonics or [1])[0] * S.Pi / section.length)
            checks.check(Harmonic(section, self.statics.loadings, first))

    def _require_pinned_ends(self) -> None:
        work, length, supports = self.work, self.section.length, self.spec.supports
        message = (
            'supports: with theory = "strips" both ends are pinned, and any other support is unsupported'
        )
        held = [(i, support) for i, support in enumerate(supports, 1) if support.type != "free"]
        places = [work.within(f"supports[{i}].at", support.at, S.Zero, length) for i, support in held]
        if len(held) != 2 or any(support.type != "pinned" for _, support in held):
            raise ProblemError(message)
        for place, end in zip(
            places[:: work.likely_sign(places[1] - places[0])], (S.Zero, length), strict=True
        ):
            work.require(Gap(place, end, length), "==", message)

    def _divisions(self) -> list[int] | None:
        spec, section = self.spec, self.section
        divisions = [spec.divisions] * section.n if isinstance(spec.divisions, int) else spec.divisions
        if divisions is not None and len(divisions) != section.n:
            raise ProblemError(f"divisions: expected one value, or one for each of the {section.n} plates")
        if spec.stress is not None:
            if divisions is None:
                raise ProblemError("stress: it needs 'divisions', as exact strips take a uniform stress only")
            if len(spec.stress) != len(section.points):
                raise ProblemError(f"stress: expected one value for each of the {len(section.points)} nodes")
            message = "stress: nothing buckles without compression, which is positive here"
            self.work.require(Add(*map(Above, spec.stress)), ">", message)
        if section.hinged and divisions:
            self.work.ignored("divisions" + " with stress" * bool(spec.stress), "hinged strips do not buckle")
        return divisions

    def _default_names(self) -> list[str]:
        section, names = self.section, []
        if self.spec.loads or section.hinged:
            nodes = range(len(section.points))
            names += [
                f"node.{j + 1}.{part}" for part in _AT_NODES for j in nodes if self._is_held(j, part) == 1
            ]
            parts = ["sigma", "tau"] if section.hinged else list(_OF_PLATES)
            names += [f"plate.{i + 1}.{part}" for part in parts for i in range(section.n)]
        asked = (
            [] if section.hinged else ["Ncr"] * (not self.spec.loads) + ["critical"] * bool(self.spec.stress)
        )
        return names + [name + ending for name in asked for ending in (".1", "")]

    def _is_held(self, j: int, part: str) -> Expr:
        if j not in self.section.loose or part == "ux":
            return S.One
        share = left_of(self.section.axis(j))[part == "uz"]
        return IsZero(share if share.is_Rational else Gap(share, 0, 1))

    def _field(self, meaning: str, value: Callable[[bool], Expr], *across: Coordinate) -> Quantity:
        """`value` takes whether it is for people."""
        is_series = bool(self.statics.endless)
        return Quantity(
            meaning, value(False), (self._along, *across), lambda _: value(True), estimated=is_series
        )

    def _named_motion(self, each: Listed, k: int, j: int) -> list[Expr]:
        values = {
            f"{part}{j + 1}": value for part, value in zip(_AT_NODES, each.harmonic.moved(k, j), strict=False)
        }
        return each.named(k, values, f"the amplitudes of node {j + 1}, from the equilibrium of all nodes")

    def _named_profile(self, each: Listed, k: int, i: int, part: str) -> Expr:
        harmonic = each.harmonic
        values = harmonic.coefficients(k, i, *harmonic.combination(i, part))
        named = {f"{letter}_{part}{i + 1}": value for letter, value in zip("PABCD", values, strict=True)}
        level, *factors = each.named(
            k, named, f"the factors that fit plate {i + 1} to its load and its two nodes"
        )
        waves = zip(factors[::2], factors[1::2], (s, self.section.h[i] - s), strict=True)
        return level + Add(*((first + second * d) * sympy.exp(-harmonic.a * d) for first, second, d in waves))

    def _of_node(self, j: int, part: str) -> Quantity:
        def amplitude(harmonic: Harmonic, k: int) -> tuple[Expr, Expr]:
            return harmonic.moved(k, j)[list(_AT_NODES).index(part)], S.Zero

        def value(shown: bool) -> Expr:
            if shown:
                total = self.statics.outline(
                    lambda each, k: self._moved(each, k, j)[list(_AT_NODES).index(part)], part == "ux"
                )
                return If(self._is_held(j, part), total, S.NaN)
            total = self.statics.total(amplitude, part == "ux")
            # A series would only show a zero at the ends, and at its greatest cost.
            total = If(self._at_end, 0, total) if self.statics.endless and part != "ux" else total
            return If(self._is_held(j, part), total, S.NaN)

        return self._field(_AT_NODES[part], value)

    def _of_plate(self, i: int, part: str) -> Quantity:
        width = self.section.h[i]
        across, clearance = Coordinate(s, S.Zero, width), least([Gap(s, 0, width), -Gap(s, width, width)])
        if self.section.hinged and part == "w":
            raise ProblemError(f"plate.{i + 1}.w is unsupported with hinged joints, whose plates do not bend")
        if self.section.hinged and part == "m":
            return Quantity(_OF_PLATES[part], S.Zero, (self._along, across))

        def value(shown: bool) -> Expr:
            if shown:
                return self.statics.outline(lambda each, k: self._profile(each, k, i, part), part == "tau")
            return self.statics.total(lambda h, k: h.field(k, i, part, s), part == "tau", clearance)

        return self._field(_OF_PLATES[part], value, across)

    def _effective_width(self, i: int) -> Quantity:
        """At the ends it is 0/0. A finite sum has a limit there, which is the ratio of the slopes."""

        def amplitude(name: str, power: int) -> Amplitude:
            return lambda h, k: (Add(*h.field(k, i, name, S.Zero)) * h.a**power, S.Zero)

        def ratio(power: int) -> Expr:
            force, edge = (self.statics.total(amplitude(n, power), power == 1) for n in ("force", "sigma"))
            return force / edge

        def value(shown: bool) -> Expr:
            if not shown:
                return If(self._at_end, S.NaN if self.statics.endless else ratio(1), ratio(0))
            stress = self.statics.outline(lambda each, k: self._profile(each, k, i, "sigma"), False)
            across = Dummy("s")
            return sympy.Integral(
                stress.xreplace({s: across}), (across, 0, self.section.h[i])
            ) / stress.xreplace({s: S.Zero})

        return replace(
            self._field("effective width: the integral of sigma over its value at s = 0", value),
            is_linear=False,
        )

    def _buckling_load(self, name: str, waves: int) -> Quantity:
        if self.section.hinged:
            raise ProblemError(f"{name} is unsupported with hinged joints, as hinged strips do not buckle")
        if name not in self.stresses:
            raise ProblemError("critical is a factor on the key 'stress', which is not given")
        meaning = "buckling load" if name == "Ncr" else "factor on the stress that buckles it"
        return Quantity(
            f"{meaning} in {waves} half-wave(s)" if waves else f"least {meaning}",
            self.buckling.factor(
                "N" if name == "Ncr" else "f", self.stresses[name], waves, self.section.length
            ),
        )

    def quantity(self, name: str) -> Quantity | None:
        match name.split("."):
            case ["node", place, part] if part in _AT_NODES and (
                j := counted(place, len(self.section.points))
            ):
                return self._of_node(j - 1, part)
            case ["plate", place, part] if part in _OF_PLATES and (i := counted(place, self.section.n)):
                return self._of_plate(i - 1, part)
            case ["plate", place, "effective_width"] if i := counted(place, self.section.n):
                return self._effective_width(i - 1)
            case ["Ncr" | "critical" as kind]:
                return self._buckling_load(kind, 0)
            case ["Ncr" | "critical" as kind, place] if waves := counted(place, MAX_WAVES):
                return self._buckling_load(kind, waves)
        return None

    def steps(self) -> list[Step]:
        section, (a, C, K, p, t, A, B) = self.section, map(Dummy, ("a", "C", "K", "p", "t_i", "A", "B"))
        U, V, W = (Function(name)(s) for name in "UVW")
        lines = [Line(C, section.E * t / (1 - section.nu**2))]
        plane = theory.energy(False, [U, V], [U.diff(s) / a, V.diff(s) / a], section.nu, p * t / C)
        lines.append(Line("in the plane", C * a**2 * plane))
        if not section.hinged:
            across = theory.energy(
                True, [W, W.diff(s) / a], [0, W.diff(s, 2) / a**2], section.nu, p * t / (K * a**2)
            )
            lines += [Line(K, C * t**2 / 12), Line("across it", K * a**4 * across)]
        text = (
            "With a = n pi/length, a plate of thickness t_i moves by U cos(a x) along x, V sin(a x) along s and "
            "W sin(a x) along its normal. Under a longitudinal compression p, twice its energy per width is:"
        )
        steps = [Step("One harmonic", text, lines)]
        checked = "The rates of the plates' equations are those of plane stress and of Kirchhoff's plate, identically."
        if self.statics.loadings:
            text = (
                "For p = 0 each displacement is a constant from the load and two waves from each edge. That gives each "
                "plate its exact stiffness, and the equilibrium of the nodes is one linear system for each harmonic."
            )
            steps += [
                Step("Statics", text, [Line("wave", (A + B * a * s) * sympy.exp(-a * s))]),
                self._summation(),
            ]
            checked += (
                " For each load, the finished first harmonic is in equilibrium inside each plate, and the plates fit "
                "together and are in equilibrium at each node, within the bounds of ball arithmetic."
            )
        if not section.hinged and any(name in self.names for name in self.stresses):
            model = (
                "Each plate is cut into strips with U and V linear and W cubic, so the loads are upper bounds."
                if self.buckling.divisions
                else "Each plate has its exact stiffness under the uniform stress p = N/A."
            )
            text = (
                f"{model} The negative pivots of the section's stiffness K, and those within the plates, count the "
                "buckling loads below a trial load, so the least root of det K is bracketed. More half-waves are tried "
                "until each plate alone, with free edges, would carry the best load."
            )
            steps.append(Step("Buckling", text))
        return [*steps, Step("Self-check", checked)]

    def _summation(self) -> Step:
        if not self.statics.endless:
            return Step("Summation", f"The harmonics are n = {', '.join(map(str, self.statics.numbers))}.")
        return Step(
            "Summation",
            "A harmonic is analytic in a, with no pole near the real axis. So the first harmonics are added, and all "
            "others become an integral along a hyperbola, whose error is estimated.",
        )

    def sketches(self, numbers: Numbers) -> list[Sketch]:
        stresses = {name: stress for name, stress in self.stresses.items() if name in self.names}
        return drawing.sketches(self.buckling, self.patterns, stresses, numbers)
