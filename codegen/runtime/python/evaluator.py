"""A compiled evaluator as users hold it."""

import inspect
import keyword
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .engine import Array, Engine
from .foreign import applied, is_foreign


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
        compiled = type("Function", (Function, engine.binding.Caller), {"__doc__": vars(Function)["__doc__"]})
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
        if out is None and is_foreign(inputs):
            return {
                name: function(**inputs)
                for name, function in zip(self.quantities, self._functions, strict=True)
            }
        targets = None if out is None else [out.get(name) for name in self.quantities]
        found = self._engine.evaluate(tuple(range(len(self))), inputs, targets)
        return dict(zip(self.quantities, found, strict=True))

    def with_nan(self) -> "Evaluator":
        """The same, but a point that breaks an assumption gives NaN and no error."""
        return Evaluator(self._engine.copy(is_lenient=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return (_with_nan, self._engine.origin) if self._engine.is_lenient else self._engine.origin

    def __repr__(self) -> str:
        return f"<evaluator of {', '.join(self.quantities[:12])}{', ...' if len(self) > 12 else ''}>"


def _with_nan(restore: Callable[..., Evaluator], arguments: tuple[Any, ...]) -> Evaluator:
    return restore(*arguments).with_nan()


class Function:
    # One compiled quantity. Its `__call__` comes from the binding's Caller, and its docstring is its formula.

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
        described = engine.manifest["quantities"][name]
        self.__signature__ = _signature(engine, described["inputs"])
        start: Any = super().__init__
        start(self._index, engine.sessions, self._plans, np.float64, self._general)

    @property
    def __doc__(self) -> str:  # type: ignore[override]
        return self._engine.document(self.__name__)

    def _general(self, /, *, out: Array | None = None, **inputs: Any) -> Any:
        if out is None and is_foreign(inputs):
            return applied(self, inputs)
        result = self._engine.evaluate((self._index,), inputs, None if out is None else [out])[0]
        self._plans[tuple(inputs)] = tuple(self._engine.slots[name] for name in inputs)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._evaluator, self.__name__)

    def __repr__(self) -> str:
        return f"<compiled {self.__name__}>"


def _signature(engine: Engine, needed: list[str]) -> inspect.Signature:
    """Defaults are shown as they are written in the problem."""
    kind, defaults = inspect.Parameter.KEYWORD_ONLY, engine.manifest["values"]
    names = [
        name
        for name in engine.slots
        if name in needed and name.isidentifier() and not keyword.iskeyword(name)
    ]
    listed = [
        inspect.Parameter(name, kind, default=defaults.get(name, inspect.Parameter.empty)) for name in names
    ]
    others = inspect.Parameter(
        "other_inputs" + "_" * len(set(names) & {"other_inputs"}), inspect.Parameter.VAR_KEYWORD
    )
    return inspect.Signature([*listed, inspect.Parameter("out", kind, default=None), others])
