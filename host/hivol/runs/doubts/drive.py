"""The filter's drop where no barometer measured it: roughly, from how far the drive had to go."""

import math
import statistics

from hivol.build import Build
from hivol.runs.doubts.evidence import Evidence
from hivol.uncertainty import DEFAULTS
from hivol_shared import records
from hivol_shared.tuning import flow_index, index_at

# The rise in the filter's drop, in Pa, for each share of the flow that it takes away. Behind a
# valve that is twice the blower's suction, and with a speed drive thrice the duct's whole drop.
# Both are engineering assumptions for a PUF sampler.
STIFFNESS_PA = {"valve": 50000.0, "speed": 20000.0}


def drop_pa(evidence: Evidence) -> float | None:
    """None unless the drive was tuned. Mains that are lower than they were then add to it."""
    curve, beta = evidence.stored.get("curve"), Build.from_run(evidence.stored).beta
    levels = [
        math.log(
            flow_index(m.dp_pa, m.temperature_k, m.pressure_pa, beta) / index_at(curve, m.valve)
        )
        for m in evidence.minutes
        if curve and m.filter_drop_pa is None and not m.flags & records.STARTING
    ]
    if not levels:
        return None
    rise_pa = max(0.0, -STIFFNESS_PA[evidence.run.drive] * statistics.fmean(levels))
    return min(1000 * DEFAULTS.filter_min_kpa + rise_pa, evidence.state.pressure_pa / 4)
