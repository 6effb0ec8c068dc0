"""A folded plate for people: the sum over its modes, with a table of them, and the steps."""

import contextlib
from collections.abc import Callable, Sequence
from functools import cache, cached_property

from sympy import Add, Dummy, Expr, Function, S

from symstat.calculus.algebra import exact
from symstat.calculus.rebinding import Rebinding
from symstat.calculus.simplify.length import length
from symstat.formula.display import Labelled, plain
from symstat.formula.model import Decide, Line, Step
from symstat.formula.nodes import Series
from symstat.structures.common.outline import explained, in_words, table_row
from symstat.structures.folded_plate.loading import Loading, x
from symstat.structures.folded_plate.member import Span
from symstat.structures.folded_plate.modes import Mode, Modes

#: Tables end after so many modes, and rows after so many nodes.
_LISTED = 12
_LONGEST = 300
_ORDINATES: dict[str, tuple[str, Callable[[Mode], Sequence[Expr]]]] = {
    "phi": ("warping ordinate", lambda mode: mode.phi),
    "dy": ("displacement along y", lambda mode: [d[0] for d in mode.d]),
    "dz": ("displacement along z", lambda mode: [d[1] for d in mode.d]),
    "m": ("transverse moment", lambda mode: mode.m),
}
_MEANINGS = {
    "C": "the integral of the square of the warping over the area",
    "D": "the sum over the plates of width times thickness cubed times rotation squared, over 3",
    "B": "an eigenvalue of the transverse bending against the warping",
}
_V, _W, _Q = map(Function, "VWq")


class Outline:
    def __init__(
        self, modes: Modes, span: Span, loadings: Sequence[Loading], sign: Callable[[int], Expr]
    ) -> None:
        self.modes, self.span, self.loadings, self.work, self._sign = modes, span, loadings, span.work, sign
        self.count = modes.chain.n + 1
        self._numbers = range(2, min(self.count, _LISTED) + 1)
        self._of_mode = cache(lambda number: Rebinding(self.work.sheet, {modes.index: S(max(number - 4, 1))}))
        self._ordinates = cache(self._explained_ordinates)

    def _row(self, number: int, entries: dict[Expr | str, Expr]) -> list[Line]:
        own = {name: self._of_mode(number)(value) for name, value in entries.items()}
        return table_row(self.work, f"mode {number}", own)

    def _constant_rows(self) -> list[Line]:
        return [
            line
            for number in self._numbers
            for line in self._row(
                number, {name: getattr(self.modes.numbered(number), name) for name in "CDB"}
            )
        ]

    def _ordinate_rows(self, name: str) -> list[Line]:
        def entries(number: int) -> dict[Expr | str, Expr]:
            values = _ORDINATES[name][1](self.modes.numbered(number))[:_LISTED]
            return {f"{name}{j}": self._sign(number) * value for j, value in enumerate(values, 1)}

        return [
            line
            for number in self._numbers
            if name != "m" or number > 4
            for line in self._row(number, entries(number))
        ]

    def _share_rows(self) -> list[Line]:
        def entries(number: int) -> dict[Expr | str, Expr]:
            mode = self.modes.numbered(number)
            return {
                f"share{load.number}": self._sign(number) * load.share(mode)
                for load in self.loadings[:_LISTED]
            }

        return [line for number in self._numbers for line in self._row(number, entries(number))]

    def _amplitude_lines(self, constants: Sequence[Expr]) -> list[Line]:
        (warping, torsion, bending), v, span = constants, _V(x), self.span
        has_free_end = not {0, len(span.nodes) - 1} <= span.held(distorts=False)[0]
        return [
            Line(span.E * warping * v.diff(x, 4) - span.G * torsion * v.diff(x, 2) + bending * v, _Q(x)),
            Line(_W(x), -span.E * warping * v.diff(x, 2)),
            *[Line(Function("R")(x), _W(x).diff(x) + span.G * torsion * v.diff(x))] * has_free_end,
            in_words(_Q(x), "each load times its share, which is its work in the mode"),
            *self._conditions(),
        ]

    def _conditions(self) -> list[Line]:
        lines, last = [], len(self.span.nodes) - 1
        kinds = {0: "free", last: "free"} | dict(self.span.supports)
        for node, kind in sorted(kinds.items())[:_LISTED]:
            at, is_end = self.span.nodes[node], node in (0, last)
            states = ["V"] if kind in ("pinned", "clamped", "diaphragm") else ["R"] * is_end
            states += ["V'"] if kind in ("clamped", "guided") else ["W"] * is_end
            label = {"free": "free end", "diaphragm": "diaphragm, from mode 5 on"}.get(
                kind, f"{kind} support"
            )
            lines += [Line(Labelled(label, Function(state)(at)), S.Zero) for state in states]
        return lines

    @cached_property
    def _mode(self) -> list[Dummy]:
        def lines(k: Expr, *constants: Expr) -> list[Line]:
            return [
                in_words(
                    k, "the number of a mode. Each has its own V, W and q, and these numbers at the defaults"
                ),
                *self._amplitude_lines(constants),
                *self._constant_rows(),
                *self._share_rows(),
            ]

        return explained(self.work, ["k", "C", "D", "B"], lines)

    def _explained_ordinates(self, name: str) -> list[Dummy]:
        def lines(*names: Expr) -> list[Line]:
            return [
                in_words(names, f"the {_ORDINATES[name][0]} of each node in mode k"),
                *self._ordinate_rows(name),
            ]

        return explained(self.work, [f"{name}{j + 1}" for j in range(self.count)], lines)

    def at_node(self, j: int, part: str) -> Expr:
        k, warping, *_ = self._mode
        name, factor = {
            "sigma": ("phi", -_W(x) / warping),
            "ux": ("phi", Function("V'")(x)),
            "uy": ("dy", _V(x)),
            "uz": ("dz", _V(x)),
            "m": ("m", _V(x)),
        }[part]
        held = (load.held_moment(j) for load in self.loadings if part == "m")
        is_idle = all(_ORDINATES[name][1](mode)[j] == 0 for mode in self.modes.all)
        return Add(S.Zero if is_idle else Series(self._ordinates(name)[j] * factor, k, self.count), *held)

    def constant(self, number: int, name: str, value: Expr, words: str, decide: Decide) -> Expr:
        """A stiffness or an ordinate of one mode: its formula if that is short, and else its number."""

        def lines(own: Expr) -> list[Line]:
            return [
                in_words(own, _MEANINGS.get(name, f"the {words}")),
                *table_row(self.work, "at the defaults", {own: self._of_mode(number)(value)}),
            ]

        if number in (2, 3):
            return value
        with contextlib.suppress(exact.TooLarge):
            return self._written_out(value, decide, {})
        return explained(self.work, [f"{name}_{number}"], lines)[0]

    def _written_out(self, value: Expr, decide: Decide, known: dict[Expr, Expr]) -> Expr:
        """Name by name, as much cancels on the way. Raises TooLarge."""
        value = plain(value, decide)
        for name in value.atoms(Dummy) - known.keys():
            if not isinstance(definition := self.work.sheet.definitions.get(name), Expr):
                raise exact.TooLarge
            known[name] = self._written_out(definition, decide, known)
        if length(value := exact.tidy(value.xreplace(known))) > _LONGEST:
            raise exact.TooLarge
        return value

    def steps(self) -> list[Step]:
        i, (t, area, f) = Dummy("i"), map(Function, "tAf")

        def product(weight: Expr, name: str) -> Expr:
            first, second = Function(name)(i), Function(name)(i + 1)
            return Series(weight * (first**2 + first * second + second**2) / 3, i, self.count - 1)

        constants = [Dummy(name) for name in "CDB"]
        values = [
            product(area(i), "phi"),
            Series(area(i) * t(i) ** 2 * Function("theta")(i) ** 2 / 3, i, self.count - 1),
            product(f(i), "m"),
        ]
        values[1:] = [S.Zero, S.Zero] if self.modes.chain.hinged else values[1:]
        distortion = (
            " The angles at the inner joints change by R phi = F m, the equation of three moments. With K = R C^-1 R^T, "
            "the eigenvectors of K m = B F m give the distortional modes from 5 on, which are scaled to C = 1."
        )
        steps = [
            Step(
                "The modes",
                "The plates neither shear nor widen, so the warping ordinates phi of the nodes fix all displacements. "
                "Extension (1), bending about the principal axes (2 and 3) and the rotation about the shear centre (4) "
                f"are orthogonal in C.{distortion * bool(self.modes.distortion)} The numbers are those at the defaults.",
                self._ordinate_rows("phi"),
            ),
            Step(
                "Their stiffnesses",
                "Plate i joins the nodes i and i + 1. It has the area A, the thickness t and the rotation theta; f is its "
                "width over its bending stiffness. m is the transverse moment at a node.",
                [*map(Line, constants, values), *self._constant_rows()],
            ),
        ]
        if self.loadings:
            text = "Each mode acts as a beam on a foundation B under a tension G D. Its stress is -phi W/C."
            steps.append(Step("Amplitudes", text, [*self._amplitude_lines(constants), *self._share_rows()]))
        return steps
