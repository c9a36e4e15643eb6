"""The outside air, interpolated between rows of seconds, °C, hPa and % RH."""

import math

GAS_CONSTANT = 287.05  # of dry air, J/(kg K)


class Air:
    def __init__(self, celsius: float, hpa: float, rh_percent: float) -> None:
        self.kelvin = celsius + 273.15
        self.pa = hpa * 100
        self.rh_percent = rh_percent
        # Buck (1981), over water
        vapour_pa = rh_percent / 100 * 611.21 * math.exp(17.502 * celsius / (240.97 + celsius))
        self.lightness = 1 - 0.378 * vapour_pa / self.pa  # its molar mass over dry air's
        self.to_standard = self.pa / 101325 * 298.15 / self.kelvin
        self.density = self.to_standard * self.lightness  # over that of dry standard air
        self.viscosity = 1.458e-6 * self.kelvin**1.5 / (self.kelvin + 110.4)  # Sutherland's law


class Weather:
    def __init__(self, rows: list[list[float]], start_us: int) -> None:
        self._rows = rows
        self._start_us = start_us
        self._row = 0

    def at(self, now_us: int) -> Air:
        """Before the first row and after the last, that row holds. Time may not go back."""
        seconds, rows = (now_us - self._start_us) / 1e6, self._rows
        while self._row + 1 < len(rows) and rows[self._row + 1][0] <= seconds:
            self._row += 1
        before = rows[self._row]
        if self._row + 1 == len(rows) or seconds <= before[0]:
            return Air(*before[1:])
        after = rows[self._row + 1]
        share = (seconds - before[0]) / (after[0] - before[0])
        return Air(*[a + (b - a) * share for a, b in zip(before[1:], after[1:])])
