import json

import fluids
import pytest

from hivol.errors import InputError
from hivol.methods.orifice import OrificeCalibration
from support.offline import FIXTURES, WORKSHEETS, edited, run, run_json

SHEET = WORKSHEETS / "orifice.csv"
STORED = FIXTURES / "orifice-calibration-1.json"


def test_both_pairs_give_the_true_flow_of_fluids_orifice_in_other_air(tmp_path):
    def density(kelvin, pressure):
        return pressure / (287.05 * kelvin)

    def kg_min(dp, kelvin, pressure):
        air = density(kelvin, pressure)
        return 60 * fluids.flow_meter_discharge(0.1, 0.03, pressure, pressure - dp, air, 0.61)

    rows = [
        f"{dp},{1.1 * dp},100,102,{2 * density(295, 99e3 - 1.1 * dp) / kg_min(dp, 295, 99e3)}"
        for dp in (500, 900, 1400, 2000, 2700)
    ]
    header = "orifice (Pa),meter drop (Pa),meter start (m3),meter end (m3),time (min)"
    (path := tmp_path / "runs.csv").write_text("\n".join([header, *rows]))
    fit = run_json("orifice fit {} --temperature 295K --pressure 99kPa", path)
    assert (fit["accepted"], fit["warnings"]) == (True, [])

    true = kg_min(1500, 268, 83e3)
    for pair, line in (("standard", fit), ("actual", fit["actual"])):
        flows = run_json(
            f"calc orifice-flow --reading 1500Pa --temperature 268K --pressure 83kPa --pair {pair} "
            f"--slope {line['slope']} --intercept {line['intercept']}"
        )
        assert flows["flow_std_m3_min"] == pytest.approx(true / density(298.15, 101325))
        assert flows["flow_actual_m3_min"] == pytest.approx(true / density(268, 83e3))


def test_the_stored_format_opens_and_matches_a_new_fit(tmp_path):
    screen = run("orifice fit {} -o {}", SHEET, tmp_path / "new.json").stdout
    stored = OrificeCalibration.load(STORED)
    assert stored.id == OrificeCalibration.load(tmp_path / "new.json").id
    assert stored.id == json.loads(STORED.read_text())["id"]
    assert (stored.serial, stored.points[0].duration_s) == ("0412", pytest.approx(85.26))
    assert all(text in screen for text in ("Standard (Qstd)", "Actual (Qa)", "25 °C"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('"slope": 2.0', '"slope": 2.1'), "changed after"),
        (('"format": 1', '"format": 2'), "newer hivol"),
        (("orifice_calibration", "rotameter_calibration"), "not a saved orifice"),
        (("{", "["), "not a saved orifice"),
    ],
)
def test_a_file_that_is_not_as_it_was_saved_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        OrificeCalibration.load(edited(STORED, tmp_path, change))


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (("0.896", "0.869"), 0, "Run 3 (row 10) is out of line"),
        (("0.896", "0.698"), 3, "Run 3 (row 10) is out of line"),
        (("1.000,0.896,8.0,5.00\n", ""), 3, "only 4 runs"),
        (("volume (m3),time (min)", "time (min),volume (m3)"), 3, "swapped"),
        (("meter drop (mmHg)", "remark"), 0, "no `meter drop` column"),
        (("time (min)", "time (s)"), 1, "its unit"),
        ((",3.2,", ",744.8,"), 1, "Give the drop"),
    ],
)
def test_mistakes(tmp_path, change, status, message):
    assert message in run("orifice fit {}", edited(SHEET, tmp_path, change), status=status).output
