import contextlib
import urllib.request

import pytest

from hivol.sim.board import Setup, SimulatedBoard


@pytest.fixture(autouse=True)
def no_real_download(monkeypatch, tmp_path):
    """Images come from a test's own server, and go into its own cache."""
    urlopen = urllib.request.urlopen

    def local_only(url, **options):
        assert url.startswith("http://127.0.0.1:"), url
        return urlopen(url, **options)

    monkeypatch.setattr(urllib.request, "urlopen", local_only)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("HIVOL_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("HIVOL_STATE", raising=False)


@pytest.fixture
def new_board(micropython):
    """Makes boards that have MicroPython's real prompt."""
    with contextlib.ExitStack() as stack:
        yield lambda **setup: stack.enter_context(SimulatedBoard(Setup(real_prompt=True, **setup)))


@pytest.fixture
def plug_in(monkeypatch):
    """Has the commands reach a board in this process, in its own time."""

    def plug(board):
        monkeypatch.setenv("HIVOL_PORT", "simulated")
        monkeypatch.setattr(
            "hivol.board.ports.open_port", lambda _: contextlib.nullcontext(board.port)
        )
        monkeypatch.setattr("hivol.board.sampler.Link", lambda port, name: board.connect().link)
        monkeypatch.setattr("hivol.cli.dialog.POLL_S", 3)
        return board

    return plug


@pytest.fixture
def technician(monkeypatch):
    """Answers the commands' questions in turn. A function is called for its answer."""
    answers, questions = [], []

    def answer(question, **options):
        questions.append(question)
        given = answers.pop(0)
        return given() if callable(given) else given

    monkeypatch.setattr("hivol.cli.dialog.is_attended", lambda: True)
    monkeypatch.setattr("click.prompt", answer)
    monkeypatch.setattr("click.confirm", answer)
    yield lambda *more: answers.extend(more) or questions
    assert not answers, f"asked only {questions}"
