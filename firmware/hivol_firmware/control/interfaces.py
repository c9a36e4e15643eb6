"""The drive's seam: all that the rest of the firmware may ask of whatever moves the air."""

from typing import Protocol

from hivol_shared.records import Minute


class Drive(Protocol):
    """Moves the flow. `ValveDrive` is one, and `Blower` has the relay that every kind shares."""

    is_on: bool
    coasting_ms: int  # until the air is still, after the blower was switched off
    setting: float  # as ordered: 0 passes the least air, and 1 the most
    stuck_flag: str  # for a run whose flow does not follow the setting

    def switch(self, on: bool) -> None: ...

    def has_just_coasted(self, dt_ms: int) -> bool:
        """Call it at every step. True once, when a stopped blower should be at rest."""

    def move_to(self, setting: float) -> None: ...

    def make_ready(self, flow_actual_m3_min: float, last: Minute | None = None) -> None:
        """Before the blower starts. After an outage, `last` is the record from before it."""

    def start_holding(self) -> None:
        """Forget what earlier steps showed, and steer on from the present setting."""

    def hold(self, ratio: float, dt_ms: int) -> None:
        """One step of steering, given the flow over its setpoint."""

    def is_settled(self) -> bool: ...

    def is_at_limit(self) -> bool:
        """Whether it has no more to give, or to take away."""

    def probe(self) -> None:
        """In place of `hold`: cut the flow back, to see whether it follows."""

    def back_off(self) -> None:
        """The flow is more than the meter can read."""
