"""A run in fair weather."""

import pytest

from hivol.calibration import Calibration
from hivol.errors import BoardError
from hivol.plans import Plan
from hivol.sim.board import Air, Setup, SimulatedBoard
from support.rig import FLOW, Rig


def test_a_run_ends_on_its_duration(rig):
    rig.start(600, sample_id="Ny-Ålesund 7 😀")
    run, truth = rig.finish(600), rig.board.truth()
    assert (run.end_reason, run.valid, run.flags) == ("completed", True, [])
    assert run.sample_id == "Ny-Ålesund 7 😀"
    assert run.sampled_s == pytest.approx(truth["sampled_s"], abs=0.5) == pytest.approx(600, abs=1)
    assert abs(rig.error_percent(run)) < 1.5
    assert not truth["blower_on_at_end"]


def test_a_run_ends_on_its_volume(rig):
    rig.start(3600, volume=1.5)
    run = rig.finish(500)
    assert (run.end_reason, run.valid) == ("volume_reached", True)
    assert 1.5 <= run.volume_std_m3 <= 1.5 + 1.1 * FLOW / 60


def test_a_run_ends_on_request_and_keeps_its_last_part_of_a_second(rig):
    run_id = rig.start(3600)
    rig.board.sleep(100.4)
    assert rig.sampler.stop_run() == run_id
    assert rig.sampler.stop_run() is None
    run = rig.finish()
    assert (run.end_reason, run.flags) == ("stopped", ["time_limit"])
    assert run.sampled_s == pytest.approx(rig.board.truth()["sampled_s"], abs=0.15)


def test_a_run_can_be_stopped_before_its_blower_starts(rig):
    rig.sampler.start_run(Plan.lasting(FLOW, 3600))
    rig.sampler.stop_run()
    run = rig.finish(30)
    assert (run.volume_std_m3, run.valid, run.start) == (0, False, run.end)
    assert rig.board.truth()["blower_starts"] == 0


def test_without_a_calibration_it_refuses_to_sample(board):
    with pytest.raises(BoardError, match="no calibration"):
        board.connect().start_run(Plan.lasting(FLOW, 60))
    board.sleep(60)
    assert board.truth()["blower_starts"] == 0


def test_an_idle_board_totals_nothing_and_spares_its_flash(rig):
    operations = rig.board.look()["flash_operations"]
    rig.board.sleep(7200)
    status = rig.sampler.status()
    assert (status.state, status.flow_std_m3_min, status.volume_std_m3) == ("idle", 0, 0)
    assert rig.board.look()["flash_operations"] == operations
    assert rig.pull().runs == []


def test_the_zero_takes_out_the_sensors_offset(rig):
    rig.start(300)
    plain = rig.finish(320)
    plain_error = rig.error_percent(plain)
    rig.board.stage("dp_offset", factor=800)
    rig.start(300)
    offset = rig.finish(320)
    assert offset.dp_zeros_pa[0] - plain.dp_zeros_pa[0] == pytest.approx(800, abs=10)
    assert rig.error_percent(offset) == pytest.approx(plain_error, abs=0.15)


def test_the_zero_waits_for_the_blower_to_coast_down(rig):
    rig.start(3600)
    rig.board.sleep(60)
    rig.sampler.stop_run()
    rig.start(30)
    rig.board.sleep(40)
    first, second = rig.pull().runs
    assert second.dp_zeros_pa[0] == pytest.approx(first.dp_zeros_pa[0], abs=8)


def test_an_absurd_zero_ends_the_run_before_the_blower_starts(rig):
    rig.board.stage("dp_offset", factor=3000)
    rig.sampler.start_run(Plan.lasting(FLOW, 600))
    assert rig.finish(30).end_reason == "zero_failed"
    assert rig.board.truth()["blower_starts"] == 0


def test_actual_volume_and_weather_follow_the_air(tmp_path):
    with SimulatedBoard(Setup(air=Air(-20, 900, 60))) as board:
        rig = Rig(board, tmp_path)
        rig.start(300)
        run = rig.finish(300)
    expansion = 1013.25 / 900 * 253.15 / 298.15
    assert run.volume_actual_m3 == pytest.approx(run.volume_std_m3 * expansion, rel=2e-3)
    assert run.temperature_mean_c == pytest.approx(-20, abs=0.25)
    assert run.pressure_mean_hpa == pytest.approx(900, abs=0.6)


def test_another_reference_temperature_changes_setpoint_and_total_alike(rig):
    rig.sampler.configure(reference_c=0)
    rig.start(volume=2)
    run = rig.finish(600)
    assert (run.reference_c, run.valid) == (0, True)
    assert run.flow_mean_m3_min == pytest.approx(FLOW, rel=0.01)
    assert rig.board.truth()["volume_std_m3"] == pytest.approx(2 * 298.15 / 273.15, rel=0.02)


@pytest.mark.parametrize("flow", [0.05, 0.179, 0.313, 2.0])
def test_a_setpoint_far_outside_the_calibration_is_refused(rig, flow):
    with pytest.raises(BoardError, match=r"0\.200 to 0\.284 is calibrated"):
        rig.sampler.start_run(Plan.lasting(flow, 60))
    assert rig.sampler.status().state == "idle"


def test_a_setpoint_just_outside_the_calibration_is_flagged(rig):
    rig.sampler.start_run(Plan.lasting(0.19, 600))
    run = rig.finish(620)
    assert (run.flags, run.valid) == (["outside_calibration"], False)


def test_calibration_and_flow_settings_are_locked_during_a_run(rig):
    rig.start(600)
    before = rig.sampler.settings()
    for change in (
        lambda: rig.sampler.upload_calibration(Calibration.from_line(30, -1)),
        lambda: rig.sampler.configure(name="Roof", reference_c=0),
        lambda: rig.sampler.configure(pressure_offset_pa=100),
        lambda: rig.sampler.start_run(Plan.lasting(FLOW, 60)),
        lambda: rig.sampler.link.request("bench.drive", blower=False, for_s=10),
        lambda: rig.sampler.link.request("leave"),
    ):
        with pytest.raises(BoardError, match="run is under way"):
            change()
    assert rig.sampler.settings() == before
    rig.sampler.configure(name="Roof")
    assert rig.finish(600).calibration.slope == 35.134


def test_status_and_pull_leave_the_flow_and_the_total_undisturbed(rig):
    rig.start(900)
    left_alone = rig.finish(920)
    left_alone_error = rig.error_percent(left_alone)
    rig.start(900)
    volumes = []
    while (status := rig.sampler.status()).run:
        volumes.append(status.volume_std_m3)
        assert rig.pull().runs == [] or not rig.sampler.status().run
        rig.board.sleep(7)
    rig.board.sleep(20)
    rig.pull()
    watched, truth = rig.archive.runs().runs[-1], rig.board.truth()
    assert len(volumes) > 70 and volumes == sorted(volumes)
    assert (watched.flags, watched.sampled_s) == ([], pytest.approx(900, abs=1))
    assert watched.volume_std_m3 == pytest.approx(left_alone.volume_std_m3, rel=2e-3)
    assert rig.error_percent(watched) == pytest.approx(left_alone_error, abs=0.08)
    assert truth["flow_cv_percent"] < 0.3


def test_the_led_tells_the_states_apart(board, tmp_path):
    def lit_seconds():
        return sum(board.sleep(1) or board.look()["led"] for _ in range(8))

    board.sleep(3)
    uncalibrated = lit_seconds()
    rig = Rig(board, tmp_path)
    board.sleep(1)
    idle = lit_seconds()
    rig.start(60)
    assert (uncalibrated, idle, lit_seconds()) == (4, 2, 8)


def test_blower_hours_count_until_the_brushes_are_changed(rig):
    rig.sampler.configure(brush_life_h=1)
    rig.start(5400)
    rig.finish(5400)
    rig.board.stage("power_cut", for_s=2)
    status = rig.sampler.status()
    assert status.blower_h == 1.5 and "brushes" in status.warnings[0]
    rig.sampler.reset_brushes()
    assert rig.sampler.status().blower_h == 0
    assert rig.events("brushes") == [{"blower_s": pytest.approx(5400, abs=1)}]


def test_it_does_not_hunt_with_a_weak_blower(rig):
    rig.board.stage("mains", factor=0.55)
    rig.sampler.start_run(Plan.lasting(0.24, 900))
    rig.board.sleep(120)
    flows = [rig.board.sleep(1) or rig.board.look()["flow_std_m3_min"] for _ in range(600)]
    assert max(flows) / min(flows) < 1.03
