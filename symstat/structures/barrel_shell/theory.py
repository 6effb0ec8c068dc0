"""The equations of a circular cylindrical shell, and what follows from them by algebra alone.

Lengths are in units of the radius, and forces per length in units of E t/((1 - nu^2) R).
"""

from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Dummy, Expr, Matrix, S

from symstat.calculus.algebra import exact
from symstat.errors import VerificationError
from symstat.structures.barrel_shell.quartic_waves import MU, SQUARE

#: The derivatives along the span and round the arc.
ALONG, ROUND = Dummy("d_x"), Dummy("d_phi")
#: Whether a theory has Flügge's corrections, the ring's own curvature, and longitudinal and twisting moments.
SWITCHES = {"flugge": (1, 1, 1), "donnell": (0, 0, 1), "finsterwalder": (0, 1, 0), "membrane": (0, 1, 0)}
NAMES = {
    "flugge": "Flügge's",
    "donnell": "Donnell's",
    "finsterwalder": "Finsterwalder's",
    "membrane": "Membrane",
}


def definitions(theory: str, k: Expr, nu: Expr, u: Matrix, v: Matrix, w: Matrix) -> dict[str, Matrix]:
    """Each quantity from the displacements. k is t^2/(12 R^2)."""
    (f, c, g), X, P, h = SWITCHES[theory], ALONG, ROUND, (1 - nu) / 2
    shear, twist = P * u + X * v, X * P * w
    q = {
        "ux": u,
        "v": v,
        "w": w,
        "rotation": P * w - c * v,
        "Nx": X * u + nu * (P * v + w) - f * k * X**2 * w,
        "Nphi": P * v + w + nu * X * u + f * k * (w + P**2 * w),
        "Nxphi": h * (shear + f * k * (X * v - twist)),
        "Nphix": h * (shear + f * k * (P * u + twist)),
        "Mx": g * k * (X**2 * w + nu * P**2 * w - f * (X * u + nu * P * v)),
        "Mphi": k * (P**2 * w + c * w + nu * X**2 * w),
        "Mxphi": g * k * (1 - nu) * (twist - f * X * v),
        "Mphix": g * k * (1 - nu) * (twist + f * (P * u - X * v) / 2),
    }
    q["Qx"], q["Qphi"] = X * q["Mx"] + P * q["Mphix"], P * q["Mphi"] + X * q["Mxphi"]
    q["Vphi"] = q["Qphi"] + X * q["Mphix"]
    return q


def equilibrium(theory: str) -> list[dict[str, Expr]]:
    """The operators on the forces that balance the load along x, round the arc and outward."""
    return [
        {"Nx": -ALONG, "Nphix": -ROUND},
        {"Nphi": -ROUND, "Nxphi": -ALONG, "Qphi": S(SWITCHES[theory][1])},
        {"Qphi": ROUND, "Qx": ALONG, "Nphi": S.One},
    ]


@dataclass(frozen=True)
class Form:
    """A quantity of one harmonic: a row of polynomials in MU and SQUARE, and the derivatives that are left over."""

    row: Matrix
    #: With a derivative along the span left over, it runs as the cosine and has a factor lambda.
    is_cosine: bool
    is_odd: bool

    @classmethod
    def of(cls, row: Matrix) -> "Form":
        terms = [sympy.Poly(entry, ALONG, ROUND).terms() for entry in row]
        parities = {(i % 2, j % 2) for entry in terms for (i, j), c in entry if c != 0} or {(0, 0)}
        ((is_cosine, is_odd),) = parities
        even = [sum(c * (-SQUARE) ** (i // 2) * MU ** (j // 2) for (i, j), c in entry) for entry in terms]
        return cls(Matrix(even), bool(is_cosine), bool(is_odd))


class Theory:
    """The unknowns are w, and the two functions whose derivatives along x and round the arc are u and v."""

    def __init__(self, name: str, k: Expr, nu: Expr) -> None:
        self.name, self.k, self.nu = name, k, nu
        unit = sympy.eye(3)
        rows = definitions(name, k, nu, ALONG * unit[:, 0], ROUND * unit[:, 1], unit[:, 2])
        self.forms = {quantity: Form.of(row) for quantity, row in rows.items()}
        balances = (
            sum((c * rows[q] for q, c in terms.items()), sympy.zeros(3, 1)) for terms in equilibrium(name)
        )
        self.matrix = [Form.of(balance).row for balance in balances]
        self._particular: dict[tuple[int, Expr, Expr], Matrix] = {}

    @cached_property
    def _mode(self) -> Matrix:
        """Meets the first two equations for any m."""
        mode = self.matrix[0].cross(self.matrix[1])
        lead = sympy.Poly(mode[2], MU).LC()
        return mode.applyfunc(lambda entry: exact.tidy(entry / lead))

    @cached_property
    def quartic(self) -> Expr:
        """The third equation, which leaves the characteristic polynomial."""
        if not all(exact.is_zero(row.dot(self._mode)) for row in self.matrix[:2]):
            raise VerificationError("the derivation fails its self-check: a wave is not in equilibrium")
        powers = exact.powers_of(self.matrix[2].dot(self._mode), MU)
        return sympy.Add(*(exact.tidy(c / powers[4]) * MU**n for n, c in powers.items()))

    def of_wave(self, name: str) -> Expr:
        """Scaled so that w stays moderate in high harmonics."""
        return exact.tidy(self.forms[name].row.dot(self._mode) / SQUARE**2)

    def of_load(self, name: str, waves: int, tangential: Expr, normal: Expr) -> Expr:
        """Under the outward load `normal` s and the load `tangential` ds/dphi, where s'' = -waves^2 s."""
        key, at = (waves, tangential, normal), {MU: -(waves**2)}
        if key not in self._particular:
            rows, right = [row.subs(at) for row in self.matrix], [S.Zero, tangential, normal]
            solved = exact.solve([dict(enumerate(row)) for row in rows], [right])
            if not solved or not all(
                exact.is_zero(r.dot(solved[0]) - p) for r, p in zip(rows, right, strict=True)
            ):
                raise VerificationError("the derivation fails its self-check: a particular solution is off")
            self._particular[key] = Matrix(solved[0])
        return exact.tidy(self.forms[name].row.subs(at).dot(self._particular[key]))
