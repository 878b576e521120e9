"""Meshes that follow the flow, by `adapt`."""

import json
import shutil

import h5py
import numpy as np
import pytest
import vtk
from support import (
    DATA,
    DIMENSION,
    FACTORS,
    assert_bounded,
    assert_same_cells,
    full,
    lattice,
    mpirun,
    needs_mpi,
    pressure,
    read_table,
    sample_densely,
)
from vtk.util.numpy_support import vtk_to_numpy

CHURN = DATA / "cases" / "churn.lua"
QUIET = "output.picture=false output.vtu=false"
VORTEX = "n=8 adapt.levels=2"
BLAST = f"corner=true n=12 levels=2 {QUIET}"


def gauss_rule(shape, count):
    """On the reference cell. A simplex's is that of a cube, collapsed."""
    line, line_weights = np.polynomial.legendre.leggauss(count)
    index = np.indices([count] * DIMENSION[shape]).reshape(DIMENSION[shape], -1).T
    x, weights, first = (line[index] + 1) / 2, line_weights[index].prod(axis=1), 0
    for dimension in FACTORS[shape]:
        left = np.ones(len(x))
        for axis in range(first, first + dimension):
            x[:, axis] *= left
            weights, left = weights * left, left - x[:, axis]
        first += dimension
    return 2 * x - 1, weights


def evaluate(shape, order, nodes, values, points, axis=None):
    """The polynomials through values[cell][node][..] at the points, or their derivatives along an axis."""
    powers = lattice(shape, order)
    lowered = powers if axis is None else np.maximum(powers - np.eye(powers.shape[1], dtype=int)[axis], 0)
    at_points = np.prod(points[:, None] ** lowered, axis=2) * (1 if axis is None else powers[:, axis])
    return np.linalg.solve(np.prod(nodes[:, None] ** powers, axis=2).T, at_points.T).T @ values


def totals(state):
    """Each variable's integral, and that of its magnitude, from the file's own geometry."""
    ((shape, cells),) = state["cells"].items()
    degree = next(q for q in range(1, 9) if len(lattice(shape, q)) == cells["geometry"].shape[1])
    corners = 2 * lattice(shape, degree) / degree - 1
    corners = corners[np.lexsort(corners.T)]
    points, weights = gauss_rule(shape, 8)
    x = cells["geometry"] - cells["geometry"][:, :1]
    slopes = np.stack([evaluate(shape, degree, corners, x, points, a) for a in range(DIMENSION[shape])], axis=-1)
    u = evaluate(shape, state["order"], cells["reference_nodes"], cells["u"], points)
    weighted = (np.linalg.det(slopes) * weights)[..., None] * u
    return weighted.sum(axis=(0, 1)), np.abs(weighted).sum(axis=(0, 1))


def leaves(state):
    return {shape: np.stack([c["root"], c["level"], c["path"]]).tolist() for shape, c in state["cells"].items()}


@pytest.mark.parametrize(
    "shape, curved",
    [("line", False), pytest.param("tri", True, marks=pytest.mark.slow), full("line", True), full("tri", False)]
    + [full(shape, curved) for shape in ("quad", "hex", "prism", "tet") for curved in (False, True)],
)
def test_a_thousand_random_changes_keep_the_bounds_and_the_totals(weir, shape, curved):
    sets = f"shape={shape} curved={str(curved).lower()}"
    weir.run(CHURN, f"{sets} steps=0", out=weir.folder / "start")
    start, size = totals(weir.state(out=weir.folder / "start"))
    events, restart, least = 0, [], []
    # Each leg ends at another point of the indicator's cycle, and the next goes on from its state.
    for steps in range(100, 3000, 100):
        summary = weir.run(CHURN, f"{sets} steps={steps}", "--overwrite", *restart)
        assert_bounded(summary)
        state = weir.state()
        _, u = sample_densely(state, shape, 9)
        assert u[..., 0].min() > 0 and pressure(u).min() > 0
        assert (np.abs(totals(state)[0] - start) < 1e-12 * size).all()
        events, restart = summary["adapt"]["events"], ["--restart", weir.out / "final.h5"]
        least.append(summary["bounds"]["pressure"]["min"])
        if events >= 1000:
            break
    assert events >= 1000 and min(least) < 1e-9, least
    weir.call("audit", "--prove", weir.out / "final.h5")


THERE_AND_BACK = """local shape = weir.param("shape", "quad")
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
return weir.case {
  system = weir.advection { velocity = first(0, 0, 0) }, order = 3, initial = function() return math.random() end,
  mesh = weir.box { lower = first(0, 0, 0), upper = first(1, 2, 3), cells = 2, shape = shape, periodic = true },
  adapt = { levels = 2, every = 1, refine_above = 0.5,
    indicator = function(_, _, _, t) return weir.where(weir.eq(t, 1), 1, 0) end },
  time = { stop = weir.param("stop", 0), dt = 1 }, output = { picture = false, vtu = false },
}"""


@pytest.mark.parametrize("shape", ["tri", full("line"), full("quad"), full("hex"), full("prism"), full("tet")])
def test_refining_and_coarsening_give_back_the_polynomial(weir, shape):
    case = weir.script(THERE_AND_BACK)
    before = weir.run(case, f"shape={shape}", out=weir.folder / "before")
    after = weir.run(case, f"shape={shape} stop=5")
    assert after["adapt"] == {"events": 4, "most_cells": before["cells"] * 4 ** DIMENSION[shape]}
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "before"), 1e-13)


def test_the_default_indicator_keeps_a_shock_and_a_contact_on_fine_cells(weir):
    """Both start on a face, where no cell has any modes."""
    summary = weir.run("sod", "mesh.cells=20 adapt.levels=4 output.every=0.02 output.picture=false")
    uniform = weir.run("sod", f"mesh.cells=320 {QUIET}", out=weir.folder / "uniform")
    assert summary["errors"]["rho"]["l1"] < 1.1 * uniform["errors"]["rho"]["l1"]
    assert summary["adapt"]["most_cells"] < 120 and summary["seconds"]["adapting"] > 0 and summary["warnings"] == []
    for frame in range(11):
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(weir.out / f"sod_{frame:04}.vtu"))
        reader.Update()
        level = vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("level"))
        x = vtk_to_numpy(reader.GetOutput().GetPoints().GetData())[:, 0].reshape(len(level), -1)
        for speed in (0.92745, 1.75216):
            near = np.abs(x - 0.5 - speed * 0.02 * frame).min(axis=1) < 1 / 320
            assert near.any() and (level[near] == 4).all()


def test_the_start_is_refined_for_what_the_roots_would_miss(weir):
    case = weir.script("""return weir.case {
      system = weir.euler {}, mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 4, periodic = true },
      adapt = { levels = 4 }, order = 3, time = { stop = 0 }, output = { picture = false, integrals = { "rho" } },
      initial = function(x, y)
        return { rho = (x - 0.375) ^ 2 + (y - 0.625) ^ 2 < 0.02 ^ 2 and 2 or 1, u = 0, v = 0, p = 1 }
      end }""")
    summary = weir.run(case)
    assert summary["integrals"]["rho"] - 1 == pytest.approx(np.pi * 0.02**2, rel=0.1) and summary["cells"] < 600


INLET = """local function jet(y) return math.exp(-((y - 0.53) / 0.03) ^ 2) end
local delay = weir.param("delay", -1)
local function same(value) return value end
return weir.case {
  system = weir.advection { velocity = { 1, 0 }, constraints = { {
    name = "range", value = function(q) return q.u end, min = same, max = function(_, most) return most end } } },
  mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 4 }, adapt = { levels = 4 }, order = 2,
  initial = function() return 0 end, time = { stop = 0.3 }, output = { integrals = true, picture = false },
  boundary = { xmin = function(_, x, t) return jet(x[2]) * weir.where(weir.gt(t, delay), 1, 0) end, default = 0 },
}"""


@pytest.mark.parametrize("delay, tolerance", [(-1, 1e-3), (1e-9, 0.1)])
def test_a_narrow_inlet_is_found_and_widens_the_bounds(weir, delay, tolerance):
    """One that opens after the start costs the first step, which is a root's."""
    summary = weir.run(weir.script(INLET), f"delay={delay}")
    assert summary["integrals"]["u"] == pytest.approx(0.3 * 0.03 * np.sqrt(np.pi), rel=tolerance)
    assert summary["bounds"]["range"]["max"] > 0.99 and summary["warnings"] == []


def test_the_worst_cells_go_first(weir):
    free = weir.run("vortex", f"{VORTEX} {QUIET}", out=weir.folder / "free")
    capped = weir.run("vortex", f"{VORTEX} {QUIET} adapt.max_cells=150")
    assert free["warnings"] == [] and free["adapt"]["most_cells"] > 200 and 120 < capped["adapt"]["most_cells"] <= 150
    assert len(capped["warnings"]) == 1 and "adapt.max_cells, 150" in capped["warnings"][0]
    cells = weir.state()["cells"]["quad"]
    distance = np.hypot(*(cells["x"].mean(axis=1) - [2, 1]).T)
    assert cells["level"][distance.argmin()] > 0 and (cells["level"][distance > 7] == 0).all()


@pytest.mark.slow
def test_output_follows_the_mesh(weir):
    outputs = "output={probes={{1,0.5}},averages={fields={'rho'}},integrals={'kinetic_energy'},sample_every=0.25}"
    weir.run("vortex", f"n=32 {outputs} {QUIET}", out=weir.folder / "uniform")
    summary = weir.run("vortex", f"{VORTEX} {outputs} {QUIET}")
    assert summary["adapt"]["events"] > 1 and summary["errors"]["rho"]["linf"] < 2e-3
    for name, column in (("probes", "rho"), ("probes", "rho_mean"), ("integrals", "kinetic_energy")):
        ours, theirs = (read_table(f / f"vortex.{name}.csv")[column] for f in (weir.out, weir.folder / "uniform"))
        assert ours[1:] == pytest.approx(theirs[1:], rel=3e-4)
    assert np.ptp(read_table(weir.out / "vortex.probes.csv")["rho"]) > 0.2


def test_a_remap_is_refined_too(weir):
    weir.run("vortex", f"n=32 time.stop=0 {QUIET}", out=weir.folder / "old")
    text = (DATA.parent.parent / "cases" / "vortex.lua").read_text()
    case = weir.script(text.replace("function(x, y) return exact(x, y, 0) end", 'weir.from "old/final.h5"'))
    summary = weir.run(case, f"{VORTEX} time.stop=0 {QUIET}")
    assert summary["remap"]["conserved"] and 64 < summary["cells"] < 600 and summary["errors"]["rho"]["linf"] < 3e-3


@pytest.mark.parametrize("more", ["", full("precision=single shape=tri"), full("schedule=gpu")])
def test_a_restart_matches_bit_for_bit(weir, more):
    sets = f"{BLAST} {more} output.sample_every=0.01 output.integrals=true"
    whole = weir.run("sedov", f"{sets} time.stop=0.2", out=weir.folder / "unbroken")
    first = weir.run("sedov", f"{sets} time.stop=0.07")
    rest = weir.run("sedov", f"{sets} time.stop=0.2", "--restart", weir.out / "final.h5")
    assert 0 < first["adapt"]["events"] < whole["adapt"]["events"]
    assert all(rest[key] == whole[key] for key in ("steps", "cells_limited", "adapt", "drift"))
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "unbroken"))


def test_a_plain_state_goes_on_with_a_mesh_that_adapts(weir):
    weir.run("vortex", f"n=16 time.stop=0.5 {QUIET}", out=weir.folder / "plain")
    assert weir.state(out=weir.folder / "plain")["format_version"] == 1
    plain = weir.run("vortex", f"n=16 {QUIET}", out=weir.folder / "whole")
    summary = weir.run("vortex", f"n=16 adapt.levels=1 {QUIET}", "--restart", weir.folder / "plain" / "final.h5")
    assert summary["cells"] > 256 and summary["errors"]["rho"]["l2"] < 0.8 * plain["errors"]["rho"]["l2"]
    assert "only a case with 'adapt'" in weir.refusal("vortex", "n=16", "--restart", weir.out / "final.h5")
    assert "is not the case's" in weir.refusal("vortex", "n=8 adapt.levels=1", "--restart", weir.out / "final.h5")


def test_format_version_2_still_opens(weir):
    """The file is the final state of cases/sedov.lua with the settings below, but for a time.stop of 0.02."""
    old, sets = DATA / "format_2.h5", f"corner=true n=8 levels=2 {QUIET}"
    weir.call("audit", old)
    weir.call("plot", old, "--mesh-lines", "--out", "old.png")
    summary = weir.run("sedov", f"{sets} time.stop=0.02", "--restart", old)
    assert weir.state(old)["format_version"] == 2 and summary["drift"]["E"] < 1e-13
    assert leaves(weir.state()) == leaves(weir.state(old))
    assert_same_cells(weir.state(), weir.state(old))
    for name, value in (("level", 40), ("path", 9999), ("root", -1), ("root", 15), ("level", 0)):
        with h5py.File(shutil.copy(old, weir.folder / "damaged.h5"), "r+") as file:
            file["cells/quad"][name][1] = value
        assert "damaged.h5" in weir.refusal("sedov", sets, "--restart", weir.folder / "damaged.h5")


@pytest.mark.slow
def test_a_steady_run_adapts_each_time_it_settles(weir):
    """Oblique shock theory gives a pressure ratio of 1.70658 behind a ramp of 10 degrees at Mach 2."""
    case = weir.script("""local angle = math.rad(10)
    local stream = { rho = 1.4, u = 2 * math.cos(angle), v = -2 * math.sin(angle), p = 1 }
    return weir.case {
      system = weir.euler {}, mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 6 }, order = 2,
      adapt = { levels = 2 }, initial = function() return stream end, time = { steady = 1e-5 },
      boundary = { ymin = "wall", xmax = "outflow", default = stream }, output = { forces = { "ymin" } } }""")
    summary = weir.run(case)
    assert summary["converged"] and summary["forces"]["ymin"]["total"][1] == pytest.approx(-1.70658, rel=3e-3)
    cells = weir.state()["cells"]["quad"]
    x, y = cells["x"].mean(axis=1).T
    distance = np.abs(y * np.cos(np.radians(29.31)) - x * np.sin(np.radians(29.31)))
    assert (cells["level"][distance < 0.02] == 2).all() and (cells["level"][distance > 0.6] == 0).all()
    weir.run(case, "adapt.levels=3 time.steady=1e-4", "--restart", weir.out / "final.h5")
    assert weir.state()["cells"]["quad"]["level"].max() == 3


@needs_mpi
@pytest.mark.parametrize("ranks, more", [(3, ""), full(2, "shape=tri"), full(4, "adapt.max_cells=150")])
def test_ranks_give_one_ranks_mesh_and_answer(weir, ranks, more):
    sets = f"{VORTEX} {QUIET} {more} output.sample_every=1"
    alone = weir.run("vortex", sets, out=weir.folder / "alone")
    weir.run("vortex", f"{sets} time.stop=1", before=mpirun(ranks))
    rest = weir.run("vortex", sets, "--restart", weir.out / "final.h5", before=mpirun(2))
    assert rest["adapt"] == alone["adapt"] and leaves(weir.state()) == leaves(weir.state(out=weir.folder / "alone"))
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "alone"), 1e-12)


@needs_mpi
@pytest.mark.slow
@pytest.mark.parametrize("ranks", [4, full(2), full(3)])
def test_the_load_of_a_blast_stays_even(weir, ranks):
    summary = weir.run("sedov", f"{BLAST} time.stop=0.2", before=mpirun(ranks))
    even, exchange = summary["cells"] / ranks, summary["exchange"]
    assert 0.85 * even < exchange["fewest_cells"] <= exchange["most_cells"] < 1.15 * even
    assert summary["adapt"]["events"] > 1 and summary["drift"]["E"] < 1e-13
    assert_bounded(summary)
    assert json.loads(weir.call("audit", "--prove", "--json", weir.out / "final.h5").stdout)["proven"]
