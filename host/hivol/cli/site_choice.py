"""The sites of an archive, for the commands that show them or choose runs by one."""

from hivol.export.sites_file import read_sites, sites_if_sound
from hivol.runs.archive import Archive
from hivol.runs.selection import Selection
from hivol.runs.sites import Network


def at_site(
    archive: Archive, selection: Selection, site: str | None
) -> tuple[Network, Selection, list[str]]:
    """With the file's problems. They stop the command only if it is to choose by a site."""
    if site is None:
        network, problems = sites_if_sound(archive)
        return network, selection, problems
    network = read_sites(archive)
    return network, selection.within(network.stays_at(site)), []
