"""After a reset: read what the board remembers, log the boot, take up an interrupted run."""

import os
from binascii import hexlify

from micropython import const

from hivol_firmware import flash
from hivol_firmware.occasional import closing, recovery
from hivol_firmware.store import FOLDERS, Store
from hivol_shared import records, settings

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.app import App
    from hivol_firmware.clock import Clock
    from hivol_firmware.wiring import Board

_CLOCK_PATIENCE_MS = const(60000)
_MOST_CRASHES = const(5)  # in a row, without a healthy spell between them


def open_store(clock: "Clock", keep_alive: "Callable[[], None]") -> Store:
    flash.make_folder("/data")
    for folder in FOLDERS + ("live",):
        flash.make_folder("/data/" + folder)
    if not flash.size("/data/id"):  # run numbers start again after an erase, but ids never do
        flash.write("/data/id", hexlify(os.urandom(2)))
    store = Store(flash.read("/data/id").decode(), clock, keep_alive)
    store.settings = _load(store, "settings", settings.defaults())
    store.state = _load(store, "state", _blank_state())
    if "state" in store.damaged:
        _recount(store.state)
    closing.file_summary(store)
    return store


def wait_for_clock(board: "Board", clock: "Clock", patient: bool) -> None:
    """Only the clock chip knows how long an outage was, so a run gives it a while to answer."""
    began = board.ticks.ticks_ms()
    clock.sync()
    while patient and clock.unix_ms is None and not clock.lost:
        if board.ticks.ticks_diff(board.ticks.ticks_ms(), began) > _CLOCK_PATIENCE_MS:
            return
        board.watchdog.feed()
        board.ticks.sleep_ms(500)
        board.recover_bus()
        clock.sync()


def start(app: "App", crash: str | None) -> bool:
    """Returns whether another crash may restart the board at once."""
    store, cause = app.store, app.board.reset_cause
    crashed = bool(crash) or cause == "watchdog"
    if crashed:
        store.update(crashes=store.state["crashes"] + 1)
    store.log("boot", cause="crash" if crash else cause, detail=crash)
    may_go_on = store.state["crashes"] < _MOST_CRASHES
    if store.state["run"]:
        run = app.run = recovery.open_run(app)
        if crashed:
            run.flag("crash", crash or cause)
        if may_go_on:
            recovery.resume(run)
        else:
            run.finish("crashed")
    return may_go_on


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
    newest = max(flash.numbered_files("/data/runs"), default=(0, 0))[0]
    for summary in flash.documents(f"/data/runs/{newest}"):
        state["runs"] = max(state["runs"], summary["number"] if summary else 0)
