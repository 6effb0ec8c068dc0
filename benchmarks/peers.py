"""The other ways to evaluate these formulas, each in its compact textbook form."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import symengine
import sympy
from sympy.physics.continuum_mechanics.beam import Beam

Function = Callable[..., Any]
WARPING_INPUTS = ("x", "L", "EI", "GA", "EIw", "P")


def _warping(maths: Any) -> Function:
    sqrt, sinh, cosh = maths.sqrt, maths.sinh, maths.cosh

    def deflection(x: Any, L: Any, EI: Any, GA: Any, EIw: Any, P: Any) -> Any:
        lam = sqrt(GA / EIw)
        return P / (6 * EI) * x * x * (3 * L - x) + P / GA * (
            x - (sinh(lam * L) - sinh(lam * (L - x))) / (lam * cosh(lam * L))
        )

    return deflection


def warping_cantilever(fixed: dict[str, float]) -> dict[str, Function]:
    """Functions of the inputs that are not fixed. The fixed ones are built in, so that a peer can fold them."""
    free = sympy.symbols([name for name in WARPING_INPUTS if name not in fixed])
    formula = _warping(sympy)(
        *(sympy.Float(fixed[n], 17) if n in fixed else sympy.Symbol(n) for n in WARPING_INPUTS)
    )
    llvm = symengine.Lambdify(free, [formula], backend="llvm", cse=True)
    scalar = sympy.lambdify(free, formula, "math", cse=True)
    by_hand = _warping(np)
    return {
        "lambdify": sympy.lambdify(free, formula, "numpy", cse=True),
        "Numba": numba.vectorize([numba.float64(*[numba.float64] * len(free))], fastmath=True)(scalar),
        "SymEngine": lambda *inputs: llvm(
            np.stack(inputs, axis=-1) if len(inputs) > 1 else inputs[0]
        ).ravel(),
        "NumPy": lambda *inputs: by_hand(**fixed, **dict(zip(map(str, free), inputs, strict=True))),
    }


def levy_parts(x: Any, y: Any, terms: int = 200, nu: float = 0.3) -> Any:
    """Mx of the pinned unit square under a unit load is x (1 - x)/2 plus the products of these pairs."""
    for n in range(1, 2 * terms, 2):
        k, half = n * np.pi, n * np.pi / 2
        # Decaying exponentials: cosh itself overflows before the last term.
        near, far = np.exp(-k * (1 - y)), np.exp(-k * y)
        scale = 2 / (k**3 * (1 + np.exp(-k)))
        even = scale * (-(1 - nu) * (half * np.tanh(half) + 2) - 2 * nu)
        yield np.sin(k * x), even * (near + far) + scale * (1 - nu) * k * (y - 0.5) * (near - far)


def levy_scattered(x: Any, y: Any) -> Any:
    total = x * (1 - x) / 2
    for along, across in levy_parts(x, y):
        total += along * across
    return total


def levy_grid(x: Any, y: Any, terms: int = 200, nu: float = 0.3) -> Any:
    """For a row of x and a column of y, as one matrix product."""
    k = np.arange(1, 2 * terms, 2) * np.pi
    near, far = np.exp(-k * (1 - y)), np.exp(-k * y)
    scale = 2 / (k**3 * (1 + np.exp(-k)))
    even = scale * (-(1 - nu) * (k / 2 * np.tanh(k / 2) + 2) - 2 * nu)
    across = even * (near + far) + scale * (1 - nu) * k * (y - 0.5) * (near - far)
    total = across @ np.sin(k[:, None] * x)
    total += x * (1 - x) / 2
    return total


def continuous_beam(spans: int) -> tuple[Any, Any]:
    """The first reaction and the deflection of equal spans under a uniform load, by SymPy's Beam."""
    span, load, modulus, inertia = sympy.symbols("l q E I", positive=True)
    beam, reactions = Beam(spans * span, modulus, inertia), sympy.symbols(f"R0:{spans + 1}")
    for k, reaction in enumerate(reactions):
        beam.apply_load(reaction, k * span, -1)
    beam.apply_load(load, 0, 0)
    beam.bc_deflection = [(k * span, 0) for k in range(spans + 1)]
    beam.solve_for_reaction_loads(*reactions)
    return beam.reaction_loads[reactions[0]], beam.deflection()
