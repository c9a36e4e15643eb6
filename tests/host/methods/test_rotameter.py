import json

import numpy as np
import psychrolib
import pytest

from hivol.methods.rotameter import RotameterCalibration
from support.offline import FIXTURES, WORKSHEETS, edited, run, run_json

SHEET = WORKSHEETS / "rotameter.csv"
STORED = FIXTURES / "rotameter-calibration-1.json"
FIELD = "--temperature 10C --pressure 90kPa"
GASOMETER = ("wet test meter", "gasometer\nmeter moved,no")
FALLING = SHEET.read_text().split("1.0,22\n", 1)[1]


def test_the_worked_example_and_numpys_curve():
    fit = run_json("rotameter fit {}", SHEET)
    points = fit["points"]
    assert (points[2]["reading"], points[2]["vapour_pa"]) == (60, pytest.approx(1521, abs=0.5))
    assert points[2]["flow_l_min"] == pytest.approx(4.9234, abs=5e-5)
    readings, flows = (np.array([p[key] for p in points]) for key in ("reading", "flow_l_min"))
    curve = np.polyfit(readings, flows, 2)
    assert fit["coefficients"] == pytest.approx(curve[::-1])
    assert [p["residual_l_min"] for p in points] == pytest.approx(
        flows - np.polyval(curve, readings)
    )
    gaps = flows[:4:-1] - flows[:5]
    assert [each["flow_l_min"] for each in fit["hysteresis"]] == pytest.approx(gaps)
    assert fit["hysteresis_percent"] == pytest.approx(100 * max(abs(gaps)) / max(flows))
    assert {check["ok"] for check in fit["checks"]} == {True}
    assert fit["warnings"] == []
    assert "at 25 °C [77 °F] and 101.3 kPa (760 mm Hg)" in run("rotameter fit {}", SHEET).stdout


@pytest.mark.parametrize(("supply", "rh"), [("room air", 0.4), ("cylinder", 0)])
def test_a_gasometer_is_at_the_rooms_temperature_and_the_barometers_pressure(tmp_path, supply, rh):
    psychrolib.SetUnitSystem(psychrolib.SI)
    fit = run_json("rotameter fit {}", edited(SHEET, tmp_path, GASOMETER, ("room air", supply)))
    added = (1 - rh) * psychrolib.GetSatVapPres(23)
    expected = 5 * (99e3 - added) / 99e3 * (296.15 / 298.15) ** 0.5
    assert fit["points"][2]["flow_l_min"] == pytest.approx(expected)


def test_inch_pound_units_give_the_same_flows(tmp_path):
    path = edited(
        SHEET,
        tmp_path,
        *(("22.8 C", "73.04 F"), ("23.2 C", "533.43 R"), ("(C)", "(°F)"), (",22\n", ",71.6\n")),
        *(("99.1 kPa", "29.2643 inHg"), ("98.9 kPa", "29.2052 inHg")),
        *(("(L)", "(ft3)"), (",10,", ",0.353147,")),
    )
    fit = run_json("rotameter fit {}", path)
    assert fit["points"][2]["flow_l_min"] == pytest.approx(4.9234, abs=5e-5)
    assert "10.432" in run("rotameter fit {}", path).stdout  # ft³/h
    assert "4.9234" in run("rotameter fit {} --units si", path).stdout


@pytest.mark.parametrize(
    ("changes", "failed"),
    [
        ([("2026-01-20", "2025-12-16")], []),
        ([("2026-01-20", "2025-12-15")], ["meter's calibration"]),
        ([("2026-01-20", "2026-04-01")], ["meter's calibration"]),
        ([GASOMETER, ("2026-01-20", "2025-09-16")], []),
        ([GASOMETER, ("2026-01-20", "2025-09-15")], ["meter's calibration"]),
        ([GASOMETER, ("67.1,1.0", "67.1,2.0")], []),
        ([GASOMETER, ("67.1,1.0", "67.1,2.1")], ["back-pressure"]),
        ([GASOMETER, ("moved,no", "moved,yes")], ["meter's place"]),
        ([("100,10,67.0,1.0,22\n", "")], []),
        ([(FALLING, "")], ["falling series"]),
        ([("40,10,187.5,0.3,22\n", "")], ["rising series"]),
        ([("40,10,187.5", "25,10,320")], ["rising series"]),
    ],
)
def test_the_practices_conditions(tmp_path, changes, failed):
    path = edited(SHEET, tmp_path, *changes)
    fit = run_json("rotameter fit {}", path, status=3 if failed else 0)
    assert [check["name"] for check in fit["checks"] if check["ok"] is False] == failed


def test_what_the_sheet_does_not_say_is_not_called_met(tmp_path):
    path = edited(SHEET, tmp_path, ("meter calibrated,2026-01-20", ""), ("pressure after", "x"))
    screen = run("rotameter fit {}", path).stdout
    assert screen.count("unknown") == 2
    assert "that could be checked" in screen


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        ([("87.1", "78.1")], 0, "Run 7 (row 20) is out of line"),
        ([("120.9", "127"), ("87.1", "90"), ("189.4", "203"), ("408.0", "460")], 0, "sticking"),
        ([("(mm)", "(L/min)")], 0, "The scale says 100 L/min"),
        ([("22.8 C", "73 C")], 1, "73 F"),
        ([("(C)", "(F)")], 0, "read 22 C"),
        ([("41 %", "0.41")], 0, "If it is 41 %"),
        ([("humidity", "other")], 1, "air supply,cylinder"),
        ([("wet test meter", "bubbles")], 1, "wet test meter or gasometer"),
        ([("reading (mm),volume (L)", "volume (L),reading (mm)")], 1, "swapped"),
        ([("volume (L),time (s)", "time (s),volume (L)")], 3, "swapped"),
        ([("80,10,86.7", "8o,10,86.7")], 1, "cell A17"),
    ],
)
def test_mistakes(tmp_path, changes, status, message):
    path = edited(SHEET, tmp_path, *changes)
    assert message in run("rotameter fit {}", path, status=status).output


def test_the_stored_format_opens_and_matches_a_new_fit():
    stored_id = json.loads(STORED.read_text())["id"]
    assert RotameterCalibration.load(STORED).id == stored_id
    assert run_json("rotameter fit {}", SHEET)["id"] == stored_id


def test_a_field_reading_is_corrected_by_equation_x1_4():
    worked = run_json(f"rotameter flow --curve-flow 5L/min {FIELD}")
    assert worked["flow_std_l_min"] == pytest.approx(4.7987, abs=5e-5)
    options = "--reading 62 --temperature 10C --pressure 92kPa --gauge-pressure -2kPa --duration 8h"
    result = run_json(f"rotameter flow --calibration {{}} {options} --reference 0C", STORED)
    on_curve = np.polyval(json.loads(STORED.read_text())["coefficients"][::-1], 62)
    expected = on_curve * 4.7987 / 5 * 273.15 / 298.15
    assert result["flow_std_l_min"] == pytest.approx(expected, rel=2e-5)
    assert result["volume_std_m3"] == pytest.approx(expected * 0.48, rel=2e-5)


@pytest.mark.parametrize("reading", [19, 101])
def test_it_extrapolates_only_when_asked_and_says_so(reading):
    line = f"rotameter flow --calibration {{}} --reading {reading} {FIELD}"
    assert "outside the calibrated 20 to 100" in run(line, STORED, status=1).stderr
    result = run_json(f"{line} --extrapolate", STORED)
    assert result["extrapolated"]
    assert "extrapolated" in result["warnings"][0]


def test_a_rejected_calibration_is_flagged_in_use(tmp_path):
    saved = tmp_path / "r.json"
    run("rotameter fit {} -o {}", edited(SHEET, tmp_path, (FALLING, "")), saved, status=3)
    result = run(f"rotameter flow --calibration {{}} --reading 50 {FIELD}", saved)
    assert "does not meet ASTM D3195" in result.stderr
