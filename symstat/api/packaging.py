"""Describes a solution for the package of its evaluator."""

from collections.abc import Sequence

from symstat.api.analysis import Analysis
from symstat.api.formulas import Formulas
from symstat.codegen.building import cache, package
from symstat.formula import printing

_LONG = 6000


def package_files(analysis: Analysis, names: Sequence[str], name: str) -> dict[str, bytes]:
    """Every file of the package, by its path."""
    formulas, text, documents = Formulas(analysis), analysis.description.text, {}
    for quantity in analysis.engine(names).quantities:
        formula = printing.passage_text(formulas.passage(quantity, at_defaults=False), formulas.loads)
        formula = formula if len(formula) < _LONG else "The formula is long; `symstat derive` prints it."
        documents[quantity] = f"{quantity}: {analysis.quantity(quantity).meaning}.\n\n{formula}"
    summary = "\n\n".join(filter(None, [analysis.description.title, analysis.derivation.signs]))
    build = cache.entry(cache.key(text, tuple(dict.fromkeys(names))))
    assert build is not None
    return package.files(build, package.Description(name, text, summary, documents))
