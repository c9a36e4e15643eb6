"""Power cuts, resets and crashes."""

from datetime import timedelta

import pytest

from hivol.plans import Plan
from support import outages
from support.outages import seconds_between
from support.rig import FLOW
from support.sweeps import sample_or_whole

TWO_WINDOWS = Plan(FLOW, ((0, 600), (4000, 4600)))


@pytest.mark.parametrize(
    ("drive", "phase_s"),
    [("ball", 0.2), *sample_or_whole([], [(None, 2.9), (None, 0.2), ("brushless", 2.9)])],
)
def test_the_outage_test_of_40_cfr_53_54(request, drive, phase_s):
    rig = request.getfixturevalue("rig_with")(drive) if drive else request.getfixturevalue("rig")
    run, figures = outages.try_cuts(rig, phase_s)
    assert all(figures[name] <= most for name, (_, most) in outages.LIMITS.items()), figures
    assert "volume_mismatch" not in run.flags


@pytest.mark.parametrize("cut_s", [3, 12, 420])
def test_the_time_that_a_spring_costs_is_logged_and_nothing_overshoots(rig_with, cut_s):
    rig = rig_with("spring")
    rig.start(3600)
    rig.board.stage("power_cut", 600, cut_s)
    rig.board.sleep(600 + cut_s)
    flows = [rig.board.sleep(0.5) or rig.board.look()["flow_std_m3_min"] for _ in range(400)]
    run, truth = rig.finish(3000), rig.board.truth()
    assert max(flows) < 1.08 * FLOW and flows[-1] == pytest.approx(FLOW, rel=0.05)
    assert (run.flags[0], run.outage_count) == ("outage", 1) and abs(rig.error_percent(run)) < 1
    assert run.outages[0].seconds == run.outage_s > cut_s + 10
    assert run.outage_s == pytest.approx(3600 - truth["sampled_s"], abs=6)
    assert run.sampled_s + run.outage_s == pytest.approx(3600, abs=3)


def unaccounted_s(rig):
    """Since the board counts up to its last step, the least of a few looks is the true figure."""
    looks = []
    for _ in range(6):
        true_s = rig.board.truth()["sampled_s"]
        live = rig.sampler.link.request("status")["live"]
        looks.append(true_s - (live["totals"]["sampled_ms"] + (live["minute"] or [0, 0])[1]) / 1000)
    return min(looks)


@pytest.mark.parametrize("fault", ["power_cut", "reset"])
def test_no_cut_loses_more_than_5_s_even_with_every_erase_slow(rig, fault):
    rig.board.stage("slow_erase")
    rig.start(3600)
    lost_before_s = 0
    for tenths in range(0, 70, 3):  # through the end of a minute, where most is written
        elapsed_s = rig.sampler.link.request("status")["live"]["elapsed_ms"] / 1000
        rig.board.sleep(116 - elapsed_s % 60 + tenths / 10)
        rig.board.stage(fault, for_s=5)
        rig.board.sleep(15)
        lost_s = unaccounted_s(rig)
        assert -1 <= lost_s - lost_before_s <= 5
        lost_before_s = lost_s


def test_a_run_resumes_with_the_zero_that_it_had(rig):
    rig.start(600)
    rig.board.stage("reset", in_s=100)
    rig.board.sleep(100.5)
    assert rig.wait_for(blower=True, boots=2, within_s=10) < 4  # too soon to have zeroed again
    run = rig.finish(500)
    assert (len(run.dp_zeros_pa), run.flags, run.valid) == (1, ["outage"], True)
    assert [boot["cause"] for boot in rig.events("boot")] == ["power_on", "reset"]


def test_an_end_that_passes_in_the_dark_closes_the_run(rig):
    rig.start(600)
    rig.board.stage("power_cut", 400, 5000)
    run, truth = rig.finish(5500), rig.board.truth()
    assert (run.end_reason, seconds_between(run.start, run.end)) == ("completed", 600)
    assert run.outages[0].seconds == pytest.approx(200, abs=4)
    assert run.sampled_s == pytest.approx(400, abs=4)
    assert (truth["blower_starts"], run.valid) == (1, False)


def test_a_cut_during_the_zeroing_only_delays_the_start(rig):
    rig.sampler.start_run(Plan.lasting(FLOW, 600))
    rig.board.stage("power_cut", 5, 30)
    run = rig.finish(620)
    assert run.sampled_s == pytest.approx(rig.board.truth()["sampled_s"], abs=1)
    assert run.sampled_s + run.outage_s == pytest.approx(600, abs=2)


def test_a_volume_is_made_up_after_a_cut(rig):
    rig.start(volume=2)
    rig.board.stage("power_cut", 200, 1000)
    run = rig.finish(1600)
    assert (run.end_reason, run.valid) == ("volume_reached", True)
    assert abs(rig.error_percent(run)) < 2


def test_many_outages_are_all_counted(rig):
    rig.start(3000)
    for number in range(25):
        rig.board.stage("power_cut", 50 + 100 * number, 10)
    run = rig.finish(3000)
    assert (run.outage_count, len(run.outages), run.end_reason) == (25, 20, "completed")
    assert run.sampled_s + run.outage_s == pytest.approx(3000, abs=25)
    assert "outage_limit" in run.flags


def test_outputs_left_on_by_a_reset_are_switched_off_at_boot(rig):
    rig.sampler.link.request("bench.drive", blower=True, for_s=300, valve=0.6)
    rig.board.stage("reset")
    assert rig.board.look()["blower"]
    assert rig.wait_for(blower=False, within_s=2, every_s=0.05) < 1


def test_the_board_boots_and_answers_with_every_chip_missing(rig):
    for chip in ("dp", "barometer", "ambient", "clock"):
        rig.board.stage(f"sensor_loss:{chip}")
    rig.board.stage("power_cut", for_s=1)
    status = rig.sampler.status()
    assert set(status.sensor_faults) == {"dp", "barometer", "ambient"}
    assert (status.time, status.state) == (None, "idle")


def test_a_crash_stops_the_blower_and_is_logged_with_its_cause(rig):
    rig.start(600)
    rig.board.stage("firmware_crash", 100, 1)
    rig.board.sleep(100)
    rig.wait_for(boots=2, within_s=2, every_s=0.02)
    assert not rig.board.look()["blower"]  # before boot.py has had its turn
    run = rig.finish(520)
    assert (run.end_reason, run.flags) == ("completed", ["outage", "crash"])
    boot = rig.events("boot")[-1]
    assert boot["cause"] == "crash" and "MemoryError: staged crash" in boot["detail"]


def test_the_watchdog_ends_a_hang(rig):
    rig.start(600)
    rig.board.stage("firmware_hang", 100, 10.2)
    run = rig.finish(620)
    assert "crash" in run.flags and run.end_reason == "completed"
    assert rig.events("boot")[-1]["cause"] == "watchdog"


def test_crashes_cannot_start_the_blower_endlessly(rig):
    rig.start(86400)
    rig.board.stage("crash_when_blowing", 100)
    run, truth = rig.finish(3600), rig.board.truth()
    assert (run.end_reason, run.valid) == ("crashed", False)
    assert truth["blower_starts"] == 5 and not truth["blower_on_at_end"]
    assert run.volume_std_m3 == pytest.approx(100 / 60 * FLOW, rel=0.06)


def test_a_crash_at_every_boot_leaves_the_blower_off_and_the_flash_unworn(rig):
    rig.start(86400)
    rig.board.stage("firmware_crash", 100, 3600)
    rig.board.sleep(3600)
    seen = rig.board.look()
    assert not seen["blower"] and seen["boots"] < 70 and seen["erases"] < 100
    rig.wait_for(blower=True, within_s=200)


def test_a_blower_that_browns_the_board_out_is_given_up(rig):
    rig.start(86400)
    rig.board.stage("brownout_on_start")
    rig.board.stage("power_cut", 100, 1)
    run = rig.finish(3600)
    assert run.end_reason == "restart_loop"
    assert rig.board.truth()["blower_starts"] <= 21


def test_flickering_mains_do_not_end_a_run(rig):
    rig.start(900)
    for number in range(8):
        rig.board.stage("power_cut", 100 + 5 * number, 1)
    run = rig.finish(900)
    assert run.end_reason == "completed" and run.sampled_s > 780


def test_restarts_in_a_pause_neither_end_the_run_nor_count_an_outage_again(rig):
    rig.sampler.start_run(TWO_WINDOWS)
    rig.board.stage("power_cut", 330, 600)
    for number in range(22):
        rig.board.stage("reset", 1000 + 120 * number)
    run = rig.finish(4700)
    assert (run.end_reason, run.outage_count) == ("completed", 1)
    assert run.sampled_s + run.outage_s == pytest.approx(1200, abs=2)


def test_a_brownout_as_the_blower_restarts_does_not_count_the_outage_twice(rig):
    rig.start(1800)
    rig.board.stage("power_cut", 100, 1200)
    rig.board.sleep(1290)
    rig.wait_for(blower=True, within_s=20, every_s=0.1)
    rig.board.stage("power_cut", 0.6, 2)
    run = rig.finish(520)
    assert run.sampled_s + run.outage_s == pytest.approx(1800, abs=3)
    assert run.faults[0].time == run.outages[0].start


@pytest.mark.parametrize("fault", ["bus_stuck", "sensor_loss:clock"])
def test_a_clock_that_is_slow_to_answer_at_boot_still_measures_the_outage(rig, fault):
    rig.start(1800)
    rig.board.stage("power_cut", 100, 30)
    rig.board.stage(fault, 129, 15)
    run = rig.finish(1800)
    assert (run.flags, run.outage_s) == (["outage"], pytest.approx(47, abs=4))


def test_a_zero_after_a_reset_waits_for_the_blower_too(rig):
    rig.sampler.link.request("bench.drive", blower=True, for_s=300, valve=0.7)
    rig.board.sleep(30)
    rig.board.stage("reset")
    for _ in range(2):
        rig.start(5)
        rig.board.sleep(40)
    after_the_reset, usual = rig.pull().runs
    assert after_the_reset.dp_zeros_pa == pytest.approx(usual.dp_zeros_pa, abs=8)


def test_a_run_that_loses_its_clock_never_goes_back_to_a_window_that_it_missed(rig):
    start = rig.sampler.local_time() + timedelta(seconds=30)
    rig.sampler.add_schedule(start, Plan(FLOW, ((0, 60), (150, 600))), sample_id="A")
    rig.board.sleep(22)
    rig.board.stage("power_cut", for_s=100)
    rig.board.sleep(150)
    assert rig.sampler.wait_while("zeroing", every_s=0.1).state == "starting"
    rig.board.stage("clock_lost")
    rig.board.stage("reset")
    run = rig.finish(400)
    assert (run.end_reason, "crash" in run.flags) == ("clock_lost", False)
