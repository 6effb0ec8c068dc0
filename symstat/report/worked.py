"""A key result as it is worked by hand: its formula, the formula with the numbers put in, and its value."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Float, Rational, Symbol

from symstat.api.causes import Causes
from symstat.api.formulas import Formulas
from symstat.errors import SymstatError
from symstat.formula.display import Macaulay, Passage, Summed
from symstat.formula.model import Line
from symstat.report.results import Result, Results
from symstat.report.selection import ANGLES, length

#: The characters of a formula and its definitions that somebody would still follow with a calculator.
_LONG, _MOST = 360, 10
#: Of a coordinate's extent: how far a place may be from the fraction that it is taken for, and a step off a jump.
_NEAR = 1e-9
_SHARES = [Rational(k, n) for n in (1, 2, 3, 4) for k in range(n + 1) if math.gcd(k, n) == 1]


@dataclass(frozen=True)
class Worked:
    result: Result
    #: The coordinates that the formula has been placed at.
    at: Mapping[str, Expr]
    passage: Passage
    #: For the inputs and the intermediates.
    numbers: Mapping[Symbol, float]


def worked(results: Results) -> list[Worked]:
    """The key results whose formula is short and, with its numbers, gives the value that is shown."""
    formulas, found = results.doubles.formulas, []
    glossary, defined = formulas.glossary(), list[Line]()  # shared, so that a name means one thing
    for result in itertools.islice(_key_results(results), _MOST):
        # A formula that cannot be had, or placed there, is only left out.
        with contextlib.suppress(SymstatError):
            for name, at, place in _candidates(results, result):
                at_defaults = place.keys() <= set(results.analysis.work.lower.coordinates)
                if not formulas.short(name, at, at_defaults):
                    continue
                passage = formulas.passage(name, at, at_defaults, glossary)
                defined += passage.where
                passage = replace(passage, where=_needed(passage.lines[0], defined))
                if length(passage) < 20 * _LONG and (
                    one := next(_with_numbers(formulas, result, passage, place), None)
                ):
                    found.append(replace(one, at=at))
                    break
    return found


def _key_results(results: Results) -> Iterator[Result]:
    """Of each group the largest, and of a moment both signs."""
    for group, names in results.groups.items():
        found = [
            r for r in results.governing if r.name in names and math.isfinite(r.value) and r.error is None
        ]
        found = [result for result in found if not result.is_beside_singular]
        is_mirrored = len(found) == 2 and math.isclose(found[0].value, -found[1].value)
        if results.named or (group.startswith("M") and not is_mirrored):
            yield from found
        elif found and group not in ANGLES:
            yield max(found, key=lambda result: abs(result.value))


def _candidates(
    results: Results, result: Result
) -> Iterator[tuple[str, dict[str, Expr], Mapping[str, float]]]:
    work, at = results.analysis.work, dict[str, Expr]()
    coordinates = results.analysis.quantity(result.name).coordinates
    for c in coordinates:
        if c.symbol.name in result.place and not sympy.Tuple(c.start, c.end).free_symbols & {
            d.symbol for d in coordinates
        }:
            near = _NEAR * abs(work.trial(c.end - c.start))
            places = (c.start + share * (c.end - c.start) for share in _SHARES)
            for place in places:
                if abs(work.trial(place) - result.place[c.symbol.name]) <= near:
                    at[c.symbol.name] = place
    if results.varies(result.name):
        if (
            travel := results.analysis.derivation.travel
        ) and not results.analysis.catalogue.actions.combinations:
            position = Causes(results.analysis).number(f"{results.quantity_of(result)}.at", result.place)
            yield result.name, {}, {**result.place, str(travel.position): position}
            return
        yield f"{result.side}.{result.name}", {}, {}
        return
    if at:
        yield result.name, at, {key: value for key, value in result.place.items() if key not in at}
    yield result.name, {}, result.place


def _with_numbers(
    formulas: Formulas, result: Result, passage: Passage, place: Mapping[str, float]
) -> Iterator[Worked]:
    """An extreme may lie on either side of a jump, so each side's branch is tried."""
    inputs = {Symbol(key): Float(value, 40) for key, value in formulas.analysis.work.numbers.items()}
    inputs |= {Symbol(key): Float(value, 40) for key, value in place.items()}
    is_series = any(line.right.has(Summed) for line in (*passage.lines, *passage.where))
    for step in (0, -_NEAR, _NEAR) if place else (0,):
        beside = _defined(
            passage, inputs | {Symbol(key): Float(at * (1 + step), 40) for key, at in place.items()}
        )
        lines = [
            replace(line, right=_branch(line.right, beside)) for line in (*passage.lines, *passage.where)
        ]
        shown = replace(passage, lines=lines[:1], where=_needed(lines[0], lines[1:]))
        numbers = _defined(shown, inputs)
        value = _number(lines[0].right, numbers)
        # A series cannot be checked by putting numbers in, so it must be one formula for the whole field.
        is_true = (
            not any(line.right.has(sympy.Piecewise) for line in (*passage.lines, *passage.where))
            if is_series
            else value is not None and math.isclose(value, result.value, rel_tol=1e-7)
        )
        if is_true and lines[0].right.free_symbols and length(shown) < (_LONG // 2 if is_series else _LONG):
            yield Worked(result, {}, shown, {symbol: float(number) for symbol, number in numbers.items()})


def _number(e: Expr, numbers: Mapping[Symbol, Expr]) -> Expr | None:
    with contextlib.suppress(TypeError, ValueError):  # a comparison of numbers that are not real
        value = e.xreplace(numbers).replace(Macaulay, lambda inner: sympy.Max(inner, 0))
        if not value.free_symbols and (value := value.evalf(40)).is_Number and value.is_finite:
            return value
    return None


def _defined(passage: Passage, inputs: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """The inputs, and the intermediates that follow from them."""
    numbers, count = dict(inputs), -1
    while count < len(numbers):
        count = len(numbers)
        for line in passage.where:
            name = _name(line)
            if name not in numbers and line.right.free_symbols <= numbers.keys():
                numbers |= {} if (value := _number(line.right, numbers)) is None else {name: value}
    return numbers


def _name(line: Line) -> Expr:
    return Symbol(line.left) if isinstance(line.left, str) else line.left


def _branch(e: Expr, numbers: Mapping[Symbol, Expr]) -> Expr:
    """Without the regions and the brackets that do not apply."""
    if isinstance(e, sympy.Piecewise):
        for value, test in e.args:
            if (holds := test.xreplace(numbers)) == sympy.true:
                return _branch(value, numbers)
            if holds != sympy.false:
                return e
    if isinstance(e, Macaulay) and (inner := _number(e.args[0], numbers)) is not None:
        return e.args[0] if inner > 0 else sympy.S.Zero
    return e.func(*(_branch(arg, numbers) for arg in e.args)) if e.has(sympy.Piecewise, Macaulay) else e


def _needed(main: Line, where: list[Line]) -> list[Line]:
    used, count = set(main.right.free_symbols), -1
    while count < len(used):
        count = len(used)
        used.update(*(line.right.free_symbols for line in where if _name(line).free_symbols & used))
    return [line for line in where if _name(line).free_symbols & used or not _name(line).is_Symbol]
