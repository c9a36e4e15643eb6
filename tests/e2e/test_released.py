"""All that a release offered still works: its library, commands, examples, boards and archives."""

import json
import shutil
from dataclasses import replace

import griffe
import pytest

from hivol import Archive, Calibration, __version__
from hivol.checks import FlowFinding, read_check
from hivol.errors import BoardError
from hivol.provision import bundle
from hivol.provision.install import Installer
from hivol.service import doctor
from hivol.sim.board import DEFAULT_START, Setup, SimulatedBoard
from support.examples import run_examples, volume_of
from support.release import RELEASES, ROOT, Release
from support.served import hivol, hivol_json, served
from support.sweeps import sample_or_whole

FIRST, *_, LAST = RELEASES

LIST_COMMANDS = """
import click, json
from hivol.cli.main import program
def walk(command, path):
    yield path
    for each in command.params:
        if isinstance(each, click.Option):
            yield from (f"{path} {name}" for name in (*each.opts, *each.secondary_opts))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from walk(command.get_command(context, name), f"{path} {name}")
print(json.dumps(list(walk(program, "hivol"))))
"""
# Two runs, of which the first is pulled, and a schedule whose sample is loaded.
USE_A_BOARD = """
import json, sys
from datetime import timedelta
from pathlib import Path
from hivol.plans import Plan
from hivol.service import bench, checks
from hivol.sim import job
from hivol.sim.board import ORIFICE, Setup, SimulatedBoard
with SimulatedBoard(Setup(state=Path(sys.argv[1]))) as board:
    sampler = board.connect()
    sampler.configure(name="Roof", utc_offset_h=-5)
    sampler.upload_calibration(job.calibrate(board, sampler))
    board.fit_orifice()
    with bench.Bench(sampler) as session:
        session.zero()
        check = checks.FlowCheck(session, ORIFICE, 0.225)
        check.hold()
        checks.store(sampler, "flow", **check.measure(board.manometer_pa()))
    board.fit_filter()
    for name in "AB":
        sampler.pull(sys.argv[2])
        sampler.start_run(Plan.lasting(0.225, 300), name)
        board.sleep(360)
    start = sampler.local_time() + timedelta(hours=2)
    sampler.add_schedule(start, Plan.lasting(0.225, 300), 0, "C")
    runs = [run.to_json() for run in sampler.pull(sys.argv[3]).runs]
    print(json.dumps({"runs": runs, "settings": sampler.settings(), "profile": board.profile}))
"""
STOP_AND_PULL = """
import json, sys, time
from hivol.board.sampler import connect
from hivol.plans import Plan
with connect(sys.argv[1]) as sampler:
    sampler.set_clock()
    for name in "AB":
        sampler.start_run(Plan.lasting(0.225, 3600), name)
        while sampler.status().volume_std_m3 < 0.05:
            time.sleep(0.05)
        sampler.stop_run()
    runs = sampler.pull(sys.argv[2]).runs
    print(json.dumps([[run.sample_id, run.volume_std_m3] for run in runs]))
"""
FILL_A_BOARD = """
import contextlib, sys
from pathlib import Path
from hivol.errors import HivolError
from hivol.sim.board import Setup, SimulatedBoard
with SimulatedBoard(Setup(state=Path(sys.argv[1]))) as board:
    board.connect().configure(name="Roof")
    board.fill_flash(25)
    with contextlib.suppress(HivolError):
        for number in range(int(sys.argv[2])):
            board.write_files({f"/ballast{number}": bytes(4000)})
"""


@pytest.fixture(scope="module", params=sample_or_whole([FIRST, LAST], RELEASES))
def release(request, tmp_path_factory):
    return Release(request.param, tmp_path_factory.mktemp("release"))


def breakages(old_root, new_root):
    """A constant may change its value, as the version does."""
    loaded = []
    for root in (old_root, new_root):
        loader = griffe.GriffeLoader(search_paths=[root / "host", root / "shared"])
        loaded.append([loader.load(name) for name in ("hivol", "hivol_shared")])
        loader.resolve_aliases(implicit=True, external=False)
    return [
        f"{each.obj.path}: {each.kind.value}"
        for old, new in zip(*loaded, strict=True)
        for each in griffe.find_breaking_changes(old, new)
        if each.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    ]


def test_the_library_keeps_every_public_name_and_argument(release):
    assert breakages(release.folder, ROOT) == []


@pytest.mark.parametrize("release", ["0.1.0"], indirect=True)
def test_that_comparison_sees_a_break(release, tmp_path):
    for name in ("host", "shared"):
        shutil.copytree(release.folder / name, tmp_path / name)
    (tmp_path / "host/hivol/runs/compare.py").unlink()
    plans = tmp_path / "host/hivol/plans.py"
    plans.write_text(plans.read_text("utf-8").replace("duration_s", "seconds"), "utf-8")
    found = " ".join(breakages(release.folder, tmp_path))
    assert "hivol.runs.compare" in found and "Plan.lasting" in found


def test_every_command_and_option_is_still_there(release, capsys):
    exec(LIST_COMMANDS, {})
    then, now = json.loads(release.python(LIST_COMMANDS)), json.loads(capsys.readouterr().out)
    assert len(then) > 300 and set(then) - set(now) == set()


def test_its_manuals_examples_run_unchanged(release, tmp_path, monkeypatch, capsys):
    printed = run_examples(release.folder, tmp_path, monkeypatch, capsys)
    assert "['outage']" in printed and ("39.3" in printed or release.version != "0.1.0")
    assert volume_of("A-1", printed) == pytest.approx(20, abs=0.01)


def test_its_calibrations_keep_their_ids(release):
    """An intercept that was typed as -0.00 is part of the id."""
    program = (
        "import json; from hivol.calibration import Calibration\n"
        "print(json.dumps([Calibration.from_line(35, b).to_json() for b in (-0.0, 0, -1.6)]))"
    )
    stored = json.loads(release.python(program))
    assert [Calibration.from_json(each).id for each in stored] == [each["id"] for each in stored]


def test_its_board_and_archive_open_and_upgrade_whole(release, micropython, tmp_path):
    state, archive = tmp_path / "board", tmp_path / "archive"
    then = json.loads(release.python(USE_A_BOARD, state, archive, tmp_path / "other laptop"))
    setup = Setup(state=state, blank=True, real_prompt=True, unix_s=DEFAULT_START + 3600)
    with SimulatedBoard(setup) as board:
        board.sleep(3)
        assert board.connect().status().last_run.sample_id == "B"
        examination = doctor.examine(board.connect(), poll_s=3, sample_is_out=True)
        assert examination.ok and not examination.skipped
        if release.version < "0.3.0":
            with pytest.raises(BoardError, match="hivol install"):
                board.connect().require_tunable()
        done = Installer(board.port, timer=board).install()
        assert (done.previous_firmware, done.firmware) == (release.version, __version__)
        assert board.connect().info.profile == then["profile"]
        wanted = bundle.board_files(then["profile"])
        assert {path: board.read_file(path) for path in wanted} == wanted
        assert Installer(board.port, timer=board).install().removed == []
        sampler = board.connect()
        assert sampler.settings().items() >= then["settings"].items()
        board.zero_truth()
        board.sleep(6000)
        _, scheduled = sampler.pull(archive).runs
        assert (scheduled.sample_id, scheduled.valid) == ("C", True)
        assert scheduled.volume_std_m3 == pytest.approx(board.truth()["volume_std_m3"], rel=0.03)
    hivol("verify", "--archive", archive)
    runs = hivol_json("runs", "--archive", archive)["runs"]
    assert [
        {key: run[key] for key in old} for run, old in zip(runs[:2], then["runs"], strict=True)
    ] == then["runs"]
    (stored,) = Archive(archive).flow_checks(scheduled.sampler)
    check = read_check(stored, FlowFinding)
    assert check.finding.passed and check.finding.orifice.slope == 9.8


def test_its_host_works_with_the_new_firmware(release, micropython, tmp_path):
    """Stopping and pulling at once, on a board that was calibrated by this version."""
    with SimulatedBoard(Setup(state=tmp_path)) as board:
        board.connect().upload_calibration(replace(Calibration.from_line(35, -1.6), board="51a001"))
    with served(tmp_path, "--speed", "40") as port:
        runs = json.loads(release.python(STOP_AND_PULL, port, tmp_path / "archive"))
        assert [each[0] for each in runs] == ["A", "B"] and all(each[1] > 0 for each in runs)
        hivol("pull", "--port", port, "--archive", tmp_path / "archive")
    entries = Archive(tmp_path / "archive").runs().entries
    assert [entry.run.closing_zero_pa is not None for entry in entries] == [True, True]
    assert not any("not_closed" in entry.run.flags for entry in entries)


@pytest.mark.parametrize(("further_blocks", "is_replaced"), [(0, True), (60, False)])
def test_its_simulated_board_gets_the_new_firmware_if_that_fits(
    release, micropython, tmp_path, further_blocks, is_replaced
):
    release.python(FILL_A_BOARD, tmp_path, further_blocks)
    with SimulatedBoard(Setup(state=tmp_path)) as board:
        board.sleep(3)
        sampler = board.connect()
        assert sampler.status().name == "Roof"
        assert sampler.info.firmware == (__version__ if is_replaced else release.version)
