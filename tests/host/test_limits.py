"""Input past a limit, and output that cannot be written or spelt, end in plain words."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from hivol import files
from hivol.cli import lettering
from hivol.errors import InputError
from hivol.sim.scenario import load_scenario
from hivol.uncertainty import Assumptions
from support.offline import FIXTURES, TE1000, edited, run

FULL = Path("/dev/full")
needs_full = pytest.mark.skipif(not FULL.is_char_device(), reason="there is no /dev/full here")


def hivol(*arguments, encoding="utf-8", stdout=subprocess.PIPE):
    command = [sys.executable, "-c", "from hivol.cli.main import main; main()", *arguments]
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, env=environment, encoding=encoding
    )


@pytest.mark.parametrize("read", [load_scenario, lambda path: Assumptions.read([str(path)])])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a." * 40_000 + "a = 1", "line 2: a key has over 32 parts"),
        ("[" + '"\\"" . ' * 9000 + "a]", "line 2: a key has over 32 parts"),
        ("seed = " + "9" * 5000, "line 2: a number has too many digits"),
        ("seed = 0x" + "f" * 5000, "a number with too many digits"),
        ("seed = " + "[" * 5000, "nested too deeply"),
        ("seed = " + "{a.a.a.a=" * 200 + "1" + "}" * 200, "nested over 32 deep"),
    ],
    ids=["dots", "quoted dots", "digits", "hexadecimal", "lists", "tables"],
)
def test_toml_past_a_limit(tmp_path, read, line, message):
    (path := tmp_path / "a.toml").write_text(f"# one\n{line}\n")
    with pytest.raises(InputError, match=message):
        read(path)


@pytest.mark.parametrize("text", ["9" * 400, "9" * 5000, "[" * 40 + "]" * 40, "[" * 100_000])
def test_json_past_a_limit(text):
    with pytest.raises(ValueError, match=r"digits|nested"):
        files.parse_json(f'{{"a": {text}}}')


def test_thousands_of_digits_in_a_cell_or_an_option(tmp_path):
    path = edited(TE1000, tmp_path, ("0.249,50", "0.249," + "9" * 5000))
    assert "(cell B8)" in run("calibrate fit {}", path, status=1).stderr
    result = run(f"calibrate fit {{}} --temperature {'9' * 5000}C", TE1000, status=2)
    assert "is not a number" in result.stderr and len(result.stderr) < 500


@needs_full
def test_a_full_disk_on_standard_output():
    with FULL.open("w") as full:
        result = hivol("calibrate", "fit", str(TE1000), stdout=full)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: Cannot write to standard output: No space left")
    assert len(result.stderr.splitlines()) == 1


@needs_full
def test_a_full_disk_under_a_written_file(tmp_path):
    (link := tmp_path / "cal.json").symlink_to(FULL)
    assert "make room" in run("calibrate fit {} -o {}", TE1000, link, status=1).stderr


def test_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    result = hivol("--version", stdout=writing)
    os.close(writing)
    assert result.returncode == 1
    assert result.stderr.startswith("Error: Cannot write to standard output")
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "dp >= -5 ± 1 µg/m³, 2 ug, sqrt inH2O, 20 °C, Ålesund, Baykal ---"),
        ("cp437", "dp ≥ -5 ± 1 µg/m3, 2 ug, √inH2O, 20 °C, Ålesund, Baykal ───"),
        ("ascii", "dp >= -5 +/- 1 ug/m3, 2 ug, sqrt inH2O, 20 C, Alesund, Baykal ---"),
    ],
)
def test_signs_in_a_legacy_code_page(encoding, expected):
    text = "Δp ≥ −5 ± 1 µg/m³, 2 \u03bcg, √inH₂O, 20 °C, Ålesund, Байкал ───"
    assert lettering.fitted(text, encoding) == expected


def test_a_command_in_a_legacy_code_page(tmp_path):
    path = edited(TE1000, tmp_path, ("TE-1000", "Δ-1000"), ("(m3/min)", "(m³/min)"))
    result = hivol("calibrate", "fit", str(path), "--json", encoding="cp437")
    assert json.loads(result.stdout)["sampler"] == "Δ-1000"
    assert "'reference flow (m3/min)'" in result.stderr


@pytest.mark.parametrize("number", ["9" * 400, "[" * 900 + "]" * 900], ids=["digits", "lists"])
def test_a_saved_file_past_a_limit(tmp_path, number):
    run("calibrate fit {} -o {}", TE1000, saved := tmp_path / "cal.json")
    path = edited(saved, tmp_path, ('"slope": ', f'"slope": {number}, "was": '))
    run("calibrate fit {} --previous {}", TE1000, path, status=1)
    results, key = FIXTURES / "results-1.json", '"reference_c": '
    path = edited(results, tmp_path, (key, f'{key}{number}, "was": '))
    assert "neither" in run("compare {} {}", path, results, status=1).stderr
