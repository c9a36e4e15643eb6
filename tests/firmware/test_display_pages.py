"""What the glass shows for states that would take a simulated sampler long to reach."""

import re
from types import SimpleNamespace as Stub

import pytest

from hivol.paths import FIRMWARE
from hivol.runs import flags
from hivol_firmware.station import display_faults, display_font
from hivol_firmware.station.display_screen import Screen
from hivol_firmware.station.readout import Readout
from hivol_shared import settings
from hivol_sim.chips.ssd1306 import Ssd1306
from hivol_sim.clock import Clock
from support.screen import BOX, read_rows

NOW = 1767312000  # 2026-01-02 00:00 UTC
LAST = {"sample_id": "", "start": NOW, "end_reason": "completed", "flags": [], "reference_c": 25}
LAST |= {"volume_ml": 324_000_000, "actual_ml": 360_000_000, "sampled_s": 86400}
FIRMWARE_TEXT = "".join(
    path.read_text("utf-8")
    for root in (FIRMWARE, FIRMWARE.parent / "shared")
    for path in root.rglob("*.py")
    if not path.name.startswith("display")
)
# The firmware also makes a flag's name from the kind of drive.
OF_THE_BOARD = [
    name
    for name in flags.TABLE
    if f'"{name}"' in FIRMWARE_TEXT or re.fullmatch("(valve|speed)_.*", name)
]


class Sampler:
    """An idle one, whose display is the real code on the simulated chip."""

    def __init__(self):
        self.state = {"run": None, "last_run": None, "schedules": [], "sample": None}
        self.state |= {"calibration": {"date": "2026-01-01"}, "blower_s": 0}
        self.settings, self.minutes_left = settings.defaults(), 1440
        self.store = Stub(state=self.state, settings=self.settings, damaged=[])
        self.clock = Stub(fault=None, unix_s=lambda: NOW)
        self.duty = Stub(run=None, blower_stuck_on=False, state=lambda: "idle", is_closing=bool)
        self.duty.has_sample = lambda: self.state["sample"] is not None
        self.duty.lacks_sample = lambda: self.state["schedules"] and not self.duty.has_sample()
        self.channels = {}

    def page(self, title):
        """All that follows that title, on however many pages."""
        chip = Ssd1306(Stub(clock=Clock(), faults={}, sampler=None))
        bus = Stub(is_held_low=bool, i2c=Stub(writeto=lambda _, data: chip.write(data)))
        ticks = Stub(ticks_ms=int, ticks_add=int.__add__, ticks_diff=int.__sub__)
        air, meter = Stub(channels=self.channels), Stub(channels={})
        readout = Readout(self.store, self.clock, air, meter, self.duty)
        screen, pages = Screen(bus, ticks, {"address": 0x3C}, readout), []
        while not (pages and pages[-1].startswith("Time now")):
            for _ in range(20):  # a turn for each topic, and for each strip
                screen.attend()
            pages.append(read_rows(chip.look()["rows"]))
            screen.turn(1, None)
        found = [page.partition(" / ")[2] for page in pages if page.startswith(title)]
        return " / ".join(found) if found else None


@pytest.fixture
def sampler(monkeypatch):
    sampler = Sampler()
    monkeypatch.setattr("hivol_firmware.store.room.minutes_left", lambda _: sampler.minutes_left)
    return sampler


@pytest.mark.parametrize(
    ("m3", "shown"),
    [(0.05, "0.050"), (99.9996, "100.00"), (1627.24, "1627.2"), (99999.6, "100000")],
)
def test_no_volume_is_cut_off(sampler, m3, shown):
    sampler.state["last_run"] = LAST | {"volume_ml": round(m3 * 1e6), "actual_ml": round(m3 * 1e6)}
    assert sampler.page("Last volume") == f"[{shown}] std 25° / [{shown}] actual"


def test_a_line_that_cannot_fit_is_refused():
    with pytest.raises(ValueError, match="1234"):
        display_font.draw("123456789012345\tactual", 0)


def test_the_last_run_keeps_its_own_reference_and_times_are_local(sampler):
    sampler.state["last_run"] = LAST | {"reference_c": 0}
    sampler.settings["utc_offset_h"] = -3.5
    assert sampler.page("Last volume") == f"[{324 * 273.15 / 298.15:.2f}] std 0° / [360.00] actual"
    assert sampler.page("Last run's start") == "[2026-01-01] / [20:30] LST"


def test_thirty_days(sampler):
    sampler.state["last_run"] = LAST | {"sampled_s": 30 * 86400}
    assert sampler.page("Last run sampled") == "[720:00] h:min / [43200.0] min"


def test_what_older_firmware_did_not_keep_is_not_made_up(sampler):
    kept = ("sample_id", "end_reason", "volume_ml", "reference_c")
    sampler.state["last_run"] = {key: LAST[key] for key in kept}
    assert sampler.page("Last volume") == "[324.00] std 25° / [?] actual"
    assert sampler.page(("Last run's", "Mean flow", "Last run sampled")) is None


def test_a_missed_run_has_no_figures(sampler):
    sampler.state["last_run"] = LAST | {"end_reason": "missed", "volume_ml": 0, "sampled_s": 0}
    assert sampler.page("Missed run was due") == "[2026-01-02] / [00:00] LST"
    assert sampler.page(("Last volume", "Last run's")) is None


@pytest.mark.parametrize("sample_id", ["w" * 40, "".join(map(chr, range(33, 127))), "Łódź-7"])
def test_a_sample_id_is_whole_and_a_strange_letter_is_a_box(sampler, sample_id):
    sampler.state["sample"] = sample_id
    expected = "".join(letter if letter.isascii() else BOX for letter in sample_id)
    assert sampler.page("Loaded sample").replace(" / ", "") == expected


def test_every_flag_of_the_board_and_every_end_has_words():
    def names(table):
        return set(re.findall(r"\|(\w+) ", table))

    assert names(display_faults.FLAGS) == set(OF_THE_BOARD) - {"not_closed"}  # it is a state here
    assert names(display_faults.ENDS) == set(flags.ENDS) - {"missed"}  # which has a page


def test_all_words_fit_their_lines_and_give_no_verdict():
    sources = FIRMWARE.glob("hivol_firmware/station/display_*.py")
    text = "".join(path.read_text("utf-8") for path in sources if path.stem != "display_font")
    found = re.findall(r'\|[a-z_]+ ([^|"]+)', text) + re.findall(r'yield "(.*)"', text)
    assert len(found) > 50 and "valid" not in text
    for line in "\\n".join(found).split("\\n"):
        assert display_font.broken(line) == [line]


def test_many_faults_take_several_pages_and_an_unknown_one_has_its_name(sampler):
    raised = ["outage", "valve_stuck", "blockage", "clock_set", "of_newer_firmware"]
    sampler.state["last_run"] = LAST | {"flags": raised}
    assert sampler.page("Last run's faults") == (
        "Clock was set / Filter blocked / Outage: time lost / Valve stuck / of newer firmware"
    )


def test_all_that_can_need_attention(sampler):
    sampler.state |= {"calibration": {"date": "2025-10-02"}, "blower_s": 400 * 3600 - 1}
    assert sampler.page("Attention") is None  # 92 days, and a day's room
    sampler.state |= {"calibration": {"date": "2025-10-01"}, "blower_s": 400 * 3600}
    sampler.state["schedules"], sampler.minutes_left = [{"start": NOW}], 1439
    sampler.duty.blower_stuck_on, sampler.clock.fault = True, "no answer"
    sampler.store.damaged = ["settings"]
    for name in ("dp", "barometer", "ambient", "inlet"):
        sampler.channels[name] = Stub(fault="not a BMP388 or BMP390")
    assert re.search(
        "Blower stuck on.*Flow sensor.*Barometer.*Thermometer.*Inlet barometer is lost: not a "
        ".*90.*clock is lost.*No filter.*damaged.*Storage.*too old.*brushes have run 400 h",
        sampler.page("Attention").replace(" / ", " "),
    )
