"""Inputs from Dask and xarray: the result stays lazy, and keeps its labels. Neither is imported unless it is given."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any


def _library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def is_foreign(inputs: Mapping[str, Any]) -> bool:
    return any(_library(value) in ("dask", "xarray") and hasattr(value, "ndim") for value in inputs.values())


@dataclass(frozen=True)
class _ByPosition:
    function: Callable[..., Any]
    names: Sequence[str]

    def __call__(self, *values: Any) -> Any:
        return self.function(**dict(zip(self.names, values, strict=True)))


def applied(function: Any, inputs: Mapping[str, Any]) -> Any:
    by_position = _ByPosition(function, tuple(inputs))
    if any(_library(value) == "xarray" for value in inputs.values()):
        found = importlib.import_module("xarray").apply_ufunc(by_position, *inputs.values(), dask="allowed")
        return found.rename(function.__name__) if hasattr(found, "rename") else found
    array, numpy = importlib.import_module("dask.array"), importlib.import_module("numpy")
    blocks = array.broadcast_arrays(*inputs.values())
    return array.map_blocks(by_position, *blocks, dtype=float, meta=numpy.empty((0,) * blocks[0].ndim))
