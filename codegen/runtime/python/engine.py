"""What stands between an evaluator and its compiled code: names, defaults, broadcasting and threads."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import grids
from .certificate import Certificate
from .constants import BLOCK, COORDINATES
from .errors import DomainError, UnknownQuantityError, suggestion
from .superposition import superposed

Array = NDArray[np.float64]
_VIOLATED, _IMPRECISE = 1, 2
#: A grid with fewer lines than this, either way, is not worth its tables.
_GRID_LINES = 96
#: Work is cut into stretches of about this many seconds, so that Ctrl-C is heard.
_STRETCH = 0.2
#: Less work than this, in seconds, is not worth a second thread.
_WORTH_THREADS = 4e-4


def thread_count() -> int:
    setting = os.environ.get("SYMSTAT_THREADS", "").strip()
    if not setting:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not setting.isdecimal() or int(setting) < 1:
        raise DomainError(f"SYMSTAT_THREADS must be a whole number from 1, not '{setting}'")
    return int(setting)


class Engine:
    """Quantities go by their index here, and `columns` holds each input in its slot, or None."""

    def __init__(
        self, binding: Any, native: Any, manifest: Mapping[str, Any], origin: tuple[Any, ...]
    ) -> None:
        """`origin` is a function and its arguments, which give the evaluator in another process."""
        self.binding, self.manifest, self.origin, self._native = binding, manifest, origin, native
        self.certificate = Certificate(manifest["certificate"])
        self.quantities = tuple(manifest["quantities"])
        self.slots: dict[str, int] = manifest["slots"]
        #: Those that no thread is using.
        self.sessions: list[Any] = []
        #: Gives the formula of a quantity, as text.
        self.document: Callable[[str], str] = lambda name: f"The compiled quantity {name}."
        #: Gives an input that has a unit as bare numbers.
        self.convert: Callable[[str, Any], Any] = _without_units
        #: Whether a point that breaks an assumption gives NaN, and not an error.
        self.is_lenient = False
        #: Copies with sessions of their own, one for each part of a superposition.
        self._for_parts: dict[int, Engine] = {}
        self._described = list(manifest["quantities"].values())
        self._indices = {name: index for index, name in enumerate(self.quantities)}
        self._accepted: set[tuple[tuple[int, ...], tuple[str, ...]]] = set()

    def copy(self, is_lenient: bool) -> "Engine":
        engine = Engine(self.binding, self._native, self.manifest, self.origin)
        engine.is_lenient, engine.document, engine.convert = is_lenient, self.document, self.convert
        return engine

    def index(self, name: str) -> int:
        if name not in self._indices:
            raise UnknownQuantityError(f"'{name}' was not compiled{suggestion(name, self.quantities)}")
        return self._indices[name]

    def values(self, names: Sequence[str], inputs: Mapping[str, Any]) -> dict[str, Any]:
        return dict(zip(names, self.evaluate(tuple(map(self.index, names)), inputs, None), strict=True))

    def columns(self, inputs: Mapping[str, Any]) -> list[Any]:
        columns: list[Any] = [None] * self.manifest["slot_count"]
        for name, value in inputs.items():
            value = self.convert(name, value) if hasattr(value, "magnitude") else value
            columns[self.slots[name]] = value if type(value) is float else _as_doubles(name, value)
        return columns

    def _check_names(self, wanted: tuple[int, ...], inputs: Mapping[str, Any]) -> None:
        for name in inputs:
            if name not in self.slots:
                raise DomainError(f"unknown input '{name}'{suggestion(name, self.slots)}")
        for index in wanted:
            needed = list(self.manifest["quantities"][self.quantities[index]]["inputs"])
            for name in needed:
                if name not in inputs and name not in self.manifest["defaults"]:
                    raise DomainError(f"'{self.quantities[index]}' needs a value for '{name}'")
                if name not in inputs:
                    needed += [other for other in self.manifest["defaults"][name] if other not in needed]

    def evaluate(
        self, wanted: tuple[int, ...], inputs: Mapping[str, Any], out: list[Any] | None
    ) -> list[Any]:
        if (signature := (wanted, tuple(inputs))) not in self._accepted:
            self._check_names(wanted, inputs)
            self._accepted.add(signature)
        columns = self.columns(inputs)
        varying = [
            name
            for name in inputs
            if self.slots[name] >= COORDINATES and _is_array(columns[self.slots[name]])
        ]
        described = [self._described[index] for index in wanted] if varying and out is None else []
        if any(not d["sweep"] for d in described) and all(
            set(varying) & set(d["inputs"]) <= set(d["loads"]) for d in described
        ):
            found = [self._superposed(index, columns, varying) for index in wanted]
            if all(values is not None for values in found):
                return found
        return self.evaluate_columns(wanted, columns, out)

    def _superposed(self, index: int, columns: list[Any], varying: Sequence[str]) -> Array | None:
        described = self._described[index]
        if any(name in needs for needs in self.manifest["defaults"].values() for name in varying):
            return None
        loads = {self.slots[name]: columns[self.slots[name]] for name in varying}
        if not set(varying) <= set(described["loads"]) or max(np.size(c) for c in loads.values()) <= 2 * len(
            loads
        ):
            return None
        _broadcast([c.shape for c in columns if _is_array(c)])

        def response(part: int, sizes: dict[int, float]) -> Any:
            if part not in self._for_parts:
                self._for_parts[part] = self.copy(self.is_lenient)
            return self._for_parts[part].evaluate_columns(
                (index,), [sizes.get(k, c) for k, c in enumerate(columns)], None
            )[0]

        with np.errstate(all="ignore"):
            total, doubtful = superposed(
                loads, response, not described["proportional"] or len(varying) < len(described["loads"])
            )
        if doubtful.any():
            again = [np.broadcast_to(c, total.shape)[doubtful] if _is_array(c) else c for c in columns]
            total[doubtful] = self.evaluate_columns((index,), again, None)[0]
        return total

    def evaluate_columns(
        self, wanted: tuple[int, ...], columns: list[Any], out: list[Any] | None
    ) -> list[Any]:
        shapes = [column.shape for column in columns if _is_array(column)]
        if len(shapes) == 2 and out is None and (found := self.on_grid(wanted, columns, _GRID_LINES)):
            return found
        if shapes or out is not None:
            return self._evaluate_arrays(wanted, columns, shapes, out or [None] * len(wanted))
        results: list[Any] = []
        self._run(wanted, columns, results, 1, 0, 1)
        return [np.float64(value) for value in results]

    def _evaluate_arrays(
        self, wanted: tuple[int, ...], columns: list[Any], shapes: list[tuple[int, ...]], out: list[Any]
    ) -> list[Any]:
        given = [target for target in out if target is not None]
        shape = _broadcast([*shapes, *(np.shape(target) for target in given)])
        if not all(isinstance(t, np.ndarray) and t.shape == shape and t.dtype.kind == "f" for t in given):
            raise DomainError(f"'out' must be an array of floats with the shape {shape}")
        full = shape or (1,)
        arrays = {
            k: c if c.shape == full else np.broadcast_to(c, full)
            for k, c in enumerate(columns)
            if _is_array(c)
        }
        # Axes along which parameters vary go first, so that runs of points share their setup.
        outer = [
            any(a.strides[axis] for k, a in arrays.items() if k >= COORDINATES) for axis in range(len(full))
        ]
        order = sorted(range(len(full)), key=lambda axis: not outer[axis])
        run = math.prod(length for length, varies in zip(full, outer, strict=True) if not varies)
        turned = tuple(full[axis] for axis in order)
        buffers = [
            target if _is_ready(target, turned, order, arrays) else _allocate(turned) for target in out
        ]
        for k, array in arrays.items():
            columns[k] = array.transpose(order)
        self._share_out(
            lambda start, stop: self._run(wanted, columns, buffers, run, start, stop), math.prod(full)
        )
        back = sorted(range(len(full)), key=order.__getitem__)
        results = [buffer if order == back == sorted(order) else buffer.transpose(back) for buffer in buffers]
        for target, result in zip(out, results, strict=True):
            if target is not None and target is not result:
                target[...] = result.reshape(shape)
        return [
            target if target is not None else result if shape else result[0]
            for target, result in zip(out, results, strict=True)
        ]

    def on_grid(self, wanted: tuple[int, ...], columns: list[Any], lines: int) -> list[Any] | None:
        """For two coordinates that vary along one axis each, if a quantity is a sum of products."""
        described = [self._described[index] for index in wanted]
        slots = [self.slots[name] for name in next((d["axes"] for d in described if d["products"]), ())]
        given = [columns[slot] for slot in slots]
        if not slots or not all(_is_array(c) and c.size == max(c.shape) >= lines for c in given):
            return None
        first, second = (c.ndim - int(np.argmax(c.shape)) for c in given)
        if first == second:
            return None
        points = given[0].ravel(), given[1].ravel()

        def crossed(index: int, rows: Any, others: Any) -> Any:
            placed = list(columns)
            placed[slots[0]], placed[slots[1]] = points[0][rows, None], points[1][None, others]
            turned = placed[slots[0]].size > placed[slots[1]].size  # the longer side makes the blocks
            placed = [c.T if turned and _is_array(c) else c for c in placed]
            found = self._evaluate_arrays((index,), placed, [placed[slot].shape for slot in slots], [None])[0]
            return found.T if turned else found

        results = []
        for index, description in zip(wanted, described, strict=True):
            out, every = (
                _allocate((points[0].size, points[1].size)[:: 1 if first > second else -1]),
                slice(None),
            )
            table = out if first > second else out.T
            if not (
                description["products"]
                and self._multiplied(index, columns, slots, points, table, partial(crossed, index))
            ):
                table[...] = crossed(index, every, every)
            results.append(out.reshape(np.broadcast_shapes(*(c.shape for c in given))))
        return results

    def _multiplied(
        self,
        index: int,
        columns: list[Any],
        slots: list[int],
        points: tuple[Array, Array],
        out: Array,
        crossed: Any,
    ) -> bool:
        # One line each way meets every check, and gives a lower bound of the field.
        lines = (
            crossed(slice(None), [points[1].size * 3 // 8]),
            crossed([points[0].size * 3 // 8], slice(None)),
        )
        if not all(np.isfinite(line).all() for line in lines):
            return False
        description, session = self._described[index], self._take_session()
        budget = description["tolerance"] * max(np.abs(line).max() for line in lines)
        placed = [float(points[slots.index(k)][0]) if k in slots else c for k, c in enumerate(columns)]
        done = not session.run((index,), placed, [], BLOCK, 0, 1)
        done = done and grids.Grid(session, index, description["products"], points, budget, crossed).fill(out)
        self.sessions.append(session)
        return done

    def _take_session(self) -> Any:
        try:
            return self.sessions.pop()
        except IndexError:
            return self.binding.Session(self._native.program, self.is_lenient)

    def _share_out(self, work: Callable[[int, int], None], total: int) -> None:
        """Starts small and times the work, since a point takes from a nanosecond to a second."""
        done, step = 0, 256
        threads = thread_count() if total > step else 1
        while done < total:
            stop, started = min(total, done + step), time.perf_counter()
            work(done, stop)
            rate = (stop - done) / max(time.perf_counter() - started, 1e-9)
            trusted = step >= 16384 or step / rate > _STRETCH / 20
            done, step = stop, 256 * math.ceil(min(_STRETCH * rate, math.inf if trusted else 64 * step) / 256)
            if threads > 1 and trusted and (total - done) / rate > _WORTH_THREADS:
                return _in_threads(
                    work, range(done, total, min(step, 256 * -((done - total) // (256 * threads)))), threads
                )

    def _run(
        self, wanted: tuple[int, ...], columns: list[Any], outputs: list[Any], run: int, start: int, stop: int
    ) -> None:
        session = self._take_session()
        failure = session.run(wanted, columns, outputs, run, start, stop)
        self.sessions.append(session)
        if failure:
            raise self._error(columns, *failure)

    def _error(self, columns: list[Any], status: int, quantity: int, check: int, point: int) -> Exception:
        name = self.quantities[quantity]
        given = ((key, columns[slot]) for key, slot in self.slots.items() if columns[slot] is not None)
        place = ", ".join(f"{key}={float(v.flat[point]) if _is_array(v) else v!r}" for key, v in given)
        place = f"at {place}" if place else "at the defaults"
        if status == _VIOLATED:
            return DomainError(
                f"{self.manifest['messages'][self.manifest['quantities'][name]['checks'][check]]} ({place})"
            )
        if status == _IMPRECISE:
            return DomainError(f"'{name}' cannot be evaluated to its certified digits {place}")
        return MemoryError(f"out of memory for '{name}' {place}")


def _in_threads(work: Callable[[int, int], None], starts: range, threads: int) -> None:
    """The threads live for one call only, so that none is lost in a fork."""
    pending = iter(starts)

    def drain() -> None:
        try:
            for start in pending:
                work(start, min(start + starts.step, starts.stop))
        finally:
            for _ in pending:  # after a failure or Ctrl-C, the other threads stop too
                pass

    with ThreadPoolExecutor(threads - 1) as pool:
        helpers = [pool.submit(drain) for _ in range(min(threads, len(starts)) - 1)]
        drain()
        for helper in helpers:
            helper.result()


def _broadcast(shapes: Sequence[tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise DomainError(f"the inputs' shapes do not broadcast: {', '.join(map(str, shapes))}") from None


def _is_array(column: Any) -> bool:
    return isinstance(column, np.ndarray)


def _allocate(shape: tuple[int, ...]) -> Array:
    try:
        return np.empty(shape)
    except (MemoryError, ValueError):
        raise DomainError(f"a result of {math.prod(shape):.3g} points does not fit into memory") from None


def _is_ready(target: Any, shape: tuple[int, ...], order: list[int], inputs: Mapping[int, Array]) -> bool:
    """Whether the caller's array can be written directly."""
    return (
        target is not None
        and target.shape == shape
        and order == sorted(order)
        and target.dtype == np.float64
        and target.flags.carray
        and not any(np.may_share_memory(target, array) for array in inputs.values())
    )


def _without_units(name: str, value: Any) -> Any:
    raise DomainError(f"input '{name}': this evaluator takes bare numbers, in the units of its problem")


def _as_doubles(name: str, value: Any) -> Any:
    """A float, or an aligned array of doubles with at least one axis."""
    try:
        array = np.asarray(value)
        if value is None or array.dtype.kind not in "fiubO":
            raise TypeError
        if hasattr(value, "_mask"):
            array = np.where(np.ma.getmaskarray(value), np.nan, array)
        array = np.require(array, np.float64, "A")
    except (TypeError, ValueError, OverflowError):
        raise DomainError(f"input '{name}' must be a real number or an array of them") from None
    return array if array.ndim else float(array)
