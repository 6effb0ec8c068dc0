"""Eigenvalues and eigenvectors of a symmetric matrix of balls. The twin of runtime/blocks/symmetric.h."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, ctx

_ROUNDS = 60


@dataclass(frozen=True)
class Spectrum:
    #: Rising, each as often as it occurs.
    values: list[arb]
    #: Unit vectors; not finite where the eigenvalue cannot be told from a neighbour.
    vectors: list[list[arb]]


def spectrum(matrix: arb_mat) -> Spectrum | None:
    """With nearly orthonormal columns Q, all eigenvalues lie within twice the norm of the residual M Q - Q L
    of their estimates (Kahan), and a vector within its residual over the gap (Davis and Kahan)."""
    n, entries = matrix.nrows(), matrix.entries()
    if not all(entry.is_finite() for entry in entries):
        return None
    q = _estimate(matrix.mid(), max(abs(entry).mid() for entry in entries) or arb(1))
    columns, images = q.transpose().tolist(), (matrix * q).transpose().tolist()
    estimates = [
        sum((a * b for a, b in zip(v, w, strict=True)), arb(0)).mid()
        for v, w in zip(columns, images, strict=True)
    ]
    residuals = [
        _norm([b - value * a for a, b in zip(v, w, strict=True)])
        for v, w, value in zip(columns, images, estimates, strict=True)
    ]
    skew = _norm((q.transpose() * q - _identity(n)).entries())
    if not skew < 0.25:
        return None
    spread, order = 2 * _norm(residuals), sorted(range(n), key=estimates.__getitem__)
    vectors = []
    for place, k in enumerate(order):
        gaps = [
            abs(estimates[k] - estimates[j]) - spread for j in order[max(place - 1, 0) : place + 2] if j != k
        ]
        error = sum((2 * residuals[k] / gap if gap > 0 else arb("nan") for gap in gaps), skew)
        vectors.append([x + arb(0, error.abs_upper()) if error.is_finite() else error for x in columns[k]])
    return Spectrum([estimates[k] + arb(0, spread.abs_upper()) for k in order], vectors)


def _norm(values: list[arb]) -> arb:
    return sum((value.abs_upper() ** 2 for value in values), arb(0)).abs_upper().sqrt().abs_upper()


def _identity(n: int) -> arb_mat:
    return arb_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])


def _estimate(matrix: arb_mat, size: arb) -> arb_mat:
    """Starts in doubles. Newton's method doubles the digits, once rotations have parted close eigenvalues."""
    n = matrix.nrows()
    start = np.linalg.eigh(np.array([float(entry / size) for entry in matrix.entries()]).reshape(n, n))[1]
    q, noise = arb_mat(start.tolist()), (size * n * arb(2) ** (4 - ctx.prec)).mid()
    for _ in range(math.ceil(math.log2(ctx.prec / 40))):
        q = _straightened(q)
    for _ in range(_ROUNDS):
        s = (q.transpose() * matrix * q).mid().tolist()
        coupled = [(i, j) for i, j in itertools.combinations(range(n), 2) if abs(s[i][j]) > noise]
        if not coupled:
            break
        if close := [(i, j) for i, j in coupled if 64 * n * abs(s[i][j]) > abs(s[i][i] - s[j][j])]:
            columns = q.transpose().tolist()
            for i, j in close:
                _rotate(s, columns, i, j)
            q = arb_mat(columns).transpose().mid()
            continue
        turn = _identity(n)
        for i, j in coupled:
            turn[i, j] = (s[i][j] / (s[j][j] - s[i][i])).mid()
            turn[j, i] = -turn[i, j]
        q = _straightened(_straightened((q * turn).mid()))
    return _straightened(q)


def _straightened(q: arb_mat) -> arb_mat:
    return (q * (3 * _identity(q.nrows()) - q.transpose() * q) / 2).mid()


def _rotate(s: list[list[arb]], columns: list[list[arb]], i: int, j: int) -> None:
    """Jacobi's rotation, which clears s[i][j]."""
    if s[i][j].is_zero():
        return
    half = ((s[j][j] - s[i][i]) / (2 * s[i][j])).mid()
    tangent = (1 if half >= 0 else -1) / (abs(half) + (1 + half * half).sqrt())
    cosine = (1 / (1 + tangent * tangent).sqrt()).mid()
    sine = (tangent * cosine).mid()

    def turned(a: arb, b: arb) -> tuple[arb, arb]:
        return (cosine * a - sine * b).mid(), (sine * a + cosine * b).mid()

    for rows in (s, columns):
        rows[i], rows[j] = map(list, zip(*map(turned, rows[i], rows[j]), strict=True))
    for row in s:
        row[i], row[j] = turned(row[i], row[j])
