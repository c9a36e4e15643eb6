"""Field sheets that could be read in a believable and wrong way."""

from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.field import import_sheet, read_field_sheet
from hivol.runs.archive import Archive
from support.field_sheets import STANDARD_AIR, contents, only, read, write

NAMELESS = "Date,Hours,Vstd (m3),Remarks\n2026-03-01,{}\n"


def outcomes(cells, name, alike=None, top=""):
    sheet = read_field_sheet(write(top + NAMELESS.format(cells), name))
    return list(import_sheet(Archive("hivol-archive"), sheet, alike).outcomes.values())


def test_a_nameless_row_of_another_file_corrects_no_run_unasked():
    assert outcomes("24,1800,", "hill.csv") == ["added"]
    before = contents()
    for cells in ("24,1700,", ",,No power"):
        with pytest.raises(InputError, match=r"sampler and the time(?s:.*)--sampler"):
            outcomes(cells, "court.csv")
    assert outcomes("24,1800,", "copy.csv") == ["unchanged"] and contents() == before
    assert outcomes("24,1700,", "court.csv", top="sampler,Court\n") == ["added"]
    assert outcomes("24,1810,", "hill.csv") == ["corrected"]
    assert outcomes("24,1820,", "newer.csv", "correct") == ["corrected"]
    with pytest.raises(InputError, match="add a column `Sampler`"):
        read(NAMELESS.format("24,1800,\n2026-03-01,24,1700,"))


@pytest.mark.parametrize(
    ("flow", "flags"), [(0.65, ["flow_low"]), (0.67, []), (2.2, []), (2.22, ["flow_high"])]
)
def test_without_the_air_the_range_of_flows_is_widened(flow, flags):
    """0.6 × 1.1 is 0.66, and 1.3 × 1.7 is 2.21."""
    run = only(f"Date,Hours,Qstd (m3/min)\n2026-03-01,24,{flow}", programme="tsp")
    assert (run.flags, run.valid) == (["air_unknown", *flags], not flags)


def test_a_timer_without_a_unit_counts_hours_where_the_clock_checks_it():
    head = "Date,End date,Elapse Time Initial,Elapse Time Final,Qstd (m3/min)\n"
    assert only(head + "2026-03-01,2026-03-02,100,116,1.25").volume_std_m3 == approx(1.25 * 960)
    with pytest.raises(InputError, match="by the timer"):
        read(head + "2026-03-01,2026-03-02,100,1060,1.25")


@pytest.mark.parametrize(
    ("line", "heading", "cell", "advice"),
    [
        ("", "Corrected volume (m3)", "1600", r"\(m3\)=standard volume"),
        ("", "m", "29", "m=slope"),
        ("", "True flow", "1.2", "flow=flow"),
        ("", "Power outage (min)", "300", "subtracts none"),
        ("", "Sea level pressure (hPa)", "1020", "station-pressure"),
        ("Volumes corrected to 0 C and 101.3 kPa", "Wind", "3", "`reference temperature,0 C`"),
        ("Volumes corrected to 25 C and 100 kPa", "Wind", "3", "not at 101.325 kPa"),
        ("All volumes are at local conditions", "Wind", "3", "`basis,actual`"),
    ],
)
def test_what_may_hold_the_true_figure_stops_the_reading(line, heading, cell, advice):
    text = (
        f"{line}\nDate,Start time,End time,Volume (m3),{heading}\n2026-03-01,0:00,24:00,1800,{cell}"
    )
    with pytest.raises(InputError, match=advice):
        read(text)
    assert len(read(text, {"row 1" if line else heading: "ignore"}).runs) == 1


def test_a_stated_reference_settles_a_note_and_a_heading():
    text, roles = "Date,Hours,Volume at 0C (m3)\n2026-03-01,24,1700", {"column C": "Vstd"}
    with pytest.raises(InputError, match="`reference temperature,0 C`"):
        read(text, roles)
    top = "reference temperature,0 C\nStandard volumes are at 0 C and 101.3 kPa\n"
    assert read(top + text, roles).summaries[0].reference_c == 0


def test_a_look_up_table_keeps_its_date_and_warns_of_readings_beyond_it():
    rows = "0.935,1.159,1.163\n0.946,1.174,1.178\n0.957,1.189,1.193"
    write(f"date,2026-02-01\nPo/Pa,20 C,25 C\n{rows}\nflow in m3/min", "venturi.csv")
    sheet = read(f"calibration,venturi.csv\n{STANDARD_AIR}Date,Pf (inH2O),Hours\n2026-03-01,2,24")
    assert sheet.runs[0].calibration.date == "2026-02-01"
    assert "0.995 is outside the 0.935 to 0.957" in sheet.warnings[0]
    assert (sheet.summaries[0].valid, sheet.summaries[0].flags) == (False, ["outside_calibration"])
    for inches, is_valid in ((12, True), (40, False)):  # a clean filter, and one that is too tight
        text = (
            f"calibration,venturi.csv\n{STANDARD_AIR}Date,Pf (inH2O),Hours\n2026-03-01,{inches},24"
        )
        assert only(text).valid == is_valid


@pytest.mark.parametrize(
    ("remark", "code"),
    [("AJ", "AJ"), ("Filter torn", "AL"), ("Field blank", "AL"), ("Sampler did not run", "AL")],
)
def test_a_remark_holds_back_a_run_until_its_status_is_given(remark, code):
    text = f"Date,Hours,Vstd (m3),Observations / Remarks,Status\n2026-03-01,24,1800,{remark},"
    held, passed = only(text), read(text + "ok")
    assert (held.valid, held.void_code, held.volume_std_m3) == (False, code, 1800)
    assert passed.summaries[0].valid and f"{remark!r} (row 2)" in passed.warnings[0]


def test_a_start_at_the_end_of_a_day_and_footers():
    sheet = read("Date,Start time,End time,Vstd (m3)\n2026-03-01,24:00,24:00,1800\n,,Max,1800")
    (run,) = sheet.summaries
    assert (run.start[:16], run.sampled_s, sheet.unused) == ("2026-03-02T00:00", 86400, [])


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Date,Hours,Vstd (m3)\n04/11/2026,24,1800", r"add \(dd/mm/yyyy\)"),
        ("Date,2026-03-01\n,Start,End\nTimer (h),1,25\nTemperature (C),12,13", "form for one"),
    ],
)
def test_a_refusal_names_the_way_on(text, advice):
    with pytest.raises(InputError, match=advice):
        read(text)


RUNNING = "sampler,North\nindicator,recorder\nslope,{}\nintercept,3.11\ncalibration date,{}\n\n"
RUNNING += "Date,Hours,Reading,Temp (C),Pressure (mmHg)\n2026-11-04,24,38,18,747\n"


def test_a_new_calibration_on_a_running_sheet_does_not_reach_back_unasked():
    def imported(slope, day, alike=None):
        sheet = read_field_sheet(write(RUNNING.format(slope, day), "north.csv"))
        return list(import_sheet(Archive("hivol-archive"), sheet, alike).outcomes.values())

    assert imported(26.8, "2026-10-01") == ["added"]
    before = contents()
    with pytest.raises(InputError, match="was sampled before it"):
        imported(24.9, "2026-12-01")
    assert contents() == before and imported(26.9, "2026-10-01") == ["corrected"]
    assert imported(24.9, "2026-12-01", "correct") == ["corrected"]


@pytest.mark.parametrize(
    "place", ["calibration,cal.json\n\n{}\n{}", "\n{},Calibration\n{},cal.json"]
)
def test_a_sheet_that_names_another_samplers_calibration_is_warned_of(place):
    replace(Calibration.from_line(35.1, -1.6), sampler="North").save(Path("cal.json"))
    table = "Date,Hours,Gauge (inH2O),Temp (C),Pressure (mmHg)", "2026-11-04,24,40,18,747"
    sheet = read("sampler,South\n" + place.format(*table))
    assert any("that of 'North'" in each for each in sheet.warnings)


def days_with(*airs, heading=""):
    rows = (f"2026-11-{3 + 6 * n:02d},24,1.3,{air}" for n, air in enumerate(airs))
    return f"Date,Hours,Qa (m3/min),Temp (C),Pressure (mmHg){heading}\n" + "\n".join(rows)


def test_air_that_is_far_from_the_other_days_is_a_slip():
    usual = ("4,748", "15,739", "9,744")
    with pytest.raises(InputError, match=r"row 2: the pressure, 628\.2\d hPa, is 36 % from"):
        read(days_with("14,471.2", *usual))
    for air, words in (("14,694", "is 6 % from"), ("41,741", "is 26 K from")):
        (warning,) = read(days_with(*usual, air)).warnings
        assert words in warning
    assert not read(days_with(*usual, "-12,716")).warnings


def test_a_sampler_may_move_to_a_mountain():
    assert not read(days_with("9,744", "9,748", "2,601", "3,598")).warnings
    sited = days_with("9,744,Town", "9,748,Town", "2,601,Peak", heading=",Site")
    assert len(read(sited).runs) == 3


@pytest.mark.parametrize("heading", ["Mins", "Total Min", "ETM (min)"])
def test_a_short_name_for_the_elapsed_time_goes_before_the_plan(heading):
    run = only(f"{STANDARD_AIR}Date,{heading},Qstd (m3/min)\n2026-11-04,1000,1.3")
    assert (run.volume_std_m3, run.valid) == (approx(1300), False)


@pytest.mark.parametrize("heading", ["ETM", "ETI", "Min", "Total m3", "ft3"])
def test_a_column_that_may_be_the_time_or_the_volume_is_not_passed_over(heading):
    with pytest.raises(InputError, match=heading):
        read(f"Date,Start time,End time,{heading},Qstd (m3/min)\n2026-11-04,00:00,24:00,1000,1.3")
