"""Each column of a sheet, with what its heading says weighed against what its cells hold."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from hivol.results import headings as h
from hivol.results import masses
from hivol.results.reading import codes
from hivol.results.reading.account import Use
from hivol.results.reading.codes import Codes
from hivol.results.reading.meanings import Meaning, meaning_of
from hivol.results.reading.told import LabRoles
from hivol.results.reading.words import unit_kind
from hivol.tables import Column, Field, Table
from hivol.tables.grid import as_text, column_name

YES = re.compile(r"y|yes|t|true|1|x|ja|oui|sí|✓", re.IGNORECASE)
NO = re.compile(r"n|no|f|false|0|nein|non", re.IGNORECASE)
FRACTIONS = {"filter": "filter", "puf": "PUF", "xad": "XAD", "total": "total"}

_MOST_LOOKED_AT = 500  # different texts in a column, which is enough to tell its nature
_INITIALS = re.compile(r"(?:[A-Za-z]\.?){2}")
NEUTRAL = re.compile(r"-*|n/?a|1(?:[.,]0*)?|100 ?%", re.IGNORECASE)  # as a factor
_BLANKS = {codes.FIELD_BLANK, codes.OTHER_BLANK}
_WEIGHTY = {codes.NON_DETECT, codes.UNDER_RL, codes.VOID, codes.REJECTED, "estimated", *_BLANKS}


@dataclass(eq=False)
class Placed:
    """A column whose role is still being settled."""

    column: Column
    meaning: Meaning
    texts: list[str]  # the different ones that it holds
    is_told: bool
    is_repeated: bool
    note: str = ""

    @property
    def role(self) -> Field | None:
        return self.meaning.role

    def __post_init__(self) -> None:
        self.index, self.letter = self.column.index, column_name(self.column.index)
        self.label = Field(self.column.heading or f"column {self.letter}")
        self.lines: dict[str, str] = {}

    @property
    def holds_results(self) -> bool:
        return 2 * sum(map(_is_result, self.texts)) >= len(self.texts) > 0

    @property
    def holds_figures(self) -> bool:
        return any(character.isdigit() for text in self.texts for character in text)

    @property
    def has_non_detects(self) -> bool:
        return any(re.match(r"<\s*[\d.]|ND$", text) for text in self.texts)

    @property
    def has_own_units(self) -> bool:
        return any(map(masses.has_own_unit, self.texts))

    def become(self, role: Field, note: str = "", name: str | None = None) -> None:
        name = self.meaning.name if name is None else name
        self.meaning, self.note = replace(self.meaning, role=role, name=name), note

    def use(self) -> Use:
        role, meaning = self.role or h.UNUSED, self.meaning
        return Use(
            *(self.letter, self.column.heading, role.name),
            of="" if role in (h.UNUSED, h.DOUBTFUL) else meaning.name,
            unit=meaning.unit,
            note=self.note or meaning.why_unused * (role is h.UNUSED),
            is_told=self.is_told,
            is_repeated=self.is_repeated,
        )


def place(table: Table, roles: LabRoles, known: Codes) -> list[Placed]:
    """Every column that has a heading or holds anything."""
    headed = {column.index: column for column in table.columns}
    counts = Counter(column.heading.casefold() for column in table.columns)
    placed = []
    for index in range(max(max(headed) + 1, *(len(row.values) for row in table.rows))):
        column = headed.get(index) or Column(index, "", Field(""), None, known=False)
        heading, texts = column.heading, _texts(table, index)
        if heading or texts:
            is_told = roles.role(heading, index) is not None
            meaning = roles.meaning(heading, index)
            placed.append(Placed(column, meaning, texts, is_told, counts[heading.casefold()] > 1))
            _weigh(placed[-1], known)
    return placed


def doubt_unclaimed(each: Placed, known: Codes) -> None:
    """A column that nothing else has claimed may still hold qualifiers, or mark blanks."""
    if each.is_told or each.meaning.why_unused:
        return
    if any(map(codes.may_scale, each.texts)):
        each.become(h.DOUBTFUL, "it may say that only a part of the sample was analysed")
    elif not (each.holds_results and each.holds_figures):
        _doubt_words(each, known)
    elif not each.role and each.has_non_detects:
        each.become(h.DOUBTFUL, "it has non-detects")
    elif (not each.role or each.note) and {*each.texts} == {"0", "1"}:
        each.become(h.DOUBTFUL, "its 1 or 0 may qualify a result")


def _doubt_words(each: Placed, known: Codes) -> None:
    kinds = [known.kind(text) for text in each.texts]
    if not each.role and None not in kinds and any(kind & _BLANKS for kind in filter(None, kinds)):
        each.become(h.TYPE, "by its cells", name="")
        return
    marks = {text: known.qualifier(text) for text in each.texts}
    weighty = [text for text, found in marks.items() if found & _WEIGHTY]
    if each.role is h.UNUSED:  # where an operator's initials may look like a code
        weighty = [text for text in weighty if not _INITIALS.fullmatch(text)]
    is_plain = any(len(text) > 1 or not text.isalpha() for text in weighty)
    if not any(codes.UNKNOWN in found for found in marks.values()) and (
        is_plain or (weighty and not each.column.heading)
    ):
        each.become(h.CODE, "by its cells", name="")
    elif is_plain or (not each.role and any(map(codes.is_alarming, each.texts))):
        each.become(h.COMMENT, "by its cells", name="")
    elif weighty:
        each.become(h.DOUBTFUL, f"its {weighty[0]!r} may be a qualifier")
    elif not each.role and _holds_answers(each):
        each.become(h.DOUBTFUL, "its yes or no may qualify a result")


def _weigh(each: Placed, known: Codes) -> None:
    role, texts = each.role, each.texts
    if each.is_told:
        if role is h.ANALYTE and each.holds_results:
            each.become(h.SERIES, name=each.meaning.name or each.column.heading)
    elif role is h.BLANK and texts and not _holds_answers(each):
        is_kind = all(known.kind(text) is not None for text in texts)
        each.become(
            *(h.TYPE, "") if is_kind else (h.DOUBTFUL, "a blank, which may need taking off")
        )
    elif role is h.DOUBTFUL and all(map(NEUTRAL.fullmatch, texts)):
        each.become(h.UNUSED)
    elif role is h.DOUBTFUL:
        each.note = each.meaning.why_unused or "it may scale or correct the results"
    elif role is h.VALID and "other" in each.meaning.concepts and not _holds_answers(each):
        each.become(h.UNUSED)  # such as `Accepted by`
    elif role is h.DILUTION:
        each.note = "not applied"
    elif role is h.UNUSED and _are_fractions(texts):  # as under `Matrix`
        each.become(h.FRACTION, "by its cells", name="")
    elif role is h.FRACTION and any(re.match(r"0?[.,]\d|1/\d|\d+ ?%", text) for text in texts):
        each.become(h.DOUBTFUL, "it may be the part of the filter that was analysed")
    elif role in (None, h.TYPE, h.SAMPLE) and texts and not each.meaning.holds_masses:
        _weigh_names(each)


def _weigh_names(each: Placed) -> None:
    if each.role is None and all(len(text) > 1 and unit_kind(text) for text in each.texts):
        each.become(h.UNIT, "by its cells", name="")
    elif _are_fractions(each.texts):
        each.become(h.FRACTION, "by its cells", name="")
    elif {meaning_of(text).role for text in each.texts[:10]} == {h.BEFORE, h.AFTER}:
        each.become(h.ANALYTE, "which weighing a row is", name="")


def _are_fractions(texts: list[str]) -> bool:
    return len(texts) > 1 and all(text.casefold() in FRACTIONS for text in texts)


def _holds_answers(each: Placed) -> bool:
    return bool(each.texts) and all(
        YES.fullmatch(text) or NO.fullmatch(text) for text in each.texts
    )


def _texts(table: Table, index: int) -> list[str]:
    values = dict.fromkeys(row.values[index] for row in table.rows if index < len(row.values))
    values.pop("", None)
    ordered = sorted(values, key=lambda value: not isinstance(value, str) or value[:1].isdigit())
    return [as_text(value) for value in ordered[:_MOST_LOOKED_AT]]


def _is_result(text: str) -> bool:
    """A date or a code that only begins with a number is none."""
    is_more = re.match(r"\d+(?:[-/:]\w|[.]\d+[.])", text)
    return (masses.is_result(text.lstrip("[>")) and not is_more) or text in ("NA", "N/A", "-")
