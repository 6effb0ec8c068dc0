"""Formulas as code to hand over, each with the digits that it keeps in doubles."""

import contextlib
import math
import random
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Expr, Rational, Symbol

from symstat import __version__
from symstat.api.formulas import Formulas
from symstat.api.references import References
from symstat.calculus.simplify.placing import Placing
from symstat.codegen.verify.samples import SEED, Sampler
from symstat.errors import DomainError, ProblemError, SingularError
from symstat.formula import languages, printing
from symstat.formula.display import Summed
from symstat.formula.languages import Routine
from symstat.reference.printed import PrintedFormula

_HEADS = {"python": "import math\n\n\n", "c": "#include <math.h>\n\n"}
_TERMS = (200, 100, 50, 25, 12, 6)
_SETS, _POINTS, _POOR = 12, 4, 6
#: The inputs, the exact value, and the size of the field.
Sample = tuple[dict[str, float], float, float]


def export(formulas: Formulas, names: Sequence[str], at: Mapping[str, Expr], language: str) -> str:
    routines, parts = [_routine(formulas, name, at) for name in names], list[str]()
    for routine in routines:
        try:
            if language == "excel":
                parts.append(
                    languages.Excel(routine, 1 + sum(part.count("\n") + 2 for part in parts)).source()
                )
            else:
                parts.append(
                    {"python": languages.Python, "c": languages.C, "fortran": languages.Fortran}[language](
                        routine
                    ).source()
                )
        except ValueError as error:
            raise ProblemError(
                f"the formula of '{routine.name}' holds {error}, which is unsupported in {language}"
            ) from None
    return _HEADS.get(language, "") + ("\n\n\n" if language == "python" else "\n\n").join(parts)


def _routine(formulas: Formulas, name: str, at: Mapping[str, Expr]) -> Routine:
    analysis = formulas.analysis
    # All branches, if that is not much longer.
    short, general = formulas.short(name, at), formulas.short(name, at, at_defaults=False)
    if short is None:
        raise ProblemError(
            f"'{name}' has no explicit formula: it rests on a system or a root that is found numerically. "
            "`symstat generate` makes a package that evaluates it"
        )
    short = general if general and general.form.length() < 4 * short.form.length() + 100 else short
    form, numbers = short.form, analysis.work.numbers
    used = sympy.Tuple(form.value, *form.names.values()).free_symbols
    order = {key: k for k, key in enumerate(analysis.inputs)}
    symbols = sorted(
        (s for s in used if not s.is_Dummy), key=lambda s: (order.get(s.name, len(order)), s.name)
    )
    inputs = {s: float(numbers[s.name]) if s.name in numbers else None for s in symbols}
    routine = Routine(name, inputs, form.names, form.value, formulas.loads, 0, ())
    samples = list(_samples(formulas, name, at))
    if form.value.has(Summed):
        is_double = any(series.args[0].has(Summed) for series in form.value.atoms(Summed))
        tried = (replace(routine, terms=terms) for terms in _TERMS[2 * is_double :])
        routine = max(tried, key=lambda r: (min(digits := _digits(r, samples) or [0]), sum(digits), -r.terms))
    assumed = ", ".join(map(printing.decimals, formulas.assumptions))
    place = "".join(f", {key} = {printing.decimals(value)}" for key, value in at.items())
    comments = [
        f"{name}: {analysis.quantity(name).meaning}{place}. Derived by symstat {__version__}.",
        *([analysis.description.title] if analysis.description.title else []),
        *([f"Assumed: {assumed}."] if assumed else []),
        *short.holds,
        _verdict(routine, samples),
    ]
    return replace(routine, comments=comments)


def _samples(formulas: Formulas, name: str, at: Mapping[str, Expr]) -> Iterator[Sample]:
    """Over the ranges, as the certificate has them."""
    analysis, chance = formulas.analysis, random.Random(SEED)
    subject, references, placing = (
        analysis.subject([name]),
        References(analysis),
        Placing.of(analysis.work, at),
    )
    sampler = Sampler(subject)
    for parameters in sampler.plan(_SETS, switches=False).parameter_sets:
        given = {key: Rational(value) for key, value in parameters.items()}
        numbers = {Symbol(key): value for key, value in subject.numbers(given).items()}
        numbers |= {s: v.xreplace(numbers) for s, v in placing.replaced.items()}
        numbers |= {
            s: v if v.is_finite else sympy.sign(v) * 10**25 * abs(numbers.get(s, 1))
            for s, v in placing.limits.items()
        }
        for _ in range(_POINTS if subject.targets[0].axes else 1):
            point = dict(numbers)
            for c in analysis.quantity(name).coordinates:
                low, high = (end.xreplace(point) for end in (c.start, c.end))
                point.setdefault(c.symbol, low + (high - low) * Rational(chance.randint(20, 980), 1000))
            inputs = {symbol.name: value for symbol, value in point.items()}
            with contextlib.suppress(DomainError, SingularError, TypeError), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                exact = float(references.value(name, inputs, 17))
                yield (
                    {key: float(value) for key, value in inputs.items()},
                    exact,
                    references.field_size(name, inputs),
                )


def _digits(routine: Routine, samples: Sequence[Sample]) -> list[float]:
    """The printed formula in doubles, which does the same operations as the code."""
    where = [f"v{name.dummy_index} = {_text(meaning, routine)}" for name, meaning in routine.names.items()]
    printed, found = PrintedFormula(_text(routine.value, routine), where, in_doubles=True), []
    for inputs, exact, size in samples:
        try:
            value = printed.value({name: repr(number) for name, number in inputs.items()}, 16, routine.terms)
            error = abs(value - exact) / (max(abs(exact), size) or 1)
        except (ArithmeticError, ValueError, KeyError):
            error = math.inf
        found.append(max(0.0, -math.log10(max(error, 1e-16))) if error < 1 else 0.0)
    return found


def _text(e: Expr, routine: Routine) -> str:
    distinct = {name: Symbol(f"v{name.dummy_index}") for name in e.atoms(sympy.Dummy)}
    return printing.text(e.xreplace(distinct), routine.loads)


def _verdict(routine: Routine, samples: Sequence[Sample]) -> str:
    if not samples:
        return "Its accuracy in doubles was not measured, as the reference has no value at these inputs."
    digits = _digits(routine, samples)
    worst, terms = (
        digits.index(min(digits)),
        f", with {routine.terms} terms of each series," if routine.terms else "",
    )
    text = f"In doubles{terms} it keeps {math.floor(min(digits))} digits of the field or more"
    text += f" at {len(samples)} samples over the ranges"
    ranges = (
        (s.name, [inputs[s.name] for inputs, *_ in samples if s.name in inputs]) for s in routine.inputs
    )
    text += f" ({', '.join(f'{key} {min(values):.3g} to {max(values):.3g}' for key, values in ranges if values)})."
    if poor := sum(d < _POOR for d in digits):
        place = ", ".join(f"{s.name} = {samples[worst][0].get(s.name, math.nan):.4g}" for s in routine.inputs)
        text += f" It has fewer than {_POOR} at {poor} of them, and is worst at {place}."
    if routine.value.has(sympy.cosh, sympy.sinh, sympy.exp):
        text += " Outside these ranges, cosh and sinh overflow past an argument of 710, and small arguments cancel."
    return text
