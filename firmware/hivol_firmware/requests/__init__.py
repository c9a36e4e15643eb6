"""The link's requests. docs/link.md describes each. Sending one twice does no more than once."""

import sys

from hivol_firmware.requests import reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hivol_firmware.app import App


def handle(app: "App", name: str, arguments: dict) -> dict | bytes:
    if name in reading.REQUESTS:
        return reading.REQUESTS[name](app, **arguments)
    # The rest are rare, so they take up memory only while one is being served.
    from hivol_firmware.requests.changing import handle_change

    del sys.modules[__name__ + ".changing"], globals()["changing"]
    return handle_change(app, name, arguments) or {}
