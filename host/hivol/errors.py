"""The one family of expected errors. Each message names the cause and the next step."""


class HivolError(Exception):
    """Something could not be done, for a reason that the user can act on."""


class InputError(HivolError):
    """A file or a value cannot be used as it is."""


class LinkError(HivolError):
    """The board cannot be reached, or does not answer."""


class BoardError(HivolError):
    """The board understood a request and refused it. `code` is the link's word for the reason."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
