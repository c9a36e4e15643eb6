import subprocess
import sys

import psychrolib
import pytest
from python_calamine import CalamineWorkbook

from support.offline import TE1000, run, run_json

LINE = "--slope 35.134 --intercept -1.614"
AIR = "--temperature 20C --pressure 752.5mmHg"
STANDARD = "--temperature 25C --pressure 101325Pa"
TE5200 = "--slope 1.47574 --intercept -0.00613 --temperature 20C --pressure 757mmHg"
TECD = "--reading 3.8inH2O --slope 0.92408 --intercept -0.00383 --temperature 293K"


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        # EPA Method IO-2.4: V · (P / 760) · (298 / T)
        (f"standard-volume --volume 300m3 {AIR}", "volume_std_m3", 300 * 752.5 / 760 * 298 / 293),
        (f"actual-volume --volume 300m3 {AIR}", "volume_actual_m3", 300 * 760 / 752.5 * 293 / 298),
        (f"standard-volume --volume 298.15m3 {STANDARD} --reference 0C", "volume_std_m3", 273.15),
        (f"standard-volume --volume 298.15m3 {STANDARD} --reference 68F", "volume_std_m3", 293.15),
        # The Tisch TE-5200 and TE-CD manuals
        (f"orifice-flow --reading 5.7inH2O {TE5200}", "flow_std_m3_min", 1.6325),
        (f"orifice-flow --legs 2.9in -2.8in {TE5200}", "flow_std_m3_min", 1.6325),
        (f"orifice-flow {TECD} --pressure 749.3mmHg --pair actual", "flow_actual_m3_min", 1.3233),
        (f"orifice-flow --reading 0inH2O {TE5200}", "flow_std_m3_min", 0),
        (f"setpoint --flow 225L/min {LINE} {AIR}", "gauge_inh2o", 39.30),
        (f"setpoint --flow 206.133L/min --reference 0C {LINE} {AIR}", "gauge_inh2o", 39.30),
        (
            f"setpoint --flow 1.25m3/min --slope 32 --intercept 2 --indicator recorder {STANDARD}",
            "recorder_reading",
            42,
        ),
        ("concentration --mass 16.2mg --volume 324m3", "concentration_ug_m3", 50),
        (
            "concentration --weights 4.4g 4.4172g --blank-mass 1mg --volume 324m3",
            "concentration_ug_m3",
            50,
        ),
    ],
)
def test_worked_examples(line, key, expected):
    result = run_json(f"calc {line}")
    assert result[key] == pytest.approx(expected, rel=1e-4)
    assert result["warnings"] == []
    assert result["reference"] in run(f"calc {line}").stdout


def test_a_manual_run_by_gauge_and_by_recorder():
    gauge = "--start-reading 39.30inH2O --end-reading 39.30inH2O --duration 24h"
    assert run_json(f"calc manual-run {gauge} {LINE} {AIR}")["volume_std_m3"] == pytest.approx(
        324, rel=1e-4
    )
    chart = "--indicator recorder --start-reading 43 --end-reading 41 --slope 32 --intercept 2"
    result = run_json(f"calc manual-run {chart} --duration 23h20min {STANDARD} --reference 20C")
    assert result["flow_std_m3_min"] == pytest.approx(1.25 * 293.15 / 298.15)
    assert result["volume_actual_m3"] == pytest.approx(1.25 * 1400)


def test_a_stopped_blower_totals_nothing():
    readings = "--start-reading 0inH2O --end-reading 0inH2O --duration 24h"
    result = run_json(f"calc manual-run {readings} {LINE} {AIR}")
    assert result["volume_std_m3"] == 0
    assert result["warnings"]


def test_a_saved_calibration_brings_its_range(tmp_path):
    run("calibrate fit {} -o {}", TE1000, saved := tmp_path / "cal.json")
    result = run_json(f"calc setpoint --flow 150L/min --calibration {{}} {AIR}", saved)
    assert "outside the calibrated 0.200 to 0.284" in result["warnings"][0]


def test_the_table_holds_the_single_setpoints(tmp_path):
    line = f"calc setpoint --flow 225L/min {LINE} --table --pressure 752mmHg -o {{}}"
    result = run_json(line, path := tmp_path / "table.xlsx")
    expected = (35.134 * 0.225 - 1.614) ** 2 * 760 / 750 * 293.15 / 298.15
    assert result["gauge_inh2o"][10][3] == pytest.approx(expected, rel=1e-5)
    saved = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    assert (saved[3][4], saved[14][0], saved[14][4]) == ("750", 20, round(expected, 2))
    inch_pound = "--temperature-unit F --pressure-unit inHg --elevation 5280ft"
    screen = run(f"calc setpoint --flow 8cfm {LINE} --table {inch_pound}").stdout
    assert all(text in screen for text in ("°F", "24.8", "at 25 °C and 101.325 kPa"))


def test_station_pressure():
    psychrolib.SetUnitSystem(psychrolib.SI)
    line = "calc station-pressure --sea-level 1016hPa --elevation 1600m --temperature 15C"
    expected = psychrolib.GetStationPressure(101600, 1600, 15)
    assert run_json(line)["pressure_pa"] == pytest.approx(expected, rel=2e-5)
    airport = run_json("calc station-pressure --altimeter 1013.25hPa --elevation 1600m")
    expected = psychrolib.GetStandardAtmPressure(1600) + 30
    assert airport["pressure_pa"] == pytest.approx(expected, rel=2e-4)


VOLUME = "standard-volume --volume 300m3"
RUN = f"manual-run --duration 24h {LINE} {AIR}"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"{VOLUME} --temperature 20 --pressure 757mmHg", 2, "20C or 20F"),
        (f"{VOLUME} --temperature 68C --pressure 757mmHg", 1, "68 F"),
        (f"{VOLUME} --temperature 50C --pressure 757mmHg", 0, "50 F"),
        (f"{VOLUME} --temperature 293C --pressure 757mmHg", 1, "293 K"),
        (f"{VOLUME} --temperature 20C --pressure 29.8mmHg", 1, "29.8 inHg"),
        (f"{VOLUME} --temperature 20C --pressure 757inHg", 1, "757 mmHg"),
        (f"{VOLUME} --temperature 20C --pressure 757hPa", 0, "757 mmHg"),
        (f"{VOLUME} {STANDARD} --elevation 1600m", 1, "sea-level"),
        (f"{VOLUME} {STANDARD} --elevation 400m", 0, "sea-level"),
        (f"{VOLUME} {AIR} --reference 15C", 2, "25C, 20C or 0C"),
        (f"standard-volume --volume -3m3 {AIR}", 1, "cannot be -3"),
        (f"orifice-flow {TECD} --pressure 749mmHg", 0, "actual-flow slope"),
        (f"orifice-flow --reading 5in {TE5200} --pair actual", 0, "standard-flow slope"),
        (f"orifice-flow --reading 5in --slope 0 --intercept 0 {AIR}", 1, "above zero"),
        (f"orifice-flow --reading 5in --slope nan --intercept 0 {AIR}", 2, "not a number"),
        (f"orifice-flow {TE5200}", 2, "--reading or --legs"),
        (f"setpoint --flow 225m3/min {LINE} {AIR}", 1, "its unit"),
        (f"setpoint --flow 10L/min {LINE} {AIR}", 1, "No reading gives"),
        (f"setpoint --flow 1.2m3/min {LINE} {AIR}", 0, "beyond the usual gauge"),
        (f"setpoint --flow 225L/min {LINE}", 2, "or --table"),
        (f"{RUN} --start-reading 40 --end-reading 38", 2, "--indicator recorder"),
        (f"{RUN} --start-reading 40inH2O --end-reading 20inH2O", 0, "uncertain"),
        ("concentration --mass 1mg --volume 0m3", 1, "not above zero"),
        ("concentration --weights 4.5g 4.4g --volume 324m3", 0, "negative"),
        ("station-pressure --sea-level 835hPa --elevation 1600m --temperature 5C", 1, "believable"),
    ],
)
def test_mistakes_are_warned_of_or_refused(line, status, message):
    assert message in run(f"calc {line}", status=status).stderr


@pytest.mark.parametrize(
    "air", ["-45C 1030hPa 10m", "40C 1002hPa 0m", "15C 835hPa 1600m", "5C 650hPa 3800m"]
)
def test_real_sites_raise_no_alarm(air):
    line = "calc {} --temperature {} --pressure {} --elevation {}".format(VOLUME, *air.split())
    assert run_json(line)["warnings"] == []


def test_calc_imports_no_heavy_library():
    program = (
        "import sys; from hivol.cli.main import program\n"
        f"program('calc {VOLUME} {AIR}'.split(), standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    heavy = {b"rich", b"numpy", b"serial", b"python_calamine", b"xlsxwriter", b"hivol.tables"}
    assert b"hivol.methods.calculations" in done.stdout.split()
    assert not heavy & set(done.stdout.split())
