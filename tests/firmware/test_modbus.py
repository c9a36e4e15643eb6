"""What the station's logger sees of a sampler, and how the sampler behaves on a shared line."""

import math
import random
from datetime import datetime

import pytest
from pytest import approx

from hivol.plans import Plan, Trigger
from hivol.provision import profiles
from hivol.sim.board import Setup, SimulatedBoard
from support import large
from support.rig import Rig
from support.station import ADDRESS, FIGURES, READ_ALL, Logger, framed, read_map

PERMIT = framed(ADDRESS, 5, 0, 0, 0xFF, 0)
PROFILE = profiles.with_parts(profiles.load_profile(inlet=True), modbus=True)


@pytest.fixture
def board(request):
    with SimulatedBoard(Setup(profile=PROFILE, on_cpython=getattr(request, "param", False))) as it:
        yield it


@pytest.fixture
def logger(rig):
    rig.sampler.configure(modbus_address=ADDRESS)
    return Logger(rig.board)


def unknown(seen):
    return {name for name in FIGURES if math.isnan(seen[name])}


def assert_agrees(seen, status):
    for name in FIGURES[:4]:  # a step may come between the two
        assert seen[name] == approx(getattr(status, name), rel=0.015)
    for name in FIGURES[4:7]:
        assert seen[name] == approx(getattr(status, name), abs=0.3)
    assert seen["filter_drop_kpa"] == approx(status.filter_drop_pa / 1000, rel=0.02)
    assert seen["sampled_s"] == approx(status.run.sampled_s, abs=2)


@pytest.mark.parametrize("board", [False, True], ids=["micropython", "cpython"], indirect=True)
def test_it_agrees_with_status_through_a_run(rig, logger):
    rig.sampler.configure(reference_c=0)
    idle = read_map(logger)
    assert (idle["state"], idle["faults"], idle["flow_std_m3_min"]) == (0, set(), 0)
    assert unknown(idle) == {"volume_std_m3", "volume_actual_m3", "filter_drop_kpa"}
    rig.start(400)
    rig.board.sleep(200)
    for read in (logger.read_holding_registers, logger.read_input_registers):
        seen = read_map(logger, read)
        assert (seen["state"], seen["faults"]) == (3, set())
        assert_agrees(seen, rig.sampler.status())
    run, after = rig.finish(230), read_map(logger)
    assert (after["state"], after["sampled_s"]) == (0, int(run.sampled_s + 0.5))
    assert after["volume_std_m3"] == approx(run.volume_std_m3, rel=1e-4)
    assert after["volume_actual_m3"] == approx(run.volume_actual_m3, rel=1e-4)


def test_it_agrees_with_status_on_a_critical_venturi(tmp_path):
    profile = profiles.with_parts(large.profile_of("critical"), modbus=True)
    with SimulatedBoard(Setup(profile=profile)) as board:
        field = large.LargeSampler(board, tmp_path)
        field.start(large.USUAL, 600)
        field.sampler.configure(modbus_address=ADDRESS)
        board.sleep(150)
        assert_agrees(read_map(Logger(board)), field.sampler.status())


def test_a_lost_sensor_gives_nan_and_its_bit(rig, logger):
    rig.start(3600)
    rig.board.sleep(60)
    for sensor, bit, figures in (
        ("dp", 0, {"flow_std_m3_min", "flow_actual_m3_min"}),
        ("barometer", 1, {"pressure_hpa", "filter_drop_kpa"}),
        ("ambient", 2, {"temperature_c", "rh_percent"}),
        ("inlet", 3, {"filter_drop_kpa"}),
    ):
        rig.board.stage(f"sensor_loss:{sensor}", for_s=15)
        rig.board.sleep(12)
        seen = read_map(logger)
        assert (unknown(seen), seen["faults"]) == (figures, {bit, 13})
        rig.board.sleep(15)
    assert not unknown(read_map(logger))


def test_the_faults_of_a_failed_run_stay_until_the_next(rig, logger):
    rig.start(3600)
    rig.board.stage("blower_failure")
    assert rig.finish(300).end_reason == "flow_out_of_range"
    assert read_map(logger)["faults"] >= {8, 10, 15}
    rig.board.clear("blower_failure")
    rig.sampler.start_run(Plan.lasting(0.225, 600))
    assert (read_map(logger)["state"], read_map(logger)["faults"]) == (2, set())


@pytest.mark.parametrize("trigger", [None, Trigger("modbus")])
def test_a_stuck_blower_is_forgotten_once_the_next_run_has_seen_still_air(rig, logger, trigger):
    rig.start(60)
    rig.board.stage("relay_stuck", for_s=200)
    rig.board.sleep(300)
    assert 6 in read_map(logger)["faults"]
    rig.sampler.start_run(Plan.lasting(0.225, 600, trigger=trigger))
    rig.board.sleep(60)
    assert not read_map(logger)["faults"]


def test_the_standard_exceptions_and_nothing_changes(rig, logger):
    before, to_us = rig.sampler.settings(), {"device_id": ADDRESS}
    for reply, code in (
        (logger.write_register(0, 1, **to_us), 1),
        (logger.write_registers(0, [1, 2], **to_us), 1),
        (logger.mask_write_register(address=0, **to_us), 1),
        (logger.read_discrete_inputs(0, **to_us), 1),
        (logger.report_device_id(**to_us), 1),
        (logger.read_input_registers(0, count=21, **to_us), 2),
        (logger.read_holding_registers(65535, count=2, **to_us), 2),
        (logger.read_coils(0, count=2, **to_us), 2),
        (logger.write_coil(1, True, **to_us), 2),
        (logger.write_coils(0, [True, True], **to_us), 2),
    ):
        assert reply.exception_code == code
    for function, *data in (
        (3, 0, 0, 0, 0),
        (4, 0, 0, 0, 126),
        (1, 0, 0, 0, 0),
        (5, 0, 0, 0, 1),
        (15, 0, 0, 0, 1, 2, 1, 1),
    ):
        assert logger.ask(framed(ADDRESS, function, *data)) == framed(ADDRESS, function + 128, 3)
    assert not logger.is_permitting() and rig.sampler.settings() == before


def test_no_sound_frame_upsets_a_run(rig, logger):
    rig.start(600)
    dice, boots = random.Random(1), rig.board.look()["boots"]
    for _ in range(300):
        function = dice.choice((1, 3, 4, 5, 15, 16, dice.randrange(256)))
        data = dice.choices((0, 0, 0, 1, 2, 255), k=dice.choice((0, 1, 4, 4, 5, 6, 7)))
        logger.send(framed(ADDRESS, function, *data))
        rig.board.sleep(0.2)
    assert rig.sampler.link.request("status")["fittings"]["modbus"]["answered"] > 50  # a quarter
    rig.board.use_rs485()
    assert rig.board.look()["boots"] == boots and read_map(logger)["state"] == 3


def test_the_permit_lapses(rig, logger):
    assert not logger.write_coils(0, [True], device_id=ADDRESS).isError()
    rig.board.sleep(148)  # through the wrap of the ticks
    assert logger.is_permitting()
    rig.board.sleep(4)
    assert not logger.is_permitting()
    for end in (
        lambda: logger.permit(False),
        lambda: rig.board.stage("reset") or rig.board.sleep(3),
        lambda: [rig.sampler.configure(modbus_address=address) for address in (0, ADDRESS)],
    ):
        logger.permit()
        assert logger.is_permitting()
        end()
        assert not logger.is_permitting()


def test_the_logger_steers_a_conditional_run(rig, logger):
    trigger = Trigger("modbus", 0, 0, least_on_s=60, least_off_s=30, most_s=400)
    rig.sampler.start_run(Plan.lasting(0.225, 3600, trigger=trigger))
    rig.board.sleep(100)
    assert read_map(logger)["state"] == 2 and not rig.board.look()["blower"]
    for _ in range(3):
        logger.permit()
        rig.board.sleep(60)
        assert read_map(logger)["state"] == 3
    logger.permit(False)
    rig.wait_for(blower=False, within_s=3)
    rig.board.sleep(60)
    logger.permit()  # and then the logger dies
    rig.wait_for(blower=True, within_s=4)
    assert rig.wait_for(blower=False, within_s=200) == approx(150, abs=4)
    logger.permit()
    run = rig.finish(150)
    assert (run.end_reason, run.trigger.starts) == ("time_reached", 3)
    assert "permit_lapsed" in run.flags and read_map(logger)["faults"] == {14}


def test_a_run_without_air_and_a_schedule_without_a_filter_have_bits(rig, logger):
    rig.sampler.start_run(Plan.lasting(0.225, 30, trigger=Trigger("modbus")))
    rig.board.sleep(90)
    assert read_map(logger)["faults"] == {15}
    rig.sampler.add_schedule(datetime(2027, 3, 4), Plan.lasting(0.225, 600))
    assert read_map(logger)["faults"] == {7, 15}


def test_it_is_off_by_default_and_deaf_to_broadcasts(rig):
    logger, broadcast = Logger(rig.board), framed(0, *PERMIT[1:-2])
    assert not any(map(logger.ask, (broadcast, framed(1, *READ_ALL[1:-2]), READ_ALL)))
    rig.sampler.configure(modbus_address=ADDRESS)
    assert not logger.ask(broadcast) and not logger.is_permitting()


def test_the_line_is_set_at_once_in_a_run(rig, logger):
    rig.start(600)
    rig.sampler.configure(modbus_address=9, modbus_baud=19200, modbus_parity="even")
    assert logger.read_input_registers(0, device_id=9).registers == [3]
    assert (logger.line()["baud"], logger.line()["parity"]) == (19200, 0)
    assert not logger.ask(READ_ALL)


def test_it_lets_go_of_the_line_and_does_not_answer_its_echo(rig, logger):
    rig.board.stage("rs485_echo")
    assert logger.ask(PERMIT) == PERMIT  # whose reply is the request over again
    assert not logger.recv(None)
    line = logger.line()
    assert not line["enabled"] and 0 <= line["overhang_us"] < 1750


def test_a_reset_in_the_middle_of_a_reply_frees_the_line(rig, logger):
    logger.send(READ_ALL)
    while not logger.line()["enabled"]:
        rig.board.sleep(0.005)
    rig.board.stage("reset")
    rig.board.sleep(1)
    assert not logger.line()["enabled"]


def test_it_answers_only_the_last_thing_said(rig, logger):
    theirs = framed(9, 3, 0, 0, 0, 4) + framed(9, 3, 8, *PERMIT)
    for before in (theirs, READ_ALL[:5], random.Random(1).randbytes(400)):
        assert not logger.ask(before)
        assert len(logger.ask(before + READ_ALL)) == 45
    assert not logger.ask(READ_ALL + theirs[:8])
    assert not logger.is_permitting() and not logger.line()["collisions"]


def test_a_request_that_has_waited_too_long_is_dropped(rig, logger):
    rig.board.stage("firmware_hang", for_s=3)
    rig.board.sleep(1.1)
    logger.send(PERMIT)
    rig.board.sleep(5)
    assert not rig.board.use_rs485() and not logger.is_permitting()


def test_a_flood_holds_up_neither_the_steps_nor_the_link(rig, logger):
    rig.start(600)
    dice = random.Random(1)
    for _ in range(40):
        logger.send(dice.randbytes(500))
        assert rig.sampler.status().state == "sampling"
        rig.board.sleep(0.2)
    assert rig.board.look()["longest_gap_s"] < 2
    assert len(logger.ask(READ_ALL)) == 45


def test_it_answers_while_the_console_is_busy(tmp_path):
    """With the 3 kB of a pull's reply, which take 270 ms."""
    with SimulatedBoard(Setup(profile=PROFILE)) as board:
        rig, logger, read = Rig(board, tmp_path), Logger(board), board.port.read
        rig.sampler.configure(modbus_address=ADDRESS)
        board.write_files({"/data/minutes/1": bytes(3072)})
        board.sleep(3)

        def ask_meanwhile(size):
            board.port.read = read
            board.sleep(0.03)
            logger.send(READ_ALL)
            board.sleep(0.2)
            assert len(board.use_rs485()) == 45 and board.port.in_waiting < 3072
            return read(size)

        board.port.read = ask_meanwhile
        rig.sampler.link.request("read", folder="minutes", number=1, offset=0)
        assert board.port.read == read
