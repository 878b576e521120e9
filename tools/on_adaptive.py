#!/usr/bin/env python3
"""Compares adaptive runs with uniform ones on their finest cells.

Usage: on_adaptive.py WEIR [ROW]...

The error is the density's L1 error. The double Mach reflection has no exact solution, so there it is the distance from
the uniform run, over that of a uniform run on cells twice as wide.
"""

import csv
import io
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

CASES = Path(__file__).resolve().parent.parent / "cases"

# The case, its settings, the roots a side, and the levels.
ROWS = {
    "quad": ("sedov", "corner=true time.stop=0.95", 32, 3),
    "tri": ("sedov", "corner=true shape=tri", 16, 3),
    "hex": ("sedov", "corner=true shape=hex time.stop=0.3", 16, 2),
    "double_mach": ("double_mach", "", 9, 3),
}


def run(weir: str, case: str, settings: str, out: Path) -> dict:
    words = [f"--set={word}" for word in f"{settings} output={{vtu=false,picture=false}}".split()]
    command = [weir, "run", str(CASES / f"{case}.lua"), "--json", "--out", str(out), *words]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def densities(weir: str, out: Path, points: Path) -> list[float]:
    table = subprocess.run([weir, "sample", out / "final.h5", points], check=True, capture_output=True, text=True)
    return [float(row["rho"]) for row in csv.DictReader(io.StringIO(table.stdout))]


def distances(weir: str, folder: Path) -> float:
    draw, points = random.Random(0), folder / "points.csv"
    points.write_text("x,y\n" + "".join(f"{4 * draw.random()},{draw.random()}\n" for _ in range(200000)))
    uniform, *others = (densities(weir, folder / name, points) for name in ("uniform", "adaptive", "coarser"))
    adaptive, coarser = (sum(abs(a - b) for a, b in zip(uniform, other)) for other in others)
    return adaptive / coarser


def compare(weir: str, name: str, folder: Path) -> None:
    case, settings, roots, levels = ROWS[name]
    key = "levels" if case == "sedov" else "adapt.levels"
    uniform = run(weir, case, f"{settings} n={roots << levels}", folder / "uniform")
    adaptive = run(weir, case, f"{settings} n={roots} {key}={levels}", folder / "adaptive")
    if uniform["errors"]:
        error = adaptive["errors"]["rho"]["l1"] / uniform["errors"]["rho"]["l1"]
    else:
        run(weir, case, f"{settings} n={roots << levels - 1}", folder / "coarser")
        error = distances(weir, folder)
    seconds = adaptive["seconds"]["stepping"] + adaptive["seconds"]["adapting"]
    print(
        f"{name}: over the uniform run's, error {error:.3f}, time {seconds / uniform['seconds']['stepping']:.3f},"
        f" steps {adaptive['steps'] / uniform['steps']:.2f},"
        f" most cells {adaptive['adapt']['most_cells'] / uniform['cells']:.2f},"
        f" time a node {adaptive['ns_per_dof_stage'] / uniform['ns_per_dof_stage']:.2f};"
        f" adapting takes {adaptive['seconds']['adapting'] / seconds:.1%} of {seconds:.0f} s",
        flush=True,
    )


if __name__ == "__main__":
    for row in sys.argv[2:] or ROWS:
        with tempfile.TemporaryDirectory() as scratch:
            compare(sys.argv[1], row, Path(scratch))
