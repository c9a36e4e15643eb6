"""The board's own totalling, run in 32-bit floats against an exact sum."""

from fractions import Fraction
from types import SimpleNamespace

import numpy

from support.float32 import Float32


def totalling_errors(minutes, flow=0.225):
    """In percent: the firmware's error, and that of a plain 32-bit sum of the same steps."""
    narrow = Float32()
    tally, totals = narrow.load("hivol_firmware.run.tally"), narrow.load("hivol_shared.totals")
    records = narrow.load("hivol_shared.records")
    air = SimpleNamespace(temperature_k=293.15, pressure_pa=99000.0, rh_percent=50.0)
    line = narrow.load("hivol_shared.meter").FlowLine(35.134, -1.614, 0.2, 0.284)
    meter = SimpleNamespace(dp_pa=9000.0, filter_drop_pa=None, fault=lambda: None, line=line)
    minute = tally.Tally(air, meter, SimpleNamespace(setting=0.6))
    sums, plain, exact = totals.no_totals(), numpy.float32(0), Fraction(0)
    steps = [(dt_ms, float(numpy.float32(flow))) for dt_ms in (1000, 997, 1003) * 20]
    for number in range(minutes):
        minute.begin(number)
        for dt_ms, step_flow in steps:
            meter.flow_std_m3_min = step_flow
            minute.add(dt_ms, 0)
            plain += numpy.float32(step_flow * dt_ms / 60000)
        exact += Fraction(steps[0][1])
        totals.add_minute(sums, records.unpack_minute(records.pack_minute(minute.record())))
    stored = totals.unpack_totals(totals.pack_totals(sums))
    return 100 * (stored["volume_ml"] / 1e6 / exact - 1), 100 * (float(plain) / exact - 1)
