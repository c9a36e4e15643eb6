from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    note: object = ""

    @property
    def is_missed(self):
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)

    def __str__(self):
        limits = [
            f"{s} {n:g}" for s, n in (("≤", self.at_most), ("≥", self.at_least)) if n is not None
        ]
        verdict = "MISS" if self.is_missed else "ok" if limits else ""
        value = f"{self.value:.0f}" if self.value >= 1000 else f"{self.value:.3g}"
        return f"{verdict:5}{self.name:58}{value:>9} {self.unit:6}{' '.join(limits):9}{self.note}"


def worst(name, pairs, unit, at_most=None):
    """Of (value, where) pairs, the largest in size."""
    value, where = max(pairs, key=lambda pair: abs(pair[0]))
    return Figure(name, abs(value), unit, at_most, note=where)
