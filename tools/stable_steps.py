#!/usr/bin/env python3
"""Finds the longest stable step of Weir and of PyFR for a viscous density wave, by bisection, and prints their ratio.

Run it with the Python that has PyFR: stable_steps.py WEIR [SHAPE:ORDER]...

Both take SSP-RK3 with no limiter, and PyFR the better of its two kinds of node. A step is stable if the density is
still near its first range after many of them.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from against_pyfr import NODE_SETS, SHAPES, load_pyfr, pyfr_settings, write_mesh
from live import CASE

STEPS = 300
ROWS = [f"{shape}:{order}" for shape in SHAPES for order in (2, 3, 4)]
# The viscosity over a cube's side. The first is about that of the race, where waves set the step.
VISCOSITIES = (0.01, 1.0)


def longest(is_stable: Callable[[float], bool], guess: float) -> float:
    low, high = guess / 8, guess * 4
    while high > 1.03 * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if is_stable(middle) else (low, middle)
    if not guess / 8 < low < high < guess * 4:
        raise RuntimeError("the stable step is not within the range that was searched")
    return low


def run_weir(weir: str, folder: Path, settings: str) -> dict:
    words = [f"--set={word}" for word in f"{settings} limiter.method=none shock_capturing=none".split()]
    command = [
        weir,
        "run",
        CASE,
        "--json",
        "--overwrite",
        "--out",
        folder / "out",
        "--set=output.picture=false",
        *words,
    ]
    return json.loads(subprocess.run(command, capture_output=True, text=True).stdout)


def weir_is_stable(run: Callable[[str], dict], settings: str, dt: float) -> bool:
    summary = run(f"{settings} time.dt={dt!r} time.stop={STEPS * dt!r}")
    return summary["steps"] == STEPS and summary["rejected_steps"] == 0 and summary["bounds"]["density"]["max"] < 1.4


def pyfr_is_stable(load: Callable[[float], object], kept: list, dt: float) -> bool:
    solver = load(dt)
    kept.append(solver)  # PyFR shuts libxsmm down when it frees a back end
    solver.advance_to(STEPS * dt)
    return all(np.abs(cells[:, 0] - 1).max() < 0.4 for cells in solver.soln)


def compare(weir: str, row: str, folder: Path) -> None:
    name, order = row.split(":")
    shape, mesh, run, kept = SHAPES[name], folder / "box.msh", partial(run_weir, weir, folder), []
    n = 8 if shape.dimension == 2 else 4
    write_mesh(mesh, shape, n, False)
    back_end = "openmp" if os.environ.get("PYFR_XSMM_LIBRARY_PATH") else "opencl"
    for viscosity in VISCOSITIES:
        settings = f"shape={name} file={mesh} order={order} viscosity={viscosity / n}"
        usual = 0.02 / run(f"{settings} time.stop=0.02")["steps"]
        ours, theirs = longest(partial(weir_is_stable, run, settings), 2 * usual), 0.0
        for nodes in NODE_SETS:

            def load(dt: float, nodes: dict = nodes, mu: float = viscosity / n) -> object:
                return load_pyfr(back_end, mesh, pyfr_settings(shape, int(order), mu, dt, nodes))

            theirs = max(theirs, longest(partial(pyfr_is_stable, load, kept), ours))
        print(f"{row:8} viscosity {viscosity:4} x side: PyFR {theirs:.2e}, Weir {ours:.2e}; ratio {ours / theirs:.2f}")


def main(weir: str, *rows: str) -> None:
    if len(rows) == 1:
        with tempfile.TemporaryDirectory() as folder:
            compare(weir, rows[0], Path(folder))
        return
    for row in rows or ROWS:
        subprocess.run([sys.executable, __file__, weir, row], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
