"""The results that a reader is shown: those that govern, and each quantity's own. No matplotlib here."""

import contextlib
import math
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symstat.api.causes import Causes
from symstat.api.doubles import Doubles
from symstat.api.key_values import Domain, KeyValues, _has_envelope, key_values
from symstat.api.references import References
from symstat.api.result_units import ResultUnits
from symstat.errors import DomainError, ProblemError, SingularError
from symstat.report.selection import ANGLES, group_of, own_quantities
from symstat.structures.common.sketch import DIGITS, figure

#: Of a group's largest value. Only rounding tells values apart that are closer.
_ALIKE = 1e-9
#: Of the same. A value of the other sign that is smaller does not govern.
_SLIGHT = 1e-4
#: Of the extent, a little more than a step of the search along a line and over an area.
_CELL = (1.01 / 256, 1.01 / 16)
_LISTED_PLACES, _USUAL_DIGITS, _MOST_COMBINATIONS = 4, 12, 8


@dataclass(frozen=True)
class Result:
    name: str
    #: "max" or "min", or "" if it has one value.
    side: str
    value: float
    place: Mapping[str, float]
    #: The combination, pattern or wheel position behind it.
    cause: str = ""
    #: In a slab, the estimate of its error here.
    error: float | None = None
    #: Whether it is only the worst of a grid's points round a singular one.
    is_beside_singular: bool = False

    @property
    def title(self) -> str:
        return f"{self.side} {self.name}".strip()

    @property
    def digits(self) -> int:
        """The significant digits that hold."""
        if not self.error or not math.isfinite(self.value):
            return _USUAL_DIGITS
        return max(0, min(_USUAL_DIGITS, math.floor(math.log10(abs(self.value) / self.error or 0.1))))


class Results:
    def __init__(self, doubles: Doubles, units: ResultUnits, named: bool = False) -> None:
        """Quantities that were `named` are shown each for itself, even if they are zero."""
        self.doubles, self.analysis, self.units, self.named = doubles, doubles.analysis, units, named
        self.has_envelopes = self.analysis.has_envelopes
        self._references, found = References(self.analysis), key_values(doubles)
        #: Those that the user asked for.
        self.own = set(doubles.quantities) if named else own_quantities(self.analysis)
        self._without_number = [name for name in doubles.quantities if name not in found]
        self._zero = [name for name in found if name not in self.own and _is_zero(found[name])]
        #: For each field that only repeats another, the name of that one.
        self._twins = dict(self._repeated({name: found[name] for name in found if name not in self._zero}))
        self.values = {name: found[name] for name in found if name not in (*self._zero, *self._twins)}
        quantities = map(self.analysis.quantity, self.values)
        self._is_approximate = any(q.truncation is not None or q.digits < _USUAL_DIGITS for q in quantities)
        #: A web has no value at some of its nodes, which is no singularity.
        self._gappy = [
            n for n, v in self.values.items() if v.singular and self.analysis.target(n).axes[0].divisions
        ]
        self.values |= {name: replace(self.values[name], singular=[]) for name in self._gappy}
        self.groups: dict[str, list[str]] = {}
        for name in sorted(self.values, key=lambda name: name.startswith(("reaction.", "corner."))):
            # In a frame, an own quantity may be called M.
            self.groups.setdefault(f"{name}()" if name in self.own else group_of(name), []).append(name)

    def _repeated(self, found: Mapping[str, KeyValues]) -> Iterator[tuple[str, str]]:
        fields = [n for n in found if "." not in n and n not in self.own and self.analysis.target(n).axes]
        for k, name in enumerate(fields):
            for other in fields[:k]:
                ranges = ([e.value for e in found[n].extremes.values()] for n in (name, other))
                if _agree(*ranges) and _agree(self._samples(name), self._samples(other)):
                    yield name, other
                    break

    def _samples(self, name: str) -> list[float]:
        domain = Domain(self.analysis, self.analysis.target(name))
        points = domain.points([domain.grid(i, 7) for i in range(len(domain.axes))])
        return list(np.ravel(self.doubles(name, **points)))

    def meaning(self, name: str) -> str:
        written = self.analysis.description.given.get("quantities", {}).get(name)
        return self.analysis.quantity(name).meaning if written is None else str(written)

    def varies(self, name: str) -> bool:
        """Whether its values are the worst over wheels, patterns and combinations."""
        return _has_envelope(self.analysis, name)

    def quantity_of(self, result: Result) -> str:
        """The quantity that has this value at this place."""
        bound = {"max": "upper.", "min": "lower."}.get(result.side, "") if self.varies(result.name) else ""
        return bound + result.name

    def _plain(self, name: str) -> list[Result]:
        is_unfactored = self.has_envelopes and name not in self.own and not self.varies(name)
        cause = "all loads, unfactored" if is_unfactored else ""
        found = [
            Result(name, side.replace("value", ""), e.value, e.place, _brief(e.cause) or cause)
            for side, e in self.values[name].extremes.items()
        ]
        if len(found) == 2 and _agree([found[0].value], [found[1].value]) and not self.varies(name):
            return [Result(name, "", found[0].value, {}, cause)] if not self.values[name].singular else found
        found = [replace(result, is_beside_singular=self._is_beside_singular(result)) for result in found]
        return sorted(found, key=lambda result: result.side)

    def _is_beside_singular(self, result: Result) -> bool:
        target, singular = self.analysis.target(result.name), self.values[result.name].singular
        if not singular:
            return False
        corners = Domain(self.analysis, target).points([np.array([0.0, 1.0])] * len(target.axes))
        reach = {key: _CELL[len(corners) > 1] * np.ptp(places) for key, places in corners.items()}
        return any(
            all(abs(result.place[key] - at) <= reach[key] for key, at in spot.items()) for spot in singular
        )

    def _with_error(self, result: Result) -> Result:
        """Only where some result has fewer digits than usual, as in a slab."""
        quantity = self.analysis.quantity(result.name)
        if not self._is_approximate or not math.isfinite(result.value):
            return result
        if quantity.truncation is None:
            sizes = (abs(e.value) for e in self.values[result.name].extremes.values())
            return replace(result, error=max(filter(math.isfinite, sizes)) * 10.0**-quantity.digits)
        error = math.inf
        # It warns that fewer digits hold than were asked for, which is what we want to know.
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(SingularError, DomainError):
            exact = self._references.value(self.quantity_of(result), result.place, 8)
            miss = max(abs(float(exact) - result.value), abs(result.value) * 10.0**-quantity.digits / 2)
            error = float(exact.error) + miss
        return replace(result, error=error)

    @cached_property
    def each(self) -> dict[str, list[Result]]:
        """The greatest and the least value of each quantity."""
        return {name: list(map(self._with_error, self._plain(name))) for name in self.values}

    @cached_property
    def governing(self) -> list[Result]:
        return [result for names in self.groups.values() for result in self._worst(names)]

    def _worst(self, names: list[str]) -> Iterator[Result]:
        """The greatest positive and the least negative value, of all parts."""
        found = [result for name in names for result in self.each[name]]
        if len(names) == 1 and (self.named or not any(result.place for result in found)):
            yield from found
            yield from (Result(names[0], "", math.nan, spot) for spot in self.values[names[0]].singular[:1])
            return
        spots = [
            Result(name, "", math.nan, spot) for name in names for spot in self.values[name].singular[:1]
        ]
        yield from [*spots, *(result for result in found if not math.isfinite(result.value))][:1]
        finite = [result for result in found if math.isfinite(result.value)]
        size = max((abs(result.value) for result in finite), default=0)
        for side, sign in (("max", 1), ("min", -1)):
            rivals = [r for r in finite if r.side in (side, "") and sign * r.value > _SLIGHT * size]
            best = max((sign * result.value for result in rivals), default=0)
            yield from [result for result in rivals if sign * result.value >= best - _ALIKE * size][:1]

    @cached_property
    def by_combination(self) -> dict[str, list[Result]]:
        """The governing results under each combination, where they need no search on a grid."""
        analysis, causes = self.analysis, Causes(self.analysis)
        names = list(analysis.description.loading.combinations)
        rows = [
            r
            for r in self.governing
            if r.name not in ANGLES
            and r.side
            and self.varies(r.name)
            and len(r.place) < 2
            and not analysis.target(r.name).costly
        ]
        with contextlib.suppress(ProblemError):
            if rows and 1 < len(names) <= _MOST_COMBINATIONS and not self._is_approximate:
                return {
                    name: [
                        replace(r, value=causes.number(f"combination.{name}.{r.side}.{r.name}")) for r in rows
                    ]
                    for name in names
                }
        return {}

    def value(self, result: Result) -> str:
        """With no digit that does not hold."""
        if not math.isfinite(result.value):
            return "singular"
        number = result.value * self.units.factor(result.name)
        if result.digits > DIGITS + 1:
            return figure(number)
        return figure(number, min(max(result.digits, 1), DIGITS), rounded=True)

    def accuracy(self, result: Result) -> str:
        if result.error is None:
            return ""
        if result.digits:
            return f"{result.digits} digits hold" if result.digits > 1 else "1 digit holds"
        error = result.error * self.units.factor(result.name)
        return "no digit holds" + (f": ± {figure(error, 2, rounded=True)}" if math.isfinite(error) else "")

    def where(self, result: Result) -> str:
        return (
            self.place(result.place)
            + " (beside the singular point: it may be unbounded)" * result.is_beside_singular
        )

    def place(self, place: Mapping[str, float]) -> str:
        return ", ".join(
            f"{key} = {figure(at)} {self.units.of_input(key)}".strip() for key, at in place.items()
        )

    @cached_property
    def remarks(self) -> list[str]:
        """What the tables leave out, and why."""
        spots: dict[str, list[str]] = {}
        for name, found in self.values.items():
            if len(found.singular) > 1:
                places = "; ".join(map(self.place, found.singular[:_LISTED_PLACES]))
                spots.setdefault(places + " and more" * (len(found.singular) > _LISTED_PLACES), []).append(
                    name
                )
        remarks = [f"Singular at {places}: {_listed(names)}." for places, names in spots.items()]
        remarks += [f"{name} equals {other}." for name, other in self._twins.items()]
        if self.has_envelopes and (fixed := [n for n in self.values if n in self.own and not self.varies(n)]):
            remarks.append(f"Taken as written, with no envelope of their own: {_listed(fixed)}.")
        unshown = [
            name for name in self.analysis.names if name not in self.doubles.quantities and not self.named
        ]
        for lead, names in (
            ("Zero", self._zero),
            ("Without a value at some nodes of the web", self._gappy),
            ("The values give no number for", self._without_number),
            ("Shown only when named", unshown),
        ):
            if names:
                remarks.append(f"{lead}: {_listed(names)}.")
        return remarks


def _brief(cause: str) -> str:
    """The spans of one load need its name once."""
    while (shorter := re.sub(r"(load \d+ from \w = )([^;]*?), \1", r"\1\2, ", cause, count=1)) != cause:
        cause = shorter
    return cause


def _listed(names: list[str]) -> str:
    """A long list names its groups."""
    if len(names) <= 12:
        return ", ".join(names)
    starred = (
        re.sub(r"(?<=\.)\w+(?=\.)", "*", n) if n.count(".") > 1 else re.sub(r"\..*", ".*", n) for n in names
    )
    return "some or all of " + ", ".join(dict.fromkeys(starred))


def _is_zero(found: KeyValues) -> bool:
    return not found.singular and all(extreme.value == 0 for extreme in found.extremes.values())


def _agree(first: list[float], second: list[float]) -> bool:
    size = max((abs(value) for value in first if math.isfinite(value)), default=0)
    return len(first) == len(second) and np.allclose(first, second, 0, _ALIKE * size, equal_nan=True)
