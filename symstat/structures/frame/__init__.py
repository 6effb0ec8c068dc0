"""kind = "frame"."""

from symstat.structures.frame.statics import Frame as Solved

__all__ = ["Solved"]
