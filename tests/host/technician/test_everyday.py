import click
import pytest
from click.shell_completion import ShellComplete

from hivol import __version__
from hivol.cli.main import program
from hivol.cli.views.watch import trace
from hivol.sim.board import Setup, SimulatedBoard
from support.offline import FIXTURES
from support.served import hivol, hivol_json


def commands(group=program, path=()):
    yield path
    for name in group.list_commands(None) if isinstance(group, click.Group) else ():
        yield from commands(group.get_command(None, name), (*path, name))


def test_every_command_has_help_with_an_example():
    paths = list(commands())
    assert ("calibrate", "guided") in paths
    for path in paths:
        assert " ".join(("hivol", *path)) in hivol(*path, "--help").stdout.split("Example:")[1], (
            path
        )


def test_the_version():
    assert __version__ in hivol("--version").stdout


@pytest.mark.parametrize(
    ("words", "typed", "offered"),
    [
        ([], "doc", ["doctor"]),
        (["calibrate"], "gu", ["guided"]),
        (["flash", "--board"], "esp32-s", ["esp32-s3-devkitc"]),
        (["config", "set"], "utc", ["utc_offset_h="]),
    ],
)
def test_completion(words, typed, offered):
    found = ShellComplete(program, {}, "hivol", "_HIVOL_COMPLETE").get_completions(words, typed)
    assert [item.value for item in found] == offered
    assert "_HIVOL_COMPLETE=zsh_complete" in hivol("completion", "zsh").stdout


def test_settings_go_from_board_to_board_without_what_is_each_ones_own(board, plug_in, tmp_path):
    plug_in(board)
    hivol("config", "set", 'name=Tó "A" \\', "utc_offset_h=5:45", "pressure_offset_pa=40")
    hivol("config", "save", alike := tmp_path / "alike.toml")
    hivol("config", "save", whole := tmp_path / "whole.toml", "--all")
    first = hivol_json("config", "show")
    with SimulatedBoard(Setup(serial="51a002")) as other:
        plug_in(other)
        own = {"name": "", "pressure_offset_pa": 0}
        assert hivol_json("config", "apply", alike) == first | own
        assert hivol_json("config", "apply", whole) == first


def test_a_settings_file_of_format_1_still_opens(board, plug_in):
    plug_in(board)
    applied = hivol_json("config", "apply", FIXTURES / "settings-1.toml")
    assert (applied["utc_offset_h"], applied["flow_std_m3_min"]) == (-5, 0.2)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("utc_offset = 1", "Did you mean utc_offset_h"),
        ("reference_c = 15", "one of"),
        ("limit_outages = true", "must be a number"),
        ("[name]", "one line"),
        ("format = 2", "Update hivol"),
    ],
)
def test_a_bad_settings_file_changes_nothing(board, plug_in, tmp_path, line, reason):
    plug_in(board)
    (path := tmp_path / "bad.toml").write_text(f"brush_life_h = 7\n{line}\n")
    assert reason in hivol("config", "apply", path, exit_code=1).stderr
    assert hivol_json("config", "show")["brush_life_h"] == 400


def test_watching_goes_on_through_a_power_cut_until_the_run_is_done(rig, plug_in, monkeypatch):
    plug_in(rig.board)
    rig.start(300)
    rig.board.stage("power_cut", in_s=50, for_s=60)
    monkeypatch.setattr("hivol.cli.views.watch.time", rig.board)
    lines = hivol("status", "--watch", "--every", "30s", "--until-done").stdout.splitlines()
    assert "sampling" in lines[0] and "4 min 30 s to go" in lines[1] and "idle" in lines[-1]
    assert any("No answer" in line for line in lines)


def test_the_trace_has_the_setpoint_in_the_middle():
    assert trace([0, 0.196, 0.1999, 0.2001, 0.2095, 0.4], 0.2) == "▁▃▄▅██"
