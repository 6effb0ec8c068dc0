"""The derivation of a loaded member, for a beam and for what is solved as one."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from sympy import Add, Dummy, Expr, Function, S

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.line import Line
from symstat.calculus.bvp.line_parts import Condition, Impulse, Part, Spread
from symstat.formula import model
from symstat.formula.display import Labelled, plain
from symstat.formula.model import Step
from symstat.formula.nodes import AtLeast, when
from symstat.formula.printing import decimals
from symstat.structures.beam import theory
from symstat.structures.beam.layout import Layout
from symstat.structures.common.conditions import Constants
from symstat.structures.common.line_steps import LineSteps, derivatives
from symstat.structures.common.real_solution import LineProblem, RealSolution, terms_of

#: An operator, and each state as a polynomial in d/dx.
Law = tuple[Sequence[Expr], Mapping[str, Sequence[Expr]]]
_LISTED_LOADS, _LISTED_KINDS = 8, 6


@dataclass(frozen=True)
class Words:
    """What a kind calls the states of the beam, and its load."""

    states: Mapping[str, str]
    load: str
    text: str
    #: Of the constants.
    letter: str = "C"


TORSION = Words(
    {"w": "twist", "rotation": "twist_rate", "M": "B", "R": "T"},
    "m",
    "Vlasov's theory of warping torsion, with the bimoment B and the torque T.",
)


def beam_words(layout: Layout) -> Words:
    shears = any(u.GA is not None for u in layout.uniforms)
    is_pulled = any(u.N != 0 for u in layout.uniforms)
    states = {
        "w": "w",
        "rotation": "theta" if shears else "slope",
        "M": "M",
        "R": "R" if is_pulled or shears else "V",
    }
    text = (
        "These equations reduce to one, for a function F from which all follows."
        if shears
        else "Bernoulli's theory."
    )
    text += " R is the vertical force, which differs from V by the axial force times the slope." * (
        is_pulled and not shears
    )
    return Words(states | {"gamma": "gamma", "Mw": "M_w"}, "q", text)


def label(layout: Layout, condition: Condition) -> str:
    node, words = condition.node, []
    if node in layout.supports:
        name = list(layout.names)[layout.support_nodes.index(node)]
        words.append(f"support {name}, {layout.supports[node].type}")
    words += ["hinge"] * (node in layout.hinges)
    return " and ".join(words) or ("free end" if node in (0, len(layout.nodes) - 1) else "change of section")


class MemberSteps(LineSteps):
    def __init__(
        self,
        layout: Layout,
        line: Line,
        loads: Sequence[Impulse | Spread],
        words: Words | None = None,
        laws: Sequence[Law] = (),
    ) -> None:
        """`laws` are those of the pieces, if not the static ones."""
        static = cache(theory.equations)
        self.layout, self.line, self.words = layout, line, words or beam_words(layout)
        self._laws = laws or [static(u) for u in layout.uniforms]
        problem = LineProblem(
            line.x,
            layout.nodes,
            line.pieces,
            line.conditions,
            loads,
            [law[0] for law in self._laws],
            self.words.letter,
        )
        unknown = "F" if any(u.GA is not None for u in layout.uniforms) else self.words.states["w"]
        super().__init__(layout.work, problem, unknown, self.words.states, partial(label, layout))

    def _load_lines(self) -> list[model.Line]:
        spread = [load for load in self.problem.loads if isinstance(load, Spread) and load.forcing]
        load = Function(self.words.load)(self.x)
        return [
            model.Line(
                Labelled(f"load from {decimals(s.start)} to {decimals(s.end)}", load), s.forcing.at(self.x)
            )
            for s in spread[:_LISTED_LOADS]
        ]

    def equation(self) -> Step:
        x, unknown, names, lines = self.x, self.unknown, self.names, []
        loads = self._load_lines()
        kinds = {u: self.layout.uniforms.index(u) for u in self.layout.uniforms}
        for u, i in list(kinds.items())[:_LISTED_KINDS]:
            operator, states = self._laws[i]
            own = [(derivatives(operator, unknown, x), Function(self.words.load)(x) if loads else S.Zero)]
            own += [
                (
                    Function(name)(x),
                    derivatives(states[state], unknown, x)
                    + Function(f"{name}_T")(x) * int(state in self.imposed),
                )
                for state, name in names.items()
                if name != unknown and any(state in (f.displacement, f.force) for f in u.freedoms)
            ]
            lines += [model.Line(Labelled(f"piece {i + 1}", a) if len(kinds) > 1 else a, b) for a, b in own]
        heat = " M_T is the moment that would hold the free curvature back." * bool(self.imposed)
        return Step("Equation", self.words.text + heat, lines + loads)

    def with_varying_stiffness(self) -> list[Step]:
        """The solver's own free solutions are real here: M is linear, and w its double integral."""
        line, x, work = self.line, self.x, self.work
        unknowns = [Dummy(f"C{j + 1}") for j in range(len(line.rows))]
        cases = [case for case in line.cases if work.trial(case.condition)]
        stiffnesses = [
            model.Line(Labelled(f"piece {i + 1}", Function(key)(x)), value)
            for i, u in enumerate(self.layout.uniforms)
            for key, value in (("EI", u.EI), ("GA", u.GA))
            if value is not None
        ]
        text = (
            "M follows from equilibrium alone. The rotation is the integral of -M/EI less any free curvature, and the "
            "deflection that of the rotation and of V/GA."
        )
        steps = [Step("Varying stiffness", text, [*stiffnesses, *self._load_lines()])]
        if self.is_large:
            return steps
        general, particular = [], []
        for i, state in itertools.product(range(len(line.pieces)), ("M", "w")):
            own = Function(self._of(f"{state}_p", i))(x)
            free = line.state(Part(i, "all", line.nodes[i], line.free_solution(i, unknowns)), state).at(x)
            general.append(model.Line(Function(self._of(state, i))(x), _collected(free, unknowns) + own))
            terms = (
                when(1 if side == "all" else AtLeast(x - part.at), exact.tidy(line.state(part, state).at(x)))
                for case in cases
                for part in case.parts
                if part.piece == i and (side := line.visible_side(part)) in ("all", "after")
            )
            particular.append(model.Line(own, Add(*terms)))
        solution = RealSolution(work, self.problem, "start")
        residuals = []
        for condition, row in zip(line.conditions, line.rows, strict=True):
            loaded = (line.loaded(case, terms_of(condition)) for case in cases)
            residuals.append(
                plain(Add(*(entry * unknowns[j] for j, entry in row.items()), *loaded)) - condition.value
            )
        constants = Constants(work, unknowns, residuals, line.first)
        return [
            *steps,
            Step("General solution", "M_p and w_p are a particular solution.", general),
            Step("Particular solution", "", particular),
            *constants.steps(self.statements(solution)),
            constants.solution(),
        ]


def _collected(value: Expr, unknowns: Sequence[Expr]) -> Expr:
    return Add(*(c * exact.tidy(plain(value).diff(c)) for c in unknowns if value.has(c)))
