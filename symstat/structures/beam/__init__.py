"""kind = "beam"."""

from symstat.structures.beam.statics import Statics as Solved

__all__ = ["Solved"]
