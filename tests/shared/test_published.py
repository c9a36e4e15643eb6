"""Published examples and check values, on CPython, on MicroPython and in 32-bit floats."""

import pytest

from support.interpreters import in_32_bits, on_cpython, on_micropython

INH2O, MMHG = 249.089, 133.322
TE1000_FLOWS = [0.284, 0.266, 0.249, 0.230, 0.200]
TE1000_TERMS = [8.39, 7.77, 7.09, 6.35, 5.50]


def manual_density(pressure_mmhg):
    """The manuals write 293 K for 20 °C, and 298 K for 25 °C."""
    return f"flow.density_ratio(293.15, {pressure_mmhg * MMHG})"


def line_from_published_sums():
    """The TE-1000 manual's least-squares formulas, with the sums that it prints."""
    sum_x, sum_y, sum_x2, sum_y2 = 1.229, 35.1, 0.306313, 251.6056
    sxy = sum(x * y for x, y in zip(TE1000_FLOWS, TE1000_TERMS, strict=True)) - sum_x * sum_y / 5
    sxx, syy = sum_x2 - sum_x**2 / 5, sum_y2 - sum_y**2 / 5
    return sxy / sxx, (sum_y - sxy / sxx * sum_x) / 5, sxy / (sxx * syy) ** 0.5


SLOPE, INTERCEPT, R = line_from_published_sums()
MANUAL_FIT = f"fit.fit_line({TE1000_FLOWS}, {TE1000_TERMS})"
SHEET = manual_density(752.5)
SHEET_TERMS = f"[flow.gauge_term(g * {INH2O}, {SHEET}) for g in (70, 60, 50, 40, 30)]"
SHEET_FIT = f"fit.fit_line({TE1000_FLOWS}, {SHEET_TERMS})"
TE5200_TERM = f"flow.gauge_term({5.7 * INH2O}, {manual_density(757)})"
VAPOUR = "rotameter.added_vapour(295.15, 296.15, 40)"

# Source: (expression, published value, absolute tolerance)
EXAMPLES = {
    "Tisch TE-1000 operations manual, page 21": [
        (f"{MANUAL_FIT}.slope", SLOPE, 1e-6),
        (f"{MANUAL_FIT}.intercept", INTERCEPT, 1e-6),
        (f"{MANUAL_FIT}.r", R, 1e-6),
        (f"flow.gauge_term({70.48692 * INH2O}, 1.0)", 8.39, 0.01),  # the manual truncates
    ],
    "the demo's worksheet, fitted by SciPy": [
        (f"{SHEET_FIT}.slope", 35.134, 5e-4),
        (f"{SHEET_FIT}.intercept", -1.614, 5e-4),
        (f"{SHEET_FIT}.r", 0.99755, 5e-6),
        (f"sampler.gauge_for_flow(0.225, 35.134, -1.614, {SHEET}) / {INH2O}", 39.30, 5e-3),
        ("flow.standard_flow(0.0, 35.134, -1.614)", 0.046, 5e-4),
        ("flow.tapered_flow(0.0, 35.134, -1.614, 0.2)", 0.0, 0),
    ],
    "Tisch TE-5200 operations manual, page 17": [
        (f"flow.density_ratio(298.15, {757 * MMHG})", 0.9960526, 1e-5),
        ("flow.density_ratio(293.15, 101325)", 1.0170648, 1e-5),
        (TE5200_TERM, 2.4035659, 1e-3),  # its radicand, 5.7771295, is a misprint of 5.77439
        (f"flow.standard_flow({TE5200_TERM}, 1 / 0.6776261, -0.00613)", 1.632, 1e-3),
        (f"flow.gauge_term({5.4 * INH2O}, {manual_density(757)})", 2.3389035, 3e-5),
        (f"flow.gauge_term({5.4 * INH2O}, {manual_density(757)}) ** 2", 5.47047, 1e-4),
    ],
    "Tisch TE-5170D-BL operations manual, page 22": [
        (manual_density(749), 1.0023441, 2e-5),
        (f"sampler.recorder_term(1, {manual_density(749)})", 1.0011713, 1e-5),
        (f"sampler.recorder_term(52, {manual_density(749)})", 52.06, 5e-3),
    ],
    "Tisch TE-CD TSP operations manual, page 28": [
        (f"sampler.actual_term({3.8 * INH2O}, 293, {749.3 * MMHG})", 1.2189831, 1e-6),
        (f"sampler.actual_term({3.8 * INH2O}, 293, {749.3 * MMHG}) ** 2", 1.48592, 1e-5),
        (
            f"sampler.orifice_actual_flow({3.8 * INH2O}, 293, {749.3 * MMHG}, 0.92408, -0.00383)",
            1.323,
            5e-4,
        ),
    ],
    "flow audits in the US EPA's AQS, from the test data of RAQSAPI": [
        ("sampler.percent_difference(16.7, 16.77)", -0.42, 5e-3),
        ("sampler.percent_difference(16.7, 16.69)", 0.06, 5e-3),
        ("sampler.percent_difference(16.7, 16.81)", -0.65, 5e-3),
    ],
    "McPherson and Henderson, An Elementary Study of Chemistry: gas over water": [
        (f"sampler.standard_volume(500, 293.15, {(740 - 17.4) * MMHG}, 273.15)", 442.9, 0.13),
    ],
    "40 CFR 1065.645, whose vapour formula differs from ours by up to 0.1 %": [
        ("water.saturation_pressure(282.65)", 1186.581, 1.2),
        ("water.saturation_pressure(293.15)", 2337.1, 2.3),
        ("water.mole_fraction(100, 282.65, 99980)", 0.011868, 1.2e-5),
        ("water.mole_fraction(50.77, 293.15, 99980)", 0.011868, 1.2e-5),
        ("humidity.vapour_pressure(39.61, 293.15)", 925.717, 0.93),
    ],
    "US EPA Compendium Method IO-2.4, whose shortcut 0.39 reads 0.54 % low": [
        (f"0.39 * 760 / 298.15 / sampler.standard_volume(1, 298.15, {760 * MMHG})", 0.9946, 6e-4),
        (f"sampler.standard_volume(1, 298, {760 * MMHG}, 298)", 1.0, 1e-5),
    ],
    "PsychroLib": [
        ("water.saturation_pressure(293.15)", 2338.8, 0.05),
        ("water.saturation_pressure(308.15)", 5627.8, 0.05),
    ],
    "ASTM D3195, equations 2 and X1.4, worked through": [
        (VAPOUR, 1521, 0.5),
        (
            f"rotameter.indicated_flow(5, {99e3 + INH2O / 2}, {VAPOUR}, 295.15, 296.15)",
            4.9234,
            5e-5,
        ),
        ("rotameter.field_flow(5, 283.15, 90000)", 4.7987, 5e-5),
    ],
    "Lee (2000): up to 7 %, and 0.2 ng/m²/h of mercury": [
        ("mfc.ratio_factor(0.04)", 1.07536, 5e-6),
        ("mfc.true_flux(0, 2.1e-12, 1.5e-5, 0.01) * 3.6e15", 0.2098, 5e-5),
        ("mfc.dynamic_chamber_flux(0, 2.1e-12, 1.5e-5) * 3.6e15", 0.2098, 5e-5),
    ],
}
CASES = [(source, *example) for source, examples in EXAMPLES.items() for example in examples]
EXPRESSIONS = [case[1] for case in CASES]
each_case = pytest.mark.parametrize(
    "index", range(len(CASES)), ids=[f"{i}-{case[0][:24]}" for i, case in enumerate(CASES)]
)


@pytest.fixture(scope="module")
def cpython():
    return on_cpython(EXPRESSIONS)


@pytest.fixture(scope="module")
def micropython(tmp_path_factory):
    return on_micropython(EXPRESSIONS, tmp_path_factory.mktemp("published"))


@pytest.fixture(scope="module")
def single():
    return in_32_bits(EXPRESSIONS)


@each_case
def test_cpython_gives_the_published_value(cpython, index):
    source, _, published, tolerance = CASES[index]
    assert cpython[index] == pytest.approx(published, abs=tolerance), source


@each_case
def test_micropython_gives_the_published_value(micropython, index):
    source, _, published, tolerance = CASES[index]
    assert micropython[index] == pytest.approx(published, abs=tolerance), source


@each_case
def test_32_bit_floats_agree(cpython, single, index):
    # A flow check is a difference of nearly equal flows, so its error is a share of the flow.
    of_the_flow = 100 * 1e-6 if "percent_difference" in EXPRESSIONS[index] else 0
    assert single[index] == pytest.approx(cpython[index], rel=1e-5, abs=of_the_flow)
