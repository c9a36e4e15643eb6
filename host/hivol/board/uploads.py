"""Which calibrations may go on a board, and in what form."""

from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.files import Json
from hivol_shared import fit, plan


def check_fit_to_sample_by(calibration: Calibration) -> None:
    if not calibration.accepted:
        raise InputError(
            f"This calibration has {len(calibration.points)} points and r = "
            f"{calibration.method.r:.5f}; it needs {fit.MIN_POINTS} and {fit.MIN_R:.3f}. "
            "It was not uploaded. Find the cause, and calibrate again."
        )
    if calibration.indicator != "gauge":
        raise InputError(
            "This calibration is of a chart recorder, and the board measures a pressure "
            "difference. Calibrate with gauge readings."
        )
    try:
        plan.check_line(calibration.method.line)
    except ValueError as error:
        raise InputError(
            f"The board cannot sample by this line: {error}. Check that the slope and intercept "
            "are for √inH2O against m³/min, and are not swapped."
        ) from error


def stored_form(calibration: Calibration) -> Json:
    """Without what can be derived again, to fit in one request."""
    document = calibration.to_json()
    document["points"] = [
        {
            key: value
            for key, value in point.items()
            if key not in ("y", "residual") and value is not None
        }
        for point in document["points"]
    ]
    return document
