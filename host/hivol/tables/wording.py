"""A heading as words, however they are joined, ordered or abbreviated."""

import re
from collections.abc import Container, Iterator

_DELTAS = "Δδ∆"
# A Δ, a run of capitals, a word with or without its capital, a number, or a word of another script
_PIECE = re.compile(rf"[{_DELTAS}]|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_A-Za-z{_DELTAS}]+")
# The same, with a capital between capitals and small letters on its own: RHair, and also RHAir
_FINE_PIECE = re.compile(rf"[A-Z]+(?=[A-Z][a-z])|(?<=[A-Z])[A-Z]|{_PIECE.pattern}")
_MAX_PIECES_IN_WORD = 3  # H, 2 and O
_MIN_STUCK_UNIT = 2  # with one letter, `times` would be a time in seconds

_SHORT_FORMS = {
    "ambient": "amb",
    "atmospheric": "atm atmos",
    "barometric": "baro barom",
    "calibration": "cal calib",
    "certification": "cert",
    "concentration": "conc",
    "delta": "δ ∆ diff difference differential",
    "elevation": "elev",
    "humidity": "hum humid",
    "initial": "init",
    "manometer": "mano",
    "number": "no nr num",
    "pressure": "press pres",
    "reading": "rdg readings",
    "reference": "ref",
    "relative": "rel",
    "standard": "std",
    "temperature": "temp",
    "volume": "vol",
    "weight": "wt",
}
_IN_FULL = {short: full for full, shorts in _SHORT_FORMS.items() for short in shorts.split()}
FILLERS = frozenset({"of", "the", "at"})


def words(text: str) -> list[str]:
    """In lower case and in full: `AirTemp_2` is air, temperature and 2."""
    return [_in_full(piece) for piece in _PIECE.findall(text)]


def words_of_name(name: str) -> frozenset[str]:
    """Of one of hivol's own names, in which `Qstd` and `H2O` are one word each."""
    pieces = re.findall(rf"[{_DELTAS}]|[^\W_{_DELTAS}]+", name)
    return frozenset(map(_in_full, pieces)) - FILLERS


def beginnings(text: str, known: Container[str]) -> Iterator[tuple[frozenset[str], str]]:
    """Each run of known words that a text starts with, and the text after it."""
    pieces, found = list(_FINE_PIECE.finditer(text)), frozenset[str]()
    while pieces:
        for count in range(min(_MAX_PIECES_IN_WORD, len(pieces)), 0, -1):
            word = _in_full("".join(piece[0] for piece in pieces[:count]))
            if word in known or word in FILLERS:
                break
        else:
            yield from _stuck(text, pieces[0], found, known)
            return
        found |= {word} - FILLERS
        yield found, text[pieces[count - 1].end() :]
        del pieces[:count]


def _stuck(
    text: str, piece: re.Match[str], before: frozenset[str], known: Container[str]
) -> Iterator[tuple[frozenset[str], str]]:
    """A last word with no gap before its unit, as in `timemin`."""
    for end in range(piece.start() + len("vol"), min(piece.end(), len(text) - _MIN_STUCK_UNIT + 1)):
        if (word := _in_full(text[piece.start() : end])) in known:
            yield before | {word}, text[end:]


def _in_full(piece: str) -> str:
    word = piece.casefold()
    return _IN_FULL.get(word, word)
