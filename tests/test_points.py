"""Points on curved walls, and what a points file may hold besides its points."""

import csv
import io
import subprocess
import sys

import numpy as np
import pytest
from meshing import Mesh, from_geo
from support import BUILD, mpirun, needs_mpi

CASE = """
local d, east, scale = weir.param("d", 2), weir.param("east", 0.0), weir.param("scale", 1.0)
return weir.case {
  system = weir.advection { velocity = { table.unpack({ 1, 0, 0 }, 1, d) } },
  mesh = weir.gmsh { file = "mesh.msh" }, order = 1, limiter = { method = "none" },
  initial = function(x) return (x - east) / scale end,
  boundary = { default = "outflow" }, time = { stop = 0 }, output = { picture = false, vtu = false },
}"""
OCC = 'SetFactory("OpenCASCADE");'
DISK = OCC + "Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.3;"


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def sample(weir, content, status=0):
    weir.script(content, "points.csv")
    return weir.call("sample", weir.out / "final.h5", "points.csv", status=status)


def values_at(weir, points):
    rows = table(sample(weir, "\n".join(",".join(map(repr, point)) for point in points.tolist())).stdout)
    assert all((row["inside"] == "1") == bool(row["u"]) for row in rows)
    return np.array([float(row["u"] or "nan") for row in rows])


def directions(d):
    x = np.random.default_rng(2).normal(size=(500, d))
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def test_probes_and_lines_on_a_curved_wall(weir):
    from_geo(weir, DISK, order=2)
    asked = "output.probes={tap={0.6,0.8}} output.lines={cut={from={-0.6,0.8},to={0.6,-0.8},points=3}}"
    weir.run(weir.script(CASE), asked)
    assert float(table((weir.out / "case.probes.csv").read_text())[0]["u"]) == pytest.approx(0.6, abs=0.01)
    line = table((weir.out / "case.lines.csv").read_text())
    assert [float(row["u"]) for row in line] == pytest.approx([-0.6, 0, 0.6], abs=0.01)
    assert "outside the mesh" in weir.refusal(weir.script(CASE), "output.probes={tap={0.603,0.804}}")


@pytest.mark.plain
def test_the_library_evaluates_on_a_curved_wall(weir):
    from_geo(weir, DISK, order=2)
    program = """
import ctypes as c, sys
library, simulation, outside = c.CDLL(sys.argv[1]), c.c_void_p(), c.c_size_t()
points, values = (c.c_double * 4)(0.6, 0.8, 0.66, 0.88), (c.c_double * 2)()
assert library.weir_open(sys.argv[2].encode(), None, c.byref(simulation)) == 0
assert library.weir_evaluate(simulation, c.c_size_t(2), points, values, c.byref(outside)) == 0
print(*values, outside.value)"""
    words = subprocess.check_output([sys.executable, "-c", program, BUILD / "libweir.so", weir.script(CASE)]).split()
    assert list(map(float, words)) == pytest.approx([0.6, np.nan, 1], abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    "order, scale, east, outside", [(1, 1, 0, 1.04), (2, 1e-6, 0, 1.003), (3, 1, 6640000, 1.003), (5, 1e6, 0, 1.003)]
)
def test_all_of_an_ellipse_is_on_the_wall(weir, order, scale, east, outside):
    geo = f"Disk(1) = {{{east}, 0, 0, 1.5, 1}}; Mesh.MeshSizeMax = 0.3; Mesh.ScalingFactor = {scale};"
    from_geo(weir, OCC + geo, order=order)
    weir.run(weir.script(CASE), f"scale={scale} east={east}")
    wall = directions(2) * [1.5, 1]
    assert values_at(weir, scale * wall + [east, 0]) == pytest.approx(wall[:, 0], abs=0.02)
    assert np.isnan(values_at(weir, outside * scale * wall + [east, 0])).all()


@pytest.mark.parametrize("order, outside", [(1, 1.15), (2, 1.01)])
def test_all_of_a_sphere_is_on_the_wall(weir, order, outside):
    from_geo(weir, OCC + "Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.35;", 3, order)
    weir.run(weir.script(CASE), "d=3")
    wall = directions(3)
    assert values_at(weir, wall) == pytest.approx(wall[:, 0], abs=0.05)
    assert np.isnan(values_at(weir, outside * wall)).all()


def test_the_rim_of_a_cylinder_is_on_the_wall(weir):
    from_geo(weir, OCC + "Cylinder(1) = {0, 0, 0, 0, 0, 1, 1}; Mesh.MeshSizeMax = 0.35;", 3, 2)
    weir.run(weir.script(CASE), "d=3")
    rim = np.pad(directions(2), [(0, 0), (0, 1)])
    assert values_at(weir, rim) == pytest.approx(rim[:, 0], abs=0.02)
    assert np.isnan(values_at(weir, 0.5 * rim - [0, 0, 1e-6])).all()


def test_a_wall_that_bulges_by_many_of_its_thin_cells(weir):
    ring = Mesh().block("tri", (0.999, 0, 0), (1, 2 * np.pi, 0), (5, 24))
    ring.warp(lambda r, angle, z: (r * np.cos(angle), r * np.sin(angle), z)).merge().write(weir)
    weir.run(weir.script(CASE))
    wall = directions(2)
    assert values_at(weir, wall) == pytest.approx(wall[:, 0], abs=0.01)
    assert np.isnan(values_at(weir, 0.98 * wall)).all()


def test_flat_walls_and_corners_give_no_allowance(weir):
    Mesh().block("tri", n=(3, 3)).warp(lambda x, y, z: (x**3, y, z)).write(weir)
    weir.run(weir.script(CASE))
    along = np.linspace(0, 1, 41)
    for points in (np.column_stack([along, 0 * along]), np.column_stack([0 * along, along])):
        assert values_at(weir, points) == pytest.approx(points[:, 0], abs=1e-12)
        assert np.isnan(values_at(weir, points - 1e-7)).all()


@needs_mpi
def test_ranks_agree_on_the_wall(weir):
    from_geo(weir, DISK)
    probes = ",".join(f"{{{x!r},{y!r}}}" for x, y in directions(2)[:100].tolist())
    case, asked = weir.script(CASE), f"output.probes={{{probes}}}"
    weir.run(case, asked)
    weir.run(case, asked, out=weir.folder / "ranks", before=mpirun(2))
    alone, shared = (table((out / "case.probes.csv").read_text()) for out in (weir.out, weir.folder / "ranks"))
    assert len(alone) == 100
    assert [float(row["u"]) for row in shared] == pytest.approx([float(row["u"]) for row in alone], abs=1e-14)


@pytest.fixture
def square(weir):
    Mesh().block("tri").write(weir)
    weir.run(weir.script(CASE))
    return weir


def test_a_row_of_units(square):
    clean = sample(square, "x,y\n0.25,0.5\n").stdout
    for content in [
        "x,y\nm,m\n0.25,0.5",
        "X;Y\n[mm];[mm]\n0,25;0,5",
        "Rake\ny x\n(-) (x/c)\n0.5 0.25",
        "x,y\nMetres,µm\n\n.25,.5",
    ]:
        assert sample(square, content).stdout == clean, content
    assert table(sample(square, "tap,x,y,p\n,ft,ft,Pa\nA,0.25,0.5,7").stdout)[0]["p"] == "7"
    for content in ["x,y\none,two\n1,1", "x,y\n1,m\n1,1", "x,y\n(1.5),(2)\n1,1", "x,y\n1,1\nm,m"]:
        assert "expected a number" in sample(square, content, 2).stderr, content
    assert "no points" in sample(square, "x,y\nm,m\n", 2).stderr


def test_other_columns_are_kept(square):
    def rows(content):
        return list(csv.reader(io.StringIO(sample(square, content).stdout)))

    header, inside, outside = rows('name,y,x,note\n"a, ""b""",0.5,0.25,"two\nlines"\n007,9,9\n')
    assert header == ["x", "y", "u", "inside", "name", "note"]
    assert float(inside[2]) == pytest.approx(0.25) and inside[3:] == ["1", 'a, "b"', "two\nlines"]
    assert outside == ["9", "9", "", "0", "007", ""]

    header, row = rows("x;y;u;inside;u;;z\n0,25;0,5;-1,50;=1+1;@a;Süd;-3\n")
    assert header == ["x", "y", "u", "inside", "u_2", "inside_2", "u_3", "column", "z"]
    assert row[4:] == ["-1,50", "'=1+1", "'@a", "Süd", "-3"]

    wide = [f"c{k}" for k in range(300)]
    assert [row[4:] for row in rows(",".join([*wide, "x", "y\n"]) + ",".join([*wide, "0", "0"]))] == [wide, wide]
