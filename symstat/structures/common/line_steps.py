"""The steps of a boundary-value problem on a line: general solution, particular solution, conditions and constants."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property

from sympy import Add, Dummy, Expr, Function, I, Pow, S, Symbol, Tuple

from symstat.calculus.bvp import line as bvp
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.bvp.line_parts import Condition, Functional, Spread, State
from symstat.calculus.simplify.length import length
from symstat.calculus.simplify.shorten import as_root
from symstat.calculus.workspace import Workspace
from symstat.formula.display import Labelled, Macaulay, plain
from symstat.formula.model import Coordinate, Decide, Line, Step
from symstat.formula.nodes import AtLeast, Real, when
from symstat.formula.printing import decimals
from symstat.structures.common.conditions import Constants, Statement
from symstat.structures.common.outline import rounded
from symstat.structures.common.real_solution import LineProblem, RealSolution, Style, terms_of

#: With more constants only the pattern is shown; and with waves, only so many are given in closed form.
_LISTED, _CLOSED_WITH_WAVES = 16, 6
#: Past this rate times length, cosh and sinh cancel so far that rounded constants would be of no use.
_LONG = 3


def derivatives(polynomial: Sequence[Expr], name: str, x: Symbol) -> Expr:
    """A polynomial in d/dx, applied to a function of that name."""
    return Add(*(c * Function(name)(x).diff(x, n) for n, c in enumerate(polynomial)))


class LineSteps:
    def __init__(
        self,
        work: Workspace,
        problem: LineProblem,
        unknown: str,
        names: Mapping[str, str],
        label: Callable[[Condition], str],
    ) -> None:
        """`unknown` and `names` are what people call the potential and the states; `label` names a condition's support."""
        self.work, self.problem, self.unknown, self.names, self.label = work, problem, unknown, names, label
        self.x, self.nodes = problem.x, problem.nodes
        self._first = sorted((self.nodes[-1] - self.nodes[0]).free_symbols, key=str)
        self.has_loads = bool(problem.loads) or any(c.value != 0 for c in problem.conditions)
        #: The states that heat adds to.
        self.imposed = {
            state for load in problem.loads if isinstance(load, Spread) for state in load.offsets(0)
        }
        self.is_large = len(problem.conditions) > _LISTED

    def _solved(self, style: Style) -> tuple[RealSolution, Constants]:
        solution = RealSolution(self.work, self.problem, style)
        unknowns = [c for own in solution.constants for c in own]
        return solution, Constants(self.work, unknowns, solution.residuals, self._first)

    @cached_property
    def best(self) -> tuple[RealSolution, Constants, bool]:
        """The general solution whose constants are shortest, and whether they are in closed form."""
        operators = [piece.operator for piece in self.problem.pieces]
        has_waves = any(root.value != 0 for operator in operators for root in operator.roots)
        is_small = not has_waves or len(self.problem.conditions) <= _CLOSED_WITH_WAVES
        solved, first = cache(self._solved), RealSolution(self.work, self.problem, "start")
        if self.has_loads and is_small and all(operator.textbook is not None for operator in operators):
            found = [solved("start")]
            if has_waves and len(operators) == 1 and not first.sources[0]:
                found.append(solved("middle"))
            if closed := [pair for pair in found if pair[1].closed]:
                return *min(closed, key=lambda pair: _burden(pair[1].closed or ())), True
        spans = (
            rounded(self.work, root.re * (self.nodes[i + 1] - self.nodes[i]))
            for i, roots in enumerate(first.roots)
            for root, _ in roots
        )
        is_long = self.has_loads and any(span is None or abs(span) > _LONG for span in spans)
        return *solved("decaying" if is_long else "start"), False

    def _of(self, name: str, piece: int) -> str:
        return name if len(self.nodes) == 2 else f"{name}{'' if '_' in name else '_'}{piece + 1}"

    def _kinds(self) -> dict[int, str]:
        """The first piece with each equation, and a label for all that have it."""
        groups: dict[tuple[Expr, ...], list[int]] = {}
        for i, equation in enumerate(self.problem.equations):
            groups.setdefault(tuple(equation), []).append(i)
        return {
            own[0]: f"piece{'s' * (len(own) > 1)} {_some([str(i + 1) for i in own])}" * (len(groups) > 1)
            for own in groups.values()
        }

    def _roots(self, solution: RealSolution) -> Iterator[Line]:
        found = {
            i: [root.re + I * root.im for root, n in solution.roots[i] for _ in range(n)]
            for i in self._kinds()
        }
        parts = sorted(
            Tuple(*(r for roots in found.values() for r in roots)).atoms(Dummy), key=lambda s: s.dummy_index
        )
        taken = {*self.work.symbols, *(part.name for part in parts)}
        r = Dummy(next((name for name in ("r", "rho", "z") if name not in taken), "root"))
        for i, label in self._kinds().items():
            if any(root != 0 for root in found[i]):
                polynomial = Add(*(c * r**n for n, c in enumerate(self.problem.equations[i])))
                yield Line(Labelled(label, polynomial) if label else polynomial, S.Zero)
                yield Line(Labelled("roots", r), Tuple(*found[i]))
        for part in parts:
            value = self.work.sheet.definitions.get(part)
            if (
                isinstance(value, Expr)
                and value.has(Real)
                and (number := rounded(self.work, part)) is not None
            ):
                yield Line(part, number)
            elif isinstance(value, Expr) and (root := as_root(plain(value))):
                yield Line(part, Pow(root[0], S.One / root[1], evaluate=False))

    def _general(self, solution: RealSolution, lines: Sequence[Line]) -> list[Step]:
        text, steps = "The free solutions have a constant each.", []
        text += f" {self.unknown}_p is a particular solution." * bool(self.problem.loads)
        if len(self.nodes) > 2:
            cuts = _some([decimals(node) for node in self.nodes])
            text = f"The {len(self.nodes) - 1} pieces lie between {self.x} = {cuts}. {text}"
        if roots := list(self._roots(solution)):
            about = "A real root gives an exponential, a pair of them cosh and sinh, and an imaginary part cos and sin."
            if any(piece.operator.textbook is None for piece in self.problem.pieces):
                about += " The roots have no short closed form, and are given at the defaults."
            steps.append(Step("Characteristic equation", about, roots))
        return [*steps, Step("General solution", text, lines)]

    def _particular(self, solution: RealSolution) -> Step:
        lines, text = [], "It meets the equation with its right side."
        for i, sources in enumerate(solution.sources):
            lines.append(Line(Function(self._of(f"{self.unknown}_p", i))(self.x), solution.particular(i)))
            for state in self.imposed:
                switched = (when(AtLeast(self.x - s.at), s.offsets.get(state, S.Zero)) for s in sources)
                name = Function(self._of(f"{self.names[state]}_T", i))
                lines.append(Line(name(self.x), Add(solution.offsets[i][state], *switched)))
        if any(solution.sources):
            text += " Where a load acts, begins or ends inside, free solutions are added that give the right jumps."
        if any(line.right.has(Macaulay) for line in lines):
            text += " Macaulay's bracket, max(..., 0), switches them on."
        if any(solution.sources) and len(self.nodes) > 2:
            text += " Each load is in the piece where the defaults put it."
        if all(line.right == 0 for line in lines):
            text = "The loads enter through the conditions alone."
        return Step("Particular solution", text, lines)

    def _statement(self, solution: RealSolution, condition: Condition) -> Statement:
        terms = terms_of(condition)
        left = Add(
            *(f * Function(self._of(self.names[state], i))(self.nodes[i + end]) for f, i, end, state in terms)
        )
        sign = -1 if all(term.could_extract_minus_sign() for term in Add.make_args(left)) else 1
        return Statement(self.label(condition), sign * left, sign * solution.right_side(condition))

    def _with_load(self, free: Expr, name: str) -> Expr:
        return free + Function(name)(self.x) if self.problem.loads else free

    def statements(self, solution: RealSolution) -> list[Statement]:
        return [self._statement(solution, condition) for condition in self.problem.conditions]

    def equations(self) -> list[Step]:
        """Up to the linear equations for the constants."""
        if self.is_large:
            return self._pattern()
        solution, constants, _ = self.best
        general = [
            Line(
                Function(self._of(self.unknown, i))(self.x),
                self._with_load(solution.free(i), self._of(f"{self.unknown}_p", i)),
            )
            for i in range(len(self.problem.pieces))
        ]
        particular = [self._particular(solution)] if self.problem.loads else []
        return [*self._general(solution, general), *particular, *constants.steps(self.statements(solution))]

    def steps(self) -> list[Step]:
        return self.equations() + ([] if self.is_large else [self.best[1].solution(self.best[2])])

    def result(self, name: str, shown: Callable[[Decide], Expr]) -> list[Step]:
        """None where the constants have no closed form, as it would only repeat the general solution."""
        if self.is_large or not self.best[2]:
            return []
        along = (Coordinate(self.x, self.nodes[0], self.nodes[-1]),)
        line = Line(name, shown(self.work.decide))
        return [Step("Result", "The other quantities follow by differentiation.", [line], along)]

    def real_field(self, forms: Forms, state: State, decide: Decide, general: bool = False) -> Expr:
        """The solver's closed form of a state; or the general solution, if asked or if that form is complex."""
        shown, line = forms.field(state, decide), forms.line
        if not self._replaces(shown, line, decide, general):
            return shown
        return self.with_constants(
            line.by_piece([self.best[0].field(i, state) for i in range(len(line.pieces))])
        )

    def real_value(self, forms: Forms, functional: Functional, decide: Decide) -> Expr:
        """The same for a number, such as a reaction."""
        shown = forms.value(functional, decide)
        return (
            self.with_constants(self.best[0].value(functional))
            if self._replaces(shown, forms.line, decide)
            else shown
        )

    def _replaces(self, shown: Expr, line: bvp.Line, decide: Decide, general: bool = False) -> bool:
        if (
            self.is_large
            or not (shown.has(Real) or (general and line.has_waves))
            or any(piece.operator.textbook is None for piece in line.pieces)
        ):
            return False
        # The general solution has the loads in the pieces where the defaults put them.
        return all(
            (v := decide(case.condition)).is_Number and v == self.work.decide(case.condition)
            for case in line.cases
        )

    def with_constants(self, value: Expr) -> Expr:
        _, constants, is_closed = self.best
        values = constants.named
        if is_closed and constants.closed:
            values = [
                self.work.sheet.let(c.name, v)
                for c, v in zip(constants.unknowns, constants.closed, strict=True)
            ]
        return value.xreplace(dict(zip(constants.unknowns, values, strict=True)))

    def _pattern(self) -> list[Step]:
        """One piece of each kind, and one node of each kind."""
        solution, general = RealSolution(self.work, self.problem, "start"), []
        start, constants = Dummy(f"{self.x}_i"), [Dummy(f"C_i{k + 1}") for k in range(8)]
        for i, label in self._kinds().items():
            free = Add(*(c * f for c, f in zip(constants, solution.basis(i, start, start), strict=False)))
            left = Function(f"{self.unknown}_i")(self.x)
            general.append(
                Line(Labelled(label, left) if label else left, self._with_load(free, f"{self.unknown}_p"))
            )
        general.append(Line(start, Symbol("the start of piece i")))
        by_node: dict[int, list[tuple[int, Condition]]] = {}
        for k, condition in enumerate(self.problem.conditions, 1):
            by_node.setdefault(condition.node, []).append((k, condition))
        kinds = {tuple((*c.left, "|", *c.right) for _, c in own): own for own in reversed(by_node.values())}
        lines = [
            self._statement(solution, c).line(k)
            for own in sorted(kinds.values(), key=lambda own: own[0][0])
            for k, c in own
        ]
        text = (
            f"There are {len(self.problem.conditions)}, and each joins two neighbouring pieces at most, so the system for "
            "the constants is banded. These are the conditions of the first node of each kind."
        )
        return [*self._general(solution, general), Step("Conditions", text, lines)]


def _burden(constants: Sequence[Expr]) -> tuple[int, int]:
    """Symmetry about the middle shows in constants that vanish."""
    return sum(c != 0 for c in constants), sum(map(length, constants))


def _some(words: Sequence[str]) -> str:
    return ", ".join(words if len(words) <= 8 else [*words[:4], "...", words[-1]])
