"""The stiffness and the mass of each piece of a member, from its own keys or from a section."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr, S

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.schema import Keys
from symstat.structures.beam.theory import Uniform
from symstat.structures.section.constants import Section

_SHEARS, _MOVES = "the theory 'timoshenko' or 'warping'", "the analysis 'vibration'"
_NEEDS = {
    "GA": f"it needs {_SHEARS}",
    "EIw": "it needs the theory 'warping'",
    "E": "it serves a 'section' alone, and a stiffness that is given directly wins",
    **dict.fromkeys(("G", "nu"), f"it serves a 'section' alone, in torsion or with {_SHEARS}"),
    **dict.fromkeys(("mass", "rotary_inertia"), f"it needs {_MOVES}, and has no weight"),
    "density": f"it needs {_MOVES} and a 'section', and has no weight",
    "warping_inertia": f"it needs {_MOVES} and the theory 'warping'",
}


class Settings:
    """The tables that apply to one piece; the later ones win."""

    def __init__(self, tables: Sequence[Keys], work: Workspace, sections: dict[int, Section]) -> None:
        self.tables, self.work = tables, work
        #: The keys that have been asked for.
        self.read: set[str] = set()
        if (spec := self["section"]) is not None and id(spec) not in sections:
            sections[id(spec)] = Section(spec, work, "section.")
        self.section = sections.get(id(spec))

    def __getitem__(self, key: str) -> Any:
        self.read.add(key)
        return next(
            (value for table in reversed(self.tables) if (value := getattr(table, key)) is not None), None
        )

    def _modulus(self, key: str, wanted: str) -> Expr:
        """A segment's own nu wins over the beam's G."""
        shear = next(
            (t for t in reversed(self.tables) if vars(t)["G"] is not None or vars(t)["nu"] is not None), None
        )
        if key == "G" and shear is not None and vars(shear)["G"] is None:
            self.work.require(1 + self["nu"], ">", "nu must be greater than -1")
            return self._modulus("E", wanted) / (2 * (1 + self["nu"]))
        if self[key] is None:
            also = " or 'nu'" if key == "G" else ""
            raise ProblemError(f"the key '{key}'{also} is missing: with the section it gives {wanted}")
        return (
            self.work.nonnegative(key, self[key]) if key == "density" else self.work.positive(key, self[key])
        )

    def product(self, key: str, modulus: str, constant: Callable[[Section], Expr]) -> Expr:
        """A key given directly, or else a modulus times a constant of the section."""
        if self[key] is not None:
            return self[key]
        if self.section is None:
            raise ProblemError(f"the key '{key}' is missing; give it, or a 'section' and its '{modulus}'")
        value = constant(self.section)
        value = value if value == 0 else self._modulus(modulus, key) * value
        return self.work.sheet.let(key, value) if sympy.count_ops(value) > 10 else value

    def warping(self, key: str, constant: Callable[[Section], Expr]) -> Expr:
        """Without it the equation is another one. So if it is zero at the defaults, it must stay zero."""
        value = self.product(key, "E", constant)
        if self.work.sign(value) != 0:
            return self.work.positive(key, value)
        self.work.require(value, "==", f"the derivation is for {key} = 0; solve again with these values")
        return S.Zero

    def inertia(self, key: str, constant: Callable[[Section], Expr] | None) -> Expr:
        if self[key] is None and (constant is None or self.section is None or self["density"] is None):
            return S.Zero
        return self.work.nonnegative(key, self.product(key, "density", constant or (lambda section: S.Zero)))


def warn_of_unread(
    settings: Sequence[Settings], top: Keys, segments: Sequence[Keys], work: Workspace
) -> None:
    """Of the properties that the theory and the analysis have no use for."""
    read = set().union(*(each.read for each in settings))
    for path, table in (("", top), *((f"segments[{i}].", s) for i, s in enumerate(segments, 1))):
        for key in sorted(table.model_fields_set & _NEEDS.keys() - read):
            work.ignored(path + key, _NEEDS[key])


def uniform(settings: Settings, theory: str, dynamic: bool) -> Uniform:
    work, shears = settings.work, theory != "bernoulli"

    def stiffness(key: str, modulus: str, constant: Callable[[Section], Expr]) -> Expr:
        """One that varies is checked piece by piece, where it is integrated."""
        value = settings.product(key, modulus, constant)
        return value if value.has(*sympy.symbols("x s")) else work.positive(key, value)

    bending = stiffness("EI", "E", lambda section: section.Iy)
    shear = stiffness("GA", "G", lambda section: section.As) if shears else None
    warping = settings.warping("EIw", lambda section: section.Iw) if theory == "warping" else S.Zero
    if warping != 0:
        work.signs.assume(shear / warping, strict=True)
    masses = [S.Zero] * 3
    if dynamic:
        masses[0] = settings.inertia("mass", lambda section: section.A)
        masses[1] = settings.inertia("rotary_inertia", (lambda section: section.Iy) if shears else None)
        masses[2] = (
            settings.inertia("warping_inertia", lambda section: section.Iw) if warping != 0 else S.Zero
        )
    foundation = work.nonnegative("foundation", settings["foundation"] or S.Zero)
    return Uniform(
        bending,
        shear,
        warping,
        foundation,
        settings["axial_force"] or S.Zero,
        masses[0],
        masses[1],
        masses[2],
        settings.section,
    )
