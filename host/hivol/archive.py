"""The archive: plain files, in a folder for each sampler and run. docs/formats.md lists them.

A file's name settles its content, so two archives merge by copying one over the other.
"""

import hashlib
import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from hivol import files, summary
from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.files import Json
from hivol.minutes import Minutes
from hivol.summarise import summarise
from hivol.summary import Summary

DEFAULT_FOLDER = Path("hivol-archive")
SUMMARY, STORED, MINUTES = "summary.json", "board.log", "minutes.bin"
MAX_FILE_BYTES = 5_000_000
_PARTIAL = "minutes.part"
_RUN_ID = re.compile(r"([0-9a-f]{6})-[0-9a-f]{4}-\d{4,}")
_CALIBRATION_ID = re.compile(r"\d{8}-[0-9a-f]{6}")


@dataclass
class Listing:
    runs: list[Summary] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


class Archive:
    def __init__(self, folder: Path | str = DEFAULT_FOLDER) -> None:
        self.folder = Path(folder)

    def run_folder(self, run_id: str) -> Path:
        """Paths are made of the board's own ids, and never of users' text."""
        if not (match := _RUN_ID.fullmatch(run_id)):
            raise InputError(f"{run_id!r} is not a run's id. `hivol runs` lists them.")
        return self.folder / match[1] / run_id

    def runs(self) -> Listing:
        """Every run, oldest first. One that cannot be read is a problem, and hides no other."""
        if not self.folder.is_dir():
            raise InputError(
                f"There is no archive at {self.folder}. Make one with `hivol pull`, "
                "or name its folder with --archive."
            )
        listing = Listing()
        for folder in self.folder.glob("*/*-*-*"):
            if _RUN_ID.fullmatch(folder.name):
                self._list(folder, listing)
        listing.runs.sort(key=lambda run: (run.start, run.run_id))
        listing.problems.sort()
        return listing

    def summary(self, run_id: str) -> Summary:
        return _read_summary(self.run_folder(run_id) / SUMMARY)

    def minutes(self, run_id: str) -> Minutes:
        return Minutes.decode(_read_if_there(self.run_folder(run_id) / MINUTES))

    def calibration(self, run: Summary) -> Calibration | None:
        """The whole record of a run's calibration, if the archive has it."""
        path = self._calibration_path(run.sampler, run.calibration.id) if run.calibration else None
        return Calibration.load(path) if path and path.exists() else None

    def has_run(self, run_id: str) -> bool:
        try:
            self.summary(run_id)
        except InputError:
            return False
        return True

    def add_run(self, stored: Json, line: bytes, content: bytes) -> Summary:
        """The summary is written last, so a run that has one is whole."""
        folder, minutes = self.run_folder(stored["run_id"]), Minutes.decode(content)
        run = summarise(stored, minutes)
        pulled = {STORED: line} | ({MINUTES: content} if content else {})
        for name, data in pulled.items():
            files.write_bytes(folder / name, data)
        if content:
            files.write_bytes(folder / "minutes.csv", minutes.to_csv(stored))
        digests = {name: hashlib.sha256(data).hexdigest() for name, data in pulled.items()}
        heading = {"kind": "run", "format": summary.FORMAT}
        files.write_json(folder / SUMMARY, heading | run.to_json() | {"sha256": digests})
        (folder / _PARTIAL).unlink(missing_ok=True)
        return run

    def add_orphan(self, run_id: str, content: bytes) -> str:
        """Keep the minutes of a run whose summary is lost. Returns what to tell the user."""
        folder = self.run_folder(run_id)
        files.write_bytes(folder / MINUTES, content)
        (folder / _PARTIAL).unlink(missing_ok=True)
        return _orphan_problem(folder)

    def add_calibration(self, serial: str, calibration: Calibration) -> None:
        path = self._calibration_path(serial, calibration.id)
        if not path.exists():
            calibration.save(path)

    def minutes_so_far(self, run_id: str) -> bytes:
        """What an earlier pull got of a run that it did not finish."""
        folder = self.run_folder(run_id)
        return max((_read_if_there(folder / name) for name in (MINUTES, _PARTIAL)), key=len)

    def keep_minutes_so_far(self, run_id: str, content: bytes) -> None:
        if content:
            files.write_bytes(self.run_folder(run_id) / _PARTIAL, content)

    def _calibration_path(self, serial: str, calibration_id: str) -> Path:
        if not _CALIBRATION_ID.fullmatch(calibration_id):
            raise InputError(f"{calibration_id!r} is not a calibration's id. Fit it again.")
        return self.folder / serial / "calibrations" / f"{calibration_id}.json"

    def _list(self, folder: Path, listing: Listing) -> None:
        try:
            listing.runs.append(_read_summary(folder / SUMMARY))
        except InputError as error:
            if (folder / SUMMARY).exists() or (folder / STORED).exists():
                listing.problems.append(str(error))
            elif (folder / MINUTES).exists():
                listing.problems.append(_orphan_problem(folder))


def _read_if_there(path: Path) -> bytes:
    return files.read_bytes(path, MAX_FILE_BYTES) if path.exists() else b""


def _read_summary(path: Path) -> Summary:
    try:
        document = json.loads(files.read_bytes(path, MAX_FILE_BYTES))
        if document["format"] > summary.FORMAT:
            raise InputError(f"{path} comes from a newer hivol. Update hivol to read it.")
        return Summary.from_json(document)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged. Pull from that sampler again to mend it.") from error


def _orphan_problem(folder: Path) -> str:
    minutes = Minutes.decode(_read_if_there(folder / MINUTES))
    return (
        f"The summary of run {folder.name} was lost on the board. Its {len(minutes.records)} "
        f"minute records are in {folder}, and total {minutes.recorded_m3:.3f} standard m³ at 25 °C."
    )
