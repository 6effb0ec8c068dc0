"""One harmonic Y(y) sin(alpha x) across the plate, for people: in real functions, with its steps."""

from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Add, Expr, Function, I, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.joints import Freedom, Restraint, joint
from symstat.calculus.bvp.line_parts import Condition, Impulse, Piece, Spread
from symstat.calculus.bvp.operators import Operator, Root
from symstat.calculus.series.profiles import Band, Profile, Spike
from symstat.calculus.workspace import Workspace
from symstat.formula.display import Labelled
from symstat.formula.model import Line, Step
from symstat.formula.nodes import Real
from symstat.formula.printing import decimals
from symstat.structures.common.line_steps import LineSteps, derivatives
from symstat.structures.common.real_solution import LineProblem
from symstat.structures.plates.common.rectangle import Rectangle, transposed_name

_STATES = ("w", "slope_y", "My", "Vy")


def harmonic_problem(
    plate: Rectangle, operator: Operator, alpha: Expr, loads: Sequence[tuple[Profile, Expr]], y: Symbol
) -> LineProblem:
    """Each load is its profile along y, and a factor."""
    states = {name: plate.rigidity.across(name, alpha)[1] for name in _STATES}
    pieces, conditions = [Piece(operator, states, _STATES)], []
    for node, edge in enumerate(plate.y_edges):
        restraints = {
            Freedom("w", "Vy", 1): Restraint(edge.holds_deflection, edge.k + edge.EI * alpha**4),
            Freedom("slope_y", "My", -1): Restraint(edge.holds_slope, edge.kr + edge.GJ * alpha**2),
        }
        conditions += joint(node, restraints, pieces)
    actions = [_action(along, factor, plate.b) for along, factor in loads]
    return LineProblem(y, [S.Zero, plate.b], pieces, conditions, actions, [plate.equation(alpha)])


def _action(along: Profile, factor: Expr, b: Expr) -> Impulse | Spread:
    if isinstance(along, Band):
        return Spread(along.start, along.end, along.shape * factor)
    if isinstance(along, Spike):
        return Impulse(along.at, {"Vy": -factor})
    return Impulse(along.end * b, {"My": (-1) ** along.end * factor})


def _operator(plate: Rectangle, alpha: Expr, work: Workspace) -> Operator:
    """The roots are +-sigma +- sqrt(Delta), and are written as real or complex as they are in the first harmonic."""
    r, let = plate.rigidity, work.sheet.let

    def parts(alpha: Expr) -> tuple[Expr, Expr]:
        """The product of two roots, and the mean of their squares, each over alpha^2."""
        ratio = exact.tidy(r.Dx / r.Dy) + plate.foundation / (r.Dy * alpha**4)
        return sympy.sqrt(ratio), exact.tidy(r.H / r.Dy)

    def root(name: str, square: Expr) -> Expr:
        """Without a foundation, it is the same multiple of alpha in all harmonics."""
        return (
            alpha * let(name, sympy.sqrt(square))
            if plate.foundation == 0
            else let(name, alpha * sympy.sqrt(square))
        )

    (product, mean), first = parts(alpha), parts(S.Pi / plate.a)
    if exact.is_zero(product**2 - mean**2):
        roots = [Root(sign * root("sigma", mean), 2, S.One) for sign in (1, -1)]
    elif work.sign(first[1] - first[0]) == 1:
        rates = [
            root(f"lambda{k}", mean + s * sympy.sqrt(mean**2 - product**2)) for k, s in ((1, 1), (2, -1))
        ]
        roots = [Root(sign * rate, 1, S.One) for rate in rates for sign in (1, -1)]
    else:
        sigma, kappa = root("sigma", (product + mean) / 2), root("kappa", (product - mean) / 2)
        roots = [Root(a * sigma + b * I * kappa, 1, S.One) for a in (1, -1) for b in (1, -1)]
    return Operator(plate.equation(alpha), tuple(roots))


class Across(LineSteps):
    def __init__(
        self,
        plate: Rectangle,
        alpha: Expr,
        loads: Sequence[tuple[Profile, Expr]],
        work: Workspace,
        y: Symbol,
        letter: str = "C",
    ) -> None:
        """`y` is x if the plate is the user's, transposed."""
        is_turned, self._is_bedded = y.name == "x", plate.foundation != 0
        edges = ("x0", "xa") if is_turned else ("y0", "yb")

        def label(condition: Condition) -> str:
            return f"edge {edges[condition.node]}, {plate.y_edges[condition.node].type}"

        problem = harmonic_problem(plate, _operator(plate, alpha, work), alpha, loads, y)
        names = {name: transposed_name(name) if is_turned else name for name in _STATES} | {"w": "Y"}
        super().__init__(work, replace(problem, letter=letter), "Y", names, label)

    @property
    def has_inner_loads(self) -> bool:
        """Whether a load acts, begins or ends between the edges."""
        places = (
            at for a in self.problem.loads for at in ((a.start, a.end) if isinstance(a, Spread) else (a.at,))
        )
        return any(at not in self.nodes for at in places)

    def profile(self, operator: Sequence[Expr], at: Expr) -> Expr:
        """A polynomial in d/dy, applied to Y."""

        def applied(polynomial: Sequence[Expr]) -> Expr:
            return self.with_constants(self.best[0].field(0, polynomial)).xreplace({self.x: at})

        if self.best[2]:
            value = applied(operator)
        else:  # all quantities share the long part
            let = self.work.sheet.let
            value = Add(
                *(
                    c * let("Y" + "'" * n, applied([*[S.Zero] * n, S.One]))
                    for n, c in enumerate(operator)
                    if c != 0
                )
            )
        # On a foundation the roots may turn from real to complex as the harmonics rise.
        return Real(value) if self._is_bedded else value

    def harmonic_steps(self, text: str, lines: Sequence[Line]) -> list[Step]:
        y, piece, load = self.x, self.problem.pieces[0], Function("p")(self.x)
        spread = [a for a in self.problem.loads if isinstance(a, Spread)]
        laws = [
            Line(derivatives(self.problem.equations[0], "Y", y), load if spread else S.Zero),
            *(Line(Function(self.names[s])(y), derivatives(piece.states[s], "Y", y)) for s in _STATES[1:]),
            *(
                Line(Labelled(f"load from {decimals(a.start)} to {decimals(a.end)}", load), a.forcing.at(y))
                for a in spread
            ),
        ]
        text += f" Each quantity stands for its amplitude, a function of {y}."
        return [Step("One harmonic", text, [*lines, *laws]), *self.steps()]
