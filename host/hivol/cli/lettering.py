"""Plain letters for the signs that a legacy code page, such as cp1252 or cp437, does not have."""

import codecs
import re

ERRORS = "hivol-plain"  # the name of the codecs' error handler

# Where a scientist would type something other than the general transliteration
_SIGNS = {
    "Δ": "d",
    "∆": "d",
    "δ": "delta",
    "ρ": "rho",
    "σ": "sigma",
    "τ": "tau",
    "κ": "kappa",
    "Σ": "sum ",
    "µ": "u",
    "°": "",
    "℃": "C",
    "±": "+/-",
    "√": "sqrt ",
    "≥": ">=",
    "≤": "<=",
    "≈": "~",
    "→": "->",
    "·": "*",
    "×": "x",
    "⁻": "^-",
} | dict(zip("▁▂▃▄▅▆▇█", "_.,-=+*#", strict=True))  # bars, from low to high
_GREEK_MICRO = re.compile("\N{GREEK SMALL LETTER MU}[gmLl]")


def fitted(text: str, encoding: str | None) -> str:
    """The text as a stream of this encoding will show it, so that its width can be measured."""
    if text.isascii() or not encoding:
        return text
    return text.encode(encoding, ERRORS).decode(encoding)


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_plain(error.object, at) for at in range(error.start, error.end)), error.end


def _plain(text: str, at: int) -> str:
    if text[at] in _SIGNS:
        return _SIGNS[text[at]]
    if _GREEK_MICRO.match(text, at):  # as the letter m, it would turn µg into mg
        return "u"
    from anyascii import anyascii

    return anyascii(text[at])


codecs.register_error(ERRORS, _replace)
