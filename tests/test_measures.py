"""Integrals, forces and surfaces, against quadratures of the exact fields."""

import numpy as np
import pytest
from meshing import Mesh, from_geo
from sectors import gauss, sector
from support import DIMENSION, full, mpirun, needs_mpi, read_table
from test_output import read_vtu
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes

# The gas swirls, so it slips along the inner wall, whose force is then that of the pressure alone.
SWIRL = """
local weir = require "weir"
return weir.case {
  system = weir.euler {},
  mesh = weir.gmsh { file = "mesh.msh" },
  order = 2,
  initial = function(x, y, z)
    local rate = 0.3 * math.exp(0.4 * (x * x + y * y))
    return { rho = 2 + math.sin(x + y), u = -rate * y, v = rate * x, w = 0, p = 3 + math.cos(2 * x - y + (z or 0)) }
  end,
  boundary = { inner = "wall", rest = "outflow" },
  shock_capturing = "none",
  time = { stop = 0 },
  output = {
    integrals = { "rho", "kinetic_energy", "enstrophy", "momentum", moment = function(q, _, x) return x[1] * q.p end },
    forces = { "inner", "rest" },
    surfaces = { "inner" },
    reference = { rho = 2, speed = 3, p = 1, area = 5, length = 7, direction = { 3, 4, 0 }, centre = { 1, 2, 0 } },
    vtu = false,
    picture = false,
  },
}
"""
SHAPES = ["quad", "tri", "hex", "tet", "prism"]


def swirl(x, y, z):
    """Density, velocity, vorticity and pressure."""
    square = x * x + y * y
    rate = 0.3 * np.exp(0.4 * square)
    return 2 + np.sin(x + y), rate * np.array([-y, x, 0 * z]), rate * (2 + 0.8 * square), 3 + np.cos(2 * x - y + z)


def exact_measures(dimension):
    points, weight = gauss(dimension)
    rho, velocity, vorticity, p = swirl(*points)
    exact = {
        "rho": rho @ weight,
        "kinetic_energy": 0.5 * rho * (velocity**2).sum(axis=0) @ weight,
        "enstrophy": 0.5 * rho * vorticity**2 @ weight,
        "momentum": (rho * velocity @ weight)[:dimension],
        "moment": points[0] * p @ weight,
    }
    (x, y, z), weight = gauss(dimension, on_inner=True)
    load = -swirl(x, y, z)[3] * np.array([x, y, 0 * z]) * weight
    turning = np.cross(np.array([x - 1, y - 2, z]).T, load.T).sum(axis=0)
    return {**exact, "force": load.sum(axis=1)[:dimension], "turning": turning[2 if dimension == 2 else 0 :]}


def measures(summary):
    inner = summary["forces"]["inner"]
    return {**summary["integrals"], "force": inner["total"], "turning": inner["moment"]}


def errors(weir, shape, n, order, sets=""):
    sector(weir, shape, n, order + 1)
    found, exact = measures(weir.run(weir.script(SWIRL), f"order={order} {sets}")), exact_measures(DIMENSION[shape])
    return {key: np.linalg.norm(found[key] - value) / np.linalg.norm(value) for key, value in exact.items()}


@pytest.mark.parametrize(
    "shape, order",
    [
        ("tri", 2),
        pytest.param("quad", 3, marks=pytest.mark.slow),
        *(pytest.param(shape, 2, marks=pytest.mark.slow) for shape in SHAPES[2:]),
        *(full(shape, order) for shape in SHAPES for order in (1, 4)),
    ],
)
def test_measures_converge_on_curved_cells(weir, shape, order):
    coarse, fine = (errors(weir, shape, n, order) for n in (3, 6))
    for key, error in fine.items():
        rate = order - (key == "enstrophy") + 0.7  # a gradient has one order less
        assert error < max(coarse[key] / 2**rate, 1e-9), (key, coarse[key], error)
        assert error < (30 if key == "enstrophy" else 3) * 20.0 ** -(order + 1), (key, error)


def assert_alike(found, expected, tolerance):
    for key, value in measures(expected).items():
        assert np.linalg.norm(np.subtract(measures(found)[key], value)) <= tolerance * np.linalg.norm(value), key


@pytest.mark.parametrize(
    "shape", [pytest.param("prism", marks=pytest.mark.slow), *(full(shape) for shape in SHAPES[:4])]
)
@pytest.mark.parametrize("geometry", [3, full(1)])
def test_schedules_and_precisions_agree(weir, shape, geometry):
    sector(weir, shape, 2, geometry)
    sets = "time.stop=0.01 time.dt=0.002 limiter.method=none"
    expected = weir.run(weir.script(SWIRL), sets)
    assert_alike(weir.run(weir.script(SWIRL), sets + " schedule=gpu"), expected, 1e-12)
    assert_alike(weir.run(weir.script(SWIRL), sets + " precision=single"), expected, 2e-5)


@needs_mpi
@pytest.mark.slow
@pytest.mark.parametrize("shape, ranks", [("tri", 3), *(full(shape, 2) for shape in SHAPES), full("quad", 4)])
def test_ranks_agree(weir, shape, ranks):
    sector(weir, shape, 3, 3)
    sets, many = "time.stop=0.01 time.dt=0.002", weir.folder / "many"
    assert_alike(
        weir.run(weir.script(SWIRL), sets, out=many, before=mpirun(ranks)), weir.run(weir.script(SWIRL), sets), 1e-12
    )
    ours, theirs = (read_vtu(out / "case_0000.surface.inner.vtu") for out in (weir.out, many))
    assert vtk_to_numpy(theirs.GetPointData().GetArray("cp")) == pytest.approx(
        vtk_to_numpy(ours.GetPointData().GetArray("cp")), abs=1e-12
    )


@pytest.mark.parametrize(
    "shape", ["tri", pytest.param("hex", marks=pytest.mark.slow), *map(full, ("quad", "tet", "prism"))]
)
def test_forces_balance_the_momentum(weir, shape):
    """The balance has what the stages really let through, and a step this short sees only the first state."""
    sector(weir, shape, 3, 3)
    dt = 1e-14
    summary = weir.run(weir.script(SWIRL), f"time.stop={dt} time.dt={dt}")
    total = sum(np.array(force["total"]) for force in summary["forces"].values())
    gained = [summary["balance"][name]["boundaries"] / dt for name in ("rho_u", "rho_v", "rho_w")[: len(total)]]
    assert -total == pytest.approx(gained, abs=1e-12) and np.linalg.norm(total) > 0.1

    # Over a longer run, the history of the forces gives the change in the integral, to the error of Simpson's rule.
    weir.run(weir.script(SWIRL), "time.stop=0.002 time.dt=1e-4 output.sample_every=1e-4 output.integrals={'momentum'}")
    forces, integrals = (read_table(weir.out / f"case.{name}.csv") for name in ("forces", "integrals"))
    history = forces["total_x"].reshape(-1, 2).sum(axis=1)
    impulse = 1e-4 / 3 * (history[:-1:2] + 4 * history[1::2] + history[2::2]).sum()
    assert integrals["momentum_x"][-1] - integrals["momentum_x"][0] == pytest.approx(-impulse, rel=1e-7)
    assert list(forces["group"][:2]) == ["inner", "rest"] and list(forces["step"][::2]) == list(range(21))


def test_coefficients_and_the_wall(weir):
    sector(weir, "tri", 6, 3)
    force = weir.run(weir.script(SWIRL), "output.picture=png")["forces"]["inner"]
    (x, y), unit = force["total"], 0.5 * 2 * 3**2 * 5
    assert force["pressure"] == force["total"] and force["viscous"] == [0, 0]
    assert [force["cd"], force["cl"], force["cm"]] == pytest.approx(
        [(0.6 * x + 0.8 * y) / unit, (0.6 * y - 0.8 * x) / unit, force["moment"][0] / unit / 7]
    )
    assert read_table(weir.out / "case.forces.csv")["cl"][0] == force["cl"]
    wall = read_table(weir.out / "case.surface.inner.csv")
    # The gas is on the left, so this wall runs clockwise from the y axis.
    assert wall["arc_length"] == pytest.approx(np.pi / 2 - np.arctan2(wall["y"], wall["x"]), abs=1e-6)
    assert np.array([wall["normal_x"], wall["normal_y"]]) == pytest.approx(-np.array([wall["x"], wall["y"]]), abs=1e-4)
    assert wall["cp"] == pytest.approx((swirl(wall["x"], wall["y"], 0 * wall["x"])[3] - 1) / 9, abs=5e-4)
    for name in ("case.surface.inner.png", "case.history.png"):
        assert (weir.out / name).read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["hex", "prism", "tet"])
def test_vtk_integrates_a_surface(weir, shape):
    sector(weir, shape, 3, 3)
    weir.run(weir.script(SWIRL), "order=4 output.surfaces={'inner','rest'}")
    total = np.zeros(3)
    for group, area in (("inner", np.pi / 2), ("rest", 2 + np.pi + 1.5 * np.pi)):
        grid, summed = read_vtu(weir.out / f"case_0000.surface.{group}.vtu"), vtkIntegrateAttributes()
        summed.SetInputData(grid)
        summed.Update()
        assert summed.GetOutput().GetCellData().GetArray("Area").GetValue(0) == pytest.approx(area, rel=2e-3)
        total += summed.GetOutput().GetPointData().GetArray("normal").GetTuple(0)
        x, normal, p = map(
            vtk_to_numpy, [grid.GetPoints().GetData(), *map(grid.GetPointData().GetArray, ("normal", "p"))]
        )
        assert p == pytest.approx(swirl(*x.T)[3], abs=0.01)
        for cell in range(grid.GetNumberOfCells()):
            a, b, c = (grid.GetCell(cell).GetPointId(k) for k in range(3))
            assert np.cross(x[b] - x[a], x[c] - x[a]) @ normal[a] > 0
    assert total == pytest.approx(0, abs=5e-3)


AT_REST = """
return weir.case {
  system = weir.euler {}, mesh = weir.gmsh { file = "mesh.msh" }, order = 1, time = { stop = 0 },
  initial = function(x, y) return { rho = 1, u = 0, v = 0, p = 10 - 0.5 * y } end,
  boundary = { default = "wall" }, output = { forces = { "hull / 1" }, surfaces = { "hull / 1" } },
}
"""


def test_archimedes_and_the_order_of_two_bodies(weir):
    """These straight triangles are renumbered for their lanes, and the group's name cannot be a file's."""
    geo = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 8, 4}; Rectangle(2) = {1, 1, 0, 2, 1};
    Rectangle(3) = {5, 1, 0, 1, 2}; BooleanDifference{ Surface{1}; Delete; }{ Surface{2, 3}; Delete; }
    Physical Curve("hull / 1") = Curve In BoundingBox{0.5, 0.5, -1, 7, 3.5, 1}; Physical Surface(1) = {1};
    Mesh.MeshSizeMax = 0.2;"""
    from_geo(weir, geo)
    assert weir.run(weir.script(AT_REST))["forces"]["hull / 1"]["total"] == pytest.approx([0, 0.5 * 4], abs=1e-12)
    wall = read_table(weir.out / "case.surface.hull___1.csv")
    first, second = np.flatnonzero(wall["arc_length"] == 0)
    assert (wall["x"][first], wall["x"][second]) == (6, 3) and wall["arc_length"][[second - 1, -1]] == pytest.approx(6)
    moves = np.delete(np.hypot(np.diff(wall["x"]), np.diff(wall["y"])) - np.diff(wall["arc_length"]), second - 1)
    assert moves == pytest.approx(0, abs=1e-12) and wall["p"] == pytest.approx(10 - 0.5 * wall["y"])


def test_integrals_on_straight_edged_quads(weir):
    Mesh().block("quad", n=(4, 4)).warp(lambda x, y, z: (x + 0.5 * x * (1 - x) * y, y, z)).write(weir)
    fields = "{'p',slope=function(q,g,x) return g.p[2]*x[1] end}"
    case = weir.script(AT_REST.replace('forces = { "hull / 1" }, surfaces = { "hull / 1" }', f"integrals = {fields}"))
    assert weir.run(case)["integrals"] == pytest.approx({"p": 9.75, "slope": -0.25}, abs=1e-13)


@pytest.mark.parametrize(
    "case, sets, words",
    [
        ("sod", "output.forces={'xmn'}", "no boundary 'xmn' (did you mean 'xmin'?)"),
        ("sod", "output.surfaces={'xmin','xmin'}", "are the same group"),
        ("vortex", "output.forces={'xmin'}", "'xmin' is no boundary: it is periodic"),
        ("rotation", "output.forces={'xmin'}", "this system has none"),
        ("sod", "output.reference={speed=1}", "needs the key 'rho'"),
        ("cylinder", "output.reference={direction={1}}", "needs 2 components"),
        ("cylinder", "output.reference={lift={2,0}}", "not along the stream"),
        ("sod", "output.integrals={'mach','mach'}", "has 'mach' twice"),
    ],
)
def test_refusals(weir, case, sets, words):
    message = weir.refusal(case, sets)
    assert words in message and f"{case}.lua" in message
