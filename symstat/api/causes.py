"""Names what governs an extreme: the combination, the factors, the pattern and the wheels' position."""

import contextlib
import math
from collections.abc import Mapping

from sympy import Rational

from symstat.api.analysis import Analysis
from symstat.api.references import References
from symstat.constants import BEFORE_JUMP
from symstat.derived.quantities import ENVELOPES
from symstat.errors import DomainError, ProblemError
from symstat.formula.printing import decimals
from symstat.ir.graph import exclusive
from symstat.reference.machine import Singular

#: Of the extreme. A part that adds less does not count.
_NOTHING = 1e-11
_SETTLED = 1e-9


class Causes:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._references, self._catalogue = analysis, References(analysis), analysis.catalogue

    def number(self, name: str, place: Mapping[str, float] | None = None) -> float:
        """To the digits of a double, at the defaults; NaN if it is singular."""
        with exclusive():
            target = self._analysis.target(name)
            evaluation, point = self._references.at_doubles(target, place or {})
            if failed := evaluation.failed(target.checks, point):
                raise DomainError(failed.message)
            try:
                ball = evaluation.roughly(target, point, 50)
                if not ball.rad() <= _SETTLED * abs(ball.mid()) and target.truncation is None:
                    first, ball = ball, evaluation.roughly(target, point, 100)
                    # A search that did not settle leaves a wide ball, whose middle is no value at all.
                    if not ball.rad() <= _SETTLED * (
                        first.rad() * 1e3 if ball.contains(0) else abs(ball.mid())
                    ):
                        return math.nan
            except Singular:
                return math.nan
            return 0.0 if ball.contains(0) else float(ball.mid())

    def of(self, subject: str, sign: int, value: float, place: Mapping[str, float]) -> str:
        combinations, envelope = self._catalogue.actions.combinations, f"{ENVELOPES[sign]}.{subject}"
        if not self._analysis.has_envelopes or not math.isfinite(value) or value == 0:
            return ""
        sides = [place, *({**place, key: at * (1 - 4 * BEFORE_JUMP)} for key, at in place.items())]
        for combination in combinations or [""]:
            prefix = f"combination.{combination}." * bool(combination)
            for side in sides:
                if math.isclose(self.number(prefix + envelope, side), value, rel_tol=1e-7):
                    words = [combination, *self._choices(combination, subject, sign, side, abs(value))]
                    with contextlib.suppress(ProblemError):
                        position = self.number(f"{prefix}{envelope}.at", side)
                        travel = self._catalogue.derivation.travel
                        words += [f"wheels at {travel.position} = {position:.5g}"] if travel else []
                    return "; ".join(filter(None, words))
        return ""

    def _choices(
        self, combination: str, subject: str, sign: int, place: Mapping[str, float], size: float
    ) -> list[str]:
        actions, work, words = self._catalogue.actions, self._analysis.work, []
        factors = actions.combinations.get(combination, {})
        if not actions.has_choices(factors):
            return []
        with exclusive():
            unloaded = self._catalogue.unloaded(subject)
            point = {
                c.symbol: Rational(place[c.symbol.name]) for c in (unloaded.coordinates if unloaded else ())
            }
            base = work.trial(unloaded.value, point) if unloaded else 0.0

        def effect(prefix: str | None, name: str = subject) -> float:
            return sign * (self.number(prefix + name, place) - base) if prefix else 0.0

        for name, pair in factors.items():
            case = actions.cases[name]
            parts = {where: effect(prefix) for prefix, where in case.parts.items()}
            wheels = [effect(case.wheels, f"{way}.{subject}") for way in ENVELOPES.values()]
            steady, numbers = effect(case.steady), {factor: work.trial(factor) for factor in pair}
            totals = {
                factor: f * steady
                + sum(max(f * part, 0) for part in parts.values())
                + max(f * w for w in wheels)
                for factor, f in numbers.items()
            }
            factor = max(reversed(pair), key=totals.__getitem__)
            words += [f"{decimals(factor)} {name}"] * (len(pair) > 1)
            acting = [where for where, part in parts.items() if numbers[factor] * part > _NOTHING * size]
            words += [f"{name or 'patterned'}: {', '.join(acting) or 'no part acts'}"] * bool(parts)
        return words
