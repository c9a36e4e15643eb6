"""What a laboratory's codes mean: its qualifiers, its kinds of sample, and its comments.

The letters are those of the US EPA's Contract Laboratory Program, which most laboratories follow.
"""

import functools
import re
from collections.abc import Mapping

from hivol import numerals, units
from hivol.errors import InputError

# A mark is one of these, or a flag of a result.
NON_DETECT, MISSING = "non_detect", "missing"
UNDER_RL = "under_reporting_limit"  # which some laboratories write for a non-detect
FIELD_BLANK, OTHER_BLANK, QC, REPEAT = "field_blank", "other_blank", "qc", "repeat"
UNKNOWN, VOID, REJECTED = "unknown_qualifier", "lab_void", "lab_rejected"
KINDS = frozenset({FIELD_BLANK, OTHER_BLANK, QC, REPEAT})

Marks = frozenset[str]
NO_MARKS: Marks = frozenset()

# What the user may say that a code means
MEANINGS = {
    "valid": "",
    "non-detect": NON_DETECT,
    "estimated": "estimated",
    "below-reporting-limit": "below_reporting_limit",
    "rejected": REJECTED,
    "void": VOID,
    "missing": MISSING,
    "field-blank": FIELD_BLANK,
    "other-blank": OTHER_BLANK,
    "qc": QC,
}

_UNDER = r"(?:<=?|≤|below|less than|under) ?(?:the )?"
_QUALIFIERS = {
    "": r"|=|-+|0|ok|good|valid(?:ated)?|pass(?:ed)?|accept(?:ed|able)|approved|final|complete"
    r"|none|n/?a|null|nan|detect(?:ed)?|v0|d|diluted|reported|released",
    NON_DETECT: rf"u|n\.? ?d\.?|n/d|<=?|≤|lt|bdl|bmdl|blod|(?:not|non|un)[ -]?detect(?:ed)?"
    rf"|{_UNDER}(?:[mi]?dl|lod|(?:method )?detection(?: limit)?)|less than",
    UNDER_RL: rf"bql|bloq|brl|{_UNDER}(?:m?rl|rdl|lo[qr]|[epsm]?ql|(?:reporting|quant\w+) limit)",
    "below_reporting_limit": r"dnq|trace|detected,? not quantified",
    "estimated": r"j[+-]?|est\.?|estimated?(?: value)?|~",
    "lab_blank": r"b",
    "holding_time": r"h|ht",
    "over_range": r"e",
    REJECTED: r"r|rej(?:ect(?:ed)?)?|unusable|fail(?:ed)?|do not use",
    VOID: r"void(?:ed)?|invalid(?:ated)?|not valid|cancell?ed",
    MISSING: r"missing|lost|n[rs]|no (?:sample|data|result)|not (?:analy[sz]ed|reported|measured)",
}
_BLANK = r"(?:blank|blk|bl)"
_KINDS = {
    FIELD_BLANK: rf"(?:field ?)?{_BLANK}(?: filter| sample)?|fb|fbl?k|field filter blank",
    OTHER_BLANK: rf"[a-z ]+ ?{_BLANK}|[lmtre]b|lmb|lrb|[ic]cb|mblk",
    QC: r"lcsd?|msd?|bsd?|lf[bm]|[ic]cv|[sc]rm|surr?|is|istd|opr|std"
    r"|.*(?:surrogate|calibration|recovery|internal st|lab\w* control|reference material).*",
    REPEAT: r"(?:lab(?:oratory)? )?(?:dup|duplicate|rep|replicate)|lr|ld",
    "": r"|-+|none|n/?a|n|s|sa|fs|reg|trg|target|normal|routine|regular|primary|ambient|exposed"
    r"|field|air|(?:field |routine |air |regular )?(?:samp|sample)|pm ?(?:10|2\.?5)|tsp"
    r"|quartz|teflon|ptfe|nylon|glass(?: fib(?:er|re))?|filter|puf|xad"
    r"|col?located|fd|field duplicate|result",
}
# Outside a column of types, only these: as a qualifier, AQS's FB says that a blank was too high.
_SAYS_BLANK = re.compile(r"(?:(?:field|trip|travel|lab(?:oratory)?|method|lot) ?)?blank")
_LONGEST_CODES = 60  # characters. A longer text is a remark.
_JOINED_LETTERS = frozenset("UJBDEH")
_SAYS_VOID = re.compile(
    r"(?:(?:sample|filter|result) (?:is |was )?)?"
    r"(?:(void(?:ed)?|invalid(?:ated)?)|rejected)\b(?!\?)"
)
_ALARMING = re.compile(
    r"(?<!not )(?<!no )\b(?:void|invalid|not valid|reject|do not (?:use|report)|discard|unusable"
    r"|torn|tear|ripped|damaged|contaminat|dropped|lost\b|suspect|fail|(?:pin)?holes?\b|wet\b"
    r"|exclude|bad\b|not (?:be )?(?:used|accepted)|non-?detect|bdl\b"
    r"|not detected|nd\b|below (?:the )?(?:detection|mdl|lod))|< ?(?:mdl|lod|loq|rl|dl)\b"
)
_PART = r"(?:strip|punch|aliquot|portion|half|quarter)"
_SCALES = re.compile(
    rf"\b(?:multiply|divide) |(?<![a-z\d] )(?<![a-z\d])[x×*] ?10(?:\^|[³⁶⁻]|00+\b)|s [x×] ?10"
    rf"|\bthousands\b|\bper {_PART}\b|(?:\b1/\d+|\b{_PART}) (?:of )?(?:the |a |each )?filter\b"
    rf"|\b\d+ of \d+ {_PART}|\b{_PART}s? (?:was |were )?(?:analy[sz]ed|digested|extracted)"
)
_LEGEND_ENTRY = re.compile(r"(?:\w+: )?(\S{1,6}) ?= ?(.+)")
_IN_LEGEND = {
    "non-detect": r"(?:not|non)[ -]?detect|below (?:the )?(?:detection|mdl|lod)",
    "missing": r"missing|no (?:sample|data)|not (?:analy[sz]ed|measured|reported)",
    "rejected": r"reject|exclude|unusable",
    "void": r"void|invalid",
}


class Codes:
    """`told` has the user's meaning for a code, which goes before hivol's own."""

    def __init__(self, told: Mapping[str, str]) -> None:
        self._told = {_key(code): _mark(code, meaning) for code, meaning in told.items()}
        self.qualifier = functools.cache(self._qualifier)
        self.kind = functools.cache(self._kind)
        self.comment = functools.cache(self._comment)

    def told(self, text: str) -> Marks | None:
        return self._told.get(_key(text)) if self._told else None

    def _qualifier(self, text: str) -> Marks:
        """One cell may hold several, as in `J, B` and `UJ`."""
        if (whole := self._single(text)) is not None:
            return whole
        if len(text) > _LONGEST_CODES:
            return _said_void(text) or frozenset({UNKNOWN})
        parts = [part for part in re.split(r"[\s,;/|()]+", numerals.plain(text)) if part]
        if len(parts) == 1 and self._are_letters(parts[0]):
            parts = list(parts[0])
        if parts and parts != [text]:
            marks = NO_MARKS.union(*map(self.qualifier, parts))
            marks = marks - KINDS | {UNKNOWN} if marks & KINDS else marks  # as in `B, blank`
            return marks if UNKNOWN not in marks else _said_void(text) or marks
        return frozenset({UNKNOWN})

    def _are_letters(self, code: str) -> bool:
        others = "".join(letter for letter in code if self.told(letter) is None)
        return code == "UR" or (len(code) <= 3 and set(others) <= _JOINED_LETTERS)

    def _single(self, text: str) -> Marks | None:
        if (told := self.told(text)) is not None:
            return told
        if _SAYS_BLANK.fullmatch(_kind_key(text)):
            return _look_up(_KINDS, _kind_key(text))
        return _look_up(_QUALIFIERS, _key(text))

    def _kind(self, text: str) -> Marks | None:
        """None if it is not known. A column of kinds may also say `void`."""
        if (told := self.told(text)) is not None:
            return told
        if "spike" in (key := _kind_key(text)):
            return frozenset({QC})
        return own if (own := _look_up(_KINDS, key)) is not None else self.comment(text) or None

    def _comment(self, text: str) -> Marks:
        """Free text counts if it is a code, and needs the user's word if it sounds like trouble."""
        if UNKNOWN not in (marks := self.qualifier(text)):
            return marks
        if said := _said_void(text):
            return said
        return frozenset({UNKNOWN}) if is_alarming(text) or may_scale(text) else NO_MARKS


def is_alarming(text: str) -> bool:
    return bool(_ALARMING.search(_key(text)))


def in_legend(line: str) -> dict[str, str]:
    """What a line such as `0 = not detected; E = excluded` takes from a result, by code."""
    entries = (_LEGEND_ENTRY.fullmatch(part.strip()) for part in line.split(";"))
    said = {entry[1]: _key(entry[2]) for entry in entries if entry}
    return {
        code: meaning
        for code, words in said.items()
        for meaning, pattern in _IN_LEGEND.items()
        if re.match(pattern, words)
        if MEANINGS[meaning] not in (_look_up(_QUALIFIERS, _key(code)) or ())
    }


def may_scale(text: str) -> bool:
    """Whether it says that the figures are of a part of the sample, or need a factor."""
    return bool(_SCALES.search(_key(text)))


def _said_void(text: str) -> Marks:
    said = _SAYS_VOID.match(_key(text))
    return frozenset({VOID if said[1] else REJECTED}) if said else NO_MARKS


def _look_up(table: Mapping[str, str], key: str) -> Marks | None:
    marks = (mark for mark, pattern in table.items() if re.fullmatch(pattern, key))
    return None if (mark := next(marks, None)) is None else frozenset(filter(None, [mark]))


def _mark(code: str, meaning: str) -> Marks:
    if (key := re.sub("[ _]", "-", _key(meaning))) not in MEANINGS:
        raise InputError(
            f"{units.shorten(meaning)!r}, given for {units.shorten(code)!r}, is not a meaning of a "
            f"code. Choose from: {', '.join(MEANINGS)}."
        )
    return frozenset(filter(None, [MEANINGS[key]]))


def _key(text: str) -> str:
    """`-1.0` is the code `-1`."""
    key = numerals.plain(text[:500]).casefold()
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", key)


def _kind_key(text: str) -> str:
    """`Field_Blank 2` is a field blank."""
    return re.sub(r"(?<=blank) ?#?\d+$", "", re.sub(r"(?<=\w)[_-]", " ", _key(text)))
