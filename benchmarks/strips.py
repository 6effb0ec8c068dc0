"""The signature curve of a lipped channel at 100 lengths: exact strips against pycufsm on a mesh that gives four digits.

    python benchmarks/strips.py [PYTHON]

PYTHON is an interpreter that has pycufsm, if this one has not; pycufsm 0.2.0 fails with NumPy 2.4.
Both sides run on one thread.
"""

import itertools
import json
import os
import subprocess
import sys
import time

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import numpy as np

NODES = [[60, 10], [60, 0], [0, 0], [0, 90], [60, 90], [60, 80]]
E, NU, THICKNESS = 210000, 0.3, 1.5
LENGTHS = np.geomspace(20, 5000, 100)
#: Four digits, as half a unit in the last place of 1.000.
TOLERANCE = 5e-4


def meshed(divisions: int, lengths: np.ndarray) -> dict[str, object]:
    """pycufsm's curve with so many strips in each plate, and its time."""
    from pycufsm.fsm import strip

    points = [np.array(NODES[0], float)]
    for start, end in itertools.pairwise(np.array(NODES, float)):
        points += list(np.linspace(start, end, divisions + 1)[1:])
    area = THICKNESS * np.hypot(*np.diff(NODES, axis=0).T).sum()
    constants = ("cx", "cy", "x0", "y0", "phi", "A", "Ixx", "Ixy", "Iyy", "I11", "I22", "Cw", "J", "B1", "B2")
    started = time.process_time()
    curve, _, _ = strip(
        props=np.array([[0, E, E, NU, NU, E / (2 + 2 * NU)]]),
        nodes=np.array([[k, *point, 1, 1, 1, 1, 1000 / area] for k, point in enumerate(points)]),
        elements=np.array([[k, k, k + 1, THICKNESS, 0] for k in range(len(points) - 1)]),
        lengths=lengths,
        springs=np.array([]),
        constraints=np.array([]),
        GBT_con={key: [0] for key in ("glob", "dist", "local", "other")}
        | {"o_space": 1, "couple": 1, "orth": 2, "norm": 0},
        B_C="S-S",
        m_all=np.ones((len(lengths), 1)),
        n_eigs=1,
        sect_props=dict.fromkeys(constants, 0) | {"wn": np.array([])},
    )
    return {
        "strips": len(points) - 1,
        "seconds": time.process_time() - started,
        "loads": list(1000 * np.ravel(curve)),
    }


def main(python: str) -> None:
    import symstat

    started = time.perf_counter()
    pins = [{"type": "pinned", "at": at} for at in (0, "L")]
    problem = symstat.FoldedPlate(
        theory="strips",
        length="L",
        E=E,
        nu=NU,
        thickness=THICKNESS,
        nodes=NODES,
        supports=pins,
        values={"L": 600},
    )
    curve = problem.solve().compile("Ncr.1")["Ncr.1"]
    print(
        f"symstat: derived, built and certified (or read from the cache) in {time.perf_counter() - started:.1f} s"
    )
    started = time.process_time()
    exact = curve(L=LENGTHS)
    print(f"symstat: {time.process_time() - started:.2f} s for the curve, to 12 digits")
    for divisions in (2, 4, 8, 10, 12, 14, 16):
        found = json.loads(
            subprocess.run(
                [python, __file__, "--divisions", str(divisions)], check=True, stdout=subprocess.PIPE
            ).stdout
        )
        error = np.abs(np.array(found["loads"]) / exact - 1).max()
        print(
            f"pycufsm: {found['seconds']:.2f} s with {found['strips']} strips, worst error {error:.1e}",
            flush=True,
        )
        if error <= TOLERANCE:
            break


if __name__ == "__main__":
    if sys.argv[1:2] == ["--divisions"]:
        print(json.dumps(meshed(int(sys.argv[2]), LENGTHS)))
    else:
        main(sys.argv[1] if sys.argv[1:] else sys.executable)
