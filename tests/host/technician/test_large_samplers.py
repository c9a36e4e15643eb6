"""The technician's commands on the two 8 × 10 samplers."""

import contextlib

import pytest

from hivol.calibration import Calibration
from hivol.errors import BoardError, InputError
from hivol.plans import Plan
from hivol.provision import profiles
from hivol.provision.install import as_before
from hivol.service.checks import sizing_lines
from hivol.service.doctor.upkeep import check_calibration
from hivol.sim.board import Air, Setup, SimulatedBoard
from hivol.sim.job import PLATES_PA
from support.large import profile_of
from support.served import hivol, hivol_json

INH2O = 249.089
ORIFICE = ("--orifice-slope", 2.05, "--orifice-intercept", -0.03)
CERTIFIED = ("--warm-up", "0s", "--orifice-certified", "2025-11-01")
ENTER = ""


@pytest.fixture
def new(plug_in):
    with contextlib.ExitStack() as stack:

        def make(kind, **setup):
            board = SimulatedBoard(Setup(profile=profile_of(kind), **setup))
            return plug_in(stack.enter_context(board))

        yield make


def reading(board):
    return lambda: f"{board.manometer_pa() / INH2O:.2f}"


def verdicts(*options, exit_code=0):
    checks = hivol_json("doctor", *options, exit_code=exit_code)["checks"]
    return {each["name"]: each for each in checks if each["verdict"] != "ok"}


def test_a_programme_brings_its_settings_and_leaves_none_of_another(new):
    new("hivol")
    before = hivol_json("config", "show")
    lead = hivol_json("config", "set", "programme=Pb", "limit_cv_percent=3")
    assert [lead[key] for key in ("result_basis", "limit_least_m3_min", "limit_cv_percent")] == [
        "actual",
        1.1,
        3,
    ]
    unused = hivol("config", "set", "programme=PM-10", "flow_std_m3_min=1.2")
    assert "flow_basis" in unused.stdout and "that one is unused" in unused.stderr
    assert "above limit_most" in hivol("config", "set", "limit_least_m3_min=2", exit_code=1).stderr
    assert hivol_json("config", "set", "programme=puf") == before


def test_nothing_but_the_doctor_runs_at_a_puf_samplers_flow(new):
    new("hivol")
    assert set(verdicts()) == {"programme", "tuning", "calibration"}
    for command in (["tune"], ["run", "start", "--duration", "1h"], ["check", "leak"]):
        assert "config set programme=pm10" in hivol(*command, exit_code=1).stderr


def test_a_typed_actual_line_is_checked_in_actual_flows(new, technician, tmp_path):
    board = new("hivol", air=Air(5, 850, 40))
    hivol("config", "set", "programme=pm10")
    typed = ("calibrate", "upload", "--slope", 1.38, "--intercept", -0.045)
    assert "(--basis actual)" in hivol(*typed, exit_code=1).stderr
    assert hivol_json(*typed, "--basis", "actual")["basis"] == "actual"
    board.fit_orifice()
    # The certificate's Qa pair, which is its Qstd pair times √(298 / 760)
    technician("1.2837", "-0.0188", "", "2025-11-01", True, ENTER, reading(board))
    check = hivol_json("check", "flow", "--warm-up", "0s")
    assert check["orifice"]["basis"] == "actual" and abs(check["percent_difference"]) < 1
    assert check["standard_flow_std_m3_min"] == pytest.approx(1.13 * 0.899, rel=0.01)
    hivol("pull", "--archive", tmp_path)
    hivol("report", check["id"], "--archive", tmp_path, "-o", page := tmp_path / "check.html")
    assert "Flows are actual" in page.read_text("utf-8") and "Design flow" in page.read_text(
        "utf-8"
    )
    board.fit_plug()
    technician(ENTER, ENTER)
    assert hivol_json("check", "leak")["passed"]
    board.stage("leak")
    assert hivol_json("check", "leak", exit_code=3)["percent_difference"] > 10


def test_a_critical_venturi_is_calibrated_with_plates_and_a_leak_fails_its_check(new, technician):
    board = new("critical")
    hivol("config", "set", "programme=pm10")
    assert "no drive to tune" in hivol("tune", exit_code=1).stderr
    assert "no leak check" in hivol("check", "leak", exit_code=1).stderr
    plates = [(lambda pa=pa: board.fit_orifice(pa) or ENTER, reading(board)) for pa in PLATES_PA]
    technician(ENTER, *(answer for point in plates for answer in point), "u")
    made = hivol_json("calibrate", "guided", *ORIFICE, *CERTIFIED)
    assert (made["indicator"], made["basis"], made["uploaded"]) == ("critical", "actual", True)
    board.fit_orifice(4000)
    technician(ENTER, reading(board), ENTER, reading(board), True)
    assert abs(hivol_json("check", "flow", *ORIFICE, *CERTIFIED)["percent_difference"]) < 0.3
    board.stage("leak", factor=2)
    assert hivol_json("check", "flow", *ORIFICE, *CERTIFIED, exit_code=3)["percent_difference"] > 7


@pytest.mark.parametrize(
    ("fault", "check", "words"),
    [
        ("blower_failure", "blower", "There is no suction"),
        ("relay_stuck", "blower", "welded"),
        ("barometers_swapped", "blower", "changed places"),
        ("sensor_loss:inlet", "inlet", "does not answer"),
    ],
)
def test_the_doctor_of_a_critical_venturi(new, fault, check, words):
    new("critical").stage(fault)
    assert words in verdicts(exit_code=3)[check]["detail"]


def test_a_critical_venturis_status_and_typed_line(new):
    board = new("critical")
    hivol("config", "set", "programme=tsp")
    assert set(verdicts()) == {"calibration"}
    hivol("calibrate", "upload", "--slope", 13.83, "--intercept", 0)
    board.sleep(20)
    assert "whatever is asked" in hivol("run", "start", "--flow", 1.6, "--duration", "1h").stderr
    board.sleep(60)
    status = hivol_json("status")
    assert status["flow_actual_m3_min"] == pytest.approx(
        board.look()["flow_actual_m3_min"], rel=0.005
    )
    assert "Po/Pa is 0.94" in hivol("status").stdout and not status["warnings"]


def test_firmware_that_knows_no_actual_flow_is_not_asked_for_one(rig, monkeypatch):
    older = {key: value for key, value in rig.sampler.settings().items() if key != "flow_basis"}
    monkeypatch.setattr(rig.sampler, "settings", lambda: older)
    with pytest.raises(BoardError, match="Update it with `hivol install`"):
        rig.sampler.start_run(Plan.lasting(0.225, 60, basis="actual"))
    assert rig.sampler.status().run is None


def test_a_board_that_moves_to_another_sampler_takes_that_ones_drive():
    puf, large, critical = (profile_of(kind, False) for kind in profiles.BOARDS_OF)
    for given, before in (
        (large, {}),
        (large, puf),
        (puf, large),
        (puf, critical),
        (critical, puf),
    ):
        assert as_before(given, before, None, None).get("drive") == given.get("drive")
    with pytest.raises(InputError, match="has no drive"):
        as_before(critical, {}, None, "speed")
    with pytest.raises(InputError, match="read by its inlet barometer"):
        as_before(critical, {}, False, None)


def test_a_plugged_critical_venturi_is_not_warmed_up(new):
    board = new("critical")
    hivol("config", "set", "programme=pm10")
    hivol("calibrate", "upload", "--slope", 13.83, "--intercept", 0)
    board.fit_plug()
    board.zero_truth()
    assert (
        "Take off any plug"
        in hivol("check", "flow", *ORIFICE, "--manometer", 5, exit_code=1).stderr
    )
    assert board.truth()["sampled_s"] < 30 and not board.look()["blower"]


def test_a_line_left_from_another_sampler_sizes_nothing(rig):
    left = Calibration.from_line(2.2, -0.07, (0.9, 1.3))
    rig.sampler.link.request("calibration.put", brief=left.brief(), record="{}")
    assert sizing_lines(rig.sampler).method.slope == 35.134
    assert check_calibration(rig.sampler, rig.sampler.status()).verdict == "failed"


def test_a_start_outside_the_calibration_warns(new):
    new("hivol")
    hivol("config", "set", "programme=tsp")
    hivol("calibrate", "upload", "--slope", 2.2, "--intercept", -0.07, "--range", 1, 1.25)
    assert (
        "outside the range of the calibration" in hivol("run", "start", "--duration", "1h").stderr
    )


def test_a_critical_venturis_volume_is_actual_with_or_without_a_flow(new):
    new("critical")
    hivol("config", "set", "programme=tsp")
    hivol("calibrate", "upload", "--slope", 13.83, "--intercept", 0)
    said = hivol("run", "start", "--volume", "30m3", "--flow", "1.2m3/min").stdout
    assert "to end at 30 actual m³" in said


def test_a_line_that_the_correction_cannot_use_is_warned_of_at_once(new):
    new("hivol")
    hivol("config", "set", "programme=tsp", "correction=compensated")
    done = hivol("calibrate", "upload", "--slope", 2.2, "--intercept", -0.07)
    assert "no run can start" in done.stderr


def test_a_plate_that_was_not_changed_is_noticed(new, technician):
    board = new("critical")
    hivol("config", "set", "programme=pm10")
    fitted = (PLATES_PA[0], *PLATES_PA[:-1])
    plates = [(lambda pa=pa: board.fit_orifice(pa) or ENTER, reading(board)) for pa in fitted]
    technician(ENTER, *(answer for point in plates for answer in point), "u")
    said = hivol("calibrate", "guided", *ORIFICE, *CERTIFIED).stderr
    assert said.count("suction of the point before") == 1
