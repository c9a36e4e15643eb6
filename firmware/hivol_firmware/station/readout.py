"""The sampler's figures, as the display and the station's logger are given them."""

from micropython import const

from hivol_firmware.run.run import SAMPLING
from hivol_shared.flow import STANDARD_TEMPERATURE_K, ZERO_CELSIUS_K

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.run.duty import Duty
    from hivol_firmware.sensing.air import Air
    from hivol_firmware.sensing.clock import Clock
    from hivol_firmware.sensing.interfaces import Meter
    from hivol_firmware.store.store import Store


class Readout:
    """It only looks. Standard figures are at the board's reference temperature, as in `status`."""

    def __init__(
        self, store: "Store", clock: "Clock", air: "Air", meter: "Meter", duty: "Duty"
    ) -> None:
        self.store = store
        self.clock = clock
        self.air = air
        self.meter = meter
        self.duty = duty
        self.minutes_left = 0  # of room, as the display woke: it is slow to find out

    def is_sampling(self) -> bool:
        return self.duty.run is not None and self.duty.run.state == SAMPLING

    def flows(self) -> tuple[float, float]:
        """Standard and actual, in m³/min."""
        flow = self.meter.flow_std_m3_min if self.is_sampling() else 0.0
        return flow * _from_25c(self.store.settings), flow / self.air.density()

    def totals(self, last: dict | None) -> tuple[float, float | None, int | None] | None:
        """The standard m³, actual m³ and sampled seconds of this run, or else of that `last`.

        Of a run that older firmware ended, the last two may be unknown.
        """
        run = self.duty.run
        if run:
            totals, minute = run.logbook.totals, run.logbook.minute.record()
            return (
                (totals["volume_ml"] + minute.volume_ml) / 1e6 * _from_25c(self.store.settings),
                (totals["actual_ml"] + run.logbook.minute.actual_ml()) / 1e6,
                (totals["sampled_ms"] + minute.sampled_ms + 500) // 1000,
            )
        if not last:
            return None
        actual_m3 = last["actual_ml"] / 1e6 if "actual_ml" in last else None
        return last["volume_ml"] / 1e6 * _from_25c(last), actual_m3, last.get("sampled_s")

    def local_s(self, unix_s: int) -> int:
        """In local standard time."""
        return unix_s + round(self.store.settings["utc_offset_h"] * 3600)

    def flags(self) -> list[str]:
        """Of this run, or else of the last."""
        state = self.store.state
        run = state["run"] or state["last_run"] or {}
        return list(run.get("flags", ()))


def _from_25c(settings: dict) -> float:
    """As `reference_factor`, whose module is not in the heap during a run."""
    return (ZERO_CELSIUS_K + settings["reference_c"]) / STANDARD_TEMPERATURE_K
