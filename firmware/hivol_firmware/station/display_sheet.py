"""The display's pages of the figures that a field sheet asks for."""

from micropython import const

from hivol_firmware.station.display_words import both, hours, listed, moment, shown_run, volume

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.station.readout import Readout


def pages(readout: "Readout") -> list[str]:
    """Older firmware kept fewer of them."""
    which, run = shown_run(readout)
    found = listed(f"{which} sample", run.get("sample_id"))
    if "start" in run:
        found.append(moment(f"{which} run's start", readout.local_s(run["start"])))
    totals = readout.totals(run)
    if not totals:
        return found
    standard, actual, sampled_s = totals
    if sampled_s is not None:
        found.append(f"{which} run sampled\n{hours(sampled_s)}\th:min\n{sampled_s / 60:.1f}\tmin")
    if sampled_s and actual is not None:
        means = [f"{m3 * 60 / sampled_s:.3f}" for m3 in (standard, actual)]
        found.append(both("Mean flow, m³/min", run, *means))
    actual_m3 = "?" if actual is None else volume(actual)
    return found + [both(f"{which} volume, m³", run, volume(standard), actual_m3)]
