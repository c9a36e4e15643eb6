import errno
import os
import sys

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from hivol.board import ports
from hivol.errors import LinkError
from support.served import hivol, hivol_json

CP210X, CH340 = 0x10C4, 0x1A86


def plug_in_ports(monkeypatch, **makers):
    found = []
    for device, vid in makers.items():
        found.append(info := ListPortInfo(device, skip_link_detection=True))
        info.vid, info.pid = vid, vid and 0xEA60
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)


class Adapter:
    """Records (DTR, RTS) at the chip. As MicroPython's issue 9659 reports, the CP210x's driver for
    Windows raises RTS first when it opens, and Windows drops DTR first when it closes."""

    def __init__(self, raises_rts_first):
        vars(self).update(dtr=True, rts=True, is_open=False, seen=[], quirk=raises_rts_first)

    def __setattr__(self, line, level):
        vars(self)[line] = level
        if self.is_open:
            self.seen.append((self.dtr, self.rts))

    def open(self):
        self.seen.extend([(False, self.rts)] * self.quirk)
        self.is_open = True

    def close(self):
        self.seen.extend([(False, self.rts), (False, False)])


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
@pytest.mark.parametrize("maker", [CP210X, CH340])
@pytest.mark.parametrize("fails", [False, True])
def test_rts_is_never_asserted_alone(monkeypatch, platform, maker, fails):
    adapter = Adapter(raises_rts_first=(platform, maker) == ("win32", CP210X))
    plug_in_ports(monkeypatch, COM7=maker)
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: adapter)
    with monkeypatch.context() as patch, pytest.raises((KeyboardInterrupt, StopIteration)):
        patch.setattr(sys, "platform", platform)
        with ports.open_port("com7"):
            assert adapter.seen[-1] == (True, True)
            if fails:
                raise KeyboardInterrupt
        raise StopIteration
    assert (False, True) not in adapter.seen and adapter.seen[-1] == (False, False)


def test_a_missing_port(tmp_path):
    assert "There is no port" in hivol("status", "--port", tmp_path / "tty", exit_code=1).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_busy_port():
    ours, theirs = os.openpty()
    with ports.open_port(name := os.ttyname(theirs)):
        assert "busy. Close the other" in hivol("install", "--port", name, exit_code=1).stderr
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (serial.SerialException(errno.EACCES, "Permission denied"), "sudo usermod -aG dialout"),
        (serial.SerialException("PermissionError(13, 'Access is denied.', None, 5)"), "is busy"),
        (serial.SerialException("PermissionError(13, 'Zugriff verweigert', None, 5)"), "is busy"),
        (serial.SerialException("FileNotFoundError(2, 'not found', None, 2)"), "There is no port"),
    ],
)
def test_a_refused_port_says_what_to_do(monkeypatch, tmp_path, error, advice):
    def refuse(*_, **__):
        raise error

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    assert advice in hivol("status", "--port", tmp_path / "tty", exit_code=1).stderr


def test_the_only_likely_board_is_chosen_and_two_are_not(monkeypatch):
    plug_in_ports(monkeypatch, COM1=None, COM7=CP210X)
    assert ports.choose_port() == "COM7"
    plug_in_ports(monkeypatch, COM7=CP210X, COM8=CH340)
    with pytest.raises(LinkError, match="COM7, COM8"):
        ports.choose_port()


def test_ports_lists_the_likely_ones(monkeypatch):
    assert "No board was found" in hivol("ports").stdout
    plug_in_ports(monkeypatch, COM1=None, COM7=CP210X)
    assert "10c4:ea60" in (shown := hivol("ports").stdout) and "COM1" not in shown
    listed = hivol_json("ports", "--all")["ports"]
    assert [(each["port"], each["likely"]) for each in listed] == [("COM1", False), ("COM7", True)]
