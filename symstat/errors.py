"""The errors that symstat raises. Generated packages carry a copy, so this imports nothing of ours."""

import difflib
from collections.abc import Iterable


class SymstatError(Exception):
    """Base of every error that symstat raises on purpose."""


class ProblemError(SymstatError):
    """The problem cannot be solved as written: a bad file, a mechanism, an unsupported case."""


class DomainError(SymstatError):
    """An input is unknown, missing, or outside what the solution holds for."""


class SingularError(SymstatError):
    """The value asked for is infinite or undefined."""


class BuildError(SymstatError):
    """The evaluator could not be compiled."""


class VerificationError(SymstatError):
    """A derivation failed its self-check, or an evaluator disagrees with the reference."""


class SymstatWarning(UserWarning):
    """The result stands, but something in the input is doubtful, or has no effect."""


class UnknownQuantityError(ProblemError, KeyError):
    """A quantity that the solution does not have; a KeyError too, as `solution[name]` is a lookup."""

    __str__ = Exception.__str__


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or else the choices."""
    names = list(known)
    folded = {name.lower(): name for name in names}
    close = difflib.get_close_matches(str(word).lower(), folded, n=1)
    if close:
        return f"; did you mean '{folded[close[0]]}'?"
    if not names:
        return "; there are none"
    return "; choose from " + ", ".join(names[:16]) + (", ..." if len(names) > 16 else "")
