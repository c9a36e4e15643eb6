"""Which code is in the heap when, and how it lies in the flash."""

import ast
import collections
import functools
from pathlib import Path

import pytest

from hivol.paths import FIRMWARE
from hivol.provision import bundle, names, profiles
from hivol.sim.job import calibrate
from hivol_firmware import rare

MOST_ENTRIES = 20  # littlefs's work on a folder grows with their square
COUNT_IMPORTS = b"\nwith open('/imports', 'ab') as file:\n    file.write(b'.')\n"


def imported_at_once(path):
    """Not in a function, and not for the type checker."""
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


@functools.cache
def our_modules():
    return {
        ".".join(path.relative_to(root).with_suffix("").parts): path
        for root in (FIRMWARE, FIRMWARE.parent / "shared")
        for path in root.glob("hivol_*/**/*.py")
    }


def test_no_module_that_stays_keeps_a_rare_one_alive():
    """Of the shared package, only those count that the firmware imports."""
    paths = our_modules()
    assert set(rare.MODULES) <= set(paths)
    staying = [name for name in paths if name.startswith("hivol_firmware")]
    staying = [name for name in staying if name not in rare.MODULES]
    for name in staying:
        for other in paths.keys() & set(imported_at_once(paths[name])):
            assert other not in rare.MODULES, name
            staying += [other] * (other not in staying)


def test_calibrating_imports_its_code_once_and_a_run_lets_go_of_it(rig):
    counted = {
        f"/lib/hivol_firmware/{name}": (FIRMWARE / "hivol_firmware" / name).read_bytes()
        + COUNT_IMPORTS
        for name in ("link/changes.py", "control/bench.py")
    }
    rig.board.write_files(counted)
    rig.board.sleep(3)
    rig.sampler.upload_calibration(calibrate(rig.board, rig.sampler))
    rig.start(600)
    assert rig.board.read_file("/imports") == b".."
    rig.sampler.configure(name="Roof")
    assert rig.board.read_file("/imports") == b"..."


@pytest.mark.parametrize("board", profiles.BOARDS_OF.values())
def test_a_board_has_all_that_its_modules_import_at_once(board):
    paths = bundle.board_files(profiles.load_profile(board), compiled=False)
    there = {path[5:-3].replace("/", "."): path[5:] for path in paths if "/hivol_" in path}
    for name, path in there.items():
        root = FIRMWARE if name.startswith("hivol_firmware") else FIRMWARE.parent / "shared"
        for other in imported_at_once(root / path):
            assert other in there or other not in our_modules(), (name, other)


@pytest.mark.parametrize("board", profiles.BOARDS_OF.values())
def test_the_boards_folders_of_code_are_small(board):
    paths = {Path(name) for name in bundle.board_files(profiles.load_profile(board), False)}
    entries = {each for path in paths for each in (path, *path.parents[:-1])}
    assert max(collections.Counter(each.parent for each in entries).values()) <= MOST_ENTRIES


def test_startup_hands_out_no_function_of_its_own():
    """One would keep 17 kB of rare modules in the heap."""
    tree = ast.parse(our_modules()["hivol_firmware.startup"].read_text("utf-8"))
    functions = [n for n in ast.walk(tree) if isinstance(n, ast.Lambda | ast.FunctionDef)]
    assert all(function in tree.body for function in functions)


def test_only_a_private_name_that_no_other_module_can_reach_is_shortened():
    own = "class A:\n def _do(self): self._do(); self._own = self._owned + self._lent + self._seen"
    heir = "class B(A):\n def b(self): self._its = self._lent"
    short = names.shorten({"a": own, "b": heir, "c": "A()._seen"})
    assert short["a"] == own.replace("_do", "_0").replace("_owned", "_2").replace("_own", "_1")
    assert short["b"] == heir


def test_the_boards_code_keeps_its_texts_and_its_lines():
    def texts(source):
        nodes = list(ast.walk(ast.parse(source)))
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        constants = (n for n in nodes if isinstance(n, ast.Constant) and n not in docstrings)
        return [(node.lineno, node.value) for node in constants]

    sources = {name: path.read_text("utf-8") for name, path in our_modules().items()}
    for name, short in names.shorten(sources).items():
        short = names.with_words_as_names(names.without_compilers_names(short))
        assert [each for each in texts(short) if each != (1, 0)] == texts(sources[name]), name
