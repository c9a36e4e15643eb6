import random

import pytest

from hivol.calibration import Calibration, Point
from hivol.methods.fit_diagnosis import doubts, likely_causes
from support.offline import FIXTURES, TE1000, WORKSHEETS, edited, run, run_json

FLOWS, GAUGES = [0.284, 0.266, 0.249, 0.230, 0.200], [70, 60, 50, 40, 30]
DENSITY = 752.5 / 760 * 298.15 / 293.15
# What an orifice with slope 9.8 and intercept -0.03 reads at those flows.
READINGS = [(9.8 * flow - 0.03) ** 2 / DENSITY for flow in FLOWS]
ORIFICE = "--orifice-slope 9.8 --orifice-intercept -0.03"


@pytest.fixture
def sheet(tmp_path):
    def write(header, *columns, settings=""):
        rows = "\n".join(",".join(map(str, row)) for row in zip(*columns, strict=True))
        path = tmp_path / "sheet.csv"
        path.write_text(f"temperature,20 C\npressure,752.5 mmHg\n{settings}\n{header}\n{rows}\n")
        return path

    return write


def assert_is_te1000(fit, tolerance=5e-4):
    assert (fit["slope"], fit["intercept"]) == pytest.approx((35.134, -1.614), abs=tolerance)
    assert fit["r"] == pytest.approx(0.99755, abs=tolerance / 100)
    assert (fit["accepted"], len(fit["points"]), fit["warnings"]) == (True, 5, [])


def test_the_demos_worksheet_is_fitted_and_saved(tmp_path):
    fit = run_json("calibrate fit {} -o {}", TE1000, tmp_path / "cal.json")
    assert_is_te1000(fit)
    assert Calibration.load(tmp_path / "cal.json").id == fit["id"]
    assert "Accepted" in run("calibrate fit {}", TE1000).stdout


def test_the_paper_sheet_works_as_it_is():
    fit = run_json("calibrate fit {}", WORKSHEETS / "paper.csv")
    assert_is_te1000(fit, tolerance=0.01)
    assert (fit["sampler"], fit["date"]) == ("PUF 2", "2026-03-16")
    assert (fit["orifice"]["serial"], fit["orifice"]["certified"]) == ("0412", "2025-11-03")


def test_an_orifice_is_read_whole_or_by_its_legs(sheet):
    whole = sheet("orifice (inH2O),gauge (inH2O)", READINGS, GAUGES)
    assert_is_te1000(run_json(f"calibrate fit {{}} {ORIFICE}", whole))
    up, down = [r / 2 + 0.1 for r in READINGS], [0.1 - r / 2 for r in READINGS]
    legs = sheet("left (in),right (in),gauge (inH2O)", up, down, GAUGES)
    assert_is_te1000(run_json(f"calibrate fit {{}} {ORIFICE}", legs))


def test_a_recorder_is_linear_in_its_reading(sheet):
    flows = [1.1, 1.25, 1.4, 1.55, 1.7]
    path = sheet("Qstd (m3/min),I (chart)", flows, [(30 * q + 2) / DENSITY**0.5 for q in flows])
    fit = run_json("calibrate fit {}", path)
    assert (fit["slope"], fit["intercept"]) == pytest.approx((30, 2), rel=1e-5)
    assert fit["indicator"] == "recorder"


def test_options_replace_values_that_the_sheet_has_wrong(tmp_path):
    path = edited(TE1000, tmp_path, ("20 C", "68"), ("pressure,752.5 mmHg", ""))
    assert_is_te1000(run_json("calibrate fit {} --temperature 68F --pressure 752.5mmHg", path))


def test_a_saved_orifice_supplies_its_standard_pair(sheet):
    path = sheet("orifice (inH2O),recorder", [5, 6.5, 8, 10, 12], [38, 43, 48, 53.5, 59])
    fit = run_json("calibrate fit {} --orifice {}", path, FIXTURES / "orifice-calibration-1.json")
    assert fit["orifice"]["slope"] == pytest.approx(2.0432, abs=1e-4)


@pytest.mark.parametrize(
    ("gauges", "cause"),
    [
        ([70, 60, 59, 40, 30], "Point 3 (row 7) is out of line"),
        ([7.0, 60, 50, 40, 30], "Point 1 (row 5) is out of line"),
        ([70, 60, 50, 40], "There are 4 points"),
        ([30, 40, 50, 60, 70], "reverse order"),
        ([50] * 5, "read the same"),
        ([70, 52, 55, 36, 33], "leak"),
    ],
)
def test_a_rejected_fit_shows_residuals_and_its_cause(sheet, tmp_path, gauges, cause):
    path = sheet("reference flow (m3/min),gauge (inH2O)", FLOWS[: len(gauges)], gauges)
    screen = run("calibrate fit {} -o {}", path, tmp_path / "cal.json", status=3).stdout
    assert all(word in screen for word in ("Residual", "Rejected", cause))
    assert not Calibration.load(tmp_path / "cal.json").accepted


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            ("20 C", "68 C"),
            "cell B2): 68 °C is too high for outdoor air. If the thermometer read 68 F",
        ),
        (("752.5 mmHg", "29.6 mmHg"), "29.6 inHg"),
        (("752.5 mmHg", "1015 hPa\nelevation,1600 m"), "sea-level"),
        (("pressure,", "sea level pressure,"), "elevation"),
        (
            ("reference flow (m3/min),gauge (inH2O)", "gauge (inH2O),reference flow (m3/min)"),
            "swapped",
        ),
        (("0.249,50", "0.249,170"), "gauge, row 8 (cell B8): 170 inH2O is outside"),
        (("0.249,50", "0.249,fifty"), "cell B8): 'fifty' is not a number"),
        (("0.249,50", "NaN,50"), "cell A8): 'NaN' is not a number"),
        (("0.249,50", "0.249,0"), "not above zero"),
        (("temperature,20 C", ""), "--temperature"),
        (("0.200,30\n", "0.200,30\n" * 12), "15 at most"),
    ],
)
def test_mistakes_that_are_refused(tmp_path, change, message):
    path = edited(TE1000, tmp_path, change)
    assert message in run("calibrate fit {} -o {}", path, tmp_path / "cal.json", status=1).stderr
    assert not (tmp_path / "cal.json").exists()


@pytest.mark.parametrize(
    ("header", "settings", "message"),
    [
        ("gauge (inH2O),orifice (inH2O)", "orifice slope,9.8\norifice intercept,0", "swapped"),
        ("orifice (inH2O),gauge (inH2O)", "orifice slope,-0.03\norifice intercept,9.8", "swapped"),
        ("orifice (inH2O),gauge (inH2O)", "Qa slope,6.14\nQa intercept,-0.02", "actual-flow pair"),
        ("orifice (inH2O),gauge (inH2O)", "orifice slope,9.8", "--orifice-intercept"),
        ("left (in),gauge (inH2O)", "orifice slope,9.8\norifice intercept,0", "'orifice right'"),
    ],
)
def test_mistakes_with_an_orifice_that_are_refused(sheet, header, settings, message):
    path = sheet(header, READINGS, GAUGES, settings=settings)
    assert message in run("calibrate fit {}", path, status=1).stderr


@pytest.mark.parametrize("with_previous", [False, True])
@pytest.mark.parametrize(
    ("share", "slope", "message"), [(0.5, 9.8, "one leg"), (1, 6.137, "actual-flow pair")]
)
def test_believable_fits_from_a_misused_orifice(
    sheet, tmp_path, share, slope, message, with_previous
):
    run("calibrate fit {} -o {}", TE1000, previous := tmp_path / "previous.json")
    path = sheet("orifice (inH2O),gauge (inH2O)", [share * r for r in READINGS], GAUGES)
    line = f"calibrate fit {{}} --orifice-slope {slope} --orifice-intercept -0.03"
    fit = run_json(line + " --previous {}" * with_previous, path, previous)
    assert fit["accepted"]
    assert message in fit["warnings"][-1]
    assert ("calibration 20" in fit["warnings"][-1]) == with_previous


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("Temperature (deg F):,68,,Ta (deg K):,293", "Temperature (C):,50"), "read 50 F"),
        (("2025-11-03", "2024-11-03"), "over a year"),
        (("16-Mar-26", "16-Mar-62"), "in the future"),
        (("0.249,50", "0.294,50"), "cell C12): the orifice gives 0.249"),
        (("Sampler:", "elevation,500 m\nSampler:"), "sea-level"),
    ],
)
def test_doubts_are_warned_of(tmp_path, change, message):
    path = edited(WORKSHEETS / "paper.csv", tmp_path, change)
    assert message in " ".join(run_json("calibrate fit {}", path)["warnings"])


def test_one_slip_is_named_and_sound_sheets_are_left_alone():
    """Readings scatter by 1.5 %, and the slip is 25 % of one gauge reading."""
    rng, named, blamed_wrongly, false_alarms = random.Random(2), 0, 0, 0

    def remarks(gauges):
        points = [Point(q, 249.089 * gauge) for q, gauge in zip(FLOWS, gauges, strict=True)]
        calibration = Calibration.from_points(points, 298.15, 101325)
        return " ".join(likely_causes(calibration) + doubts(calibration))

    for _ in range(500):
        gauges = [(35.1 * q - 1.6) ** 2 * rng.gauss(1, 0.015) for q in FLOWS]
        false_alarms += "Point" in remarks(gauges)
        gauges[at := rng.randrange(5)] *= rng.choice([0.75, 1.25])
        text = remarks(gauges)
        named += f"Point {at + 1} " in text
        blamed_wrongly += "Point " in text and f"Point {at + 1} " not in text
    assert named >= 450
    assert blamed_wrongly <= 10
    assert false_alarms <= 5


def test_the_worksheet_is_never_overwritten(tmp_path):
    path = edited(TE1000, tmp_path)
    run("calibrate fit {} -o {}", path, path, status=1)
    run("calibrate fit --blank {}", path, status=1)
    assert path.read_text() == TE1000.read_text()


def test_a_missing_file_is_named(tmp_path):
    assert "nowhere.csv" in run("calibrate fit {}", tmp_path / "nowhere.csv", status=1).stderr
