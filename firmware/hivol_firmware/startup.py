"""After a reset: builds the parts, hands each what it uses, and takes up an interrupted run.

This is the one module that chooses the kind of drive and of meter. It hands out no function of
its own, since that would keep it, and all that it imports, in the heap.
"""

from micropython import const

from hivol_firmware.link.requests import Requests
from hivol_firmware.link.server import LinkServer
from hivol_firmware.loop import Loop
from hivol_firmware.panel import Panel
from hivol_firmware.run import recovery
from hivol_firmware.run.duty import Duty
from hivol_firmware.sensing.air import Air
from hivol_firmware.sensing.clock import Clock
from hivol_firmware.store.opening import open_store
from hivol_firmware.store.summaries import finish_filing

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.control.interfaces import Drive
    from hivol_firmware.interfaces import Fitting
    from hivol_firmware.sensing.interfaces import Meter
    from hivol_firmware.store.store import Store
    from hivol_firmware.wiring import Board

_CLOCK_PATIENCE_MS = const(60000)
_CLOCK_RETRY_MS = const(500)
_MOST_CRASHES = const(5)  # in a row, without a healthy spell between them


def start(board: "Board", crash: str | None) -> tuple[Loop, bool]:
    """The loop, and whether another crash may restart the board at once."""
    profile, ticks, cause = board.profile, board.ticks, board.reset_cause
    clock = Clock(board.bus, ticks, profile["clock"])
    store = open_store(board.serial, clock.unix_s, board.feed_watchdog)
    _wait_for_clock(board, clock, patient=bool(store.state["run"]))
    clock.start_stepping()

    air = Air(board.bus, ticks, profile, store.settings)
    meter, drive = _meter(board, air), _drive(board)
    drive.tune(store.state["tuning"])
    meter.read(is_flowing=False, everything=True)
    duty = Duty(store, clock, air, meter, drive)
    panel = Panel(board.button, board.led, ticks, drive, duty)
    fittings = _fittings(board, store, clock, air, meter, duty, panel)

    failure = crash or (cause if cause == "watchdog" else None)
    may_go_on = _log_boot(store, cause, crash, failure)
    if store.state["run"]:
        run = recovery.open_run(store, clock, air, meter, drive)
        recovery.resume(run, store, drive, failure, may_go_on)
        duty.follow(run)
    if not may_go_on:  # the closing may be what crashes
        finish_filing(store)

    requests = Requests(profile, store, clock, air, meter, drive, duty, fittings)
    store.urgent = [fitting for fitting in fittings if fitting.is_urgent]
    link = LinkServer(board.console, ticks, requests.handle, store.attend)
    loop = Loop(ticks, board.feed_watchdog, store, clock, duty, panel, link, fittings)
    return loop, may_go_on


def _meter(board: "Board", air: Air) -> "Meter":
    """Only what is fitted is imported, and so takes heap."""
    if "dp" in board.profile:
        from hivol_firmware.sensing.venturi import Venturi

        return Venturi(board.bus, board.ticks, board.profile, air)
    from hivol_firmware.sensing.critical import CriticalVenturi

    return CriticalVenturi(board.profile, air)


def _drive(board: "Board") -> "Drive":
    after_power_cut = board.reset_cause == "power_on"
    if board.signal:
        from hivol_firmware.control.drive import SignalDrive

        return SignalDrive(board.relay, board.signal, board.profile, after_power_cut)
    from hivol_firmware.control.relay import RelayDrive

    return RelayDrive(board.relay, after_power_cut)


def _fittings(
    board: "Board", store: "Store", clock: Clock, air: Air, meter: "Meter", duty: Duty, panel: Panel
) -> "list[Fitting]":
    """The optional parts of the profile. Two of them can also trigger a run."""
    profile = board.profile
    fittings: list[Fitting] = []
    if "contact" in profile["pins"]:
        duty.triggers["contact"] = board.open_contact()
    if "display" in profile or "rs485_tx" in profile["pins"]:
        from hivol_firmware.station.readout import Readout

        readout = Readout(store, clock, air, meter, duty)
        if "display" in profile:
            from hivol_firmware.station.display import Display

            fittings.append(Display(board.bus, board.ticks, panel, profile["display"], readout))
        if "rs485_tx" in profile["pins"]:
            from hivol_firmware.station.modbus import Modbus

            uart, enable = board.open_rs485()
            modbus = Modbus(uart, enable, board.ticks, readout)
            duty.triggers["modbus"] = modbus.is_permitting
            fittings.append(modbus)
    return fittings


def _wait_for_clock(board: "Board", clock: Clock, patient: bool) -> None:
    """Only the clock chip knows how long an outage was, so a run gives it a while to answer."""
    ticks = board.ticks
    began = ticks.ticks_ms()
    clock.sync()
    while patient and clock.unix_ms is None and not clock.lost:
        if ticks.ticks_diff(ticks.ticks_ms(), began) > _CLOCK_PATIENCE_MS:
            return
        board.feed_watchdog()
        ticks.sleep_ms(_CLOCK_RETRY_MS)
        board.bus.recover()
        clock.sync()


def _log_boot(store: "Store", cause: str, crash: str | None, failure: str | None) -> bool:
    """Returns whether the firmware has failed seldom enough to go on."""
    if failure:
        store.update(crashes=store.state["crashes"] + 1)
    store.log("boot", cause="crash" if crash else cause, detail=crash)
    return store.state["crashes"] < _MOST_CRASHES
