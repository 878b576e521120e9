"""Users' own systems, sources, boundaries and Riemann solvers."""

import re

import numpy as np
import pytest
from support import DATA, MEAN_ON_BOUND, assert_bounded, full, sample_densely

WATER = """
local water = weir.system {
  variables = { "h", "hu" },
  flux = function(q, n) return { q.hu * n[1], (q.hu ^ 2 / q.h + 0.5 * 9.81 * q.h ^ 2) * n[1] } end,
  wavespeed = function(q, n) return math.abs(q.hu / q.h * n[1]) + math.sqrt(9.81 * q.h) end,
  constraints = { { name = "depth", value = function(q) return q.h end, min = 0, floor = 1e-10 } },
}
return weir.case {
  system = water,
  mesh = weir.box { lower = { -1 }, upper = { 1 }, cells = 100 },
  order = 3,
  initial = function(x) return { h = x < 0.005 and 1 or 0.01, hu = 0 } end,
  boundary = { default = "outflow" },
  time = { stop = 0.15 },
}"""


def test_a_system_in_a_case_file(weir):
    assert_bounded(weir.run(weir.script(WATER)))
    x, u = sample_densely(weir.state(), "line", 20)
    # Stoker's solution: the plateau behind the bore.
    depths = np.linspace(0.02, 0.9, 200001)
    mismatch = 2 * (1 - np.sqrt(depths)) - (depths - 0.01) * np.sqrt((depths + 0.01) / (0.02 * depths))
    plateau = u[(x[..., 0] > 0.42) & (x[..., 0] < 0.5), 0]
    assert plateau.mean() == pytest.approx(depths[abs(mismatch).argmin()], rel=0.02) and u[..., 0].min() > 0


@pytest.mark.full
def test_the_sign_of_a_wave_speed_does_not_count(weir):
    case = weir.script("""local function exact(x, t) return math.sin(2 * math.pi * (x + (t or 0))) end
    return weir.case { order = 3, initial = function(x) return exact(x) end, exact = exact, time = { stop = 1 },
      system = weir.system { variables = { "u" }, flux = function(q, n) return -q.u * n[1] end,
        wavespeed = function() return -1 end },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 16, periodic = true } }""")
    assert weir.run(case)["errors"]["u"]["linf"] < 1e-3


def test_source_unsteady_boundary_and_own_riemann_solver(weir):
    case = weir.script("""
    local function exact(x, t) return math.exp(-t) * math.sin(3 * (x - t)) + t * t * x end
    return weir.case {
      system = weir.advection { velocity = { 1 } },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 16 },
      order = 4,
      initial = function(x) return exact(x, 0) end,
      exact = exact,
      source = function(q, x, t) return -q.u + t * t * x[1] + 2 * t * x[1] + t * t end,
      boundary = { xmin = function(_, x, t) return exact(x[1], t) end, xmax = "outflow" },
      riemann = function(left, right, n) return n[1] * weir.where(weir.gt(n[1], 0), left.u, right.u) end,
      time = { stop = 1, cfl = 0.1 },
    }""")
    assert weir.run(case)["errors"]["u"]["linf"] < 1e-7


@pytest.mark.parametrize("side", ["xmin = weir.partial { rho = 1, u = 0.5 }", "xmax = weir.partial { p = 0.9 }"])
def test_subsonic_inflow_and_outflow_settle(weir, side):
    case = weir.script(
        """return weir.case {
      system = weir.euler {},
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 10 },
      order = 2,
      initial = function() return { rho = 1.1, u = 0.45, p = 1 } end,
      exact = function() return { rho = 1, u = 0.5, p = 0.9 } end,
      boundary = { default = { rho = 1, u = 0.5, p = 0.9 }, SIDE },
      riemann = "hll",
      time = { stop = 50 },
    }""".replace("SIDE", side)
    )
    assert max(error["linf"] for error in weir.run(case)["errors"].values()) < 1e-3


def test_a_varying_velocity_keeps_a_plateau_on_its_bound(weir):
    case = weir.script("""
    local sin, cos, pi = math.sin, math.cos, math.pi
    return weir.case {
      system = weir.advection {
        velocity = function(x, y) return { sin(pi * x) ^ 2 * sin(2 * pi * y), -sin(pi * y) ^ 2 * sin(2 * pi * x) } end,
        bounds = { 0, 1 },
      },
      mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 10, shape = "tri" },
      order = 2,
      initial = function(x, y) return x + 0.3 * cos(y) < 0.8 and 1 or 0 end,
      boundary = { default = "wall" },
      time = { stop = 0.5 },
    }""")
    summary = weir.run(case, "audit.every_step=true")
    assert_bounded(summary)
    assert summary["drift"]["u"] < 1e-13


def test_a_step_that_is_too_long_is_rejected(weir):
    summary = weir.run("woodward_colella", "n=50 time.dt=2e-4 time.stop=0.004")
    assert_bounded(summary)
    assert summary["rejected_steps"] > 0 and summary["time"] == 0.004 and summary["drift"]["E"] < 1e-13


@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_nodal_survives_a_mean_on_its_bound(weir, schedule):
    summary = weir.run("rotation", f"{MEAN_ON_BOUND} schedule={schedule}")
    assert summary["time"] == 0.02 and summary["rejected_steps"] > 24 and summary["drift"]["u"] < 1e-14
    u = weir.state()["cells"]["tri"]["u"]
    assert u.min() > -1e-14 and 0.99 < u.max() < 1 + 1e-14


@pytest.mark.parametrize("method", ["certified", "nodal"])
def test_a_blow_up_names_time_and_cell_and_keeps_the_state(weir, method):
    case = weir.script("""return weir.case {
      system = weir.advection { velocity = { 0 }, bounds = { 0, 1 } },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 10, periodic = true },
      order = 1,
      initial = function(x) return (x > 0.7 and x < 0.8) and 0.75 or 0 end,
      source = function() return 1 end,
      time = { stop = 1, dt = 0.01 },
    }""")
    message = weir.call("run", case, "--out", weir.out, f"--set=limiter.method={method}", status=1).stderr
    assert "t=0.25" in message and "cell 7" in message and "last_good.h5" in message
    state = weir.state("last_good.h5")
    assert state["time"] == pytest.approx(0.25) and state["cells"]["line"]["u"].max() == pytest.approx(1)
    assert not (weir.out / "final.h5").exists()


CASES = DATA / "cases"


def test_an_absent_last_species_stays_absent(weir):
    summary = weir.run(CASES / "absent_last_species.lua")
    assert_bounded(summary)
    assert summary["steps"] == pytest.approx(718, abs=5) and not weir.state()["cells"]["line"]["u"][..., 2].any()


@pytest.mark.parametrize(
    "left, right, dimension",
    [
        full("Y1 = 0.35, Y2 = 0.45, Y3 = 0.2", "Y1 = 0.1, Y2 = 0.2, Y3 = 0.7", 1),
        full("Y1 = 0.7, Y2 = 0.3, Y3 = 0", "Y1 = 0.1, Y2 = 0.2, Y3 = 0.3", 1),
        full("Y1 = 0.6, Y2 = 0.3, Y3 = 0.099999", "Y1 = 0.1, Y2 = 0.2, Y3 = 0.699999", 1),
        full("Y1 = 0.7, Y2 = 0.2, Y3 = 0.1", "Y1 = 0, Y2 = 0.9, Y3 = 0.1", 2),
    ],
)
def test_scarce_species_run_alike_in_both_precisions(weir, left, right, dimension):
    cells = 60 // dimension**2
    case = weir.script(f"""return weir.case {{
      system = weir.multispecies {{ gamma = {{ 1.4, 1.667, 1.09, 1.3 }}, cv = {{ 718, 3116, 610, 900 }} }}, order = 2,
      mesh = weir.box {{ lower = {{ {"0, " * dimension}}}, upper = {{ {"1, " * dimension}}}, cells = {cells} }},
      initial = function(x, y)
        if x + (y or 0) < 0.4 then return {{ rho = 1.2, u = 0, v = 0, p = 1e6, {left} }} end
        return {{ rho = 1.2, u = 0, v = 0, p = 1e5, {right} }}
      end,
      boundary = {{ default = "wall" }}, riemann = "hllc", time = {{ stop = 4e-4 }},
    }}""")
    double, single = (weir.run(case, f"precision={precision}") for precision in ("double", "single"))
    for summary in double, single:
        assert_bounded(summary)
        assert summary["rejected_steps"] == 0
    assert single["steps"] == pytest.approx(double["steps"], rel=0.02)


def test_primitives_that_are_not_inverse_are_refused(weir):
    message = weir.refusal(CASES / "primitives_not_inverse.lua")
    assert "primitives_not_inverse.lua:8:" in message and "to_conserved must undo" in message and "'hu'" in message


@pytest.mark.parametrize(
    "case, old, new, variable",
    [
        ("primitives_not_inverse", "0.5, u = 1 }", "0.5, u = 0 }", "hu"),
        ("nine_variables", " + 0.5 * w.rho * (w.u ^ 2", " + w.rho * (w.u ^ 2", "E"),
        ("nine_variables", "Bz = w.Bz", "Bz = -w.Bz", "Bz"),
    ],
)
def test_a_slip_that_the_data_hide_is_refused(weir, case, old, new, variable):
    text = (CASES / f"{case}.lua").read_text()
    assert f"comes back with '{variable}'" in weir.refusal(weir.script(text.replace(old, new)))


def test_a_guarded_division_on_a_dry_bed_is_no_slip(weir):
    text = (CASES / "primitives_not_inverse.lua").read_text().replace("hu = w.u", "hu = w.h * w.u")
    text = text.replace("u = q.hu / q.h }", "u = q.hu / (q.h + 1e-6) }").replace("2 or 0.5", "2 or 1e-9")
    assert weir.check(weir.script(text))["variables"] == ["h", "hu"]


MANY = """local names, count = {}, weir.param("count", 9)
for i = 1, count do names[i] = "c" .. i end
return weir.case {
  system = weir.system {
    variables = names,
    flux = function(q, n)
      local flux = {}
      for i = 1, count do flux[i] = q[i] * n[1] end
      return flux
    end,
    wavespeed = function() return 1 end,
  },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 8, periodic = true }, order = 1,
  initial = function(x)
    local state = {}
    for i = 1, count do state[i] = i * math.sin(i * x) end
    return state
  end,
  time = { stop = 0 }, output = { picture = "svg" },
}"""


@pytest.mark.parametrize("count", [9, full(7), full(64)])
def test_every_variable_is_drawn(weir, count):
    weir.run(weir.script(MANY), f"count={count}")
    assert len(re.findall(r'stroke-width(?:="|:)1\.6', (weir.out / "case.svg").read_text())) == count + 1  # the legend


@pytest.mark.parametrize("problem", ["briowu", "ot"])
def test_a_wall_reflects_only_the_part_of_a_vector_in_the_mesh(weir, problem):
    text = (CASES / "nine_variables.lua").read_text().replace(", periodic = true", "")
    words = [f"--set=problem={problem}", "--set=boundary.default=wall"]
    whole = weir.call("kernels", weir.script(text), *words).stdout
    for vector in '{ "mx", "my", "mz" }', '{ "Bx", "By", "Bz" }':
        text = text.replace(vector, f"{{ table.unpack({vector}, 1, dim) }}")
    assert whole == weir.call("kernels", weir.script(text), *words).stdout
