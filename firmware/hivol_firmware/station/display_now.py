"""The display's pages of what the sampler is doing now."""

from micropython import const

from hivol_firmware.station.display_words import both, hours, volume, words

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from hivol_firmware.run.run import Run
    from hivol_firmware.station.readout import Readout

_STATES = const(
    "|zeroing Zeroing|starting Starting|sampling Sampling|paused Paused|standby Standby"
    "|bench On the bench\nA calibration or a\ncheck is under way."
    "|closing Closing the run\nLeave the filter\nand the power as\nthey are."
    "|"
)
_WAITS = const("|contact Contact open|modbus No permit|on Blower resting|")


def pages(readout: "Readout") -> list[str]:
    """At a glance, on the run's own basis; and then the flows in large figures."""
    run, state, totals = readout.duty.run, readout.duty.state(), readout.totals(None)
    if not (run and totals):
        return [] if state in ("idle", "waiting") else [words(_STATES, state)]
    flows, basis, plan = readout.flows(), int(run.logbook.is_actual), run.header.fields
    unit, m3 = ("std", "act")[basis], totals[basis] or 0
    left = hours(_left_s(run, m3, totals[2] or 0))
    flow = f"{flows[basis]:.3f} {unit} m³/min"
    is_measured = readout.is_sampling() and not readout.meter.fault()
    if state == "standby":
        flow = words(_WAITS, "on" if run.is_triggered() else plan["trigger"]["source"])
    elif readout.is_sampling() and not is_measured:
        flow = "Flow not known"
    glance = f"{words(_STATES, state)}\n{flow}\n{volume(m3)} {unit} m³\n{left} h:min left"
    large = both("Flow, m³/min", plan, f"{flows[0]:.3f}", f"{flows[1]:.3f}")
    return [glance] + [large] * is_measured


def _left_s(run: "Run", m3: float, sampled_s: int) -> int:
    """Until the plan's end, its cap on sampled time, or its volume if nothing makes it wait."""
    plan, timeline = run.header.fields, run.timeline
    left_s = timeline.windows[-1][1] - timeline.elapsed_ms // 1000
    if plan["volume_std_m3"] and len(timeline.windows) == 1 and not plan.get("trigger"):
        left_s = min(left_s, round((plan["volume_std_m3"] - m3) / plan["flow_std_m3_min"] * 60))
    if "trigger" in plan and plan["trigger"]["most_s"]:
        left_s = min(left_s, plan["trigger"]["most_s"] - sampled_s)
    return max(0, left_s)
