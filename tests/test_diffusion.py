"""Diffusion in any system, against exact solutions."""

import numpy as np
import pytest
from meshing import Mesh
from support import DIMENSION, assert_bounded, case_path, full, sample_densely

ROD = """return weir.case {
  system = %s,
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param("n", 8) },
  order = 3, initial = %s, exact = %s, boundary = %s, time = { stop = %s }, output = { picture = false } }"""
HEAT = "weir.advection { velocity = { 0 }, diffusivity = 0.5, bounds = { 0, 1 } }"


def rod(weir, system=HEAT, initial="function() return 0.5 end", exact="nil", boundary="{ default = 'wall' }", stop=0.1):
    return weir.script(ROD % (system, initial, exact, boundary, stop))


@pytest.mark.parametrize(
    "lowest, rate, flux_error", [(-0.01, 3.8, 1e-6), (0, 2, 1e-2)], ids=["free", "wall on the bound"]
)
def test_an_odd_order_is_kept_with_no_waves(weir, lowest, rate, flux_error):
    wave = "function(x, t) return math.sin(math.pi * x) * math.exp(-0.5 * math.pi ^ 2 * (t or 0)) end"
    case = rod(weir, initial=wave, exact=wave, boundary="{ default = { u = 0 } }")
    coarse, fine = (weir.run(case, f"n={n} system.bounds={{{lowest},1.01}}") for n in (8, 16))
    assert np.log2(coarse["errors"]["u"]["l2"] / fine["errors"]["u"]["l2"]) > rate
    assert fine["step_limited_by"] == "diffusion" and fine["warnings"] == []
    assert fine["balance"]["u"]["boundaries"] == pytest.approx(2 / np.pi * np.expm1(-0.05 * np.pi**2), rel=flux_error)
    assert_bounded(fine)


def test_a_given_flux_enters_and_a_cooled_end_settles(weir):
    # 0.5 u' = -0.1, and at the right end that equals -0.4 (u - 0.25).
    ends = "{ xmin = weir.flux { u = 0.1 }, xmax = function(q) return weir.flux { u = -0.4 * (q.u - 0.25) } end }"
    case = rod(weir, exact="function(x) return 0.7 - 0.2 * x end", boundary=ends)
    summary = weir.run(case, "n=3 time.steady=1e-10")
    assert summary["converged"] and summary["errors"]["u"]["linf"] < 1e-9


def test_strong_cooling_shortens_the_step(weir):
    # The first mode of a rod that is insulated at 0: k tan k = 60.
    k = 1.5
    for _ in range(20):
        k = np.arctan(60 / k)
    wave = f"function(x, t) return 0.25 + 0.5 * math.cos({k} * x) * math.exp(-0.5 * {k} ^ 2 * (t or 0)) end"
    ends = "{ xmin = 'wall', xmax = function(q) return weir.flux { u = -30 * (q.u - 0.25) } end }"
    summary = weir.run(rod(weir, HEAT, wave, wave, ends), "n=4")
    assert summary["errors"]["u"]["linf"] < 1e-4 and summary["rejected_steps"] == summary["cells_limited"] == 0


SPECIES = """weir.system {
  variables = { "a", "b" }, flux = function() return { 0, 0 } end, wavespeed = function() return 0 end,
  diffusive_flux = function(q, g, n) return { g.a[1] * n[1], 0.5 * g.b[1] * n[1] } end,
  diffusivity = function() return 1 end,
  constraints = { { name = "a", value = function(q) return q.a end, min = 0 },
    { name = "b", value = function(q) return q.b end, min = 0 } } }"""


@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_one_species_on_its_bound_leaves_another_alone(weir, schedule):
    wave = "2 + math.cos(math.pi * x) * math.exp(-math.pi ^ 2 * t)"
    start = f"function(x) local t = 0 return {{ a = {wave}, b = x < 0.3 and 1 or 0 }} end"
    case = rod(weir, SPECIES.replace("0.5 *", "1e-3 *"), start, f"function(x, t) return {{ a = {wave} }} end")
    summary = weir.run(case, f"n=10 schedule={schedule}")
    assert summary["errors"]["a"]["linf"] < 1e-5 and summary["cells_limited"] > 1000
    assert sample_densely(weir.state(), "line", 50)[1].min() >= 0


def test_a_reaction_starts_from_nothing(weir):
    # a turns into b, and settles at cosh 2x / cosh 2.
    ends = "{ xmin = 'wall', xmax = { a = 1, b = 0.1 } }"
    case = rod(weir, SPECIES, "function() return { 0, 0 } end", "nil", ends, 3)
    source = "source = function(q) return { -4 * q.a, 4 * q.a } end, order = 3"
    summary = weir.run(weir.script(case.read_text().replace("order = 3", source)), "n=4")
    x, u = sample_densely(weir.state(), "line", 9)
    assert u[..., 0] == pytest.approx(np.cosh(2 * x[..., 0]) / np.cosh(2), abs=2e-4) and summary["warnings"] == []


@pytest.mark.slow
def test_a_flux_that_drains_a_cell_is_not_cut_short_in_silence(weir):
    case = rod(weir, boundary="{ default = weir.flux { u = -5 } }", stop=1)
    assert "leaves the bounds of 'u'" in weir.call("run", case, "--out", weir.out, status=1).stderr


PAIR = """weir.system {
  variables = { "a", "b" },
  flux = function() return { 0, 0 } end,
  wavespeed = function() return 0 end,
  fields = { sum = function(q) return q.a + q.b end },
  diffusive_flux = function(q, gradient, n) return { a = weir.dot(gradient.a, n), b = %s } end,
  diffusivity = function() return 1 end }"""


@pytest.mark.parametrize(
    "flux",
    ["0.5 * (gradient.sum[1] - gradient.a[1] / 2 - gradient.b[1] / 2) * n[1]", full("gradient.sum[1] * n[1] / 4")],
)
def test_each_variable_has_a_value_or_a_flux(weir, flux):
    # With a = 1 + 2 x, the flux of b is (2 + b') / 4. The first form reads more gradients than there are variables.
    exact = "function(x) return { a = 1 + 2 * x, b = 3 - x } end"
    ends = "{ xmin = { a = 1, b = 3 }, xmax = function(q) return { a = 3, b = q.b }, { flux = { b = 0.25 } } end }"
    summary = weir.run(rod(weir, PAIR % flux, "function() return { 0, 0 } end", exact, ends), "n=2 time.steady=1e-13")
    assert max(error["linf"] for error in summary["errors"].values()) < 1e-8


@pytest.mark.slow
def test_burgers_front_travels(weir):
    front = "function(x, t) return 0.5 - 0.5 * math.tanh((x - 0.3 - 0.5 * (t or 0)) / 0.08) end"
    system = "weir.burgers { viscosity = 0.02, bounds = { 0, 1 } }"
    ends = f"{{ default = function(_, x, t) return ({front})(x[1], t) end }}"
    assert weir.run(rod(weir, system, front, front, ends, 0.5), "n=32")["errors"]["u"]["linf"] < 1e-4


def test_a_step_spreads_at_the_right_rate_with_its_fluxes_cut(weir):
    summary = weir.run("diffusing_step", "shape=line n=100")  # the jumps are at faces, so the start is exact
    assert summary["rejected_steps"] > 0 and summary["errors"]["u"]["linf"] < 1e-3


@pytest.mark.parametrize(
    "shape, order, schedule",
    [("tri", 3, "cpu"), full("quad", 3, "gpu"), full("prism", 3, "cpu"), full("tet", 4, "cpu")],
)
@pytest.mark.slow
def test_an_oblique_step_stays_in_bounds(weir, shape, order, schedule):
    summary = weir.run("diffusing_step", f"shape={shape} order={order} n=8 schedule={schedule} audit.every_step=true")
    state = weir.state()
    _, u = sample_densely(state, shape, 9)
    assert u.min() >= 0 and u.max() <= 1 and summary["drift"]["u"] < 1e-14
    assert summary["cells_limited"] > 0 and summary["warnings"] == []
    assert_bounded(summary)


NOISE = """return weir.case {
  system = weir.advection { velocity = { %s }, diffusivity = 1 },
  mesh = weir.gmsh { file = "mesh.msh" }, order = 3, boundary = { default = { u = 0 } },
  initial = function() return math.random() - 0.5 end, exact = function() return 0 end, initial_method = "interpolate",
  time = { stop = 1e-9 }, output = { picture = false } }"""


@pytest.mark.parametrize("shape", ["tri", full("quad"), full("hex"), full("tet"), full("prism")])
@pytest.mark.parametrize("skew, height", [(0, 1e-3), (0.5, 0.1)])
@pytest.mark.slow
def test_the_stable_step_is_known_on_stretched_and_skewed_cells(weir, shape, skew, height):
    Mesh().block(shape, n=(4, 4, 2)).warp(lambda x, y, z: (x + skew * y, height * y, z)).write(weir)
    case = weir.script(NOISE % ", ".join("0" * DIMENSION[shape]))
    stop = f"time.stop={height**2 / 40}"
    within, beyond = (weir.run(case, f"{stop} time.cfl={cfl}", status=None) for cfl in (0.88, 1.6))
    assert within["steps"] > 25 and within["warnings"] == [] and within["errors"]["u"]["linf"] < 0.5
    assert "beyond the stable step" in beyond["warnings"][0] and beyond["errors"]["u"]["linf"] > 100


def test_an_inviscid_case_has_no_trace_of_it(weir):
    source = weir.call("kernels", case_path("sod")).stdout
    assert "find_diffusion" not in source and source.count("\nkernel ") == 4


SCALAR = (
    """weir.system { variables = { "u" }, flux = function() return 0 end, wavespeed = function() return 0 end, %s }"""
)
FICK = "diffusive_flux = function(q, g, n) return g.u[1] * n[1] end"
ONE = "diffusivity = function() return 1 end"


@pytest.mark.parametrize(
    "system, boundary, words",
    [
        ("weir.advection { velocity = { 1 }, diffusivity = -1 }", "'wall'", "'system.diffusivity' must be"),
        ("weir.burgers { viscosity = -1 }", "'wall'", "'system.viscosity' must be"),
        (SCALAR % FICK, "'wall'", "both 'diffusive_flux' and 'diffusivity'"),
        (SCALAR % f"{FICK}, diffusivity = function() return -2 end", "'wall'", "diffusivity must be positive, got -2"),
        (SCALAR % f"{ONE}, diffusive_flux = function(q, g) return g.u[1] end", "'wall'", "must be linear in n"),
        (SCALAR % f"{ONE}, diffusive_flux = function(q, g, n) return q.u * n[1] end", "'wall'", "reads no gradient"),
        (SCALAR % f"{ONE}, diffusive_flux = function(q, g, n) return g.T[1] * n[1] end", "'wall'", "field 'T'"),
        (SCALAR % f"{FICK}, diffusivity = function() return 0.1 end", "'wall'", "its 'diffusive_flux' is at least 1"),
        (SCALAR % f"{ONE}, {FICK.replace('return ', 'return -')}", "'wall'", "would sharpen it"),
        (HEAT, "function(q, x) return weir.where(weir.lt(x[1], 1), 'wall', 1) end", "between a wall and an opening"),
        ("weir.burgers {}", "weir.flux { u = 1 }", "weir.burgers has no diffusion"),
        (HEAT, "weir.flux { v = 1 }", "unknown variable 'v'"),
        (HEAT, "function(q) return q.u, { u = 1 } end", "expected a table with a 'value', a 'flux' or both"),
    ],
)
def test_refusals(weir, system, boundary, words):
    message = weir.refusal(rod(weir, system, boundary=f"{{ default = {boundary} }}"))
    assert words in message and "case.lua:" in message
