"""Compares an evaluator with reference values."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .constants import BLOCK, LONG_RUN
from .engine import Array, Engine
from .errors import DomainError, VerificationError

#: One quantity at one set of parameters: name, parameters, points, values (None where singular), scale and tolerance.
Case = Mapping[str, Any]
_MOST_INTERPRETED = 24


def _with_fixed_parameters(engine: Engine, case: Case) -> Iterator[Array]:
    """The number of points, and their arrangement, decide which kernels run."""
    name, count = case["name"], len(case["points"])
    wanted, described = (engine.quantities.index(name),), engine.manifest["quantities"][name]
    points = {key: np.array([point[key] for point in case["points"]]) for key in case["points"][0]}
    for total in (count, max(count, LONG_RUN if described["unchecked"] else 0), max(count, BLOCK)):
        inputs = {key: np.resize(values, total) for key, values in points.items()}
        yield engine.evaluate(wanted, case["parameters"] | inputs, [np.empty(total)])[0][:count]
    if described["products"] and count > 1:
        first, second = described["axes"]
        crossed = {first: points[first][:, None], second: points[second][None, :]}
        yield from map(
            np.diagonal, engine.on_grid(wanted, engine.columns(case["parameters"] | crossed), 2) or ()
        )


def _with_arrays_of_parameters(engine: Engine, cases: Sequence[Case]) -> list[Array]:
    """The cases give the same inputs. They go into one call, as the designs of a study do."""
    rows = [case["parameters"] | point for case in cases for point in case["points"]]
    inputs = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    found = engine.evaluate((engine.quantities.index(cases[0]["name"]),), inputs, [np.empty(len(rows))])[0]
    return np.split(found, np.cumsum([len(case["points"]) for case in cases])[:-1])


def _with_arrays_of_loads(engine: Engine, case: Case) -> Iterator[Array]:
    loads = engine.manifest["quantities"][case["name"]]["loads"]
    if loads and set(loads) <= case["parameters"].keys():
        count = len(case["points"])
        total = max(count, 2 * len(loads) + 1)
        inputs = {
            key: np.resize([point[key] for point in case["points"]], total) for key in case["points"][0]
        }
        inputs |= {name: np.full(total, case["parameters"][name]) for name in loads}
        yield engine.values([case["name"]], case["parameters"] | inputs)[case["name"]][:count]


def _by_each_route(engine: Engine, cases: Iterable[Case]) -> Iterator[tuple[Case, Array]]:
    alike = defaultdict(list)
    for case in cases:
        yield from ((case, found) for found in _with_fixed_parameters(engine, case))
        alike[case["name"], *sorted(case["parameters"] | case["points"][0])].append(case)
    # These have no code of their own for arrays of parameters, and each would solve the whole structure anew.
    shared = [name for name in engine.quantities if not engine.manifest["quantities"][name]["has_sweep"]]
    skipped = set(shared) - set(shared[:: 1 + len(shared) // _MOST_INTERPRETED])
    for group in alike.values():
        if group[0]["parameters"] and group[0]["name"] not in skipped:
            yield from zip(group, _with_arrays_of_parameters(engine, group), strict=True)
            yield from ((group[0], found) for found in _with_arrays_of_loads(engine, group[0]))


def worst_errors(engine: Engine, cases: Iterable[Case]) -> dict[str, float]:
    """Of each quantity, against reference values where None is singular. Raises if any is beyond its tolerance.

    Cases with the same parameters should follow each other, so that the structure is solved once for them.
    """
    worst = dict[str, float]()
    try:
        for case, found in _by_each_route(engine, cases):
            worst[case["name"]] = max(worst.get(case["name"], 0.0), _error(case, found))
    except DomainError as error:
        raise VerificationError(f"the evaluator refuses what the reference accepts: {error}") from None
    return worst


def worst_error(engine: Engine, cases: Iterable[Case]) -> float:
    return max(worst_errors(engine, cases).values(), default=0.0)


def spot_check(engine: Engine, cases: Sequence[Case]) -> None:
    """A few values, quickly: enough to show a build whose arithmetic is not that of the certified one."""
    for case in cases:
        wanted = (engine.quantities.index(case["name"]),)
        _error(
            case, np.array([engine.evaluate(wanted, case["parameters"] | p, None)[0] for p in case["points"]])
        )


def _error(case: Case, found: Array) -> float:
    exact = np.array(case["values"], dtype=float)
    with np.errstate(all="ignore"):
        errors = np.abs(found - exact) / np.maximum(np.abs(exact), np.maximum(case["scale"], 1e-290))
    errors = np.where(
        np.isfinite(errors), errors, np.where(np.isfinite(found) | np.isfinite(exact), np.inf, 0)
    )
    if errors[k := int(errors.argmax())] > case["tolerance"]:
        place = ", ".join(
            f"{key}={value!r}" for key, value in (case["points"][k] | case["parameters"]).items()
        )
        raise VerificationError(
            f"the evaluator gives {case['name']} = {float(found[k])!r} at {place or 'the defaults'}, and the "
            f"reference {float(exact[k])!r}: that is {errors[k]:.1e} of the field"
        )
    return float(errors[k])
