"""The options by which a command is given an orifice's certificate."""

import datetime
from collections.abc import Callable
from pathlib import Path

import click

from hivol.board.settings import check_text
from hivol.calibration import Orifice
from hivol.cli import options
from hivol.cli.options import F
from hivol.cli.params import Date
from hivol.methods.orifice import OrificeCalibration
from hivol.service.manometer import orifice_warnings


def declared() -> Callable[[F], F]:
    """They reach the command as keywords, for `given`."""
    return options.together(
        click.option("--orifice", type=options.FILE, help="One saved by `hivol orifice fit`."),
        options.quantity(
            "--orifice-slope", "orifice_slope", "number", "The certificate's Qstd slope."
        ),
        options.quantity(
            "--orifice-intercept", "orifice_intercept", "number", "Its Qstd intercept."
        ),
        click.option("--orifice-serial", metavar="TEXT", help="The orifice's serial number."),
        click.option("--orifice-certified", type=Date(), help="The certificate's date."),
    )


def given(
    orifice: Path | None,
    orifice_slope: float | None,
    orifice_intercept: float | None,
    orifice_serial: str | None,
    orifice_certified: datetime.date | None,
) -> Orifice | None:
    if (orifice_slope, orifice_intercept, orifice_serial, orifice_certified) == (None,) * 4:
        return OrificeCalibration.load(orifice).as_standard() if orifice else None
    if orifice or orifice_slope is None or orifice_intercept is None:
        raise click.UsageError(
            "Give either --orifice alone, or both --orifice-slope and --orifice-intercept."
        )
    certified = orifice_certified.isoformat() if orifice_certified else None
    return Orifice(orifice_slope, orifice_intercept, serial(orifice_serial or ""), certified)


def serial(text: str) -> str:
    check_text("The orifice's serial number", text.strip())
    return text.strip()


def warnings(orifice: Orifice) -> list[str]:
    return orifice_warnings(orifice, datetime.date.today())
