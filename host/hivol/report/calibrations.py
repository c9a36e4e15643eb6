"""The report of a sampler's, an orifice's or a rotameter's calibration."""

import contextlib
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from markupsafe import Markup

from hivol import files, sealed
from hivol.calibration import Calibration, Fit
from hivol.errors import InputError
from hivol.methods import fit_diagnosis, rotameter
from hivol.methods.orifice import OrificeCalibration
from hivol.methods.rotameter import RotameterCalibration
from hivol.report import drawing
from hivol.report.page import render
from hivol.uncertainty import DEFAULTS, Assumptions, LineCovariance, line_budget
from hivol_shared import fit

AnyCalibration = Calibration | OrificeCalibration | RotameterCalibration
Series = Mapping[str, Sequence[tuple[float, float]]]

_KINDS: dict[str, Callable[[Path], AnyCalibration]] = {
    "sampler_calibration": Calibration.load,
    "orifice_calibration": OrificeCalibration.load,
    "rotameter_calibration": RotameterCalibration.load,
}
_LIMITS = f"{fit.MIN_POINTS} points or more, and r of at least {fit.MIN_R:.3f}"
_FLOW = "Standard flow Q, m³/min"
_CURVE_STEPS = 60
_MARKERS = {"rising": "^", "falling": "v"}


def load_calibration(path: Path) -> AnyCalibration:
    """Whichever kind the file holds."""
    load = None
    with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
        load = _KINDS[json.loads(files.read_bytes(path, sealed.MAX_FILE_BYTES))["kind"]]
    if load is None:
        raise InputError(
            f"{path} is not a saved calibration. Make one from a worksheet with `-o FILE` on "
            "`hivol calibrate fit`, `hivol orifice fit` or `hivol rotameter fit`."
        )
    return load(path)


def calibration_report(calibration: AnyCalibration, assumptions: Assumptions = DEFAULTS) -> str:
    if isinstance(calibration, OrificeCalibration):
        return _orifice(calibration)
    if isinstance(calibration, RotameterCalibration):
        return _rotameter(calibration)
    return _sampler(calibration, assumptions)


def _sampler(calibration: Calibration, assumptions: Assumptions) -> str:
    line, flows = calibration.method, [point.flow_std_m3_min for point in calibration.points]
    middle = (line.flow_min_m3_min + line.flow_max_m3_min) / 2
    usable = calibration.accepted and middle > 0
    return render(
        "sampler",
        calibration=calibration,
        limits=_LIMITS,
        rows=list(zip(calibration.points, calibration.terms, calibration.residuals, strict=True)),
        remarks=fit_diagnosis.likely_causes(calibration) + fit_diagnosis.doubts(calibration),
        covariance=LineCovariance.of(line, flows),
        budget=line_budget(calibration, middle, assumptions) if usable else None,
        replaced=assumptions.replaced(),
        plot=_line_plot(line, list(zip(flows, calibration.terms, strict=True))),
    )


def _orifice(calibration: OrificeCalibration) -> str:
    points = [(point.flow_std_m3_min, point.y) for point in calibration.points]
    return render(
        "orifice",
        calibration=calibration,
        limits=_LIMITS,
        covariance=LineCovariance.of(calibration.standard, [flow for flow, _ in points]),
        plot=_line_plot(calibration.standard, points),
    )


def _rotameter(calibration: RotameterCalibration) -> str:
    series = {
        direction: [
            (p.reading, p.flow_l_min) for p in calibration.points if p.direction == direction
        ]
        for direction in _MARKERS
    }
    labels = ("Reading R", f"Flow, L/min\n{rotameter.LABEL}", "Residual, L/min")
    plot = _plot(calibration.curve_flow_l_min, calibration.reading_range, series, labels)
    return render("rotameter", calibration=calibration, label=rotameter.LABEL, plot=plot)


def _line_plot(line: Fit, points: Sequence[tuple[float, float]]) -> Markup:
    def term(flow: float) -> float:
        return line.slope * flow + line.intercept

    flows = (line.flow_min_m3_min, line.flow_max_m3_min)
    return _plot(term, flows, {"": points}, (_FLOW, "Flow term y", "Residual of y"))


def _plot(
    curve: Callable[[float], float],
    span: tuple[float, float],
    series: Series,
    labels: tuple[str, str, str],
) -> Markup:
    """The points on their curve, and beside that their residuals."""
    xs = [span[0] + (span[1] - span[0]) * step / _CURVE_STEPS for step in range(_CURVE_STEPS + 1)]
    series = {name: points for name, points in series.items() if points}
    with drawing.figure(2.4) as figure:
        plots = figure.subplots(1, 2 if series else 1, squeeze=False)[0]
        plots[0].plot(xs, [curve(x) for x in xs], color=drawing.INK)
        for name, points in series.items():
            style = {"marker": _MARKERS.get(name, "o"), "ls": "", "ms": 4.5, "label": name}
            style |= {"color": "black", "mfc": "white" if name == "falling" else "black"}
            plots[0].plot(*zip(*points, strict=True), **style)
            plots[1].plot([x for x, _ in points], [y - curve(x) for x, y in points], **style)
            plots[1].axhline(0, color=drawing.INK)
        if any(series):
            plots[0].legend()
        for plot, title in zip(plots, labels[1:], strict=False):
            plot.set(title=title, xlabel=labels[0])
        return drawing.svg(figure)
