"""Has PolyQEnt find a ranking map, and prints the milliseconds taken after start-up."""

import sys
import time

from polyqent.main import execute

start = time.perf_counter()
status, _model = execute(sys.argv[1], {"theorem_name": "farkas", "solver_name": "z3"})
elapsed = time.perf_counter() - start
if status != "sat":
    sys.exit(f"PolyQEnt answered {status}")
print(elapsed * 1e3)
