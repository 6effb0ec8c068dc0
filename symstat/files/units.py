"""Numbers with units, converted exactly. Pint knows the units, and is loaded only when one comes up."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import sympy
from sympy import Expr, Rational, S

from symstat.errors import ProblemError
from symstat.files.expressions import Reader
from symstat.files.syntax import NUMBER, Tree, parse, shortened

#: A product of powers of these. Mass is force times time squared over length, and an angle has no dimension.
Dimension: TypeAlias = Expr
F, L, T, K = sympy.symbols("force length time temperature", positive=True)
_PINT = {"[mass]": F * T**2 / L, "[length]": L, "[time]": T, "[temperature]": K}
_WITH_UNIT = re.compile(rf"\s*([-+−]?{NUMBER}(?:/[0-9]+)?)(?:\s+((?:1\s*/|[^\W\d]|[°%]).*?)|(°[CF]?))\s*")
#: As engineers write them. Pint lacks them, or means something else.
_SPELLINGS = {
    **{f"{prefix}N{length}": f"{prefix}N*{length}" for prefix in ("", "k", "M") for length in ("mm", "cm", "m")},
    "psf": "lbf/ft^2", "ksf": "kip/ft^2", "plf": "lbf/ft", "klf": "kip/ft", "pcf": "lbf/ft^3", "kcf": "kip/ft^3",
}  # fmt: skip
_MAX_POWER = 12


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


@cache
def unit_of(text: str) -> tuple[Expr, Dimension]:
    """Its size in SI units, and its dimension. Degrees of temperature are differences."""
    plain = re.sub(r"°(?=[CF])", "deg", text).replace("°", "deg").replace("%", "percent")
    plain = re.sub(r"(?<=[^\W\d_])([2-6])\b", r"^\1", re.sub(r"(?<=[\w)])\s+(?=[^\W\d])", "*", plain))
    try:
        return _walk(parse(plain[:200]))
    except ProblemError:
        raise ProblemError(f"unknown unit {shortened(text)}") from None


def _walk(tree: Tree) -> tuple[Expr, Dimension]:
    if tree.kind == "name":
        return unit_of(_SPELLINGS[tree.label]) if tree.label in _SPELLINGS else _named(tree.label)
    if tree.kind == "number" and tree.number == 1:
        return S.One, S.One
    if tree.kind == "*":
        sizes, dimensions = zip(*map(_walk, tree.parts), strict=True)
        return sympy.Mul(*sizes), sympy.Mul(*dimensions)
    exponent = tree.parts[-1] if tree.kind == "^" else Tree("number", number=Fraction(-1))
    power = -exponent.parts[0].number if exponent.kind == "negative" else exponent.number
    if tree.kind not in ("^", "reciprocal") or not 0 < abs(power) <= _MAX_POWER or power.denominator > 1:
        raise ProblemError
    size, dimension = _walk(tree.parts[0])
    if sympy.Max(*(abs(n) for n in dimension.as_powers_dict().values())) > _MAX_POWER:
        raise ProblemError
    return size ** int(power), dimension ** int(power)


def _named(name: str) -> tuple[Expr, Dimension]:
    import pint

    registry = _registry()
    try:
        unit = registry.Unit(registry.get_name(name))
    except (pint.PintError, AttributeError):
        raise ProblemError from None
    if not unit.dimensionality.keys() <= _PINT.keys():
        raise ProblemError
    # Pint's unit of mass is the gram, and its pi has 50 digits.
    size = Fraction(registry.get_root_units(unit, check_nonmult=False)[0]) / Fraction(1000) ** int(
        unit.dimensionality["[mass]"]
    )
    turns = size / Fraction(registry.get_root_units("pi")[0])
    exact = Rational(turns) * S.Pi if turns.denominator < 10**9 else Rational(size)
    return exact, sympy.Mul(*(_PINT[base] ** Rational(n) for base, n in unit.dimensionality.items()))


def split_unit(value: object) -> tuple[Any, str] | None:
    """The number and the unit of "12 kN/m", or of a Pint quantity."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return value.magnitude, f"{value.units:C}".replace("dimensionless", "1")
    found = _WITH_UNIT.fullmatch(value) if isinstance(value, str) and len(value) < 4000 else None
    return (found[1], found[2] or found[3]) if found else None


@dataclass(frozen=True)
class System:
    """The units in which bare numbers and results stand."""

    force: str
    length: str

    @classmethod
    def read(cls, table: object) -> "System":
        if not isinstance(table, Mapping) or set(table) != {"force", "length"}:
            raise ProblemError('units: expected { force = "kN", length = "m" }, or the like')
        for key, dimension in (("force", F), ("length", L)):
            try:
                found = unit_of(str(table[key]))[1]
            except ProblemError as error:
                raise ProblemError(f"units.{key}: {error}") from None
            if found != dimension:
                raise ProblemError(f"units.{key}: '{table[key]}' has the dimension {in_words(found)}")
        return cls(str(table["force"]), str(table["length"]))

    def factor(self, unit: str) -> tuple[Expr, Dimension]:
        """One of that unit in this system."""
        size, dimension = unit_of(unit)
        return size / dimension.xreplace(
            {F: unit_of(self.force)[0], L: unit_of(self.length)[0], T: 1, K: 1}
        ), dimension

    def converted(self, number: object, unit: str) -> tuple[Expr, Dimension]:
        factor, dimension = self.factor(unit)
        return Reader(forgiving=True).read(number) * factor, dimension

    def label(self, dimension: Dimension) -> str:
        return _product(dimension, {F: self.force, L: self.length, T: "s", K: "K"})


def _product(dimension: Dimension, names: Mapping[Expr, str]) -> str:
    powers = [(name, dimension.as_powers_dict().get(base, 0)) for base, name in names.items()]
    above, below = (
        [
            name + ("" if abs(n) == 1 else f"^{abs(n)}" if n.is_Integer else f"^({abs(n)})")
            for name, n in powers
            if n * sign > 0
        ]
        for sign in (1, -1)
    )
    bottom = "*".join(below) if len(below) == 1 else f"({'*'.join(below)})"
    return f"{'*'.join(above) or 1}/{bottom}" if below else "*".join(above)


def in_words(dimension: Dimension) -> str:
    names = {base: base.name for base in (F, L, T, K)}
    if dimension.as_powers_dict().get(T) == 2 and dimension.as_powers_dict().get(F) == 1:
        return _product(dimension * L / T**2, names | {F: "mass"})
    return _product(dimension, names) or "1"
