"""Steps of one kind through a run: what came and went, and what stayed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

_UNDONE = 0.3  # of its greatest size, within which a step has been taken back

Step = tuple[int, float]  # its second, and its size


@dataclass(frozen=True)
class Course:
    passing: list[tuple[int, int, float]]  # from when, until when, and how far off
    lasting: Step | None

    @classmethod
    def of(cls, steps: Sequence[Step]) -> Self:
        passing, levels = [], list[Step]()
        for at_s, size in steps:
            levels.append((at_s, size + (levels[-1][1] if levels else 0)))
            if abs(levels[-1][1]) <= _UNDONE * max(abs(level) for _, level in levels):
                passing += [(begin, end, level) for (begin, level), (end, _) in pairwise(levels)]
                levels = []
        if not levels:
            return cls(passing, None)
        last = levels[-1][1]
        passing += [(begin, end, level - last) for (begin, level), (end, _) in pairwise(levels)]
        return cls(passing, (levels[0][0], last))

    def __bool__(self) -> bool:
        return bool(self.passing or self.lasting)

    def ends_at(self, size: float) -> bool:
        return self.lasting is not None and abs(self.lasting[1] - size) <= _UNDONE * abs(size)
