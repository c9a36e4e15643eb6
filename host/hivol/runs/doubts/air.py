"""The two barometers and the two thermometers, each against the other."""

from collections.abc import Iterator

from hivol.runs.doubts.evidence import Doubt, Evidence

_BAROMETERS_PA = 1000  # apart. Each is good to 50 Pa, and `hivol adjust` allows for 400.
_SUCTION_PA = 300  # as for the doctor: more than the two can drift apart in a run
_SAME_SITE_PA = 3000  # from the pressure at the calibration, which weather seldom exceeds
# How much warmer than the air the enclosure is. All are engineering assumptions.
_USUAL_WARMTH_K = 5.0
_SURE_WARMTH_K = (-2.0, 12.0)  # where the air's thermometer cannot be far wrong
_POSSIBLE_WARMTH_K = (-3.0, 25.0)  # up to a box in full sun


def doubts(evidence: Evidence, is_drop_explained: bool) -> Iterator[Doubt]:
    yield from _barometers(evidence, is_drop_explained)
    yield from _thermometers(evidence)
    yield from _jumps(evidence, "pressure", "pressure_pa", _was_pressure_right(evidence))
    low, high = _SURE_WARMTH_K
    was_right = all(low <= warmth_k <= high for warmth_k in _warmths_k(evidence)[:1])
    yield from _jumps(evidence, "temperature", "temperature_k", was_right)


def warnings(barometers_apart_pa: float | None, warmth_k: float | None) -> list[str]:
    """The causes that a board's readings give for doubt, while its blower is off."""
    found = ["barometers_disagree"] if abs(barometers_apart_pa or 0) > _BAROMETERS_PA else []
    return found + (["thermometers_disagree"] if _is_impossible(warmth_k or 0) else [])


def _barometers(evidence: Evidence, is_drop_explained: bool) -> Iterator[Doubt]:
    """With the blower off they should read alike. Which of them is wrong cannot be told."""
    apart_pa = _apart_pa(evidence)
    if _may_have_run_on(evidence):
        yield Doubt("flow_unknown", 1.0)
    counted_pa = max(map(abs, apart_pa[:-1] if is_drop_explained else apart_pa), default=0)
    if max(map(abs, apart_pa), default=0) > _BAROMETERS_PA:
        yield Doubt("barometers_disagree", evidence.error_of_drop(counted_pa))


def _may_have_run_on(evidence: Evidence) -> bool:
    """With its hoses off, the Δp sensor cannot see a welded relay. The suction still shows it."""
    first, last = evidence.zeros[0], evidence.zeros[-1]
    if not (first and last) or None in (first.filter_drop_pa, last.filter_drop_pa):
        return False
    was_lost = {"dp_estimated", "flow_unknown"} & set(evidence.run.flags)
    return bool(was_lost and last.filter_drop_pa - first.filter_drop_pa > _SUCTION_PA)


def _thermometers(evidence: Evidence) -> Iterator[Doubt]:
    """An enclosure lags behind the weather, so they must disagree at both ends of the run."""
    warmths_k = _warmths_k(evidence)
    if warmths_k and all(map(_is_impossible, warmths_k)):
        too_high_k = _USUAL_WARMTH_K - max(warmths_k, key=abs)
        yield Doubt("thermometers_disagree", abs(evidence.error("temperature_k", too_high_k)))


def _jumps(evidence: Evidence, what: str, reading: str, was_right: bool) -> Iterator[Doubt]:
    """The board went by the readings from before the jump. They may have been the wrong ones."""
    sizes, unlisted = [size for _, size in evidence.jumps(what)], evidence.unlisted(what)
    if sizes or unlisted:
        error = abs(evidence.error(reading, -max(sum(sizes), unlisted, key=abs)))
        yield Doubt(f"{what}_jumped", 0 if was_right else error)


def _was_pressure_right(evidence: Evidence) -> bool:
    """At the start. Whether two barometers disagreed then is weighed apart."""
    first, then_pa = evidence.zeros[0], evidence.calibration.pressure_pa
    if first and first.filter_drop_pa is not None:
        return True
    return bool(then_pa and abs(evidence.state.pressure_pa - then_pa) <= _SAME_SITE_PA)


def _apart_pa(evidence: Evidence) -> list[float]:
    zeros = filter(None, evidence.zeros)
    return [zero.filter_drop_pa for zero in zeros if zero.filter_drop_pa is not None]


def _warmths_k(evidence: Evidence) -> list[float]:
    moments = (evidence.stored, evidence.closing or {})
    return [moment["air"][-1] for moment in moments if "air" in moment]


def _is_impossible(warmth_k: float) -> bool:
    low, high = _POSSIBLE_WARMTH_K
    return not low <= warmth_k <= high
