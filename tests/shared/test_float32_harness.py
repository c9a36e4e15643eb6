"""The 32-bit harness against NumPy's float32: a harness that rounds too little proves nothing."""

import numpy as np
import pytest

from hivol_shared import flow
from support.float32 import Float32

f = np.float32


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("x = 0.1", f(0.1)),
        ("x = 0.1 * 3 + 1 / 3", f(0.1) * f(3) + f(1) / f(3)),
        ("x = 16777217 - 16777216.0", 0.0),
        ("x = 16777217 == 16777216.0", True),
        ("x = 16777217 * 3 // 3", 16777217),
        ("x = float(16777217)", 16777216.0),
        ("x = sum([16777216.0, 1.0, 1.0])", 16777216.0),
        ("from math import sqrt\nx = sqrt(2)", np.sqrt(f(2))),
        ("import math\nx = math.pi", f(np.pi)),
        ("x = 1e30 * 1e30", np.inf),
        ("a = [0.0, 16777216.0]\nat = [0, 1]\na[at.pop()] += 1\nx = a[1] + len(at) - 1", 16777215),
        ("class A:\n    v = 0.1\nA.v *= 3\nx = A.v", f(0.1) * f(3)),
        ("a = b = [1]\na += [2]\nx = len(b)", 2),
    ],
)
def test_arithmetic_is_single_precision(source, expected):
    assert Float32().run(source)["x"] == float(expected)


def test_a_long_sum_drifts_as_it_does_in_numpy():
    source = "x = 0.0\nfor _ in range(20000):\n    x += 0.225 / 300"
    assert Float32().run(source)["x"] == float(np.cumsum(np.full(20000, f(0.225) / f(300)))[-1])


def test_imported_modules_are_32_bit_and_private():
    sampler = Float32().load("hivol_shared.sampler")
    assert float(f(249.089)) == sampler.PA_PER_INH2O
    assert flow.PA_PER_INH2O == 249.089
