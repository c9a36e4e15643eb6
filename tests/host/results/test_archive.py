import shutil
import subprocess
import sys

import pytest

from hivol import files
from hivol.runs.archive import Archive
from support.offline import run, run_json
from support.shelf import AWKWARD_IDS, Shelf


def ids(line):
    return [each["sample_id"] for each in run_json(line)["runs"]]


def test_two_laptops_write_the_same_files(rig, tmp_path):
    rig.start(120, sample_id="Ny-Ålesund 7")
    pulled = rig.finish(120)
    rig.sampler.pull(tmp_path / "other")
    assert Shelf(tmp_path / "other").contents() == Shelf(rig.archive.folder).contents()
    assert (
        abs(rig.error_percent(pulled)) < 100 * pulled.volume_uncertainty_m3 / pulled.volume_std_m3
    )


@pytest.mark.parametrize("kept", [0, 20])
@pytest.mark.parametrize("late_over_early", [True, False])
def test_archives_merge_by_copying_either_way(tmp_path, kept, late_over_early):
    early, late = Shelf(tmp_path / "early"), Shelf(tmp_path / "late")
    whole = early.add("both")
    assert "detail_missing" in late.add("both", kept=kept).flags
    early.add("only early", day=1, serial="bbbbbb")
    late.add("only late", day=2)
    run("recompute both --slope 34 --intercept -1.6 --reason one --archive {}", early.folder)
    run("recompute both --slope 36 --intercept -1.6 --reason two --archive {}", late.folder)
    source, target = (late, early) if late_over_early else (early, late)
    shutil.copytree(source.folder, target.folder, dirs_exist_ok=True)
    merged = target.archive.verify()
    assert merged.problems == []
    assert [each.sample_id for each in merged.runs] == ["both", "only early", "only late"]
    assert merged.runs[0] == whole
    assert len(target.archive.minutes(whole.run_id).records) == 60
    assert {each.reason for each in merged.entries[0].recomputations} == {"one", "two"}


@pytest.mark.parametrize("writes", range(4))
def test_an_interrupted_write_leaves_the_archive_readable(shelf, monkeypatch, writes):
    shelf.add("first")
    pulled, calls = shelf.pulled("second", day=1), iter(range(9))

    def fsync(_):
        if next(calls) == writes:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(files.os, "fsync", fsync)
        shelf.archive.add_run(*pulled)
    listing = run_json("runs")
    assert [each["sample_id"] for each in listing["runs"]] == ["first"]
    assert ["Pull again" in problem for problem in listing["problems"]] == [True] * bool(writes)
    assert not shelf.archive.has_run(pulled[0]["run_id"])
    shelf.archive.add_run(*pulled)
    assert run_json("verify") == {"run_count": 2, "intact": True, "problems": []}


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:300], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: text[:-3] + ', "valid": false}', "changed"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer hivol"),
        (lambda text: text.replace('"volume_std_m3": 13.5', '"volume_std_m3": 14.5'), "changed"),
        (lambda text: text.replace('"sample_id": "B"', '"sample_id": "A"'), "changed"),
    ],
)
def test_a_damaged_or_edited_summary_hides_no_other_run(shelf, damage, words):
    broken = [shelf.add(name, day=day) for day, name in enumerate("ABC")][1]
    path = shelf.archive.run_folder(broken.run_id) / "summary.json"
    path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    assert ids("runs") == ["A", "C"]
    assert words in run("runs").stderr
    assert words in run("export -o all.csv").stderr
    assert words in run("verify", status=3).stdout
    assert not shelf.archive.has_run(broken.run_id)


def test_a_pull_mends_an_edited_summary_and_calibration(rig):
    rig.start(60)
    pulled = rig.finish(60)
    before = Shelf(rig.archive.folder).contents()
    for path in rig.archive.folder.rglob("*.json"):
        path.write_bytes(path.read_bytes().replace(b"35.134", b"36.134"))
    assert rig.pull().runs == [pulled]
    assert Shelf(rig.archive.folder).contents() == before


@pytest.mark.parametrize("name", ["board.log", "minutes.bin", "minutes.csv"])
@pytest.mark.parametrize("removed", [False, True])
def test_a_later_change_to_what_was_pulled_is_detected(shelf, name, removed):
    path = shelf.archive.run_folder(shelf.add("A").run_id) / name
    path.unlink() if removed else path.write_bytes(path.read_bytes()[:-25])
    assert name in run("verify", status=3).stdout
    assert name in run("report A", status=1).stderr
    assert name in run("recompute A --slope 34 --intercept 0 --reason x", status=1).stderr
    (result,) = run_json("results {}", shelf.sheet("sample,Pb (ug)\nA,1\n"))["results"]
    assert (result["flags"], result["concentration_ug_m3"]) == (["run_changed"], None)


def test_a_changed_or_missing_calibration_is_detected(shelf):
    shelf.add("A")
    (path,) = shelf.folder.glob("*/calibrations/*")
    path.write_bytes(path.read_bytes().replace(b'"1234"', b'"4321"'))
    assert "was changed" in run("verify", status=3).stdout
    path.unlink()
    assert "is missing" in run("verify", status=3).stdout


def test_a_summary_in_another_runs_folder_is_detected(shelf):
    first, second = (shelf.archive.run_folder(shelf.add(name).run_id) for name in "AB")
    shutil.copytree(first, second, dirs_exist_ok=True)
    assert "belongs to run" in run("verify", status=3).stdout


def test_line_ends_and_stray_files_change_nothing(shelf):
    folder = shelf.archive.run_folder(shelf.add("Ny-Ålesund 7").run_id)
    path = folder / "summary.json"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    for stray in (shelf.folder / "notes.txt", folder.parent / ".DS_Store", folder / ".ab12.tmp"):
        stray.write_text("x")
    assert run_json("verify") == {"run_count": 1, "intact": True, "problems": []}


def test_sample_ids_stay_text_and_never_reach_a_path(shelf):
    for day, name in enumerate(AWKWARD_IDS):
        shelf.add(name, day=day)
    assert ids("runs") == list(AWKWARD_IDS)
    rows = run("runs").stdout.splitlines()[2:-1]
    assert [row[18:].split("  ")[0] for row in rows] == list(AWKWARD_IDS)
    assert {path.parts[0] for path in shelf.contents()} == {"aaaaaa"}


@pytest.fixture
def quarter(shelf):
    named = {"schedule": "s1", "set_to": {"name": "Roof"}}
    shelf.add("a", day=0, **named)
    shelf.add("b", day=3, planned_s=7200, **named)
    shelf.miss(day=6, set_to={"name": "Roof"})
    shelf.add("c", day=12, **named)
    shelf.add("by hand", day=13, set_to={"name": "Roof"})
    shelf.add("elsewhere", day=1, serial="bbbbbb")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--sampler bbbbbb", ["elsewhere"]),
        ("--sampler roof --valid", ["a", "c", "by hand"]),
        ("--invalid", ["b", ""]),
        ("--since 2026-01-05 --until '14 January 2026'", ["b", "", "c"]),
        ("--since 2027-01-01", []),
    ],
)
def test_runs_filters(quarter, options, expected):
    assert ids(f"runs {options}") == expected


def test_completeness_counts_scheduled_runs_whatever_is_listed(quarter):
    (counted,) = run_json("runs --valid")["completeness"]
    assert list(counted.values()) == ["aaaaaa", "Roof", 4, 2, 1, 1, 50]
    assert "Roof is 50 % complete" in run("runs").stdout


def test_completeness_by_the_calendar_counts_days_that_have_no_run(quarter):
    line = "runs --sampler Roof --every 3 --since 2026-01-01 --until 2026-01-31"
    (counted,) = run_json(line)["completeness"]  # January 2, 5, ... 29
    assert [counted[key] for key in ("scheduled", "valid", "invalid", "missed")] == [10, 2, 1, 7]


def test_a_filter_that_cannot_be_meant_is_refused(quarter):
    assert "aaaaaa Roof" in run("runs --sampler cellar", status=1).stderr
    assert "Swap" in run("runs --since 2026-02-01 --until 2026-01-01", status=1).stderr
    assert "no archive" in run("runs --archive nowhere", status=1).stderr


def test_flow_checks_come_from_every_store_and_once_each(shelf):
    shelf.check("2026-03-01T09:00:00-05:00", 0.22, 0.22, store="0001")
    shelf.check("2026-03-01T09:00:00-05:00", 0.22, 0.22, store="0001")
    shelf.check("2026-02-01T09:00:00-05:00", 0.23, 0.22, store="ffff")
    shelf.check("2026-02-02T09:00:00-05:00", 0.23, 0.22, kind="leak")
    checks = Archive(shelf.folder).flow_checks("aaaaaa")
    assert [check["time"][:10] for check in checks] == ["2026-02-01", "2026-03-01"]


def test_status_runs_and_help_import_no_heavy_library():
    code = (
        "import sys; from hivol.cli.main import program\n"
        "[program.get_command(None, name) for name in program.list_commands(None)]\n"
        "print(sorted({'numpy', 'matplotlib', 'jinja2', 'xlsxwriter'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)
    assert done.stdout.strip() == "[]", done.stderr
