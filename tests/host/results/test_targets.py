"""Which files -o may replace."""

from pathlib import Path

import pytest

from hivol.paths import DATA
from support.offline import run

CASES = Path(__file__).parents[2] / "cases"
METHODS = "--method TSP=091 --method PM10=063 --method Pb=192"


def test_no_output_replaces_a_table_that_a_person_wrote(shelf):
    run("import {}", CASES / "field-table.csv")
    Path("north.csv").write_bytes(kept := (CASES / "field-sheet.csv").read_bytes())
    for command in ("export", "results {}", "report H-501", "calibrate fit {}", "mfc correct"):
        told = run(f"{command} -o north.csv", CASES / "field-table.csv", status=1).stderr
        assert "did not write" in told and Path("north.csv").read_bytes() == kept
    for command in ("export", "export", "results {}"):
        run(f"{command} -o ours.xlsx", CASES / "field-table.csv")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("cut.xlsx", b"PK\x03\x04 as a mail program left it"),
        ("north.csv", b"Date,Slope (m),uncorrected flow\n2026-11-04,35.1,0.22\n"),
    ],
)
def test_nor_one_that_cannot_be_read_or_that_only_looks_like_ours(shelf, name, content):
    Path(name).write_bytes(content)
    setpoint = "calc setpoint --flow 225L/min --slope 35 --intercept -1.6 --elevation 0m"
    for command in (f"{setpoint} -o", "mfc correct -o", "export -o", "config save"):
        assert "did not write" in run(f"{command} {name}", status=1).stderr
    assert Path(name).read_bytes() == content
    for _ in range(2):
        run(f"{setpoint} -o ours{Path(name).suffix}")


def test_our_own_table_is_replaced_even_if_it_is_too_large_to_read(shelf):
    run("import {}", CASES / "field-table.csv")
    run("export -o ours.csv")
    written = Path("ours.csv").read_bytes()
    for before in (b"", written + b"\n" * 21_000_000):
        Path("ours.csv").write_bytes(before)
        run("export -o ours.csv")
        assert Path("ours.csv").read_bytes() == written


def test_neither_a_table_in_a_text_file_nor_a_foreign_index_is_replaced(shelf):
    run("import {} {} {}", *sorted((DATA / "month").glob("*.csv")))
    export = f"export --format aqs --results {{}} {METHODS} -o"
    Path("lab.txt").write_bytes((DATA / "month-lab.csv").read_bytes())
    Path("index.html").write_text("<h1>Our network</h1>")
    for command in (f"{export} lab.txt", "report --all -o ."):
        assert "did not write" in run(command, DATA / "month-lab.csv", status=1).stderr
    for command in (f"{export} q4.txt", "report --sampler 'Hall TSP' -o web") * 2:
        run(command, DATA / "month-lab.csv")
