#!/usr/bin/env python3
"""Times PyFR's OpenCL back end and Weir in turn on the same density waves, and prints the ratios.

Run it with the Python that has PyFR: against_pyfr.py WEIR [SHAPE]...
"""

import itertools
import statistics
import sys
import tempfile
from pathlib import Path

from live import CASE, DT, Live, race, ratio

TURNS = 21
# Cubes a side, nodes a cell, Gmsh's types of cell and face, and a cube's cells as corner bits z y x.
PROBLEMS = {
    "quad": (128, 16, 3, 1, ["0132"]),
    "tri": (96, 10, 2, 1, ["012", "321"]),
    "hex": (24, 64, 5, 3, ["01324576"]),
    "tet": (12, 20, 4, 2, ["0137", "0327", "0267", "0647", "0457", "0517"]),
}
SETTINGS = """
[backend]
precision = double
[constants]
gamma = 1.4
[solver]
system = euler
order = 3
[solver-time-integrator]
formulation = std
scheme = tvd-rk3
controller = none
tstart = 0
tend = 1
dt = {dt}
[solver-interfaces]
riemann-solver = rusanov
[solver-interfaces-line]
flux-pts = gauss-legendre
[solver-interfaces-quad]
flux-pts = gauss-legendre
[solver-interfaces-tri]
flux-pts = williams-shunn
[solver-elements-quad]
soln-pts = gauss-legendre
[solver-elements-tri]
soln-pts = williams-shunn
[solver-elements-hex]
soln-pts = gauss-legendre
[solver-elements-tet]
soln-pts = shunn-ham
[soln-ics]
rho = 1 + 0.2*sin(6.283185307179586*({phase}))
u = 1
v = 0.5
w = 0.25
p = 1
"""


def write_mesh(path: Path, shape: str, dimension: int) -> None:
    """The cells of weir.box, with PyFR's names on the periodic sides."""
    n, _, cell_type, face_type, cuts = PROBLEMS[shape]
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
    lines += [f"{number[p]} " + " ".join(str(c / n) for c in (*p, 0)[:3]) for p in points]
    lines += ["$EndNodes", "$Elements", str(len(elements))]
    for i, (kind, group, corners) in enumerate(elements):
        lines.append(f"{i + 1} {kind} 2 {group} {group} " + " ".join(str(number[c]) for c in corners))
    path.write_text("\n".join([*lines, "$EndElements", ""]))


def start_pyfr(folder: Path, shape: str, dimension: int):  # noqa: ANN201 - PyFR has no one type for it
    from pyfr.backends import get_backend
    from pyfr.inifile import Inifile
    from pyfr.progress import NullProgressSequence
    from pyfr.readers.gmsh import GmshReader
    from pyfr.readers.native import NativeReader
    from pyfr.solvers import get_solver

    write_mesh(folder / "box.msh", shape, dimension)
    with (folder / "box.msh").open() as text:
        GmshReader(text, NullProgressSequence()).write(str(folder / "box.pyfrm"), 1e-5)
    settings = Inifile(SETTINGS.format(dt=DT, phase=" + ".join("xyz"[:dimension])))
    mesh = NativeReader(str(folder / "box.pyfrm")).mesh
    return get_solver(get_backend("opencl", settings), mesh, None, settings)


def compare(weir: str, shape: str, folder: Path) -> None:
    n, nodes, _, _, cuts = PROBLEMS[shape]
    dimension = 2 if shape in ("quad", "tri") else 3
    dofs = n**dimension * len(cuts) * nodes
    steps = 2_000_000 // dofs
    solver = start_pyfr(folder, shape, dimension)

    def step_pyfr() -> int:
        taken = solver.nacptsteps
        solver.advance_to(solver.tcurr + steps * DT)
        solver.backend.wait()
        return solver.nacptsteps - taken

    ours = [Live(weir, CASE, f"shape={shape} n={n} limiter.method={m}", 4 * steps) for m in ("none", "certified")]
    times = race([step_pyfr, *ours], TURNS)
    theirs, bare, certified = (1e9 * statistics.median(own) / (3 * dofs) for own in times)
    print(
        f"{shape:5} ns a node a stage: PyFR {theirs:.1f}, Weir {bare:.2f} with no limiter"
        f" ({ratio(times[0], times[1]):.1f} x) and {certified:.2f} certified ({ratio(times[0], times[2]):.1f} x)",
        flush=True,
    )


def main(weir: str, *shapes: str) -> None:
    for shape in shapes or PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            compare(weir, shape, Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
