"""What a sample's id or its type says of its being a blank."""

import re

_BLANK = re.compile(r"blank|(?<![a-z])(?:[flmt]b|blk)(?![a-z])", re.IGNORECASE)
_NOT_OF_THE_FIELD = re.compile(
    r"lab|method|trip|travel|solvent|reagent|instrument|lot|media|calib|proc"
    r"|prep|spike|digest|extract|acid|matrix|rinse|transport|ship|storage|system|water|equipment"
    r"|(?<![a-z])[lmt]b(?![a-z])",
    re.IGNORECASE,
)


def says_blank(text: str) -> bool:
    return bool(_BLANK.search(text))


def is_of_the_field(sample_id: str, kind: str) -> bool:
    """A blank is, unless what marks it as one says otherwise."""
    return not _NOT_OF_THE_FIELD.search(kind if says_blank(kind) else sample_id)
