"""Steps in the measured flow that the drive did not make, which the board's witness noted.

A step is the mains, the filter, or a sensor that began to lie. The drop across the filter tells
them apart: the mains leave its resistance alone, a Δp that lies changes it about as much as the
flow, and the filter changes it far more.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hivol.runs.doubts import zeros
from hivol.runs.doubts.drive import STIFFNESS_PA
from hivol.runs.doubts.evidence import Doubt, Evidence
from hivol_shared.records import MAX_JUMPS

_MOST_LIE_RATIO = 3.0  # of the step in the resistance to that in the flow
_MOST_STIFFNESS_PA = 2 * max(STIFFNESS_PA.values())
_LEAST_DROP_STEP_PA = 500
_MOST_MAINS = 0.13  # of the flow, from the ± 10 % that EN 50160 allows the voltage
_UNDONE = 0.3  # of its greatest size, within which a step has been taken back
_WORTH_A_FLAG = 0.01  # of the volume, for steps that were probably the mains

Step = tuple[int, float]  # its second, and its size
Error = Callable[[float], float]  # of the flow, as a share, from a size


@dataclass(frozen=True)
class _Course:
    """One kind of step through a run: what came and went, and what stayed."""

    passing: list[tuple[int, int, float]]  # from when, until when, and how far off
    lasting: Step | None

    @classmethod
    def of(cls, steps: Sequence[Step]) -> "_Course":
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


class Steps:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        kinds: dict[str, list[Step]] = {"dp": [], "filter": [], "inlet": [], "any": [], "none": []}
        for at_s, thousandths, *drops_pa in evidence.jumps("flow"):
            kind, size = _explain(thousandths / 1000, drops_pa)
            kinds[kind].append((at_s, size))
        self._courses = {kind: _Course.of(steps) for kind, steps in kinds.items()}

    def explains_dp_zero(self) -> bool:
        """Whether a step shows when the Δp sensor's last zero moved."""
        shifts_pa = [shift_pa for _, shift_pa in zeros.shifts(self._evidence)]
        lie = math.log1p(self._evidence.error("dp_pa", shifts_pa[-1])) if shifts_pa else 0
        return self._evidence.zeros[-1] is not None and _ends_at(self._courses["dp"], lie)

    def explains_drop_zero(self) -> bool:
        """Whether a step shows that it was the inlet barometer that moved, and when."""
        first, last = (self._evidence.zeros[at] for at in (0, -1))
        if not (first and last) or None in (first.filter_drop_pa, last.filter_drop_pa):
            return False
        return _ends_at(self._courses["inlet"], last.filter_drop_pa - first.filter_drop_pa)

    def doubts(self) -> Iterator[Doubt]:
        evidence, courses = self._evidence, self._courses
        is_method = evidence.run.correction == "method" or "inlet_lost" in evidence.run.flags
        if (dp := courses["dp"]).passing or dp.lasting:
            yield Doubt("dp_stepped", self._lie(dp, _of_flow, self.explains_dp_zero()))
        if (inlet := courses["inlet"]).passing or inlet.lasting:
            share = self._lie(inlet, evidence.error_of_drop, self.explains_drop_zero())
            yield Doubt("barometers_disagree", share * (evidence.run.correction != "method"))
        share = self._passing(courses["filter"], evidence.error_of_drop)
        share += self._blockage(courses["filter"].lasting)
        yield Doubt("filter_stepped", share * is_method, share * is_method > _WORTH_A_FLAG)
        share = self._unexplained(courses["any"]) + self._unlisted()
        yield Doubt("flow_stepped", share, share > _WORTH_A_FLAG)

    def _passing(self, course: _Course, error: Error) -> float:
        share = self._evidence.share
        return sum(error(size) * share(begin, end) for begin, end, size in course.passing)

    def _lie(self, course: _Course, error: Error, is_until_the_end: bool) -> float:
        """Unless the closing zero shows it, a lie that stayed may be the end of an unseen one."""
        at_s, size = course.lasting or (0, 0)
        after, before = self._evidence.share(at_s), self._evidence.share(0, at_s)
        lasting = max(error(size) * after, 0 if is_until_the_end else error(-size) * before)
        return self._passing(course, error) + lasting

    def _blockage(self, lasting: Step | None) -> float:
        """The method reads high while the filter is the tighter."""
        at_s, rise_pa = lasting or (0, 0)
        share = self._evidence.share(at_s) if rise_pa > 0 else self._evidence.share(0, at_s)
        return self._evidence.error_of_drop(rise_pa) * share

    def _unexplained(self, course: _Course) -> float:
        """Without the inlet barometer, whatever came and went may have been a lie.

        What stayed was not, or the closing zero would show it, unless an outage hid its other end.
        """
        at_s, size = course.lasting or (0, 0)
        if abs(size) > _MOST_MAINS:
            return self._lie(course, _of_flow, is_until_the_end=False)
        share = self._evidence.share
        hidden = max((share(*sorted((at_s, dark_s))) for dark_s in self._dark_s()), default=0)
        rise_pa = -size * STIFFNESS_PA[self._evidence.run.drive]
        lasting = max(_of_flow(size) * hidden, self._blockage((at_s, rise_pa)))
        return self._passing(course, _of_flow) + lasting

    def _dark_s(self) -> list[int]:
        """When the blower stopped and started again, so that the witness began afresh."""
        stored = self._evidence.stored
        return [at_s for at_s, _ in (*stored["outages"], *stored["windows"][1:])]

    def _unlisted(self) -> float:
        """Once the board's list is full, the rest is taken to be like the part that it covers."""
        evidence, jumps = self._evidence, self._evidence.stored.get("jumps", [])
        if len(jumps) < MAX_JUMPS:
            return 0.0
        listed = sum(self._passing(self._courses[kind], _of_flow) for kind in ("dp", "any"))
        return listed * evidence.share(jumps[-1][0]) / evidence.share(0, jumps[-1][0] + 1)


def _explain(step: float, drops_pa: Sequence[float]) -> tuple[str, float]:
    """Which kind of step it was, and its size: the logarithm of a flow, or a drop in Pa."""
    if not drops_pa:
        return "any", step
    expected_pa, seen_pa = (max(1, drop_pa) for drop_pa in drops_pa)
    lie, rise_pa = math.log(expected_pa / seen_pa), seen_pa - expected_pa
    if lie * step > 0 and abs(lie) <= _MOST_LIE_RATIO * abs(step):
        return "dp", lie
    if lie * step > 0 and abs(rise_pa) <= _MOST_STIFFNESS_PA * abs(step):
        return "filter", rise_pa
    return "inlet" if abs(rise_pa) > _LEAST_DROP_STEP_PA else "none", rise_pa


def _ends_at(course: _Course, size: float) -> bool:
    return course.lasting is not None and abs(course.lasting[1] - size) <= _UNDONE * abs(size)


def _of_flow(size: float) -> float:
    return abs(math.expm1(size))
