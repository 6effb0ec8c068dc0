"""The certified evaluators of an analysis."""

import pickle
from collections.abc import Sequence
from dataclasses import replace

from symstat.api.analysis import Analysis
from symstat.api.cross_check import cross_check
from symstat.api.description import Description
from symstat.api.formulas import Formulas
from symstat.codegen.building import builder, cache
from symstat.codegen.runtime.python.engine import Engine
from symstat.codegen.verify.samples import Subject


def engine_of(formulas: Formulas, names: Sequence[str] = ()) -> Engine:
    """Of these quantities, or of the default ones. It is built once and then cached."""
    analysis, names = formulas.analysis, tuple(dict.fromkeys(names))
    for name in names:
        analysis.quantity(name)
    key = cache.key(analysis.description.text, names)
    engine = builder.build(key, lambda: subject_of(formulas, names or analysis.names))
    engine.origin = (cache.restore, (key, pickle.dumps((_built_again, analysis.description, names))))
    engine.document, engine.convert = formulas.document, analysis.units.number
    return engine


def _built_again(description: Description, names: Sequence[str]) -> Engine:
    return engine_of(Formulas(Analysis(description)), names)


def subject_of(formulas: Formulas, names: Sequence[str]) -> Subject:
    return replace(
        formulas.analysis.subject(names), cross_check=lambda: cross_check(formulas, names[0]).as_json()
    )
