import dataclasses
import shutil

import pytest

from hivol.calibration import Calibration
from hivol.plans import Plan
from hivol.runs.archive import Archive
from hivol.runs.recompute import recompute
from hivol.sim.job import run_scenario
from hivol.sim.scenario import Scenario
from support.offline import FIXTURES, run, run_json
from support.shelf import calibration


@pytest.fixture
def corrected(tmp_path):
    """Its flows are 35 / 34 of the first calibration's."""
    calibration(slope=34).save(tmp_path / "fixed.json")
    return "--calibration fixed.json --reason 'Orifice recertified'"


@pytest.mark.parametrize("kept", [None, 20, 0])
def test_the_new_volume_is_stored_beside_the_untouched_original(shelf, corrected, kept):
    shelf.add("A", kept=kept)
    before = shelf.contents()
    assert "+2.94" in run(f"recompute A {corrected}").stdout
    assert before.items() < shelf.contents().items()
    (listed,) = run_json("runs")["runs"]
    (later,) = listed["recomputations"]
    assert (listed["volume_std_m3"], later["reason"]) == (13.5, "Orifice recertified")
    assert later["volume_std_m3"] == pytest.approx(13.5 * 35 / 34)
    assert later["calibration"]["id"] == calibration(slope=34).id
    assert run_json("verify")["intact"]


def test_the_latest_recomputation_is_the_one_that_counts(shelf, corrected):
    shelf.add("A")
    sheet = shelf.sheet("sample,Pb (ug)\nA,27\n")
    run(f"recompute A {corrected}")
    (result,) = run_json("results {}", sheet)["results"]
    assert result["concentration_ug_m3"] == pytest.approx(2 * 34 / 35)
    assert result["flags"] == ["recomputed"]
    assert "13.897" in run("runs").stdout
    run(f"recompute A --calibration {calibration().id} --reason 'Wrong sampler'")
    assert run_json("results {}", sheet)["results"][0]["concentration_ug_m3"] == 2


def test_the_run_is_judged_again(shelf):
    shelf.add("A")
    shelf.add("B", flow=0.2, day=1)
    done = run("recompute A B --slope 31.1 --intercept -1.6 --reason typo")
    assert "is now invalid. The mean flow" in done.stderr
    assert [each["sample_id"] for each in run_json("runs --valid")["runs"]] == ["B"]


def test_a_typed_line_does_not_make_an_old_calibration_young(shelf):
    shelf.add("A", day=200)
    (entry,) = run_json("recompute A --slope 35.1 --intercept -1.6 --reason typo")["runs"]
    assert entry["recomputations"][0]["flags"] == ["calibration_old"]


def test_a_recomputation_of_format_1_still_opens(shelf):
    folder = shelf.archive.run_folder(shelf.add("A").run_id)
    shutil.copy(FIXTURES / "recomputation-1.json", folder / "recomputed-0123456789ab.json")
    now = shelf.archive.entry(folder.name).run
    assert (now.volume_std_m3, now.calibration.slope) == pytest.approx((13.5 * 35 / 34, 34))


def test_an_edited_recomputation_is_detected(shelf, corrected):
    shelf.add("A")
    run(f"recompute A {corrected}")
    (path,) = shelf.folder.rglob("recomputed-*.json")
    path.write_bytes(path.read_bytes().replace(b"13.89", b"13.99"))
    assert "was changed" in run("verify", status=3).stdout


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("A --slope 34 --intercept 0", 2, "--reason"),
        ("A --slope 34 --intercept 0 --reason ' '", 1, "Give the reason"),
        ("A --slope 34 --reason x", 2, "--slope with --intercept"),
        ("A --slope 34 --intercept 0 --reason x --correction compensated", 1, "inlet barometer"),
        ("A aaaaaa-0001-0002 --slope 34 --intercept 0 --reason x", 1, "sampled no air"),
        ("A Z --slope 34 --intercept 0 --reason x", 1, "no run or sample 'Z'"),
        ("A --calibration poor.json --reason x", 1, "Nothing was recomputed"),
        ("A --calibration 20260101-000000 --reason x", 1, "no calibration"),
    ],
)
def test_a_refusal_stores_nothing(shelf, tmp_path, line, status, words):
    shelf.add("A")
    shelf.miss(day=1)
    calibration(scatter=0.3).save(tmp_path / "poor.json")
    before = shelf.contents()
    assert words in run(f"recompute {line}", status=status).stderr
    assert shelf.contents() == before


def test_recomputing_recovers_the_simulated_truth(tmp_path):
    """From a slope 5 % too high, and then from the method's bias under a heavy load."""
    loaded = Scenario(Plan.lasting(0.2, 600), filter_start_pa=8000, filter_end_pa=8000, inlet=True)
    right = run_scenario(loaded, tmp_path / "first").calibration
    wrong = Calibration.from_line(1.05 * right.method.slope, right.method.intercept)
    outcome = run_scenario(loaded, tmp_path, dataclasses.replace(wrong, date=right.date))

    def error_percent(correction):
        (entry,) = recompute(Archive(tmp_path), [outcome.run.run_id], right, "test", correction)
        return 100 * (entry.run.volume_std_m3 / outcome.truth["volume_std_m3"] - 1)

    assert error_percent("method") - outcome.error_percent == pytest.approx(5, abs=0.2)
    assert error_percent("method") > 2.5
    assert abs(error_percent("compensated")) < 0.5


def test_a_typed_line_keeps_the_range_and_an_orifices_pair_is_refused(shelf):
    before = shelf.add("A").calibration
    refused = run("recompute A --slope 9.8 --intercept -0.03 --reason x", status=1)
    assert "not the orifice's" in refused.stderr
    (entry,) = run_json("recompute A --slope 34 --intercept -1.5 --reason x")["runs"]
    (later,) = entry["recomputations"]
    assert later["calibration"]["flow_min_m3_min"] == before.flow_min_m3_min
