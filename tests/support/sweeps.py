"""`make test` takes a sample of each long sweep, and `make bench PART=sweeps` the whole."""

import os

import pytest

VARIABLE = "HIVOL_WHOLE_SWEEPS"


def sample_or_whole(sample, whole):
    return whole if os.environ.get(VARIABLE) else sample


only_in_the_whole = pytest.mark.skipif(sample_or_whole(True, False), reason="left to `make bench`")
