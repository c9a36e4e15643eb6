"""One-point adjustment of the air's temperature and pressure against reference instruments."""

import statistics
from dataclasses import dataclass

from hivol.board.sampler import Sampler
from hivol.board.status import SENSOR_NAMES
from hivol.checks import Adjustment
from hivol.errors import HivolError, InputError
from hivol.files import Json
from hivol.service import checks
from hivol.service.bench import Bench
from hivol.service.guards import check_free

_TAKES_S = 120


@dataclass(frozen=True)
class _Kind:
    sensor: str
    setting: str
    unit: str
    digits: int
    usual: float  # the largest offset that a sound sensor needs, with a wide margin
    mistake: str


_KINDS = {
    "temperature": _Kind(
        "ambient",
        "temperature_offset_k",
        "K",
        digits=2,
        usual=2.0,
        mistake="Check that both thermometers are in the same shade, and have had time to settle",
    ),
    "pressure": _Kind(
        "barometer",
        "pressure_offset_pa",
        "Pa",
        digits=0,
        usual=400.0,
        mistake="Check that the reference is the pressure on site, and not a sea-level report",
    ),
}


def adjust(
    sampler: Sampler,
    *,
    temperature_k: float | None = None,
    pressure_pa: float | None = None,
    instrument: str = "",
    force: bool = False,
    poll_s: float | None = None,
) -> list[Json]:
    """Make the board read these, or change nothing. Returns a stored record for each.

    A record's `reference`, `reading` and offsets are in its `unit`.
    """
    check_free(sampler, _TAKES_S)
    sampler.local_time()  # a record needs the time
    pairs = zip(_KINDS, (temperature_k, pressure_pa), _mean_air(sampler, poll_s), strict=True)
    records = {
        name: _compare(sampler, _KINDS[name], reference, reading, instrument, force)
        for name, reference, reading in pairs
        if reference is not None
    }
    sampler.configure(**{_KINDS[name].setting: each.offset for name, each in records.items()})
    return [checks.keep(sampler, name, each).to_json() for name, each in records.items()]


def _compare(
    sampler: Sampler, kind: _Kind, reference: float, reading: float, instrument: str, force: bool
) -> Adjustment:
    if kind.sensor in sampler.status().sensor_faults:
        raise HivolError(f"The {SENSOR_NAMES[kind.sensor]} is lost. See `hivol doctor`.")
    before = float(sampler.settings()[kind.setting])
    offset = round(before + reference - reading, kind.digits)
    if abs(offset) > kind.usual and not force:
        raise InputError(
            f"The sensor would need {offset:+g} {kind.unit}, and a sound one needs less than "
            f"{kind.usual:g} {kind.unit}. Nothing was changed. {kind.mistake}; or give --force."
        )
    reference, reading = round(reference, kind.digits), round(reading, kind.digits)
    return Adjustment(kind.unit, reference, reading, before, offset, instrument)


def _mean_air(sampler: Sampler, poll_s: float | None) -> tuple[float, float]:
    """The temperature and pressure that the board uses, over some 10 s with the blower off."""
    readings = []
    with Bench(sampler, poll_s) as bench:
        sampler.link.request("bench.drive", blower=False, for_s=60)
        for _ in range(5):
            bench.wait(2)
            readings.append(sampler.link.request("status")["air"])
    kelvins, pascals, _ = zip(*readings, strict=True)
    return statistics.fmean(kelvins), statistics.fmean(pascals)
