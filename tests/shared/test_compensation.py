import random

import fluids
import pytest

from hivol_shared import compensation
from support.float32 import Float32


def cases():
    generator = random.Random(1)
    for _ in range(300):
        inlet_pa = generator.uniform(55000, 105000)
        yield inlet_pa * 10 ** generator.uniform(-5, -0.36), inlet_pa, generator.uniform(0.1, 0.7)


def reference(dp_pa, inlet_pa, beta):
    return fluids.nozzle_expansibility(D=1, Do=beta, P1=inlet_pa, P2=inlet_pa - dp_pa, k=1.4)


def test_expansibility_agrees_with_fluids():
    for case in cases():
        assert compensation.expansibility(*case) == pytest.approx(reference(*case), rel=1e-6)


def test_expansibility_keeps_its_digits_in_32_bits_down_to_no_flow():
    narrow = Float32().load("hivol_shared.compensation")
    assert narrow.expansibility(0, 95000, 0.3) == pytest.approx(1, abs=1e-6)
    for case in cases():
        assert narrow.expansibility(*case) == pytest.approx(reference(*case), rel=1e-5)


@pytest.mark.parametrize("dp_pa", [-1, 50000, float("nan")])
def test_expansibility_refuses_what_is_beyond_the_theory(dp_pa):
    with pytest.raises(ValueError, match="45 %"):
        compensation.expansibility(dp_pa, 95000, 0.3)
