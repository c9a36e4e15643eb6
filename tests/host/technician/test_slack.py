"""Finding a dead band from the steps of a tuning. The true band is the one that made the steps."""

import itertools
import random

import pytest

from hivol.service.tune.slack import explain

GAIN, PLAY, NOISE = 3.6, 0.003, 0.002  # those of the simulated `gate` valve
# That valve, whose dead band is 0.005, obeyed a step of 0.00495 as it was rounded for sending.
STEPS = [86, 107, 134, 168, 210, 262, 328, 410, 512, -2216, -2216, 2216]
STEPS += [96, 120, 150, 188, 235, 294, 367, 459, -1909, -1909, 1909]
CHANGES = [32, -16, 19, 190, 9, -5, 253, 2, 299, -588, -822, 714]
CHANGES += [30, -11, -3, 210, 12, 178, 31, 269, -527, -674, 586]
SETTINGS = list(itertools.accumulate((step / 1e5 for step in STEPS), initial=0.2049))


def changes_with(dead_band, dice):
    motor = valve = SETTINGS[0]
    for order in SETTINGS[1:]:
        motor = order if abs(order - motor) > dead_band else motor
        before, valve = valve, max(motor, min(motor + PLAY, valve))
        yield GAIN * (valve - before) + dice.gauss(0, NOISE)


def test_a_band_that_lies_between_two_nearly_equal_steps_is_found():
    dead_band, _ = explain(SETTINGS, [change / 1e4 for change in CHANGES])
    assert 0.005 <= dead_band <= 0.0055


@pytest.mark.parametrize("seed", range(4))
def test_no_band_is_missed_or_taken_too_small_and_none_is_made_up(seed):
    dice = random.Random(seed)
    for true in (dice.uniform(0.003, 0.012) for _ in range(8)):
        assert true <= explain(SETTINGS, list(changes_with(true, dice)))[0] <= 1.4 * true
    assert explain(SETTINGS, list(changes_with(0, dice)))[0] == 0
