"""Runs the program as a user would, and reads its files without its help."""

import csv
import itertools
import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("WEIR_BUILD", ROOT / "build"))
PROGRAM = BUILD / "weir"
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"
# At the start some triangle is 0 at the middle of each edge, so has a mean of 0, but flows out at a corner.
MEAN_ON_BOUND = "shape=tri n=17 limiter.method=nodal time.stop=0.02"
SECTOR = f"file={DATA}/meshes/sector_41.msh boundary={{arcs='wall'}} order=2"
DIMENSION = {"line": 1, "quad": 2, "tri": 2, "hex": 3, "tet": 3, "prism": 3}
FACTORS = {"line": [1], "quad": [1, 1], "tri": [2], "hex": [1, 1, 1], "tet": [3], "prism": [2, 1]}

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared reference material is absent")
needs_mpi = pytest.mark.skipif(not (BUILD / "tests" / "share_a_case").exists(), reason="this build has no MPI")


def mpirun(ranks):
    """The words that start so many ranks, on this machine's shared memory alone."""
    tuning = {"btl": "self,vader", "pml": "ob1", "oob_tcp_if_include": "lo", "mpi_yield_when_idle": "0"}
    words = [word for pair in tuning.items() for word in ("--mca", *pair)]
    # Open MPI leaks from plug-ins that it has unloaded, which no suppression can name.
    words += ["-x", f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:detect_leaks=0"]
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-q", *words, "-n", str(ranks)]


def full(*values):
    return pytest.param(*values, marks=pytest.mark.full)


def case_path(case):
    return case if isinstance(case, Path) else ROOT / "cases" / f"{case}.lua"


def settings(text):
    return [f"--set={word}" for word in (text.split() if isinstance(text, str) else text)]


class Weir:
    def __init__(self, folder):
        self.folder = folder
        self.out = folder / "out"

    def call(self, *words, status=0, env=None, before=(), **more):
        done = subprocess.run(
            [*before, PROGRAM, *map(str, words)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            errors="replace",
            **more,
        )
        assert done.returncode == status or (status is None and done.returncode in (0, 1)), done.stdout + done.stderr
        return done

    def run(self, case, sets="", *words, out=None, **more):
        done = self.call("run", case_path(case), "--json", "--out", out or self.out, *settings(sets), *words, **more)
        return json.loads(done.stdout)

    def check(self, case, sets=""):
        return json.loads(self.call("check", case_path(case), "--json", *settings(sets)).stdout)

    def refusal(self, case, sets="", *words, **more):
        done = self.call("run", case_path(case), "--out", self.out, *settings(sets), *words, status=2, **more)
        assert not done.stdout
        return done.stderr

    def script(self, text, name="case.lua"):
        path = self.folder / name
        path.write_text(text)
        return path

    def state(self, name="final.h5", out=None):
        return read_state((out or self.out) / name)

    def gmsh(self, geo, *words, name="mesh.msh"):
        subprocess.run(["gmsh", geo, "-v", "2", "-o", self.folder / name, *map(str, words)], check=True)
        return self.folder / name


def msh(nodes, elements):
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes))]
    lines += [f"{i + 1} {node}" for i, node in enumerate(nodes)]
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    lines += [f"{i + 1} {kind} 2 1 1 {cell}" for i, (kind, cell) in enumerate(elements)]
    return "\n".join([*lines, "$EndElements", ""])


def read_state(path):
    with h5py.File(path) as file:
        cells = {shape: {key: value[:] for key, value in group.items()} for shape, group in file["cells"].items()}
        return {**file.attrs, "cells": cells}


def read_table(path):
    """A CSV file's columns by name. They are arrays of numbers, with NaN for an empty cell, or else of texts."""

    def column(cells):
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            return np.array(cells)

    with path.open(newline="") as file:
        names, *rows = csv.reader(file)
    assert len(set(names)) == len(names) and all(len(row) == len(names) for row in rows)
    return {name: column([row[k] for row in rows]) for k, name in enumerate(names)}


def lattice(shape, order):
    def inside(index):
        ends = np.cumsum([0, *FACTORS[shape]])
        return all(sum(index[a:b]) <= order for a, b in zip(ends, ends[1:]))

    return np.array([i for i in itertools.product(range(order + 1), repeat=DIMENSION[shape]) if inside(i)])


def interpolation(shape, order, nodes, points):
    """The matrix from values at the nodes to values at the points."""

    def monomials(x):
        return np.prod(x[:, None, :] ** lattice(shape, order)[None], axis=2)

    return np.linalg.solve(monomials(nodes).T, monomials(points).T).T


def sample_densely(state, shape, samples, inset=0):
    """Positions and conserved variables as [cell][point][..]. The points are drawn in by the share `inset`."""
    cells = state["cells"][shape]
    points = 2 * lattice(shape, samples - 1) / (samples - 1) - 1
    points += inset * (points.mean(axis=0) - points)
    matrix = interpolation(shape, state["order"], cells["reference_nodes"], points)
    base = cells["u"][:, :1]
    return matrix @ cells["x"], base + matrix @ (cells["u"] - base)


def pressure(u, gamma=1.4):
    return (gamma - 1) * (u[..., -1] - 0.5 * (u[..., 1:-1] ** 2).sum(axis=-1) / u[..., 0])


def assert_bounded(summary):
    assert summary["bounds"]
    for name, bounds in summary["bounds"].items():
        assert bounds["held"], (name, bounds)


def assert_same_cells(a, b, tolerance=0):
    assert a["cells"].keys() == b["cells"].keys()
    for shape, cells in a["cells"].items():
        difference = np.abs(cells["u"] - b["cells"][shape]["u"]).max()
        assert difference <= tolerance * np.abs(cells["u"]).max(), difference
