"""How the display puts things. A page is a title, and then three lines of words or two figures.

A table of words is one string, which takes less heap than a dict. A row is a name and its words.
"""

from micropython import const

from hivol_firmware.station.display_font import broken
from hivol_shared.calendar import DAY_S, date_from_days

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.station.readout import Readout

_LINES = const(3)  # of words, under a title


def words(table: str, name: str) -> str:
    """Other firmware may have stored a name that we do not know."""
    _, found, rest = table.partition(f"|{name} ")
    return rest.partition("|")[0] if found else name.replace("_", " ")


def listed(title: str, text: str | None) -> list[str]:
    """On as many pages as it needs, which for no text is none."""
    lines = [line for each in text.split("\n") for line in broken(each)] if text else []
    return ["\n".join([title] + lines[at : at + _LINES]) for at in range(0, len(lines), _LINES)]


def shown_run(readout: "Readout") -> tuple[str, dict]:
    """This run, or else the last that was not missed: its word, and the fields that it kept."""
    state = readout.store.state
    last = state["last_run"] or {}
    if state["run"]:
        return "This", state["run"]
    if last.get("end_reason") == "missed":
        return "Prior", last.get("before") or {}
    return "Last", last


def both(title: str, run: dict, standard: str, actual: str) -> str:
    reference_c = run.get("settings", run)["reference_c"]
    return f"{title}\n{standard}\tstd {reference_c:.0f}°\n{actual}\tactual"


def volume(m3: float) -> str:
    """To a litre, or to five figures."""
    for decimals in (3, 2, 1):
        if m3 < 10 ** (5 - decimals) - 0.5 / 10**decimals:
            return f"{m3:.{decimals}f}"
    return f"{m3:.0f}"


def hours(seconds: int) -> str:
    whole, minutes = divmod((seconds + 30) // 60, 60)
    return f"{whole}:{minutes:02d}"


def moment(title: str, local_s: int) -> str:
    day, time = day_and_time(local_s)
    return f"{title}\n{day}\t\n{time}\tLST"


def day_and_time(local_s: int) -> tuple[str, str]:
    days, seconds = divmod(local_s, DAY_S)
    year, month, day = date_from_days(days)
    return f"{year}-{month:02d}-{day:02d}", f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}"
