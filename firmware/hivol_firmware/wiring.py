"""Builds the hardware that the profile describes. No other module imports `machine`."""

import json
import select
import sys
import time
from binascii import hexlify

import machine
from micropython import const

from hivol_firmware.outputs import Outputs

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.interfaces import Bus, Ticks

# The chip reports a brownout as a power-on, and a panic as a reset.
_RESET_CAUSES = {1: "power_on", 2: "reset", 3: "watchdog", 5: "soft_reset"}


def load_profile() -> dict:
    with open("/profile.json") as file:
        return json.load(file)


def make_outputs(profile: dict) -> Outputs:
    """The blower's relay first, and everything off."""
    pins, valve = profile["pins"], profile["valve"]
    blower = machine.Pin(pins["blower"], machine.Pin.OUT, value=0)
    led = machine.Pin(pins["led"], machine.Pin.OUT, value=0)
    shut = round(valve["shut_duty"] * 65535)  # left to itself, PWM starts at 50 %
    pwm = machine.PWM(machine.Pin(pins["valve"]), freq=valve["pwm_hz"], duty_u16=shut)
    return Outputs(blower, pwm, led, valve)


class Console:
    """The USB serial port. Polling promises one byte only, so it is read a byte at a time."""

    def __init__(self) -> None:
        self._poll = select.poll()
        self._poll.register(sys.stdin, select.POLLIN)

    def read_byte(self, timeout_ms: int) -> int | None:
        return sys.stdin.buffer.read(1)[0] if self._poll.poll(timeout_ms) else None

    def write(self, data: bytes) -> None:
        sys.stdout.buffer.write(data)


class Board:
    def __init__(self, profile: dict) -> None:
        self.profile = profile
        self.outputs = make_outputs(profile)
        self.ticks: Ticks = time  # type: ignore[assignment]  # the stubs make ticks opaque
        self.console = Console()
        self.serial = hexlify(machine.unique_id()[-3:]).decode()
        self.reset_cause = _RESET_CAUSES.get(machine.reset_cause(), "unknown")
        if self.reset_cause == "power_on":
            self.outputs.coasting_ms //= 3  # the blower lost its power before we did
        self._button = machine.Pin(profile["pins"]["button"], machine.Pin.IN, machine.Pin.PULL_UP)
        self.recover_bus()  # a reset in the middle of a transfer can leave a chip holding SDA

    def recover_bus(self) -> None:
        """Clock out whatever a chip is still sending, send a stop, and start the bus afresh."""
        pins = self.profile["pins"]
        scl = machine.Pin(pins["scl"], machine.Pin.OPEN_DRAIN, value=1)
        sda = machine.Pin(pins["sda"], machine.Pin.OPEN_DRAIN, value=1)
        for pin in (scl,) * 9 + (sda,):
            for level in (0, 1):
                pin.value(level)
                time.sleep_us(5)
        self.bus: Bus = machine.I2C(0, scl=scl, sda=sda, freq=100000)

    def is_button_down(self) -> bool:
        return not self._button.value()

    def arm_watchdog(self, timeout_ms: int) -> None:
        """It cannot be stopped, but on the ESP32 arming it again changes its timeout."""
        self.watchdog = machine.WDT(timeout=timeout_ms)
        self.watchdog.feed()

    def reset(self) -> None:
        machine.reset()
