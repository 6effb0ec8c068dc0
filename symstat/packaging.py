"""Describes a solution for the package of its evaluator."""

from collections.abc import Sequence

from symstat.codegen import cache, package
from symstat.formula import printing
from symstat.solution import Solution

_LONG = 6000


def package_files(solution: Solution, text: str, names: Sequence[str], name: str) -> dict[str, bytes]:
    """Every file of the package, by its path."""
    evaluator = solution.compile(*names)
    documents = {}
    for quantity in evaluator.quantities:
        formula = printing.passage_text(
            solution._passage(quantity, at_defaults=False), solution._derivation.loads
        )
        formula = formula if len(formula) < _LONG else "The formula is long; `symstat derive` prints it."
        documents[quantity] = f"{quantity}: {solution._quantity(quantity).meaning}.\n\n{formula}"
    summary = "\n\n".join(filter(None, [solution.problem.title, solution._derivation.signs]))
    build = cache.entry(cache.key(text, tuple(dict.fromkeys(names))))
    assert build is not None
    return package.files(build, package.Description(name, text, summary, documents))
