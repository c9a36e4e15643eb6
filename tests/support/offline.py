"""Run the commands that need no board, in this process."""

import json
import shlex
from pathlib import Path

from click.testing import CliRunner

from hivol.cli.main import program

FIXTURES = Path(__file__).parents[1] / "fixtures"
WORKSHEETS = FIXTURES / "worksheets"
TE1000 = Path(__file__).parents[2] / "host" / "hivol" / "data" / "te1000.csv"


def run(line, *paths, status=0):
    """Run a command line, in which each {} stands for the next path. A traceback fails the test."""
    remaining = iter(paths)
    arguments = [str(next(remaining)) if word == "{}" else word for word in shlex.split(line)]
    result = CliRunner().invoke(program, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def run_json(line, *paths, status=0):
    return json.loads(run(f"{line} --json", *paths, status=status).stdout)


def edited(source, folder, *replacements):
    """A copy of a worksheet in which each (old, new) text is replaced."""
    text = source.read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    path = folder / "edited.csv"
    path.write_text(text, encoding="utf-8")
    return path
