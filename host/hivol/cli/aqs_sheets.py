"""The options of an export to AQS, for samplers whose field sheets name their sites."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import click

from hivol.cli.aqs_options import AqsOptions, check_one_programme
from hivol.cli.basis_choice import by_analyte
from hivol.export.aqs_programmes import SAMPLED, main_parameter, usual_parameters
from hivol.export.sheet_sites import SheetStay
from hivol.export.visits import Visit, visits
from hivol.results import Result
from hivol.results.bases import Bases, is_of_another_inlet, kind_of, name_among
from hivol.results.masses import PARTICULATE
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection
from hivol.runs.sites import Network, Stay

_INLETS = {inlet.casefold() for inlet, _ in SAMPLED.values()}


def are_for_sheets(options: AqsOptions, network: Network) -> bool:
    """Unless --site gives a monitor of the user's own."""
    sites = [stay.site for stay in network.stays if isinstance(stay, SheetStay) and stay.site.code]
    names = {name.casefold() for site in sites for name in (site.name, site.code)}
    if options.site and options.parameter:
        return False
    return bool(sites) and (options.site is None or options.site.casefold() in names)


def with_codes(
    options: AqsOptions,
    archive: Archive,
    selection: Selection,
    results: Sequence[Result],
    bases: Bases,
) -> Network:
    """The options go before the sites file's defaults. Its own stays keep their codes."""
    network, coder = bases.network, _Coder(options, results, bases)
    found = visits(archive, network, archive.runs().entries, selection).placed
    sent = (v for v in found if isinstance(v.stay, SheetStay) and v.stay.site.code and v.runs)
    coded = {id(visit.stay): coder.coded(visit) for visit in sent}
    coder.check()
    return replace(network, stays=[coded.get(id(stay), stay) for stay in network.stays])


class _Coder:
    def __init__(self, options: AqsOptions, results: Sequence[Result], bases: Bases) -> None:
        self._options, self._results, self._bases = options, results, bases
        self._given = {
            "method": by_analyte("--method", options.method),
            "unit": by_analyte("--unit", options.unit),
        }
        # What each of those was used for
        self._served: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self._has_usual = False  # whether any sampler has parameters that no option gave

    def coded(self, visit: Visit) -> Stay:
        stay, inlet = visit.stay, SAMPLED.get(visit.runs[0].programme or "", ("",))[0]
        shared = {k: v for k, v in self._options.further_codes().items() if k not in self._given}
        parameters = {
            name: {**own, **self._own_codes(name, inlet)}
            for name, own in self._parameters(visit, inlet).items()
        }
        bare = [name for name, own in parameters.items() if "method" not in {**stay.codes, **own}]
        if bare := [name for name in bare if self._is_sent(name, visit)]:
            raise click.UsageError(
                f"AQS needs a method for {bare[0]!r} of {stay.place}. Give it, as in --method "
                f"{f'{_label(bare[0], inlet)}=CODE'!r}."
            )
        return replace(stay, codes={**stay.codes, **shared}, parameters=parameters)

    def check(self) -> None:
        """One method cannot be that of two inlets, or of a weighing and an analysis."""
        for (key, _), labels in self._served.items():
            if key == "method" and len(labels) > 1 and self._has_usual:
                examples = " ".join(f"--method {label}=CODE" for label in labels)
                raise click.UsageError(
                    f"One method cannot stand for all of these. Give {examples}."
                )

    def _is_sent(self, analyte: str, visit: Visit) -> bool:
        name = name_among({each.analyte for each in self._results}, analyte)
        is_theirs = name and name != analyte and is_of_another_inlet(name, visit.runs[0].programme)
        return not self._results or bool(name and not is_theirs)

    def _parameters(self, visit: Visit, inlet: str) -> Mapping[str, Mapping[str, str]]:
        run_ids = {run.run_id for run in visit.runs}
        its = (each for each in self._results if each.run_id in run_ids)
        analytes = list(dict.fromkeys(each.analyte for each in its if each.is_measured))
        if named := dict(self._named(analytes, inlet)):
            return {name: {"code": code} for name, code in named.items()}
        self._has_usual = True
        if visit.stay.parameters:
            return visit.stay.parameters
        usual = usual_parameters(visit.runs, analytes, self._bases)
        if not analytes:  # its null codes still go, under the name that the other samplers' have
            names = {each.analyte for each in self._results}
            if not any(name.casefold() == inlet.casefold() for name in self._given["method"]):
                names = {n for n in names if not is_of_another_inlet(n, visit.runs[0].programme)}
            usual = main_parameter(visit.runs, names, self._bases)
        if usual and "method" in visit.stay.codes and not self._given["method"]:
            return {}  # the file's method is that of what the programme is for, and of no more
        if not usual:
            check_one_programme(visit.runs)
            raise click.UsageError(
                f"AQS needs a parameter for {visit.stay.place}. Give --parameter, or name the "
                "programme on the sheet: tsp, lead or pm10."
            )
        return {name: {"code": code} for name, code in usual.items()}

    def _named(self, analytes: Sequence[str], inlet: str) -> Iterator[tuple[str, str]]:
        """Those of --parameter that are not another sampler's, by its inlet or its results."""
        known = {each.analyte for each in self._results}
        for name, code in by_analyte("--parameter", self._options.parameter).items():
            if inlet and name.casefold() in _INLETS:
                if name.casefold() == inlet.casefold():
                    yield name_among(known, PARTICULATE) or name, code
            elif not name:
                yield analytes[0] if len(analytes) == 1 else PARTICULATE, code
            elif not analytes or name_among(analytes, name) or not name_among(known, name):
                yield name, code

    def _own_codes(self, analyte: str, inlet: str) -> dict[str, str]:
        """A filter's weight may be named by its inlet, as in PM10=063."""
        own, label = {}, _label(analyte, inlet)
        for key, given in self._given.items():
            names = [
                n for n in given if n.casefold() not in _INLETS - {inlet.casefold()} or not inlet
            ]
            if (name := name_among(names, label) or "") in given:
                own[key] = given[name]
                self._served[key, name][label] = None
        return own


def _label(analyte: str, inlet: str) -> str:
    return inlet if inlet and kind_of(analyte) == PARTICULATE else analyte
