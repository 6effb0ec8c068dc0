"""A copy of a formula with other nodes in the place of some inputs or variables."""

from collections.abc import Mapping
from functools import reduce
from operator import or_

from symstat.errors import ProblemError
from symstat.ir.blocks import SOLVED_ONCE
from symstat.ir.graph import Graph
from symstat.ir.ops import Op


class Substitution:
    def __init__(self, graph: Graph, replacements: Mapping[int, int], folds: bool = False) -> None:
        """Unless it `folds`, a number stays a node of its own. Else 0 * (1/0) would become 0."""
        self.g = graph
        self.known = {
            old: graph.node(Op.NEEDS, new, new) if graph.op[new] is Op.NUMBER and not folds else new
            for old, new in replacements.items()
        }
        loops = graph.needed(replacements.values(), Op.SUM, Op.BLOCK)
        #: A replacement is evaluated inside the copy's loops, so these get other variables than its own.
        self._taken = {arg for node in loops for arg in graph.args[node] if graph.binds(node, arg)}
        masks = [graph.mask[node] for node in (*replacements, *self._taken)]
        #: Where all that is replaced has a bit, a node without these bits stays, even if it binds such a variable itself.
        self._bits = reduce(or_, masks, 0) if all(masks) else None

    def __call__(self, node: int) -> int:
        if self._bits is not None and not self.g.mask[node] & self._bits:
            return node
        if node not in self.known:
            self.known[node] = self.g.variable() if node in self._taken else self.copy(node)
        return self.known[node]

    def copy(self, node: int) -> int:
        g = self.g
        new = g.rebuilt(node, [self(arg) for arg in g.args[node]])
        is_solution = g.op[node] is Op.BLOCK and g.data[node].kind in SOLVED_ONCE and not g.mask[node]
        if is_solution and not g.data[node].options[0] and g.mask[new]:
            raise ProblemError("a parameter that varies from point to point is unsupported in a slab")
        return new
