"""The derivation of a frame, in the order in which an engineer would check it."""

from collections.abc import Iterable, Iterator

import sympy
from sympy import Add, Expr, S, Symbol

from symstat.calculus.algebra.exact import Row, tidy
from symstat.formula.model import Line, Step
from symstat.formula.nodes import If, when
from symstat.structures.common.integrals import s, varies
from symstat.structures.common.outline import table_row
from symstat.structures.frame.checks import MOST_MEMBERS
from symstat.structures.frame.fields import PLANE_NAMES, Acting, Fields
from symstat.structures.frame.force_method import ForceMethod
from symstat.structures.frame.member import Member
from symstat.structures.frame.naming import with_fewer_cosines
from symstat.structures.frame.stiffness_method import StiffnessMethod
from symstat.structures.frame.structure import Structure

#: With more redundants, the integrals are given by their values alone.
_WRITTEN_OUT = 6
_LISTED = 24
_CHECK = Step(
    "Equilibrium and compatibility check",
    "Every node is in equilibrium under its loads, its reactions and the finished member forces. Each member obeys "
    "its differential equations and fits its two nodes, and each support holds. The residuals vanish at the default "
    "values, in ball arithmetic of more than 100 digits. In a space frame of more than "
    f"{MOST_MEMBERS} members, the nodes and members are sampled evenly.",
)
_TIES = (
    " Rigid members leave {} state(s) of self-stress open. One more equation for each, with a multiplier, picks the "
    "least integral of N^2: the limit of equal axial stiffnesses."
)


def derivation(structure: Structure, method: ForceMethod | StiffnessMethod) -> list[Step]:
    text = (
        f"There are {len(structure.unknowns)} unknown forces (chord forces, end moments and reactions) and "
        f"{len(structure.rows)} equations of equilibrium at the nodes. The equations have full rank, so there is no "
        "mechanism, and the structure is statically "
    ) + (f"indeterminate to degree {structure.degree}." if structure.degree else "determinate.")
    if method.idle:
        text += " The loads leave a part of the equations alone, such as one half of a flat structure; its forces are zero."
    middle = (
        _ForceSteps(method).steps()
        if isinstance(method, ForceMethod)
        else [_system(method), *_redundants(method)]
    )
    return [Step("Degree of indeterminacy", text), *middle, _CHECK]


def _system(method: StiffnessMethod) -> Step:
    text = (
        "Its closed form would be too long to read. The virtual-work integrals of each member give its flexibility, "
        "and so its forces in terms of the displacements of its nodes. Equilibrium and the supports then give a "
        f"banded system of {method.size} equations, which stays in the formula and is solved for each set of values."
    )
    return Step("Displacement method", text + _TIES.format(len(method.ties)) * bool(method.ties))


def _redundants(method: StiffnessMethod) -> list[Step]:
    structure, lines = method.structure, []
    for i, j in enumerate(method.released[:_LISTED], 1):
        unknown = structure.unknowns[j]
        lines += table_row(structure.work, unknown.meaning, {f"X{i}": method.force(j) * unknown.scale})
    text = "With these forces known, all others follow from equilibrium alone. At the defaults they are"
    more = f", for the first {_LISTED} of {len(method.released)}" * (len(method.released) > _LISTED)
    return [Step("Redundants", f"{text}{more}:", lines)] if lines else []


class _ForceSteps:
    def __init__(self, method: ForceMethod) -> None:
        self.method, self.structure = method, method.structure
        self.units = [self._fields(state, []) for state in method.unit_states]
        self.loaded = [
            (case.condition, self._fields(state, [(S.One, case.actions)]))
            for case, state in zip(method.cases, method.load_states, strict=True)
        ]

    def _fields(self, state: Row, acting: list[Acting]) -> Fields:
        ring = self.method.ring
        return Fields(
            self.structure, acting, lambda j: ring.factored(state.get(j, ring.zero)), lambda i: S.Zero
        )

    def steps(self) -> Iterator[Step]:
        method = self.method
        loaded = [
            Line(label, Add(*(when(c, self._force(f, member, name)) for c, f in self.loaded)))
            for label, member, name, _ in self._working(0, everything=not self.units)
        ]
        if not self.units:
            yield Step("Member forces", "Equilibrium alone gives them.", _nonzero(loaded))
        else:
            released = (self.structure.unknowns[j].meaning for j in method.released)
            text = "; ".join(f"X{i} is {meaning}" for i, meaning in enumerate(released, 1))
            yield Step("Redundants", f"{text}. With these released, the primary structure is determinate.")
            text = "The forces in the primary structure that do work; those not listed are zero."
            yield Step("Load state", text, _nonzero([*loaded, *self._springs(0, self.loaded)]))
            yield Step(
                "Unit states", "The same under each redundant of size 1.", _nonzero(self._unit_lines())
            )
            yield from self._compatibility()
        yield Step(
            "Displacements",
            "A unit load on a node of the primary structure does virtual work on the final strains, which gives that "
            "node's displacement. Along a member the strains are integrated from its first node.",
        )

    def _working(self, state: int, everything: bool = False) -> Iterator[tuple[str, Member, str, Expr]]:
        """The label, member, name and compliance of each force that strains its member."""
        for member in self.structure.members:
            for name, compliance in member.body.compliance._asdict().items():
                if name in member.axis.headings and (everything or compliance != 0):
                    shown = name if self.structure.is_spatial else PLANE_NAMES.get(name, name)
                    yield f"{shown}{'' if everything else state}_{member.label}", member, name, compliance

    def _force(self, fields: Fields, member: Member, name: str) -> Expr:
        return fields.compact(member, name, with_fewer_cosines)

    def _springs(self, state: int, parts: list[tuple[Expr, Fields]]) -> Iterator[Line]:
        for j, unknown in enumerate(self.structure.unknowns):
            if unknown.spring is not None or unknown.ground != 0:
                yield Line(f"{unknown.name}_{state}", Add(*(when(c, f.force(j)) for c, f in parts)))

    def _unit_lines(self) -> Iterator[Line]:
        for i, unit in enumerate(self.units, 1):
            for label, member, name, _ in self._working(i):
                yield Line(label, self._force(unit, member, name))
            yield from self._springs(i, [(S.One, unit)])

    def _integral(self, i: int, k: int) -> Expr:
        """The virtual work of unit state i on the strains of state k, where 0 is the loads' state."""
        unit, parts = self.units[i - 1], list[Expr]()
        for label, member, name, compliance in self._working(k):
            other = self._force(self.units[k - 1], member, name) if k else Symbol(label)
            if k or any(self._force(f, member, name) != 0 for _, f in self.loaded):
                parts.append(_along(member, self._force(unit, member, name) * other, compliance))
        for case in () if k else self.method.cases:
            for member, action in case.actions.items():
                for name in ("N", "My", "Mz"):
                    imposed = S.Zero
                    for stretch in action.stretches:
                        begun = self.structure.work.beyond(s, stretch.start, S.Zero, S.One)
                        imposed = If(begun, member.axis.at(dict(stretch.imposed).get(name, S.Zero)), imposed)
                    parts.append(_along(member, self._force(unit, member, name) * imposed, S.One))
            parts += [unit.force(j) * gap for j, gap in case.gaps.items() if self.structure.unknowns[j].node]
        for j, unknown in enumerate(self.structure.unknowns):
            if unknown.spring is not None:
                other = self.units[k - 1].force(j) if k else Symbol(f"{unknown.name}_0")
                parts.append(unit.force(j) * other / unknown.spring)
        return Add(*parts)

    def _compatibility(self) -> Iterator[Step]:
        method, count = self.method, len(self.units)
        matrix, loaded = method.coefficients
        definitions, lines = self.structure.work.sheet.definitions, []
        for i in range(1, count + 1):
            for k, name in [*enumerate(matrix[i - 1][:count], 1), (0, loaded[i - 1])]:
                if name != 0 and not 0 < k < i:
                    lines += [Line(name, self._integral(i, k))] if count <= _WRITTEN_OUT else []
                    lines.append(Line(name, definitions[name]))
        text = (
            "delta_ik is the work of unit state i on the strains of state k, where 0 stands for the loads: the integral "
            f"of Mi Mk/EI + Ni Nk/EA + Vi Vk/GA{' + Ti Tk/GJ' * self.structure.is_spatial} along the members, "
            "with the work on springs, imposed strains and "
            "settlements. Those not listed are zero."
        )
        yield Step("Virtual work", text, lines)
        unknowns = [*method.redundants, *(Symbol(f"mu{n + 1}") for n in range(len(method.ties)))]
        equations = [
            Line(Add(constant, *(entry * x for entry, x in zip(row, unknowns, strict=True))), S.Zero)
            for row, constant in zip(matrix, loaded, strict=True)
        ]
        text = "Each release closes again." + _TIES.format(len(method.ties)) * bool(method.ties)
        yield Step("Compatibility", text, equations)


def _along(member: Member, product: Expr, compliance: Expr) -> Expr:
    if product == 0:
        return S.Zero
    weight = tidy(member.axis.at(compliance * member.axis.speed))
    integrand = product * weight
    return sympy.Integral(integrand, (s, 0, 1)) if varies(integrand) or integrand.atoms(Symbol) else integrand


def _nonzero(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.right != 0]
