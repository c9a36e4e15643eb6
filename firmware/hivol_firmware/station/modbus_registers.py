"""The registers that the station's logger reads. docs/modbus.md has their tables."""

import struct

from micropython import const

from hivol_shared import records
from hivol_shared.flow import ZERO_CELSIUS_K

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.station.readout import Readout

_NAN = float("nan")
_UNKNOWN_S = const(0xFFFFFFFF)
_STATES = const(("idle", "waiting", None, "sampling", "bench"))  # None: a run's other states
_ORDERLY_ENDS = const(("completed", "volume_reached", "time_reached", "stopped"))
# From this bit on, each stands for the run's flags that hold one of its words. The table is one
# string, because as tuples it would take a kilobyte of heap.
_FIRST_FLAG_BIT = const(8)
_FLAG_WORDS = const(
    "flow_off out_of_range choked,"
    "blockage,"
    "blower_,"
    "valve_ speed_,"
    "outage crash unseen,"
    "dp_ drop_ inlet_ bus_ _substituted"
)
_OTHER_FLAG_BIT = const(14)
_BAD_END_BIT = const(15)


def registers(readout: "Readout") -> bytes:
    state = readout.duty.state()
    number = _STATES.index(state) if state in _STATES else 2 if readout.duty.run else 0
    totals = readout.totals(readout.store.state["last_run"])
    standard_m3, actual_m3, sampled_s = totals or (None, None, 0)
    figures = _flows(readout) + (standard_m3, actual_m3) + _air(readout)
    return (
        struct.pack(">HH", number, _present_faults(readout) | _run_faults(readout))
        + b"".join([struct.pack(">f", _NAN if each is None else each) for each in figures])
        + struct.pack(">I", _UNKNOWN_S if sampled_s is None else sampled_s)
    )


def _flows(readout: "Readout") -> tuple:
    """None while air may be moving unmeasured."""
    duty = readout.duty
    is_unknown = readout.meter.fault() if readout.is_sampling() else duty.blower_stuck_on
    return (None, None) if is_unknown or duty.bench else readout.flows()


def _air(readout: "Readout") -> tuple:
    """None where the run goes on with a substitute, or with the last reading."""
    air, meter = readout.air, readout.meter
    has_ambient = not air.substituted & records.TEMPERATURE_SUBSTITUTED
    has_pressure = not air.substituted & records.PRESSURE_SUBSTITUTED
    drop_pa = None
    if has_pressure and air.raw_drop_pa is not None and readout.is_sampling():
        # A meter with a Δp sensor keeps to its `filter_drop_pa` for a minute after losing it.
        drop_pa = meter.latest_drop_pa if meter.range_pa else meter.filter_drop_pa
    return (
        air.temperature_k - ZERO_CELSIUS_K if has_ambient else None,
        air.pressure_pa / 100 if has_pressure else None,
        air.rh_percent if has_ambient else None,
        drop_pa and drop_pa / 1000,
    )


def _present_faults(readout: "Readout") -> int:
    air, duty, state = readout.air, readout.duty, readout.store.state
    faults = (
        readout.meter.fault(),
        air.substituted & records.PRESSURE_SUBSTITUTED,
        air.substituted & records.TEMPERATURE_SUBSTITUTED,
        air.inlet and air.inlet.fault,
        readout.clock.fault,
        not state["calibration"],
        duty.blower_stuck_on,
        duty.lacks_sample(),
    )
    bits = 0
    for bit, fault in enumerate(faults):
        bits |= bool(fault) << bit
    return bits


def _run_faults(readout: "Readout") -> int:
    """Of this run, or else of the last."""
    last = None if readout.duty.run else readout.store.state["last_run"]
    has_failed = last and (last["end_reason"] not in _ORDERLY_ENDS or not last["volume_ml"])
    bits = bool(has_failed) << _BAD_END_BIT
    for flag in readout.flags():
        bits |= 1 << _bit_of(flag)
    return bits


def _bit_of(flag: str) -> int:
    for bit, words in enumerate(_FLAG_WORDS.split(","), _FIRST_FLAG_BIT):
        for word in words.split():
            if word in flag:
                return bit
    return _OTHER_FLAG_BIT
