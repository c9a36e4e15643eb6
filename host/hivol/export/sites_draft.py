"""A first sites.toml, made from the samplers of an archive, for a person to fill in."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from hivol import files
from hivol.errors import InputError
from hivol.export.sites_file import FORMAT, has_sites, sites_path
from hivol.runs.archive import Archive
from hivol.runs.selection import last_names
from hivol.runs.summary import Summary

_HEAD = f"""\
# Which sampler stood at which site, and when. After an edit, check it with `hivol sites list`.
# The codes behind a # are only examples. For AQS, remove the # and give those of your monitors.
format = {FORMAT}

# The AQS codes that all share. A [[site]] or a [[stay]] can give its own instead.
[defaults]
# method = "091"
# unit = "001"
# agency = "0145"
# frequency = "6"

# Each analyte as the laboratory's sheet names it, with its parameter code.
[defaults.parameters]
# particulate = "11101"
# Lead = {{ code = "14129", method = "192", unit = "105" }}

# Each sampler has been given a site of its own name. If two stand together, name one site in both
# stays, and give each its own poc. When one moves, end its stay with `until`, and add another.
"""


def draft_sites(archive: Archive) -> Path:
    """Write the file, with a site and a stay for each sampler. One that exists is kept."""
    path, serials = sites_path(archive), archive.samplers()
    if has_sites(archive):
        raise InputError(f"{path} exists already. Edit it, or move it away to start afresh.")
    if not serials:
        raise InputError(f"{archive.folder} has no sampler yet. Fetch its runs with `hivol pull`.")
    entries = archive.runs().entries
    names, text = _site_names(serials, last_names(entries)), _HEAD
    for serial in serials:
        runs = [entry.run for entry in entries if entry.pulled.sampler == serial]
        times = [run.start for run in runs] + [each["time"] for each in archive.flow_checks(serial)]
        text += _tables(serial, names[serial], runs, min(times, default="")[:10])
    files.write_bytes(path, text.encode())
    return path


def _site_names(serials: Sequence[str], names: dict[str, str]) -> dict[str, str]:
    """A sampler's own name, unless it has none or shares it."""
    usable = {serial: name.strip() for serial, name in names.items() if name.isprintable()}
    counts = Counter(name.casefold() for name in usable.values() if name)
    unique = {serial: name for serial, name in usable.items() if counts[name.casefold()] == 1}
    return {serial: unique.get(serial, f"Site of {serial}") for serial in serials}


def _tables(serial: str, site: str, runs: Sequence[Summary], first_day: str) -> str:
    name = json.dumps(site, ensure_ascii=False)
    seen = f"{len(runs)} run(s), the last on {runs[-1].start[:10]}" if runs else "no runs yet"
    lines = ["", "[[site]]", f"name = {name}", '# code = "37-081-0013"']
    lines += ["", "[[stay]]", f'sampler = "{serial}"  # {seen}', f"site = {name}"]
    lines += [f"since = {first_day}"] * bool(first_day)
    return "\n".join([*lines, "poc = 1", ""])
