"""A script that uses the bench has the same guards as the commands."""

from datetime import timedelta

import pytest

from hivol import Bench, HivolError, Monitor, Plan, aqs_file, run_report
from hivol.checks import LeakFinding, read_check
from hivol.errors import InputError
from hivol.service import checks, doctor
from hivol.service.guards import SampleLoadedError
from support.served import hivol

WORK = {
    "zero": Bench.zero,
    "set_valve": lambda bench: bench.set_valve(0.5),
    "hold": lambda bench: bench.hold(8000),
    "leak": checks.measure_leak,
}
each_kind_of_work = pytest.mark.parametrize("work", WORK.values(), ids=WORK)


@each_kind_of_work
def test_no_air_is_drawn_through_a_loaded_sample(rig, work):
    rig.sampler.load_sample("PUF-1")
    with pytest.raises(SampleLoadedError, match="PUF-1"), Bench(rig.sampler) as bench:
        work(bench)
    assert rig.board.truth()["blower_starts"] == 0
    with Bench(rig.sampler, sample_is_out=True) as bench:
        work(bench)
    assert rig.sampler.status().loaded_sample == "PUF-1"


@each_kind_of_work
def test_no_work_begins_with_a_lost_sensor(rig, work):
    rig.board.stage("sensor_loss:ambient")
    rig.board.sleep(12)
    with pytest.raises(HivolError, match="humidity sensor is lost"), Bench(rig.sampler) as bench:
        work(bench)
    assert rig.board.truth()["blower_starts"] == 0


@pytest.mark.parametrize("sensor", ["barometer", "ambient"])
def test_a_sensor_that_is_lost_meanwhile_gives_no_reading(rig, sensor):
    with Bench(rig.sampler) as bench:
        bench.hold(8000)
        rig.board.stage(f"sensor_loss:{sensor}")
        bench.wait(2)
        with pytest.raises(HivolError, match="is lost"):
            bench.read()


def test_the_doctor_spares_a_loaded_sample_unless_told(rig):
    rig.sampler.load_sample("PUF-1")
    assert "blower" in doctor.examine(rig.sampler, poll_s=3).skipped
    assert rig.board.truth()["blower_starts"] == 0
    assert not doctor.examine(rig.sampler, poll_s=3, sample_is_out=True).skipped


def test_no_work_begins_just_before_a_scheduled_run(rig):
    start = rig.sampler.local_time() + timedelta(minutes=2)
    rig.sampler.add_schedule(start, Plan.lasting(0.225, 60), sample_id="PUF-1")
    with (
        pytest.raises(HivolError, match="would be missed"),
        Bench(rig.sampler, sample_is_out=True) as bench,
    ):
        bench.zero()


def test_the_commands_ask_whoever_is_there(rig, plug_in, technician):
    plug_in(rig.board).fit_plug()
    rig.sampler.load_sample("PUF-1")
    technician(False)
    hivol("check", "leak", exit_code=1)
    assert rig.board.truth()["blower_starts"] == 0
    technician(True, "", True)
    assert "Passed" in hivol("check", "leak").stdout


def test_a_scripts_records_are_plain_dictionaries_that_read_back_typed(rig, plug_in):
    plug_in(rig.board).fit_plug()
    with Bench(rig.sampler) as bench:
        fields = checks.measure_leak(bench)
    released = (
        "leak_std_m3_min percent_difference limit_percent passed calibration dp_pa suction_pa"
    )
    assert set(fields) == set(released.split())
    record = checks.store(rig.sampler, "leak", **fields)
    odd = checks.store(rig.sampler, "leak", remark="by ear")
    assert checks.stored_checks(rig.sampler) == [each | {"format": 1} for each in (record, odd)]
    assert read_check(record, LeakFinding).finding == LeakFinding(**fields)
    with pytest.raises(InputError, match=odd["id"]):
        read_check(odd, LeakFinding)
    shown = hivol("check", "list").stdout
    assert "passed" in shown and "not understood" in shown


def test_a_check_in_a_scripts_own_words_is_still_listed_reported_and_exported(rig, plug_in):
    plug_in(rig.board)
    flows = {"sampler_flow_std_m3_min": 0.25, "standard_flow_std_m3_min": 0.2}
    checks.store(rig.sampler, "flow", **flows, percent_difference=25, passed=False, orifice="no. 7")
    checks.store(rig.sampler, "audit", percent_difference=1.2, passed=True)
    rig.start(60)
    run = rig.finish(80)
    assert "+1.2 %, passed" in hivol("check", "list").stdout
    assert "+25.0 % from the standard, FAILED" in run_report(rig.archive, run.run_id)
    made = aqs_file(rig.archive, Monitor("01-027-0001", {"": "88101"}, "120"), only="qa")
    assert made.lines[0].endswith("|0.2500|0.2000")
