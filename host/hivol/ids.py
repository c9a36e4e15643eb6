"""The id of a calibration or a check: its date, and a digest of all that it holds."""

import hashlib
import json
import re

from hivol.files import Json

FORM = re.compile(r"\d{8}-[0-9a-f]{6}")
_DIGEST_DIGITS = 6


def make_id(iso_date: str, content: Json) -> str:
    """Numbers count to nine digits, however a JSON tool has since chosen to write them."""
    canonical = json.loads(json.dumps(content), parse_float=_rounded, parse_int=_rounded)
    digest = hashlib.sha256(json.dumps(canonical, sort_keys=True).encode()).hexdigest()
    return f"{iso_date.replace('-', '')}-{digest[:_DIGEST_DIGITS]}"


def _rounded(number: str) -> str:
    return f"{float(number) + 0.0:.9g}"  # which also makes −0 into 0
