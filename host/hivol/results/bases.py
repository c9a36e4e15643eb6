"""Which volume each concentration is per: the user's choice, or else its programme's."""

import functools
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Self, cast

from hivol.basis import BASES, Basis
from hivol.errors import InputError
from hivol.programmes import PROGRAMMES
from hivol.results.masses import PARTICULATE
from hivol.runs.sites import NO_SITES, Network
from hivol.runs.summary import Summary
from hivol.tables.grid import listed

LEAD = "lead"
# For each kind, the words that name it, and those that may stand beside them. An ICP-MS reports
# all of the lead under the stable isotope that it measured.
_KINDS = {
    LEAD: (
        re.compile(r"lead|(?:20[678])?pb|pb20[678]"),
        re.compile(r"total|recoverable|particulate|tsp|as|in|20[678]"),
    ),
    PARTICULATE: (
        re.compile(r"particulates?|particles?|dust|[tr]sp|[tr]?spm|pm10|gravimetric"),
        re.compile(r"total|suspended|respirable|airborne|matter|mass|weight|wt|net|gain|as|of"),
    ),
}
# These two programmes are one sampler and one filter. Its weight is per standard m³ (40 CFR 50,
# appendix B), and its lead per actual m³ (40 CFR 50.3).
_ONE_FILTER = {PARTICULATE: "tsp", LEAD: "lead"}
_OTHER_INLET = {"tsp": r"pm[ _-]?10", "lead": r"pm[ _-]?10", "pm10": "tsp|total suspended"}

# One for all analytes, or each one's own, where "" stands for all others.
Choice = Basis | Mapping[str, Basis] | None


@dataclass(frozen=True)
class Bases:
    """The user's `choices` go before the sites file's, and those before the run's own."""

    choices: Mapping[str, Basis] = field(default_factory=dict)
    network: Network = NO_SITES

    def __post_init__(self) -> None:
        if wrong := [each for each in self.choices.values() if each not in BASES]:
            raise InputError(f"There is no basis {wrong[0]!r}. Give {' or '.join(BASES)}.")

    @classmethod
    def of(cls, choice: Choice, network: Network = NO_SITES) -> Self:
        return cls({"": choice} if isinstance(choice, str) else choice or {}, network)

    def chosen(self, analyte: str = "") -> Basis | None:
        return self.choices.get(name_among(self.choices, analyte) or "")

    def basis(self, run: Summary, analyte: str = "") -> Basis:
        return self.chosen(analyte) or self._at_its_site(run, analyte) or usual_basis(run, analyte)

    def check_names(self, analytes: Collection[str]) -> None:
        """A misspelt name would leave its analyte on the other basis."""
        used = {name_among(self.choices, analyte) for analyte in analytes}
        if analytes and (unused := sorted(self.choices.keys() - used - {""})):
            raise InputError(
                f"A basis is given for {unused[0]!r}, and there is no such analyte. Name one of "
                f"{listed(map(repr, sorted(analytes)))}."
            )

    def _at_its_site(self, run: Summary, analyte: str) -> Basis | None:
        if not (stay := self.network.stay_of(run.sampler, run.start)):
            return None
        own = stay.parameters.get(name_among(stay.parameters, analyte) or "", {})
        return cast(Basis | None, own.get("basis") or stay.codes.get("basis"))


def usual_basis(run: Summary, analyte: str = "") -> Basis:
    """The run's own. Unless the user changed that, a filter's TSP and its lead each have theirs."""
    programme, own = run.programme or "", _ONE_FILTER.get(kind_of(analyte))
    is_one_filter = programme in _ONE_FILTER.values()
    if own and is_one_filter and run.result_basis == PROGRAMMES[programme].result_basis:
        return PROGRAMMES[own].result_basis
    return run.result_basis


@functools.lru_cache(maxsize=4096)
def kind_of(analyte: str) -> str:
    """Lead and the particles' mass under any of their names, and all else in lower case.

    >>> kind_of("Lead (Pb)"), kind_of("TSP"), kind_of("Pb-210")
    ('lead', 'particulate', 'pb-210')
    """
    words = re.findall(r"[^\W_]+", re.sub(r"pm[ _-]10", "pm10", analyte.casefold()))
    for kind, (name, beside) in _KINDS.items():
        others = [word for word in words if not name.fullmatch(word)]
        if others != words and all(map(beside.fullmatch, others)):
            return kind
    return analyte.casefold()


def is_of_another_inlet(analyte: str, programme: str | None) -> bool:
    """
    >>> is_of_another_inlet("PM-10 mass", "lead"), is_of_another_inlet("Particulate", "pm10")
    (True, False)
    """
    theirs = _OTHER_INLET.get(programme or "")
    return bool(theirs and kind_of(analyte) == PARTICULATE and re.search(theirs, analyte, re.I))


def name_among(names: Collection[str], analyte: str) -> str | None:
    """The one that is this analyte's, whatever its case, or else the only one of its kind.

    >>> name_among(["Pb-208"], "Lead"), name_among(["Pb-208", "Pb"], "Lead")
    ('Pb-208', 'Pb')
    """
    if analyte in names or not names:
        return analyte if names else None
    same = [name for name in names if name.casefold() == analyte.casefold()]
    alike = same or [name for name in names if kind_of(name) == kind_of(analyte)]
    alike = [name for name in alike if not re.search("20[678]", name)] or alike
    return alike[0] if len(alike) == 1 else None


def no_volume(name: str, basis: Basis) -> str:
    return (
        f"The {basis} volume of {name} is not known, because its field sheet has no temperature "
        "and pressure. Add them to the sheet, or choose the other basis."
    )


def name_of(run: Summary) -> str:
    return f"run {run.run_id}" + (f" (sample {run.sample_id!r})" if run.sample_id else "")
