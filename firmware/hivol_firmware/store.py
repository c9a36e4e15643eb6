"""What the board remembers, and how it shares out the flash. docs/formats.md lists the files.

Everything that must change together is in one document, `state`, so a power cut leaves either
the old state or the new.
"""

import os
from binascii import hexlify

from hivol_firmware import flash
from hivol_shared import records, settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.clock import Clock

FOLDERS = ("calibrations", "checks", "events", "minutes", "runs")
RESERVE_BLOCKS = 24  # that minute records leave free, for totals, summaries and events
_JOURNAL_BYTES = 7000  # a journal's next entry begins a new file
_EVENT_FILES = 6


def _blank_state() -> dict:
    return {
        "format": records.FORMAT,
        "runs": 0,  # the last run's number
        "run": None,  # the header of the run under way
        "closing": None,  # a summary on its way into the journal
        "last_run": None,
        "pulled": 0,  # the host has every run up to this one
        "calibrations": 0,
        "calibration": None,
        "sample": None,  # the id of a sample that is loaded and not yet sampled
        "schedules": [],
        "token": None,  # of the last request that started a run
        "blower_s": 0,
        "crashes": 0,
    }


class Store:
    """`keep_alive` is called during long jobs. `damaged` names the documents that were lost."""

    def __init__(self, clock: "Clock", keep_alive: "Callable[[], None]") -> None:
        self._clock = clock
        self.keep_alive = keep_alive
        flash.make_folder("/data")
        for folder in FOLDERS + ("live",):
            flash.make_folder("/data/" + folder)
        if not flash.size("/data/id"):  # run numbers start again after an erase, but ids never do
            flash.write("/data/id", hexlify(os.urandom(2)))
        self.id = flash.read("/data/id").decode()
        self.damaged: list[str] = []
        self._is_full = False
        self.settings = self._load("settings", settings.defaults())
        self.state = self._load("state", _blank_state())
        if self.damaged:
            self._recount()
        self._file_summary()

    def update(self, **changes: object) -> None:
        """Change the state in flash, and only then in memory."""
        state = dict(self.state)
        state.update(changes)
        flash.write_document("/data/state", records.to_json(state))
        self.state = state

    def change_settings(self, changes: dict) -> None:
        changed = dict(self.settings, format=records.FORMAT)
        changed.update(changes)
        flash.write_document("/data/settings", records.to_json(changed))
        self.settings.update(changes)

    def close_run(self, summary: dict, **changes: object) -> None:
        """File a summary together with `changes` to the state."""
        last_run = {key: summary[key] for key in ("run_id", "sample_id", "end_reason")}
        last_run["volume_ml"] = summary["totals"]["volume_ml"]
        last_run["reference_c"] = summary["settings"]["reference_c"]
        self.update(closing=summary, last_run=last_run, **changes)
        self._file_summary()

    def log(self, kind: str, **details: object) -> None:
        """Add to the event log. Its oldest file goes when a new one begins."""
        details.update(format=records.FORMAT, kind=kind, time=self._clock.unix_s())
        number = self.add_to_journal("events", details)
        flash.remove(f"/data/events/{number - _EVENT_FILES}")

    def add_to_journal(self, folder: str, entry: dict, at_least: int = 0) -> int:
        """Returns the number of the file. A new file's is `at_least` or more."""
        number, size = max(flash.numbered_files("/data/" + folder), default=(0, _JOURNAL_BYTES))
        if size >= _JOURNAL_BYTES:
            number = max(number + 1, at_least)
        flash.append(f"/data/{folder}/{number}", records.pack_line(records.to_json(entry)))
        return number

    def has_room_to_append(self, size: int, more: int) -> bool:
        """For minute records. The flash is only surveyed as a file nears a new block."""
        if self._is_full or not size or size // 4000 != (size + more) // 4000:
            self._is_full = not self.make_room(RESERVE_BLOCKS + 2)
        return not self._is_full

    def make_room(self, blocks: int) -> bool:
        """Delete what has been pulled, oldest first and minutes before summaries, as needed."""
        while flash.free_blocks() < blocks:
            path = self._oldest_pulled()
            if path is None:
                return False
            flash.remove(path)
            self.keep_alive()
        return True

    def _oldest_pulled(self) -> str | None:
        pulled = self.state["pulled"]
        oldest = min(flash.numbered_files("/data/minutes"), default=(pulled + 1, 0))[0]
        if oldest <= pulled:
            return f"/data/minutes/{oldest}"
        # No run in a journal's file has a higher number than the name of the next file.
        files = sorted(number for number, _ in flash.numbered_files("/data/runs"))
        return f"/data/runs/{files[0]}" if len(files) > 1 and files[1] <= pulled else None

    def _file_summary(self) -> None:
        """A power cut here can file a summary twice, which the host expects."""
        if self.state["closing"]:
            self.add_to_journal("runs", self.state["closing"], self.state["runs"])
            self.update(closing=None)

    def _load(self, name: str, values: dict) -> dict:
        copies = list(flash.documents("/data/" + name))
        sound = [copy for copy in copies if copy is not None]
        if sound:
            values.update({key: sound[0][key] for key in values if key in sound[0]})
        if copies and len(sound) < 2:
            self.log("damage", document=name, recovered=bool(sound))
            if sound:
                flash.write_document("/data/" + name, records.to_json(sound[0]))
            else:
                self.damaged.append(name)
        return values

    def _recount(self) -> None:
        """Without the state, carry on numbering after whatever is in flash."""
        state = self.state
        for key, folder in (("calibrations", "calibrations"), ("runs", "minutes")):
            for number, _ in flash.numbered_files("/data/" + folder):
                state[key] = max(state[key], number)
        newest = max(flash.numbered_files("/data/runs"), default=(0, 0))[0]
        for summary in flash.documents(f"/data/runs/{newest}"):
            state["runs"] = max(state["runs"], summary["number"] if summary else 0)
