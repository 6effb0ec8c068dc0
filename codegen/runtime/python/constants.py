"""In a generated package, a copy of symstat/constants.py stands here."""

from symstat.constants import BLOCK, COORDINATES, LONG_RUN, SHORT_RUN, SIZE_PER_TOLERANCE

__all__ = ["BLOCK", "COORDINATES", "LONG_RUN", "SHORT_RUN", "SIZE_PER_TOLERANCE"]
