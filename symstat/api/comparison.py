"""Another program's results against the reference."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import mpmath

from symstat.api.references import References
from symstat.errors import DomainError, SingularError
from symstat.files.columns import Columns
from symstat.files.expressions import from_cell
from symstat.files.tables import Chunk, Table, as_float
from symstat.reference.result import as_decimals

_LISTED_SINGULAR = 20
#: A mesh may hold only points where a field vanishes. The field's own size is then the scale.
_VANISHING = 1e-9


@dataclass
class Score:
    """One quantity on one mesh."""

    points: int = 0
    #: The largest magnitude of the reference at these points, and elsewhere in the field.
    largest: float = 0.0
    field_size: float = 0.0
    difference: float = -1.0
    #: The largest error bound of the reference.
    uncertainty: float = 0.0
    worst: dict[str, Any] = field(default_factory=dict)
    singular: list[dict[str, Any]] = field(default_factory=list)
    singular_count: int = 0

    @property
    def scale(self) -> float:
        return self.largest if self.largest > _VANISHING * self.field_size else self.field_size

    @property
    def error(self) -> float | None:
        """Relative to the scale, or absolute if the quantity is zero throughout."""
        return self.difference / (self.scale or 1) if self.points else None

    def digits(self, most: int) -> float | None:
        """No more than the reference vouches for."""
        if self.error is None:
            return None
        error = max(self.error, self.uncertainty / (self.scale or 1))
        return min(max(-math.log10(error), 0.0), most) if error else most


class Comparison:
    def __init__(self, references: References, fixed: Mapping[str, str], digits: int) -> None:
        self._references, self._fixed, self._digits = references, fixed, digits
        self._mp = mpmath.MPContext()
        self._mp.dps = digits + 10
        #: For each quantity and mesh size; without sizes there is one mesh, of size 0.
        self.scores: dict[str, dict[float, Score]] = {}

    def read(self, table: Table, columns: Columns, size_column: int | None) -> None:
        # Results are compared, and shown, in the problem's units.
        factor, mp = self._references.analysis.units.factor, self._mp
        units = {name: table.units[i] for name, i in columns.quantities.items() if table.units[i]}
        self._factors = {name: mp.mpf(factor(name, unit).evalf(mp.dps)) for name, unit in units.items()}
        for chunk in table.chunks():
            places = {name: chunk.with_units(i) for name, i in columns.inputs.items()}
            results = {name: chunk.texts(i, optional=True) for name, i in columns.quantities.items()}
            sizes = _sizes(chunk, size_column)
            for k, line in enumerate(chunk.lines):
                place = {name: texts[k] for name, texts in places.items()}
                for name, texts in results.items():
                    score = self.scores.setdefault(name, {}).setdefault(sizes[k], Score())
                    try:
                        if texts[k]:
                            self._add(score, name, place, texts[k], line)
                    except DomainError as error:
                        raise table.fail(line, str(error)) from None

    def _add(self, score: Score, name: str, place: Mapping[str, str], result: str, line: int) -> None:
        inputs = {key: text if " " in text else from_cell(text) for key, text in place.items()} | dict(
            self._fixed
        )
        where = {"line": line, "at": {key: as_float(text.split()[0]) for key, text in place.items()}}
        try:
            exact = self._references.value(name, inputs, self._digits)
        except SingularError:
            score.singular_count += 1
            score.singular += [where][: _LISTED_SINGULAR - len(score.singular)]
            return
        difference = math.inf
        if math.isfinite(as_float(result)):
            given = Fraction(result)
            value = self._mp.mpf(given.numerator) / given.denominator / self._factors.get(name, 1)
            difference = float(abs(value - exact.value))
            result = self._mp.nstr(value, self._digits) if name in self._factors else result
        if not score.points:
            score.field_size = self._references.field_size(name, inputs)
        score.points += 1
        score.largest = max(score.largest, abs(float(exact)))
        score.uncertainty = max(score.uncertainty, float(exact.error))
        if difference > score.difference:
            score.difference = difference
            score.worst = where | {"value": result, "reference": as_decimals(exact)[0]}


def _sizes(chunk: Chunk, column: int | None) -> list[float]:
    sizes = [0.0] * len(chunk.lines) if column is None else chunk.doubles(column).tolist()
    for line, size in zip(chunk.lines, sizes, strict=True):
        if column is not None and not 0 < size < math.inf:
            raise chunk.table.fail(line, "a mesh size must be positive")
    return sizes


def orders(scores: Mapping[float, Score]) -> dict[float, float | None]:
    """From coarse to fine: the observed order between each mesh and the one before it."""
    meshes = sorted(scores, reverse=True)
    found: dict[float, float | None] = dict.fromkeys(meshes)
    for coarse, fine in itertools.pairwise(meshes):
        before, after = scores[coarse], scores[fine]
        if all(score.points and score.uncertainty < score.difference < math.inf for score in (before, after)):
            found[fine] = math.log(before.difference / after.difference) / math.log(coarse / fine)
    return found
