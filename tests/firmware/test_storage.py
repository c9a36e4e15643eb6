"""Wear, a full flash and damaged data, on real littlefs."""

import pytest

from hivol.calibration import Calibration
from hivol.errors import BoardError
from hivol.plans import Plan
from hivol_shared.records import MINUTE_BYTES
from support.rig import FLOW
from support.sweeps import only_in_the_whole

pytestmark = pytest.mark.usefixtures("micropython")
DAY_S = 86400


def flip(rig, path, *offsets):
    content = bytearray(rig.board.read_file(path))
    for offset in offsets:
        content[offset] ^= 0x55
    rig.board.write_files({path: bytes(content)})


def leave_room_for(rig, minutes):
    """Fills the flash with something that is not the firmware's to delete."""
    for number in range(100):
        spare_blocks = (rig.sampler.room_s() // 60 - minutes) // 155
        if spare_blocks <= 0:
            return
        rig.board.write_files({f"/ballast{number}": bytes(4000 * min(spare_blocks, 30))})


def sample(rig, seconds):
    rig.start(seconds)
    rig.board.sleep(seconds + 25)


@only_in_the_whole
def test_a_day_takes_under_2500_erases_and_36_such_days_fit(rig):
    sample(rig, DAY_S)
    assert rig.board.look()["erases"] <= 2500
    day, summary = rig.board.read_file("/data/minutes/1"), rig.board.read_file("/data/runs/1")
    for number in range(1001, 1035):  # 34 more days, as the firmware wrote this one
        rig.board.write_files({f"/data/minutes/{number}": day})
    rig.board.write_files({f"/data/runs/{number}": summary * 6 for number in range(1001, 1008)})
    events = rig.board.read_file("/data/events/1")[:7000].ljust(7000, b"\n")
    rig.board.write_files({f"/data/events/{number}": events for number in range(1, 6)})
    assert rig.sampler.room_s() >= DAY_S


@only_in_the_whole
def test_when_it_fills_pulled_detail_goes_first_and_the_total_is_always_kept(rig):
    leave_room_for(rig, 500)
    for _ in range(2):
        sample(rig, 600)
        rig.pull()
    sample(rig, 600)
    sample(rig, 12 * 3600)
    assert set(rig.sampler.list_files("minutes")) == {3, 4}
    assert rig.sampler.room_s() == 0
    rig.start(3600)
    rig.board.stage("power_cut", 1000, 30)
    rig.board.sleep(3620)
    whole, cut_short, without = rig.pull().runs
    assert whole.flags == [] and len(rig.archive.minutes(whole.run_id).records) == 10
    assert (cut_short.flags, cut_short.valid) == (["detail_dropped"], True)
    assert cut_short.volume_std_m3 == pytest.approx(720 * FLOW, rel=1e-3)
    assert rig.archive.minutes(without.run_id).records == []
    assert abs(rig.error_percent(without)) < 1 and without.flow_cv_percent < 0.5
    sample(rig, 600)
    assert rig.finish().flags == []


def test_a_pull_in_the_middle_of_a_run_makes_room_for_the_rest_of_it(rig):
    leave_room_for(rig, 160)
    sample(rig, 3 * 3600)
    rig.start(1200)
    rig.board.sleep(600)
    rig.pull()
    run = rig.finish(600)
    assert (
        run.flags == ["detail_dropped"] and 9 <= len(rig.archive.minutes(run.run_id).records) <= 11
    )


def test_with_no_room_for_a_summary_it_refuses_until_it_is_pulled(rig):
    leave_room_for(rig, 0)
    started = 0
    with pytest.raises(BoardError, match="hivol pull"):
        while started < 200:
            rig.sampler.start_run(Plan.lasting(FLOW, 60))
            rig.sampler.stop_run()
            started += 1
    assert len(rig.pull().runs) == started > 15
    sample(rig, 60)
    assert rig.finish().volume_std_m3 > 0.2


def test_a_damaged_minute_costs_that_minute_alone_and_is_reported(rig):
    sample(rig, 600)
    flip(rig, "/data/minutes/1", 4 * MINUTE_BYTES + 6)
    run = rig.finish()
    assert (run.flags, run.damaged_records, run.valid) == (["records_damaged"], 1, True)
    assert [m.number for m in rig.archive.minutes(run.run_id).records] == [
        0,
        1,
        2,
        3,
        5,
        6,
        7,
        8,
        9,
    ]
    assert abs(rig.error_percent(run)) < 1


def test_a_damaged_summary_hides_no_other_and_its_minutes_give_its_volume(rig):
    sample(rig, 600)
    sample(rig, 60)
    flip(rig, "/data/runs/1", 300)
    pulled = rig.pull()
    assert [run.run_id[-4:] for run in pulled.runs] == ["0002"]
    assert "damaged" in pulled.problems[0] and "total 2.2" in pulled.problems[1]


@pytest.mark.parametrize("document", ["state", "settings"])
def test_a_damaged_copy_of_a_document_costs_nothing_and_is_logged(rig, document):
    rig.sampler.configure(name="Roof")
    flip(rig, f"/data/{document}", 20)
    status = rig.sampler.status()
    assert (status.name, status.calibration.slope, status.warnings) == ("Roof", 35.134, [])
    assert rig.events("damage") == [{"document": document, "recovered": True}]


def test_without_its_state_it_says_so_keeps_its_runs_and_numbers_on(rig):
    sample(rig, 60)
    flip(rig, "/data/state", 20, -20)
    status = rig.sampler.status()
    assert status.calibration is None and "could not be read" in status.warnings[0]
    rig.sampler.upload_calibration(Calibration.from_line(33, -1))
    sample(rig, 60)
    assert [run.run_id[-4:] for run in rig.pull().runs] == ["0001", "0002"]
    assert len(rig.sampler.calibrations()) == 2


@pytest.mark.parametrize(("name", "most_lost_s"), [("totals", 5), ("checkpoint", 60)])
def test_damaged_live_totals_are_rebuilt_from_the_records(rig, name, most_lost_s):
    rig.start(900)
    rig.board.sleep(330)
    flip(rig, f"/data/live/{name}", 10)
    run = rig.finish(600)
    assert 0 <= rig.board.truth()["sampled_s"] - run.sampled_s <= most_lost_s
    assert "volume_mismatch" not in run.flags and run.sampled_s + run.outage_s == pytest.approx(
        900, abs=3
    )


def test_the_event_log_keeps_the_latest_and_stays_small(rig):
    for number in range(250):
        rig.sampler.configure(name=f"{number:040d}")
    assert sum(rig.sampler.list_files("events").values()) < 5 * 7300
    assert rig.events("settings")[-1]["after"] == {"name": f"{249:040d}"}


def test_a_board_whose_flash_someone_else_filled_still_boots_and_can_be_pulled(rig):
    sample(rig, 60)
    rig.board.fill_flash(0)
    assert rig.sampler.status().state == "idle"
    assert rig.finish().valid
