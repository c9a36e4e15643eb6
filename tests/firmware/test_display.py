"""The display and the button on a simulated board. Its pixels are read back as text."""

import re
from dataclasses import replace
from datetime import timedelta

import pytest

from hivol.paths import FIRMWARE
from hivol.plans import Plan, Trigger
from hivol.provision import profiles
from hivol.sim.board import Setup, SimulatedBoard
from support import station
from support.rig import FLOW, Rig
from support.screen import all_pages, glass, hold, read, read_rows, tap, wake, with_display
from support.sweeps import sample_or_whole

UNPLUGGED = "sensor_loss:display"


@pytest.fixture
def board():
    with SimulatedBoard(with_display()) as board:
        yield board


def figures(page):
    return [float(each) for each in re.findall(r"\d+\.\d+", page)]


def fault(rig):
    return rig.sampler.link.request("status")["fittings"]["display"]["fault"]


def test_a_new_board_says_what_it_lacks_on_cpython_too():
    with SimulatedBoard(with_display(on_cpython=True, unix_s=None)) as board:
        board.sleep(3)
        assert all_pages(board) == [
            "Attention 1 of 2 / The clock is lost: / stopped",
            "Attention 2 of 2 / No calibration. / It will not / sample.",
            "No run scheduled / No filter loaded",
        ]


def test_a_run_from_its_schedule_to_the_field_sheet(rig):
    board, sampler = rig.board, rig.sampler
    sampler.configure(utc_offset_h=-5, reference_c=20)
    start = sampler.local_time().replace(second=0) + timedelta(minutes=2)
    sampler.add_schedule(start, Plan.lasting(FLOW, 600), sample_id="PUF-0412")
    wake(board)
    assert read(board) == "Next run / 2026-01-01 / 19:02 LST / Filter loaded"

    board.sleep(330)
    wake(board)
    page, status = read(board), sampler.status()
    assert re.fullmatch(r"Sampling / \S+ std m³/min / \S+ std m³ / 0:06 h:min left", page)
    assert figures(page) == pytest.approx([status.flow_std_m3_min, status.volume_std_m3], abs=0.01)

    board.stage("power_cut", for_s=20)
    run = rig.finish(440)
    sample, began, sampled, mean, volume, ended, faults = all_pages(board)[1:-1]
    assert sample == "Last sample / PUF-0412"
    assert began == "Last run's start / [2026-01-01] / [19:02] LST"
    assert sampled.startswith("Last run sampled / [0:10] h:min")
    assert figures(sampled) == pytest.approx([run.sampled_s / 60], abs=0.07)
    assert figures(mean)[0] == pytest.approx(run.flow_mean_m3_min, abs=0.001)
    assert volume == (
        f"Last volume, m³ / [{run.volume_std_m3:.3f}] std 20° / [{run.volume_actual_m3:.3f}] actual"
    )
    assert ended == "Last run ended / as planned"
    assert faults == "Last run's faults / Outage: time lost"


def test_missed_runs_leave_the_figures_of_the_filter_that_is_still_in(rig):
    rig.start(60)
    run, now = rig.finish(90), rig.sampler.local_time().replace(second=0)
    for minutes in (2, 5):
        rig.sampler.add_schedule(now + timedelta(minutes=minutes), Plan.lasting(FLOW, 60))
    rig.board.sleep(480)
    pages = " ".join(all_pages(rig.board))
    assert f"Missed: no filter / [2026-01-02] / [{now + timedelta(minutes=5):%H:%M}]" in pages
    assert f"Prior volume, m³ / [{run.volume_std_m3:.3f}]" in pages


def test_a_run_to_an_actual_volume(rig):
    rig.board.set_weather([(0, replace(Setup().air, pressure_hpa=900))])
    rig.sampler.start_run(replace(Plan.lasting(0.25, None, 15), basis="actual"))
    rig.board.sleep(120)
    glance, flows = all_pages(rig.board)[:2]
    assert re.fullmatch(r"Sampling / \S+ act m³/min / \S+ act m³ / 0:58 h:min left", glance)
    assert re.fullmatch(r"Flow, m³/min / \S+ std 25° / \S+ actual", flows)
    standard = 0.25 * 900 / 1013.25 * 298.15 / 293.15
    assert figures(flows) == pytest.approx([standard, 0.25], abs=0.006)


def test_a_conditional_run_that_waits(tmp_path):
    profile = profiles.with_parts(with_display().profile, contact=True)
    with SimulatedBoard(Setup(profile=profile)) as board:
        Rig(board, tmp_path).sampler.start_run(
            Plan.lasting(FLOW, 300, 1, trigger=Trigger("contact", most_s=120))
        )
        board.sleep(80)
        wake(board)
        assert read(board) == "Standby / Contact open / 0.000 std m³ / 0:02 h:min left"
        board.sleep(300)
        assert "Last run ended / as planned / NO AIR SAMPLED" in all_pages(board)


def test_it_says_why_no_flow_is_shown(tmp_path):
    profile = profiles.with_parts(with_display().profile, contact=True)
    with SimulatedBoard(Setup(profile=profile)) as board:
        trigger = Trigger("contact", 0, 0, least_on_s=60, least_off_s=300)
        Rig(board, tmp_path).sampler.start_run(Plan.lasting(FLOW, 900, trigger=trigger))
        board.stage("contact_closed", for_s=120)
        board.sleep(70)
        board.stage("sensor_loss:dp", for_s=20)
        board.sleep(2)
        assert all_pages(board)[1].startswith("Sampling / Flow not known")
        board.stage("contact_closed", in_s=150)
        board.sleep(160)
        assert all_pages(board)[0].startswith("Standby / Blower resting")


def test_a_bouncing_press_turns_one_page_promptly(rig):
    wake(rig.board)
    for at_ms, for_ms in ((0, 2), (4, 3), (9, 80), (92, 2), (97, 1)):
        rig.board.stage("button_down", at_ms / 1000, for_ms / 1000)
    rig.board.sleep(0.3)
    assert read(rig.board).startswith("Time now")
    rig.board.sleep(2)
    assert read(rig.board).startswith("Time now")


@pytest.mark.parametrize("setup", [Setup(), with_display()], ids=["led", "display"])
def test_only_a_long_press_loads_a_sample(setup):
    with SimulatedBoard(setup) as board:
        sampler = board.connect()
        for second in range(20):
            board.stage("button_down", in_s=second * 1.01, for_s=0.9)
        board.sleep(22)
        assert sampler.status().loaded_sample is None
        hold(board)
        assert sampler.status().loaded_sample == ""


def test_a_long_press_is_answered_and_a_stuck_button_loads_nothing(rig):
    hold(rig.board)
    assert read(rig.board).startswith("Filter loaded / Press again")
    hold(rig.board)
    assert read(rig.board).startswith("Nothing changed")
    rig.start(20)
    rig.board.stage("button_down")
    rig.board.sleep(60)
    assert read(rig.board).startswith("NOT loaded / A run is under way.")
    assert (rig.sampler.status().run, rig.sampler.status().loaded_sample) == (None, None)


def test_the_button_loads_a_sample_with_the_display_unplugged(rig):
    assert fault(rig) is None
    rig.board.stage(UNPLUGGED)
    hold(rig.board)
    assert (rig.sampler.status().loaded_sample, fault(rig)) == ("", "no answer")


def test_asleep_it_is_dark_and_gives_back_the_bus_and_the_heap(rig, micropython):
    board = rig.board
    rig.start(3600)
    board.sleep(100)
    before = board.process.order("heap")["bytes"]
    wake(board)
    board.sleep(115)
    assert glass(board)["lit"] and board.process.order("heap")["bytes"] > before + 10_000
    board.sleep(10)
    asleep = glass(board)
    board.sleep(200)
    assert not asleep["lit"] and glass(board) == asleep
    assert board.process.order("heap")["bytes"] < before + 5000  # the names stay


def test_old_figures_never_stay_up(rig):
    board = rig.board
    wake(board)
    board.stage("reset")
    board.sleep(4)
    assert not glass(board)["lit"]
    wake(board)
    board.stage("bus_stuck", for_s=30)
    board.sleep(20)
    assert glass(board)["lit"] and fault(rig) == "bus stuck"
    board.sleep(110)
    assert not glass(board)["lit"]


def test_it_is_set_up_again_and_shows_no_garbage(rig):
    board = rig.board
    wake(board)
    page = read(board)
    board.stage(UNPLUGGED, for_s=0.1)  # between two frames, so the firmware cannot know
    board.sleep(0.2)
    seen = []
    for _ in range(60):
        seen.append(read_rows(glass(board)["rows"]))
        board.sleep(0.1)
    assert (seen[0], seen[-1], set(seen)) == ("", page, {"", page})
    board.stage(UNPLUGGED, for_s=10)
    board.sleep(11)
    wake(board)
    assert read(board) == page


def sample_while(folder, disturb):
    with SimulatedBoard(with_display()) as board:
        rig = Rig(board, folder)
        rig.start(120)
        board.sleep(30)
        disturb(board)
        run = rig.finish(120)
        assert (board.look()["boots"], run.flags, run.end_reason) == (1, [], "completed")
        return run, board.look()["longest_gap_s"]


def pressed_and_unplugged(for_s):
    """The plug is pulled at a later moment of each frame."""

    def disturb(board):
        for turn in range(12):
            for at_s in (0, 2):
                board.stage("button_down", turn * 6 + at_s, 0.1)
            board.stage(UNPLUGGED, turn * 6 + 2 + turn * 0.013, for_s)

    return disturb


def test_an_unplugged_display_changes_no_sample(tmp_path):
    """Whether it is dead, flickers, or is plugged in again: not by a millilitre."""
    untouched, usual_gap_s = sample_while(tmp_path / "untouched", lambda board: None)
    for for_s in (None, 0.06, 3):
        run, gap_s = sample_while(tmp_path / str(for_s), pressed_and_unplugged(for_s))
        assert run == untouched
        assert gap_s == pytest.approx(usual_gap_s, abs=0.001)  # a step may fall anywhere in a tick


def test_a_display_that_hangs_the_bus_in_a_frame_is_freed_before_a_sensor_sees_it(tmp_path):
    def disturb(board):
        wake(board)
        before = glass(board)["bytes"]
        board.stage("button_down", for_s=0.1)
        while glass(board)["bytes"] < before + 300:
            board.sleep(0.02)
        board.stage("sda_held")

    _, gap_s = sample_while(tmp_path, disturb)
    assert 1 < gap_s < 2


def test_an_error_in_drawing_ends_no_run(rig):
    path = "hivol_firmware/station/display_font.py"
    rig.board.write_files({f"/lib/{path}": (FIRMWARE / path).read_bytes() + b"draw = None\n"})
    rig.board.sleep(3)
    rig.start(30)
    wake(rig.board)
    assert not glass(rig.board)["lit"] and fault(rig) == "cannot draw"
    run = rig.finish(50)
    assert (run.end_reason, run.outages) == ("completed", [])


def test_the_logger_is_answered_while_it_wakes_and_draws(tmp_path):
    profile = profiles.with_parts(with_display().profile, modbus=True)
    with SimulatedBoard(Setup(profile=profile)) as board:
        Rig(board, tmp_path).sampler.configure(modbus_address=station.ADDRESS)
        board.sleep(2)
        for _ in range(sample_or_whole(25, 500)):
            tap(board, 0.013)
            board.use_rs485(station.READ_ALL)
            board.sleep(0.2)
            assert len(board.use_rs485()) == 45
        assert glass(board)["lit"]
