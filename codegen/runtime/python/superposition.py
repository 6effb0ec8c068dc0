"""A study of the sizes of loads, as a sum of responses to one load each. Each keeps its parameters, and so is fast."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
#: The responses may be this many times as large as the field that they add up to.
_CANCELLATION = 100
_PROBES = 4


def superposed(
    loads: Mapping[int, Array], response: Callable[[int, dict[int, float]], Array], has_rest: bool
) -> tuple[Array, Any]:
    """`response` gets a number for the part, and the size of each load. Returns the sum and where it is in doubt."""
    none = dict.fromkeys(loads, 0.0)
    rest = response(-1, none) if has_rest else np.zeros(())
    factors, parts = [np.ones(())] if has_rest else [], [rest] if has_rest else []
    for slot, sizes in loads.items():
        # A power of two near the largest size, so that no part drowns in the rest, and later calls find the same one.
        largest = float(np.max(np.abs(sizes), where=np.isfinite(sizes), initial=0)) if has_rest else 0
        unit = 2.0 ** (4 * np.ceil(np.log2(largest) / 4)) if largest else 1.0
        factors.append(sizes / unit if has_rest else sizes)
        parts.append(
            response(slot, none | {slot: float(unit)}) - rest
            if has_rest
            else response(slot, none | {slot: 1.0})
        )
    total = factors[0] * parts[0]
    for factor, part in zip(factors[1:], parts[1:], strict=True):
        total = total + factor * part
    doubtful = ~np.isfinite(total)
    if len(parts) > 1:
        doubtful |= _cancels(factors, parts, total)
    return total, doubtful


def _cancels(factors: list[Array], parts: list[Array], total: Array) -> Any:
    """Each design's field is at least as large as it is where one of the parts is largest."""
    parts = [np.where(np.isfinite(part), part, 0) for part in np.broadcast_arrays(*parts)]
    peaks = [int(np.abs(part).argmax()) for part in parts]
    terms = sum(
        np.abs(factor) * abs(part.flat[peak])
        for factor, part, peak in zip(factors, parts, peaks, strict=True)
    )
    doubtful = np.array(terms > _CANCELLATION * np.abs(total))
    for peak in [*peaks, *range(0, parts[0].size, 1 + parts[0].size // _PROBES)]:
        if doubtful.any():
            there = sum(
                np.broadcast_to(f, total.shape)[doubtful] * part.flat[peak]
                for f, part in zip(factors, parts, strict=True)
            )
            doubtful[doubtful] = np.broadcast_to(terms, total.shape)[doubtful] > _CANCELLATION * np.abs(there)
    return doubtful
