"""The words QUANTITY, NAME=VALUE and NAME=FROM:TO:COUNT of a command line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from symstat.errors import ProblemError

MAX_POINTS = 100_000_000


@dataclass(frozen=True)
class Sweep:
    start: str
    end: str
    count: int

    def exact(self, k: int) -> str:
        return f"({self.start}) + (({self.end}) - ({self.start}))*{k}/{max(self.count - 1, 1)}"


@dataclass(frozen=True)
class Request:
    names: tuple[str, ...]
    fixed: dict[str, str]
    sweeps: dict[str, Sweep]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(sweep.count for sweep in self.sweeps.values())


def read_request(words: Sequence[str]) -> Request:
    request = Request(tuple(dict.fromkeys(word for word in words if "=" not in word)), {}, {})
    for word in words:
        name, sign, value = (part.strip() for part in word.partition("="))
        if not sign:
            continue
        if name in request.fixed or name in request.sweeps:
            raise ProblemError(f"the input '{name}' is given twice")
        match value.split(":"):
            case [single]:
                request.fixed[name] = single
            case [start, end, count] if count.strip().isdecimal() and len(count) < 20 and int(count) > 0:
                request.sweeps[name] = Sweep(start, end, int(count))
            case _:
                raise ProblemError(f"'{word}': a range is NAME=FROM:TO:COUNT, with a whole number of points")
    if math.prod(request.shape) > MAX_POINTS:
        raise ProblemError(
            f"a grid may have {MAX_POINTS:.0e} points at most, not {math.prod(request.shape):.1e}"
        )
    return request
