"""What frames and beams ask of a wheel train."""

from collections.abc import Iterator, Mapping, Sequence

from sympy import Expr, Rational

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
    if train.uniform is not None and train.at is None and not train.loads:
        return
    if train.at is None:
        raise ProblemError("moving: the key 'at' is missing; give 'at' and 'loads', or 'uniform'")
    if not train.at.is_Symbol:
        raise ProblemError("moving.at: expected a bare symbol, the position of the train")
    if not train.loads:
        raise ProblemError("moving.loads: a train needs at least one wheel")
    if sum(value.has(train.at) for value in _expressions([spec, work.defaults])) > 1:
        raise ProblemError(
            f"moving.at: '{train.at}' is the position of the train, and cannot be used elsewhere"
        )
    work.positions |= {x.name for wheel in train.loads for x in (train.at + wheel.offset).free_symbols}


def probe(work: Workspace, stations: Sequence[Expr]) -> Expr:
    """The position of a unit load whose effects are the influence lines. It is no input: the self-check finds it at an
    arbitrary place, and the crowd's integral rebinds it."""
    return work.sheet.name("a", stations[0] + (stations[-1] - stations[0]) * Rational(379, 1009))


def train_steps(train: Train) -> list[Step]:
    crowd = (
        "A unit load at any position gives the influence line of a quantity. The uniform load covers the parts where "
        "that line has the sign which makes the result worse. The zeros of the line are found anew for each set of "
        "values, and the line is integrated between them."
    )
    text = (
        "Each wheel is a point load while it is on the structure. Between the positions at which a wheel meets a "
        "node or the section, a quantity is one function of the position. Where that is a polynomial, its extremes "
        "are found among the ends of these pieces, from both sides, and the points where its slope vanishes. "
        "The candidates are compared anew for each set of values."
    )
    wheels = [Line(f"x{i}", x) for i, (x, _) in enumerate(train.wheels(), 1)]
    return [Step("Wheels", text, wheels)] * bool(wheels) + [Step("Crowd", crowd)] * (
        train.uniform is not None
    )
