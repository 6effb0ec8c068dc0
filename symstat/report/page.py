"""The report: a calculation note in one HTML file, with everything in it."""

import os
import warnings
from collections.abc import Sequence
from importlib import resources

import jinja2
from markupsafe import Markup

from symstat import __version__
from symstat.api.cross_check import cross_check
from symstat.api.doubles import Doubles
from symstat.api.formulas import Formulas
from symstat.api.result_units import ResultUnits
from symstat.codegen.runtime.python.certificate import certificate_rows
from symstat.files.saving import replacing
from symstat.report import figures, givens, typesetting
from symstat.report.results import Results
from symstat.report.selection import main_quantities, short_assumptions, with_short_formulas
from symstat.report.worked import worked

#: The characters of a formula, with its definitions, that the appendix prints unless the quantity is named.
_LONG_FORMULA = 2500


def write(path: str | os.PathLike[str], formulas: Formulas, names: Sequence[str], units: ResultUnits) -> None:
    """Of these quantities, or of the main ones."""
    with replacing(os.fspath(path)) as out:
        doubles = Doubles(formulas, names or main_quantities(formulas.analysis), compiled=True)
        out.write(page(doubles, units, bool(names)).encode())


def page(doubles: Doubles, units: ResultUnits, named: bool = False) -> str:
    analysis, formulas = doubles.analysis, doubles.formulas
    certificate = doubles.engine and doubles.engine.certificate
    with warnings.catch_warnings(record=True) as raised:
        results = Results(doubles, units, named)
        governing = results.governing
        sketches = analysis.derivation.sketches(figures.SketchNumbers(results))
        structure = [s for s in sketches if not figures.shows_results(s)]
        # With made-up numbers for the missing values, a diagram would show made-up results.
        drawn = [] if analysis.work.stand_ins else filter(figures.shows_results, sketches)
        diagrams = list(map(figures.of_sketch, drawn))
        plots = list(figures.fields(results))
    for warning in raised:
        warnings.warn(warning.message, stacklevel=2)
    leading = list(dict.fromkeys(result.name for result in governing)) or list(doubles.quantities)
    printed = doubles.quantities if named else with_short_formulas(formulas, leading, _LONG_FORMULA)
    check = cross_check(formulas, next(iter(results.values), doubles.quantities[0]))
    folder = resources.files(__package__)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["number"] = typesetting.number
    return environment.from_string(folder.joinpath("page.html.jinja").read_text(encoding="utf-8")).render(
        style=Markup(folder.joinpath("page.css").read_text(encoding="utf-8")),
        version=__version__,
        problem=analysis.description,
        warnings=dict.fromkeys([*analysis.warnings, *analysis.work.notes, *(str(w.message) for w in raised)]),
        results=results,
        governing=governing,
        in_detail={name for names in results.groups.values() if len(names) > 1 for name in names},
        signs=analysis.derivation.signs,
        to_scale=not analysis.work.stand_ins,
        structure=[figures.of_sketch(sketch, len(structure) == 1) for sketch in structure],
        symbols=list(givens.symbols(units)),
        keys=givens.keys(units),
        assumptions=short_assumptions(formulas),
        diagrams=diagrams,
        plots=plots,
        worked=worked(results),
        check=check,
        series=list(figures.series(results, check)),
        certificate=certificate,
        certificate_rows=certificate_rows(certificate)[1:] if certificate else [],
        formulas=formulas.passages(printed),
        steps=formulas.steps,
        typeset=typesetting.Typesetter(formulas.loads),
    )
