"""The printed formula, evaluated by mpmath, against the reference."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr, Rational, Symbol

from symstat.api.formulas import Formulas
from symstat.api.references import References
from symstat.errors import DomainError, SingularError, VerificationError
from symstat.formula import printing
from symstat.formula.display import Summed
from symstat.reference.printed import PrintedFormula

_SHARES = ((Rational(37, 100), Rational(43, 100)), (Rational(71, 100), Rational(22, 100)))
_DIGITS = 30
#: The numbers of terms that are tried, for one series and for two inside each other.
_TERMS = {0: (0,), 1: (12, 24, 48, 96, 192), 2: (12, 24, 48)}
_ENOUGH_DIGITS = 13


@dataclass(frozen=True)
class CrossCheck:
    name: str
    #: Why it was not made, if it was not.
    obstacle: str = ""
    points: int = 0
    #: For each number of terms that was tried, the digits that agree at all points.
    digits: dict[int, int] = field(default_factory=dict)

    def as_json(self) -> dict[str, Any]:
        found = {"quantity": self.name, "made": not self.obstacle, "statement": str(self)}
        terms = max(self.digits, default=0)
        return (
            found
            if self.obstacle
            else found | {"terms": terms, "digits": self.digits[terms], "points": self.points}
        )

    def __str__(self) -> str:
        if self.obstacle:
            return f"The cross-check of the printed formula was not made for {self.name}: {self.obstacle}."
        terms = max(self.digits)
        return (
            f"The printed formula of {self.name}, evaluated by mpmath{f' with {terms} terms' if terms else ''}, "
            "agrees with "
            f"the reference to {self.digits[terms]} digits{f' at {self.points} inner points' if self.points > 1 else ''}."
        )


def cross_check(formulas: Formulas, name: str) -> CrossCheck:
    """Raises VerificationError where they disagree."""
    if formulas.short(name) is None:
        return CrossCheck(name, "it has no explicit form")
    analysis, passage = formulas.analysis, formulas.passage(name)
    formula = passage.lines[0].right
    where = [printing.line_text(line, formulas.loads, width=None) for line in passage.where]
    printed, depth = PrintedFormula(printing.text(formula, formulas.loads), where), min(_depth(formula), 2)
    references, checks = References(analysis), []
    for inputs in _points(formulas, name):
        try:
            found = references.value(name, inputs, _DIGITS if not depth else _ENOUGH_DIGITS + 3, warn=False)
        except (SingularError, DomainError):
            continue
        if found.estimated and analysis.target(name).nudged and passage.holds:
            return CrossCheck(name, "at the defaults it holds only as a limit")
        size = max(abs(found.value), references.field_size(name, inputs))
        checks.append(({key: printing.text(value) for key, value in inputs.items()}, found, size))
    if not checks:
        return CrossCheck(name, "it has no finite value at the points that were tried")
    digits, sums = {}, dict[int, list[Any]]()
    for terms in _TERMS[depth]:
        worst = 0.0
        for k, (inputs, found, size) in enumerate(checks):
            try:
                value = min(
                    (_sum(printed, inputs, terms, s) for s in {False, bool(terms)}),
                    key=lambda v: abs(v - found.value),
                )
            except (ZeroDivisionError, ValueError):
                return CrossCheck(name, "at the defaults it holds only as a limit")
            sums.setdefault(k, []).append(value)
            worst = max(worst, float(abs(value - found.value) / (size or 1)))
        digits[terms] = min(
            _DIGITS if not depth else _ENOUGH_DIGITS + 2, max(0, math.floor(-math.log10(worst or 1e-99)))
        )
        if digits[terms] >= _ENOUGH_DIGITS:
            break
    for (inputs, found, size), values in zip(checks, sums.values(), strict=True):
        # What the series has still to gain is no more than a few times what its last doublings brought.
        open_ = 4 * max(abs(values[-1] - earlier) for earlier in values[-3:])
        if not abs(values[-1] - found.value) <= open_ + found.error + (size or 1) * 10.0 ** -(
            _ENOUGH_DIGITS if depth else _DIGITS - 3
        ):
            place = ", ".join(
                f"{key} = {inputs[key]}" for key in analysis.work.lower.coordinates if key in inputs
            )
            raise VerificationError(
                f"the printed formula of {name} gives {float(abs(values[-1])):.15g} in size at {place or 'the defaults'}, "
                f"and the reference {float(abs(found.value)):.15g}"
            )
    return CrossCheck(name, "", len(checks), digits)


def _sum(printed: PrintedFormula, inputs: Mapping[str, str], terms: int, smoothed: bool) -> Any:
    """At a precision that cancellation leaves enough of."""
    precision, value = 50, None
    while precision < 4000:
        before, value = value, printed.value(inputs, precision, terms, smoothed)
        if before is not None and abs(value - before) <= abs(value) * 1e-32 + 10.0 ** -min(
            precision // 2, 300
        ) * (precision > 150):
            break
        precision *= 2
    return value


def _depth(e: Expr) -> int:
    return max((1 + _depth(series.args[0]) for series in e.atoms(Summed)), default=0)


def _points(formulas: Formulas, name: str) -> list[dict[str, Expr]]:
    work, coordinates = formulas.analysis.work, formulas.analysis.quantity(name).coordinates
    points = []
    for shares in _SHARES if coordinates else _SHARES[:1]:
        numbers = {Symbol(key): value for key, value in work.trial_numbers.items()}
        for c, share in zip(coordinates, shares, strict=False):
            start, end = (
                Rational(
                    work.trial(limit, {s: v for s, v in numbers.items() if s.name in work.lower.coordinates})
                )
                for limit in (c.start, c.end)
            )
            share = Rational(round(share * c.divisions), c.divisions) if c.divisions else share
            numbers[c.symbol] = start + share * (end - start)
        points.append(
            {
                symbol.name: value
                for symbol, value in numbers.items()
                if symbol.name in formulas.analysis.inputs
            }
        )
    return points
