"""A boundary-value problem on a line, solved as by hand: in real functions, with a particular solution for each load.

The solver in `calculus/bvp` works in decaying complex exponentials, which keep their digits but which nobody checks.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

import sympy
from sympy import Add, Dummy, Expr, I, S, Symbol

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exppoly import ComplexParts, ExpPoly
from symstat.calculus.bvp.line_parts import Condition, Functional, Impulse, Piece, Spread, State
from symstat.calculus.bvp.operators import Operator
from symstat.calculus.workspace import Workspace
from symstat.formula.display import Macaulay, plain
from symstat.formula.nodes import AtLeast, If, Imag, Real
from symstat.structures.common.conditions import by_function

#: The free solutions: cosh and sinh about the start or the middle of a piece, or waves that decay from its ends.
Style = Literal["start", "middle", "decaying"]
_T = Dummy("t")


@dataclass(frozen=True)
class LineProblem:
    x: Symbol
    nodes: Sequence[Expr]
    pieces: Sequence[Piece]
    conditions: Sequence[Condition]
    loads: Sequence[Impulse | Spread]
    #: Each piece's operator in the user's symbols, where its own is in terms of its roots.
    equations: Sequence[Sequence[Expr]]
    #: The letter of the constants.
    letter: str = "C"


@dataclass(frozen=True)
class Source:
    """What a load adds before and after its position, as functions of the distance t from there."""

    at: Expr
    before: Expr
    after: Expr
    offsets: Mapping[str, Expr] = field(default_factory=dict)


def terms_of(condition: Condition) -> Functional:
    return [
        *((factor, condition.node - 1, 1, state) for state, factor in condition.left.items()),
        *((factor, condition.node, 0, state) for state, factor in condition.right.items()),
        *condition.elsewhere,
    ]


def _parts(value: Expr) -> ComplexParts:
    real, imaginary = sympy.expand(value).as_independent(I, as_Add=True)
    return ComplexParts(real, sympy.expand_mul(imaginary / I))


def _written(operator: Operator, value: Expr) -> ComplexParts:
    """With each named root by its real and its imaginary part."""
    value = plain(value).xreplace({r: f.re + I * f.im for r, f in (operator.textbook or {}).items()})
    return _parts(value) if value.has(I) else ComplexParts(value)


def roots_of(work: Workspace, operator: Operator) -> list[tuple[ComplexParts, int]]:
    """Each with its multiplicity. Those without a closed form are real or complex as they are at the defaults."""
    if operator.textbook is not None:
        return [(_written(operator, root.value), root.multiplicity) for root in operator.roots]
    named: list[dict[str, Expr]] = [{}, {}]

    def part(k: int, value: Expr, size: float) -> Expr:
        if abs(number := work.trial(value)) <= 1e-13 * size:
            return S.Zero
        sign, name = 1 if number > 0 else -1, f"{('lambda', 'kappa')[k]}{len(named[k]) + 1}"
        return sign * named[k].setdefault(f"{abs(number):.12e}", work.sheet.name(name, sign * value))

    found = []
    for root in operator.roots:
        parts = Real(root.value), Imag(root.value)
        size = sum(abs(work.trial(value)) for value in parts)
        found.append((ComplexParts(*(part(k, v, size) for k, v in enumerate(parts))), root.multiplicity))
    return found


@lru_cache(1000)
def _derivative(f: Expr, variable: Expr, n: int) -> Expr:
    """Each state at each end asks for the same ones."""
    return _derivative(f, variable, n - 1).diff(variable) if n else f


def _applied(polynomial: Sequence[Expr], f: Expr, variable: Expr) -> Expr:
    return Add(*(c * _derivative(f, variable, n) for n, c in enumerate(polynomial) if c != 0))


class RealSolution:
    """Loads lie in the pieces where the defaults put them."""

    def __init__(self, work: Workspace, problem: LineProblem, style: Style) -> None:
        self.work, self.problem, self.style = work, problem, style
        self.x, self.nodes, self.pieces = problem.x, problem.nodes, problem.pieces
        found = {op: roots_of(work, op) for op in dict.fromkeys(piece.operator for piece in self.pieces)}
        self.roots = [found[piece.operator] for piece in self.pieces]
        numbers = itertools.count(1)
        self.constants = [
            [Dummy(f"{problem.letter}{next(numbers)}") for _ in range(p.operator.order)] for p in self.pieces
        ]
        #: For each piece: the particular solution that holds all over it, and constants that add to states.
        self.whole = [S.Zero for _ in self.pieces]
        self.offsets = [defaultdict[str, Expr](lambda: S.Zero) for _ in self.pieces]
        self.sources: list[list[Source]] = [[] for _ in self.pieces]
        #: How much a state just outside the start or the end of a piece exceeds that inside, from loads on the node.
        self._outside = defaultdict[tuple[int, int, str], Expr](lambda: S.Zero)
        for load in problem.loads:
            if isinstance(load, Spread):
                self._add_spread(load)
            elif work.trial(load.condition):
                self._add_impulse(load)

    def _modes(self, i: int) -> Iterator[tuple[Expr, bool]]:
        """The free solutions as functions of t, and whether each is one that decays against x."""
        roots = [root for root, _ in self.roots[i]]
        for k, (root, multiplicity) in enumerate(self.roots[i]):
            rate, wave = root.re, root.im
            mirrored = ComplexParts(-rate, wave)
            is_paired = rate != 0 and mirrored in roots and self.style != "decaying"
            if root.conjugate() in roots[:k] or (
                is_paired and {mirrored, mirrored.conjugate()} & {*roots[:k]}
            ):
                continue
            rate = -rate if is_paired and rate.could_extract_minus_sign() else rate
            wave = -wave if wave.could_extract_minus_sign() else wave
            sizes = (sympy.cosh(rate * _T), sympy.sinh(rate * _T)) if is_paired else (sympy.exp(rate * _T),)
            turns = (sympy.cos(wave * _T), sympy.sin(wave * _T)) if wave != 0 else (S.One,)
            scale = rate if is_paired else S.One
            grows = self.style == "decaying" and self.work.likely_sign(rate) > 0 and rate != 0
            for power, size, turn in itertools.product(range(multiplicity), sizes, turns):
                yield (scale * _T) ** power * size * turn, grows

    def _polynomial(self, i: int, state: State) -> list[Expr]:
        piece = self.pieces[i]
        return [
            _written(piece.operator, c).re for c in (piece.states[state] if isinstance(state, str) else state)
        ]

    def _place(self, at: Expr) -> tuple[int, bool]:
        """The node that it is, or else the piece that it lies in."""
        for k, node in enumerate(self.nodes):
            if sympy.expand_mul(at - node) == 0:
                return k, True
        return sum(self.work.trial(at - node) >= 0 for node in self.nodes[1:-1]), False

    def _response(self, i: int, jumps: Mapping[str, Expr]) -> list[Expr]:
        """The free solutions before and after a point where the states jump."""
        modes, primary = list(self._modes(i)), self.pieces[i].primary
        rows = [
            {
                j: _applied(self._polynomial(i, state), f, _T).xreplace({_T: S.Zero})
                for j, (f, _) in enumerate(modes)
            }
            for state in primary
        ]
        solved = exact.solve(rows, [[jumps.get(state, S.Zero) for state in primary]])
        assert solved is not None
        pairs = list(zip(solved[0], modes, strict=True))
        return [
            -Add(*(c * f for c, (f, grows) in pairs if grows)),
            Add(*(c * f for c, (f, grows) in pairs if not grows)),
        ]

    def _add_impulse(self, load: Impulse) -> None:
        i, is_node = self._place(load.at)
        if not is_node:
            self.sources[i].append(Source(load.at, *self._response(i, load.jumps)))
            return
        end = int(i == len(self.pieces))
        for state, jump in load.jumps.items():
            self._outside[i - end, end, state] += jump if end else -jump

    def _add_spread(self, load: Spread) -> None:
        """As a load from its start on, less the same from its end on."""
        forcing = ExpPoly(
            (wave._replace(rate=plain(wave.rate), frequency=plain(wave.frequency)), poly)
            for wave, poly in load.forcing
        )
        edges = [(sign, at, *self._place(at)) for sign, at in ((1, load.start), (-1, load.end))]
        for i in range(edges[0][2], min(edges[1][2] + 1, len(self.pieces))):
            equation, offsets = self.problem.equations[i], load.offsets(i)
            if sum(sign for sign, _, k, is_node in edges if k < i + is_node):
                # A polynomial is measured from the start of its piece, as the free solutions are.
                local = forcing.moved(self.nodes[i]) if all(wave.is_flat for wave, _ in forcing) else forcing
                self.whole[i] += local.over(equation).mapped(exact.tidy).at(self.x)
                for state, value in offsets.items():
                    self.offsets[i][state] += value
            for sign, at, k, is_node in edges:
                if k == i and not is_node:
                    own = sign * forcing.moved(at).over(equation).mapped(exact.tidy).at(at + _T)
                    added = {state: sign * value for state, value in offsets.items()}
                    jumps = {
                        state: -_applied(self._polynomial(i, state), own, _T).xreplace({_T: S.Zero})
                        - added.get(state, 0)
                        for state in self.pieces[i].primary
                    }
                    before, after = self._response(i, jumps)
                    self.sources[i].append(Source(at, before, after + own, added))

    def basis(self, i: int, start: Expr, end: Expr) -> list[Expr]:
        origin = (start + end) / 2 if self.style == "middle" else start
        return [f.xreplace({_T: self.x - (end if grows else origin)}) for f, grows in self._modes(i)]

    def free(self, i: int) -> Expr:
        basis = self.basis(i, *self.nodes[i : i + 2])
        return Add(*(c * f for c, f in zip(self.constants[i], basis, strict=True)))

    def particular(self, i: int) -> Expr:
        terms = [self.whole[i]]
        for source in self.sources[i]:
            t = self.x - source.at
            if source.before == 0 and exact.is_zero(source.after.xreplace({_T: S.Zero})):
                after = exact.tidy(source.after) if source.after.is_polynomial(_T) else source.after
                terms.append(after.xreplace({_T: Macaulay(t)}))
            else:
                terms.append(If(AtLeast(t), source.after.xreplace({_T: t}), source.before.xreplace({_T: t})))
        return Add(*terms)

    def _at_end(self, i: int, passed: int, name: str) -> Expr:
        """At the start of a piece we stand before all its sources, and at its end after them."""
        polynomial, at = self._polynomial(i, name), self.nodes[i + passed]
        terms = [
            _applied(polynomial, self.free(i) + self.whole[i], self.x).xreplace({self.x: at}),
            self.offsets[i].get(name, S.Zero),
        ]
        for source in self.sources[i]:
            side = _applied(polynomial, source.after if passed else source.before, _T)
            terms += [side.xreplace({_T: at - source.at}), source.offsets.get(name, S.Zero) * passed]
        return Add(*terms)

    def field(self, i: int, state: State) -> Expr:
        polynomial, name = self._polynomial(i, state), state if isinstance(state, str) else ""
        terms = [
            by_function(_applied(polynomial, self.free(i), self.x), self.x),
            _applied(polynomial, self.whole[i], self.x),
            self.offsets[i].get(name, S.Zero),
        ]
        for source in self.sources[i]:
            before, after = (
                by_function(_applied(polynomial, f, _T), _T).xreplace({_T: self.x - source.at})
                for f in (source.before, source.after)
            )
            terms.append(If(self.beyond(source.at), after + source.offsets.get(name, S.Zero), before))
        return Add(*terms)

    def beyond(self, at: Expr) -> Expr:
        return self.work.beyond(self.x, at, self.nodes[0], self.nodes[-1])

    def value(self, functional: Functional) -> Expr:
        """Just outside the pieces, so with the loads that stand on the nodes."""
        return Add(
            *(
                f * (self._at_end(i, end, state) + self._outside[i, end, state])
                for f, i, end, state in functional
            )
        )

    def right_side(self, condition: Condition) -> Expr:
        """With the loads that stand on its node."""
        return condition.value - Add(
            *(f * self._outside[i, end, state] for f, i, end, state in terms_of(condition))
        )

    @cached_property
    def residuals(self) -> list[Expr]:
        """Of the conditions, linear in the constants."""
        return [self.value(terms_of(c)) - c.value for c in self.problem.conditions]
