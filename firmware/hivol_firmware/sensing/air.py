"""The air as best the board knows it: each sensor's reading, or a substitute for a lost one."""

from micropython import const

from hivol_firmware.drivers.bmp3xx import BMP3xx
from hivol_firmware.drivers.sht4x import SHT4x
from hivol_firmware.sensing.channel import Channel
from hivol_shared import flow, records

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Bus, Ticks

_WEATHER_STEPS = const(10)  # between two readings of the barometer, or of the outside air
_INLET_STEPS = const(5)
# What outdoor air can be: from 5,500 m up to below sea level, and from −60 to 70 °C.
_BAROMETER_PA = const((50000, 110000))
_INLET_PA = const((30000, 110000))  # behind a filter, down to the least that the chip reads
_COLDEST_K = const(213)
_HOTTEST_K = const(343)
_USUAL_RH_PERCENT = const(50.0)
_NO_AMBIENT = records.TEMPERATURE_SUBSTITUTED | records.HUMIDITY_SUBSTITUTED
_NO_SENSORS = _NO_AMBIENT | records.PRESSURE_SUBSTITUTED


class Air:
    """`substituted` has the minute record's bits for the values that stand in for lost ones.

    `raw_drop_pa` is the filter's drop with the barometers' zero still in it, or None without the
    inlet barometer.
    """

    def __init__(self, bus: "Bus", ticks: "Ticks", profile: dict, settings: dict) -> None:
        self.barometer = Channel(bus, ticks, BMP3xx, profile["barometer"], _BAROMETER_PA)
        self._ambient = Channel(bus, ticks, SHT4x, profile["ambient"], (_COLDEST_K, _HOTTEST_K))
        self.channels = {"barometer": self.barometer, "ambient": self._ambient}
        self.inlet: Channel | None = None
        if "inlet" in profile:
            self.inlet = Channel(bus, ticks, BMP3xx, profile["inlet"], _INLET_PA)
            self.channels["inlet"] = self.inlet
        self._settings = settings
        self._step = 0
        self.enclosure_k = 0.0  # how much warmer the barometer is than the outside air
        self.raw_drop_pa: float | None = None
        self.temperature_k = flow.STANDARD_TEMPERATURE_K
        self.pressure_pa = flow.STANDARD_PRESSURE_PA
        self.rh_percent = _USUAL_RH_PERCENT
        self.substituted = _NO_SENSORS

    def read(self, everything: bool, is_bus_stuck: bool) -> None:
        """Once a step. Each sensor is read when it is due, or when `everything` is wanted."""
        self._step = (self._step + 1) % _WEATHER_STEPS
        if is_bus_stuck:  # every further transfer would cost most of a second
            self.substituted = _NO_SENSORS
            return
        if everything or self._step == 0:
            self._read_barometer()
            self._read_ambient()
        inlet = self.inlet
        if inlet and (everything or self._step % _INLET_STEPS == 0):
            self.raw_drop_pa = self.pressure_pa - inlet.value if inlet.read() else None

    def density(self) -> float:
        """Over that of standard air."""
        return flow.density_ratio(self.temperature_k, self.pressure_pa)

    def _read_barometer(self) -> None:
        if self.barometer.read():
            self.pressure_pa = self.barometer.value + self._settings["pressure_offset_pa"]
            self.substituted &= ~records.PRESSURE_SUBSTITUTED
        else:  # the last pressure stands: weather moves it by a percent in a day
            self.substituted |= records.PRESSURE_SUBSTITUTED

    def _read_ambient(self) -> None:
        ambient, inside_k = self._ambient, self._inside_k()
        if ambient.read() and ambient.last:
            outside_k, self.rh_percent = ambient.last
            self.temperature_k = outside_k + self._settings["temperature_offset_k"]
            self.substituted &= ~_NO_AMBIENT
            if inside_k is not None:
                self.enclosure_k = inside_k - self.temperature_k
            return
        self.substituted |= _NO_AMBIENT
        if inside_k is not None and _COLDEST_K <= inside_k - self.enclosure_k <= _HOTTEST_K:
            self.temperature_k = inside_k - self.enclosure_k

    def _inside_k(self) -> float | None:
        """The barometer's own temperature."""
        if self.barometer.fault or not self.barometer.last:
            return None
        _, kelvin = self.barometer.last
        return kelvin
