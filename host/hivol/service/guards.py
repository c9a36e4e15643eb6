"""What must hold before the blower runs outside a sample. `Bench` asks for all of it."""

from datetime import datetime

from hivol import times
from hivol.board import refusals
from hivol.board.sampler import Sampler
from hivol.board.status import SENSOR_NAMES
from hivol.errors import HivolError


class SampleLoadedError(HivolError):
    """A filter may be in the sampler. `danger` says so, without the next step."""

    def __init__(self, sample_id: str) -> None:
        self.danger = (
            f"Sample {sample_id or '(no id)'} is loaded, and air drawn through it would not count."
        )
        super().__init__(f"{self.danger} Take it out, and use `hivol sample unload`.")


def check_free(sampler: Sampler, for_s: float) -> None:
    """Refuse a job that would disturb a run, or make the board miss a scheduled one."""
    sampler.wait_until_closed()
    status = sampler.status()
    if status.run:
        raise refusals.error_for({"error": "sampling"})
    if status.next_start and status.time and status.loaded_sample is not None:
        in_s = datetime.fromisoformat(status.next_start) - datetime.fromisoformat(status.time)
        if in_s.total_seconds() < for_s:
            raise HivolError(
                f"A scheduled run starts in {times.span(max(0, in_s.total_seconds()))}, and would "
                "be missed. Wait until it is over, or use `hivol schedule remove`."
            )


def require_no_sample(sampler: Sampler) -> None:
    """Air that the bench draws through a sample is never counted."""
    if (sample_id := sampler.status().loaded_sample) is not None:
        raise SampleLoadedError(sample_id)


def require_sensors(sampler: Sampler) -> None:
    """A substitute for a lost sensor would go into every flow, unseen."""
    refuse_lost(list(sampler.status().sensor_faults))


def refuse_lost(sensors: list[str]) -> None:
    if sensors:
        name = SENSOR_NAMES.get(sensors[0], sensors[0])
        raise HivolError(f"The {name} is lost. `hivol doctor` says what to check.")
