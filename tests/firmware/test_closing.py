"""A run is closed only after the air has been seen to stand still, and the zero taken again."""

import dataclasses
import shutil

import pytest

from hivol.errors import BoardError
from hivol.plans import Plan
from hivol.runs.archive import Archive
from support.rig import FLOW


def as_an_older_host(rig):
    """One that does not know of closing, and so does not wait for it."""
    sampler = rig.board.connect()
    sampler.info = dataclasses.replace(sampler.info, closes=False)
    request = sampler.link.request
    sampler.link.request = lambda name, **given: request(name, **given) | {"closing": False}
    return sampler


def test_stopping_and_pulling_wait_for_it(rig):
    rig.start(600)
    rig.board.sleep(60)
    began_s = rig.board.monotonic()
    rig.sampler.stop_run()
    assert 18 < rig.board.monotonic() - began_s < 23 and rig.sampler.status().state == "idle"
    rig.start(120)
    rig.board.sleep(122)
    assert rig.sampler.status().state == "closing"
    stopped, completed = rig.pull().runs
    assert completed.valid and completed.flags == [] and stopped.flags == ["time_limit"]
    assert completed.closing_zero_pa == pytest.approx(completed.dp_zeros_pa[0], abs=12)


@pytest.mark.parametrize("drive", ["fine", "spring", "brushless"])
@pytest.mark.parametrize("is_dark", [False, True])
def test_a_welded_relay_is_in_the_summary_however_soon_it_is_pulled(rig_with, drive, is_dark):
    rig = rig_with(drive)
    rig.start(600)
    rig.board.stage("relay_stuck", 100)
    if is_dark:
        rig.board.stage("power_cut", 590, 60)
    rig.board.sleep(652 if is_dark else 601)
    (run,) = rig.pull().runs
    assert "blower_stuck_on" in run.flags and "zero_shift" not in run.flags and not run.valid
    assert "relay" in rig.sampler.status().warnings[0]


def test_a_power_cut_only_puts_it_off(rig):
    rig.start(120)
    rig.board.stage("power_cut", 130, 3600)
    run = rig.finish(3730)
    assert (run.valid, run.flags, run.outage_count) == (True, [], 0)


def test_without_dp_it_cannot_be_done_and_the_volume_is_kept(rig):
    rig.start(300)
    rig.board.stage("sensor_loss:dp", 305)
    run = rig.finish(300)
    assert (run.flags, run.valid) == (["not_closed"], False) and abs(rig.error_percent(run)) < 1.5


def test_an_older_host_gets_the_run_at_once_and_the_later_summary_follows(rig, tmp_path):
    rig.start(300)
    rig.board.stage("relay_stuck", 100)
    rig.board.sleep(302)
    (early,) = as_an_older_host(rig).pull(rig.archive.folder).runs
    assert early.flags == ["not_closed"]
    merged = shutil.copytree(rig.archive.folder, tmp_path / "early")
    (later,) = rig.pull().changed
    assert later.flags == ["blower_stuck_on"] == rig.archive.entry(early.run_id).run.flags
    assert rig.archive.entry(early.run_id).pulled == early and not rig.pull().changed
    rig.sampler.pull(tmp_path / "late")
    shutil.copytree(merged, tmp_path / "late", dirs_exist_ok=True)
    assert Archive(tmp_path / "late").entry(early.run_id).run == later


def test_an_older_host_can_start_the_next_run_at_once_but_not_the_bench(rig_with):
    rig = rig_with("ball")
    older = as_an_older_host(rig)
    rig.start(120)
    rig.board.sleep(121)
    with pytest.raises(BoardError, match="closing"):
        older.link.request("bench.drive", blower=True, for_s=10)
    older.start_run(Plan.lasting(FLOW, 120))
    rig.board.sleep(170)
    assert [(run.valid, run.flags) for run in rig.pull().runs] == [(True, [])] * 2
