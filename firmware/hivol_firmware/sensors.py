"""The air as best the board knows it: each sensor's reading, or a substitute for a lost one."""

import errno

from micropython import const

from hivol_firmware.drivers import ChipError
from hivol_firmware.drivers.abp2 import ABP2
from hivol_firmware.drivers.bmp3xx import BMP3xx
from hivol_firmware.drivers.sht4x import SHT4x
from hivol_shared import flow, records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Driver
    from hivol_firmware.wiring import Board

_WEATHER_STEPS = const(10)  # between two readings of the barometer, or of the outside air
_INLET_STEPS = const(5)
_FROZEN_AFTER = const(
    5
)  # repeats of a reading to the last digit, which a live sensor's noise rules out
_NO_AMBIENT = records.TEMPERATURE_SUBSTITUTED | records.HUMIDITY_SUBSTITUTED


class Channel:
    """One sensor. `fault` says why it is lost: it is silent, frozen, absurd or in error."""

    def __init__(self, board: "Board", name: str, driver: type, low: float, high: float) -> None:
        self._board = board
        self._name = name
        self._driver_type = driver
        self._driver: Driver | None = None
        self._low = low
        self._high = high
        self.last: tuple[float, float] | None = None
        self.repeats = 0
        self.fault: str | None = None

    def read(self, may_repeat: bool = False) -> tuple[float, float] | None:
        board = self._board
        try:
            if self._driver is None:
                self._driver = self._driver_type(board.bus, board.ticks, board.profile[self._name])
            reading = self._driver.read()
        except OSError as error:
            return self._lose("bus stuck" if error.errno == errno.ETIMEDOUT else "no answer")
        except ChipError as error:
            return self._lose(str(error))
        self.repeats = self.repeats + 1 if reading == self.last and not may_repeat else 0
        self.last = reading
        if self.repeats >= _FROZEN_AFTER:
            return self._lose("frozen")
        if not self._low <= reading[0] <= self._high:
            return self._lose("absurd")
        self.fault = None
        return reading

    def _lose(self, fault: str) -> tuple[float, float] | None:
        self.fault = fault
        self._driver = None  # set the chip up afresh next time
        if fault == "bus stuck":
            self._board.recover_bus()
        return None


class Air:
    """`dp_pa` and `drop_pa` still hold their sensors' zeros, and are None while these are lost.

    `substituted` has the minute record's bits for the rest.
    """

    def __init__(self, board: "Board", settings: dict) -> None:
        range_pa = board.profile["dp"]["range_pa"]
        self.dp = Channel(board, "dp", ABP2, -0.05 * range_pa, range_pa)
        self.barometer = Channel(board, "barometer", BMP3xx, 50000, 110000)
        self.ambient = Channel(board, "ambient", SHT4x, 213, 343)
        self.inlet = (
            Channel(board, "inlet", BMP3xx, 30000, 110000) if "inlet" in board.profile else None
        )
        self._outputs = board.outputs
        self._settings = settings
        self._step = 0
        self.enclosure_k = 0.0  # how much warmer the barometer is than the outside air
        self.floor_pa = 0.003 * range_pa  # less than this is the zero's drift, not a flow
        self.dp_pa: float | None = None
        self.drop_pa: float | None = None
        self.temperature_k = flow.STANDARD_TEMPERATURE_K
        self.pressure_pa = flow.STANDARD_PRESSURE_PA
        self.rh_percent = 50.0
        self.substituted = _NO_AMBIENT | records.PRESSURE_SUBSTITUTED

    def read(self, everything: bool) -> None:
        """Δp, and the slower sensors when they are due or `everything` is wanted."""
        self._step = (self._step + 1) % _WEATHER_STEPS
        self.read_dp()
        if self.dp.fault == "bus stuck":  # every further transfer would cost most of a second
            self.substituted = _NO_AMBIENT | records.PRESSURE_SUBSTITUTED
            return
        if everything or self._step == 0:
            self._read_barometer()
            self._read_ambient()
        if self.inlet and (everything or self._step % _INLET_STEPS == 0):
            self._read_inlet(self.inlet)

    def read_dp(self) -> float | None:
        reading = self.dp.read(may_repeat=not self._outputs.blower_on)
        self.dp_pa = reading[0] if reading else None
        return self.dp_pa

    def _read_barometer(self) -> None:
        reading = self.barometer.read()
        if reading:
            self.pressure_pa = reading[0] + self._settings["pressure_offset_pa"]
            self.substituted &= ~records.PRESSURE_SUBSTITUTED
        else:  # the last pressure stands: weather moves it by a percent in a day
            self.substituted |= records.PRESSURE_SUBSTITUTED

    def _read_ambient(self) -> None:
        reading = self.ambient.read()
        inside = None if self.barometer.fault else self.barometer.last
        if reading:
            self.temperature_k = reading[0] + self._settings["temperature_offset_k"]
            self.rh_percent = reading[1]
            self.substituted &= ~_NO_AMBIENT
            if inside:
                self.enclosure_k = inside[1] - self.temperature_k
            return
        self.substituted |= _NO_AMBIENT
        if inside and 213 <= inside[1] - self.enclosure_k <= 343:
            self.temperature_k = inside[1] - self.enclosure_k

    def _read_inlet(self, inlet: Channel) -> None:
        reading = inlet.read()
        self.drop_pa = self.pressure_pa - reading[0] if reading else None
