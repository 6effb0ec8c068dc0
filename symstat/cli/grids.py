"""The points of a request as doubles, in blocks that fit into memory. No SymPy here."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from symstat.cli.inputs import Listed, Request
from symstat.errors import ProblemError
from symstat.files import syntax

_BLOCK = 1 << 16


def _slices(shape: tuple[int, ...]) -> Iterator[list[range]]:
    """Blocks of a grid, in the order of its points."""
    cut = next(k for k in range(len(shape)) if math.prod(shape[k + 1 :]) <= _BLOCK)
    step = _BLOCK // math.prod(shape[cut + 1 :])
    for flat in range(math.prod(shape[:cut])):
        outer = [range(i, i + 1) for i in map(int, np.unravel_index(flat, shape[:cut]))]
        for start in range(0, shape[cut], step):
            yield [*outer, range(start, min(start + step, shape[cut])), *map(range, shape[cut + 1 :])]


def blocks(
    request: Request, defaults: Mapping[str, str], rows: Mapping[str, Any]
) -> Iterator[tuple[dict[str, Any], tuple[int, ...]]]:
    """The inputs and their common shape. The table's rows run along the first axis, and each range along its own."""
    trees = {name: syntax.parse(text) for name, text in {**defaults, **request.fixed}.items()}
    count = max(map(len, rows.values()), default=1)
    for block in _slices((count, *request.shape)):
        indices = np.ix_(*(np.arange(part.start, part.stop) for part in block))
        inputs = _Inputs(request, trees, dict(zip(request.sweeps, indices[1:], strict=True)))
        inputs.found |= {name: column[indices[0]] for name, column in rows.items()}
        yield (
            {name: inputs[name] for name in (*rows, *request.sweeps, *request.fixed)},
            tuple(map(len, block)),
        )


class _Inputs:
    """A value, or a range's limit, may be written in other inputs."""

    def __init__(self, request: Request, trees: Mapping[str, syntax.Tree], steps: Mapping[str, Any]) -> None:
        self._sweeps, self._trees, self._steps = request.sweeps, trees, steps
        self.found: dict[str, Any] = {}
        self._open: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        if name not in self.found:
            if name in self._open:
                raise ProblemError(f"the input '{name}' is written in terms of itself")
            self._open.add(name)
            self.found[name] = self._range(name) if name in self._sweeps else self._value(self._trees[name])
        return self.found[name]

    def _range(self, name: str) -> Any:
        sweep, steps = self._sweeps[name], self._steps[name]
        if isinstance(sweep, Listed):
            values = [self._value(syntax.parse(text)) for text in sweep.values]
            return np.select([steps == k for k in range(sweep.count)], values)
        start, end = (self._value(syntax.parse(limit)) for limit in (sweep.start, sweep.end))
        last = max(sweep.count - 1, 1)
        return np.where(steps == last, end, start + (end - start) * steps / last)

    def _value(self, tree: syntax.Tree) -> Any:
        varying = [*self._sweeps, *(name for name, value in self.found.items() if np.ndim(value))]
        fixed = {name: value for name, value in self._trees.items() if name not in varying}
        used = [name for name in dict.fromkeys(varying) if syntax.uses(tree, name, fixed)]

        def value(*numbers: float) -> float:
            if not all(map(math.isfinite, numbers)):
                return math.nan
            given = {name: syntax.parse(repr(float(n))) for name, n in zip(used, numbers, strict=True)}
            return syntax.as_double(tree, fixed | given)

        return np.vectorize(value, otypes=[float])(*(self[name] for name in used)) if used else value()
