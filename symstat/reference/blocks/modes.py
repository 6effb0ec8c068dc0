"""All solutions of A v = lambda F v, for a symmetric A and a positive definite tridiagonal F.

Option: the size. Operands: the lower triangle of A by rows, the diagonal of F, and then its next diagonal.
Results, by rising lambda: each lambda, followed by its v with v F v = 1 and an arbitrary sign.
"""

from collections.abc import Sequence

from flint import arb, arb_mat

from symstat.reference.machine import Machine
from symstat.reference.symmetric import spectrum


def evaluate(machine: Machine, options: Sequence[int], operands: Sequence[int]) -> list[arb] | None:
    n, given = options[0], map(machine.value, operands)
    a = arb_mat(n, n)
    for i in range(n):
        for j in range(i + 1):
            a[i, j] = a[j, i] = next(given)
    diagonal = [next(given) for _ in range(n)]
    inverse, pivot = arb_mat(n, n), arb(1)  # of Cholesky's factor
    for i in range(n):
        beside = next(given) / pivot if i else arb(0)
        pivot = (diagonal[i] - beside * beside).sqrt()
        inverse[i, i] = 1 / pivot
        for j in range(i):
            inverse[i, j] = -beside * inverse[i - 1, j] / pivot
    found = spectrum(inverse * a * inverse.transpose())
    if found is None:
        return None
    vectors = [(arb_mat([vector]) * inverse).entries() for vector in found.vectors]
    # The estimate's sign may change with the precision; this one does not, bar accidents.
    signs = [1 if sum(x.mid() / (k + arb.pi()) for k, x in enumerate(v)) > 0 else -1 for v in vectors]
    return [
        x
        for value, v, sign in zip(found.values, vectors, signs, strict=True)
        for x in (value, *(sign * e for e in v))
    ]
