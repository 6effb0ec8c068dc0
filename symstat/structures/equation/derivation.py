"""kind = "equation": the user's own linear boundary-value problem with constant coefficients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Annotated

from pydantic import PlainValidator, ValidationInfo
from sympy import Add, Expr, Rational, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import recognise
from symstat.calculus.bvp.line import Line, NotUnique
from symstat.calculus.bvp.line_forms import Forms
from symstat.calculus.bvp.line_parts import Condition, Piece, Spread
from symstat.calculus.bvp.roots import operator_for
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.schema import Items, Keys, Pair, reading
from symstat.formula import model
from symstat.formula.model import Coordinate, Decide, Quantity, Step
from symstat.formula.nodes import Slope
from symstat.structures.common.base import Derivation, load_symbols
from symstat.structures.common.line_steps import LineSteps, derivatives
from symstat.structures.common.real_solution import LineProblem

x = Symbol("x")
MAX_ORDER = 8
_NOT_UNIQUE = (
    "the conditions do not give a unique solution: the homogeneous equation has a solution that meets them"
)


@dataclass(frozen=True)
class Call:
    """A derivative of a function at a point."""

    name: str
    order: int
    at: Expr


@dataclass(frozen=True)
class Written:
    """An expression, with a symbol for each call in it."""

    value: Expr
    calls: dict[Symbol, Call]

    def linear(self, key: str) -> tuple[dict[Call, Expr], Expr]:
        """The factor on each call, and the right side."""
        factors = {call: exact.tidy(self.value.diff(symbol)) for symbol, call in self.calls.items()}
        if any(factor.has(*self.calls) for factor in factors.values()):
            raise ProblemError(f"{key}: it is not linear in the unknown, which is unsupported")
        return {c: f for c, f in factors.items() if f != 0}, -self.value.xreplace(
            dict.fromkeys(self.calls, S.Zero)
        )


def _written() -> PlainValidator:
    def read(value: object, info: ValidationInfo) -> Written:
        symbols: dict[Call, Symbol] = {}

        def call(name: str, arguments: Sequence[Expr], places: Mapping[str, Expr]) -> Expr:
            if places or len(arguments) != 1:
                raise ProblemError(f"{name} takes 1 argument")
            (at,) = arguments
            found = Call(name.rstrip("'"), name.count("'"), at)
            return symbols.setdefault(found, Symbol(f"{name}({at})"))

        parts = value.replace("==", "=").split("=") if isinstance(value, str) else [value]
        if len(parts) != 2:
            raise ValueError("expected text with one '='")
        try:
            left, *right = (reading(info).reader.read(part, call) for part in parts)
        except ProblemError as error:
            raise ValueError(str(error)) from None
        if dotted := [
            s.name for s in (left - right[0]).free_symbols - set(symbols.values()) if "." in s.name
        ]:
            raise ValueError(f"'{dotted[0]}' is not a name")
        return Written(left - Add(*right), {symbol: found for found, symbol in symbols.items()})

    return PlainValidator(read)


class EquationKeys(Keys):
    domain: Pair
    equation: Annotated[Written, _written()]
    conditions: Items[Annotated[Written, _written()]]


def _derivative(order: int) -> list[Expr]:
    return [*[S.Zero] * order, S.One]


class EquationDerivation(Derivation):
    keys = EquationKeys
    coordinates = ("x",)
    signs = "A prime is d/dx."

    def __init__(self, spec: EquationKeys, work: Workspace) -> None:
        self.spec, self.work, (start, end) = spec, work, spec.domain
        work.require(end - start, ">", "domain must run from the smaller position to the larger")
        self.coefficients, self.right = self._read_equation()
        order = len(self.coefficients) - 1
        if len(spec.conditions) != order:
            raise ProblemError(
                f"conditions: an equation of order {order} needs {order} for a unique solution, not {len(spec.conditions)}"
            )
        forcing = work.nudged(recognise(self.right, x, "equation"), end - start)
        operator = operator_for(work, self.coefficients, end - start, [wave.exponent for wave, _ in forcing])
        states = {str(n): _derivative(n) for n in range(2 * MAX_ORDER + 1)}
        pieces = [Piece(operator, states, list(states)[:order])]
        conditions = [self._read_condition(f"conditions[{i}]", c) for i, c in enumerate(spec.conditions, 1)]
        self._load = Spread(start, end, forcing)
        self.line = Line(work, x, spec.domain, pieces, conditions, [self._load])
        self._field = cache(lambda n: self.line.precise_field(_derivative(n)))
        self.forms, self._guard = Forms(self.line), self._require_unique()
        self.names = [self.unknown]
        self.loads = load_symbols(
            [self.right, *(c.value for c in conditions)], [x, start, end, *self.coefficients]
        )
        self._check(conditions)

    def _read_equation(self) -> tuple[list[Expr], Expr]:
        factors, right = self.spec.equation.linear("equation")
        names = sorted({call.name for call in factors})
        if len(names) != 1:
            raise ProblemError(
                f"equation: it needs one unknown function of x, such as v(x), and has {', '.join(names) or 'none'}"
            )
        self.unknown, order = names[0], max(call.order for call in factors)
        if self.unknown in self.work.symbols:
            raise ProblemError(
                f"equation: '{self.unknown}' is the unknown, so write {self.unknown}(x), and give it no value"
            )
        if any(call.at != x or factor.has(x) for call, factor in factors.items()):
            raise ProblemError(
                "equation: coefficients that depend on x, and arguments other than x, are unsupported"
            )
        if not 1 <= order <= MAX_ORDER:
            raise ProblemError(f"equation: the order {order} is unsupported; it runs from 1 to {MAX_ORDER}")
        coefficients = [factors.get(Call(self.unknown, n, x), S.Zero) for n in range(order + 1)]
        self.work.require(
            coefficients[-1], "!=", "the coefficient of the highest derivative must not be zero"
        )
        return coefficients, right

    def _require_unknown(self, key: str, call: Call) -> None:
        if call.name != self.unknown:
            raise ProblemError(f"{key}: unknown function '{call.name}'; the unknown is '{self.unknown}'")
        if call.order > 2 * MAX_ORDER:
            raise ProblemError(f"{key}: a derivative above the order {2 * MAX_ORDER} is unsupported")

    def _read_condition(self, key: str, written: Written) -> Condition:
        factors, right = written.linear(key)
        terms = []
        for call, factor in factors.items():
            self._require_unknown(key, call)
            ends = [k for k, at in enumerate(self.spec.domain) if exact.is_zero(call.at - at)]
            if not ends or factor.has(x) or right.has(x):
                raise ProblemError(
                    f"{key}: a condition holds at an end of the domain; elsewhere it is unsupported"
                )
            terms.append((factor, 0, ends[0], str(call.order)))
        if not terms:
            raise ProblemError(f"{key}: it does not mention '{self.unknown}', so the solution is not unique")
        return Condition(0, value=right, elsewhere=terms)

    def _require_unique(self) -> Expr:
        """Returns a term that is zero, and singular for values at which the solution is not unique."""
        line, start = self.line, self.spec.domain[0]
        try:
            line.constants  # noqa: B018
        except NotUnique:
            raise ProblemError(_NOT_UNIQUE) from None
        right = [Rational(7 + k * k, 11 + k) for k in range(len(line.rows))]
        free = line.free_solution(0, self.work.sheet.solve(line.rows, [right], ["C"] * len(right))[0])
        witness = line.real(free.at(start + line.extent * Rational(389, 1009)))
        if not self.work.is_regular(witness):
            raise ProblemError(_NOT_UNIQUE)
        return self.work.nudge() * witness

    def quantity(self, name: str) -> Quantity | None:
        if name.rstrip("'") != self.unknown:
            return None
        self._require_unknown(name, Call(self.unknown, order := name.count("'"), x))
        return Quantity(
            f"derivative {order} of the unknown" if order else "the unknown",
            self._field(order) + self._guard,
            (Coordinate(x, *self.spec.domain),),
            partial(self._shown, order),
            lambda: self.line.stable_field(_derivative(order)) + self._guard,
        )

    def _check(self, conditions: list[Condition]) -> None:
        (start, end), order = self.spec.domain, len(self.coefficients) - 1
        point = {x: start + (end - start) * Rational(3, 7)}
        for n in range(order):
            self.work.verify(
                f"derivative {n + 1}", (Slope(self._field(n), x), point), (-self._field(n + 1), point)
            )
        terms = [(c * self._field(n), point) for n, c in enumerate(self.coefficients)]
        self.work.verify("the equation", *terms, (-self.right, point))
        for i, condition in enumerate(conditions, 1):
            terms = [
                (f * self._field(int(n)), {x: self.spec.domain[k]}) for f, _, k, n in condition.elsewhere
            ]
            self.work.verify(f"condition {i}", *terms, -condition.value)

    @cached_property
    def _solving(self) -> LineSteps:
        line, loads = self.line, [self._load] if self.right != 0 else []
        problem = LineProblem(x, self.spec.domain, line.pieces, line.conditions, loads, [self.coefficients])
        names = {state: self.unknown + "'" * int(state) for state in line.pieces[0].states}

        def label(condition: Condition) -> str:
            return " and ".join(dict.fromkeys(("start", "end")[end] for _, _, end, _ in condition.elsewhere))

        return LineSteps(self.work, problem, self.unknown, names, label)

    def _shown(self, order: int, decide: Decide) -> Expr:
        return self._solving.real_field(self.forms, _derivative(order), decide)

    def steps(self) -> list[Step]:
        return [
            Step("Equation", "", [model.Line(derivatives(self.coefficients, self.unknown, x), self.right)]),
            *self._solving.steps(),
            *self._solving.result(self.unknown, partial(self._shown, 0)),
            Step(
                "Self-check",
                "The residuals of the equation and of each condition vanish, in ball arithmetic at the defaults.",
            ),
        ]
