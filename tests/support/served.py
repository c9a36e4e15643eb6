"""`hivol sim serve` in a process of its own, for tests that use the public commands."""

import contextlib
import json
import subprocess
import sys

from click.testing import CliRunner

from hivol.cli.main import program

HIVOL = (sys.executable, "-c", "from hivol.cli.main import main; main()")


@contextlib.contextmanager
def served(state, *options):
    """Yields the board's port. Leaving kills the process, which is a power cut."""
    command = [*HIVOL, "sim", "serve", "--state", str(state), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


def hivol(*arguments, exit_code=0):
    result = CliRunner().invoke(program, [str(each) for each in arguments], catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def hivol_json(*arguments, exit_code=0):
    return json.loads(hivol(*arguments, "--json", exit_code=exit_code).stdout)
