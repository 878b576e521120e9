"""Stiff sources: their order, their limits and their bounds."""

import numpy as np
import pytest
from alike import WAYS, assert_runs_alike, assert_verified, changed, most_lost
from support import assert_bounded, full, pressure, sample_densely

METHODS = ["ssprk3", full("ssprk43"), full("ssprk104")]


def reactions(weir, source, initial, cells=1, constraints=""):
    """A case in which nothing moves, so each cell is a system of ordinary differential equations."""
    return weir.script(f"""local k = weir.param("k", 1.5)
    return weir.case {{
      system = weir.system {{ variables = {{ "a", "b" }}, constraints = {{ {constraints} }},
        flux = function() return {{ 0, 0 }} end, wavespeed = function() return 0 end }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ {cells} }}, cells = {cells}, periodic = true }}, order = 1,
      stiff_source = function(q, x, t) return {source} end,
      initial = function(x) return {initial} end, time = {{ stop = 1, dt = 1 }}, output = {{ picture = false }} }}""")


def values(weir):
    return weir.state()["cells"]["line"]["u"]


@pytest.mark.parametrize("method", METHODS)
def test_no_decay_or_oscillation_grows(weir, method):
    # One step, at rates from 0.01 to 1e8. Near k = 1 the first variable decays, and near k = 2 the two turn.
    rate = "10 ^ (x[1] / 8 - 2)"
    case = reactions(weir, f"{{ {rate} * ((k - 2) * q.a - (k - 1) * q.b), {rate} * (k - 1) * q.a }}", "{ 1, 0 }", 80)
    weir.run(case, f"time.method={method} k=1.000000001")
    rate, a = 10 ** (weir.state()["cells"]["line"]["x"][..., 0] / 8 - 2), values(weir)[..., 0]
    assert a.min() > 0 and abs(a - np.exp(-rate)).max() < 0.12 and a[rate > 1e6].max() < 1e-6
    weir.run(case, f"time.method={method} k=1.999999999999", "--overwrite")
    assert np.hypot(values(weir)[..., 0], values(weir)[..., 1]).max() <= 1


@pytest.mark.parametrize("method", METHODS)
def test_second_order_with_the_other_terms(weir, method):
    # A wave that is carried, decays quadratically and is forced, with half of that taken explicitly.
    case = weir.script("""local function exact(x, t) return 2 + math.sin(2 * math.pi * (x - t)) * math.cos(3 * t) end
    local function half(q, x, t)
      return exact(x[1], t) ^ 2 - q.u ^ 2 - 1.5 * math.sin(2 * math.pi * (x[1] - t)) * math.sin(3 * t)
    end
    return weir.case { system = weir.advection { velocity = { 1 } }, order = 6, source = half, stiff_source = half,
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 8, periodic = true },
      initial = function(x) return exact(x, 0) end, exact = exact, time = { stop = 0.5 } }""")
    coarse, fine = (weir.run(case, f"time.method={method} time.dt={dt}", "--overwrite") for dt in (0.004, 0.002))
    assert np.log2(coarse["errors"]["u"]["l2"] / fine["errors"]["u"]["l2"]) > 1.9 and most_lost(fine) < 1e-13


@pytest.mark.full
def test_friction_at_a_dry_front_keeps_the_step(weir):
    case = weir.script("""local drag = 9.81 * weir.param("manning", 0.03) ^ 2
    return weir.case { system = weir.shallow_water {}, order = 3, boundary = { default = "wall" }, time = { stop = 1 },
      mesh = weir.box { lower = { 0 }, upper = { 20 }, cells = 50 },
      initial = function(x) return { h = x < 4.8 and 1 or 0, u = 0 } end, output = { integrals = true },
      stiff_source = function(q)
        return { 0, weir.where(weir.gt(q.h, 1e-6), -drag * q.u * math.abs(q.u) / q.h ^ (1 / 3), 0) }
      end }""")
    rough, smooth = weir.run(case), weir.run(case, "manning=0", "--overwrite")
    assert rough["steps"] <= 1.5 * smooth["steps"] and rough["integrals"]["hu"] < 0.95 * smooth["integrals"]["hu"]
    assert_bounded(rough)


POSITIVE = "{ name = 'a', value = function(q) return q.a end, min = 0 }"


@pytest.mark.full
@pytest.mark.parametrize(
    "source, initial, end",
    [
        ("{ 1e6 * q.a * q.b, -1e6 * q.a * q.b }", "{ 1e-9, 1 }", [1 + 1e-9, 0]),  # it ignites
        ("{ 1e6 * q.a * q.b, -1e6 * q.a * q.b }", "{ 0, 1 }", [0, 1]),  # with nothing to light it
        ("{ -1e6 * q.a ^ 0.5, 1e6 * q.a ^ 0.5 }", "{ 1, 0 }", [0, 1]),  # Newton's method overshoots the bound
        ("{ 1e9 * (q.b - q.a), 1e9 * (q.a - q.b) }", "{ 3, 1 }", [2, 2]),
        ("{ 1e6 * q.a * (1 - q.a) * (q.a - 0.5), 0 }", "{ 0.51, 0 }", [1, 0]),
        ("{ 1e6 * q.a * (1 - q.a) * (q.a - 0.5), 0 }", "{ 0.49, 0 }", [0, 0]),
        ("{ 1e6 * q.a * (1 - q.a), 1e6 * q.b * (1 - q.b) }", "{ 0.01, 0.02 }", [1, 1]),  # two modes grow
        ("{ 1e6 * (q.a - 3 * q.b + 2), 1e6 * (2 * q.a - 4 * q.b + 2) }", "{ 1.1, 1 }", [1, 1]),  # a alone would grow
    ],
)
@pytest.mark.parametrize("precision", ["double", "single"])
def test_hard_reactions_end_where_they_should(weir, source, initial, end, precision):
    summary = weir.run(reactions(weir, source, initial, constraints=POSITIVE), f"time.dt=0.125 precision={precision}")
    assert abs(values(weir) - end).max() < (1e-12 if precision == "double" else 1e-5)
    assert summary["rejected_steps"] == 0
    assert_bounded(summary)


@pytest.mark.full
@pytest.mark.parametrize(
    "source, message",
    [
        ("{ -q.a / (x[1] - 1), 0 }", "case.lua:6: the stiff source gives an infinite value for 'a' at x=1"),
        ("{ -1e3, 0 }", "leaves the bounds of 'a'"),
    ],
)
def test_a_source_that_cannot_be_taken_is_named(weir, source, message):
    assert message in weir.call("run", reactions(weir, source, "{ 1, 0 }", constraints=POSITIVE), status=1).stderr


def test_a_misspelt_variable_is_refused(weir):
    assert "case.lua:6: stiff_source gives the unknown variable 'c'" in weir.refusal(reactions(weir, "{ c = 1 }", "1"))


@pytest.mark.full
def test_a_system_and_a_case_add_their_sources(weir):
    case = weir.script("""return weir.case { order = 2, initial = function() return 0 end, time = { steady = 1e-12 },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 4 }, boundary = { xmin = { u = 0.25 }, xmax = "outflow" },
      system = weir.system { variables = { "u" }, flux = function(q, n) return q.u * n[1] end,
        wavespeed = function() return 1 end, stiff_source = function(q) return -3e5 * q.u end },
      stiff_source = function(q) return 1e5 * (1 - q.u) end }""")
    assert weir.run(case)["converged"] and abs(values(weir) - 0.25).max() < 1e-12


@pytest.mark.full
@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_a_blast_that_cools_at_once_stays_positive(weir, shape):
    case = weir.script(f"""return weir.case {{ system = weir.euler {{}}, order = 3, time = {{ stop = 0.1 }},
      mesh = weir.box {{ lower = {{ -1, -1 }}, upper = {{ 1, 1 }}, cells = 10, periodic = true, shape = "{shape}" }},
      initial = function(x, y) return {{ rho = 1, u = -3 * x, v = -3 * y, p = x * x + y * y < 0.1 and 10 or 1e-2 }} end,
      stiff_source = function(q) return {{ E = 1e8 * (1e-2 * q.rho - q.p) }} end }}""")
    summary = weir.run(case)
    _, u = sample_densely(weir.state(), shape, 15)
    assert u[..., 0].min() > 0 and pressure(u).min() > 0 and most_lost(summary) < 1e-12
    assert summary["step_limited_by"] == "waves" and summary["balance"]["E"]["sources"] < -1


@pytest.mark.full
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("shape, cells", [("tri", 4), ("hex", 3)])
def test_runs_alike(weir, way, shape, cells):
    sets = f"shape={shape} n={cells} order=2 time.stop=0.05"
    drag = "case.stiff_source = function(q, x) return { rho_u = 1e4 * (x[2] * q.rho - q.rho_u) * x[1] ^ 4 } end"
    case = changed(weir, "density_wave", drag)
    assert_runs_alike(weir, way, case, sets)


@pytest.mark.slow
@pytest.mark.plain
def test_verify(weir):
    assert_verified(weir, "relaxation")
