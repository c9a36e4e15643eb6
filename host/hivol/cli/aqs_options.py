"""The options of an export to AQS, and how they combine with the archive's sites.toml."""

from dataclasses import dataclass
from typing import Literal

import click

from hivol.cli.archive_options import gathered
from hivol.export import aqs
from hivol.files import Json
from hivol.runs.sites import FILE_NAME

_ALL_THREE = "--site, --parameter and --method"


@dataclass(frozen=True)
class AqsOptions:
    """A monitor's codes come either all from here, or all from the file."""

    site: str | None
    parameter: tuple[str, ...]
    method: str | None
    poc: str | None
    unit: str | None
    agency: str | None
    duration_code: str | None
    frequency: str | None
    update: bool
    only: Literal["rd", "qa"] | None
    non_detects: aqs.NonDetects

    @property
    def gives_a_monitor(self) -> bool:
        return bool(self.parameter or self.method)

    @property
    def chosen_site(self) -> str | None:
        """By itself, --site chooses one of the file's sites."""
        return None if self.gives_a_monitor else self.site

    def monitor(self) -> aqs.Monitor:
        if not (self.site and self.parameter and self.method):
            raise click.UsageError(
                f"AQS needs the monitor's {_ALL_THREE}. Give all three, or keep every site's "
                f"codes in the archive's {FILE_NAME}, which `hivol sites draft` starts."
            )
        pairs = (text.rpartition("=") for text in self.parameter)
        codes = {name.strip(): code.strip() for name, _, code in pairs}
        if len(codes) < len(self.parameter):
            raise click.UsageError("Give each --parameter an analyte of its own, as ANALYTE=CODE.")
        rest: Json = self._further_codes()
        return aqs.Monitor(
            self.site, codes, self.method, action="U" if self.update else "I", **rest
        )

    def check_against_the_file(self) -> None:
        if key := next(iter(self._further_codes()), None):
            raise click.UsageError(
                f"The codes come from {FILE_NAME}, so give `{key}` there. To export one sampler "
                f"with other codes, give all of {_ALL_THREE}."
            )

    def _further_codes(self) -> dict[str, str]:
        codes = {"poc": self.poc, "unit": self.unit, "agency": self.agency}
        codes |= {"duration": self.duration_code, "frequency": self.frequency}
        return {key: code for key, code in codes.items() if code is not None}


aqs_options = gathered(
    "codes",
    AqsOptions,
    click.option(
        "--site",
        metavar="NAME|CODE",
        help=f"Only this site of {FILE_NAME}. With --parameter and --method, it is instead the "
        "monitor's state, county and site in AQS.",
    ),
    click.option("--parameter", multiple=True, metavar="[ANALYTE=]CODE", help="AQS: repeatable."),
    click.option("--method", metavar="CODE", help="AQS: the method's code."),
    click.option("--poc", metavar="N", help="AQS: the monitor's number; else 1."),
    click.option("--unit", metavar="CODE", help="AQS: else 001, µg/m³ at 25 °C."),
    click.option("--agency", metavar="CODE", help="AQS: who made the flow checks."),
    click.option("--duration-code", metavar="CODE", help="AQS: else from the plan."),
    click.option("--frequency", metavar="CODE", help="AQS: the sampling frequency."),
    click.option("--update", is_flag=True, help="AQS: change what was sent before."),
    click.option("--only", type=click.Choice(["rd", "qa"]), help="AQS: raw data, or flow checks."),
    click.option(
        "--non-detects",
        type=click.Choice(["half", "zero"]),
        default="half",
        help="AQS: half the limit with qualifier MS (the default), or zero with ND.",
    ),
)
