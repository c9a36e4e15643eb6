import os

import pytest


def missing(what):
    """A developer's machine may lack a tool. CI may not, or its pass would say nothing."""
    if os.environ.get("CI"):
        pytest.fail(f"{what}, and CI may not skip this test")
    pytest.skip(what)
