"""What one of the doctor's checks found."""

from dataclasses import dataclass
from typing import Literal

from hivol.files import Json


@dataclass(frozen=True)
class Finding:
    """`to_do` is not a fault: it is a step that a sound sampler still needs."""

    name: str
    verdict: Literal["ok", "to_do", "failed"]
    detail: str

    @property
    def ok(self) -> bool:
        return self.verdict != "failed"

    def to_json(self) -> Json:
        return {"name": self.name, "ok": self.ok, "verdict": self.verdict, "detail": self.detail}
