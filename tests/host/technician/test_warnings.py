"""What a technician is told before a sample is spent."""

import dataclasses

import pytest

from hivol.calibration import Calibration
from hivol.plans import Plan
from hivol.sim.board import Setup, SimulatedBoard
from hivol.sim.job import calibrate
from support.rig import FLOW, Rig
from support.served import hivol, hivol_json

CHECK = ("check", "flow", "--warm-up", "0s", "--orifice-slope", 9.8, "--orifice-intercept", -0.03)


@pytest.fixture
def rig(rig, plug_in, monkeypatch):
    plug_in(rig.board)
    monkeypatch.setenv("HIVOL_ARCHIVE", str(rig.archive.folder))
    return rig


def sample(rig, sample_id=None):
    rig.start(120, sample_id=sample_id)
    rig.board.sleep(145)


def check_flow(rig, manometer, *options, exit_code=0):
    rig.board.fit_orifice()
    found = hivol_json(*CHECK, "--manometer", manometer, *options, exit_code=exit_code)
    rig.board.fit_filter()
    return found["id"]


def test_a_failed_check_warns_and_counts_though_the_clock_goes_back(rig, tmp_path):
    sample(rig, "before")
    assert rig.pull().runs[0].valid
    failed = check_flow(rig, 3.5, "--audit", exit_code=3)
    rig.sampler.link.request("clock.set", unix_s=round(rig.board.time()) - 7200)
    assert failed in hivol("status").stderr
    assert failed in hivol("schedule", "add", "--every", 6).stderr
    assert failed in hivol("run", "start", "--duration", "2min", "--sample", "after").stderr
    rig.board.sleep(125)
    check_flow(rig, 4.75)
    assert failed not in hivol("status").stderr
    sample(rig, "mended")
    pulled = hivol_json("pull")
    verdicts = {run["sample_id"]: run["valid"] for run in pulled["runs"] + pulled["changed"]}
    assert verdicts == {"before": False, "after": False, "mended": True}
    on_board = hivol_json("check", "list")
    assert on_board == hivol_json("check", "list", "--archive", rig.archive.folder)
    assert [each["audit"] for each in on_board["checks"]] == [True, False]
    assert hivol_json("report", failed, "-o", tmp_path / "a.html")["kind"] == "check"


def test_a_sample_that_is_replaced_or_was_used_before(rig, tmp_path):
    for sample_id in "AB":
        sample(rig, sample_id)
    assert hivol("sample", "load", "C").stderr == ""
    said = hivol("sample", "load", "A").stderr
    assert "'C' was already loaded" in said and "An earlier run had the sample id 'A'" in said
    assert "already loaded" in hivol("run", "start", "--duration", "1min", "--sample", "D").stderr
    assert "earlier run" not in hivol("run", "stop").stderr
    with SimulatedBoard(Setup(serial="51a002")) as board:
        other = Rig(board, rig.archive.folder)
        other.sampler.configure(name="Roof")
        sample(other, "E")
        other.pull()
    assert "used before, by run 51a002" in hivol("sample", "load", "E").stderr
    assert "51a002 has the same name" in hivol("config", "set", "name=roof").stderr
    sample(rig)
    assert "51a002 has the same name" in hivol("pull").stderr
    assert "51a001 and 51a002 have the same name" in hivol("runs").stderr


def test_a_new_time_zone(rig):
    hivol("schedule", "add", "--start", "2026-01-05 08:00", "--duration", "1h")
    assert "moves 5 h 30 min earlier" in hivol("config", "set", "utc_offset_h=+05:30").stderr
    assert hivol("config", "set", "utc_offset_h=5.5").stderr == ""
    for typed, hint in (("5.30", "+05:30"), ("-3.30", "-03:30"), ("5.45", "+05:45"), ("1.1", "-5")):
        assert hint in hivol("config", "set", f"utc_offset_h={typed}", exit_code=1).stderr
    assert rig.sampler.settings()["utc_offset_h"] == 5.5


def test_another_boards_calibration_takes_force(rig, tmp_path):
    own, path = calibrate(rig.board, rig.sampler), tmp_path / "cal.json"
    assert own.board == "51a001"
    rig.sampler.start_run(Plan.lasting(FLOW, 120), "A")
    rig.finish(150)
    for other in ({"board": "51a002"}, {"board": "", "sampler": "51a002"}):  # as before 0.4.0
        dataclasses.replace(own, **other).save(path)
        assert "board 51a002" in hivol("calibrate", "upload", path, exit_code=1).stderr
        recompute = ("recompute", "A", "--calibration", path, "--reason", "x")
        assert "--force" in hivol(*recompute, exit_code=1).stderr
    hivol(*recompute, "--force")
    hivol("calibrate", "upload", path, "--force")
    assert rig.sampler.lines().id == Calibration.load(path).id


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ((1.55, -0.02, "--range", 1, 1.7), "throat of 6.34 mm"),  # a TSP sampler's
        ((9.8, -0.03), "throat of 6.34 mm"),  # the orifice's
        ((350, -1.6, "--range", 0.2, 0.28), "cannot read"),
    ],
)
def test_a_line_that_cannot_be_right_is_refused_even_with_force(rig, line, said):
    before = rig.sampler.lines()
    typed = ("--slope", line[0], "--intercept", *line[1:], "--force")
    assert said in hivol("calibrate", "upload", *typed, exit_code=1).stderr
    assert rig.sampler.lines() == before


def test_a_line_far_from_the_last_is_questioned(rig):
    upload = ("calibrate", "upload", "--intercept", -1.614, "--slope")
    assert hivol(*upload, 35.5).stderr == ""
    assert "changes the flow by -33 %" in hivol(*upload, 53.134).stderr
