"""What a failed check does to the runs around it."""

import shutil
from dataclasses import replace
from datetime import date

import pytest

from hivol import Archive, Calibration, find_run, run_report
from support.offline import FIXTURES, run, run_json
from support.shelf import INTERCEPT, ORIFICE, SLOPE, calibration

AQS = "export -o q.aqs --site 37-081-0013 --parameter 11101 --method 091"
PERCENTS = {"f": 1, "F": 15, "l": 1, "L": 15}


def play(shelf, story):
    """r is a run, c a new calibration, f and l are good checks, and F and L failed ones."""
    line, ids = calibration(), []
    for day, event in enumerate(story):
        if event == "r":
            shelf.add(f"S{day}", day=day, line=line)
        elif event == "c":
            line = calibration(slope=SLOPE + day / 10 + 0.1)
        else:
            kind = "flow" if event in "fF" else "leak"
            ids.append(shelf.next_check(PERCENTS[event], kind, line=line))
    return ids


def verdicts(shelf):
    return "".join("v" if each.valid else "-" for each in shelf.archive.runs().runs)


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ("rfrrFrfr", "v---v"),
        ("rcrFrcr", "v--v"),
        ("rFfr", "-v"),
        ("rlFrlr", "---"),  # a good leak check says nothing of the flow
        ("rlrfLrfrlr", "v---v"),
        ("rcrLrcrlr", "v---v"),  # nor does a calibration mend a leak
        ("rfrlr", "vvv"),
    ],
)
def test_it_reaches_back_and_on_to_the_next_good_one(shelf, story, expected):
    """Every check has the same time, before all the runs, so only the board's order can tell."""
    play(shelf, story)
    assert verdicts(shelf) == expected


def test_checks_from_older_firmware_go_by_their_times(shelf):
    for day in range(3):
        shelf.add(day=day)
    shelf.check("2026-01-02T09:00:00-05:00", 0.225, 0.225)
    shelf.check("2026-01-03T09:00:00-05:00", 0.26, 0.225)
    shelf.check("2026-01-03T10:00:00-05:00", 0.225, 0.225)
    assert verdicts(shelf) == "v-v"


def test_the_same_line_typed_in_again_mends_nothing(shelf):
    shelf.next_check(15)
    shelf.add(line=Calibration.from_line(SLOPE, INTERCEPT, date=date(2026, 1, 2)))
    assert verdicts(shelf) == "-"


def test_a_leak_check_without_suction_shows_nothing(shelf):
    shelf.add()
    shelf.check("2026-01-03T09:00:00-05:00", 1, 1, kind="leak", passed=False, limit_percent=5)
    assert verdicts(shelf) == "v"


def test_every_view_gives_the_one_verdict(shelf, tmp_path):
    (check_id,) = play(shelf, "rF")
    shelf.add("B", serial="bbbbbb")
    sheet = shelf.sheet("sample,Pb (ug)\nS0,27\n")
    listed, other = run_json("runs")["runs"]
    assert (listed["valid"], listed["current"]["valid"], other["valid"]) == (False, False, True)
    assert (listed["flags"], listed["current"]["flags"]) == ([], ["check_failed"])
    assert check_id in listed["invalid_reasons"][0] and listed["failed_checks"] == [check_id]
    assert other["current"].items() <= other.items()
    assert "INVALID" in run("runs --invalid").stdout
    assert not run_json("results {}", sheet)["results"][0]["valid"]
    assert "left out: invalid" in run("compare S0 B").stdout
    run("export -o runs.csv")
    assert "check_failed" in (tmp_path / "runs.csv").read_text("utf-8")
    run(f"{AQS} --sampler aaaaaa --results {{}}", sheet)
    assert "||AS|" in (tmp_path / "q.aqs").read_text()
    assert not shelf.archive.summary(listed["run_id"]).valid
    assert "verdict failed" in run_report(shelf.archive, listed["run_id"])
    assert run_json("verify")["intact"]


def test_a_programme_may_only_qualify(shelf, tmp_path):
    shelf.add("A", set_to={"on_failed_check": "qualify"})
    shelf.next_check(15)
    now = find_run(shelf.archive, "A").run
    assert (now.valid, now.flags) == (True, ["check_qualified"])
    run(f"{AQS} --only rd --results {{}}", shelf.sheet("sample,Pb (ug)\nA,27\n"))
    assert "|2||||QX|" in (tmp_path / "q.aqs").read_text()
    assert "check_qualified" in run("results lab.csv").stdout


def test_only_a_recomputation_that_passes_the_check_mends_a_run(shelf):
    shelf.add("A", set_to={"limit_flow_percent": 20, "limit_outside_percent": 100})
    shelf.next_check(15)
    for slope, is_valid in ((35.5, False), (40, True)):
        (entry,) = run_json(f"recompute A --slope {slope} --intercept -1.6 --reason x")["runs"]
        assert entry["current"]["valid"] == is_valid


def test_a_mistyped_check_can_be_voided_and_restored(shelf, tmp_path):
    failed, _ = play(shelf, "rFf")
    other = shutil.copytree(shelf.folder, tmp_path / "other")
    assert "changes 1 earlier run" in run(f"amend {failed} --void --reason '4.7, not 7.4'").stdout
    assert verdicts(shelf) == "v" and "(void)" in run("check list").stdout
    run(f"{AQS} --only qa")
    assert len((tmp_path / "q.aqs").read_text().splitlines()) == 1
    shutil.copytree(shelf.folder, other, dirs_exist_ok=True)
    assert Archive(other).runs().runs[0].valid
    run(f"amend {failed} --restore --reason 'It was 7.4'")
    assert verdicts(shelf) == "-"


def test_a_void_that_was_edited_does_not_count(shelf):
    (failed,) = play(shelf, "rF")
    run(f"amend {failed} --void --reason typo")
    (path,) = shelf.folder.rglob("amended-*.json")
    path.write_bytes(path.read_bytes().replace(b"typo", b"oops"))
    assert verdicts(shelf) == "-" and "was changed" in run("verify", status=3).stdout


def test_a_damaged_check_is_not_passed_over_in_silence(shelf):
    play(shelf, "rF")
    (path,) = shelf.folder.rglob("*-checks-*.log")
    path.write_bytes(path.read_bytes().replace(b"false", b"true "))
    assert "1 check(s) of sampler aaaaaa are damaged" in run("runs").stderr


def test_an_audit_is_exported_as_one(shelf, tmp_path):
    _, second, _ = play(shelf, "rfff")
    run(f"amend {second} --audit --reason 'By the state'")
    run(f"{AQS} --only qa")
    lines = [line.split("|") for line in (tmp_path / "q.aqs").read_text().splitlines()]
    assert [(fields[2], fields[10]) for fields in lines] == [
        ("Flow Rate Verification", "1"),
        ("Semi-Annual Flow Rate Audit", "1"),
        ("Flow Rate Verification", "2"),
    ]


def test_a_new_certificate_for_the_old_readings_is_no_new_calibration(shelf):
    later = {"id": "20260201-000001", "after_run": 0, "line": [SLOPE, INTERCEPT]}
    shelf.check("2026-02-01T09:00:00-05:00", 0.26, 0.225, **later)
    for slope in (9.9, 11.3):
        shelf.add(line=calibration().with_orifice(replace(ORIFICE, slope=slope)))
    assert verdicts(shelf) == "-v"


def test_journals_that_windows_has_converted_still_count(shelf):
    play(shelf, "rF")
    (path,) = shelf.folder.rglob("*-checks-*.log")
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert verdicts(shelf) == "-" and not shelf.archive.runs().problems


def test_runs_that_were_copied_without_their_journals_say_so(shelf):
    shutil.copytree(FIXTURES / "archive-1-amended", shelf.folder)
    shutil.rmtree(shelf.folder / "51a001/journals")
    assert "Journals are missing" in run("verify", status=3).stdout
    assert "could go unseen" in run_report(shelf.archive, "51a001-3aa6-0001")
