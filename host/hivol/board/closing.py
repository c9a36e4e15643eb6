"""Waiting for a board to close its last run, which takes some 20 s after the blower stops."""

from hivol.board.link import Info, Link
from hivol.errors import HivolError
from hivol.files import Json

_POLL_S = 0.5
_LONGEST_S = 400  # the slowest valve's travel, and the board's patience with a lost sensor


def counts(link: Link, info: Info) -> Json:
    """The link's reply of that name, as it is now."""
    return link.request("counts", will_wait=True) if info.closes else link.request("counts")


def counts_once_closed(link: Link, info: Info) -> Json:
    deadline = link.timer.monotonic() + _LONGEST_S
    while (reply := counts(link, info)).get("closing"):
        if link.timer.monotonic() > deadline:
            raise HivolError(
                "The board is still closing its last run, and nothing is lost. See whether "
                "`hivol events` shows it restarting, and then try again."
            )
        link.timer.sleep(_POLL_S)
    return reply
