import shutil

import pytest

from hivol import Archive, find_run, run_report
from support.offline import FIXTURES, run, run_json
from support.shelf import AWKWARD_IDS

AQS = "export -o q.aqs --site 37-081-0013 --parameter 11101 --method 091"


def test_a_void_gives_its_reason_and_code_until_it_is_restored(shelf, tmp_path):
    pulled = shelf.add("A")
    before = shelf.contents()
    (entry,) = run_json("amend A --void --code aj --reason 'Torn filter'")["runs"]
    assert (entry["valid"], entry["current"]["flags"]) == (False, ["voided"])
    assert "Torn filter" in entry["invalid_reasons"][0]
    run(AQS)
    assert "||AJ|" in (tmp_path / "q.aqs").read_text()
    run("amend A --restore --reason 'It was the other one'")
    assert find_run(shelf.archive, "A").run == pulled
    assert before.items() < shelf.contents().items() and run_json("verify")["intact"]
    assert "It was the other one" in run_report(shelf.archive, pulled.run_id)


def test_restoring_does_not_make_an_invalid_run_valid(shelf):
    shelf.add("A", planned_s=7200)
    assert "is not void" in run("amend A --restore --reason x", status=1).stderr
    run("amend A --void --reason x")
    assert "still invalid" in run("amend A --restore --reason x").stderr


@pytest.mark.parametrize("new_id", AWKWARD_IDS)
def test_results_follow_a_corrected_id(shelf, new_id):
    run_id = shelf.add("PUF-24").run_id
    run("amend PUF-24 --sample {} --reason Mistyped", new_id)
    (listed,) = run_json("runs")["runs"]
    assert (listed["sample_id"], listed["current"]["sample_id"]) == ("PUF-24", new_id)
    quoted = new_id.replace('"', '""')
    found = run_json("results {}", shelf.sheet(f'sample,Pb (ug)\n"{quoted}",27\nPUF-24,5\n'))
    assert [each["run_id"] for each in found["results"]] == [run_id, None]
    assert "was amended to" in run("report PUF-24", status=1).stderr


def test_a_corrected_zone_keeps_the_moment_and_moves_the_day(shelf, tmp_path):
    shelf.add("A", outages=[[600, 10]], outage_count=1, outage_s=10)
    (entry,) = run_json("amend A --utc-offset -6 --reason 'Central time'")["runs"]
    assert entry["start"] == "2026-01-02T00:00:00-05:00"
    assert entry["current"]["start"] == "2026-01-01T23:00:00-06:00"
    assert entry["current"]["outages"][0]["start"] == "2026-01-01T23:10:00-06:00"
    assert run_json("runs --since 2026-01-02")["runs"] == []
    run(f"{AQS} --results {{}}", shelf.sheet("sample,Pb (ug)\nA,27\n"))
    assert "|20260101|23:00|" in (tmp_path / "q.aqs").read_text()


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("", 2, "--void"),
        ("--void --restore", 2, "not both"),
        ("--audit", 2, "Only a check"),
        ("--void --code ZZ", 1, "null codes"),
        ("--note x --code AJ", 1, "Void the run"),
        ("--utc-offset 5.30", 1, "+05:30"),
        ("--sample ' '", 1, "empty"),
        ("--sample " + "W" * 41, 1, "40 characters"),
        ("--note " + "W" * 501, 1, "500 printable"),
        ("B --sample C", 1, "one at a time"),
        ("nobody --void", 1, "no run or sample"),
        ("20260101-abcdef --void", 1, "hivol pull"),
    ],
)
def test_what_is_refused_changes_nothing(shelf, options, status, said):
    shelf.add("A")
    shelf.add("B", day=1)
    before = shelf.contents()
    assert said in run(f"amend A {options} --reason why", status=status).stderr
    assert shelf.contents() == before


def test_two_laptops_amendments_merge_by_copying(shelf, tmp_path):
    shelf.add("A")
    other = shutil.copytree(shelf.folder, tmp_path / "other")
    run("amend A --sample B --reason Mistyped")
    run("amend A --void --note 'A wasp' --reason Insects --archive {}", other)
    shutil.copytree(other, shelf.folder, dirs_exist_ok=True)
    shutil.copytree(shelf.folder, other, dirs_exist_ok=True)
    ours, theirs = (find_run(Archive(each), "B") for each in (shelf.folder, other))
    assert ours == theirs and len(ours.amendments) == 2 and not ours.run.valid


def test_an_edited_amendment_is_noticed(shelf):
    shelf.add("A")
    run("amend A --void --reason x")
    (path,) = shelf.folder.rglob("amended-*.json")
    path.write_bytes(path.read_bytes().replace(b'"void": true', b'"void": false'))
    assert "was changed" in run("verify", status=3).stdout and run_json("runs")["runs"] == []


def test_an_id_that_another_run_has_is_warned_of(shelf):
    first = shelf.add("A")
    shelf.add("B", day=1)
    assert first.run_id in run("amend B --sample A --reason x").stderr


def test_the_additions_of_format_1_still_open(tmp_path):
    folder = shutil.copytree(FIXTURES / "archive-1-amended", tmp_path / "archive")
    assert run_json("verify --archive {}", folder)["intact"]
    (listed,) = run_json("runs --archive {}", folder)["runs"]
    now = listed["current"]
    assert (listed["flags"], now["flags"]) == (["not_closed"], ["voided"])
    assert (now["sample_id"], now["void_code"], now["start"][19:]) == ("PUF-2", "AJ", "+05:30")
    (check,) = run_json("check list --archive {}", folder)["checks"]
    assert (check["passed"], check["void"], check["audit"]) == (False, True, True)
