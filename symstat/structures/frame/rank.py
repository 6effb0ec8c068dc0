"""What the rank of the equations of equilibrium says: mechanisms, and self-stress that costs no energy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sympy import Add, Expr, S

from symstat.calculus.algebra.exact import Ring, Row, tidy
from symstat.errors import ProblemError
from symstat.formula.nodes import when
from symstat.structures.frame.echelon import Echelon
from symstat.structures.frame.loads import Case
from symstat.structures.frame.member import SHEARS
from symstat.structures.frame.structure import Structure
from symstat.structures.frame.vectors import inner

_MOTIONS = {"ux": "move in x", "uy": "move in y", "uz": "move in z", "rotation": "turn"}
_MOTIONS |= {f"r{axis}": f"turn about {axis}" for axis in "xyz"}
_LISTED = 6


def _listed(items: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(items))
    return ", ".join(distinct[:_LISTED]) + (", ..." if len(distinct) > _LISTED else "")


def geometry(structure: Structure) -> list[Expr]:
    return [entry for unknown in structure.unknowns for entry in unknown.column.values()]


def equations(structure: Structure, ring: Ring, columns: Iterable[int]) -> list[Row]:
    rows: list[Row] = [{} for _ in structure.rows]
    for j in columns:
        for i, entry in structure.unknowns[j].column.items():
            if value := ring(entry):
                rows[i][j] = value
    return rows


def require_no_mechanism(structure: Structure, echelon: Echelon) -> None:
    """The echelon is that of all unknowns. A spring that it needs must not be slack."""
    work = structure.work
    springs = {j: u.spring for j, u in enumerate(structure.unknowns) if u.spring is not None}
    slack = {j for j, spring in springs.items() if work.trial(spring) == 0}
    if echelon.rest or slack & echelon.pivots.keys():
        raise ProblemError(
            f"the structure is a mechanism: without straining anything, {_motion(structure, slack)}"
        )
    for j in springs.keys() & echelon.pivots.keys():
        message = f"without {structure.unknowns[j].meaning} the structure may be a mechanism; solve again with these values"
        work.require(springs[j], ">", message)


def column_order(structure: Structure) -> list[int]:
    """Springs that are slack at the defaults come last."""
    unknowns, trial = structure.unknowns, structure.work.trial
    return sorted(
        structure.preference(),
        key=lambda j: unknowns[j].spring is not None and trial(unknowns[j].spring) == 0,
    )


def _motion(structure: Structure, slack: set[int]) -> str:
    ring = Ring(geometry(structure))
    columns = [u.column for j, u in enumerate(structure.unknowns) if j not in slack]
    rows = [{i: value for i, entry in column.items() if (value := ring(entry))} for column in columns]
    echelon = Echelon(structure.work, ring, rows, range(len(structure.rows)))
    motion = echelon.null_vectors()[0]
    moving = [
        freedom for freedom, i in structure.rows.items() if i in motion and echelon.is_nonzero(motion[i])
    ]
    shifting = [freedom for freedom in moving if freedom[1] in structure.translations]
    return _listed(
        f"node {node} can {_MOTIONS[way]}"
        if way in _MOTIONS
        else f"member {way.partition('_')[2]} can move at node {node}"
        for node, way in shifting or moving
    )


def idle(structure: Structure, cases: Sequence[Case]) -> set[int]:
    """The unknowns that are zero under all cases."""
    strained = [j for case in cases for j in case.gaps] + [element.unknown for element in structure.one_sided]
    for member, action in (pair for case in cases for pair in case.actions.items()):
        if any(inner(part.wrench[:3], member.axis.chord) != 0 for part in action.stretches):
            strained.append(member.unknowns["N"])
    return structure.idle((i for case in cases for i in case.right_side), strained)


@dataclass(frozen=True)
class Tie:
    """Fixes a self-stress state of rigid members: the weights times the unknowns, plus the loads' part, is 0."""

    weights: Mapping[int, Expr]
    loaded: Mapping[Case, Expr]


def rigid_ties(structure: Structure, cases: Sequence[Case], idle: set[int]) -> list[Tie]:
    """Among the solutions, the one with the least integral of N^2 over the members that have no EA."""
    members = {m.unknowns["N"]: m for m in structure.members}
    ties = []
    for state in _free_states(structure, idle):
        if lifting := [element.path for element in structure.one_sided if element.unknown in state]:
            raise ProblemError(
                f"{lifting[0]} is one-sided, and held by rigid members or supports alone, so nothing decides its force; "
                "give EA or a spring"
            )
        forces = [structure.unknowns[j] for j in state]
        bent = [
            j
            for j in state
            if structure.unknowns[j].node is None and not (j in members and members[j].axis.is_straight)
        ]
        if bent:
            raise ProblemError(
                f"members without EI{' or GJ' * structure.is_spatial} are rigid, so nothing decides "
                f"{structure.unknowns[bent[0]].meaning}; give the stiffness"
            )
        work = tidy(Add(*(value * case.gaps.get(j, 0) for case in cases for j, value in state.items())))
        message = (
            "a temperature, misfit or settlement would strain rigid members, with infinite force "
            f"({_listed(force.name for force in forces)}); give EA"
        )
        if structure.work.trial(work) != 0:
            raise ProblemError(message)
        structure.work.require(work, "==", message)
        pulled = {members[j]: value * members[j].axis.length for j, value in state.items() if j in members}
        loaded = {
            case: tidy(
                Add(*(pulled[m] * m.body.mean_chord_force(a) for m, a in case.actions.items() if m in pulled))
            )
            for case in cases
        }
        ties.append(Tie({m.unknowns["N"]: value * m.axis.square for m, value in pulled.items()}, loaded))
    return ties


def _free_states(structure: Structure, idle: set[int]) -> list[dict[int, Expr]]:
    """The self-stress states that strain nothing."""
    if not structure.degree:
        return []
    ring = Ring(geometry(structure))
    columns = [j for j, u in enumerate(structure.unknowns) if u.node and u.spring is None]
    unsheared: list[Row] = []
    for member in structure.members:
        c, straight, own = member.body.compliance, member.axis.is_straight, member.unknowns
        parts = [
            part
            for group, is_soft in member.body.groups.items()
            if not is_soft
            for part in group
            if part in own
        ]
        # On a curve the chord force shears, and a shear force pulls.
        is_pulled = not straight and (c.N != 0 or c.Vy != 0)
        columns += [own[part] for part in parts if not (part == "N" and is_pulled)]
        for moment, shear in SHEARS.items():
            if getattr(c, shear) != 0 or (moment == "Mz" and is_pulled):
                unsheared.append(
                    {own[p]: ring(S(1 if p[2] == "1" else -1)) for p in parts if p[:2] == moment}
                )
    columns = [j for j in columns if j not in idle]
    unsheared = [row for row in unsheared if idle.isdisjoint(row)]
    echelon = Echelon(structure.work, ring, [*equations(structure, ring, columns), *unsheared], columns)
    echelon.keep_rank("rigid members that were in line no longer are; solve again with these values")
    return [
        {j: ring.factored(value) for j, value in state.items() if echelon.is_nonzero(value)}
        for state in echelon.null_vectors()
    ]


def total(cases: Sequence[Case], values: Iterable[Expr]) -> Expr:
    return Add(
        *(when(case.condition, value) for case, value in zip(cases, values, strict=True) if value != 0)
    )
