"""Compares an evaluator with reference values. Generated packages carry a copy, so it needs NumPy alone."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from symstat.codegen.evaluator import Array, Evaluator
from symstat.errors import DomainError, VerificationError

#: Enough points to be worth hoisting for, and to drop the sizes for: see runtime/driver.c.
_MANY, _VERY_MANY = 256, 4096


def _by_each_route(evaluator: Evaluator, case: Mapping[str, Any]) -> Iterator[Array]:
    """The number of points, and their arrangement, decide which kernels run."""
    name, count = case["name"], len(case["points"])
    described = evaluator._manifest["quantities"][name]
    points = {key: np.array([point[key] for point in case["points"]]) for key in case["points"][0]}
    for total in (count, *[_MANY] * described["fused"], *[_VERY_MANY] * described["bare"]):
        inputs = {key: np.resize(values, total) for key, values in points.items()}
        yield evaluator[name](**case["parameters"], **inputs, out=np.empty(total))[:count]
    if described["products"] and count > 1:
        columns: list[Any] = [None] * evaluator._manifest["slot_count"]
        first_axis, second_axis = described["axes"]
        crossed = {first_axis: points[first_axis][:, None], second_axis: points[second_axis][None, :]}
        for key, value in (case["parameters"] | crossed).items():
            columns[evaluator._slots[key]] = value
        yield from map(np.diagonal, evaluator._on_grid(evaluator[name]._wanted, columns, 2) or ())


def worst_error(evaluator: Evaluator, cases: Iterable[Mapping[str, Any]]) -> float:
    """Against reference values, where None is singular. Raises if any is beyond its tolerance."""
    worst = 0.0
    for case in cases:
        exact = np.array(case["values"], dtype=float)
        try:
            results = list(_by_each_route(evaluator, case))
        except DomainError as error:
            raise VerificationError(f"the evaluator refuses what the reference accepts: {error}") from None
        for got in results:
            with np.errstate(all="ignore"):
                errors = np.abs(got - exact) / np.maximum(np.abs(exact), np.maximum(case["scale"], 1e-290))
            errors = np.where(
                np.isfinite(errors), errors, np.where(np.isfinite(got) | np.isfinite(exact), np.inf, 0)
            )
            if errors[k := int(errors.argmax())] > case["tolerance"]:
                place = ", ".join(
                    f"{key}={value!r}" for key, value in (case["points"][k] | case["parameters"]).items()
                )
                raise VerificationError(
                    f"the evaluator gives {case['name']} = {float(got[k])!r} at {place or 'the defaults'}, and the "
                    f"reference {float(exact[k])!r}: that is {errors[k]:.1e} of the field"
                )
            worst = max(worst, float(errors[k]))
    return worst
