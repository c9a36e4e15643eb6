"""Small sheets, each of a kind that laboratories send. S-01 to S-03 are runs of 324 m³."""

from pathlib import Path

import pytest

from support.offline import run, run_json
from support.shelf import Shelf

CASES = Path(__file__).parents[2] / "cases"
NG, PG = 1e-3, 1e-6  # in µg
PM = "particulate"


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    shelf = Shelf(tmp_path_factory.mktemp("cases") / "archive")
    for day, name in enumerate(("S-01", "S-02", "S-03", "3-12", "12E03")):
        shelf.add(name, day=day, minutes=1440, kept=10)

    def command(case, runner=run_json, verb="results", **more):
        name, _, options = case.partition(" ")
        return runner(f"{verb} {{}} --archive {{}} {options}", CASES / name, shelf.folder, **more)

    return command


def shown(result):
    """A concentration in µg/m³, a limit after `<`, or why there is no valid one."""
    if not result["valid"] or "not_measured" in result["flags"]:
        return result["flags"][-1]
    if result["non_detect"]:
        return "<", result["limit_ug_m3"]
    return result["concentration_ug_m3"]


def near(expected):
    if isinstance(expected, tuple):
        return "<", near(expected[1])
    return expected if isinstance(expected, str) else pytest.approx(expected, rel=0.005)


RIGHT = {
    "nd-column.csv": [("Lead", ("<", 6.2 * NG)), ("Lead", 25 * NG)],
    "less-than-format.xlsx": [("Pyrene", ("<", 0.5 / 324 * NG))],
    "below-rdl.csv": [("Nickel", 3.0 * NG), ("Nickel", ("<", 0.5 / 324))],
    "rejected.csv": [("Lead", "lab_rejected"), ("Lead", 25 * NG)],
    "voided-weights.csv": [(PM, "lab_void"), (PM, 25)],
    "sentinel.csv": [(PM, "not_measured"), (PM, 25)],
    "zero-weight.csv": [(PM, "not_measured"), (PM, 25)],
    "weighing-slips.csv": [(PM, "implausible"), (PM, "implausible")],
    "weights-as-analytes.csv": [(PM, 50), (PM, 25)],
    "clean-loaded.csv": [(PM, 27.5)],
    "two-weighings.csv": [(PM, 27.5)],
    "recovery-as-mass.csv --mass-unit ng": [("PCB11", 100 * PG), ("PCB52", 50 * PG)],
    "magnesium.csv --mass-unit ug": [("Pb", 1 / 324), ("Soluble Mg", 3 / 324)],
    "blank-kind.csv --subtract-blanks": [("OC", 2.0), ("OC", "blank")],
    "net-disagrees.csv": [(PM, 27.5)],
    "rl-column.csv": [("Pyrene", ("<", 0.5 / 324 * NG))],
    "two-row-header.csv": [(PM, 50), (PM, 25)],
    "surrogate-row.csv": [("Pyrene", 2 * NG)],
    "headings.csv": [("OC", 2.0)],
    "headings-filter.csv": [("Fe", 0.5)],
    "analyte-heading.csv": [("Lead", 25 * NG), ("Zinc", 100 * NG)],
    "bracket.csv": [("Fe", 0.5), ("Ni", ("<", 0.06 / 324))],
    "per-area.csv": [("Fe", 0.5), ("Zn", 0.1)],
    "replicate-rows.csv": [("Fe", 0.5)],
    "merged-id.xlsx": [("Pyrene", 3 / 324 * NG), ("Chrysene", 3 / 324 * NG)],
    "stray-cell.xlsx --sheet Sheet1": [("Pyrene", 12 / 324 * NG)],
    "empty-far-cell.xlsx": [("Pyrene", 12 / 324 * NG)],
    "ids-excel.csv": [(PM, "unmatched"), (PM, "unmatched")],
}


@pytest.mark.parametrize("case", RIGHT)
def test_the_right_results(command, case):
    found = [(each["analyte"], shown(each)) for each in command(case)["results"]]
    assert found == [(analyte, near(value)) for analyte, value in RIGHT[case]]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("error-cell.xlsx", "(cell B2): the cell holds the spreadsheet's error #REF!"),
        ("split-into-qualifier.csv", "split the number 12,5"),
        ("split-wide.csv", "split a number"),
        ("congener.csv", '"2,3,7,8-TCDD"'),
    ],
)
def test_the_refusals(command, case, words):
    assert words in command(case, run, status=1).stderr


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("net-disagrees.csv", ["cell D2, 89 mg, is not the difference"]),
        ("weighing-slips.csv", ["cells B2 and C2", "lost 60.6 mg", "cells B3 and C3"]),
        ("ids-excel.csv", ["Excel makes that of '3-12'", "Excel makes that of '12E03'"]),
        ("surrogate-row.csv", ["Fluorene-d10 of S-01, 87 %"]),
        ("below-rdl.csv", ["below_reporting_limit"]),
        ("voided-weights.csv", ["lab_void VOID"]),
        ("weights-as-analytes.csv", ["Unused columns  'Preweight_std_ug'"]),
        ("two-row-header.csv", ["'Timer Reading Final'", "row 1, 'Daily dust results'"]),
    ],
)
def test_what_the_user_is_told(command, case, words):
    output = command(case, run).output
    assert output.startswith("Sheet") and [each for each in words if each not in output] == []


def test_an_empty_cell_is_not_measured(command):
    results = command("empty-cell.csv")["results"]
    assert len(results) == 9
    assert (results[0]["analyte"], results[0]["flags"]) == ("Pyrene", ["not_measured"])


def test_a_percentage_is_read_as_it_is_shown(command):
    (result,) = command("percent-cell.xlsx")["results"]
    assert 2 * result["budget"][-1]["percent"] == pytest.approx(25)


@pytest.mark.parametrize("case", ["rejected.csv", "voided-weights.csv"])
def test_what_the_laboratory_threw_out_has_a_null_code_in_aqs(command, tmp_path, case):
    codes = f"--site 37-081-0013 --parameter 11101 --method 091 -o {tmp_path / 'out.aqs'}"
    command(f"{case} {codes}", run, verb="export --results")
    first, second = (line.split("|") for line in (tmp_path / "out.aqs").read_text().splitlines())
    assert (first[12], len(first[13])) == ("", 2) and second[12] and not second[13]
