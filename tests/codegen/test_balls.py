"""The ball arithmetic in C against Arb, operation by operation."""

import ctypes
import math
import random
import subprocess

import pytest
from flint import arb, ctx

from symstat.codegen.backends.headers import print_constants
from symstat.codegen.building import toolchain
from symstat.ir.ops import GRAPH_OPS, Op

#: The operands are a/3 and b/7, so that they are balls themselves. The result is taken apart into doubles, exactly.
PROBE = """
#include "%s"
void probe(int op, int length, double a, double b, double *parts) {
    static const ss_program none;
    machine m = {&none};
    const ss_node node = {op};
    use_limbs(length);
    const real x = divide(exactly(a), exactly(3)), y = divide(exactly(b), exactly(7));
    real rest = op < OP_ADD ? unary(&m, op, x) : binary(&m, &node, x, y);
    parts[0] = m.stopped || !is_finite(rest) ? INFINITY : log2_error(rest);
    rest = middle(rest);
    for (int k = 1; k < 12; k++) parts[k] = approximately(rest), rest = middle(sub(rest, exactly(parts[k])));
}
"""
RULES = {
    Op.NEG: lambda x, y: -x, Op.ABS: lambda x, y: abs(x), Op.SQRT: lambda x, y: x.sqrt(), Op.EXP: lambda x, y: x.exp(),
    Op.EXPM1: lambda x, y: x.expm1(), Op.LOG: lambda x, y: x.log(), Op.SIN: lambda x, y: x.sin(),
    Op.COS: lambda x, y: x.cos(), Op.FLOOR: lambda x, y: x.floor(), Op.ADD: lambda x, y: x + y,
    Op.SUB: lambda x, y: x - y, Op.MUL: lambda x, y: x * y, Op.DIV: lambda x, y: x / y, Op.ATAN2: arb.atan2,
}  # fmt: skip


@pytest.mark.parametrize(
    ("source", "limbs", "bits"), [("double_double.c", 2, 104), ("multiple.c", 3, 192), ("multiple.c", 6, 384)]
)
def test_each_ball_holds_the_exact_result_and_is_tight(tmp_path, source, limbs, bits):
    (tmp_path / "constants.h").write_text(print_constants())
    (tmp_path / "blocks.h").write_text("static block_function *const BLOCKS[] = {NULL};")
    (tmp_path / "probe.c").write_text(PROBE % source)
    flags = [
        *toolchain.flags(),
        "-fvisibility=default",
        "-w",
        "-shared",
        "-fPIC",
        "-I.",
        f"-I{toolchain.RUNTIME}",
    ]
    subprocess.run(
        [*toolchain.compiler(), *flags, "probe.c", "-lm", "-o", "probe.so"], cwd=tmp_path, check=True
    )
    probe, chance, parts = (
        ctypes.CDLL(str(tmp_path / "probe.so")).probe,
        random.Random(1),
        (ctypes.c_double * 12)(),
    )
    with ctx.workprec(1500):
        for op, rule in RULES.items():
            for _ in range(300):
                a, b = (chance.choice((1, -1)) * 10 ** chance.uniform(-30, 2.5) for _ in "ab")
                a = abs(a) if op in (Op.SQRT, Op.LOG) else a
                b = chance.choice((b, b, a * 7 / 3 * (1 + 1e-9), -a * 7 / 3))
                probe(GRAPH_OPS.index(op), limbs, ctypes.c_double(a), ctypes.c_double(b), parts)
                x, y = arb(a) / 3, arb(b) / 7
                exact, radius = rule(x, y), arb(0) if parts[0] == -math.inf else arb(2) ** parts[0]
                assert not abs(sum(map(arb, parts[1:])) - exact) > radius * 1.000001, (op, a, b)
                assert radius < (abs(exact) + abs(x) + abs(y)) * arb(2) ** (16 - bits), (op, a, b)
