"""From bytes to text: Unicode where the file is that, and otherwise a Windows code page."""

import codecs
import re
import unicodedata

from hivol.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1251", "cp932", "gbk", "cp949", "cp950", "cp1250", "cp1253", "cp1254", "cp1252"]
_WESTERN_SIGNS = "°º²³µ±·×–—‘’“”€£§\N{NO-BREAK SPACE}"


def decode(content: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a warning if its letters rest on a guess. Numbers never do."""
    if encoding := encoding or _unicode_form(content):
        return _decode_as(content, source, encoding), []
    encoding = _code_page(content)
    text = _decode_as(content, source, encoding)
    doubtful = re.search(rf"\w*[^\x00-\x7f{_WESTERN_SIGNS}℃]\w*", text[:100_000], re.ASCII)
    if doubtful is None:
        return text, []
    word = re.split(r"[,;\t\r\n]", text[doubtful.start() :][:30])[0]
    return text, [
        f"{source} does not name its encoding, and was read as {encoding}. If {word!r} is "
        "misspelt, give --encoding or save the file as UTF-8."
    ]


def _unicode_form(content: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    start = content[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    text = content.decode("utf-8", errors="replace")
    broken = text.count("\N{REPLACEMENT CHARACTER}")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    return "utf-8" if not broken or (broken == 1 and sound > 1) else None


def _code_page(content: bytes) -> str:
    """Detection is poor on short files, so the two code pages that show plainly go first."""
    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(line for line, _ in zip(lines, range(200), strict=False))[:20_000]
    if _is_western(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    if _is_cyrillic(sample.decode("cp1251", errors="replace")):
        return "cp1251"
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else "cp1252"


def _is_western(text: str) -> bool:
    """Its foreign characters are unit signs, or letters that come one or two at a time."""
    runs = re.findall(rf"[^\x00-\x7f{_WESTERN_SIGNS}]+", text)
    return all(len(run) <= 2 and run.isalpha() for run in runs)


def _is_cyrillic(text: str) -> bool:
    """Its foreign characters are words, with capitals where words have them."""
    runs = re.findall(rf"[^\x00-\x7f{_WESTERN_SIGNS}№«»]+", text)
    return all(re.fullmatch("[А-ЯЁЄІЇ]?[а-яёєії]*|[А-ЯЁЄІЇ]+", run) for run in runs)


def _decode_as(content: bytes, source: str, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except LookupError as error:
        raise InputError(f"{encoding!r} is not an encoding. Try utf-8 or cp1252.") from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}, row {line}: a character is not valid {encoding}. Check that the file is "
            "a table, and save it as UTF-8 or give --encoding."
        ) from error
    return unicodedata.normalize("NFC", text.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}"))
