"""A simulated board that keeps pace with the wall clock, behind a port for any program."""

import contextlib
import json
import secrets
import time
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout

from hivol import files, profiles
from hivol.errors import InputError
from hivol.files import Json
from hivol.sim.board import Setup, SimulatedBoard
from hivol.sim.wires import Wire, open_wire

_FORMAT = 1
_LONGEST_SLICE_S = 20.0  # if the machine cannot keep up, the link must still be served
_BUSY_WAIT_S, _QUIET_WAIT_S = 0.001, 0.02


def serve(state: Path, speed: float, inlet: bool, announce: Callable[[str], None]) -> None:
    """Runs until it is interrupted. To the board, that is a power cut."""
    memory_file = state / "board.json"
    memory = _recall(memory_file)
    with _locked(state), contextlib.closing(open_wire()) as wire:
        memory["inlet"] |= inlet
        setup = Setup(
            seed=memory["seed"],
            unix_s=round(time.time()) + memory["clock_ahead_s"],
            profile=profiles.load_profile(inlet=memory["inlet"]),
            serial=memory["serial"],
            state=state,
        )
        with SimulatedBoard(setup) as board:
            files.write_json(memory_file, memory)
            board.sleep(max(0.0, 2 - board.monotonic()))  # past the boot
            announce(wire.name)
            _keep_pace(board, wire, speed, lambda: _remember_clock(board, memory, memory_file))


def _keep_pace(
    board: SimulatedBoard, wire: Wire, speed: float, each_turn: Callable[[], None]
) -> None:
    last_s = traffic_s = time.monotonic()
    while True:
        busy = speed > 100 or last_s - traffic_s < 0.5
        sent = wire.read(_BUSY_WAIT_S if busy else _QUIET_WAIT_S)
        now_s = time.monotonic()
        board.run(min(_LONGEST_SLICE_S, (now_s - last_s) * speed))
        board.run(0, sent)
        if sent or board.port.received:
            traffic_s = now_s
        wire.write(board.port.read(board.port.in_waiting) if board.port.in_waiting else b"")
        last_s = now_s
        each_turn()


def _remember_clock(board: SimulatedBoard, memory: Json, path: Path) -> None:
    """The board's clock has a battery. A fast one gets ahead of ours, and must never go back."""
    if board.clock_unix_s is None:
        return
    ahead_s = board.clock_unix_s - round(time.time())
    if not -2 <= memory["clock_ahead_s"] - ahead_s <= 120:
        memory["clock_ahead_s"] = ahead_s + (60 if ahead_s > 60 else 0)
        files.write_json(path, memory)


def _recall(path: Path) -> Json:
    new = {
        "format": _FORMAT,
        "serial": secrets.token_hex(3),
        "seed": 1,
        "clock_ahead_s": 0,
        "inlet": False,
    }
    if not path.exists():
        return new
    try:
        memory: Json = json.loads(files.read_bytes(path, 10_000))
        if all(type(memory[key]) is type(value) for key, value in new.items()):
            return memory
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{path} is not a simulated board's. Delete it, or choose another --state.")


def _locked(state: Path) -> contextlib.AbstractContextManager[object]:
    try:
        state.mkdir(parents=True, exist_ok=True)
        return FileLock(state / "lock").acquire(timeout=1)
    except Timeout as error:
        raise InputError(
            f"{state} is being served already. End that, or choose another --state."
        ) from error
    except OSError as error:
        raise InputError(
            f"Cannot keep a board in {state}: {error.strerror}. Choose another folder."
        ) from error
