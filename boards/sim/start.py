"""The simulated board's process. It takes its orders on standard input: see hivol_sim.control."""

import sys

sys.path.insert(0, sys.argv[1])

from hivol_sim.control import main

main()
