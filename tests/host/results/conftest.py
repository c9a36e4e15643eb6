import pytest

from support.shelf import Shelf


@pytest.fixture
def shelf(tmp_path, monkeypatch, no_real_board):
    """An empty archive, which is also the one that commands use."""
    monkeypatch.setenv("HIVOL_ARCHIVE", str(tmp_path / "archive"))
    monkeypatch.delenv("HIVOL_ASSUME", raising=False)
    monkeypatch.chdir(tmp_path)
    return Shelf(tmp_path / "archive")
