"""A sheet that is made from known results gives those, or a refusal that names its cause."""

import random
import re

import pytest

from hivol.errors import InputError
from hivol.results import join, read_sheet
from support.lab_sheets import SAMPLES, Maker
from support.sweeps import sample_or_whole

SHEETS = sample_or_whole(200, 5000)
VOLUME = 13.5


def state_of(result):
    if "not_measured" in result.flags:
        return "missing"
    if not result.valid:
        return "unknown" if result.flags[-1] == "unknown_qualifier" else "rejected"
    if result.non_detect:
        return "non-detect"
    return "estimated" if "estimated" in result.flags else "valid"


def test_right_or_refused(shelf, tmp_path):
    for day, name in enumerate(SAMPLES):
        shelf.add(name, day=day, kept=1)
    refused = 0
    for seed in range(SHEETS):
        maker = Maker(random.Random(seed))
        try:
            results = join(read_sheet(maker.write(tmp_path)), shelf.archive).results
        except InputError as refusal:
            assert re.search(r"column [A-Z], '.+': .+\n.*--column", str(refusal)), seed
            refused += 1
            continue
        found = {(each.sample_id, each.analyte): each for each in results}
        assert len(results) == len(found) and found.keys() == maker.truths.keys(), seed
        for key, truth in maker.truths.items():
            result = found[key]
            ug_m3 = result.limit_ug_m3 if result.non_detect else result.concentration_ug_m3
            right = None if truth.state == "missing" else pytest.approx(truth.ug / VOLUME)
            assert (state_of(result), ug_m3) == (truth.state, right), (seed, key)
    print(f"{SHEETS - refused} of {SHEETS} sheets were read")
    assert refused <= SHEETS / 10
