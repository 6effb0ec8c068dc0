"""A reference value as users get it."""

import decimal
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
from flint import arb
from mpmath.libmp import from_man_exp

from symstat.reference.refine import Outcome, log2

_LOG2_10 = math.log2(10)


def _mpf(exact: arb) -> Any:
    """Made without mpmath's global precision, which would round it."""
    mantissa, exponent = exact.man_exp()
    return mpmath.mp.make_mpf(from_man_exp(int(mantissa), int(exponent)))


@dataclass(frozen=True, repr=False)
class Reference:
    """|value - exact| <= error. Both are mpmath numbers."""

    value: Any
    error: Any
    #: The significant digits that hold, up to those asked for.
    digits: int
    #: For a series: the terms that were summed, and the bound on the others, which `error` includes.
    terms: int | None = None
    tail: Any = None
    #: Whether the error is an estimate, and not a proven bound.
    estimated: bool = False

    def __float__(self) -> float:
        return float(mpmath.libmp.to_float(self.value._mpf_, rnd="n"))

    def __str__(self) -> str:
        value, error = as_decimals(self)
        notes = ["estimated"] if self.estimated else []
        if self.terms is not None:
            notes.append(f"{self.terms} terms")
        return f"{value} ± {error}" + (f" ({', '.join(notes)})" if notes else "")

    def __repr__(self) -> str:
        return f"<Reference {self}>"

    def _repr_html_(self) -> str:
        return f'<code style="overflow-wrap: anywhere">{self}</code>'


def reference_of(outcome: Outcome, digits: int, estimated: bool) -> Reference:
    """Call at the ball's own precision or above."""
    ball = outcome.ball
    value, error = (arb(0), ball.abs_upper()) if ball.contains(0) else (ball.mid(), ball.rad())
    if not error.is_zero() and not value.is_zero():
        digits = max(0, min(digits, math.floor((log2(value) - log2(error) - 1) / _LOG2_10)))
    terms, tail = outcome.truncation or (None, None)
    tail = tail and _mpf(tail.abs_upper())
    return Reference(_mpf(value), _mpf(error), digits, terms, tail, estimated or outcome.is_limit)


def as_decimals(found: Reference) -> tuple[str, str]:
    """The value with the digits that hold, and an error that covers this rounding too."""
    mp = mpmath.MPContext()
    mp.dps = found.digits + 20
    value = mp.nstr(found.value, found.digits, strip_zeros=False) if found.digits and found.value else "0"
    value = value.replace(".e", "e").rstrip(".")
    slack = abs(mp.mpf(value) - found.value) + found.error
    if not _is_written_exactly(found.value, value):
        slack += abs(found.value) * mp.mpf(10) ** (2 - mp.dps)
    return value, _rounded_up(slack)


def _is_written_exactly(value: Any, written: str) -> bool:
    sign, mantissa, exponent, _ = value._mpf_
    if abs(exponent) >= 10_000 or len(written) >= 4000:
        return False
    return bool(
        Fraction(decimal.Decimal(written)) == (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    )


def as_json(found: Reference) -> dict[str, Any]:
    value, error = as_decimals(found)
    series = {} if found.terms is None else {"terms": found.terms, "tail": _rounded_up(found.tail or 0)}
    return {"value": value, "error": error, **series, **({"estimated": True} if found.estimated else {})}


def _rounded_up(error: Any) -> str:
    mp = mpmath.MPContext()
    return str(mp.nstr(mp.mpf(error) * 1.06, 2, min_fixed=0, max_fixed=0)) if error else "0"
