"""Co-located samplers: how far their volumes, concentrations or calibrations differ."""

import bisect
import dataclasses
import json
import math
import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self

from hivol import files
from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.files import Json
from hivol.results.result import FORMAT, Result
from hivol.runs.summary import Summary
from hivol.tables import encodings
from hivol.uncertainty import DEFAULTS, Assumptions, line_budget
from hivol_shared.flow import standard_flow
from hivol_shared.settings import reference_factor

MAX_FILE_BYTES = 200_000_000
MIN_OVERLAP = 0.9  # of the longer of two runs
_CALIBRATION_STEPS = 4
_ROUNDING = 1e-9  # a value that differs from its limit by this share is at the limit

# In µg/m³ at 25 °C: one for all analytes, or each one's own, where "" stands for all others.
Least = float | Mapping[str, float]


@dataclass(frozen=True)
class Value:
    """One side of a pair: a volume or a concentration, at 25 °C whatever its run's reference."""

    name: str
    quantity: str
    start: str
    end: str
    value: float | None  # None for a non-detect
    uncertainty: float | None
    valid: bool
    least: float | None = None  # under which it does not count

    @classmethod
    def of_run(cls, run: Summary) -> Self:
        factor = run.reference_factor
        volume = (run.volume_std_m3 / factor, run.volume_uncertainty_m3 / factor)
        return cls(run.run_id, "volume", run.start, run.end, *volume, run.valid)

    @classmethod
    def of_result(cls, result: Result, least_ug_m3: float | None = None) -> Self:
        factor = reference_factor({"reference_c": result.reference_c})
        found = (result.concentration_ug_m3, result.uncertainty_ug_m3)
        value, uncertainty = (each and each * factor for each in found)
        quantity = f"{result.analyte} {result.fraction}".strip()
        span = (result.start or "", result.end or "")
        valid = result.valid and "fraction_missing" not in result.flags
        return cls(result.sample_id, quantity, *span, value, uncertainty, valid, least_ug_m3)

    @property
    def is_too_low(self) -> bool:
        if self.least is None or self.value is None:
            return False
        return self.value < self.least * (1 - _ROUNDING)

    @property
    def span(self) -> tuple[float, float]:
        start, end = (datetime.fromisoformat(time).timestamp() for time in (self.start, self.end))
        return start, end


@dataclass(frozen=True)
class Pair:
    a: str
    b: str
    quantity: str
    start: str | None
    value_a: float | None
    value_b: float | None
    uncertainty_a: float | None  # expanded, k = 2
    uncertainty_b: float | None
    left_out: str | None = None  # why it does not count towards the precision
    least: float | None = None  # that both values must reach, to count

    @property
    def difference_percent(self) -> float | None:
        """B less A, over their mean."""
        if self.value_a is None or self.value_b is None or self.value_a + self.value_b <= 0:
            return None
        return 200 * (self.value_b - self.value_a) / (self.value_a + self.value_b)

    @property
    def uncertainty_percent(self) -> float | None:
        """Of that difference, with the two taken as independent."""
        if self.difference_percent is None:
            return None
        both = math.hypot(self.uncertainty_a or 0, self.uncertainty_b or 0)
        return 200 * both / ((self.value_a or 0) + (self.value_b or 0))

    @property
    def exceeds_uncertainty(self) -> bool | None:
        difference = self.difference_percent
        return None if difference is None else abs(difference) > (self.uncertainty_percent or 0)

    def to_json(self) -> Json:
        derived = ("difference_percent", "uncertainty_percent", "exceeds_uncertainty")
        return vars(self) | {name: getattr(self, name) for name in derived}


@dataclass(frozen=True)
class Precision:
    quantity: str
    pairs: int
    mean_difference_percent: float
    cv_percent: float  # of one sampler: √(Σd² / 2n)


@dataclass(frozen=True)
class Comparison:
    unit: str  # standard, at 25 °C
    pairs: list[Pair]
    precision: list[Precision] = dataclasses.field(default_factory=list)
    unpaired: list[str] = dataclasses.field(default_factory=list)

    @property
    def exceeds_uncertainty(self) -> bool:
        return any(pair.exceeds_uncertainty and not pair.left_out for pair in self.pairs)

    def to_json(self) -> Json:
        pairs = [pair.to_json() for pair in self.pairs]
        verdict = {"pairs": pairs, "exceeds_uncertainty": self.exceeds_uncertainty}
        return dataclasses.asdict(self) | verdict


def compare_runs(a: Iterable[Summary], b: Iterable[Summary], by_time: bool = True) -> Comparison:
    """Without `by_time`, they are paired in the order given, whenever they sampled."""
    first, second = ([Value.of_run(run) for run in runs] for runs in (a, b))
    return _compared("m3", first, second, by_time)


def compare_results(
    a: Iterable[Result], b: Iterable[Result], by_time: bool = True, least_ug_m3: Least | None = None
) -> Comparison:
    """A pair is shown but not counted if either value is under `least_ug_m3`."""
    sides = [[each for each in side if each.run_id] for side in (a, b)]
    least = _by_analyte(least_ug_m3, {each.analyte for side in sides for each in side})
    first, second = (
        [Value.of_result(each, least[each.analyte]) for each in side] for side in sides
    )
    return _compared("ug/m3", first, second, by_time)


def compare_calibrations(
    a: Calibration, b: Calibration, assumptions: Assumptions = DEFAULTS
) -> Comparison:
    """The flows that the two lines give for the same readings, where both were calibrated."""
    low = max(a.method.flow_min_m3_min, b.method.flow_min_m3_min)
    high = min(a.method.flow_max_m3_min, b.method.flow_max_m3_min)
    if a.indicator != b.indicator or low > high or min(a.method.slope, b.method.slope, low) <= 0:
        raise InputError(
            f"Calibrations {a.id} and {b.id} have no kind of reading or range of flows in common. "
            "Check that both are of the same type of sampler."
        )
    flows = (low + (high - low) * n / _CALIBRATION_STEPS for n in range(_CALIBRATION_STEPS + 1))
    return Comparison("m3/min", [_at_one_reading(a, b, flow, assumptions) for flow in flows])


def load_record(path: Path) -> Calibration | list[Result]:
    """A sampler's saved calibration, or what `hivol results --json` printed."""
    text, _ = encodings.decode(files.read_bytes(path, MAX_FILE_BYTES), str(path))
    try:
        document = files.parse_json(text)
        if document.get("kind") == "sampler_calibration":
            return Calibration.from_json(document, str(path))
        if document["format"] > FORMAT:
            raise InputError(f"{path} comes from a newer hivol. Update hivol to read it.")
        results = [Result.from_json(each) for each in document["results"]]
        # Whatever an edit has broken shows here, where the file can be named.
        json.dumps(compare_results(results, results).to_json(), allow_nan=False)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} holds neither a sampler's calibration nor results. Make it with "
            "`hivol calibrate fit -o FILE` or `hivol results LAB_FILE --json > FILE`."
        ) from error
    return results


def _by_analyte(least: Least | None, analytes: set[str]) -> dict[str, float | None]:
    given = least if isinstance(least, Mapping) else {} if least is None else {"": least}
    known = {"", *(name.casefold() for name in analytes)}
    for name, value in given.items():
        if analytes and name.casefold() not in known:
            names = ", ".join(map(repr, sorted(analytes)[:12]))
            raise InputError(f"These results have no analyte {name!r}. Name one of {names}.")
        if not 0 <= value < math.inf:
            raise InputError(f"{value:g} µg/m³ cannot be a least concentration. Give 0 or more.")
    limits = {name.casefold(): value for name, value in given.items()}
    return {name: limits.get(name.casefold(), limits.get("")) for name in analytes}


def _at_one_reading(a: Calibration, b: Calibration, flow: float, given: Assumptions) -> Pair:
    term = a.method.slope * flow + a.method.intercept
    other = standard_flow(term, b.method.slope, b.method.intercept)
    ours, theirs = (line_budget(each, flow, given).expanded for each in (a, b))
    return Pair(a.id, b.id, f"flow at y = {term:.3f}", None, flow, other, ours, theirs)


def _compared(unit: str, a: Sequence[Value], b: Sequence[Value], by_time: bool) -> Comparison:
    matched: list[tuple[Value, Value]] = []
    for ours, theirs in zip(*_by_quantity(a, b), strict=True):
        matched += _simultaneous(ours, theirs) if by_time else zip(ours, theirs, strict=False)
    used = {id(value) for pair in matched for value in pair}
    unpaired = [f"{each.name} ({each.quantity})" for each in (*a, *b) if id(each) not in used]
    pairs = [_pair(*each) for each in matched]
    return Comparison(unit, pairs, _precision(pairs), unpaired)


def _by_quantity(*sides: Sequence[Value]) -> Iterator[Iterable[list[Value]]]:
    for side in sides:
        groups: dict[str, list[Value]] = {each.quantity.casefold(): [] for each in sides[0]}
        for each in side:
            groups.get(each.quantity.casefold(), []).append(each)
        yield groups.values()


def _simultaneous(a: Sequence[Value], b: Sequence[Value]) -> Iterator[tuple[Value, Value]]:
    left = sorted(b, key=lambda value: value.span)
    for ours in sorted(a, key=lambda value: value.span):
        at = bisect.bisect(left, ours.span, key=lambda value: value.span)
        nearest = range(max(0, at - 1), min(len(left), at + 1))
        best = max(nearest, key=lambda index: _overlap(ours, left[index]), default=None)
        if best is not None and _overlap(ours, left[best]) > 0:
            yield ours, left.pop(best)


def _overlap(a: Value, b: Value) -> float:
    """The share of the longer one's time in which both were under way."""
    (start_a, end_a), (start_b, end_b) = a.span, b.span
    return (min(end_a, end_b) - max(start_a, start_b)) / max(end_a - start_a, end_b - start_b, 1)


def _pair(a: Value, b: Value) -> Pair:
    values = (a.value, b.value, a.uncertainty, b.uncertainty)
    pair = Pair(a.name, b.name, a.quantity, a.start, *values, least=a.least)
    reasons = {
        "invalid": not (a.valid and b.valid),
        "no value": pair.difference_percent is None,
        "other times": _overlap(a, b) < MIN_OVERLAP,
        "too low": a.is_too_low or b.is_too_low,
    }
    return dataclasses.replace(pair, left_out=next(filter(reasons.get, reasons), None))


def _precision(pairs: Iterable[Pair]) -> list[Precision]:
    differences: dict[str, list[float]] = {}
    for pair in (pair for pair in pairs if not pair.left_out):
        differences.setdefault(pair.quantity, []).append(pair.difference_percent or 0)
    return [
        Precision(name, len(ds), statistics.fmean(ds), math.hypot(*ds) / math.sqrt(2 * len(ds)))
        for name, ds in differences.items()
        if len(ds) > 1
    ]
