"""The real mpremote, against MicroPython's real raw prompt on the simulated flash."""

import collections
import contextlib
import re
import subprocess
import sys
from datetime import timedelta

import pytest

from hivol import __version__
from hivol.errors import BoardError, HivolError, InputError, LinkError
from hivol.plans import Plan
from hivol.provision import bundle, profiles
from hivol.provision.install import Installer
from hivol.provision.repl import Repl
from hivol.sim.wires import open_wire
from support.cabled import cabled
from support.rig import Rig
from support.sweeps import only_in_the_whole

FILES = bundle.board_files(profiles.load_profile())
VERSION_FILE = "/lib/hivol_shared/__init__.mpy"
STALE = "/lib/hivol_firmware/gone/module.mpy"
STRANGER = b"""
import machine, select, sys
watchdog, console = machine.WDT(timeout=3000), select.poll()
while True:
    watchdog.feed()
    if console.poll(100):
        sys.stdin.read(1)
"""


def install(board, port=None, **options):
    return Installer(port or board.port, timer=board).install(**options)


def pose_as(board, version):
    """A leftover .py is imported in place of its .mpy."""
    board.write_files({"/lib/hivol_shared/__init__.py": f"__version__ = '{version}'".encode()})
    board.sleep(3)


def held(board, paths):
    found = {}
    for path in paths:
        with contextlib.suppress(HivolError):
            found[path] = board.read_file(path)
    return found


class Cord:
    """The board's port, through a function that sees, and may change, all that is sent."""

    def __init__(self, board, on_write):
        self.read = board.port.read
        self.write = lambda data: board.port.write(on_write(data))
        self._port = board.port

    @property
    def in_waiting(self):
        return self._port.in_waiting


def test_a_blank_board_gets_the_profile_of_its_chip_the_time_and_the_offset(new_board, monkeypatch):
    monkeypatch.setattr("time.timezone", 5 * 3600)
    wiring = profiles.load_profile("esp32-s3-devkitc", inlet=True)
    board = new_board(blank=True, unix_s=None, profile=wiring)
    with pytest.raises(InputError, match="this board has an ESP32-S3"):
        install(board, profile=profiles.load_profile("esp32-devkitc"))
    while board.at_real_prompt:  # until it has restarted
        board.run(0.05, wake=True)
    board.sleep(3)
    first = install(board, inlet=True)
    status = board.connect().status()
    assert (first.board, first.inlet, first.utc_offset_h) == ("esp32-s3-devkitc", True, -5)
    assert abs(status.clock_ahead_s) < 1.5 and not status.sensor_faults
    assert held(board, first.copied) == bundle.board_files(wiring)

    monkeypatch.setattr("time.timezone", 0)
    again = install(board, profile=profiles.load_profile("esp32-s3-devkitc"))
    assert (again.copied, again.inlet, again.utc_offset_h) == ([], True, -5)
    assert install(board, inlet=False).copied == ["/profile.json"]


def test_an_update_copies_what_changed_and_removes_what_is_stale(new_board, tmp_path):
    rig = Rig(board := new_board(), tmp_path)
    rig.start(60)
    board.sleep(70)
    same_size = FILES["/main.py"].replace(b"Starts", b"Begins")
    board.write_files({"/main.py": same_size, STALE: b"old", "/lib/mine.py": b"# the user's"})
    pose_as(board, "0.0.1")
    assert board.connect().status().last_run  # another version, and they work together
    done = install(board)
    assert (done.previous_firmware, done.firmware) == ("0.0.1", __version__)
    assert done.copied == ["/main.py"]
    assert sorted(done.removed) == [STALE, "/lib/hivol_shared/__init__.py"]
    assert held(board, [*FILES, *done.removed, "/update/plan.json"]) == FILES
    assert board.read_file("/lib/mine.py") and rig.finish().sampled_s == pytest.approx(60, abs=1)


def test_a_newer_firmware_is_not_replaced_by_accident(new_board):
    pose_as(board := new_board(), "10.0.0")
    with pytest.raises(HivolError, match=r"10\.0\.0, is newer .* Update hivol"):
        install(board)
    assert install(board, downgrade=True).firmware == __version__


def test_a_request_that_the_firmware_lacks_says_what_to_update(board):
    with pytest.raises(BoardError, match="hivol install"):
        board.connect().link.request("of.the.future")


def test_it_refuses_during_a_run_and_just_before_one(new_board, tmp_path):
    rig = Rig(board := new_board(), tmp_path)
    start = rig.sampler.local_time() + timedelta(minutes=2)
    rig.sampler.add_schedule(start, Plan.lasting(0.225, 60), sample_id="A")
    with pytest.raises(HivolError, match="scheduled run starts in"):
        install(board)
    rig.wait_for(blower=True, within_s=180)
    with pytest.raises(BoardError, match="run is under way"):
        install(board)
    run = rig.finish(60)
    assert (run.end_reason, run.outages, board.look()["boots"]) == ("completed", [], 1)


def record_update(board, archive, paths):
    """Update those files. Returns the old ones, and the flash as it was at each step."""
    Rig(board, archive).start(60)
    board.sleep(70)
    old = {path: FILES[path] + b"\n" for path in paths} | {STALE: b"old"}
    board.write_files(old)
    images = []

    def keep(data):
        if data.startswith((b"f.close", b"os.rename", b"with open('/update/apply")):
            images.append(board.flash_image())
        return data

    assert sorted(install(board, Cord(board, keep)).copied) == sorted(paths)
    return old, images


def boots_the_new(board, old):
    """Or else the old, and nothing in between. It has its data either way."""
    board.sleep(20)
    status, found = board.connect().status(), held(board, old)
    assert status.calibration and status.last_run.end_reason == "completed"
    assert found == old or found == {path: FILES[path] for path in old if path != STALE}
    return found != old


def test_a_cut_at_any_file_leaves_the_old_firmware_or_the_new(new_board, tmp_path):
    old, images = record_update(board := new_board(), tmp_path, FILES)
    outcomes = [board.load_flash(image) or boots_the_new(board, old) for image in images]
    assert len(images) > len(FILES) and outcomes == [False] * (len(images) - 1) + [True]


def test_a_cut_at_any_write_while_the_files_are_moved_ends_in_the_new_firmware(new_board, tmp_path):
    old, images = record_update(board := new_board(), tmp_path, list(FILES)[::14])
    board.load_flash(images[-1])
    before = board.look()["flash_operations"]
    assert boots_the_new(board, old)
    operations = board.look()["flash_operations"] - before
    assert operations > 2 * len(old)
    for operation in range(1, operations + 1):
        board.load_flash(images[-1])
        board.process.order("cut_at", operation=operation, tears=True)
        assert boots_the_new(board, old), operation


def test_a_pulled_cable_restarts_the_old_firmware_and_the_next_install_resumes(new_board):
    board, copies = new_board(), []
    old = {path: FILES[path] + b"\n" for path in sorted(FILES)[:6]}
    board.write_files(old)

    def pull_the_cable(data):
        copies.extend([data] * data.startswith(b"f=open('/update"))
        if len(copies) == 5 and data.startswith(b"w("):
            raise OSError("device disconnected")
        return data

    with pytest.raises(LinkError, match="install again"):
        install(board, Cord(board, pull_the_cable))
    board.sleep(125)
    assert not board.look()["at_prompt"] and held(board, old) == old
    shares = []
    assert len(install(board, progress=shares.append).copied) == 6 and len(shares) == 2


@only_in_the_whole
def test_a_large_install_is_staged_in_small_folders_and_leaves_none_behind(new_board):
    board, folders = new_board(blank=True), collections.Counter()
    board.write_files({"/update/9/left": b"by an install that was cut off"})

    def count(data):
        folders.update(re.findall(rb"^f=open\('(/update.*)/", data))
        return data

    install(board, Cord(board, count), inlet=False)
    assert sum(folders.values()) > len(FILES) and max(folders.values()) <= 20
    (repl := Repl(board.port, "the board", board)).enter()
    assert not repl.exists("/update")


def test_a_file_that_arrives_damaged_is_never_put_in_place(new_board):
    board, old = new_board(), {"/main.py": FILES["/main.py"] + b"\n"}
    board.write_files(old)
    with pytest.raises(HivolError, match="damaged twice"):
        install(board, Cord(board, lambda data: data.replace(b"Starts", b"Stbrts")))
    assert board.connect().status().state == "idle" and held(board, old) == old


def test_a_full_flash_makes_room_only_from_what_is_pulled(new_board, tmp_path):
    rig = Rig(board := new_board(), tmp_path)
    rig.start(60)
    board.sleep(70)
    minutes = board.read_file("/data/minutes/1") * 1500
    board.write_files({"/data/minutes/1": minutes, "/main.py": FILES["/main.py"] + b"\n"})
    board.fill_flash(5)
    with pytest.raises(HivolError, match="Use `hivol pull`, then install again"):
        install(board)
    assert board.connect().status().state == "idle"
    assert board.read_file("/data/minutes/1") == minutes
    rig.pull()
    assert install(board).copied == ["/main.py"] and not held(board, ["/data/minutes/1"])


def test_an_install_outlasts_a_short_watchdog_and_keeps_the_program_it_replaces(new_board):
    """MicroPython's issue 7766: a watchdog goes on counting at the prompt."""
    board = new_board(blank=True)
    board.write_files({"/main.py": STRANGER})
    board.sleep(3)
    board.port.write(b"\x03")
    boots = board.look()["boots"]
    board.sleep(5)
    assert board.look()["boots"] == boots + 1  # so it does bite there

    times = []
    done = install(board, inlet=False, progress=lambda share: times.append(board.monotonic()))
    assert times[-1] - times[0] > 9 and board.look()["boots"] == boots + 2
    assert board.read_file("/main.py.old") == STRANGER and "main.py.old" in done.warnings[0]


def test_a_firmware_that_cannot_start_is_repaired(new_board):
    board = new_board()
    board.write_files({VERSION_FILE: b"junk"})
    board.sleep(3)
    done = install(board)
    assert (done.copied, done.previous_firmware) == ([VERSION_FILE], None)


def test_the_stale_files_of_a_firmware_that_cannot_start_make_way(new_board):
    board = new_board()
    board.write_files({VERSION_FILE: b"junk", STALE: bytes(60000)})
    board.process.order("fill_flash", free_blocks=4)
    board.sleep(3)
    assert install(board).removed == [STALE]


@pytest.mark.parametrize("dropped", [2, 100])
def test_a_missed_knock_is_tried_again_and_not_for_ever(new_board, capsys, dropped):
    """MicroPython's issue 16142: the first Ctrl-C and Ctrl-A can be lost."""
    board, knocks = new_board(), []
    board.sleep(3)

    def lose(data):
        knocks.extend([data] * (data in (b"\r\x03", b"\r\x01")))
        return b"" if len(knocks) <= dropped else data

    repl = Repl(Cord(board, lose), "COM7", board)
    if dropped == 2:
        repl.enter()
        assert repl.exists("/data/id")
    else:
        with pytest.raises(LinkError, match=r"not answer on COM7\. Press the board's reset"):
            repl.enter()
        assert len(knocks) == 6 and not capsys.readouterr().out


def mpremote(port, *arguments):
    """Its own command line, which gives up on a silent board after 3 s instead of 10."""
    program = (
        "from mpremote import main, transport_serial as t;"
        "t.SerialTransport.enter_raw_repl.__defaults__ = (True, 3); main.main()"
    )
    command = [sys.executable, "-c", program, "connect", port, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def test_plain_mpremote_works_on_an_idle_board(new_board):
    (board := new_board()).sleep(3)
    with cabled(board, open_wire) as (port, _):
        listed = mpremote(port, "ls", "+", "cat", "profile.json")
    assert "main.py" in listed.stdout and "esp32-devkitc" in listed.stdout
    assert board.look()["at_prompt"] and board.connect().status().state == "idle"


def test_plain_mpremote_cannot_end_a_sample(new_board, tmp_path):
    rig = Rig(board := new_board(), tmp_path)
    rig.start(600)
    with cabled(board) as (port, _):
        refused = mpremote(port, "exec", "import machine; machine.reset()")
    assert "could not enter raw repl" in refused.stderr and board.look()["blower"]
    run = rig.finish(600)
    assert (run.end_reason, run.outages, board.look()["boots"]) == ("completed", [], 1)


@pytest.mark.parametrize("is_fitted", [True, False])
def test_a_new_board_gets_the_inlet_barometer_unless_it_is_missing(new_board, is_fitted):
    board = new_board(blank=True, profile=profiles.load_profile(inlet=is_fitted))
    first = install(board)
    assert (first.inlet, len(first.warnings)) == (is_fitted, int(not is_fitted))
    assert not board.connect().status().sensor_faults
    again = install(board, profile=profiles.load_profile())
    assert (again.inlet, again.copied, again.warnings) == (is_fitted, [], [])


def test_a_board_keeps_its_kind_of_drive_until_told_otherwise(new_board):
    board = new_board()
    assert install(board, drive="speed").drive == "speed"
    assert install(board).drive == install(board, profile=profiles.load_profile()).drive == "speed"
    assert install(board, drive="valve").drive == "valve"
