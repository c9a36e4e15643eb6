"""The frames of the link between host and board. docs/formats/link.md describes them.

A request is one line of text that starts with "#", so a Python prompt that gets one by mistake
takes it for a comment. A reply is binary, so that logs travel at the line's full rate.
"""

from binascii import crc32

from hivol_shared.records import checksum

VERSION = 1
REQUEST_MARK = b"#H1"
REPLY_MARK = b"#h1"
MAX_LINE = 240  # with its line ends, well inside the console's 259 bytes
PART_BYTES = MAX_LINE - 20
MAX_REQUEST = 4096
MAX_READ = 3072


def pack_request(tag: bytes, part: bytes, more: bool) -> bytes:
    """`tag` is six hex digits for the request and two for the number of this part."""
    line = REQUEST_MARK + tag + (b"+" if more else b".") + part
    return b"\n" + line + checksum(line) + b"\n"


def unpack_request(line: bytes) -> tuple[bytes, bytes, bool] | None:
    """The tag, the part and whether more follow. None for noise or a damaged line."""
    if len(line) < 20 or line[:3] != REQUEST_MARK or checksum(line[:-8]) != line[-8:]:
        return None
    return line[3:11], line[12:-8], line[11:12] == b"+"


def pack_reply(tag: bytes, document: bytes, data: bytes) -> bytes:
    return b"".join(reply_parts(tag, document, data))


def reply_parts(tag: bytes, document: bytes, data: bytes) -> tuple[bytes, bytes, bytes]:
    """The data, between what comes before and after it. The board can ill afford a copy."""
    head = REPLY_MARK + tag + f"{len(document):04x}{len(data):04x}".encode() + document
    return head, data, f"{crc32(data, crc32(head)):08x}\n".encode()


def find_reply(received: bytes, tag: bytes) -> tuple[bytes, bytes] | None:
    """The document and data that answer `tag`, whatever noise stands around them.

    None while the reply is incomplete. ValueError once it is known to be damaged.
    """
    start = received.find(REPLY_MARK + tag)
    if start < 0 or len(received) < start + 19:
        return None
    frame = received[start:]
    middle = 19 + int(frame[11:15], 16)
    end = middle + int(frame[15:19], 16)
    if len(frame) < end + 8:
        return None
    if checksum(frame[:end]) != frame[end : end + 8]:
        raise ValueError("damaged reply")
    return frame[19:middle], frame[middle:end]
