"""Evaluate expressions over the shared equations on CPython, on MicroPython and in 32 bits."""

import json
import os
import shutil
import subprocess
import sysconfig

import pytest

from support.float32 import ROOT, Float32

MODULES = "atmosphere, curve, fit, flow, humidity, mfc, orifice, rotameter, sampler, water"


def _program(expressions):
    lines = [f"results.append({expression})" for expression in expressions]
    return "\n".join([f"from hivol_shared import {MODULES}", "results = []", *lines])


def on_cpython(expressions):
    namespace = {}
    exec(_program(expressions), namespace)
    return namespace["results"]


def in_32_bits(expressions):
    return Float32().run(_program(expressions))["results"]


def on_micropython(expressions, folder):
    executable = os.environ.get("HIVOL_MICROPYTHON") or shutil.which(
        "micropython", path=sysconfig.get_path("scripts")
    )
    if not executable:
        pytest.skip("there is no MicroPython for this platform")
    script = folder / "expressions.py"
    script.write_text(
        f"import json, sys\nsys.path.insert(0, {str(ROOT / 'shared')!r})\n"
        f"{_program(expressions)}\nprint(json.dumps(results))\n"
    )
    command = [executable, "-X", "heapsize=16M", str(script)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)
