import re

import pytest

from hivol import report
from hivol.calibration import Calibration
from hivol.report.run_plot import run_plot
from hivol.runs.amend import amend, amend_check
from hivol.runs.recompute import recompute
from hivol_shared import records
from support import browser
from support.browser import words
from support.offline import FIXTURES, run, run_json
from support.shelf import AWKWARD_IDS, Shelf, calibration

SEEN = """document => ({
    heading: document.querySelector("h1").textContent,
    inHeading: [...document.querySelectorAll("h1 *")].map(each => each.tagName),
    verdict: document.querySelector("#verdict").innerText,
    verdictBottom: document.querySelector("#verdict").getBoundingClientRect().bottom,
    plotTops: [...document.querySelectorAll("svg")].map(each => each.getBoundingClientRect().top),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    outside: document.querySelectorAll("script, link, img, [src], a[href]").length,
})"""
TROUBLE = {
    "drop_pa": 2500,
    "planned_s": 7200,
    "flags": {"outage": 700, "dp_estimated": 1800, "bus_stuck": 1800},
    "outages": [[600, 100], [3000, None]],
    "outage_count": 2,
    "outage_s": 100,
}


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    shelf = Shelf(tmp_path_factory.mktemp("archive"))
    shelf.check("2026-01-01T09:00:00-05:00", 0.2295, 0.225)
    shelf.check("2026-01-03T09:00:00-05:00", 0.25, 0.225)
    runs = {
        "troubled": shelf.add("<b>x</b>", set_to={"name": "<i>roof"}, **TROUBLE),
        "recomputed": shelf.add("W" * 40, serial="bbbbbb", windows=[[0, 1800], [1860, 3660]]),
        "missed": shelf.miss(),
        "bare": shelf.add("Ny-Ålesund 7", kept=0, line=Calibration.from_line(35, -1.6)),
    }
    recompute(shelf.archive, [runs["recomputed"].run_id], calibration(34), "<script>why</script>")
    amend(
        shelf.archive, [runs["bare"].run_id], "<i>why", void=True, sample_id="<u>id", note="W" * 99
    )
    other = Shelf(tmp_path_factory.mktemp("checks"))
    other.add("A")
    checks = {"audit": other.next_check(15), "leak": other.next_check(1, "leak")}
    amend_check(other.archive, checks["audit"], "By <b>the state", audit=True)
    calibrations = {
        "sampler": calibration(),
        "rejected": calibration(scatter=0.3),
        "typed": Calibration.from_line(35, -1.6),
        "orifice": report.load_calibration(FIXTURES / "orifice-calibration-1.json"),
        "rotameter": report.load_calibration(FIXTURES / "rotameter-calibration-1.json"),
    }
    made = {name: report.run_report(shelf.archive, each.run_id) for name, each in runs.items()}
    made |= {name: report.check_report(other.archive, each) for name, each in checks.items()}
    return made | {name: report.calibration_report(each) for name, each in calibrations.items()}


EXPECTED = {
    "troubled": (
        "Sample <b>x</b> Invalid 13.500 m³ ±",
        *("<i>roof", "2–3", "Standard flow", "Valve", "Filter drop", "Temperature", "Pressure"),
        *("Setpoint ± 5 %", "Outage", "The Δp sensor was lost", "of unknown length"),
        f"Calibration {calibration().id}, of 2026-01-01, 1 day before the run",
        *("Orifice certificate. Serial number 1234", "certified 2025-11-01, 62 days before"),
        *("+2.0 % from the standard, passed", "+11.1 % from the standard, FAILED", "Operator"),
    ),
    "recomputed": ("Valid 13.897 m³", "valid, with 13.500", "Planned pause", "<script>why"),
    "missed": ("Missed No air was sampled.", "No new sample had been loaded"),
    "bare": (
        *("<u>id Invalid", "voided it: <i>why", "was Ny-Ålesund 7", "no minute records"),
        *("typed in", "None is on record", "Amendments", "Voided, with AQS code AL"),
    ),
    "audit": (
        "Flow audit",
        "Failed +15.0 %",
        "0.2587",
        "counts against",
        "<b>the state",
        "Auditor",
    ),
    "leak": ("Leak check", "Passed 1.0 % of the setpoint", "0.0200 m³/min", "Checked by"),
    "sampler": ("Accepted y = 35.000 Q − 1.600", "−0.060", "Residual of y", "Calibrated by"),
    "rejected": ("Rejected", "It needs 5 points or more"),
    "typed": ("Not checked", "without its points"),
    "orifice": ("Accepted", "Worksheet", "Residual of y", "For actual flow", "Calibrated by"),
    "rotameter": ("Accepted", "Hysteresis", "Residual, L/min", "760 mm Hg", "Calibrated by"),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_page_says_this_in_this_order_and_needs_nothing_else(pages, name):
    assert re.search(".*".join(map(re.escape, EXPECTED[name])), words(pages[name]))
    assert not re.search(r'https?:|url\((?!#)|href="(?!#)|<script|@import', pages[name])


@pytest.mark.parametrize("width", [390, 1000])
def test_in_a_browser_the_verdict_is_first_and_nothing_overflows(pages, tmp_path, width):
    seen = dict(zip(pages, browser.inspect(pages.values(), SEEN, width, tmp_path), strict=True))
    for name, page in seen.items():
        assert (page["overflow"], page["outside"]) == (0, 0), name
        assert set(page["inHeading"]) <= {"BDI"}
        assert len(page["plotTops"]) == (name not in ("missed", "bare", "audit", "leak"))
        assert page["verdictBottom"] < min([400, *page["plotTops"]])
    assert seen["troubled"]["heading"] == "Sample <b>x</b>"
    assert "13.500 m³" in seen["troubled"]["verdict"]


@pytest.mark.parametrize(
    ("name", "paper", "sheets"),
    [
        ("troubled", "A4", 2),
        ("troubled", "letter", 2),
        ("sampler", "A4", 1),
        ("rotameter", "letter", 1),
    ],
)
def test_a_page_prints_within_its_margins(pages, tmp_path, name, paper, sheets):
    printed = browser.printed(pages[name], paper, tmp_path)
    assert len(printed) == sheets
    for width, placed in printed:
        assert width == pytest.approx({"A4": 595, "letter": 612}[paper], abs=1)
        assert all(left > 36 and right < width - 36 for _, left, right in placed)
    assert {"Residual", "Residual,", "Valve,"} & {word for word, *_ in printed[0][1]}
    assert "Reviewed" in [word for word, *_ in printed[-1][1]]


def test_a_months_plot_is_small_and_keeps_one_bad_minute(shelf):
    pulled = shelf.add(end_s=30 * 86400)
    minute = shelf.archive.minutes(pulled.run_id).records[0]
    month = [minute._replace(number=number) for number in range(30 * 1440)]

    def flow(each):
        return 0.1 if each.number == 20011 else 0.225 + each.number % 7 / 1e4

    plot = run_plot(pulled, month, [(0, 30 * 86400)], flow)
    assert len(plot) < 200_000
    assert re.search(r">0\.100?<", plot)


def test_the_plot_shows_the_flow_of_a_dead_blower(shelf):
    stored, line, content = shelf.pulled(end_s=3660)
    dead = records.Minute(60, 0, 0, 0, 298, 101325, 50, None, 1, 0, 0, 0)
    pulled = shelf.archive.add_run(stored, line, content + records.pack_minute(dead))
    assert ">0.00<" in report.run_report(shelf.archive, pulled.run_id)


def test_the_command_finds_its_subject_and_names_the_file_by_its_id(shelf, tmp_path):
    run_id = shelf.add(AWKWARD_IDS[2], kept=0).run_id
    assert run_json("report ../a")["file"] == f"{run_id}.html"
    run(f"report {run_id} -o again.html")
    assert (tmp_path / "again.html").read_bytes() == (tmp_path / f"{run_id}.html").read_bytes()
    run(f"report {calibration().id} -o cal.html --assume orifice_percent=1")
    assert "apart from orifice_percent = 1" in words((tmp_path / "cal.html").read_text("utf-8"))
    assert "not a saved calibration" in run("report cal.html", status=1).stderr
    shelf.add("20260102-000142", kept=0)
    assert run_json("report 20260102-000142")["kind"] == "run"
    shelf.add("../a", day=1)
    assert "Give one of those" in run("report ../a", status=1).stderr
