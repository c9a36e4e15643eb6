"""The equations against SciPy, PsychroLib and fluids, and on each interpreter, at random."""

import random

import fluids
import numpy as np
import psychrolib
import pytest
from scipy import constants, linalg, stats

from hivol_shared import atmosphere, curve, fit, flow, humidity, mfc, sampler, water
from support.interpreters import in_32_bits, on_cpython, on_micropython

psychrolib.SetUnitSystem(psychrolib.SI)
AIR_KG_MOL, WATER_KG_MOL = 0.028966, 0.018015


@pytest.fixture
def uniform():
    return random.Random(5).uniform


def test_lines_agree_with_scipy(uniform):
    for _ in range(300):
        xs = [uniform(0.1, 2) for _ in range(round(uniform(3, 15)))]
        slope, intercept, noise = uniform(-50, 50), uniform(-10, 10), 10 ** uniform(-3, 1)
        ys = [slope * x + intercept + uniform(-noise, noise) for x in xs]
        expected = stats.linregress(xs, ys)
        assert fit.fit_line(xs, ys) == pytest.approx(tuple(expected)[:3], rel=1e-9, abs=1e-10)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_curves_agree_with_scipy(uniform, degree):
    for _ in range(100):
        top = 10 ** uniform(-1, 2.5)
        xs = [top * uniform(0.1, 1) for _ in range(round(uniform(6, 20)))]
        ys = [(x / top) ** 1.2 + uniform(-0.01, 0.01) for x in xs]
        scaled = linalg.lstsq(np.vander(np.array(xs) / top, degree + 1, increasing=True), ys)[0]
        found = [c * top**power for power, c in enumerate(curve.fit_curve(xs, ys, degree))]
        assert found == pytest.approx(scaled, abs=1e-8)


def test_moist_air_agrees_with_psychrolib(uniform):
    for _ in range(1000):
        celsius, rh, pressure = uniform(0.02, 55), uniform(1, 100), uniform(55e3, 108e3)
        kelvin = celsius + 273.15
        ratio = humidity.water_ratio(humidity.vapour_pressure(rh, kelvin), pressure)
        expected = psychrolib.GetHumRatioFromRelHum(celsius, rh / 100, pressure)
        assert water.saturation_pressure(kelvin) == pytest.approx(psychrolib.GetSatVapPres(celsius))
        assert ratio == pytest.approx(expected, rel=1e-4)  # 0.622 against 0.621945
        assert humidity.dry_air_density(kelvin, pressure, ratio) == pytest.approx(
            1 / psychrolib.GetMoistAirVolume(celsius, expected, pressure), rel=1e-4
        )


def test_below_freezing_saturation_is_over_water_and_not_ice(uniform):
    for _ in range(200):
        celsius = uniform(-40, -1)
        magnus = 610.94 * np.exp(17.625 * celsius / (celsius + 243.04))
        assert water.saturation_pressure(celsius + 273.15) == pytest.approx(magnus, rel=6e-3)
        assert water.saturation_pressure(celsius + 273.15) > psychrolib.GetSatVapPres(celsius)


def test_station_pressure_agrees_with_psychrolib_and_fluids(uniform):
    for _ in range(300):
        report, elevation, celsius = uniform(95e3, 106e3), uniform(-400, 5000), uniform(-40, 45)
        assert atmosphere.station_from_sea_level(
            report, elevation, celsius + 273.15
        ) == pytest.approx(psychrolib.GetStationPressure(report, elevation, celsius), rel=5e-5)
        standard = fluids.ATMOSPHERE_1976(elevation).P  # by geometric height, and so 0.05 % off
        assert atmosphere.standard_pressure(elevation) == pytest.approx(standard, rel=6e-4)
        # On a standard day the altimeter is set to 1013.25 hPa; its barometer hangs 0.3 hPa up.
        assert atmosphere.station_from_altimeter(101325, elevation) - 30 == pytest.approx(
            standard, rel=1e-3
        )


def test_standard_volume_keeps_the_mass_that_psychrolib_gives(uniform):
    for _ in range(300):
        celsius, pressure = uniform(-50, 55), uniform(55e3, 108e3)
        for reference in (0, 20, 25):
            volume = sampler.standard_volume(300, celsius + 273.15, pressure, reference + 273.15)
            assert volume * psychrolib.GetDryAirDensity(reference, 101325) == pytest.approx(
                300 * psychrolib.GetDryAirDensity(celsius, pressure)
            )


def test_one_calibration_predicts_the_flow_of_fluids_meter_in_other_air(uniform):
    def standard_flow(dp, celsius, pressure):
        density = psychrolib.GetDryAirDensity(celsius, pressure)
        mass = fluids.flow_meter_discharge(0.05, 0.02, pressure, pressure - dp, density, 0.61)
        return 60 * mass / psychrolib.GetDryAirDensity(25, 101325)

    drops = [200, 500, 900, 1400, 2000]
    terms = [flow.gauge_term(dp, flow.density_ratio(293.15, 1e5)) for dp in drops]
    line = fit.fit_line([standard_flow(dp, 20, 1e5) for dp in drops], terms)
    for _ in range(300):
        dp, celsius, pressure = uniform(50, 5000), uniform(-50, 55), uniform(55e3, 108e3)
        density = flow.density_ratio(celsius + 273.15, pressure)
        found = flow.standard_flow(flow.gauge_term(dp, density), line.slope, line.intercept)
        assert found == pytest.approx(standard_flow(dp, celsius, pressure))
        assert sampler.gauge_for_flow(found, *line[:2], density) == pytest.approx(dp)


def test_a_controller_passes_the_air_whose_heat_capacity_it_reads(uniform):
    """By PsychroLib's enthalpies, from which Lee's 0.85 is rounded."""

    def heat(r):
        return psychrolib.GetMoistAirEnthalpy(21, r) - psychrolib.GetMoistAirEnthalpy(20, r)

    for _ in range(200):
        r, reading = uniform(1e-4, 0.04), uniform(1e-4, 1e-1)
        dry = reading * psychrolib.GetDryAirDensity(0, 101325) * heat(0) / heat(r)
        volume = (dry / AIR_KG_MOL + dry * r / WATER_KG_MOL) * constants.R * 273.15 / 101325
        assert mfc.dry_mass(reading, 60, r, 273.15) == pytest.approx(dry, rel=1.5e-3)
        assert mfc.moist_mass(reading, 60, r, 273.15) == pytest.approx(dry * (1 + r), rel=1.5e-3)
        assert mfc.moist_flow(reading, r) == pytest.approx(volume, rel=1.5e-3)


def random_expressions(uniform):
    t, p, rh, r = uniform(240, 320), uniform(6e4, 1.05e5), uniform(0, 100), uniform(0, 0.04)
    dp, z, q, s = uniform(500, 2e4), uniform(-400, 5000), uniform(0.1, 2), uniform(1e-12, 1e-6)
    xs = [20 * step + uniform(-2, 2) for step in range(1, 7)]
    ys = [0.07 * x + 2e-4 * x * x + uniform(-0.02, 0.02) for x in xs]
    return [
        f"flow.tapered_flow(flow.gauge_term({dp}, flow.density_ratio({t}, {p})), 35.1, -1.6, 0.2)",
        f"fit.fit_line({xs}, {ys}).slope",
        f"curve.evaluate(curve.fit_curve({xs}, {ys}, 3), {uniform(20, 120)})",
        f"sampler.gauge_for_flow({q}, 35.1, -1.6, 0.9)",
        f"sampler.recorder_for_flow({q}, 32, 1.5, 0.9)",
        f"sampler.actual_volume(sampler.restate({q}, 298.15, 273.15), {t}, {p})",
        f"sampler.orifice_actual_flow({dp}, {t}, {p}, 1.28, -0.01)",
        f"sampler.concentration({s}, {q}) * sampler.u_tube_pressure({r}, {q})",
        f"orifice.meter_flow({q}, 60, {p}, {dp})",
        f"atmosphere.standard_pressure({z})",
        f"atmosphere.station_from_sea_level(101000, {z}, {t})",
        f"atmosphere.station_from_altimeter(101000, {z})",
        f"humidity.water_ratio(humidity.vapour_pressure({rh}, {t}), {p})",
        f"humidity.dry_air_density({t}, {p}, {r})",
        f"rotameter.indicated_flow({q}, {p}, rotameter.added_vapour(295, 296, {rh}), 295, 296)",
        f"rotameter.field_flow({q}, {t}, {p})",
        f"mfc.apparent_ratio({s}, {q}, 3600, 273.15) * mfc.ratio_factor({r})",
        f"mfc.moist_flow({q}, {r}) * mfc.dry_mass({q}, 60, {r}, 273.15)",
        f"mfc.true_flux({s * 1e-4}, {s}, 1.5e-5, {r})",
        f"mfc.dynamic_chamber_flux({s * 1e-4}, {s}, 1.5e-5)",
        f"mfc.hybrid_chamber_flux({s} * mfc.dynamic_transfer({q}, 0.1, 273.15), {r})",
        f"mfc.gradient_transfer(1.2, {q}, 1.5) * mfc.closed_transfer(1.2, {q}, 0.1, 600)",
        f"mfc.eddy_accumulation_transfer(1.2, 0.56, {q})",
    ]


def test_every_interpreter_gives_the_same_results(uniform, tmp_path):
    expressions = [each for _ in range(40) for each in random_expressions(uniform)]
    expected = on_cpython(expressions)
    assert in_32_bits(expressions) == pytest.approx(expected, rel=1e-5, abs=0)
    assert on_micropython(expressions, tmp_path) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "expression",
    [
        "atmosphere.standard_pressure(12000)",
        "atmosphere.station_from_sea_level(101325, 100, 20)",
        "curve.fit_curve([1, 1, 2], [1, 2, 3], 2)",
        "fit.fit_line([1, 1], [1, 2])",
        "humidity.vapour_pressure(101, 293)",
        "humidity.water_ratio(2e5, 1e5)",
        "mfc.ratio_factor(20)",
        "mfc.ratio_factor(float('nan'))",
        "mfc.apparent_ratio(1, 0, 60, 273.15)",
        "mfc.gradient_transfer(1.2, 0.5, -1)",
        "orifice.meter_flow(1, 0, 1e5, 0)",
        "rotameter.indicated_flow(5, 99, 1521, 295, 296)",
        "sampler.gauge_for_flow(0.01, 35, -1.6, 1)",
        "water.saturation_pressure(20)",
    ],
)
def test_stated_ranges_are_enforced(expression):
    with pytest.raises(ValueError):
        on_cpython([expression])
