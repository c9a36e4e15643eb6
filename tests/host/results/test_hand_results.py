"""Runs from field sheets in results, comparisons and exports, with an archive and without."""

import csv
import math
from pathlib import Path

import pytest
import xlsxwriter

import hivol
from support.offline import run, run_json

CASES = Path(__file__).parents[2] / "cases"
DATA = Path(hivol.__file__).parent / "data"
METHODS = "--method TSP=091 --method PM10=063 --method Pb=192"
HEAD = "Filter ID,Date,Standard volume (m3),Elapsed (h),Net (mg)"


def concentrations(line, *paths):
    results = run_json(f"results {line}", *paths)["results"]
    values = ((each["sample_id"], each["concentration_ug_m3"]) for each in results)
    return {name: value and round(value, 1) for name, value in values}


def written(path="out.aqs"):
    return [line.rstrip("|") for line in Path(path).read_text().splitlines()]


def test_a_table_with_its_own_volumes_needs_no_archive(shelf, tmp_path):
    assert concentrations("{}", CASES / "field-table.csv") == {"H-501": 50.0, "H-502": 25.0}
    told = run("results {} --basis actual", CASES / "field-table.csv", status=1).stderr
    assert "The actual volume of run" in told and "(sample 'H-501') is not known" in told
    first = run_json("results {}", CASES / "field-table.csv")["results"][0]
    assert (first["volume_m3"], first["volume_actual_m3"]) == (1920, None)
    assert not list(tmp_path.iterdir())


def test_a_field_sheet_with_its_weights_needs_no_archive(shelf, tmp_path):
    """H-601 is the worked example of Tisch's TE-5000-BL manual, p. 25."""
    document = run_json("results {}", CASES / "field-sheet.csv")
    good, short = document["results"]
    assert (round(good["volume_m3"], 1), round(good["concentration_ug_m3"], 1)) == (1770.2, 50.0)
    assert (good["valid"], short["valid"], short["run_flags"]) == (True, False, ["time_limit"])
    assert document["warnings"][0].startswith("H-602 is invalid. It sampled for 17 h 45 min")
    roles = [each["role"] for each in document["account"]["columns"]]
    assert roles == ["sample", *["field data"] * 6, "before", "after"]
    assert not document["account"]["unused_lines"]
    monitor = "--programme tsp --site 37-081-0013 --method 091"
    run(f"export --results {{}} -o out.aqs {monitor}", CASES / "field-sheet.csv")
    assert [line[19:] for line in written()] == [
        "101|1|7|001|091|20261104|00:00|49.995",
        "101|1|7|001|091|20261110|00:00||AG",
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["out.aqs"]


def test_it_takes_the_options_of_an_import_and_needs_none_after_one(shelf):
    table = (CASES / "field-sheet.csv").read_text().split("\n\n")[1]
    shelf.sheet(table.replace("Start reading", "R1"))
    line = "--indicator recorder --slope 26.8212 --intercept 3.1104"
    role = "--column 'R1=start reading'"
    assert "no calibration" in run(f"results lab.csv {role}", status=1).stderr
    assert concentrations(f"lab.csv {line} {role} --column 'Tare (g)=before'")["H-601"] == 50
    run(f"import lab.csv {line} {role}")
    assert concentrations(f"lab.csv {role}")["H-601"] == 50
    shelf.sheet("sample,Pb (ug)\nH-601,1\n")
    assert "apply to nothing" in run(f"results lab.csv {line}", status=1).stderr


def test_void_missed_blank_and_coming_rows_are_told_apart(shelf):
    shelf.sheet(
        f"{HEAD},Status\nA,2026-11-02,2000,24,101,make-up\nB,2026-11-08,2000,24,81,void\n"
        ",2026-11-14,,,,missed\nC,2026-11-14,,,1,field blank\n,2026-11-20,,,,\n"
    )
    results = run_json("results lab.csv --subtract-blanks")["results"]
    assert [(each["concentration_ug_m3"], each["valid"]) for each in results] == [
        *((50, True), (40, False), (None, False))
    ]
    assert results[2]["flags"] == ["blank"]


def test_a_row_for_each_result_may_repeat_the_field_data(shelf):
    head = "Filter ID,Date,Standard volume (m3),Elapsed (h),Analyte,Result (ug)\n"
    shelf.sheet(head + "A,2026-01-02,2000,24,Pb,200\nA,2026-01-02,2000,24,Cd,20\n")
    document = run_json("results lab.csv")
    assert [each["concentration_ug_m3"] for each in document["results"]] == [0.1, 0.01]
    assert not document["warnings"]


def test_filters_without_ids_are_known_by_their_rows(shelf):
    shelf.sheet("Date,Standard volume (m3),Net (mg)\n2026-11-02,2000,100\n2026-11-08,1000,20\n")
    assert list(concentrations("lab.csv").values()) == [50, 20]


@pytest.mark.parametrize("apart", [False, True])
def test_a_workbook_has_its_masses_on_each_sheet_or_on_another(shelf, apart):
    head = HEAD.split(",")
    tabs = {"North": [head, ["A", "2026-11-02", 2000, 24, 100]]}
    tabs["South"] = [head, ["B", "2026-11-02", 1000, 24, 20]]
    if apart:
        tabs = {name: [row[:-1] for row in rows] for name, rows in tabs.items()}
        tabs["Lab"] = [["Filter ID", "Net (mg)"], ["A", 100], ["B", 20]]
    with xlsxwriter.Workbook("book.xlsx") as book:
        for name, rows in tabs.items():
            tab = book.add_worksheet(name)
            for at, row in enumerate(rows):
                tab.write_row(at, 0, row)
    assert concentrations("book.xlsx") == {"A": 50, "B": 20}
    assert "not read" not in run("results book.xlsx").stderr


def test_a_sheet_that_repeats_a_boards_volume_does_not_replace_it(shelf):
    shelf.add("A")
    shelf.sheet(f"{HEAD}\nA,2026-01-02,13.5,1,0.27\n")
    done = run("results lab.csv")
    assert "Unused columns  'Date'; 'Standard volume (m3)'" in done.stdout and not done.stderr
    shelf.sheet(f"{HEAD}\nA,2026-01-02,27,1,0.27\nZ,2026-01-08,27,1,0.27\n")
    assert concentrations("lab.csv") == {"A": 20, "Z": None}
    told = run("results lab.csv").stderr
    assert "'A' has 13.5 standard m³ in the archive, and 27 on the sheet" in told
    assert "its own volume for 'Z', which is not used" in told
    assert concentrations("lab.csv --volumes sheet") == {"A": 10, "Z": 10}


def test_an_imported_run_goes_before_its_changed_row_and_that_is_said(shelf):
    shelf.sheet(f"{HEAD},Status\nA,2026-11-02,2000,24,100,\nB,2026-11-08,2000,24,100,\n")
    run("import lab.csv")
    before = shelf.contents()
    shelf.sheet(
        f"{HEAD},Status\nA,2026-11-02,1000,24,100,\nB,2026-11-08,2000,24,100,void\n"
        "C,2026-11-14,1250,24,100,\n"
    )
    document = run_json("results lab.csv")
    found = [(each["concentration_ug_m3"], each["valid"]) for each in document["results"]]
    assert found == [(50, True), (50, False), (80, True)]
    assert "The archive's volume was used" in document["warnings"][0]
    assert "own field data, but for 2 row(s) from" in document["account"]["volumes"]
    assert concentrations("lab.csv --volumes archive")["C"] is None
    assert shelf.contents() == before


def test_what_needs_an_unknown_actual_volume_is_named(shelf):
    shelf.add("BOARD")
    shelf.sheet(f"programme,tsp\nsampler,North\n\n{HEAD},Pb (ug)\nA,2026-01-02,2000,24,100,50\n")
    run("import lab.csv --utc-offset -5")
    weight, lead = run_json("results lab.csv")["results"]
    assert (weight["valid"], lead["valid"], lead["flags"]) == (True, False, ["no_volume"])
    monitor = "--sampler North --site 37-081-0013 --method 091 --method Pb=192"
    told = run(f"export --results lab.csv -o out.aqs {monitor}").stderr
    assert "left out for 14129: The actual volume" in told and len(written()) == 1
    for line in ("export -o runs.csv", "compare A BOARD"):
        assert "actual volume of run" in run(f"{line} --basis actual", status=1).stderr
    run("export -o runs.csv --sampler north")
    with open("runs.csv", encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    keys = ("Meter", "Standard volume (m3)", "Actual volume (m3)", "Actual flow mean (m3/min)")
    assert [row[key] for key in keys] == ["hand", "2000", "", ""]
    (pair,) = run_json("compare A BOARD")["pairs"]
    assert (pair["value_a"], pair["value_b"], pair["left_out"]) == (2000, 13.5, "other times")


def density(celsius, mmhg):
    return mmhg / 760 * 298.15 / (celsius + 273.15)


def tsp(mg, hours, start, end, celsius, mmhg):
    """Per standard m³, by the recorder's line."""
    flow = ((start + end) / 2 * math.sqrt(density(celsius, mmhg)) - 1.85) / 31.42
    return 1000 * mg / (flow * 60 * hours)


def pm10(mg, minutes, start, end, celsius, mmhg):
    """Per standard m³, by Po/Pa = m Qa / √T + b."""
    ratio = 1 - (start + end) / 2 * 25.4 / 13.6 / mmhg
    actual = (ratio - 0.0931) / 12.85 * math.sqrt(celsius + 273.15)
    return 1000 * mg / (actual * density(celsius, mmhg) * minutes)


def lead(ug, minutes, start, end):
    """Per actual m³, in the season's air."""
    thinner = density(9, 742)
    term = (math.sqrt(start * thinner) + math.sqrt(end * thinner)) / 2
    return ug / ((term - 0.021) / 1.612 / thinner * minutes)


MONTH = {
    "37|081|0014|14129|1|7|105|192": [
        *(lead(64.2, 1440, 4.4, 4.1), lead(41.7, 1435, 4.4, 4.2), "AF"),
        *(lead(118.5, 1440, 4.5, 4.2), lead(37.9, 1440, 4.5, 4.3)),
    ],
    "37|081|0013|81102|1|7|001|063": [
        *(pm10(37.8, 1440, 18.9, 20.3, 12.4, 741.2), pm10(24.5, 1438, 18.6, 19.5, 8.1, 745.0)),
        *(pm10(70.7, 1441, 19.1, 22.4, 14.9, 738.6), "AL"),
        pm10(30.1, 1439, 18.5, 19.9, 3.7, 743.5),
    ],
    "37|081|0013|11101|1|7|001|091": [
        *(tsp(78.5, 24, 43, 41, 12.4, 741.2), tsp(51.1, 23.9, 43, 42, 8.1, 745.0)),
        *(tsp(141.4, 24, 42, 39, 14.9, 738.6), "AG", tsp(61.3, 24, 44, 42, 3.7, 743.5)),
    ],
}
SHEETS = sorted((DATA / "month").glob("*.csv"))
EXPORT = "export --results {} -o out.aqs"


def check_the_month():
    expected = {
        f"RD|I|{monitor}|202611{day:02}|00:00": value
        for monitor, values in MONTH.items()
        for day, value in zip((4, 10, 16, 22, 28), values, strict=True)
    }
    lines = [line.split("|") for line in Path("out.aqs").read_text().splitlines()]
    assert sorted("|".join(each[:12]) for each in lines) == sorted(expected)
    for each in lines:
        if isinstance(value := expected["|".join(each[:12])], str):
            assert each[12:14] == ["", value]
        else:  # within the field's five decimals, or the rounding of 13.6 for mercury
            assert (float(each[12]), each[13]) == (pytest.approx(value, abs=6e-6, rel=1e-4), "")


def test_a_month_of_three_samplers_in_three_commands(shelf):
    run("import {} {} {}", *SHEETS)
    run("report --all -o reports")
    assert len(list(Path("reports").glob("*.html"))) >= 15
    done = run(f"{EXPORT} {METHODS}", DATA / "month-lab.csv")
    assert "Warning" not in done.stderr
    check_the_month()


def test_the_month_needs_no_archive_for_aqs(shelf):
    run(f"{EXPORT} {METHODS}" + " --results {}" * 3, DATA / "month-lab.csv", *SHEETS)
    check_the_month()
    assert not shelf.folder.exists()
    assert "None of these sheets has masses" in run("results {} {}", *SHEETS[:2], status=1).stderr
    changed = shelf.sheet(SHEETS[0].read_text().replace("18.9", "19.9"))
    assert "of one filter, and differ" in run("results {} {}", SHEETS[0], changed, status=1).stderr


def test_each_kind_of_sample_needs_its_own_method(shelf):
    run("import {} {} {}", *SHEETS)
    for options, words in (
        ("", "needs a method for 'Lead' of the field sheet of 'Mill lead'"),
        ("--method 091", "--method Lead=CODE --method PM10=CODE --method TSP=CODE"),
    ):
        assert words in run(f"{EXPORT} {options}", DATA / "month-lab.csv", status=2).stderr
    run(f"{EXPORT} --site mill --method 192 --unit 108 --agency 0145", DATA / "month-lab.csv")
    assert {line[:34] for line in written()} == {"RD|I|37|081|0014|14129|1|7|108|192"}


def test_the_sites_file_keeps_the_methods_of_hand_run_samplers(shelf):
    run("import {} {} {}", *SHEETS)
    path = Path(run_json("sites draft")["file"])
    draft = path.read_text().replace("# method", "method")
    for text in (draft, draft.partition("\n[[site]]")[0]):
        path.write_text(text)
        run(EXPORT, DATA / "month-lab.csv")
        check_the_month()
    path.write_text(draft.replace("0014", "0099"))
    assert "their field sheet names another" in run("sites list").stderr


def test_a_sampler_that_moves_has_a_stay_at_each_site(shelf):
    rows = (f"F{day},2026-11-0{day},2000,24,1,{site}" for day, site in enumerate("AAB", 1))
    shelf.sheet("\n".join([f"sampler,North\n\n{HEAD},Site", *rows]))
    run("import lab.csv")
    keys = ("site", "hand_sampler", "since", "until", "run_count")
    assert [[stay[key] for key in keys] for stay in run_json("sites list")["stays"]] == [
        ["A", "North", None, "2026-11-02", 2],
        ["B", "North", "2026-11-03", None, 1],
    ]


@pytest.mark.parametrize(
    "rest",
    [
        "Initial weight (g),Final weight (g),Particulate weight (g)\n{},0.1715",
        "Tare (g),Gross (g),TSP (mg)\n{},171.5",
        "Tare (g),Gross (g),Conc.\n{},88.8",
        "Filter Weight (g),,Weight gain (g)\n,,,Initial,Final,\n{},0.1715",
    ],
)
def test_a_third_column_beside_the_weights_is_no_second_result(shelf, rest):
    row = "2008-10-02,24,1931,3.7154,3.8869"
    shelf.sheet(f"Date,Elapsed (h),Std volume (m3),{rest.format(row)}\n")
    document = run_json("results lab.csv")
    (result,) = document["results"]
    assert (round(result["concentration_ug_m3"], 1), result["valid"]) == (88.8, True)
    assert not document["warnings"]


def test_the_weights_have_the_headings_that_the_field_data_have(shelf):
    shelf.sheet(
        "Date,Filter Weight (g),,Flow Rate (m3/min),,Timer (h),,Sampling,Conc.,Weather,"
        "Particulate,Total vol.\n"
        ",Initial,Final,Initial,Final,Initial,Final,Time(hrs.),(µg/m3),Condition,weight(g),(m3)\n"
        "2-Oct-08,3.7154,3.8869,1.34,1.34,13031.28,13055.28,24,88.8,Sunny,0.1715,1931.0\n"
        ",,,,,,,Min,88.8\n,,,,,,,Max,88.8\n"
    )
    assert list(concentrations("lab.csv").values()) == [88.8]


def test_a_sampler_without_results_still_sends_its_null_codes(shelf):
    run("import {} {}", *SHEETS[:2])
    shelf.sheet("Filter ID,TSP (mg)\nT-101,78.5\n")
    done = run(f"{EXPORT} --method TSP=091 --method PM10=063", "lab.csv")
    assert "The sheet has no" not in done.stderr
    assert "RD|I|37|081|0013|81102|1|7|001|063|20261122|00:00||AL" in written()


def test_grams_under_a_heading_of_milligrams_are_warned_of(shelf):
    for net, is_warned in ((0.0785, True), (78.5, False)):
        Path("slip.csv").write_text(f"{HEAD}\nA,2026-11-04,1850,24,{net}\n")
        assert ("headed as mg" in str(run_json("results slip.csv")["warnings"])) == is_warned


def test_a_parameter_is_for_the_samplers_that_it_names(shelf):
    run("import {} {} {}", *sorted((DATA / "month").glob("*.csv")))
    export = f"export --results {{}} -o out.aqs {METHODS}"

    def parameters(more):
        run(f"{export} {more}", DATA / "month-lab.csv")
        return {(line.split("|")[4], line.split("|")[5]) for line in written()}

    usual = {("0013", "11101"), ("0013", "81102"), ("0014", "14129")}
    assert parameters("") == usual
    assert parameters("--parameter PM10=85101") == usual ^ {("0013", "81102"), ("0013", "85101")}
    assert parameters("--parameter Pb=12128") == usual ^ {("0014", "14129"), ("0014", "12128")}
    run("sites draft")
    assert "write their methods there" in run(export, DATA / "month-lab.csv", status=2).stderr


def test_a_weight_has_the_error_of_weighing_under_any_of_its_names(shelf):
    run("import {}", DATA / "month/hall-tsp.csv")

    def result(heading):
        shelf.sheet(f"Filter,{heading} (mg)\nT-101,78.5\n")
        return run_json("results lab.csv")["results"][0]["uncertainty_ug_m3"]

    assert result("TSP") == result("Particulate") == result("net mass") < result("Sulfate") / 2


def test_a_sheet_of_one_inlet_says_nothing_of_the_other(shelf):
    run("import {} {}", *sorted((DATA / "month").glob("hall*.csv")))
    shelf.sheet("Filter,PM10 (mg)\nQ-201,37.8\n")
    run("export --results lab.csv -o out.aqs --method PM10=063")
    assert {line.split("|")[5] for line in written()} == {"81102"}
    shelf.sheet("Filter,PM10 (mg)\nT-101,37.8\n")
    assert "whose programme is tsp" in str(run_json("results lab.csv")["warnings"])


def test_a_blank_across_programmes_is_warned_of(shelf):
    run("import {} {} {}", *sorted((DATA / "month").glob("*.csv")))
    told = run_json("results {} --subtract-blanks", DATA / "month-lab.csv")["warnings"]
    assert any("The same blanks were taken off" in each for each in told)
