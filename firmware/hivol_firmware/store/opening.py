"""Reads what the board remembers, at boot, and mends what a power cut or damage has left."""

import os
from binascii import hexlify

from micropython import const

from hivol_firmware.store import flash
from hivol_firmware.store.store import FOLDERS, Store
from hivol_firmware.store.summaries import file_if_closed
from hivol_shared import records, settings

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable


def open_store(
    serial: str, unix_s: "Callable[[], int | None]", keep_alive: "Callable[[], None]"
) -> Store:
    flash.make_folder("/data")
    for folder in FOLDERS + ("live",):
        flash.make_folder("/data/" + folder)
    if not flash.size("/data/id"):  # run numbers start again after an erase, but ids never do
        flash.write("/data/id", hexlify(os.urandom(2)))
    store = Store(serial, flash.read("/data/id").decode(), unix_s, keep_alive)
    store.settings = _load(store, "settings", settings.defaults())
    store.state = _load(store, "state", _blank_state())
    if "state" in store.damaged:
        _recount(store.state)
    file_if_closed(store)
    return store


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
        "tuning": None,
        "sample": None,  # the id of a sample that is loaded and not yet sampled
        "used": "",  # marks of the latest samples' ids
        "schedules": [],
        "token": None,  # of the last request that started a run, and that run's number
        "blower_s": 0,
        "crashes": 0,
    }


def _load(store: Store, name: str, values: dict) -> dict:
    copies = list(flash.documents("/data/" + name))
    sound = [copy for copy in copies if copy is not None]
    if sound:
        values.update({key: sound[0][key] for key in values if key in sound[0]})
    if copies and len(sound) < 2:
        store.log("damage", document=name, recovered=bool(sound))
        if sound:
            flash.write_document("/data/" + name, records.to_json(sound[0]))
        else:
            store.damaged.append(name)
    return values


def _recount(state: dict) -> None:
    """Without the state, carry on numbering after whatever is in flash."""
    for key, folder in (("calibrations", "calibrations"), ("runs", "minutes")):
        for number, _ in flash.numbered_files("/data/" + folder):
            state[key] = max(state[key], number)
    newest, _ = max(flash.numbered_files("/data/runs"), default=(0, 0))
    for summary in flash.documents(f"/data/runs/{newest}"):
        state["runs"] = max(state["runs"], summary["number"] if summary else 0)
