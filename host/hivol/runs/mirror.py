"""The archive's copy of a board's journals, so that each pull fetches only their new ends."""

from datetime import datetime
from pathlib import Path

from hivol import files
from hivol.files import Json
from hivol.runs.journal import Journal, read_journal
from hivol.runs.run_folder import MAX_FILE_BYTES


class Mirror:
    """A file's name ends in its size, so an older copy of it never replaces a newer one."""

    def __init__(self, sampler_folder: Path, store: str, journal: str) -> None:
        self._folder = sampler_folder / "journals"
        self._prefix = f"{store}-{journal}"
        self._copies: dict[int, list[Path]] = {}
        for path in self._folder.glob(f"{self._prefix}-*-*.log"):
            number, size = path.stem.split("-")[-2:]
            if number.isdecimal() and size.isdecimal():
                self._copies.setdefault(int(number), []).append(path)

    def content(self, number: int) -> bytes:
        """As on the board, though a copy made on Windows may have gained carriage returns."""
        copies = (files.read_bytes(path, MAX_FILE_BYTES) for path in self._copies.get(number, []))
        return max((copy.replace(b"\r\n", b"\n") for copy in copies), key=len, default=b"")

    def keep(self, number: int, content: bytes) -> None:
        path = self._folder / f"{self._prefix}-{number:04d}-{len(content)}.log"
        files.write_bytes(path, content)
        for older in self._copies.get(number, []):
            if older != path:
                older.unlink(missing_ok=True)
        self._copies[number] = [path]

    def read(self) -> Journal:
        return read_journal(self.content(number) for number in sorted(self._copies))


def stores_with(sampler_folder: Path, journal: str) -> set[str]:
    """The ids of those of a sampler's stores whose journal of that name is here."""
    return {path.name.split("-")[0] for path in sampler_folder.glob(f"journals/*-{journal}-*.log")}


def check_journals(sampler_folder: Path) -> dict[str, Journal]:
    """By the id of each of a sampler's stores."""
    stores = sorted(stores_with(sampler_folder, "checks"))
    return {store: Mirror(sampler_folder, store, "checks").read() for store in stores}


def flow_checks(sampler_folder: Path) -> list[Json]:
    """A sampler's one-point checks, void or not, each once and by the board's clock."""
    checks = {
        (entry["id"], entry["time"]): entry
        for journal in check_journals(sampler_folder).values()
        for entry in journal.entries
        if entry.get("kind") == "flow" and entry.get("time")
    }
    return sorted(checks.values(), key=lambda check: datetime.fromisoformat(check["time"]))
