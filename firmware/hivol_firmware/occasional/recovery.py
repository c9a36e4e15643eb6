"""Builds a run from what is in flash.

A new run is built in the same way as one that a restart interrupted, so recovery is not a path
of its own.
"""

import struct

from micropython import const

from hivol_firmware import flash, logbook
from hivol_firmware.occasional.preparation import Preparation
from hivol_firmware.run import Run
from hivol_firmware.timeline import Timeline
from hivol_shared import records, totals
from hivol_shared.meter import meter_for
from hivol_shared.settings import reference_factor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.app import App
    from hivol_firmware.sensors import Air

_MOMENT_BYTES = const(24)  # with its checksum
_SHORT_LIFE_MS = const(10000)
_PATIENT_RESTARTS = const(3)
_MOST_RESTARTS = const(20)
_BACK_OFF_MS = const(60000)


def open_run(app: "App") -> Run:
    header, saved = app.store.state["run"], flash.read(logbook.CHECKPOINT)
    path = f"/data/minutes/{header['number']}"
    book = logbook.Logbook(app, path, meter_for(header))
    _recover_totals(app, book, path)
    last_record_ms = book.totals["minutes"] * 60000
    moment = _recover_minute(book, saved) or (
        last_record_ms,
        header["start"] * 1000 + last_record_ms,
    )
    _recall_air(app.air, header["air"], book.last)
    volume_m3 = (header["volume_std_m3"] or 0) / reference_factor(header["settings"])
    return Run(app, book, _bridge(header, moment, app.clock.unix_ms), round(volume_m3 * 1e6))


def resume(run: Run) -> None:
    """After a restart. A blower whose inrush browns the board out must not start endlessly."""
    header, sampled_ms = run.header, run.logbook.totals["sampled_ms"]
    is_due = any(b * 1000 <= run.timeline.elapsed_ms < e * 1000 for b, e in header["windows"])
    short_lived = is_due and sampled_ms - header["restarts"][1] < _SHORT_LIFE_MS
    restarts = header["restarts"][0] + 1 if short_lived else 0
    header["restarts"] = [restarts, sampled_ms]
    if run.timeline.adrift:
        run.flag("clock_lost")
        run.flag("outage_unknown")
    run.app.store.update()
    if restarts >= _MOST_RESTARTS:
        run.finish("restart_loop")
    elif restarts >= _PATIENT_RESTARTS:
        run.preparation = Preparation(run, _BACK_OFF_MS)


def _recover_totals(app: "App", book: logbook.Logbook, path: str) -> None:
    """The saved totals, and any records that were appended after them."""
    counted, size = 0, records.MINUTE_BYTES
    content = records.unseal(flash.read(logbook.TOTALS), totals.TOTALS_BYTES + 8)
    if content:
        counted = struct.unpack("<I", content[:4])[0]
        book.totals = totals.unpack_totals(content[4:])
    book.last = records.unpack_minute(flash.read(path, max(0, counted - size), size))
    for offset in range(counted, flash.size(path), size):
        book.count(flash.read(path, offset, size))
        app.store.keep_alive()


def _recover_minute(book: logbook.Logbook, saved: bytes) -> tuple[int, int] | None:
    """The minute that was under way becomes a record, unless it has one already.

    Returns the checkpoint's ms since the start, and its Unix ms.
    """
    moment, minute = records.unseal(saved[:_MOMENT_BYTES], _MOMENT_BYTES), saved[_MOMENT_BYTES:]
    if moment is None:
        return None
    records_before, elapsed_ms, unix_ms = struct.unpack(logbook.MOMENT, moment)
    if records.unpack_minute(minute) and records_before == book.totals["records"]:
        book.append(minute)
    return elapsed_ms, unix_ms


def _bridge(header: dict, moment: tuple[int, int], unix_ms: int | None) -> Timeline:
    """The time of day is used once in a run's life: to say how long the board was off."""
    then_ms, then_unix_ms = moment
    gap_ms = unix_ms - then_unix_ms if unix_ms and then_unix_ms else None
    if gap_ms is not None and gap_ms < -2000 and then_ms > 0:
        gap_ms = None  # the clock went back; only before its start does a run count up to 0
    timeline = Timeline(header["windows"], then_ms + (gap_ms or 0))
    timeline.adrift = gap_ms is None
    if timeline.elapsed_ms > 0 or (header["zeros"] and then_ms > -1000):
        timeline.dark_since_ms = max(header["accounted_ms"], then_ms)
    return timeline


def _recall_air(air: "Air", at_start: list, last: records.Minute | None) -> None:
    """A sensor that is lost by now has its last reading stand in."""
    kelvin, pascal, rh_percent, enclosure_k = at_start
    if last:
        kelvin, pascal, rh_percent = last.temperature_k, last.pressure_pa, last.rh_percent
    if air.substituted & records.PRESSURE_SUBSTITUTED:
        air.pressure_pa = pascal
    if air.substituted & records.TEMPERATURE_SUBSTITUTED:
        air.temperature_k, air.rh_percent, air.enclosure_k = kelvin, rh_percent, enclosure_k
