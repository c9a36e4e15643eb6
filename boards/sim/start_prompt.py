"""Run with `micropython -i`, this leaves the simulated board's prompt: see hivol_sim.prompt."""

import json
import sys

sys.path.insert(0, sys.argv[1])

from hivol_sim.prompt import prepare

prepare(json.loads(sys.argv[2]), globals())
