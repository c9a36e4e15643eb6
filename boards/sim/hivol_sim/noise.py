"""Seeded randomness: the same seed gives the same run."""

import math
import random

_NORMAL: list[float] = []


def seed(number: int) -> None:
    random.seed(number * 2654435761 % (1 << 30))
    for _ in range(20):  # neighbouring seeds begin alike
        random.random()
    half = [
        math.sqrt(-2 * math.log(1 - random.random())) * math.cos(2 * math.pi * random.random())
        for _ in range(2048)
    ]
    _NORMAL[:] = half + [-value for value in half]


def stir(number: int) -> None:
    """The same sensors, switched on at another time, have other noise."""
    random.seed((random.getrandbits(30) + number) % (1 << 30))


def normal() -> float:
    """From a table, because this is called several times in every simulated second."""
    return _NORMAL[random.getrandbits(12)]


def up_to(most: float) -> float:
    return random.uniform(-most, most)


def below(count: int) -> int:
    return random.randrange(count)


def random_bytes(count: int) -> bytes:
    return bytes(random.getrandbits(8) for _ in range(count))
