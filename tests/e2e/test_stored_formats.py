"""What format 1 wrote must open, whole, in every release. Never make these fixtures again."""

import shutil
from pathlib import Path

import pytest

from hivol.export.aqs_network import network_aqs_file
from hivol.export.sites_file import read_sites
from hivol.provision import profiles
from hivol.runs.archive import Archive
from hivol.sim.board import Setup, SimulatedBoard
from support.served import hivol, hivol_json

FIXTURES = Path(__file__).parents[1] / "fixtures"
FINISHED, CALIBRATION = "51a001-28bd-0002", "20260102-ecc0d8"
CUT_AT_UNIX_S = 1767313190  # 150 s into a run of 900 s, with 0.560 m³ totalled


def test_a_board_of_format_1_carries_on_with_its_run_and_keeps_everything(tmp_path):
    folder = FIXTURES / "board-1"
    stored = {
        f"/data/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }
    profile = profiles.load_profile(inlet=True)
    with SimulatedBoard(Setup(seed=3, unix_s=CUT_AT_UNIX_S + 60, profile=profile)) as board:
        board.write_files(stored)
        sampler = board.connect()
        assert (sampler.status().name, sampler.schedules()[0].every_days) == ("Ny-Ålesund", 3)
        assert [calibration.id for calibration in sampler.calibrations()] == [CALIBRATION]
        board.sleep(720)
        missed, finished, resumed = sampler.pull(tmp_path).runs
        assert resumed.volume_std_m3 == pytest.approx(
            0.560 + board.truth()["volume_std_m3"], abs=0.02
        )
    assert (missed.end_reason, finished.volume_std_m3) == ("missed", 2.118659)
    assert (resumed.sample_id, resumed.outage_s) == ("PUF-2", pytest.approx(63, abs=3))
    assert len(Archive(tmp_path).flow_checks("51a001")) == 1


def test_an_archive_of_format_1_opens_unchanged(tmp_path):
    folder = shutil.copytree(FIXTURES / "archive-1", tmp_path / "archive")
    hivol("verify", "--archive", folder)
    missed, run = hivol_json("runs", "--archive", folder)["runs"]
    assert (missed["missed_reason"], run["volume_std_m3"]) == ("no_sample", 2.118659)
    archive = Archive(folder)
    assert archive.minutes(FINISHED).recorded_m3 == 2.118659
    assert archive.calibration(archive.summary(FINISHED)).id == CALIBRATION
    hivol("report", "PUF-1", "--archive", folder, "-o", tmp_path / "run.html")
    assert "2.119" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_sites_of_format_1_open_whole(tmp_path):
    archive = Archive(shutil.copytree(FIXTURES / "archive-1", tmp_path / "archive"))
    shutil.copy(FIXTURES / "sites-1.toml", archive.folder / "sites.toml")
    assert [(each.site.name, each.since, each.until) for each in read_sites(archive).stays] == [
        ("Town hall", "2026-01-01", None),
        ("Town hall", None, "2026-01-05 12:00:00"),
        ("Ny-Ålesund", "2026-01-05 12:00:00", "2026-01-31"),
        ("Ny-Ålesund", None, None),
        ("Workshop", None, None),
    ]
    cut_short, check = network_aqs_file(archive).lines
    assert cut_short.startswith("RD|I|37|067|0022|17204|1|H|003|118|20260102|01:05||AV|3|")
    assert check.startswith("QA|I|Flow Rate Verification|0145|37|067|0022|17204|1|")
