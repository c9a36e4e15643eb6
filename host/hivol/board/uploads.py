"""Which calibrations may go on a board, and in what form."""

from hivol.calibration import Calibration
from hivol.errors import InputError
from hivol.files import Json


def check_fit_to_sample_by(calibration: Calibration) -> None:
    if objection := calibration.objection():
        raise InputError(f"{objection} It was not uploaded.")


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
