#!/usr/bin/env python3
"""Times a shuffled mesh and ones ten times as large against the boxes, and measures memory and start-up.

Usage: on_meshes.py WEIR
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from live import CASE, Live, race, ratio

QUIET = "time.dt=1e-5 audit.samples=2 output={vtu=false,picture=false}"
ROUNDS = 5


def write_shuffled(folder: Path, n: int) -> Path:
    """The box's triangles as a Gmsh file, with nodes, cells and each cell's first corner at random."""
    chance = random.Random(1)
    points = [(i, j) for j in range(n + 1) for i in range(n + 1)]
    cells = [
        [(i + a, j + a), (i + 1 - a, j + a), (i + a, j + 1 - a)] for i, j in points if max(i, j) < n for a in (0, 1)
    ]
    chance.shuffle(points)
    chance.shuffle(cells)
    number = {point: k + 1 for k, point in enumerate(points)}
    elements = [(2, 9, (cell * 2)[chance.randrange(3) :][:3]) for cell in cells]
    for k in range(n):
        for side in (0, n):
            elements += [(1, 1 + side // n, [(side, k), (side, k + 1)]), (1, 3 + side // n, [(k, side), (k + 1, side)])]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", "4"]
    lines += [f'1 {k + 1} "periodic_{k // 2}_{"lr"[k % 2]}"' for k in range(4)]
    lines += ["$EndPhysicalNames", "$Nodes", str(len(points))]
    lines += [f"{number[i, j]} {i / n} {j / n} 0" for i, j in points]
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    for k, (kind, group, corners) in enumerate(elements):
        lines.append(f"{k + 1} {kind} 2 {group} {group} " + " ".join(str(number[corner]) for corner in corners))
    (folder / "shuffled.msh").write_text("\n".join([*lines, "$EndElements", ""]))
    return folder / "shuffled.msh"


def main(weir: str, folder: Path) -> None:
    def command(case: Path, settings: str) -> list:
        words = [f"--set={word}" for word in f"{settings} {QUIET}".split()]
        return [weir, "run", case, "--json", "--overwrite", "--out", folder / "out", *words]

    def size_and_memory(settings: str) -> tuple[int, int]:
        done = subprocess.run(command(CASE, settings + " time.stop=1e-5"), check=True, capture_output=True)
        summary = json.loads(done.stdout)
        return summary["dofs"], summary["peak_memory"]

    def start_up(environment: dict) -> float:
        began = time.perf_counter()
        with subprocess.Popen(command(CASE, "n=128"), env=environment, stderr=subprocess.PIPE) as process:
            next(line for line in process.stderr if b"%" in line)  # the progress line before the first step
            process.kill()
        return time.perf_counter() - began

    meshes = [f"shape=tri file={write_shuffled(folder, 96)}", "shape=tri n=96"]
    slowdown = ratio(*race([Live(weir, CASE, settings, 12) for settings in meshes], 61))
    print(f"shuffled triangles: {slowdown:.2f} x the box's time a node")
    for shape, sides, steps in [("quad", (405, 128), 2), ("hex", (52, 24), 1)]:
        both = [f"shape={shape} n={n}" for n in sides]
        slowdown = ratio(*race([Live(weir, CASE, both[0], steps), Live(weir, CASE, both[1], 10 * steps)], 11))
        (many, more), (few, less) = map(size_and_memory, both)
        print(
            f"{shape}: ten times the cells take {slowdown * few / many:.2f} x the time a node,"
            f" and {(more - less) / (many - few):.0f} bytes a node"
        )
    fresh = {**os.environ, "WEIR_CACHE_DIR": str(folder / "weir"), "POCL_CACHE_DIR": str(folder / "pocl")}
    cold, *warm = (start_up(fresh) for _ in range(1 + ROUNDS))
    print(f"first step of 128^2 quads: {cold:.1f} s cold, {min(warm):.2f} to {max(warm):.2f} s warm")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
