"""What frames and beams ask of a wheel train."""

from collections.abc import Iterator, Mapping

from sympy import Expr

from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.files.schema import Keys
from symstat.formula.model import Line, Step
from symstat.structures.common.moving.keys import Train


def _expressions(value: object) -> Iterator[Expr]:
    if isinstance(value, Expr):
        yield value
    elif isinstance(value, Keys | Mapping):
        for item in dict(value).values():
            yield from _expressions(item)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _expressions(item)


def check_train(train: Train, spec: Keys, work: Workspace) -> None:
    if not train.at.is_Symbol:
        raise ProblemError("moving.at: expected a bare symbol, the position of the train")
    if not train.loads:
        raise ProblemError("moving.loads: a train needs at least one wheel")
    if sum(value.has(train.at) for value in _expressions([spec, work.defaults])) > 1:
        raise ProblemError(
            f"moving.at: '{train.at}' is the position of the train, and cannot be used elsewhere"
        )
    work.positions |= {x.name for wheel in train.loads for x in (train.at + wheel.offset).free_symbols}


def train_step(train: Train) -> Step:
    text = (
        "Each wheel is a point load while it is on the structure. Between the positions at which a wheel meets a "
        "node or the section, a quantity is one function of the position. Where that is a polynomial, its extremes "
        "are found among the ends of these pieces, from both sides, and the points where its slope vanishes. "
        "The candidates are compared anew for each set of values."
    )
    return Step("Wheels", text, [Line(f"x{i}", train.at + w.offset) for i, w in enumerate(train.loads, 1)])
