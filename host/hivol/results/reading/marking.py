"""What a row's qualifiers, comments, kinds and answers say of one of its masses."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hivol.results import headings as h
from hivol.results.reading import codes
from hivol.results.reading.account import Account
from hivol.results.reading.codes import NO_MARKS, Codes, Marks
from hivol.results.reading.columns import NO, YES, Placed
from hivol.tables import Row
from hivol.tables.grid import as_text

# What yes means under each question, and what no means
_ANSWERS = {
    h.DETECTED: ("", codes.NON_DETECT),
    h.UNDETECTED: (codes.NON_DETECT, ""),
    h.VALID: ("", codes.VOID),
    h.VOID: (codes.VOID, ""),
    h.BLANK: (codes.FIELD_BLANK, ""),
}
_WORDS = {mark: meaning for meaning, mark in codes.MEANINGS.items()}
_WORDS |= {codes.UNDER_RL: "under the reporting limit", codes.REPEAT: "a replicate"}
_WORDS |= {"lab_blank": "also in the laboratory's blank", "holding_time": "analysed late"}
_WORDS |= {"over_range": "over the range"}
_MOST_COMMENTS = 200  # different ones, in the account


@dataclass
class Said:
    marks: Marks = NO_MARKS
    codes: list[str] = field(default_factory=list)  # as the laboratory wrote them
    kind: str = ""
    remarks: list[str] = field(default_factory=list)


class Marker:
    """It keeps each code that it meets in the account."""

    def __init__(self, known: Codes, account: Account) -> None:
        self._known, self._account = known, account
        self._noted: set[str] = set()
        self.unknown_kinds: dict[str, None] = {}

    def read(self, row: Row, columns: Iterable[Placed]) -> Said:
        said, values = Said(), row.values
        for each in columns:
            if each.index < len(values) and (text := as_text(values[each.index])):
                marks = self._marks(each, text)
                if each.role is h.TYPE:
                    said.kind = text
                if marks or each.role is h.CODE:
                    shown = f"{each.column.heading} {text}" if _is_answer(each, text) else text
                    self.add(said, shown, marks, f"{each.letter}{row.number}")
                elif each.role is h.COMMENT and len(self._account.comments) < _MOST_COMMENTS:
                    self._account.comments.setdefault(text, f"{each.letter}{row.number}")
        return said

    def add(self, said: Said, code: str, marks: Marks, cell: str) -> None:
        code = " ".join("".join(filter(str.isprintable, code[:500])).split())
        said.marks |= marks
        if code and not (marks and marks <= codes.KINDS):
            said.codes.append(code)
        if codes.UNKNOWN in marks:
            said.remarks.append(unknown_remark(code, cell))
        if code and code not in self._noted:
            self._noted.add(code)
            if codes.UNKNOWN in marks:
                self._account.unknown_codes.append(code)
            else:
                self._account.codes[code] = (
                    " and ".join(sorted(map(_WORDS.__getitem__, marks))) or "valid"
                )

    def is_vouched_for(self, name: str) -> bool:
        """Whether the user has called valid an analyte whose name is like a surrogate's."""
        return self._known.told(name) == NO_MARKS

    def is_harmless(self, text: str) -> bool:
        return not self._known.qualifier(text) or self._known.kind(text) == NO_MARKS

    def _marks(self, each: Placed, text: str) -> Marks:
        if each.role is h.COMMENT:
            return self._known.comment(text)
        if each.role is h.TYPE:
            if (kind := self._known.kind(text)) is None and "id" in each.meaning.concepts:
                return self._known.qualifier(text)  # a `QC code` may be either
            if kind is None:
                self.unknown_kinds[text] = None
            return kind or NO_MARKS
        if each.role and _is_answer(each, text):
            return frozenset(filter(None, [_ANSWERS[each.role][not YES.fullmatch(text)]]))
        marks = self._known.qualifier(text)
        is_null_code = each.role is h.VOID and codes.UNKNOWN in marks
        return frozenset({codes.VOID}) if is_null_code else marks


def _is_answer(each: Placed, text: str) -> bool:
    return each.role in _ANSWERS and bool(YES.fullmatch(text) or NO.fullmatch(text))


def unknown_remark(code: str, cell: str) -> str:
    return (
        f"Cell {cell} says {code!r}. Give --code {f'{code}=MEANING'!r}, where the meaning is "
        "valid, estimated, non-detect, missing, rejected, void or field-blank."
    )
