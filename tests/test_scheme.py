"""The default scheme on flow with no shock, on sonic points, and on shocks that lie along the mesh."""

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from support import DATA, assert_bounded, assert_same_cells, full, interpolation, pressure, sample_densely, settings

CASES = DATA / "cases"
QUIET = " output={vtu=false,picture=false}"


def kinetic_energy(state):
    """Its mean over equal hexes."""
    cells, (x, weight) = state["cells"]["hex"], leggauss(state["order"] + 2)
    points = np.stack(np.meshgrid(x, x, x), axis=-1).reshape(-1, 3)
    u = interpolation("hex", state["order"], cells["reference_nodes"], points) @ cells["u"]
    energy = 0.5 * (u[..., 1:4] ** 2).sum(axis=-1) / u[..., 0]
    return (energy @ np.einsum("i,j,k", weight, weight, weight).ravel()).mean() / 8


def taylor_green(weir, sets, times):
    energies = []
    for time in times:
        restart = ["--restart", weir.out / "final.h5"] if energies else []
        weir.run(CASES / "taylor_green.lua", f"{sets} time.stop={time} {QUIET}", *restart)
        energies.append(kinetic_energy(weir.state()))
    return np.array(energies)


@pytest.mark.full
@pytest.mark.plain
def test_the_taylor_green_vortex_keeps_its_energy_while_it_is_resolved(weir):
    assert taylor_green(weir, "", [3, 4]) == pytest.approx([0.1247, 0.1233], abs=1e-4)


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize(
    "sets, times",
    [
        ("order=5 mesh.cells=4", [0, 4, 4.5, 5]),  # undamped, it gains a quarter by the last
        full("mesh.cells=6", range(21)),
        full("order=5 mesh.cells=4", range(21)),
    ],
)
def test_unresolved_eddies_gain_no_energy(weir, sets, times):
    energies = taylor_green(weir, sets, times)
    assert (energies < 1.001 * np.minimum.accumulate(energies)).all()


@pytest.mark.slow
@pytest.mark.plain
def test_damping_conserves_and_is_the_same_on_both_schedules(weir):
    sets = "order=4 mesh.cells=4 time.stop=0.05" + QUIET
    weir.run(CASES / "kelvin_helmholtz.lua", sets + " shock_capturing=none")
    undamped = weir.state()["cells"]["quad"]["u"]
    assert max(weir.run(CASES / "kelvin_helmholtz.lua", sets)["drift"].values()) < 1e-13
    state = weir.state()
    assert np.abs(state["cells"]["quad"]["u"] - undamped).max() > 1e-3
    weir.run(CASES / "kelvin_helmholtz.lua", sets + " schedule=gpu")
    assert_same_cells(state, weir.state(), 1e-11)


@pytest.mark.plain
def test_a_symmetric_flow_stays_symmetric(weir):
    """The sensors must not favour a corner of the cell."""
    bump = "math.exp(-(x * x + y * y) / 0.02)"
    text = (CASES / "kelvin_helmholtz.lua").read_text()
    text = text.replace("return { rho", f"return {{ rho = 1 + 4 * {bump}, u = 0, v = 0, p = 1 + 0.3 * {bump} }} -- rho")
    assert weir.run(weir.script(text), "order=4 mesh.cells=12 time.stop=2" + QUIET)["cells_blended"] > 0
    rho = weir.state()["cells"]["quad"]["u"][..., 0].reshape(12, 12, 5, 5)
    assert np.abs(rho - rho[:, ::-1, :, ::-1]).max() < 1e-10 and np.abs(rho - rho.transpose(1, 0, 3, 2)).max() < 1e-10


def test_a_systems_velocity_must_be_a_list(weir):
    text = """return weir.case {
      system = weir.system { variables = { "h" }, flux = function(q, n) return q.h ^ 2 * n[1] end,
        wavespeed = function(q) return 2 * q.h end, velocity = function(q) return { u = q.h, v = 0 } end },
      mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 2, periodic = true },
      order = 1, initial = function() return 1 end, time = { stop = 1 } }"""
    assert "case.lua:3: velocity(q) must return a list of 2 components" in weir.refusal(weir.script(text))


@pytest.mark.plain
@pytest.mark.parametrize("stop", [3.7, full(15)])
def test_shear_layers_are_hardly_blended(weir, stop):
    assert_bounded(weir.run(CASES / "kelvin_helmholtz.lua", f"time.stop={stop}" + QUIET))
    blend = weir.state()["cells"]["quad"]["blend"]
    assert (blend > 0).mean() < 0.25 and blend.mean() < 0.02


@pytest.mark.slow
@pytest.mark.plain
def test_a_subsonic_cylinder_has_no_drag(weir):
    mesh = weir.gmsh(DATA / "meshes" / "ring.geo", "-2", "-order", 3)
    weir.run(CASES / "smooth_cylinder.lua", f"file={mesh}" + QUIET)
    x, u = sample_densely(weir.state(), "quad", 9)
    on_wall = np.hypot(x[..., 0], x[..., 1]) < 0.5001
    angle, u = np.arctan2(x[on_wall, 1], x[on_wall, 0]), u[on_wall]
    even = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    cp = np.interp(even, angle, (pressure(u) - 1) / (0.7 * 0.38**2), period=2 * np.pi)
    assert abs(np.pi * np.mean(cp * np.cos(even))) < 1e-3
    assert cp[0] == pytest.approx(((1 + 0.2 * 0.38**2) ** 3.5 - 1) / (0.7 * 0.38**2), abs=5e-3)
    assert np.abs(pressure(u) / (u[:, 0] / 1.4) ** 1.4 - 1).max() < 4e-4
    assert not weir.state()["cells"]["quad"]["blend"].any()


@pytest.mark.parametrize("case, sonic, cell", [("dam_break", 0, 15), (CASES / "relativistic_fan.lua", 0.5, 1)])
def test_a_fan_is_smooth_through_its_sonic_point(weir, case, sonic, cell):
    kinks = []
    for n in (150, 600):
        weir.run(case, f"n={n}" + QUIET)
        x, u = (values[..., 0] for values in sample_densely(weir.state(), "line", 9))
        near = np.abs(x - sonic) < 3 * cell / n
        kinks.append(np.abs(np.polyval(np.polyfit(x[near], u[near], 2), x[near]) / u[near] - 1).max())
    assert kinks[0] < 1e-3 and kinks[1] < kinks[0] / 3


@pytest.mark.slow
@pytest.mark.plain
def test_hllc_keeps_a_plane_shock_plane_and_a_contact_sharp(weir):
    assert weir.run(CASES / "hllc_duct.lua", QUIET)["errors"]["v"]["linf"] < 4e-4
    text = (CASES / "hllc_duct.lua").read_text()
    contact = text.replace("x < 5 and behind or", "").replace("1e-4 *", "5 *").replace("xmin = behind,", "")
    weir.run(weir.script(contact), "time.stop=1 shock_capturing=none" + QUIET)
    rho = weir.state()["cells"]["quad"]["u"][..., 0]
    assert np.minimum(np.abs(rho - 1.4), np.abs(rho - 6.4)).max() < 1e-12


SWEEP = """
local mach, push = weir.param("mach", 0.3), weir.param("push", 0.2)
local function stream(t) return { rho = 1.4, u = mach + push * t, p = 1 } end
return weir.case {
  system = weir.euler {}, order = 2, mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 4 },
  initial = function() return stream(0) end,
  exact = function(_, t) return stream(t) end,
  source = function(q) return { rho_u = push * q.rho, E = push * q.rho_u } end,
  boundary = {
    xmin = function(_, _, t) return stream(t) end,
    xmax = function(_, _, t) return weir.far_field(stream(t)) end,
  },
  time = { stop = 0.1 },
}"""


def test_a_sweep_compiles_once(weir):
    case, sweep = weir.script(SWEEP), ["mach=0.3 push=0.2", "mach=0.7 push=0.7", "mach=1.4 push=-0.3", "mach=1 push=1"]
    for sets in sweep:
        assert weir.run(case, sets + QUIET, "--overwrite")["errors"]["u"]["linf"] < 1e-5
    assert len({weir.call("kernels", case, *settings(sets)).stdout for sets in sweep}) == 1
    ends = ["xmin={rho=%g,u=%g,p=1}", "xmin=weir.total_inflow{rho=%g,p=1.2+%g}"]
    for end in ends:
        texts = [SWEEP.replace("xmin = function(_, _, t) return stream(t) end", end % n) for n in [(2, 0), (1.4, 0.5)]]
        assert len({weir.call("kernels", weir.script(text)).stdout for text in texts}) == 1
