import ast
import subprocess
import sys
from pathlib import Path

import click
import pytest

import hivol
from hivol.cli.main import program
from support.served import hivol as command


def test_each_name_is_the_one_that_the_type_checker_is_told_of():
    tree = ast.parse(Path(hivol.__file__).read_text("utf-8"))
    told = {
        alias.name: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hivol")
        for alias in node.names
    }
    assert set(told) == set(hivol.__all__) <= set(dir(hivol))
    for name, module in told.items():
        assert getattr(hivol, name) is getattr(sys.modules[module], name)
    with pytest.raises(ImportError):
        from hivol import Nothing  # noqa: F401


def test_the_program_starts_without_importing_the_library():
    program = "import sys, hivol.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    ours = {name for name in loaded if name.startswith("hivol.") and ".cli" not in name}
    assert ours <= {"hivol.errors", "hivol.files"}


def test_the_help_has_each_command_once_under_a_job():
    lines = command("--help").stdout.partition("this message and exit.")[2].splitlines()
    listed = [line.split()[0] for line in lines if line.startswith("  ") and line[2] != " "]
    assert sorted(listed) == sorted(["Example:", *program.list_commands(click.Context(program))])


def test_no_help_cuts_a_summary_short():
    context = click.Context(program)
    groups = [
        name
        for name in program.list_commands(context)
        if isinstance(program.get_command(context, name), click.Group)
    ]
    for words in ([], *([name] for name in groups)):
        listing = command(*words, "--help").stdout.partition("this message and exit.")[2]
        assert "..." not in listing, words
