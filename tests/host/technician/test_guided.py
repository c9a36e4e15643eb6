import json
from datetime import date

import click
import pytest

from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.provision import profiles
from hivol.service import drift
from hivol.service.bench import Bench
from hivol.service.guided import Session
from hivol.service.manometer import parse_manometer
from hivol.sim import board as sim
from hivol.sim.board import Setup, SimulatedBoard
from support.served import hivol, hivol_json

INH2O = 249.089
ORIFICE = ("--orifice-slope", 9.8, "--orifice-intercept", -0.03)
GUIDED = ("calibrate", "guided", "--warm-up", "0s", *ORIFICE, "--orifice-certified", "2025-11-01")
ENTER = ""


def reading(board, share=1):
    return lambda: f"{share * board.manometer_pa() / INH2O:.2f}"


@pytest.fixture
def calibrated(rig, plug_in):
    plug_in(rig.board).fit_orifice()
    return rig


def active(rig):
    return rig.sampler.status().calibration.id


@pytest.mark.parametrize(
    "text",
    [
        "4.7",
        "4,7",
        "2.3+2.4",
        " 2.3  2.4 ",
        "2,3; 2,4",
        "2.3, 2.4",
        "+2.3 -2.4",
        "4.7 in",
        "2.3 + 2.4 inH2O",
        "60 + 59.38 mmH2O",
        "1170.72Pa",
    ],
)
def test_the_manometer_as_people_type_it(text):
    assert parse_manometer(text) == pytest.approx(4.7 * INH2O, rel=1e-4)


@pytest.mark.parametrize("text", ["", "0", "-4.7", "47", "1 2 3", "four", "4.7 m", "nan"])
def test_what_is_no_manometer_reading(text):
    with pytest.raises(InputError):
        parse_manometer(text)


def test_a_slip_is_pointed_out_and_its_point_redone(calibrated, technician, tmp_path):
    board, old = calibrated.board, active(calibrated)
    good = reading(board)
    technician(ENTER, good, good, "oops", good, reading(board, 0.5), good, good)
    questions = technician("u", "3", good, "U")
    result = hivol(*GUIDED, "--warm-up", "10min", "-o", tmp_path / "cal.json")
    assert "Point 3 is out of line" in result.stdout and f"Against {old}" in result.stdout
    assert "from what the trial foretells" in result.stderr
    assert "u to upload" not in questions[-3] and "u to upload" in questions[-1]
    new = Calibration.load(tmp_path / "cal.json")
    flows = [point.flow_std_m3_min for point in new.points]
    assert active(calibrated) == new.id and new.method.r > 0.999
    assert len(flows) == 5 and flows[0] > 0.25 and flows[-1] < 0.19
    assert not board.look()["blower"] and board.truth()["sampled_s"] > 600 + 7 * 30


def test_an_abandoned_session_stops_the_blower_and_changes_nothing(calibrated, technician):
    board, old, good = calibrated.board, active(calibrated), reading(calibrated.board)

    def come_back_from_lunch():
        assert board.look()["blower"]
        late = good()
        board.sleep(300)
        assert not board.look()["blower"]
        return late

    def press_ctrl_c():
        assert board.look()["blower"]
        raise click.Abort

    questions = technician(ENTER, good, come_back_from_lunch, True, good, press_ctrl_c)
    hivol(*GUIDED, exit_code=1)
    assert questions[-2].startswith("Point 1") and questions[-1].startswith("Point 2")
    assert not board.look()["blower"] and active(calibrated) == old


@pytest.mark.parametrize(("hpa", "mains", "flow"), [(700, 1, 0.225), (1013, 0.55, 0.27)])
def test_thin_air_or_a_weak_blower_still_gives_five_flows(hpa, mains, flow):
    with SimulatedBoard(Setup(air=sim.Air(pressure_hpa=hpa))) as board:
        board.fit_orifice()
        board.stage("mains", factor=mains)
        (bench := Bench(board.connect(), poll_s=5)).zero()
        session = Session(bench, sim.ORIFICE, flow)
        for number in range(6):
            session.hold(number)
            session.record(number, board.manometer_pa())
        line = session.fit().method
    assert line.r > 0.995 and 1.25 * line.flow_min_m3_min < line.flow_max_m3_min < 1.17 * flow


def test_one_leg_throughout_is_suspected_and_quitting_uploads_nothing(calibrated, technician):
    old = active(calibrated)
    technician(ENTER, *[reading(calibrated.board, 0.5)] * 6, "q")
    result = hivol(*GUIDED, "--json", exit_code=1)
    assert "one leg of the U-tube" in result.stderr
    assert not json.loads(result.stdout)["uploaded"] and active(calibrated) == old


def test_an_expired_certificate_is_warned_of_before_the_blower_starts(calibrated, technician):
    technician("9,8", "-0.03", "Z-1", "2024-12-01", False)
    assert "2024-12-01 has expired" in hivol("calibrate", "guided", exit_code=1).stderr
    assert calibrated.board.truth()["blower_starts"] == 0


def test_it_needs_a_terminal(calibrated):
    assert "no terminal" in hivol(*GUIDED, exit_code=1).stderr


def test_it_needs_every_sensor(calibrated, technician):
    calibrated.board.stage("sensor_loss:ambient")
    calibrated.board.sleep(15)
    assert "hivol doctor" in hivol(*GUIDED, exit_code=1).stderr


def test_with_the_inlet_barometer_the_compensated_flow_is_true(plug_in, technician):
    with SimulatedBoard(Setup(profile=profiles.load_profile(inlet=True))) as board:
        plug_in(board).fit_orifice()
        technician(ENTER, *[reading(board)] * 7, "u", True, ENTER, reading(board))
        fit = hivol_json(*GUIDED, "--points", 6)
        assert len(fit["points"]) == 6 and fit["compensated"]["r"] > 0.999
        hivol("config", "set", "correction=compensated")
        board.zero_truth()
        check = hivol_json("check", "flow", "--warm-up", "0s")  # with the same orifice, unasked
        assert check["correction"] == "compensated" and abs(check["percent_difference"]) < 1


def test_the_history_shows_change_and_drift(board, plug_in):
    sampler = plug_in(board).connect()
    assert "no calibration yet" in hivol("calibrate", "list").stdout
    for month, slope in ((10, 30), (11, 25), (12, 24)):
        sampler.upload_calibration(Calibration.from_line(slope, 0, date=date(2025, month, 1)))
    listed = hivol_json("calibrate", "list")["calibrations"]
    figures = [(each["change_percent"], each["drift_percent"], each["active"]) for each in listed]
    assert figures == [(None, None, False), (20, 20, False), (4.17, 25, True)]
    assert "+25.0" in hivol("calibrate", "list").stdout


def test_drift_counts_the_intercept():
    old, new = Calibration.from_line(30, -1), Calibration.from_line(30, -1.3)
    assert drift.change_percent(old, new, 0.2) == pytest.approx(5)
