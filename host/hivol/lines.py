"""A calibration without its points: as much as a board's meter needs, and each run keeps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from hivol.files import Json
from hivol_shared.flow import standard_flow
from hivol_shared.meter import FlowLine, Meter


@dataclass(frozen=True)
class Lines:
    """`id` and `date` are those of the whole record. Flows are standard, at 25 °C."""

    id: str
    date: str
    method: FlowLine
    compensated: FlowLine | None = None
    beta: float | None = None
    pressure_pa: float | None = None  # on the day of the calibration

    @classmethod
    def from_json(cls, brief: Json) -> Self:
        method, compensated = FlowLine(*brief["method"]), brief["compensated"]
        compensated = FlowLine(*compensated) if compensated else None
        rest = (brief.get("beta"), brief.get("pressure_pa"))
        return cls(brief["id"], brief["date"], method, compensated, *rest)

    def to_json(self) -> Json:
        """As the board stores it."""
        method, compensated = self.method, self.compensated
        return vars(self) | {
            "method": list(method),
            "compensated": compensated and list(compensated),
        }

    def of(self, correction: str) -> FlowLine | None:
        """The line of a flow term, which is "method" or "compensated"."""
        return self.compensated if correction == "compensated" else self.method

    def meter(self, correction: str) -> Meter:
        return Meter(self.to_json(), correction == "compensated")


def flow_under(flow_std_m3_min: float, old: Sequence[float], new: Sequence[float]) -> float:
    """What `new` makes of the reading that `old` took for this flow. Each is slope, intercept."""
    return standard_flow(old[0] * flow_std_m3_min + old[1], new[0], new[1])
