"""A compiled evaluator as users hold it."""

import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .engine import Array, Engine


class Evaluator:
    """Compiled quantities. `evaluator["w"](x=xs)` gives one, and `evaluator(x=xs)` a dictionary of all.

    Inputs broadcast as for a ufunc, and those left out take their defaults.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.certificate, self.quantities, self.inputs = (
            engine.certificate,
            engine.quantities,
            tuple(engine.slots),
        )
        compiled = type("Function", (Function, engine.binding.Caller), {})
        self._functions: list[Function] = [compiled(self, engine, name) for name in self.quantities]

    def __getitem__(self, name: str) -> "Function":
        return self._functions[self._engine.index(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.quantities)

    def __len__(self) -> int:
        return len(self.quantities)

    def __call__(self, /, *, out: Mapping[str, Array] | None = None, **inputs: Any) -> dict[str, Any]:
        for name in out or ():
            self._engine.index(name)
        targets = None if out is None else [out.get(name) for name in self.quantities]
        found = self._engine.evaluate(tuple(range(len(self))), inputs, targets)
        return dict(zip(self.quantities, found, strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._engine.origin

    def __repr__(self) -> str:
        return f"<evaluator of {', '.join(self.quantities[:12])}{', ...' if len(self) > 12 else ''}>"


class Function:
    """One compiled quantity. Its `__call__` comes from the binding's Caller."""

    __call__: Callable[..., Any]

    def __init__(self, evaluator: Evaluator, engine: Engine, name: str) -> None:
        self._evaluator, self._engine, self._index, self.__name__ = (
            evaluator,
            engine,
            engine.index(name),
            name,
        )
        #: The slots of the inputs, for each list of names that has been accepted.
        self._plans: dict[tuple[str, ...], tuple[int, ...]] = {}
        start: Any = super().__init__
        start(self._index, engine.sessions, self._plans, np.float64, self._general)

    def _general(self, /, *, out: Array | None = None, **inputs: Any) -> Any:
        result = self._engine.evaluate((self._index,), inputs, None if out is None else [out])[0]
        self._plans[tuple(inputs)] = tuple(self._engine.slots[name] for name in inputs)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._evaluator, self.__name__)

    def __repr__(self) -> str:
        return f"<compiled {self.__name__}>"
