"""What the tests of all families share."""

from pathlib import Path

import mpmath
import sympy

import symstat
from symstat.files.expressions import Reader

EXAMPLES = Path(__file__).parent.parent / "examples"
CASES = Path(__file__).parent / "cases"
#: Makes a Python program fail at its end if it has imported SymPy.
NO_SYMPY = "import atexit, os, sys; atexit.register(lambda: 'sympy' in sys.modules and os._exit(9))"
mp = mpmath.MPContext()
mp.dps = 80


def expression(text):
    return Reader().read(text)


def number(value):
    """An expression without symbols, to 80 digits."""
    return mp.mpf(str(sympy.re(sympy.N(expression(value) if isinstance(value, str) else value, 80))))


def value(solution, name, /, digits=30, **inputs):
    return mp.mpf(solution.reference(name, digits=digits, **inputs).value)


def close(got, want, digits=25, scale=0):
    want = number(want) if isinstance(want, str | sympy.Basic) else mp.mpf(want)
    return abs(mp.mpf(got) - want) <= max(abs(want), abs(scale)) * mp.mpf(10) ** -digits


def same_formula(got, want):
    return sympy.simplify(got - expression(want)) == 0


def example(name):
    return symstat.load(EXAMPLES / f"{name}.toml").solve()
