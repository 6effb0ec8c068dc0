"""Draws docs/error-against-slenderness.svg: the textbook formula in doubles, and symstat, against the reference."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import symstat

ROOT = Path(__file__).parent.parent
XS, SLENDERNESS = np.linspace(0, 1, 9), np.geomspace(1e-6, 1e6, 97)


def textbook_twist(x: np.ndarray, lam: float) -> np.ndarray:
    """Of a cantilever of length 1 with ECw = 1, under a unit torque at its tip."""
    return (lam * x - np.sinh(lam * x) + np.tanh(lam) * (np.cosh(lam * x) - 1)) / lam**3


def main() -> None:
    solution = symstat.load(ROOT / "examples" / "warping-torsion.toml").solve()
    twist, errors = solution.compile("twist")["twist"], {"textbook formula in doubles": [], "symstat": []}
    for lam in SLENDERNESS:
        inputs = {"L": 1, "ECw": 1, "Mt": 1, "GJ": lam**2}
        exact = np.array([float(solution.reference("twist", x=x, digits=18, **inputs)) for x in XS])
        with np.errstate(all="ignore"):
            results = textbook_twist(XS, lam), twist(x=np.resize(XS, 9000), **inputs)[:9]
        for found, result in zip(errors.values(), results, strict=True):
            found.append(np.clip(np.abs(result - exact).max() / exact.max(), 1e-17, 10))
    with matplotlib.rc_context({"svg.hashsalt": "symstat", "svg.fonttype": "none"}):
        ax = Figure(figsize=(6.6, 3.4), layout="constrained").add_subplot()
        for (label, found), colour in zip(errors.items(), ("#b3382c", "#1f5f9e"), strict=True):
            ax.loglog(SLENDERNESS, found, ".-", color=colour, label=label, lw=1, ms=3)
        overflow = SLENDERNESS[np.isnan(errors["textbook formula in doubles"])].min()
        ax.axvspan(overflow, 1e6, color="#b3382c", alpha=0.08, lw=0)
        ax.text(2 * overflow, 1e-3, "textbook: NaN", color="#b3382c")
        ax.axhline(1e-12, color="grey", ls="--", lw=0.8, label="promised")
        ax.set(
            xlabel="λL",
            ylabel="error relative to the field",
            title="Twist of a cantilever in warping torsion",
        )
        ax.set(xlim=(1e-6, 1e6), ylim=(3e-18, 100))
        ax.legend(loc=(0.13, 0.68), frameon=False, fontsize=9)
        ax.figure.savefig(
            ROOT / "docs" / "error-against-slenderness.svg", metadata={"Date": None, "Creator": None}
        )
    print(f"symstat's worst error: {max(errors['symstat']):.1e}")


if __name__ == "__main__":
    main()
