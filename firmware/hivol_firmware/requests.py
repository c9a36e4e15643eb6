"""The link's requests. docs/link.md describes each. Sending one twice does no more than once.

Here are those that look at the board, and `pulled`, which ends a pull.
"""

from micropython import const

from hivol_firmware import flash
from hivol_firmware.store import FOLDERS
from hivol_shared import __version__, frames, records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from hivol_firmware.app import App
    from hivol_firmware.run import Run

_FILES_LISTED = const(50)


def handle(app: "App", name: str, arguments: dict) -> dict | bytes:
    if name in _REQUESTS:
        return _REQUESTS[name](app, **arguments)
    from hivol_firmware.occasional.changes import handle_change

    return handle_change(app, name, arguments) or {}


def hello(app: "App") -> dict:
    return {
        "firmware": __version__,
        "link": frames.VERSION,
        "format": records.FORMAT,
        "serial": app.board.serial,
        "store": app.store.id,
        "profile": app.board.profile,
    }


def status(app: "App") -> dict:
    air, store = app.air, app.store
    channels = {"dp": air.dp, "barometer": air.barometer, "ambient": air.ambient}
    if air.inlet:
        channels["inlet"] = air.inlet
    return {
        "state": app.state(),
        "unix_ms": app.unix_ms(),
        "clock_fault": app.clock.fault,
        "sensors": {name: [channel.fault, channel.last] for name, channel in channels.items()},
        "air": [air.temperature_k, air.pressure_pa, air.rh_percent],
        "blower": app.board.outputs.blower_on,
        "blower_stuck_on": app.blower_stuck_on,
        "valve": app.board.outputs.valve,
        "live": _live(app.run) if app.run else None,
        "stored": store.state,
        "damaged": store.damaged,
    }


def _live(run: "Run") -> dict:
    regulator, minute = run.regulator, run.logbook.minute
    return {
        "elapsed_ms": run.timeline.elapsed_ms,
        "flow_std_m3_min": regulator.flow_std_m3_min if regulator else 0,
        "filter_drop_pa": regulator.drop_pa if regulator else None,
        "totals": run.logbook.totals,
        "minute": None if minute.is_empty else list(minute.record()),
    }


def counts(app: "App") -> dict:
    """The little of the state that a pull needs."""
    state = app.store.state
    active = state["run"]["number"] if state["run"] else None
    return {"runs": state["runs"], "active": active, "calibrations": state["calibrations"]}


def get_settings(app: "App") -> dict:
    return app.store.settings


def storage(app: "App") -> dict:
    from hivol_firmware.occasional.room import minutes_left

    return {"minutes": minutes_left(app.store)}


def read_bench(app: "App") -> dict:
    bench = app.bench
    return {"steps": bench.steps, "count": bench.count} if bench else {"steps": None, "count": 0}


def _folder(name: str) -> str:
    if name not in FOLDERS:
        raise ValueError("no such folder")
    return "/data/" + name


def list_files(app: "App", folder: str, after: int = 0) -> dict:
    """The lowest-numbered files after `after`, and whether there are more."""
    found: list[tuple[int, int]] = []
    more = False
    for file in flash.numbered_files(_folder(folder)):
        if file[0] > after:
            found.append(file)
            if len(found) > _FILES_LISTED:
                found.remove(max(found))
                more = True
    return {"files": sorted(found), "more": more}


def read(app: "App", folder: str, number: int, offset: int) -> bytes:
    return flash.read(f"{_folder(folder)}/{int(number)}", offset, frames.MAX_READ)


def pulled(app: "App", number: int) -> dict:
    """The host has every run up to `number` in its archive, so these may make way for new ones."""
    state = app.store.state
    number = min(int(number), state["run"]["number"] - 1 if state["run"] else state["runs"])
    if number > state["pulled"]:
        app.store.update(pulled=number)
    return {}


_REQUESTS: "dict[str, Callable[..., dict | bytes]]" = {
    "hello": hello,
    "status": status,
    "settings.get": get_settings,
    "counts": counts,
    "storage": storage,
    "bench.read": read_bench,
    "list": list_files,
    "read": read,
    "pulled": pulled,
}
