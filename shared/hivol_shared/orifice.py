"""An orifice's own calibration, against a volume meter that the air passes through after it."""


def meter_flow(volume_m3: float, seconds: float, pressure_pa: float, drop_pa: float) -> float:
    """Q_a = V · (p − Δp) / p / t in actual m³/min, at the orifice's inlet.

    The meter counts air that has expanded by the drop Δp from the barometer's p to its inlet.

    >>> meter_flow(1.0, 60, 100000, 1000)
    0.99
    """
    if not (volume_m3 >= 0 and seconds > 0 and 0 <= drop_pa < pressure_pa):
        raise ValueError("time must be above zero, and the drop between zero and the pressure")
    return volume_m3 * (pressure_pa - drop_pa) / pressure_pa / (seconds / 60)
