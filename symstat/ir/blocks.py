"""The signature of each kind of block: a computation with several results and no closed form.

A kind is evaluated by `symstat/reference/blocks/<kind>.py` and by `codegen/runtime/c/blocks/<kind>.h`. Both get whole
numbers, the options, and nodes, the operands. The signature names them and says how many there are, and every block
is checked against it as it is lowered.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

#: The size of a group of operands that takes all that are left.
REST = -1
#: These solve a large system in doubles, once for each set of parameters, and then look values up in it.
SOLVED_ONCE = frozenset({"coupled", "galerkin"})


class BlockData(NamedTuple):
    """What a BLOCK node holds besides its operands."""

    kind: str
    options: tuple[int, ...]
    results: int


@dataclass(frozen=True)
class Signature:
    meaning: str
    #: The leading options. A kind with a pattern, such as a sparse matrix, lists that after them.
    options: tuple[str, ...]
    #: From the options, the size of each group of operands, in order. Bound variables come first.
    operands: Callable[[SimpleNamespace], Mapping[str, int]]
    #: Whether it cuts nothing short, so that its results do not depend on BITS.
    is_direct: bool = False

    def named(self, options: Sequence[int]) -> SimpleNamespace:
        return SimpleNamespace(
            **dict(zip(self.options, options, strict=False)), pattern=options[len(self.options) :]
        )

    def split(self, options: Sequence[int], operands: Sequence[int]) -> dict[str, Sequence[int]]:
        """The operands by group. Raises TypeError unless their number fits."""
        groups, start = {}, 0
        for name, size in self.operands(self.named(options)).items():
            end = len(operands) if size == REST else start + size
            groups[name], start = operands[start:end], end
        if start != len(operands):
            raise TypeError(f"{self.meaning} takes {start} operands with these options, not {len(operands)}")
        return groups


def _system(meaning: str) -> Signature:
    return Signature(
        meaning,
        ("size", "sides", "entries"),
        lambda o: {"entries": o.entries, "sides": o.size * o.sides},
        True,
    )


SIGNATURES: dict[str, Signature] = {
    "banded": _system("a large banded system"),
    "contact": Signature(
        "the gaps and forces of one-sided elements",
        ("size", "sides", "entries"),
        lambda o: {"entries": o.entries, "sides": o.size * o.sides, "factors": o.sides - 1, "softness": 1},
        True,
    ),
    "coupled": Signature(
        "a truncated infinite system, or a look-up in its solution", ("looks_up",), lambda o: {"all": REST}
    ),
    "cover": Signature(
        "the integral of the positive part of a piecewise polynomial",
        ("degree", "breaks"),
        lambda o: {"variable": 1, "function": 1, "breaks": o.breaks},
    ),
    "crest": Signature(
        "the largest displacement of a mode",
        ("curves",),
        lambda o: {"curves": sum((n + 1) ** 2 for n in o.pattern)},
    ),
    "extreme": Signature(
        "the greatest value along a line",
        ("order", "cuts", "is_polynomial"),
        lambda o: {"variables": 4, "conditions": 2, "coefficients": o.order + 1, "cuts": o.cuts},
    ),
    "flow": Signature(
        "the solution of y' = H y",
        ("size",),
        lambda o: {"distance": 1, "matrix": o.size**2, "start": o.size},
        True,
    ),
    "galerkin": Signature(
        "a solution by Ritz's method, or its values at a point", ("looks_up",), lambda o: {"all": REST}
    ),
    "linear": _system("a linear system"),
    "modes": Signature(
        "the eigenpairs of A v = lambda F v",
        ("size",),
        lambda o: {
            "lower_triangle": o.size * (o.size + 1) // 2,
            "diagonal": o.size,
            "next_diagonal": o.size - 1,
        },
        True,
    ),
    "peak": Signature(
        "the greatest value of a piecewise polynomial under a wheel train",
        ("position_degree", "share_degree", "breaks", "marks", "lines"),
        lambda o: {
            "variables": 2,
            "function": 1,
            "rate": 1,
            "tilt": 2,
            "breaks": o.breaks,
            "marks": o.marks,
            "lines": o.lines,
        },
    ),
    "pencil": Signature(
        "the least load that makes a pencil singular",
        ("rows", "fixed", "further", "waves"),
        lambda o: {"variable": 1, "columns": (o.rows + 3) * (o.fixed + bool(o.further))},
    ),
    "pick": Signature("a row of a table", ("width",), lambda o: {"row": 1, "table": REST}),
    "polylog": Signature("a polylogarithm", ("order",), lambda o: {"decay": 1, "angle": 1}),
    "quadrature": Signature("an integral", (), lambda o: {"variable": 1, "integrand": 1, "limits": 2}),
    "roots": Signature(
        "the roots of a polynomial",
        ("degree", "is_complex"),
        lambda o: {"real_parts": o.degree + 1, "imaginary_parts": (o.degree + 1) * o.is_complex},
    ),
    "samples": Signature(
        "a function at several places",
        ("variables", "places"),
        lambda o: {"variables": o.variables, "function": 1, "places": o.variables * o.places},
    ),
    "spectrum": Signature(
        "an eigenvalue of pieces and springs, or the count of those below a value",
        ("searches", "freedoms", "pieces", "springs"),
        lambda o: {"variable": 1, "start": 1, "number": 1, "parts": REST},
    ),
    "summit": Signature(
        "the greatest value that a grid leads to",
        ("axes", "first_divisions", "second_divisions", "first_cuts", "second_cuts", "in_doubles"),
        lambda o: {"variables": 2, "functions": 2, "first_cuts": o.first_cuts, "second_cuts": o.second_cuts},
    ),
    "sweep": Signature(
        "the least buckling load in any number of half-waves",
        (),
        lambda o: {"variables": 2, "guess": 1, "most": 1, "load": 1, "counts": 2},
    ),
    "waves": Signature(
        "waves regrouped for doubles", ("waves", "clusters"), lambda o: {"stretch": 3, "waves": 6 * o.waves}
    ),
}
