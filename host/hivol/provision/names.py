"""Makes the names in the code that goes on a board take less of its heap.

MicroPython keeps every name in a table that doubles when it is full. Modules that each call their
private attributes and functions `_0`, `_1` and so on share those names. Line numbers are kept, so a
crash is still logged where it happened.
"""

import re

_PRIVATE = re.compile(r"\b_[a-z]\w*")
_DEFINED = re.compile(r"(?:\bself\.|\bdef )(_[a-z]\w*)")
_OF_ANOTHER = re.compile(r"(?<!\bself)\.(_[a-z]\w*)")
_SUBCLASS = re.compile(r"^\s*class \w+\(", re.MULTILINE)
_IMPORT_OF_CONST = re.compile(r"^from micropython import const$", re.MULTILINE)
_LONG_WORD = re.compile(r'"([a-z_]{2}[a-z0-9_]{9,})"')  # mpy-cross makes a name of a shorter one


def shorten(sources: dict[str, str]) -> dict[str, str]:
    """A module with a subclass is left alone, and so is each name that it may have inherited."""
    heirs = {path: text for path, text in sources.items() if _SUBCLASS.search(text)}
    kept = {name for text in heirs.values() for name in _PRIVATE.findall(text)}
    kept |= {name for text in sources.values() for name in _OF_ANOTHER.findall(text)}
    return {path: heirs.get(path) or _shortened(text, kept) for path, text in sources.items()}


def without_compilers_names(text: str) -> str:
    """The compiler knows `const` by itself, and stores no constant whose name is private."""
    return re.sub(r"\bTYPE_CHECKING\b", "_TYPE_CHECKING", _IMPORT_OF_CONST.sub("", text))


def with_words_as_names(text: str) -> str:
    """A word in quotes is an object in each module that has it, unless it is also a name there.

    So the first line gets a mention of each, for which the compiler makes no code.
    """
    return f"0 and ({', '.join(sorted(set(_LONG_WORD.findall(text))))}); {text}"


def _shortened(text: str, kept: set[str]) -> str:
    own = [name for name in dict.fromkeys(_DEFINED.findall(text)) if name not in kept]
    return _PRIVATE.sub(lambda it: f"_{own.index(it[0])}" if it[0] in own else it[0], text)
