"""What each support holds, and where it has springs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sympy import Expr, S

from symstat.errors import ProblemError
from symstat.structures.frame.keys import Support, Vector
from symstat.structures.frame.naming import Names
from symstat.structures.frame.vectors import WAYS, ZERO, inner, padded, plus, scaled, unit_motion

PLANE, SPACE = ("ux", "uy", "rotation"), ("ux", "uy", "uz", "rx", "ry", "rz")
SPRINGS = {"ux": "kx", "uy": "ky", "uz": "kz", "rotation": "kr", "rx": "krx", "ry": "kry", "rz": "krz"}
REACTIONS = {"ux": "fx", "uy": "fy", "uz": "fz", "rotation": "moment", "rx": "mx", "ry": "my", "rz": "mz"}


class Restraint(NamedTuple):
    name: str
    #: The wrench of a unit of its unknown, and the size of that.
    along: Vector
    scale: Expr
    #: How far the ground moves along it.
    ground: Expr
    spring: Expr | None
    is_one_sided: bool


def direction(names: Names, key: str, vector: Vector, size: int) -> Expr:
    """Its length."""
    if len(vector) != size:
        raise ProblemError(f"{key}: expected {size} components")
    return names.norm("r", vector, f"{key} has no length")


def _check(key: str, support: Support, ways: Sequence[str]) -> None:
    others = set(WAYS) - set(ways)
    foreign = support.model_fields_set & {*others, *(SPRINGS[way] for way in others)} | others & {
        *support.holds
    }
    if foreign := foreign | ({"fork"} if support.fork and ways == PLANE else set()):
        where = "in a plane frame" if ways == PLANE else "in space"
        raise ProblemError(f"{key}: '{min(foreign)}' is unsupported {where}")
    if support.direction is not None and support.type not in ("roller", "guided"):
        raise ProblemError(f"{key}: only a roller or a guided support has a direction")
    if support.type == "spring" and not support.model_fields_set & {*SPRINGS.values(), "holds", "fork"}:
        raise ProblemError(f"{key}: a spring needs a stiffness, such as 'ky'")
    springs = [way for way in SPACE[:3] if getattr(support, SPRINGS[way]) != 0]
    has_one = len(springs) == 1 and springs[0] not in support.holds
    if support.only and not (has_one if support.type == "spring" else support.type in ("roller", "guided")):
        raise ProblemError(
            f"{key}: 'only' is unsupported here; it takes a roller, a guided support, or a spring with one of "
            "'kx', 'ky' and 'kz'"
        )


def _is_new(names: Names, key: str, along: Vector, held: Sequence[str]) -> bool:
    """Whether a direction holds more than some axes do already."""
    rest = tuple(part for k, part in enumerate(along) if k not in {WAYS[way] for way in held})
    if (square := inner(rest, rest)) != 0 and names.work.sign(square) != 0:
        if any(along[WAYS[way]] != 0 for way in held):
            names.work.require(
                square, ">", f"{key} falls among what is held anyway; solve again with these values"
            )
        return True
    names.work.require(square, "==", f"{key} has turned; solve again with these values")
    return False


def restraints(names: Names, key: str, support: Support, ways: Sequence[str]) -> Iterator[Restraint]:
    _check(key, support, ways)
    work, translations = names.work, [way for way in ways if WAYS[way] < 3]
    ground = plus(*(scaled(getattr(support, way), unit_motion(way)) for way in ways))
    slides, only = support.type in ("roller", "guided"), support.only is not None
    held = translations[::-1] if support.type in ("clamped", "pinned") else []
    held += [translations[-1]] if slides and support.direction is None and not only else []
    held += ways[len(translations) :] if support.type in ("clamped", "guided") else []
    held = list(dict.fromkeys([*held, *support.holds]))
    skew = []
    if support.direction is not None:
        size = direction(names, f"{key}.direction", support.direction, len(translations))
        skew.append(("R", "direction", (*padded(support.direction), *ZERO), size, only))
    elif slides and only:
        skew.append((REACTIONS[translations[-1]], "direction", unit_motion(translations[-1]), S.One, only))
    if support.fork is not None:
        size = direction(names, f"{key}.fork", support.fork, 3)
        skew.append(("fork", "fork", (*ZERO, *support.fork), size, False))
    for name, given, along, size, is_one_sided in skew:
        if is_one_sided or _is_new(names, f"{key}.{given}", along, held):
            yield Restraint(name, along, size, inner(along, ground), None, is_one_sided)
    for way in held:
        yield Restraint(REACTIONS[way], unit_motion(way), S.One, getattr(support, way), None, False)
    for way in ways:
        spring = work.nonnegative(f"{key}.{SPRINGS[way]}", getattr(support, SPRINGS[way]))
        if spring != 0 and way not in held:
            is_one_sided = only and not slides and way in translations
            yield Restraint(
                REACTIONS[way], unit_motion(way), S.One, getattr(support, way), spring, is_one_sided
            )
        elif spring != 0:
            work.ignored(f"{key}.{SPRINGS[way]}", f"the support holds {way}")
        elif getattr(support, way) != 0 and way not in held and all(s[2][WAYS[way]] == 0 for s in skew):
            work.ignored(f"{key}.{way}", f"the support leaves {way} free")
