import dataclasses
import math

import numpy as np
import pytest
from fluids import nozzle_expansibility
from scipy import stats

from hivol.calibration import Calibration, Fit
from hivol.uncertainty import DEFAULTS, Assumptions, LineCovariance
from support.offline import run, run_json
from support.shelf import INH2O, KELVIN, ORIFICE, PASCAL, calibration

DRAWS = 200_000
NOTHING = {field.name: 0 for field in dataclasses.fields(Assumptions)}


def venturi(dp_pa, inlet_pa):
    """What its true flow is proportional to, by ISO 5167-3 as `fluids` has it."""
    epsilon = nozzle_expansibility(1, 0.3, inlet_pa, inlet_pa - dp_pa, 1.4)
    return epsilon * math.sqrt(dp_pa * inlet_pa)


def monte_carlo_m3(line, given, seconds, gap_s, outages, rng):
    """Volumes from drawn inputs, each through a fresh least-squares fit (JCGM 101)."""

    def within(limit):
        return rng.uniform(-limit, limit, DRAWS)

    flows = np.array([point.flow_std_m3_min for point in line.points])
    scatter = math.sqrt(np.polyfit(flows, line.terms, 1, full=True)[1][0] / 3)
    heads = np.array([point.orifice_pa / INH2O for point in line.points])[:, None]
    x = (np.sqrt(heads + within(given.manometer_inh2o)) - ORIFICE.intercept) / ORIFICE.slope
    x *= rng.normal(1, given.orifice_percent / 200, DRAWS)
    y = np.array(line.terms)[:, None] + rng.normal(0, scatter, (5, DRAWS))
    slope = ((x - x.mean(0)) * y).sum(0) / ((x - x.mean(0)) ** 2).sum(0)
    intercept = y.mean(0) - slope * x.mean(0)

    read_pa = (line.method.slope * 0.225 + line.method.intercept) ** 2 * INH2O
    dp_pa = read_pa * (1 + within(given.dp_percent / 100)) + within(given.dp_pa)
    density = (1 + within(given.pressure_pa) / PASCAL) / (1 + within(given.temperature_k) / KELVIN)
    flow = (np.sqrt(dp_pa / INH2O * density) - intercept) / slope

    drops = np.linspace(1000 * given.filter_min_kpa, 1000 * given.filter_max_kpa, 500)
    at_calibration = venturi(read_pa, PASCAL - (9.8 * 0.225 - 0.03) ** 2 * INH2O)
    flow *= rng.choice([venturi(read_pa, PASCAL - drop) / at_calibration for drop in drops], DRAWS)
    edges_s = (1 + outages) * within(given.start_s) + outages * within(given.outage_s)
    time_s = seconds * (1 + within(given.clock_ppm / 1e6)) + edges_s
    return flow * (time_s + gap_s * within(given.gap_percent / 100)) / 60


@pytest.mark.parametrize(
    "given",
    [
        DEFAULTS,
        *(
            Assumptions(**NOTHING | {"filter_min_kpa": 1.18, "filter_max_kpa": 1.18, name: value})
            for name, value in {
                "orifice_percent": 2,
                "manometer_inh2o": 0.2,
                "dp_pa": 300,
                "dp_percent": 3,
                "temperature_k": 8,
                "pressure_pa": 3000,
                "clock_ppm": 20000,
                "start_s": 30,
                "outage_s": 60,
                "gap_percent": 50,
                "filter_max_kpa": 6,
                "typed_line_percent": 0,  # which leaves the fit alone
            }.items()
        ),
    ],
)
def test_the_budget_agrees_with_monte_carlo(shelf, given):
    pulled = shelf.add(estimated_s=3, outage_count=1)
    drawn = monte_carlo_m3(calibration(), given, 3600, 180, 1, np.random.default_rng(1))
    errors = drawn - pulled.volume_std_m3
    budget = shelf.archive.budget(pulled, given)
    assert budget.standard == pytest.approx(math.sqrt(np.mean(errors**2)), rel=0.03)
    assert np.mean(abs(errors) <= budget.expanded) >= 0.95


def test_a_concentrations_budget_agrees_with_monte_carlo(shelf):
    shelf.add("A")
    sheet = shelf.sheet("sample,before (mg),after (mg)\nA,4000,4020\n")
    (result,) = run_json("results {}", sheet)["results"]
    rng = np.random.default_rng(2)
    net_ug = 20000 + rng.uniform(-500, 500, DRAWS) - rng.uniform(-500, 500, DRAWS)
    errors = net_ug / monte_carlo_m3(calibration(), DEFAULTS, 3600, 0, 0, rng) - 20000 / 13.5
    assert result["uncertainty_ug_m3"] == pytest.approx(2 * np.mean(errors**2) ** 0.5, rel=0.03)
    assert sum(row["share_percent"] for row in result["budget"]) == pytest.approx(100)


def test_the_covariance_is_that_of_numpy_and_scipy():
    flows, terms = [0.284, 0.266, 0.249, 0.230, 0.200], [8.396, 7.773, 7.096, 6.347, 5.496]
    ours = LineCovariance.of(Fit.of(flows, terms), flows)
    assert ours.covariance == pytest.approx(np.polyfit(flows, terms, 1, cov=True)[1][0, 1])
    assert ours.slope_variance == pytest.approx(stats.linregress(flows, terms).stderr ** 2)
    assert ours.intercept_variance**0.5 == pytest.approx(
        stats.linregress(flows, terms).intercept_stderr
    )


def percents(line):
    return {row["name"]: row["percent"] for row in run_json(line)["budget"]}


def test_a_typed_line_has_the_stated_default(shelf):
    shelf.add("A", line=Calibration.from_line(35, -1.6))
    assert percents("uncertainty A")["fit"] == pytest.approx(2.3 / 2)


def test_a_measured_filter_drop_replaces_the_assumed_range(shelf):
    shelf.add("A", drop_pa=12000)
    dp_pa = (35 * 0.225 - 1.6) ** 2 * INH2O
    bias = 1 - venturi(dp_pa, PASCAL - 12000) / venturi(dp_pa, PASCAL - 1178)
    assert percents("uncertainty A")["filter_load"] == pytest.approx(100 * bias, abs=0.01)


def test_a_run_without_its_minutes_has_nearly_the_same_uncertainty(shelf):
    whole, bare = shelf.add(), shelf.add(kept=0)
    assert bare.volume_uncertainty_m3 == pytest.approx(whole.volume_uncertainty_m3, rel=0.15)


def test_the_summary_has_the_default_budget(shelf):
    shelf.add("A")
    (listed,) = run_json("runs")["runs"]
    assert listed["volume_uncertainty_m3"] == run_json("uncertainty A")["volume_uncertainty_m3"] > 0
    assert f"{listed['volume_uncertainty_m3']:.3f}" in run("runs").stdout
    assert "Orifice certificate" in run("uncertainty A").stdout


def test_every_default_is_printed_in_a_form_that_can_be_edited_and_read(shelf, monkeypatch):
    shelf.add("A")
    text = run("uncertainty").stdout.replace("orifice_percent = 2.3", "orifice_percent = 1")
    path = shelf.folder / "ours.toml"
    path.write_text(text, encoding="utf-16")  # as PowerShell redirects it
    monkeypatch.setenv("HIVOL_ASSUME", str(path))
    assert run_json("uncertainty")["assumptions"] == vars(DEFAULTS) | {"orifice_percent": 1}
    assert percents("uncertainty A")["orifice"] == pytest.approx(0.5)
    assert percents("uncertainty A --assume orifice_percent=3")["orifice"] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("orifice_percnt=1", "Did you mean orifice_percent"),
        ("dp_pa=-1", "from 0 to"),
        ("dp_pa=much", "not a number"),
        ("filter_min_kpa=9", "above filter_max_kpa"),
        ("absent.toml", "No such file"),
    ],
)
def test_a_bad_assumption_is_refused(shelf, source, words):
    assert words in run(f"uncertainty --assume {source}", status=1).stderr
