import csv
import zipfile
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

from hivol import InputError, Monitor, Selection, aqs_file, join, read_sheet
from hivol.export.aqs import flow_verifications
from support.offline import run, run_json
from support.shelf import AWKWARD_IDS

MONITOR = "--site 01-027-0001 --parameter 88101 --method 120"


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def aqs(options):
    run(f"export --format aqs -o out.txt {options}")
    with open("out.txt", encoding="ascii") as file:
        return file.read().splitlines()


def fields(options, *numbers):
    """Those fields of each line, numbered from 1 as the EPA numbers them."""
    return [tuple(line.split("|")[n - 1] for n in numbers) for line in aqs(options)]


@pytest.fixture
def awkward(shelf):
    for day, name in enumerate(AWKWARD_IDS):
        shelf.add(name, day=day + 0.25, set_to={"name": "@SUM(1)"})


def test_xlsx_has_numbers_dates_and_text_but_no_formula(awkward):
    assert run_json("export -o runs.xlsx")["count"] == len(AWKWARD_IDS)
    headings, *rows = CalamineWorkbook.from_path("runs.xlsx").get_sheet_by_index(0).to_python()
    rows = [dict(zip(headings, row, strict=True)) for row in rows]
    assert [row["Sample"] for row in rows] == list(AWKWARD_IDS)
    assert rows[0]["Start (local standard time)"] == datetime(2026, 1, 2, 6)
    assert (rows[0]["Standard volume (m3)"], rows[0]["UTC offset (h)"]) == (13.5, -5)
    assert b"<f>" not in zipfile.ZipFile("runs.xlsx").read("xl/worksheets/sheet1.xml")


def test_csv_disarms_formulas_and_keeps_other_text(awkward):
    run("export --format csv -o runs.txt")
    rows = read_csv("runs.txt")
    assert [row["Sample"] for row in rows] == ["'=1+1", *AWKWARD_IDS[1:-1], '\'+47 "a",b']
    assert (rows[0]["Sampler name"], rows[0]["UTC offset (h)"]) == ("'@SUM(1)", "-5")
    assert rows[0]["End (local standard time)"] == "2026-01-02 07:00:00"


def test_a_table_of_runs_follows_filters_recomputations_and_assumptions(shelf):
    pulled = shelf.add("A")
    shelf.miss(day=1)
    run("recompute A --slope 34 --intercept -1.6 --reason =typo")
    run("export -o runs.csv --valid --assume orifice_percent=20")
    (row,) = read_csv("runs.csv")
    assert float(row["Standard volume (m3)"]) == pytest.approx(13.5 * 35 / 34)
    assert (row["Standard volume as pulled (m3)"], row["Recomputed because"]) == ("13.5", "'=typo")
    assert float(row["Volume uncertainty k=2 (m3)"]) > 4 * pulled.volume_uncertainty_m3


def test_a_table_of_results_keeps_non_detects_and_unmatched_samples(shelf):
    shelf.add("A")
    shelf.sheet("sample,Pb (ug),Cd (ug)\nA,27,<2.7\nZ,1,\n")
    run("export --results lab.csv -o out.csv")
    keys = ("Concentration (ug/m3)", "Non-detect", "Detection limit (ug/m3)", "Flags")
    assert [tuple(row[key] for key in keys) for row in read_csv("out.csv")] == [
        ("2", "no", "", ""),
        ("", "yes", "0.2", ""),
        ("", "no", "", "unmatched"),
        ("", "no", "", "not_measured unmatched"),
    ]
    run("results lab.csv -o same.csv")
    assert read_csv("same.csv") == read_csv("out.csv")


def test_a_monitors_site_does_not_stop_a_spreadsheet(shelf):
    shelf.add("A")
    assert "chooses nothing" in run("export --site 37-081-0013 -o out.csv").stderr
    assert len(read_csv("out.csv")) == 1


def test_a_raw_data_line_is_like_one_from_aqs_itself(shelf):
    """The EPA's export of 1999 has this line."""
    start = round(datetime.fromisoformat("1999-01-03T00:00-05:00").timestamp())
    shelf.miss(start=start, planned_s=86400)
    published = "RD|I|01|027|0001|88101|1|7|105|120|19990103|00:00||AS|3|||||||||||||"
    assert aqs(f"{MONITOR} --unit 105 --frequency 3") == [published.replace("AS", "AF")]


def test_a_flow_verification_is_like_the_coding_manuals(shelf):
    shelf.check("2020-01-21T09:00:00-08:00", 0.2167, 0.2163)
    shelf.check("2020-01-21T23:00:00-08:00", 0.25, 0.22)
    shelf.check("2020-03-01T09:00:00-08:00", 0.22, 0.22)
    monitor = "--site 06-067-0010 --parameter 81102 --poc 4 --method 122 --agency 0145"
    published = "QA|I|Flow Rate Verification|0145|06|067|0010|81102|4|20200121"
    assert aqs(f"{monitor} --until 2020-01-31") == [
        f"{published}|1|122|083|0.2167|0.2163",
        f"{published}|2|122|083|0.2500|0.2200",
    ]


@pytest.mark.parametrize(
    ("how", "code"),
    [
        ({"minutes": 30, "end_reason": "stopped"}, "AG"),
        ({"minutes": 30, "outage_count": 1, "outage_s": 1800}, "AV"),
        ({"outage_count": 11}, "AV"),
        ({"flow": 0.2}, "AH"),
        ({"minutes": 30, "end_reason": "flow_out_of_range", "flags": {"blockage": 9}}, "AH"),
        ({"minutes": 30, "end_reason": "flow_out_of_range", "flags": {"valve_stuck": 9}}, "AN"),
        ({"minutes": 30, "end_reason": "sensor_failure"}, "AN"),
        ({"day": 200}, "AS"),
        ({"flags": {"blower_stuck_on": 3600}}, "AN"),
    ],
)
def test_an_invalid_run_has_a_null_code_and_no_value(shelf, how, code):
    shelf.add("A", planned_s=3600, **how)
    shelf.sheet("sample,Pb (ug)\nA,27\n")
    assert fields(f"{MONITOR} --results lab.csv", 8, 13, 14, 17) == [("1", "", code, "")]


def test_a_valid_run_has_its_value_and_qualifiers_from_the_left(shelf):
    shelf.add("a|b", flags={"outage": 5, "temperature_substituted": 9, "flow_off": 70})
    shelf.sheet("sample,Pb (ug)\na|b,27\nFB,2.7\n")
    (line,) = aqs(f"{MONITOR} --results lab.csv --subtract-blanks --update")
    assert line == "RD|U|01|027|0001|88101|1|1|001|120|20260102|00:00|1.8||||W|QT|2|CB||||||||"
    assert len(line.split("|")) == 28


@pytest.mark.parametrize(
    ("unit", "value"), [("001", "0.02"), ("002", "0.02183"), ("003", "20"), ("074", "20000")]
)
@pytest.mark.parametrize("reference_c", [25, 0])
def test_values_are_in_the_units_own_conditions(shelf, unit, value, reference_c):
    setpoint = 0.225 * (273.15 + reference_c) / 298.15
    shelf.add("A", set_to={"reference_c": reference_c}, flow_std_m3_min=setpoint)
    shelf.sheet("sample,Pb (ug)\nA,0.27\n")
    assert fields(f"{MONITOR} --results lab.csv --unit {unit}", 13) == [(value,)]


def test_totals_and_non_detects(shelf):
    shelf.add("A")
    shelf.sheet("sample,fraction,Pyrene (ng),Retene (ng)\nA,filter,7,<0.7\nA,PUF,20,<2\n")
    options = "--site 01-027-0001 --method 118 --unit 003 --results lab.csv"
    options += " --parameter pyrene=17204 --parameter Retene=17158"
    assert fields(options, 6, 13, 17, 27) == [("17204", "2", "", ""), ("17158", "0.1", "MS", "0.2")]
    assert fields(f"{options} --non-detects zero", 13, 17)[1] == ("0", "ND")


def test_runs_that_aqs_cannot_take_are_named(shelf):
    shelf.add("A")
    shelf.miss()
    shelf.add("no result", day=1)
    shelf.add("odd length", day=2, minutes=90)
    shelf.add("repeated", day=3)
    shelf.sheet("sample,Pb (ug)\nA,27\nodd length,1\nrepeated,1\nrepeated,2\n")
    done = run(f"export -o out.aqs --results lab.csv {MONITOR}")
    assert "Wrote 1 transaction" in done.stdout
    for words in ("same start", ": no result", "--duration-code", ": duplicate"):
        assert words in done.stderr


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("-o x.txt", 2, "--format"),
        ("-o x.csv --format xlsx", 2, "ending"),
        ("-o x.aqs --sampler aaaaaa", 2, "--site"),
        (f"-o x.aqs {MONITOR}", 1, "one sampler at a time"),
        (f"-o x.aqs {MONITOR} --sampler aaaaaa", 1, "nothing for AQS"),
        (f"-o x.aqs {MONITOR} --sampler aaaaaa --poc 'a|b'", 1, "cannot hold the poc"),
        (f"-o x.aqs {MONITOR} --sampler aaaaaa --results lab.csv", 1, "Name each one"),
        (
            "-o x.aqs --site 01-027-0001 --parameter Cd=12110 --method 120 --sampler aaaaaa "
            "--results lab.csv",
            1,
            "gives no limit",
        ),
    ],
)
def test_a_refusal_writes_nothing(shelf, tmp_path, options, status, words):
    shelf.add("A")
    shelf.add("B", serial="bbbbbb")
    shelf.sheet("sample,Pb (ug),Cd (ug)\nA,27,ND\n")
    assert words in run(f"export {options}", status=status).stderr
    assert not list(tmp_path.glob("x.*"))


def test_a_script_assembles_the_same_file(shelf):
    shelf.add("A")
    shelf.add("no result", day=1)
    shelf.add("B", serial="bbbbbb")
    shelf.check("2026-01-02T09:00:00-05:00", 0.22, 0.22)
    results = join(read_sheet(shelf.sheet("sample,Pb (ug)\nA,27\nB,1\n")), shelf.archive).results
    monitor = Monitor("01-027-0001", {"": "88101"}, "120")
    made = aqs_file(shelf.archive, monitor, results, Selection("aaaaaa"))
    assert [line[:2] for line in made.lines] == ["RD", "QA"] and "no result" in made.warnings[0]
    assert made.lines == aqs(f"{MONITOR} --sampler aaaaaa --results lab.csv")
    with pytest.raises(InputError, match="one sampler at a time"):
        aqs_file(shelf.archive, monitor, results)


def test_a_flow_verification_needs_its_two_flows_and_no_more():
    monitor = Monitor("01-027-0001", {"": "88101"}, "120")
    check = {"time": "2026-01-02T09:00:00-05:00", "sampler_flow_std_m3_min": 0.25}
    with pytest.raises(InputError, match="not a whole record"):
        flow_verifications(monitor, [check])
    (line,) = flow_verifications(monitor, [check | {"standard_flow_std_m3_min": 0.2}])
    assert line.endswith("|20260102|1|120|083|0.2500|0.2000")


def test_a_duration_code_is_only_for_the_runs_that_have_none(shelf):
    shelf.add("A")
    shelf.add("B", day=1, minutes=240)
    shelf.sheet("sample,Pb (ug)\nA,27\nB,1\n")
    options = f"--results lab.csv --duration-code 3 {MONITOR}"
    assert fields(options, 8) == [("1",), ("3",)]
    shelf.add("C", day=2, minutes=480)
    assert "Export them apart" in run(f"export -o out.aqs {options}", status=1).stderr
