#!/usr/bin/env python3
"""Races Weir, on its defaults, against PyFR on the same Gmsh files, and prints the ratios.

Run it with the Python that has PyFR: against_pyfr.py WEIR [SHAPE[:ORDER[:bent][:gpu][:viscous]]]...

PyFR uses its OpenMP back end, which is its fastest on a CPU, if PYFR_XSMM_LIBRARY_PATH names a libxsmm. Otherwise it
uses OpenCL, as it does against a row with `gpu`, which is for that schedule. It has no limiter, and the faster
of its two kinds of node counts. With `viscous`, both solve the Navier-Stokes equations. The one word `viscous` stands
for all the usual rows with it.
"""

import itertools
import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from live import CASE, DT, Live, race, ratio

NODES = 300_000
TURNS = 9
VISCOSITY = 1e-4


@dataclass(frozen=True)
class Shape:
    dimension: int
    cell_type: int  # Gmsh's
    face_type: int
    cuts: list[str]  # a cube's cells, by their corners' bits z y x

    def nodes_in_cube(self, order: int) -> int:
        if len(self.cuts) == 1:
            return (order + 1) ** self.dimension
        return len(self.cuts) * math.comb(order + self.dimension, order)


SHAPES = {
    "quad": Shape(2, 3, 1, ["0132"]),
    "tri": Shape(2, 2, 1, ["012", "321"]),
    "hex": Shape(3, 5, 3, ["01324576"]),
    "tet": Shape(3, 4, 2, ["0137", "0327", "0267", "0647", "0457", "0517"]),
}
MESHES = ["quad:{}", "quad:{}:bent", "tri:{}:bent", "hex:{}", "hex:{}:bent", "tet:{}:bent"]
ROWS = [mesh.format(order) for mesh in MESHES for order in (2, 3, 4)]
NODE_SETS = [
    {"line": "gauss-legendre", "tri": "williams-shunn", "tet": "shunn-ham"},
    {"line": "gauss-legendre-lobatto", "tri": "alpha-opt", "tet": "alpha-opt"},
]
SETTINGS = """
[backend]
precision = double
[constants]
gamma = 1.4
mu = {viscosity}
Pr = 0.72
[solver]
system = {system}
order = {order}
[solver-time-integrator]
formulation = std
scheme = tvd-rk3
controller = none
tstart = 0
tend = 1
dt = {dt}
[solver-interfaces]
riemann-solver = rusanov
ldg-beta = 0.5
ldg-tau = 0.1
[solver-interfaces-line]
flux-pts = {line}
[solver-interfaces-quad]
flux-pts = {line}
[solver-interfaces-tri]
flux-pts = {tri}
[solver-elements-quad]
soln-pts = {line}
[solver-elements-tri]
soln-pts = {tri}
[solver-elements-hex]
soln-pts = {line}
[solver-elements-tet]
soln-pts = {tet}
[soln-ics]
rho = 1 + 0.2*sin(6.283185307179586*({phase}))
u = 1
v = 0.5
w = 0.25
p = 1
"""


def place(point: tuple[int, ...], n: int, bent: bool) -> list[float]:
    """Bending leaves the box's sides where they are, and no quad or hex a parallelogram."""
    shift = 0.03 * bent * math.prod(math.sin(2 * math.pi * c / n) for c in point)
    return [*(c / n + shift * way for c, way in zip(point, (1, -0.7, 0.5))), 0][:3]


def write_mesh(path: Path, shape: Shape, n: int, bent: bool) -> None:
    """The cells of weir.box, with PyFR's names on the periodic sides."""
    dimension, cell_type, face_type, cuts = shape.dimension, shape.cell_type, shape.face_type, shape.cuts
    points = [p[::-1] for p in itertools.product(range(n + 1), repeat=dimension)]
    number = {point: i + 1 for i, point in enumerate(points)}
    elements = []
    for cube, cut in itertools.product((p for p in points if max(p) < n), cuts):
        corners = [tuple(c + (int(bits) >> d & 1) for d, c in enumerate(cube)) for bits in cut]
        elements.append((cell_type, 99, corners))
        for d, side in itertools.product(range(dimension), (0, 1)):
            face = [corner for corner in corners if corner[d] == side * n]
            if len(face) == face_type + 1:
                elements.append((face_type, 1 + 2 * d + side, face))
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", str(2 * dimension + 1)]
    lines += [f'{dimension - 1} {k + 1} "periodic_{k // 2}_{"lr"[k % 2]}"' for k in range(2 * dimension)]
    lines += [f'{dimension} 99 "fluid"', "$EndPhysicalNames", "$Nodes", str(len(points))]
    lines += [f"{number[p]} " + " ".join(map(str, place(p, n, bent))) for p in points]
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    for i, (kind, group, corners) in enumerate(elements):
        lines.append(f"{i + 1} {kind} 2 {group} {group} " + " ".join(str(number[c]) for c in corners))
    path.write_text("\n".join([*lines, "$EndElements", ""]))


def pyfr_settings(shape: Shape, order: int, viscosity: float, dt: float, node_set: dict[str, str]) -> str:
    system, phase = "navier-stokes" if viscosity else "euler", " + ".join("xyz"[: shape.dimension])
    return SETTINGS.format(dt=dt, phase=phase, order=order, system=system, viscosity=viscosity, **node_set)


def load_pyfr(back_end: str, mesh: Path, settings: str) -> object:
    from pyfr.backends import get_backend
    from pyfr.inifile import Inifile
    from pyfr.progress import NullProgressSequence
    from pyfr.readers.gmsh import GmshReader
    from pyfr.readers.native import NativeReader
    from pyfr.solvers import get_solver

    native = mesh.with_suffix(".pyfrm")
    if not native.exists():
        with mesh.open() as text:
            GmshReader(text, NullProgressSequence()).write(str(native), 1e-5)
    ini = Inifile(settings)
    return get_solver(get_backend(back_end, ini), NativeReader(str(native)).mesh, None, ini)


def start_pyfr(back_end: str, mesh: Path, settings: str, steps: int) -> Callable[[], int]:
    solver = load_pyfr(back_end, mesh, settings)

    def turn() -> int:
        taken = solver.nacptsteps
        solver.advance_to(solver.tcurr + steps * DT)
        solver.backend.wait()
        return solver.nacptsteps - taken

    return turn


def compare(weir: str, row: str, mesh: Path) -> None:
    name, *rest = row.split(":")
    shape, order = SHAPES[name], int(rest[0]) if rest else 3
    n = round((NODES / shape.nodes_in_cube(order)) ** (1 / shape.dimension))
    nodes, steps = n**shape.dimension * shape.nodes_in_cube(order), 10
    write_mesh(mesh, shape, n, "bent" in rest)
    viscosity = VISCOSITY if "viscous" in rest else 0
    schedule = "gpu" if "gpu" in rest else "auto"
    back_end = "openmp" if os.environ.get("PYFR_XSMM_LIBRARY_PATH") and "gpu" not in rest else "opencl"
    rivals = [start_pyfr(back_end, mesh, pyfr_settings(shape, order, viscosity, DT, own), steps) for own in NODE_SETS]
    settings = f"shape={name} file={mesh} order={order} schedule={schedule} viscosity={viscosity}"
    *theirs, ours = race([*rivals, Live(weir, CASE, settings, 2 * steps)], TURNS)
    fastest = min(theirs, key=statistics.median)
    pyfr, own = (1e9 * statistics.median(times) / (3 * nodes) for times in (fastest, ours))
    print(f"{row:12} ns a node a stage: PyFR {back_end} {pyfr:5.1f}, Weir {own:4.1f}; ratio {ratio(fastest, ours):.2f}")


def main(weir: str, *rows: str) -> None:
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # or PyFR's idle threads would spin through Weir's turns
    if rows == ("viscous",):
        rows = tuple(f"{row}:viscous" for row in ROWS)
    if len(rows) == 1:
        with tempfile.TemporaryDirectory() as folder:
            compare(weir, rows[0], Path(folder) / "box.msh")
        return
    ratios = []
    for row in rows or ROWS:  # a process each, since PyFR shuts libxsmm down when it frees a back end
        line = subprocess.run(
            [sys.executable, __file__, weir, row], check=True, stdout=subprocess.PIPE, text=True
        ).stdout
        print(line, end="", flush=True)
        ratios.append(float(line.split()[-1]))
    print(f"least ratio {min(ratios):.2f}, geometric mean {statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
