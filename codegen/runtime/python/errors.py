"""In a generated package, a copy of symstat/errors.py stands here."""

from symstat.errors import DomainError, ProblemError, UnknownQuantityError, VerificationError, suggestion

__all__ = ["DomainError", "ProblemError", "UnknownQuantityError", "VerificationError", "suggestion"]
