"""Headers over two rows, where one heading stands above several: Weight over Initial and Final."""

import re
from itertools import zip_longest

_BRACKETED_END = re.compile(r"\s*([(\[][^()\[\]]*[)\]])$")
_FIGURE = re.compile(r"[<>≤≥\[]?\s*[-+−]?[.,]?\d[\d.,eE+-]*(?: ?\S{1,3})?|n\.?d\.?", re.IGNORECASE)


def stack(upper: list[str], lower: list[str]) -> list[str] | None:
    """Each column's whole heading, or None unless the two rows need one another."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    if not _belong_together(pairs):
        return None
    headings, above = [], ""
    for top, bottom in pairs:
        above = top or (above if bottom else "")
        headings.append(_joined(above, bottom))
        above = above if bottom and bottom != top else ""
    return headings


def _belong_together(pairs: list[tuple[str, str]]) -> bool:
    """A title or a setting above a whole header begins in its first column, and stands apart."""
    tops, bottoms = ([text for text in row if text] for row in zip(*pairs, strict=True))
    if not (tops and bottoms) or any(map(_FIGURE.fullmatch, bottoms)):
        return False
    if any(text.endswith(":") for text in tops) or (len(tops) == 1 and pairs[0][0]):
        return False
    is_spread = any(bottom and not top for top, bottom in pairs) or len(set(tops)) < len(tops)
    is_nested = any(top and bottom and top != bottom for top, bottom in pairs)
    first_top, first_bottom = next(pair for pair in pairs if any(pair))
    is_shared = not (first_top and first_bottom) or first_top == first_bottom
    has_repeats = len(set(bottoms)) < len(bottoms)
    has_gaps = any(top and not bottom for top, bottom in pairs)
    return (is_nested and is_spread and (is_shared or has_gaps)) or (has_repeats and len(tops) > 1)


def _joined(top: str, bottom: str) -> str:
    """The upper heading's unit goes to the end, unless the lower has its own."""
    if not top or not bottom or top == bottom:
        return top or bottom
    unit = _BRACKETED_END.search(top[-100:])
    if not unit:
        return f"{top} {bottom}"
    name = top[: -len(unit[0])]
    return f"{name} {bottom} {'' if _BRACKETED_END.search(bottom[-100:]) else unit[1]}".strip()
