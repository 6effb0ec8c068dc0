"""Describes a solution for the package of its evaluator."""

from collections.abc import Sequence

from symstat.api.analysis import Analysis
from symstat.api.compiling import engine_of
from symstat.api.formulas import Formulas
from symstat.codegen.building import cache, package


def package_files(analysis: Analysis, names: Sequence[str], name: str) -> dict[str, bytes]:
    """Every file of the package, by its path."""
    formulas, text = Formulas(analysis), analysis.description.text
    documents = {quantity: formulas.document(quantity) for quantity in engine_of(formulas, names).quantities}
    summary = "\n\n".join(filter(None, [analysis.description.title, analysis.derivation.signs]))
    build = cache.entry(cache.key(text, tuple(dict.fromkeys(names))))
    assert build is not None
    return package.files(build, package.Description(name, text, summary, documents))
