"""The board commands, through the serial port of `sim serve`."""

import json
import os
import subprocess
import time
from datetime import datetime

import pytest

from hivol.paths import DATA
from support.served import HIVOL, hivol, hivol_json, served

WORKSHEET = DATA / "te1000.csv"


def wait_for(state):
    deadline = time.monotonic() + 120
    while (status := hivol_json("status"))["state"] != state:
        assert time.monotonic() < deadline
    return status


@pytest.fixture
def port(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with served(tmp_path / "board", "--speed", "60") as port:
        monkeypatch.setenv("HIVOL_PORT", port)
        yield port


def test_fit_upload_sample_and_pull(port):
    assert "no calibration" in hivol("run", "start", "--duration", "1h", exit_code=1).stderr
    fitted = hivol_json("calibrate", "fit", WORKSHEET, "-o", "cal.json")
    assert hivol_json("calibrate", "upload", "cal.json")["id"] == fitted["id"]
    hivol("config", "set", "name=[bold]Roof", "utc_offset_h=-05:00")
    assert hivol_json("clock", "set")["board"].endswith("-05:00")
    arguments = ("--flow", "225L/min", "--duration", "24h", "--sample", "../=1+1")
    run_id = hivol_json("run", "start", *arguments)["run_id"]
    assert wait_for("sampling")["calibration"]["slope"] == pytest.approx(35.134, abs=5e-4)
    assert "[bold]Roof" in hivol("status").stdout
    assert hivol_json("pull")["in_progress"]["run_id"] == run_id
    assert hivol_json("run", "stop")["run_id"] == run_id
    (run,) = hivol_json("pull")["runs"]
    assert (run["sample_id"], run["end_reason"]) == ("../=1+1", "stopped") and run[
        "volume_std_m3"
    ] > 0
    assert hivol_json("pull")["runs"] == [] and "../=1+1" in hivol("runs").stdout
    assert "ended: stopped" in hivol("events").stdout
    assert hivol_json("brushes", "reset")["blower_h_before"] >= 0
    assert hivol_json("status")["blower_h"] == 0


def test_schedules(port):
    hivol("calibrate", "upload", "--slope", "35.134", "--intercept", "-1.614")
    added = hivol("schedule", "add", "--every", "6", "--start", "2090-01-01")
    assert "No new sample is loaded" in added.stderr and "will be full after" in added.stderr
    hivol("sample", "load", "PUF-1")
    assert hivol_json("status")["state"] == "waiting"
    (schedule,) = hivol_json("schedule", "list")["schedules"]
    assert hivol_json("schedule", "remove", schedule["id"])["schedules"] == []
    assert hivol_json("sample", "unload")["loaded_sample"] is None


def test_bad_input_is_a_clear_error_and_changes_nothing(port, tmp_path):
    hivol("calibrate", "upload", WORKSHEET)
    sheet = WORKSHEET.read_text()
    (tmp_path / "text.csv").write_text(sheet.replace(",50", ",fifty"))
    (tmp_path / "four.csv").write_text(sheet.replace("0.200,30\n", ""))
    (tmp_path / "poor.csv").write_text(sheet.replace(",50", ",62"))
    hivol("calibrate", "fit", "poor.csv", "-o", "poor.json", exit_code=3)
    (tmp_path / "edited.json").write_text(
        (tmp_path / "poor.json").read_text().replace('"r": 0.', '"r": 0.999')
    )
    before = hivol_json("events")
    for command, exit_code, complaint in [
        ("calibrate upload missing.json", 1, "No such file"),
        ("calibrate upload text.csv", 1, "fifty"),
        ("calibrate upload four.csv", 3, "not uploaded"),
        ("calibrate upload poor.json", 3, "not uploaded"),
        ("calibrate upload edited.json", 1, "was changed"),
        ("calibrate upload --slope 0 --intercept 1", 2, "not above zero"),
        ("calibrate upload --slope -35 --intercept 1", 2, "not above zero"),
        ("calibrate upload --slope 35 --intercept nan", 2, "not a number"),
        ("calibrate upload --slope 1.6 --intercept 35", 1, "not swapped"),
        ("calibrate upload --slope 35", 2, "--intercept"),
        ("config set name=Roof surprise=1", 1, "no setting 'surprise'"),
        ("config set name", 2, "KEY=VALUE"),
        ("run start --flow 2m3/min --duration 1h", 1, "0.200 to 0.284 is calibrated"),
        ("run start --flow nan --duration 1h", 2, "not a number"),
        ("run start --duration 24", 2, "no unit"),
        ("run start --duration 31d", 1, "30 days"),
        ("run start", 2, "needs an end"),
        (f"run start --duration 1h --sample {'x' * 41}", 1, "40 characters"),
        ("schedule add --start 2021-01-01 --duration 1h", 1, "has passed"),
        ("schedule remove nothing", 1, "no schedule"),
    ]:
        assert complaint in hivol(*command.split(), exit_code=exit_code).stderr, command
    assert hivol_json("events") == before


def test_a_run_carries_on_when_the_simulator_is_killed_and_started_again(tmp_path, monkeypatch):
    with served(tmp_path, "--speed", "200") as port:
        monkeypatch.setenv("HIVOL_PORT", port)
        hivol("calibrate", "upload", WORKSHEET)
        hivol("run", "start", "--duration", "24h")
        while (before := hivol_json("status")["volume_std_m3"]) < 1:
            pass
    with served(tmp_path) as port:
        monkeypatch.setenv("HIVOL_PORT", port)
        status = wait_for("sampling")
    assert status["volume_std_m3"] > before - 0.02 and status["run"]["flags"] == ["outage"]


def test_no_board_is_a_clear_error():
    assert "No board was found" in hivol("status", exit_code=1).stderr


def test_a_pc_far_from_utc_sets_the_same_instant(port):
    command = [*HIVOL, "clock", "set", "--json"]
    said = subprocess.run(
        command, env=os.environ | {"TZ": "NZST-12"}, capture_output=True, text=True
    )
    board = datetime.fromisoformat(json.loads(said.stdout)["board"])
    assert board.timestamp() == pytest.approx(time.time(), abs=1800)  # it runs 60 times too fast
    assert "utc_offset_h=12" in said.stderr


def test_a_loaded_sample_is_spared_and_a_reused_id_is_pointed_out(port):
    hivol("calibrate", "upload", WORKSHEET)
    hivol("sample", "load", "A")
    assert "Sample A is loaded" in hivol("check", "leak", exit_code=1).stderr
    hivol("run", "start", "--duration", "1h")
    hivol("run", "stop")
    assert "sample id 'A' too" in hivol("run", "start", "--duration", "1h", "--sample", "A").stderr
    hivol("run", "stop")
    assert "2 runs have the sample id 'A'" in hivol("pull").stderr


def test_a_run_that_will_outgrow_the_flash_is_warned_of(port, tmp_path, micropython):
    hivol("calibrate", "upload", WORKSHEET)
    hivol("sim", "fault", "storage_full", "--state", tmp_path / "board")
    assert "hivol pull" in hivol("run", "start", "--duration", "24h").stderr
