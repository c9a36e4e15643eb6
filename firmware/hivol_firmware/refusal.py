"""How the firmware says no."""


class Refusal(Exception):
    """Its one argument is the link's word for the reason. The host has the full sentence."""
