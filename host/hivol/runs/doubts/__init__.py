"""How much of a run's volume could be wrong, by all that the board saw. See docs/validity.md.

Each module weighs one kind of evidence, and gives the most that it could have done to the volume.
"""

import dataclasses
from collections import defaultdict
from itertools import chain

from hivol.calibration import Calibration
from hivol.files import Json
from hivol.runs import flags
from hivol.runs.doubts import air, drive, gaps, steps, tightness, zeros
from hivol.runs.doubts.evidence import Evidence
from hivol.runs.minutes import Minutes
from hivol.runs.summary import Summary

_MOST_PERCENT = 999.0


def with_doubts(
    run: Summary, stored: Json, minutes: Minutes, calibration: Calibration | None
) -> Summary:
    """With its `doubts` and their flags, in place of any that it had."""
    if not (calibration and run.volume_std_m3 and run.sampled_s):
        return run
    evidence = Evidence(run, stored, minutes, calibration)
    seen = steps.Steps(evidence)
    found = list(
        chain(
            zeros.doubts(evidence, seen.explains_dp_zero()),
            seen.doubts(),
            air.doubts(evidence, seen.explains_drop_zero()),
            gaps.doubts(evidence),
            tightness.doubts(evidence, seen.blocked_pa()),
        )
    )
    shares = defaultdict[str, float](float)
    for doubt in found:
        shares[doubt.cause] += doubt.share
    percents = {cause: round(min(_MOST_PERCENT, 100 * share), 2) for cause, share in shares.items()}
    kept = [flag for flag in run.flags if flag in stored["flags"] or flag not in flags.DOUBTS]
    by_drive_pa = drive.drop_pa(evidence) if evidence.state.filter_drop_pa is None else None
    return dataclasses.replace(
        run,
        doubts={cause: percent for cause, percent in percents.items() if percent},
        flags=list(dict.fromkeys(kept + [doubt.cause for doubt in found if doubt.is_flagged])),
        unknown_s=round(gaps.unknown_s(evidence)),
        drop_by_drive_pa=by_drive_pa and round(by_drive_pa, -2),
    )
