"""Where hivol's own files are: inside the installed package, or around it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

DATA = _PACKAGE / "data"
FIRMWARE = _ROOT / "firmware"
BOARDS = _ROOT / "boards"
