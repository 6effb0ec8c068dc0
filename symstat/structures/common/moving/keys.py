"""The keys of a wheel train."""

from typing import Annotated

from pydantic import PlainValidator
from sympy import Expr, S

from symstat.files.schema import MAX_ITEMS, Constant, Items, Keys


def _names(value: object) -> tuple[str, ...]:
    listed = value if isinstance(value, list | tuple) else [value]
    if not 0 < len(listed) <= MAX_ITEMS or any(type(item) not in (str, int) for item in listed):
        raise ValueError("expected a name, a position counted from 1, or a list of these")
    return tuple(map(str, listed))


MemberNames = Annotated[tuple[str, ...], PlainValidator(_names)]


class Wheel(Keys):
    value: Constant
    offset: Constant = S.Zero


class Train(Keys):
    at: Constant | None = None
    loads: Items[Wheel] = []
    #: A load per unit of x that covers whatever makes a result worst.
    uniform: Constant | None = None

    def wheels(self) -> list[tuple[Expr, Expr]]:
        """The x and the value of each."""
        return [(self.at + wheel.offset, wheel.value) for wheel in self.loads if self.at is not None]


class PathTrain(Train):
    path: MemberNames
