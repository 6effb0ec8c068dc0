"""Eigenvalues and modes of springs and uniform pieces that share some freedoms.

In a piece the displacements u and the forces f that do work on them obey (u, f)' = H (u, f). The block "spectrum"
counts and finds the eigenvalues, "flow" carries a state along a piece, and "crest" finds a mode's largest displacement.
"""

import random
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Add, Dummy, Expr, Function, ImmutableMatrix, Mul, Rational, S, Symbol

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.model import Block, Line, Step
from symstat.formula.nodes import AtLeast, If
from symstat.structures.common.outline import in_words, require_as

#: A displacement as the factor on each freedom; empty where it is held.
Motion = Mapping[int, Expr]
Matrix = Sequence[Sequence[Expr]]
LISTED_MODES = 3
MAX_MODE, MAX_SHAPE = 100_000, 40
COUNTING = Step(
    "Counting the roots",
    "The negative pivots of the exact stiffness matrix count the eigenvalues below a trial value (Wittrick and "
    "Williams). Two counts in ball arithmetic enclose each root, so none is skipped and a multiple one is "
    "counted as often as it occurs. That enclosure is the check.",
)


#: Stability, by the first critical factor that the analysis "buckling" gives for the same structure.
BELOW_CRITICAL = sympy.Gt(Symbol("critical.1"), 1, evaluate=False)


def require_unbuckled(
    work: Workspace,
    forces: Sequence[Expr],
    buckled: Expr,
    message: str,
    shown: Callable[[], Expr] = lambda: BELOW_CRITICAL,
) -> None:
    """`buckled` counts the modes that have, and is not needed while all the axial forces pull."""
    require_as(work, S.Half - If(Mul(*map(AtLeast, forces)), 0, buckled), message, shown)


def mode_number(name: str, word: str) -> int | None:
    """The n of `word.n`."""
    found = re.fullmatch(rf"{word}\.([1-9][0-9]{{0,8}})", name)
    most = MAX_SHAPE if word == "shape" else MAX_MODE
    if found and int(found[1]) > most:
        raise ProblemError(f"{name}: modes are counted up to {most}")
    return int(found[1]) if found else None


@dataclass(frozen=True)
class Span:
    length: Expr
    #: H, with a deflection first.
    matrix: Matrix
    #: The displacements at its start, and then those at its end.
    ends: Sequence[Motion]
    #: Positive while the piece has finitely many eigenvalues below the trial value.
    margin: Expr = S.One


class Spectrum:
    """Stiffnesses and matrices are functions of `variable`, the eigenvalue."""

    def __init__(self, work: Workspace) -> None:
        self.work, self.variable = work, Dummy("Lambda")
        self.freedoms = 0
        self.springs: list[tuple[Expr, Motion]] = []
        self.spans: list[Span] = []

    def _output(
        self, name: str, search: bool, start: Expr, n: Expr, shown: Callable[[], Sequence[Line]]
    ) -> Expr:
        springs = [(k, motion) for k, motion in self.springs if k != 0 and motion]
        options, operands = [int(search), self.freedoms, len(self.spans), len(springs)], [start, n]
        for span in self.spans:
            options += [len(span.ends) // 2, *(k for end in span.ends for k in (len(end), *end))]
            operands += [span.length, span.margin, *(h for row in span.matrix for h in row)]
            operands += [factor for end in span.ends for factor in end.values()]
        for k, motion in springs:
            options += [len(motion), *motion]
            operands += [k, *motion.values()]
        block = Block("spectrum", tuple(options), tuple(operands), 1, (self.variable,), shown)
        return self.work.sheet.outputs(block, [name])[0]

    def count(self, at: Expr) -> Expr:
        return self._output("n_buckled", False, at, S.One, tuple)

    def root(self, name: str, n: Expr, guess: Expr, shown: Callable[[], Sequence[Line]]) -> Expr:
        """`shown` gives the characteristic equation, if that is short enough to read."""
        words = "the eigenvalue of this mode, at which the exact stiffness matrix is singular"
        root: Expr = self._output(name, True, guess, n, lambda: shown() or [in_words(root, words)])
        return root


class Mode:
    """At any scale. It is singular at a multiple eigenvalue, where no one shape belongs to it."""

    def __init__(self, spectrum: Spectrum, eigenvalue: Expr) -> None:
        self._spectrum, self._sheet = spectrum, spectrum.work.sheet
        at = {spectrum.variable: eigenvalue}
        self.matrices = [[[S(h).xreplace(at) for h in row] for row in span.matrix] for span in spectrum.spans]
        # The unknowns are the freedoms, and the state at the start of each piece.
        rows: list[dict[int, Expr]] = [defaultdict(lambda: S.Zero) for _ in range(spectrum.freedoms)]
        for k, motion in spectrum.springs:
            for i, a in motion.items():
                for j, b in motion.items():
                    rows[i][j] += k.xreplace(at) * a * b
        firsts = []
        for number, span in enumerate(spectrum.spans):
            firsts.append(len(rows))
            self._join(rows, number, span)
        # A border of arbitrary numbers makes the singular system regular, and its multiplier is zero.
        chance, size = random.Random(0), len(rows)
        rows = [dict(row) | {size: Rational(chance.randint(2**19, 2**20), 2**20)} for row in rows]
        rows.append({j: Rational(chance.randint(2**19, 2**20), 2**20) for j in range(size)})
        names = [f"y{j + 1}" for j in range(size + 1)]
        (solved,) = self._sheet.solve(rows, [[*[S.Zero] * size, S.One]], names)
        self._freedoms = solved[: spectrum.freedoms]
        self.starts = [solved[j : j + len(h)] for j, h in zip(firsts, self.matrices, strict=True)]

    def _join(self, rows: list[dict[int, Expr]], number: int, span: Span) -> None:
        """The piece fits its two ends, and its forces act on their freedoms."""
        first, size, m = len(rows), len(span.ends), len(span.ends) // 2
        units = [[S(int(i == j)) for i in range(size)] for j in range(size)]
        carried = [self._flow(number, unit, span.length) for unit in units]
        for k, end in enumerate(span.ends):
            columns, sign = (units, -1) if k < m else (carried, 1)
            fit = {first + j: column[k % m] for j, column in enumerate(columns)}
            rows.append(fit | {i: -factor for i, factor in end.items()})
            for i, factor in end.items():
                for j, column in enumerate(columns):
                    rows[i][first + j] += sign * factor * column[m + k % m]

    def _flow(self, number: int, start: Sequence[Expr], distance: Expr) -> list[Symbol]:
        matrix = self.matrices[number]

        def shown() -> list[Line]:
            flow = Function("expm_times")(ImmutableMatrix(matrix), distance, ImmutableMatrix(start))
            return [Line(ImmutableMatrix(results), flow)]

        operands = (distance, *(h for row in matrix for h in row), *start)
        names = [f"z{number + 1}_{k + 1}" for k in range(len(start))]
        results = self._sheet.outputs(Block("flow", (len(start),), operands, len(start), (), shown), names)
        return results

    def moved(self, motion: Motion) -> Expr:
        return Add(*(factor * self._freedoms[i] for i, factor in motion.items()))

    def state(self, number: int, distance: Expr) -> list[Symbol]:
        """u and f, so far from the start of a piece."""
        return self._flow(number, self.starts[number], distance)

    def crest(self, curves: Sequence[tuple[Expr, Matrix, Sequence[Expr], Sequence[Expr]]]) -> Expr:
        """The value of greatest size, and of equal ones the first. A curve is a length, H, the state at the start, and
        the factors on the state that give a displacement."""
        operands = [
            e for length, h, start, row in curves for e in (length, *(v for r in h for v in r), *start, *row)
        ]
        options = (len(curves), *(len(start) for _, _, start, _ in curves))

        def shown() -> list[Line]:
            return [Line(result, Function("largest")(Symbol("displacement")))]

        (result,) = self._sheet.outputs(Block("crest", options, tuple(operands), 1, (), shown), ["u_max"])
        return result
