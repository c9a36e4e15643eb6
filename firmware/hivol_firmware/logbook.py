"""Keeps a run's measurements through any power cut.

Three files hold them, each written in one atomic step: the minute records; the totals of those
records; and a checkpoint of the minute under way. The last two are small enough for littlefs to
keep inside their directory, where a rewrite costs no erase of its own.
"""

import struct

from hivol_firmware import flash
from hivol_firmware.tally import Tally
from hivol_shared import records, totals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_firmware.outputs import Outputs
    from hivol_firmware.sensors import Air
    from hivol_firmware.store import Store
    from hivol_shared.meter import Meter

_TOTALS = "/data/live/totals"
_CHECKPOINT = "/data/live/checkpoint"
_MOMENT = "<Iqq"  # the records before this minute, ms since the run's start, Unix ms or 0
_MOMENT_BYTES = 20
_NO_MINUTE = bytes(records.MINUTE_BYTES)


def clear() -> None:
    """Forget the last run's totals. Its summary has them."""
    flash.remove(_TOTALS)
    flash.remove(_CHECKPOINT)


class Logbook:
    """Opening one recovers what is in flash.

    `moment` is then the last checkpoint's ms since the start and its Unix ms, if there is one.
    `last` is the latest record, and `dropped` says that a record found no room.
    """

    def __init__(
        self, store: "Store", number: int, air: "Air", outputs: "Outputs", meter: "Meter"
    ) -> None:
        self._store = store
        self._path = f"/data/minutes/{number}"
        self._sources = (air, outputs, meter)
        self._size = flash.size(self._path)
        self._totals_are_saved = True
        self.moment: tuple[int, int] | None = None
        self.last: records.Minute | None = None
        self.dropped = False
        self.totals = totals.no_totals()
        self._recover_totals()
        self._recover_minute()
        self.minute = Tally(0, air, outputs, meter)
        self._checkpoint = flash.open_to_overwrite(_CHECKPOINT)

    def close(self) -> None:
        self._checkpoint.close()

    def volume_ml(self) -> int:
        return self.totals["volume_ml"] + self.minute.volume_ul // 1000

    def turn_to(self, number: int) -> None:
        """Close the minute under way, and begin minute `number`."""
        if not self.minute.is_empty:
            self._append(records.pack_minute(self.minute.record()))
        self.minute = Tally(number, *self._sources)

    def checkpoint(self, elapsed_ms: int, unix_ms: int | None) -> None:
        self._save_totals()
        moment = struct.pack(_MOMENT, self.totals["records"], elapsed_ms, unix_ms or 0)
        minute = _NO_MINUTE if self.minute.is_empty else records.pack_minute(self.minute.record())
        self._checkpoint.seek(0)
        self._checkpoint.write(records.seal(moment) + minute)
        self._checkpoint.flush()

    def _append(self, sealed: bytes) -> None:
        self._count(sealed)
        if self._store.has_room_to_append(self._size, len(sealed)):
            flash.append(self._path, sealed)
            self._size += len(sealed)
        else:
            self.dropped = True
            self._save_totals()  # nothing else holds this minute

    def _count(self, sealed: bytes) -> None:
        minute = records.unpack_minute(sealed)
        if minute:
            totals.add_minute(self.totals, minute)
            self.last = minute
        else:
            self.totals["records"] += 1
        self._totals_are_saved = False

    def _save_totals(self) -> None:
        if not self._totals_are_saved:
            content = struct.pack("<I", self._size) + totals.pack_totals(self.totals)
            flash.write(_TOTALS, records.seal(content))
            self._totals_are_saved = True

    def _recover_totals(self) -> None:
        """The saved totals, and any records that were appended after them."""
        counted = 0
        content = records.unseal(flash.read(_TOTALS), totals.TOTALS_BYTES + 8)
        if content:
            counted = struct.unpack("<I", content[:4])[0]
            self.totals = totals.unpack_totals(content[4:])
        size = records.MINUTE_BYTES
        self.last = records.unpack_minute(flash.read(self._path, max(0, counted - size), size))
        for offset in range(counted, self._size, size):
            self._count(flash.read(self._path, offset, size))
            self._store.keep_alive()

    def _recover_minute(self) -> None:
        """The minute that was under way becomes a record, unless it already has one."""
        saved = flash.read(_CHECKPOINT)
        moment = records.unseal(saved[: _MOMENT_BYTES + 4], _MOMENT_BYTES + 4)
        if moment:
            records_before, elapsed_ms, unix_ms = struct.unpack(_MOMENT, moment)
            self.moment = (elapsed_ms, unix_ms)
            minute = saved[_MOMENT_BYTES + 4 :]
            if records.unpack_minute(minute) and records_before == self.totals["records"]:
                self._append(minute)
