"""Turns a plan into a run's header, if the board is fit to sample it."""

from micropython import const

from hivol_firmware import flash, logbook
from hivol_firmware.occasional import recovery, room
from hivol_firmware.refusal import Refusal
from hivol_shared import __version__, records
from hivol_shared.flow import STANDARD_PRESSURE_PA
from hivol_shared.plan import is_setpoint_allowed
from hivol_shared.settings import reference_factor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.app import App


def check_free(app: "App") -> None:
    if app.run:
        raise Refusal("sampling")
    if app.bench:
        raise Refusal("on_bench")


def check_calibrated(app: "App", plan: dict) -> None:
    calibration, settings = app.store.state["calibration"], app.store.settings
    if not calibration:
        raise Refusal("no_calibration")
    line = calibration[settings["correction"]]
    if not line or (settings["correction"] != "method" and not app.air.inlet):
        raise Refusal("not_compensated")
    if not is_setpoint_allowed(plan["flow_std_m3_min"] / reference_factor(settings), line):
        raise Refusal("setpoint_outside")


def make_header(app: "App", plan: dict, start_s: int, sample_id: str) -> dict:
    store = app.store
    number = store.state["runs"] + 1
    return {
        "format": records.FORMAT,
        "firmware": __version__,
        "number": number,
        "run_id": f"{app.board.serial}-{store.id}-{number:04d}",
        "sample_id": sample_id,
        "schedule": plan.get("id"),
        "start": start_s,
        "windows": plan["windows"],
        "flow_std_m3_min": plan["flow_std_m3_min"],
        "volume_std_m3": plan["volume_std_m3"],
        "calibration": store.state["calibration"],
        "settings": dict(store.settings),
        "zeros": [],
        "flags": {},
        "outages": [],
        "outage_count": 0,
        "outage_s": 0,
    }


def launch(app: "App", plan: dict, start_s: int, sample_id: str, **changes: object) -> None:
    """Begin a run and use up the loaded sample, in one write together with `changes`."""
    check_free(app)
    check_calibrated(app, plan)
    if not room.make(app.store, room.FOR_A_RECORD):
        raise Refusal("storage_full")
    header = make_header(app, plan, start_s, sample_id)
    header.update(restarts=[0, 0], accounted_ms=0, air=_best_air(app))
    flash.remove(logbook.TOTALS)  # those of the last run, whose summary has them
    flash.remove(logbook.CHECKPOINT)
    app.store.update(run=header, runs=header["number"], sample=None, crashes=0, **changes)
    app.store.log("run_started", run_id=header["run_id"])
    app.run = recovery.open_run(app)


def _best_air(app: "App") -> list:
    """If the barometer has never answered, the calibration's pressure is the best there is."""
    air, pressure_pa = app.air, app.air.pressure_pa
    if pressure_pa == STANDARD_PRESSURE_PA:
        pressure_pa = app.store.state["calibration"]["pressure_pa"] or pressure_pa
    return [air.temperature_k, pressure_pa, air.rh_percent, air.enclosure_k]
