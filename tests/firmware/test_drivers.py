"""The drivers against frames from datasheets and other drivers, and not from our simulator."""

import sys
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from hivol_firmware.drivers import ChipError, crc8
from hivol_firmware.drivers.abp2 import ABP2
from hivol_firmware.drivers.ds3231 import DS3231
from hivol_firmware.drivers.sht4x import SHT4x

TICKS = SimpleNamespace(sleep_ms=lambda ms: None)
# From the tests of the Elixir library bmp3xx
TRIM = bytes.fromhex("236B5849F65CFFCEF42300EA636E79F3F6AA4312C4")
BMP_REGISTERS = {0x00: b"\x50", 0x03: b"\x70", 0x04: bytes.fromhex("979F6D73D885"), 0x30: b"\x93"}


class Frames:
    def __init__(self, *frames):
        self.frames = [bytes.fromhex(frame) for frame in frames]

    def writeto(self, address, data):
        return len(data)

    def readfrom_into(self, address, buffer):
        buffer[:] = self.frames.pop(0) if len(self.frames) > 1 else self.frames[0]


class Registers:
    def __init__(self, contents):
        self.contents = dict(contents)
        self.written = []

    def readfrom_mem(self, address, register, length):
        return self.contents.get(register, bytes(length))

    def writeto_mem(self, address, register, data):
        self.written.append((register, data))


def abp2(*frames, range_pa=34474, transfer="A"):
    return ABP2(
        Frames(*frames), TICKS, {"address": 0x28, "range_pa": range_pa, "transfer": transfer}
    )


@pytest.fixture
def bmp3xx(monkeypatch):
    monkeypatch.setitem(sys.modules, "busio", None)  # only there for Adafruit's annotations
    monkeypatch.setattr("builtins.I2C", None, raising=False)
    monkeypatch.setattr("builtins.SPI", None, raising=False)
    monkeypatch.setattr("builtins.DigitalInOut", None, raising=False)
    from hivol_firmware.drivers.bmp3xx import BMP3xx

    return lambda changes: BMP3xx(
        Registers(BMP_REGISTERS | {0x31: TRIM} | changes), TICKS, {"address": 0x77}
    )


@pytest.mark.parametrize(
    ("frame", "range_pa", "transfer", "pa"),
    [
        ("40800000600000", 25000, "A", 0),
        ("40C00000600000", 25000, "A", 15625.0),
        ("40C00000600000", 34474, "A", 21546.3),
        ("40D9999A600000", 34474, "A", 30164.8),
        ("40B33333600000", 25000, "B", 25000),
    ],
)
def test_abp2_converts(frame, range_pa, transfer, pa):
    reading = abp2(frame, range_pa=range_pa, transfer=transfer).read()
    assert reading == pytest.approx((pa, 298.15), abs=0.06)


def test_abp2_waits_while_the_chip_is_busy():
    assert abp2("60000000000000", "40C00000600000").read()[0] == pytest.approx(21546.3, abs=0.1)


@pytest.mark.parametrize("frame", ["40000000000000", "60800000600000", "44800000600000", "FF" * 7])
def test_abp2_refuses_latch_up_and_a_bad_status(frame):
    with pytest.raises(ChipError):
        abp2(frame).read()


def test_sht4x_converts_and_checks():
    assert crc8(b"\xbe\xef", 0x31) == 0x92
    reading = SHT4x(Frames("66669372B0DC"), TICKS, {"address": 0x44}).read()
    assert reading == pytest.approx((298.15, 50.0), abs=0.005)
    with pytest.raises(ChipError):
        SHT4x(Frames("66669372B1DC"), TICKS, {"address": 0x44}).read()


def test_bmp3xx_gives_the_published_result(bmp3xx):
    assert bmp3xx({}).read() == pytest.approx((100876.0063, 273.15 + 30.49931), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({0x00: b"\x58"}, "not a BMP"),
        ({0x03: b"\x10"}, "never ready"),
        ({0x04: bytes.fromhex("000080000080")}, "no conversion"),
        ({0x31: b"\x24" + TRIM[1:]}, "checksum"),
    ],
)
def test_bmp3xx_neither_hangs_nor_believes_everything(bmp3xx, changes, complaint):
    with pytest.raises(ChipError, match=complaint):
        bmp3xx(changes).read()


def test_ds3231_reads_and_writes_bcd_and_vouches_last():
    frame = bytes.fromhex("30451304151026")
    unix_s = int(datetime(2026, 10, 15, 13, 45, 30, tzinfo=UTC).timestamp())
    bus = Registers({0x00: frame})
    clock = DS3231(bus, {"address": 0x68})
    assert clock.read() == unix_s
    clock.write(unix_s)
    assert (bus.written[0], bus.written[-1]) == ((0x00, frame), (0x0F, b"\x00"))


@pytest.mark.parametrize(
    "contents",
    [
        {0x00: bytes.fromhex("30451304151026"), 0x0F: b"\x80"},
        {0x00: bytes.fromhex("30451304300226")},
        {0x00: bytes.fromhex("30456104151026")},
        {0x00: b"\xff" * 7},
        {0x00: bytes(7)},
    ],
)
def test_ds3231_distrusts_a_stopped_clock_and_an_impossible_date(contents):
    with pytest.raises(ChipError):
        DS3231(Registers(contents), {"address": 0x68}).read()
