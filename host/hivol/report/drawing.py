"""What the plots share: their look, and their way into a page."""

import contextlib
import io
import re
from collections.abc import Iterator

import matplotlib
import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

INK, BAND, OUTAGE, FAULT, PAUSE = "#17508c", "#dcefdc", "#f2b3ad", "#9a4b00", "#e9e9e9"
WIDTH_IN = 7.2


@contextlib.contextmanager
def figure(height_in: float) -> Iterator[Figure]:
    """Draw, and call `svg`, inside this context. A user's own Matplotlib settings do not apply."""
    style = {
        "font.size": 8.5,
        "axes.titlesize": 8.5,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "axes.titlepad": 3,
        "axes.grid": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "grid.color": "#d8d8d8",
        "grid.linewidth": 0.4,
        "lines.linewidth": 1,
        "legend.frameon": False,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "hivol",
    }
    with matplotlib.style.context(["default", style]):
        yield Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def svg(drawn: Figure) -> Markup:
    """Without its prologue, its date, or a style sheet that would reach the rest of the page."""
    text = io.StringIO()
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    drawn.savefig(text, format="svg", metadata=unsigned)
    element = text.getvalue()[text.getvalue().index("<svg") :]
    return Markup(re.sub(r' xmlns(:xlink)?="[^"]*"|<style.*?</style>', "", element, flags=re.S))
