"""The simulated board has the traps of a real ESP32."""

import pytest

from hivol.errors import HivolError
from hivol.sim.board import Setup, SimulatedBoard
from support.rig import Rig


def said_by(board, program, seconds, send=b""):
    board.write_files({"/main.py": program.encode()})
    board.sleep(1)
    board.port.received.clear()
    board.run(seconds, send)
    return board.port.received.decode(errors="replace").split()


def test_ticks_wrap_soon_after_the_boot_and_the_epoch_is_2000(board):
    program = """
import time
first = time.ticks_ms()
time.sleep(100)
print(first, time.ticks_ms(), time.ticks_diff(time.ticks_ms(), first), time.gmtime(time.time())[0])
"""
    first, later, difference, year = map(int, said_by(board, program, 101)[:4])
    assert later < 20_000 < 2**30 - 100_000 < first and (difference, year) == (100_000, 2000)


def test_the_console_holds_259_bytes_and_drops_the_rest(board):
    program = """
import select, sys, time
time.sleep(2)
poll, count = select.poll(), 0
poll.register(sys.stdin, select.POLLIN)
while poll.poll(0):
    count += len(sys.stdin.buffer.read(1))
print(count)
"""
    assert said_by(board, program, 3, b"x" * 400)[0] == "259"


def test_the_watchdog_bites_and_outputs_keep_their_level(board):
    said_by(board, "import machine\nmachine.Pin(26, 3, value=1)\nmachine.WDT(timeout=3000)", 2.5)
    boots = board.look()["boots"]
    board.sleep(0.5)
    assert (board.look()["boots"], board.look()["blower"]) == (boots + 1, True)


def test_the_valve_takes_15_s_for_its_stroke(board):
    program = "import machine\nmachine.PWM(machine.Pin(25), duty_u16=65535)"
    said_by(board, program, 7.25)
    assert board.look()["valve"] == pytest.approx(0.5, abs=0.02)


def pulled_bytes(folder, **setup):
    with SimulatedBoard(Setup(**setup)) as board:
        rig = Rig(board, folder)
        rig.start(180)
        run = rig.finish(180)
        assert run.valid and abs(rig.error_percent(run)) < 1.5
        return board.read_file("/data/minutes/1"), board.interpreter["name"]


def test_the_same_seed_gives_the_same_run_and_another_does_not(tmp_path):
    runs = [pulled_bytes(tmp_path / str(n), seed=seed) for n, seed in enumerate((7, 7, 8))]
    assert runs[0] == runs[1] != runs[2]


def test_the_same_firmware_runs_on_cpython_and_through_a_power_cut(tmp_path):
    with SimulatedBoard(Setup(on_cpython=True)) as board:
        rig = Rig(board, tmp_path)
        rig.start(600)
        board.stage("power_cut", 200, 30)
        run = rig.finish(600)
        assert (board.interpreter["name"], run.flags) == ("cpython", ["outage", "time_limit"])
        assert abs(rig.error_percent(run)) < 1.5


def test_a_micropython_that_is_not_one_is_a_clear_error(monkeypatch):
    for name in ("no-such-program", "true"):
        monkeypatch.setenv("HIVOL_MICROPYTHON", name)
        with pytest.raises(HivolError, match="HIVOL_MICROPYTHON"):
            SimulatedBoard()
