"""Schedules, samples and the clock."""

from datetime import UTC, datetime, timedelta

import pytest

from hivol.board.timetable import Wish
from hivol.errors import BoardError, InputError
from hivol.plans import Plan
from hivol.sim.board import Setup, SimulatedBoard
from support.rig import FLOW, Rig
from support.sweeps import only_in_the_whole

TEN_MINUTES = Plan.lasting(FLOW, 600)
DAY_S = 86400


def schedule_in(rig, seconds, plan=TEN_MINUTES, sample_id="A", every_days=0):
    start = datetime.fromtimestamp(round(rig.board.time()) + seconds, UTC)
    rig.sampler.add_schedule(start, plan, every_days, sample_id)
    return start


def sleep_until(rig, moment, after_s=0):
    rig.board.sleep(moment.timestamp() + after_s - rig.board.time())


def skip(rig, seconds):
    """Time passes quickest with the power off."""
    rig.board.stage("power_cut", for_s=seconds)
    rig.board.sleep(seconds + 3)


@pytest.mark.parametrize(
    "start",
    [
        "2028-02-28T23:55:00-05:00",  # into a leap day
        "2028-02-29T23:55:00+00:00",
        "2026-12-31T23:55:00+05:30",  # New Year
        "2034-01-09T13:32:00+00:00",  # seconds since 2000 outgrow a small int
        "2038-01-19T03:09:00+00:00",  # and those since 1970 outgrow 31 bits
    ],
)
def test_a_schedule_keeps_time_across_awkward_dates_and_the_tick_wrap(start, tmp_path):
    start = datetime.fromisoformat(start)
    with SimulatedBoard(Setup(unix_s=int(start.timestamp()) - 45)) as board:  # ticks wrap at 90 s
        rig = Rig(board, tmp_path)
        rig.sampler.configure(utc_offset_h=start.utcoffset().total_seconds() / 3600)
        rig.sampler.add_schedule(start.replace(tzinfo=None), TEN_MINUTES, sample_id="A")
        rig.wait_for(blower=True, within_s=60, every_s=0.1)
        assert board.time() == pytest.approx(start.timestamp(), abs=1.2)
        board.stage("power_cut", 280, 40)
        rig.wait_for(blower=True, boots=2, within_s=400)
        rig.wait_for(blower=False, within_s=400, every_s=0.5)
        assert board.time() == pytest.approx(start.timestamp() + 600, abs=2)
        run = rig.finish()
    assert (run.start, run.end) == (start.isoformat(), (start + timedelta(minutes=10)).isoformat())
    assert run.outages[0].seconds == pytest.approx(43, abs=3)


@only_in_the_whole
def test_the_epa_calendar_samples_each_loaded_filter_once(rig):
    rig.sampler.configure(utc_offset_h=-5)  # where it is 2026-01-01, 19:00
    start, plan = Wish(every_days=6).resolve(rig.sampler, FLOW)
    rig.sampler.add_schedule(start, plan, 6, sample_id="first")
    sleep_until(rig, start, DAY_S + 60)
    skip(rig, 5 * DAY_S - 600)
    rig.board.sleep(1200)
    assert "will be missed" in rig.sampler.status().warnings[0]
    rig.board.stage("button_down", for_s=3)
    rig.board.sleep(5)
    skip(rig, 6 * DAY_S - 1200)
    rig.board.sleep(1200)
    first, missed = rig.pull().runs
    assert (first.start, first.end) == ("2026-01-02T00:00:00-05:00", "2026-01-03T00:00:00-05:00")
    assert (first.sample_id, first.valid) == ("first", True)
    assert (missed.start[:10], missed.missed_reason, missed.valid) == (
        "2026-01-08",
        "no_sample",
        False,
    )
    assert rig.sampler.status().run.start == "2026-01-14T00:00:00-05:00"
    assert rig.board.truth()["blower_starts"] == 2


def test_a_touch_of_the_button_loads_nothing(rig):
    rig.board.stage("button_down", for_s=0.9)
    rig.board.sleep(5)
    assert rig.sampler.status().loaded_sample is None


def test_windows_share_one_filter_and_each_has_its_zero(rig):
    start = schedule_in(rig, 60, Plan(FLOW, ((0, 300), (900, 1200), (3000, 3300))))
    sleep_until(rig, start, 600)
    assert (rig.sampler.status().state, rig.board.look()["blower"]) == ("paused", False)
    rig.board.stage("power_cut", 700, 600)  # between windows, so it costs nothing
    run, truth = rig.finish(2800), rig.board.truth()
    assert (run.valid, run.flags, len(run.dp_zeros_pa), truth["blower_starts"]) == (True, [], 3, 3)
    assert run.sampled_s == pytest.approx(900, abs=2) == pytest.approx(truth["sampled_s"], abs=2)


def test_a_window_that_passes_in_the_dark_is_an_outage(rig):
    start = schedule_in(rig, 60, Plan(FLOW, ((0, 300), (900, 1200), (3000, 3300))))
    sleep_until(rig, start, 600)
    rig.board.stage("power_cut", for_s=1000)
    run = rig.finish(2800)
    assert (run.outage_s, run.dp_zeros_pa[1], run.valid) == (300, None, False)
    assert datetime.fromisoformat(run.outages[0].start) == start + timedelta(seconds=900)


def test_a_start_that_passes_in_the_dark_is_made_late(rig):
    start = schedule_in(rig, 600)
    rig.board.stage("power_cut", 300, 500)
    run = rig.finish(1200)
    assert (run.start, run.outages[0].start) == (start.isoformat(), start.isoformat())
    assert run.sampled_s + run.outage_s == pytest.approx(600, abs=2)


def test_a_run_wholly_in_the_dark_is_missed_and_its_filter_stays_fresh(rig):
    schedule_in(rig, 600)
    skip(rig, 3600)
    assert rig.finish().missed_reason == "too_late"
    assert (rig.sampler.status().loaded_sample, rig.sampler.schedules()) == ("A", [])


def test_years_in_store_do_not_flood_the_flash_with_missed_runs(rig):
    schedule_in(rig, 600, every_days=3)
    rig.sampler.link.request("clock.set", unix_s=round(rig.board.time()) + 3 * 365 * DAY_S + 7200)
    rig.board.sleep(200)
    assert len(rig.pull().runs) == 62
    assert rig.sampler.schedules()[0].start > rig.sampler.local_time()


def test_a_run_under_way_makes_a_scheduled_one_miss(rig):
    schedule_in(rig, 300)
    rig.start(900)
    rig.board.sleep(400)
    assert [run.missed_reason for run in rig.pull().runs] == ["sampling"]
    assert rig.finish(600).valid


def test_a_lost_clock_starts_nothing_until_it_is_set(rig):
    schedule_in(rig, 600, Plan.lasting(FLOW, 3600))
    rig.board.stage("clock_lost")
    skip(rig, 10)
    rig.board.sleep(1200)
    status = rig.sampler.status()
    assert status.time is None and "clock was lost" in status.warnings[0]
    with pytest.raises(BoardError, match="clock set"):
        rig.sampler.start_run(TEN_MINUTES)
    assert rig.board.truth()["blower_starts"] == 0
    rig.sampler.set_clock()
    rig.wait_for(blower=True, within_s=20)


def test_a_clock_lost_during_a_run_is_flagged_and_changes_nothing(rig):
    rig.start(600)
    rig.board.stage("clock_lost", 100)
    run = rig.finish(600)
    assert (run.flags, run.valid, run.sampled_s) == (
        ["clock_lost"],
        True,
        pytest.approx(600, abs=1),
    )


def test_an_outage_without_a_clock_keeps_the_volume_right_and_says_what_is_unknown(rig):
    rig.start(900)
    rig.board.stage("clock_lost", 300)
    rig.board.stage("power_cut", 300, 500)
    run = rig.finish(1500)
    assert {"clock_lost", "outage_unknown"} <= set(run.flags) and not run.valid
    assert run.outages[0].seconds is None and abs(rig.error_percent(run)) < 1.5


def test_without_a_clock_no_later_window_opens(rig):
    start = schedule_in(rig, 60, Plan(FLOW, ((0, 300), (900, 1200))))
    sleep_until(rig, start, 400)
    rig.board.stage("clock_lost")
    skip(rig, 5000)
    assert rig.finish(1200).end_reason == "clock_lost"
    assert rig.board.truth()["blower_starts"] == 1


@pytest.mark.parametrize("step_s", [-7200, 7200])
def test_setting_the_clock_during_a_run_changes_no_duration_even_through_a_cut(rig, step_s):
    rig.start(900)
    rig.board.sleep(300)
    rig.sampler.link.request("clock.set", unix_s=round(rig.board.time()) + step_s)
    rig.board.stage("power_cut", 0.1, 20)
    run = rig.finish(620)
    assert run.sampled_s + run.outage_s == pytest.approx(900, abs=2)
    assert run.outage_s < 26 and "clock_set" in run.flags and abs(rig.error_percent(run)) < 1.5
    assert len(rig.events("clock")) == 1


def test_impossible_schedules_are_refused_and_leave_the_others(rig):
    start = schedule_in(rig, 3600, every_days=3)
    with pytest.raises(InputError, match="overlap"):
        rig.sampler.add_schedule(start + timedelta(days=300, minutes=5), TEN_MINUTES)
    with pytest.raises(BoardError, match="has passed"):
        rig.sampler.add_schedule(start - timedelta(days=1), TEN_MINUTES)
    with pytest.raises(BoardError, match="calibrated"):
        rig.sampler.add_schedule(start + timedelta(days=1), Plan.lasting(1.0, 60))
    (only,) = rig.sampler.schedules()
    rig.sampler.remove_schedule(only.id)
    rig.board.sleep(4000)
    assert rig.pull().runs == []


def test_a_stuck_button_loads_nothing(rig):
    rig.start(60)
    rig.board.stage("button_down", 10)
    rig.board.sleep(100)
    skip(rig, 5)
    rig.board.sleep(10)
    assert rig.sampler.status().loaded_sample is None


def test_a_run_to_a_volume_is_not_started_days_late(rig):
    schedule_in(rig, 600, Plan.lasting(FLOW, None, 5))
    skip(rig, 10 * DAY_S)
    assert rig.finish().missed_reason == "too_late"


def test_a_jump_of_the_clock_chip_is_not_followed_even_through_a_reset(rig):
    start = schedule_in(rig, 7200)
    rig.board.stage("clock_jump", factor=6900)
    rig.board.sleep(100)
    assert "clock" in rig.sampler.status().warnings[0]
    rig.board.stage("reset")
    rig.wait_for(blower=True, within_s=7300)
    assert rig.board.time() == pytest.approx(start.timestamp(), abs=3)


def test_status_warns_of_a_schedule_that_a_later_change_has_doomed(rig):
    schedule_in(rig, 7200)
    rig.sampler.configure(correction="compensated")
    assert "will be missed" in rig.sampler.status().warnings[0]
