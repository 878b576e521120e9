"""Viscous gas: its walls and outlets against exact solutions, and its bounds. `weir verify` has the known flows."""

import numpy as np
import pytest
from meshing import from_geo
from support import (
    DATA,
    assert_bounded,
    assert_same_cells,
    full,
    mpirun,
    needs_mpi,
    pressure,
    read_table,
    sample_densely,
)

RING = DATA / "cases" / "ring.lua"
COLUMN = "viscosity=0.01 boundary={default='no_slip'} time.stop=0.02 ambient=0.5"


def test_couette_walls_feel_the_exact_stress_and_heat(weir):
    forces = weir.run("couette", "n=12 time.stop=0.5 output.reference={rho=1,speed=2}")["forces"]
    stress = 0.05 * (2 + 0.72 * 0.4 / 2.8 * 16 / 3)
    for group, sign, heat in [("ymin", 1, 0), ("ymax", -1, 2 * stress)]:
        force, wall = forces[group], read_table(weir.out / f"couette.surface.{group}.csv")
        assert force["viscous"] == pytest.approx([sign * stress / 6, 0], abs=2e-6)
        assert force["pressure"] == pytest.approx([0, -sign / 6], abs=2e-6)
        assert force["total"] == pytest.approx(np.add(force["pressure"], force["viscous"]), abs=1e-15)
        assert wall["skin_friction_x"] == pytest.approx(sign * stress, rel=2e-3)
        assert wall["cf"] == pytest.approx(sign * stress / 2, rel=2e-3)
        assert wall["heat_flux"] == pytest.approx(heat, abs=1e-3)
    assert "only on surfaces" in weir.call("plot", weir.out / "final.h5", "--field", "heat_flux", status=2).stderr


@pytest.mark.slow
def test_a_turning_wall_gives_the_exact_torque(weir):
    summary = weir.run(RING, "output.forces={'xmin','xmax'}")
    assert summary["volume"] == pytest.approx(3 * np.pi, rel=1e-6) and summary["errors"]["u"]["linf"] < 1e-3
    torque = 4 * np.pi * 0.1 * 0.3 * 4 / 3
    moments = [summary["forces"][group]["moment"][0] for group in ("xmin", "xmax")]
    assert moments == pytest.approx([torque, -torque], rel=1e-3)
    assert summary["drift"]["rho"] < 1e-13


@pytest.mark.slow
@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_stress_turns_across_periodic_sides(weir, schedule):
    geo = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
    Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
    Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {5, 4}; Circle(4) = {5, 1, 2};
    Curve Loop(1) = {1, 2, -3, 4}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 0.4;
    Periodic Curve{3} = {1} Rotate {{0, 0, 1}, {0, 0, 0}, Pi / 2};"""
    summary = weir.run(RING, f"file={from_geo(weir, geo, 2, 4)} schedule={schedule}")
    assert summary["errors"]["u"]["linf"] < 1e-3 and summary["drift"]["rho"] < 1e-13


CHANNEL = """local function flow(x, y) return { rho = 1.4, u = 0.08 * y * (1 - y), v = 0, p = 1 + 0.0016 * (1 - x) } end
return weir.case {
  system = weir.navier_stokes { viscosity = 0.01 },
  mesh = weir.box { lower = { 0, 0 }, upper = { 1, 0.5 }, cells = { 4, 2 } }, order = 3,
  initial = flow, exact = flow,
  boundary = { xmin = function(_, x) return weir.far_field(flow(x[1], x[2])) end,
    xmax = weir.pressure_outflow { p = 1 }, ymin = weir.no_slip { temperature = 1 / 1.4 }, ymax = "wall" },
  time = { stop = 20 }, output = { picture = false } }"""


@pytest.mark.slow
def test_poiseuille_flow_leaves_unbent(weir):
    errors = weir.run(weir.script(CHANNEL), "time.stop=100")["errors"]
    assert errors["u"]["linf"] < 1e-4 and errors["v"]["linf"] < 1e-4  # the peak is 0.02


@pytest.mark.parametrize(
    "old, new",
    [
        ("weir.pressure_outflow { p = 1 }", "weir.far_field { rho = 1.4, u = 0.015, v = 0, p = 1 }"),
        full("weir.far_field(flow(x[1], x[2]))", "weir.total_inflow { rho = 1.4028, p = 1.002 }"),
    ],
)
@pytest.mark.slow
def test_open_ends_are_stable_where_viscosity_rules(weir, old, new):
    errors = weir.run(weir.script(CHANNEL.replace(old, new)), "time.stop=150")["errors"]
    assert errors["rho"]["l2"] < 0.005 and errors["v"]["linf"] < 0.01


@pytest.mark.slow
def test_a_plate_begins_partway_along_a_side(weir):
    case = weir.script("""local stream = { rho = 1.4, u = 0.3, v = 0, p = 1 }
    local function plate(_, x) return weir.where(weir.gt(x[1], 0), "no_slip", "wall") end
    return weir.case {
      system = weir.navier_stokes { viscosity = 0.42 / 2000 },
      mesh = weir.box { lower = { -0.5, 0 }, upper = { 1, 1 }, cells = { 18, 12 },
        map = function(x, y) return x * (0.3 + 0.7 * math.abs(x)), 0.8 * y ^ 3 + 0.06 * y end },
      order = 2, initial = function() return stream end, time = { steady = 1e-6 },
      boundary = { ymin = plate, xmax = weir.pressure_outflow { p = 1 }, default = weir.far_field(stream) },
      output = { surfaces = { "ymin" }, reference = {}, picture = false } }""")
    weir.run(case)
    wall = read_table(weir.out / "case.surface.ymin.csv")
    on_plate, ahead = (wall["x"] > 0.3) & (wall["x"] < 0.9), wall["x"] < -0.1
    # Blasius's friction is for an unbounded stream. Here the layer speeds up the flow above it, which adds to that.
    excess = wall["cf"][on_plate] * np.sqrt(2000 * wall["x"][on_plate]) / 0.664
    assert excess.min() > 1 and excess.max() < 1.15
    assert wall["u"][ahead] == pytest.approx(0.3, rel=0.05)


@pytest.mark.slow
def test_sound_still_leaves_through_an_outlet(weir):
    assert weir.run(DATA / "cases" / "duct.lua", "viscosity=1e-4 mach=0.3")["errors"]["p"]["linf"] < 0.02 * 1e-3


BOX = """return weir.case {
  system = weir.navier_stokes { viscosity = %s },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 6 }, order = 2,
  initial = function(x) return { rho = 1, u = 0, p = 1 + x } end,
  boundary = { xmin = "no_slip", xmax = %s }, time = { stop = 0.5 } }"""


def test_a_heated_wall_gives_just_its_heat(weir):
    law = "weir.sutherland { viscosity = 0.02, temperature = 1.5, constant = 0.4 }"
    summary = weir.run(weir.script(BOX % (law, "weir.no_slip { heat_flux = -0.3 }")), "output.fields={'viscosity'}")
    assert summary["balance"]["E"]["change"] == pytest.approx(0.15, rel=1e-12) and summary["drift"]["rho"] < 1e-14
    weir.script("x\n0.2\n0.9\n", "points.csv")
    weir.script(weir.call("sample", weir.out / "final.h5", "points.csv").stdout, "found.csv")
    found = read_table(weir.folder / "found.csv")
    temperature = found["p"] / found["rho"]
    assert found["viscosity"] == pytest.approx(0.02 * (temperature / 1.5) ** 1.5 * 1.9 / (temperature + 0.4), rel=1e-13)


@pytest.mark.parametrize(
    "viscosity, wall, words",
    [
        ("-1", "'wall'", "'system.viscosity' must be"),
        ("function() return -1 end", "'wall'", "viscosity(T) must return a positive number"),
        ("function(T) return 1.5 - T end", "'wall'", "viscosity or diffusivity must be finite, and not negative"),
        ("weir.sutherland { viscosity = -1, temperature = 1, constant = 1 }", "'wall'", "'viscosity' must be"),
        ("0", "'wall'", "cannot be a no-slip wall, since this weir.navier_stokes has no viscosity"),
        ("1", "weir.no_slip { temperature = -1 }", "temperature' must be"),
        ("1", "weir.no_slip { temperature = function(x) return x[1] - 2 end }", "'temperature' must be positive"),
        ("1", "weir.no_slip", "needs braces"),
        ("1", "weir.no_slip { temperature = 1, heat_flux = 1 }", "not both"),
        ("1", "weir.no_slip { temperature = function(x, y) return 1 + y end }", "write x[2]"),
        ("weir.sutherland", "'wall'", "needs its options"),
        ("1", "weir.no_slip { temprature = 1 }", "did you mean 'temperature'"),
        ("1", "weir.no_slip { velocity = { 1 } }", "must be along the wall"),
    ],
)
def test_refusals(weir, viscosity, wall, words):
    message = weir.refusal(weir.script(BOX % (viscosity, wall)))
    assert words in message and "case.lua:" in message


@pytest.mark.parametrize("wall", ['"no_slip"', "weir.no_slip {}"])
def test_an_inviscid_gas_refuses_a_no_slip_wall(weir, wall):
    script = BOX.replace("weir.navier_stokes { viscosity = %s }", "weir.euler {}").replace('"no_slip"', '"wall"') % wall
    assert "no-slip wall, since this weir.euler has no viscosity" in weir.refusal(weir.script(script))


def assert_positive(state):
    for shape in state["cells"]:
        _, u = sample_densely(state, shape, 7)
        assert u[..., 0].min() > 0 and pressure(u).min() > 0


@pytest.mark.slow
def test_a_node_at_the_floor_does_not_stall_the_run_and_a_restart_matches(weir):
    sets = "n=31 viscosity=1e-3 output.every=0.25 output.picture=false"  # the jump is inside a cell
    summary = weir.run("leblanc", f"{sets} time.stop=0.5", timeout=200)
    whole = weir.state()
    assert summary["steps"] < 4000 and max(total["lost"] for total in summary["balance"].values()) < 1e-13
    assert_bounded(summary)
    weir.run("leblanc", f"{sets} time.stop=0.25", "--overwrite")
    weir.run("leblanc", f"{sets} time.stop=0.5", "--restart", weir.out / "final.h5")
    assert_same_cells(whole, weir.state())


@pytest.mark.slow
@pytest.mark.parametrize(
    "case, sets",
    [
        ("sedov", "n=7 viscosity=0.01 time.stop=0.02"),
        full("sedov", "n=7 viscosity=0.01 time.stop=0.02 shape=tri order=3"),
        full("sedov", "n=7 viscosity=0.01 time.stop=0.02 shock_capturing=switch limiter.method=nodal"),
        full(DATA / "column.lua", COLUMN),
        full("couette", "time.steady=0.01 shape=tri"),
    ],
)
def test_the_schedules_agree(weir, case, sets):
    summary = weir.run(case, sets)
    state = weir.state()
    other = weir.run(case, f"{sets} schedule=gpu")
    assert abs(other["steps"] - summary["steps"]) <= 1
    assert_same_cells(state, weir.state(), 0.01)
    if "nodal" not in sets:
        assert_positive(state)
        assert_positive(weir.state())


@pytest.mark.slow
@pytest.mark.parametrize(
    "sets, tolerance",
    [
        ("precision=single", 2e-5),
        full("schedule=gpu", 1e-12),
        full("operators=clblast", 1e-12),
        full("operators=clblast schedule=gpu", 1e-12),
        full("time.method=ssprk104", 1e-5),
        full("quadrature=nodes", 1e-3),
    ],
)
def test_other_ways_give_the_same_smooth_flow(weir, sets, tolerance):
    flow = "shape=tri curved=true n=4 time.stop=0.05 output.forces={'xmin'}"
    force = weir.run("manufactured", flow)["forces"]["xmin"]["viscous"]
    state = weir.state()
    assert weir.run("manufactured", f"{flow} {sets}")["forces"]["xmin"]["viscous"] == pytest.approx(
        force, abs=10 * tolerance
    )
    assert_same_cells(state, weir.state(), tolerance)


@needs_mpi
@pytest.mark.slow
@pytest.mark.parametrize("ranks, schedule", [(2, "cpu"), full(3, "cpu"), full(2, "gpu")])
def test_ranks_give_the_same_flow(weir, ranks, schedule):
    flow = f"shape=tri curved=true n=4 time.stop=0.05 output.forces={{'xmin'}} schedule={schedule}"
    force = weir.run("manufactured", flow)["forces"]["xmin"]["viscous"]
    state = weir.state()
    assert weir.run("manufactured", flow, before=mpirun(ranks))["forces"]["xmin"]["viscous"] == pytest.approx(force)
    assert_same_cells(state, weir.state(), 1e-12)
