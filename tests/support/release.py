"""A released commit, unpacked from the history, for tests that hold the present to it."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from support.needs import missing

ROOT = Path(__file__).parents[2]
# A release adds its commit here.
RELEASES = {
    "0.1.0": "985e0d1",
    "0.2.0": "68a21ae",
    "0.3.0": "e1d6a7d",
    "0.4.0": "6c90df8",
    "0.5.0": "f741cb2",
    "0.6.0": "ae46b71",
    "0.7.0": "261c098",
}


class Release:
    def __init__(self, version, folder):
        self.version, self.folder = version, folder
        command = ["git", "-C", str(ROOT), "archive", RELEASES[version]]
        try:
            archive = subprocess.run(command, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            missing(f"git cannot give commit {RELEASES[version]}, which needs a full clone")
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extraction_filter = getattr(tarfile, "data_filter", None)
            tar.extractall(folder)

    def python(self, program, *arguments):
        """What a program prints, with the release's packages in place of ours."""
        check = f"import hivol; assert hivol.__version__ == {self.version!r}\n"
        path = os.pathsep.join(str(self.folder / name) for name in ("host", "shared"))
        command = [sys.executable, "-c", check + program, *map(str, arguments)]
        done = subprocess.run(
            command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout
