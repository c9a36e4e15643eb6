"""Turns a plan into a run's header, if the board is fit to sample it."""

from hivol_firmware import logbook
from hivol_firmware.refusal import Refusal
from hivol_shared import __version__, records
from hivol_shared.plan import is_setpoint_allowed
from hivol_shared.settings import reference_factor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_firmware.app import App

_BLOCKS_FOR_A_SUMMARY = 8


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
    if app.run:
        raise Refusal("sampling")
    if app.bench:
        raise Refusal("on_bench")
    check_calibrated(app, plan)
    if not app.store.make_room(_BLOCKS_FOR_A_SUMMARY):
        raise Refusal("storage_full")
    header = make_header(app, plan, start_s, sample_id)
    header.update(restarts=[0, 0], air=_best_air(app))
    logbook.clear()
    app.store.update(run=header, runs=header["number"], sample=None, **changes)
    app.store.log("run_started", run_id=header["run_id"])
    app.take_up_run()


def _best_air(app: "App") -> list:
    """With a barometer that is lost already, the calibration's pressure is the best there is."""
    memory = app.air.remember()
    if app.air.substituted & records.PRESSURE_SUBSTITUTED:
        memory[1] = app.store.state["calibration"]["pressure_pa"] or memory[1]
    return memory
