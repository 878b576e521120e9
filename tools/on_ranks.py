#!/usr/bin/env python3
"""Times two MPI ranks of one thread against one process of two, and compares their memory.

Usage: on_ranks.py WEIR
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile

from live import CASE, ratio

ROUNDS = 15


def run(weir: str, folder: str, ranks: int, n: int, steps: int) -> dict:
    settings = ["shape=hex", f"n={n}", "time.dt=1e-5", f"time.stop={steps}e-5", "shock_capturing=none"]
    settings += ["audit.samples=2", "output={vtu=false,picture=false}"]
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]
    command = [weir, "run", CASE, "--json", "--overwrite", "--out", folder, *(f"--set={s}" for s in settings)]
    environment = {**os.environ, "POCL_MAX_PTHREAD_COUNT": str(max(2 // ranks, 1))}
    done = subprocess.run(launcher * (ranks > 1) + command, check=True, capture_output=True, env=environment)
    return json.loads(done.stdout)


def main(weir: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        run(weir, folder, 1, 4, 1)  # so that no measured run compiles
        fixed = [run(weir, folder, ranks, 4, 1)["peak_memory"] for ranks in (1, 2)]
        rounds = [[run(weir, folder, ranks, 24, 40) for ranks in (1, 2)] for _ in range(ROUNDS)]
        one, two = ([summary["ns_per_dof_stage"] for summary in runs] for runs in zip(*rounds))
        print(
            f"24^3 hexes, ns a node a stage: one process {statistics.median(one):.2f},"
            f" two ranks {statistics.median(two):.2f} ({ratio(two, one):.2f} x)"
        )
        alone, each = (summary["peak_memory"] - base for summary, base in zip(rounds[0], fixed))
        print(f"  memory beyond a tiny run's: {alone / rounds[0][0]['dofs']:.0f} bytes a node alone,", end=" ")
        print(f"and {each / alone:.0%} of that on the larger of two ranks")
        for ranks in (2, 4, 8):
            print(f"  {ranks} ranks: {run(weir, folder, ranks, 24, 1)['exchange']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
