"""The force method: unit states from the equations of equilibrium, and redundants from virtual work."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import cached_property

from sympy import Add, Expr, S, cos, sin

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.exact import Ratio, Ring, Row, TooLarge
from symstat.errors import ProblemError
from symstat.structures.frame import rank
from symstat.structures.frame.echelon import Echelon, add_multiple, dot
from symstat.structures.frame.half_angles import cancelled
from symstat.structures.frame.loads import Case
from symstat.structures.frame.naming import READABLE_TERMS
from symstat.structures.frame.structure import Structure

#: Past so many terms in one entry, an elimination is given up.
_WORKING_TERMS = 600
#: Up to so many equations are solved in the names of their coefficients, and more stay a linear system.
_NAMED_EQUATIONS = 3


class ForceMethod:
    """Raises TooLarge where even the primary structure has no readable closed form."""

    def __init__(self, structure: Structure, cases: Sequence[Case], idle: set[int]) -> None:
        self.structure, self.cases, self.names = structure, cases, structure.names
        unknowns, self.idle = structure.unknowns, idle
        known = [value for case in cases for value in (*case.right_side.values(), *case.gaps.values())]
        known += [value for u in unknowns for value in (u.scale, *u.flexibility.values())]
        self._release(Ring(rank.geometry(structure)))
        self.ties = rank.rigid_ties(structure, cases, idle)
        known += [value for tie in self.ties for value in (*tie.weights.values(), *tie.loaded.values())]
        ring = self.ring = Ring([*rank.geometry(structure), *known])
        self._flexibility = [self._row(u.flexibility) for u in unknowns]
        #: The forces under a unit of each redundant, under a unit load in each row, and under each case.
        self.unit_states = [self._row(state) for state in self._unit_states]
        self._carried = [self._row(state) for state in self._unit_loads]
        self.load_states = [self._combined(self._row(c.right_side), self._carried) for c in cases]
        self.matrix, self.sides = self._compatibility()
        #: For each case all forces, where they have a readable closed form.
        self.exact: list[Row] | None = None
        self.redundants = self._solve()
        self.forces = [self._force(j) for j in range(len(unknowns))]
        self.force = self.forces.__getitem__
        deformations = {j: self._deformation(j) for j in {j for state in self._carried for j in state}}
        self.displacements = [
            self.names.let(
                f"{way}_{node}", Add(*(ring.factored(v) * deformations[j] for j, v in state.items()))
            )
            for (node, way), state in zip(structure.rows, self._carried, strict=True)
        ]

    def _release(self, ring: Ring) -> None:
        """Row reduction picks the redundants, and inverts the equations of the primary structure."""
        structure, count = self.structure, len(self.structure.unknowns)
        rows = [
            row | {count + i: ring.one} for i, row in enumerate(rank.equations(structure, ring, range(count)))
        ]
        echelon = Echelon(structure.work, ring, rows, rank.column_order(structure), _WORKING_TERMS)
        rank.require_no_mechanism(structure, echelon)
        pivots, self.released = echelon.reduced(), [k for k in echelon.free if k not in self.idle]
        self._unit_states = [
            {j: ring.factored(value) / structure.unknowns[k].scale for j, value in state.items()}
            for k, state in zip(echelon.free, echelon.null_vectors(), strict=True)
            if k not in self.idle
        ]
        self._unit_loads = [
            {j: ring.factored(row[count + i]) for j, row in pivots.items() if count + i in row}
            for i in range(len(structure.rows))
        ]
        subject = "the primary structure" if self.released else "the structure"
        advice = "; solve again with these values" if self.released else ""
        for factor in echelon.critical_factors():
            self._require_nonzero(factor, f"{subject} becomes a mechanism{advice}")

    def _require_nonzero(self, value: Expr, message: str) -> None:
        work = self.structure.work
        if not (work.signs.is_positive(value) or work.signs.is_positive(-value)):
            work.require(value, "!=", message)

    def _row(self, values: Mapping[int, Expr]) -> Row:
        return {k: ratio for k, value in values.items() if (ratio := self.ring(value))}

    def _combined(self, factors: Row, rows: Sequence[Row], start: Row | None = None) -> Row:
        result = dict(start or {})
        for k, factor in factors.items():
            add_multiple(result, factor, rows[k])
        return result

    def strains(self, forces: Row, case: Case | None = None) -> Row:
        """The deformations that go with some forces, and with a case's gaps."""
        return self._combined(forces, self._flexibility, self._row(case.gaps) if case else None)

    def _compatibility(self) -> tuple[list[list[Ratio]], list[list[Ratio]]]:
        """The flexibility matrix, bordered by the ties, and its constant terms for each case."""
        ring, units = self.ring, self.unit_states
        strained, weights = (
            [self.strains(state) for state in units],
            [self._row(t.weights) for t in self.ties],
        )
        matrix = [[dot(ring, state, other) for other in (*strained, *weights)] for state in units]
        matrix += [[dot(ring, row, state) for state in units] + [ring.zero] * len(weights) for row in weights]
        sides = []
        for case, forces in zip(self.cases, self.load_states, strict=True):
            gaps = self.strains(forces, case)
            tied = [
                dot(ring, row, forces) + ring(t.loaded[case])
                for t, row in zip(self.ties, weights, strict=True)
            ]
            sides.append([*(dot(ring, state, gaps) for state in units), *tied])
        return matrix, sides

    @cached_property
    def coefficients(self) -> tuple[list[list[Expr]], list[Expr]]:
        """The matrix and the constant terms by name."""
        size, factored = len(self.matrix), self.ring.factored

        def named(i: int, j: int, value: Expr) -> Expr:
            return value if value == 0 else self.names.name(f"delta_{i}{('x' if size > 9 else '')}{j}", value)

        upper = {
            (i, j): named(i + 1, j + 1, factored(self.matrix[i][j]))
            for i in range(size)
            for j in range(i, size)
        }
        loaded = [
            named(i + 1, 0, rank.total(self.cases, (factored(side[i]) for side in self.sides)))
            for i in range(size)
        ]
        return [[upper[min(i, j), max(i, j)] for j in range(size)] for i in range(size)], loaded

    def _solve(self) -> list[Expr]:
        labels = [f"X{i + 1}" for i in range(len(self.matrix))]
        with contextlib.suppress(TooLarge):
            return [
                self.names.name(label, value)
                for label, value in zip(labels, self._solve_exactly(), strict=False)
            ]
        matrix, loaded = self.coefficients
        rows = [{j: entry for j, entry in enumerate(row) if entry != 0} for row in matrix]
        side = [-value for value in loaded]
        if len(rows) > _NAMED_EQUATIONS or self.ties:
            return list(self.structure.work.sheet.solve(rows, [side], labels)[0][: len(self.released)])
        solved = exact.solve(rows, [side])
        assert solved is not None
        return [
            self.names.name(label, self.names.compact(v)) for label, v in zip(labels, solved[0], strict=True)
        ]

    def _solve_exactly(self) -> list[Expr]:
        size, ring = len(self.matrix), self.ring
        rows = [
            {j: value for j, value in enumerate([*row, *(side[i] for side in self.sides)]) if value}
            for i, row in enumerate(self.matrix)
        ]
        if any(len(value) > _WORKING_TERMS for row in rows for value in row.values()):
            raise TooLarge
        echelon = Echelon(self.structure.work, ring, rows, range(size), _WORKING_TERMS)
        if echelon.free:
            # Where a coefficient is 0/0 at the defaults, as for a taper of zero, the pivots prove nothing.
            if not all(echelon.is_nonzero(value**-1) for row in self.matrix for value in row if value):
                raise TooLarge
            raise ProblemError("the structure is rigid in a way that leaves its forces undecided")
        pivots = echelon.reduced()
        solved = [
            {i: -pivots[i][size + c] for i in range(len(self.released)) if size + c in pivots[i]}
            for c in range(len(self.cases))
        ]
        if self.structure.is_spatial:
            solved = [{i: self._cancelled(value) for i, value in row.items()} for row in solved]
        redundants = [
            self._by_load([row.get(i, ring.zero) for row in solved]) for i in range(len(self.released))
        ]
        self.exact = [
            self._combined(row, self.unit_states, start)
            for row, start in zip(solved, self.load_states, strict=True)
        ]
        # Lowest terms would hide a geometry at which rigid members come into line.
        spec, lower = self.structure.spec, self.structure.work.lower
        shape = [*rank.geometry(self.structure), *(m.rise or m.angle or S.Zero for m in spec.members)]
        geometric = {symbol.name for value in shape for symbol in value.free_symbols}
        for factor in echelon.critical_factors():
            may_vanish = factor.is_Atom or any(t.could_extract_minus_sign() for t in Add.make_args(factor))
            if may_vanish and lower.inputs(lower(factor)) <= geometric:
                self._require_nonzero(factor, "rigid members come into line; solve again with these values")
        return redundants

    def _cancelled(self, value: Ratio) -> Ratio:
        if len(value) <= _WORKING_TERMS and {sin, cos} <= {type(atom) for atom in self.ring.atoms}:
            with contextlib.suppress(KeyError):  # it may bring a cosine that the ring lacks
                return self.ring(cancelled(self.ring.factored(value)))
        return value

    def _by_load(self, values: Sequence[Ratio]) -> Expr:
        if any(len(value) > 4 * READABLE_TERMS for value in values):
            raise TooLarge
        parts = zip(self.cases, values, strict=True)
        return self.names.by_load(
            [(c.condition, self.names.compact(self.ring.factored(v))) for c, v in parts if v]
        )

    def _force(self, j: int) -> Expr:
        unknown, ring = self.structure.unknowns[j], self.ring
        if self.exact is not None and not any(j in forces for forces in self.exact):
            return S.Zero
        loaded = rank.total(
            self.cases, (ring.factored(state.get(j, ring.zero)) for state in self.load_states)
        )
        units = zip(self.unit_states, self.redundants, strict=True)
        value = loaded + Add(
            *(ring.factored(state[j]) * redundant for state, redundant in units if j in state)
        )
        return self.names.let(unknown.name, value * unknown.scale) / unknown.scale

    def _deformation(self, j: int) -> Expr:
        unknown = self.structure.unknowns[j]
        gap = rank.total(self.cases, (case.gaps.get(j, S.Zero) for case in self.cases))
        return self.names.let(
            f"e_{unknown.name}", gap + Add(*(f * self.forces[k] for k, f in unknown.flexibility.items()))
        )

    def _readable(self, value: Ratio) -> Expr:
        if len(value) > 8 * READABLE_TERMS:
            raise TooLarge
        return self.ring.factored(value)

    def exact_force(self, case: int, j: int) -> Expr:
        """Raises TooLarge, as does the next."""
        if self.exact is None:
            raise TooLarge
        return self._readable(self.exact[case].get(j, self.ring.zero))

    def exact_displacement(self, case: int, row: int) -> Expr:
        """By the unit-load theorem."""
        if self.exact is None:
            raise TooLarge
        return self._readable(
            dot(self.ring, self._carried[row], self.strains(self.exact[case], self.cases[case]))
        )
