"""Values in doubles by the quickest route: an evaluator that is at hand, the interpreter, or a new evaluator."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symstat.api.formulas import Formulas
from symstat.api.interpreting import Interpreter
from symstat.codegen.building.toolchain import has_compiler

if TYPE_CHECKING:
    from symstat.codegen.runtime.python.engine import Engine

#: Past so many points, or sets of parameters, compiling takes less time than it saves.
_MANY_POINTS, _MANY_COSTLY_POINTS, _MANY_DESIGNS = 50_000, 5000, 400


class Doubles:
    def __init__(self, formulas: Formulas, names: Sequence[str] = (), compiled: bool = False) -> None:
        """With `compiled`, an evaluator is built for any job, if there is a compiler."""
        self.formulas, self.analysis, self._names = formulas, formulas.analysis, tuple(dict.fromkeys(names))
        self.quantities = self._names or self.analysis.names
        self._interpreter = Interpreter(self.analysis)
        for name in self._names:
            self.analysis.quantity(name)
        self.engine: Engine | None = self._compiled() if compiled and has_compiler() else None

    def _compiled(self) -> "Engine":
        from symstat.api.compiling import engine_of

        return engine_of(self.formulas, self._names)

    def __call__(self, name: str, /, **inputs: Any) -> Any:
        return self.values([name], inputs)[name]

    def values(self, names: Sequence[str], inputs: Mapping[str, Any]) -> dict[str, Any]:
        if set(names) <= set(self.quantities):
            if self.engine is None and self._is_large(names, inputs) and has_compiler():
                self.engine = self._compiled()
            if self.engine is not None:
                return self.engine.values(names, inputs)
        return self._interpreter.values(names, inputs)

    def _is_large(self, names: Sequence[str], inputs: Mapping[str, Any]) -> bool:
        coordinates = self.analysis.work.lower.coordinates
        points = np.prod(np.broadcast_shapes(*map(np.shape, inputs.values())))
        designs = np.prod(
            np.broadcast_shapes(*(np.shape(v) for k, v in inputs.items() if k not in coordinates))
        )
        costly = any(self.analysis.target(name).costly for name in names)
        return bool(points > (_MANY_COSTLY_POINTS if costly else _MANY_POINTS) or designs > _MANY_DESIGNS)
