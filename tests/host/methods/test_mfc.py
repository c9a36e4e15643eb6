"""Each flux is built from a mass balance with a known truth, seen through a modelled controller."""

import random

import psychrolib
import pytest
import xlsxwriter
from scipy.integrate import solve_ivp

from hivol.tables import Field, read_table
from support.offline import WORKSHEETS, edited, run, run_json

psychrolib.SetUnitSystem(psychrolib.SI)
STANDARD_DENSITY = psychrolib.GetDryAirDensity(0, 101325)
AREA, VOLUME, FLOW, TRAP_FLOW, TRAP_TIME = 0.1, 0.04, 0.02, 1e-3, 300  # SI; flows a minute


def dry_kg_s(reading_m3_min, r):
    """A thermal controller holds mass flow times specific heat at that of its dry calibration."""
    moist = STANDARD_DENSITY * reading_m3_min / 60 / (1 + 0.85 * r)
    return moist / (1 + r)


def dry_density(r):
    return 1 / psychrolib.GetMoistAirVolume(30, r, 1e5)


def gradient(flux, evaporation, s, r):
    """Steady diffusion carries both fluxes up through 1.5 m."""
    resistance = 1.5 / (dry_density(r) * 0.05)
    upper = (s - flux * resistance, r - evaporation * resistance)
    return (s, r), upper, "--diffusivity 0.05 --separation 1.5"


def eddy_accumulation(flux, evaporation, s, r):
    """Equal masses of dry air go up and down, and the difference of their loads is the flux."""
    each_way = 0.56 * 0.1 * dry_density(r)
    up = (s + flux / each_way, r + evaporation / each_way)
    return (s, r), up, "--coefficient 0.56 --sigma-w 0.1"


def closed_chamber(flux, evaporation, s, r):
    air = dry_density(r) * VOLUME
    gas, vapour = air * s + AREA * flux * 30, air * r + AREA * evaporation * 30
    return (s, r), (gas / air, vapour / air), f"--volume {VOLUME} --area {AREA} --interval 30"


def dynamic_chamber(flux, evaporation, s, r):
    """Flush a stirred chamber until it is steady. The controller at its outlet sees its water."""

    def change(_, state):
        flush, air = dry_kg_s(FLOW, state[1]), dry_density(r) * VOLUME
        gas = AREA * flux / s + flush * (1 - state[0])
        return gas / air, (AREA * evaporation + flush * (r - state[1])) / air

    relative, outlet_r = solve_ivp(change, (0, 4000), [1, r], rtol=1e-10, atol=1e-13).y[:, -1]
    return (s, r), (relative * s, outlet_r), f"--flow {FLOW}m3/min --area {AREA}"


BUILDS = {
    "gradient": gradient,
    "eddy-accumulation": eddy_accumulation,
    "closed-chamber": closed_chamber,
    "dynamic-chamber": dynamic_chamber,
    "hybrid-chamber": dynamic_chamber,
}


def measured(method, flux, evaporation, s, r):
    *samples, setup = BUILDS[method](flux, evaporation, s, r)
    line = f"mfc flux --method {method} {setup} --temperature 30C --pressure 1e5Pa"
    line += f" --trap-flow {TRAP_FLOW}m3/min --trap-time {TRAP_TIME} --controller-reference 0C"
    for which, (ratio, water) in zip(("first", "second"), samples, strict=True):
        trapped = ratio * dry_kg_s(TRAP_FLOW, water) * TRAP_TIME
        seen = f"ratio {ratio}" if method == "hybrid-chamber" else f"mass {trapped}kg"
        line += f" --{which}-{seen} --{which}-water-ratio {water}"
    return run_json(line)


@pytest.mark.parametrize("method", BUILDS)
def test_a_known_flux_is_recovered(method):
    """Lee drops the term in r², which is about r of the evaporation's share of the flux."""
    rng = random.Random(3)
    for _ in range(20):
        flux = rng.choice([-1, 1]) * rng.uniform(1, 10) * 1e-12 / 3600
        evaporation, s, r = (
            rng.uniform(5e-6, 3e-5),
            rng.uniform(1, 3) * 1e-12,
            rng.uniform(0.005, 0.025),
        )
        result = measured(method, flux, evaporation, s, r)
        allowed = 0.003 * abs(flux) + 0.035 * 1.85 * s * evaporation
        assert result["flux_kg_m2_s"] == pytest.approx(flux, abs=allowed)
        assert result["warnings"] == []


@pytest.mark.parametrize("method", BUILDS)
def test_the_correction_removes_most_of_the_error(method):
    flux = 1e-12 / 3600
    result = measured(method, flux, 1.5e-5, 2.1e-12, 0.02)
    before, after = (
        abs(result[key] / flux - 1) for key in ("apparent_flux_kg_m2_s", "flux_kg_m2_s")
    )
    assert before > 0.04
    assert after < 0.006


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        *((method, 1.037 * 3 + 0.2098) for method in list(BUILDS)[:3]),
        ("dynamic-chamber", 3 + 0.2098),
        ("hybrid-chamber", 3 / 1.037),
    ],
)
def test_lees_equations_on_an_apparent_flux(method, expected):
    line = f"mfc flux --method {method} --apparent-flux 3ng/m2/h"
    terms = "--apparent-ratio 2.1e-12 --evaporation 1.5e-5 --water-ratio 0.02"
    assert run_json(f"{line} {terms}")["flux_kg_m2_s"] * 3.6e15 == pytest.approx(expected, rel=1e-5)
    assert run_json(f"{line} {terms} --dried")["flux_kg_m2_s"] * 3.6e15 == pytest.approx(3)


@pytest.mark.parametrize(
    ("water", "ratio"),
    [
        ("--water-ratio 0.04", 0.04),
        ("--water-ratio 40g/kg", 0.04),
        ("--rh 80% --temperature 30C", psychrolib.GetHumRatioFromRelHum(30, 0.8, 9e4)),
        ("--dew-point 64.4F", psychrolib.GetHumRatioFromTDewPoint(18, 9e4)),
        ("--dried", 0),
        ("--dried --water-ratio 0.04", 0),
    ],
)
def test_a_value_is_corrected_in_its_own_unit(water, ratio):
    result = run_json(f"mfc correct --value 2.5ng/m3 --pressure 90kPa {water}")
    factor = (1 + ratio) * (1 + 0.85 * ratio)
    assert (result["factor"], result["value"]) == pytest.approx((factor, 2.5 * factor), rel=1e-5)
    assert result["unit"] == "ng/m3"


def test_a_trapped_mass_gives_the_true_mixing_ratio():
    mass = 2.1e-12 * dry_kg_s(1e-3, 0.03) * 3600
    line = f"mfc correct --mass {mass}kg --flow 1L/min --duration 1h --water-ratio 0.03"
    assumed, stated = run_json(line), run_json(f"{line} --controller-reference 25C")
    assert assumed["value"] * 1e12 == pytest.approx(2.1, rel=1e-4)
    assert stated["value"] / assumed["value"] == pytest.approx(298.15 / 273.15)
    assert (len(assumed["warnings"]), stated["warnings"]) == (1, [])


def test_a_table_keeps_its_columns_and_gains_the_results(tmp_path):
    path, saved = tmp_path / "traps.csv", tmp_path / "out.xlsx"
    path.write_text("water ratio;40 g/kg\n\nsample;value (pg/g)\n=1+1;2,5\n007;1,234\n")
    result = run_json("mfc correct --table {} -o {}", path, saved)
    assert [row["value"] for row in result["rows"]] == pytest.approx([2.6884, 1.32699], rel=1e-5)
    rows = read_table(saved, [Field("sample")]).rows
    assert [row.values[:2] for row in rows] == [["=1+1", 2.5], ["007", 1.234]]
    assert rows[0].values[-1] == pytest.approx(2.6884)
    assert "=1+1" in run("mfc correct --table {}", path).stdout


def test_a_table_of_chamber_measurements():
    rows = run_json("mfc flux --method dynamic-chamber --table {}", WORKSHEETS / "chamber.csv")[
        "rows"
    ]
    true = [2.10e-12 * 1.012 * (1 + 0.85 * 0.012), 2.45e-12 * 1.0185 * (1 + 0.85 * 0.0185)]
    balance = (true[1] - true[0]) * dry_kg_s(0.01, 0.0185) / 0.1
    assert rows[0]["flux_kg_m2_s"] / balance == pytest.approx(1, abs=2e-3)
    assert [row["labels"]["sample"] for row in rows] == ["Marsh 1", "Marsh 2", "007"]


def test_an_error_in_a_table_names_its_row(tmp_path):
    path = edited(WORKSHEETS / "chamber.csv", tmp_path, ("11.2,19.0", "11.2,"))
    result = run("mfc flux --method dynamic-chamber --table {}", path, status=1)
    assert "row 7: The dynamic-chamber method needs the second water ratio" in result.stderr


def test_a_humidity_formatted_as_a_percentage_is_not_read_as_dry_air(tmp_path):
    for name, code in (("shown.xlsx", "0%"), ("bare.xlsx", "0.00")):
        with xlsxwriter.Workbook(tmp_path / name) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["value", 2.5])
            sheet.write_column(0, 1, ["RH", 0.8], book.add_format({"num_format": code}))
    line = "mfc correct --table {} --temperature 20C --pressure 1bar"
    ratio = run_json(line, tmp_path / "shown.xlsx")["rows"][0]["water_ratio"]
    assert ratio == pytest.approx(psychrolib.GetHumRatioFromRelHum(20, 0.8, 1e5), rel=1e-3)
    result = run(line, tmp_path / "bare.xlsx", status=1)
    assert "cell B2): 0.8 could be 0.8 % or 80 %" in result.stderr


FLUX = "flux --method gradient --apparent-flux 1e-15"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("correct --value 2", 1, "--dried"),
        ("correct --value 2 --water-ratio 20", 1, "20g/kg"),
        ("correct --value 2 --water-ratio 0.1", 0, "most humid"),
        ("correct --value 2 --water-ratio 0.02 --rh 50", 1, "more than once"),
        ("correct --value 2 --rh 50 --pressure 1bar", 1, "--temperature"),
        ("correct --value 2 --rh 150 --pressure 1bar --temperature 20C", 1, "0 to 100"),
        ("correct --value 2 --dew-point 30C --pressure 1bar --temperature 20C", 1, "swapped"),
        ("correct --value nan --dried", 2, "not a number"),
        ("correct --mass 1ng --flow 0L/min --duration 1h --dried", 1, "above zero"),
        ("correct --dried", 1, "either a value"),
        (f"{FLUX} --apparent-ratio 2.1 --evaporation 0 --water-ratio 0", 1, "2.1pg/g"),
        (f"{FLUX} --apparent-ratio 2e-12 --evaporation 0.015 --water-ratio 0", 0, "0.015g/m2/s"),
        (f"{FLUX} --apparent-ratio 2e-12 --water-ratio 0.02", 1, "--evaporation"),
        (f"{FLUX} --first-ratio 2e-12", 1, "one or the other"),
    ],
)
def test_mistakes(line, status, message):
    assert message in run(f"mfc {line}", status=status).stderr
