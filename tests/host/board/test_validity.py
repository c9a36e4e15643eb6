import re

import pytest

from hivol.board import refusals
from hivol.export import aqs_codes
from hivol.paths import FIRMWARE
from hivol.runs import flags
from hivol_shared import records, settings
from hivol_shared.tuning import KINDS
from support.shelf import Shelf


@pytest.mark.parametrize(
    ("limit", "fault", "flag"),
    [
        ({"limit_time_percent": 1}, ("power_cut", 30, 1), "time_limit"),
        ({"limit_outages": 0}, ("reset", None, 1), "outage_limit"),
        ({"limit_flow_percent": 0.5}, ("mains", 25, 0.2), "flow_limit"),
        ({"limit_cv_percent": 0.5}, ("mains", 6, 0.2), "cv_limit"),
        ({"limit_estimated_percent": 1}, ("sensor_loss:dp", 30, 1), "estimated_limit"),
        ({"limit_substituted_percent": 5}, ("sensor_loss:ambient", 90, 1), "substituted_limit"),
    ],
)
def test_a_limit_that_the_user_tightens_makes_a_run_invalid(rig, limit, fault, flag):
    def run():
        rig.start(1200)
        rig.board.stage(fault[0], 310, *fault[1:])
        return rig.finish(1220)

    assert flag not in run().flags
    rig.sampler.configure(**limit)
    strict = run()
    assert flag in strict.flags and not strict.valid
    assert any(next(iter(limit)) in reason for reason in strict.invalid_reasons)


def test_an_old_calibration_warns_and_makes_runs_invalid(rig):
    rig.sampler.link.request("clock.set", unix_s=round(rig.board.time()) + 93 * 86400)
    assert "93 days old" in rig.sampler.status().warnings[0]
    rig.start(120)
    assert rig.finish(120).flags == ["calibration_old"]
    rig.sampler.configure(limit_calibration_days=93)
    rig.start(120)
    assert rig.finish(120).valid


def test_a_broken_limit_is_told_in_plain_figures(tmp_path):
    run = Shelf(tmp_path).add(minutes=536, planned_s=86400, end_reason="stopped")
    assert run.invalid_reasons == [
        "It sampled for 8 h 56 min of the 24 h 00 min planned. "
        "A valid run needs 23 h 00 min to 25 h 00 min (limit_time_percent)."
    ]


def test_the_table_of_flags_is_whole():
    table = flags.TABLE.values()
    limits = {name for name in settings.defaults() if name.startswith("limit_")}
    assert {flag.limit for flag in table} - {None} == limits - {"limit_filter_kpa"}  # a doubt's
    assert all(flag.null_code for flag in table if flag.invalidates)
    assert {flag.null_code for flag in table} - {None} == set(aqs_codes.NULL_CODES)
    assert {flag.qualifier for flag in table} - {None} == set(aqs_codes.QUALIFIERS)


def test_every_word_of_the_firmware_is_explained_and_documented():
    source = "".join(path.read_text() for path in FIRMWARE.rglob("*.py"))
    raised = set(re.findall(r'(?:\.flag\(|flags.append\(\(|_flag = |cause = )"(\w+)"', source))
    raised |= {f"{kind}_{ending}" for kind in KINDS for ending in ("stuck", "at_limit")}
    assert len(raised) > 12 and raised | {word for _, word in records.FAULT_WORDS} <= set(
        flags.FLAGS
    )
    assert set(re.findall(r'finish\("(\w+)"', source)) <= set(flags.END_REASONS)
    said = set(re.findall(r'Refusal\("(\w+)"', source)) - {"part_missing", "too_long"}
    assert len(said) > 10 and said <= {*refusals.REFUSALS, *flags.MISSED_REASONS}
    page = (FIRMWARE.parent / "docs" / "flags.md").read_text()
    words = {*flags.FLAGS, *flags.END_REASONS, *flags.MISSED_REASONS}
    assert {word for word in words if f"`{word}`" not in page} == set()
