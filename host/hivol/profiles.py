"""Board profiles: which chip, which pins and which parts."""

import tomllib

from hivol.errors import InputError
from hivol.files import Json
from hivol.paths import BOARDS

DEFAULT_BOARD = "esp32-devkitc"
INLET_ADDRESS = 0x76


def board_names() -> list[str]:
    return sorted(path.parent.name for path in BOARDS.glob("*/profile.toml"))


def load_profile(board: str = DEFAULT_BOARD, inlet: bool = False) -> Json:
    """With `inlet`, the board also has the second barometer, at the venturi's inlet."""
    if board not in board_names():
        raise InputError(f"There is no board {board!r}. Choose from: {', '.join(board_names())}.")
    profile = tomllib.loads((BOARDS / board / "profile.toml").read_text(encoding="utf-8"))
    return {"inlet": {"address": INLET_ADDRESS}} | profile if inlet else profile
