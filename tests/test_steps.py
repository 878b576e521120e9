"""What sets the step, the Runge-Kutta methods, the balance of totals, and what a failed step says."""

import math
import re

import numpy as np
import pytest
from support import SECTOR, assert_bounded, assert_same_cells, full, mpirun, needs_mpi, pressure, sample_densely

QUIET = "output = { picture = false, vtu = false }"
DRAG = f"""local k = 1500
return weir.case {{
  system = weir.euler {{}}, order = 3,
  mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 20, periodic = true }},
  initial = function() return {{ rho = 1, u = 0.1, p = 1 }} end,
  source = function(q) return {{ 0, -k * q.rho_u, 0 }} end,
  exact = function(_, t) return {{ u = 0.1 * math.exp(-k * t) }} end,
  time = {{ stop = 0.5 }}, {QUIET},
}}"""
# The source has no diagonal, and the two variables are in units that differ by 1e12.
OSCILLATOR = f"""return weir.case {{
  system = weir.system {{
    variables = {{ "a", "b" }},
    flux = function(q, n) return {{ q.a * n[1], q.b * n[1] }} end,
    wavespeed = function() return 1 end,
  }},
  order = 1,
  mesh = weir.box {{ lower = {{ 0, 0 }}, upper = {{ 1, 1 }}, cells = 2, shape = "tri", periodic = true }},
  initial = function() return {{ a = 1, b = 0 }} end,
  source = function(q) return {{ 400e-12 * q.b, -400e12 * q.a }} end,
  exact = function(_, _, t) return {{ a = math.cos(400 * t) }} end,
  time = {{ stop = 0.02 }}, {QUIET},
}}"""
# A sponge in part of the line, which is switched on halfway through the run.
SPONGE = f"""return weir.case {{
  system = weir.advection {{ velocity = {{ 0.01 }} }}, order = 2,
  mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 10, periodic = true }},
  initial = function() return 1 end,
  source = function(q, x, t) return weir.where(weir.gt(t, 0.5), -3000 * x[1] ^ 2 * (1 - x[1]) ^ 2 * q.u, 0) end,
  time = {{ stop = 1 }}, {QUIET},
}}"""


@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_a_drag_stops_the_gas(weir, schedule):
    summary = weir.run(weir.script(DRAG), f"schedule={schedule}")
    assert summary["errors"]["u"]["linf"] < 1e-15
    assert (summary["step_limited_by"], summary["steps"], summary["warnings"]) == ("source", 1500, [])
    assert summary["balance"]["rho_u"]["sources"] == pytest.approx(-0.1, rel=1e-12)


def test_a_fixed_step_that_the_source_cannot_take_is_warned_of(weir):
    summary = weir.run(weir.script(DRAG), "time={stop=0.01,dt=2e-3}")
    assert summary["step_limited_by"] == "dt"
    assert f"stable step, {math.sqrt(3) / 1500:.3g}," in summary["warnings"][0]


@pytest.mark.parametrize("schedule", ["cpu", "gpu"])
def test_an_oscillation_limits_the_step_whatever_its_units(weir, schedule):
    summary = weir.run(weir.script(OSCILLATOR), f"schedule={schedule}")
    assert summary["step_limited_by"] == "source" and summary["steps"] == math.ceil(0.02 * 400 * math.sqrt(2) / 0.5)
    assert summary["errors"]["a"]["linf"] < 0.01


def test_a_source_that_starts_late_is_met_in_time(weir):
    summary = weir.run(weir.script(SPONGE))
    u = weir.state()["cells"]["line"]["u"]
    assert summary["step_limited_by"] == "source" and not summary["warnings"]
    assert np.abs(u[4:6]).max() < 1e-6 and np.abs(u).max() < 1.1


def stable_step(summary):
    return float(re.search(r"stable step, ([^,]+),", summary["warnings"][0])[1])


def test_a_fixed_step_beyond_the_stable_one(weir):
    summary = weir.run("sod", "time.dt=0.001")
    # Upwind DG of order 3 is stable to 0.130 h / speed, and behind the shock the speed is 2.19.
    assert stable_step(summary) == pytest.approx(0.130 * 0.01 / 2.19, rel=0.35)
    assert "rejected" in summary["warnings"][1] and summary["step_limited_by"] == "dt"
    assert weir.run("sod", "time.dt=3e-4")["warnings"] == []


@pytest.mark.parametrize("cfl, stable", [(0.89, True), (0.95, False)])
def test_the_warning_starts_where_the_instability_does(weir, cfl, stable):
    summary = weir.run("sine", f"n=16 time={{stop=8,cfl={cfl}}}")
    assert (summary["errors"]["u"]["linf"] < 0.01) == stable == (not summary["warnings"])
    assert stable or "keep time.cfl below 0.91" in summary["warnings"][0]


def test_too_large_a_cfl_number_in_2d_survives_a_restart(weir):
    assert stable_step(weir.run("rotation", "n=16 time={stop=0.05,cfl=1.5}")) > 0
    later = weir.run("rotation", "n=16 time.stop=0.06", "--restart", weir.out / "final.h5")
    assert "beyond the stable step" in later["warnings"][0] and later["step_limited_by"] == "waves"


def scalar(flux="q.u * n[1]", speed="1", more=""):
    return f"""return weir.case {{
      system = weir.system {{
        variables = {{ "u" }},
        flux = function(q, n, x) return {flux} end,
        wavespeed = function(q, n, x) return {speed} end,
      }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 4 }}, order = 1,
      initial = function() return 1 end, shock_capturing = "none", time = {{ stop = 3 }}, {QUIET},
      {more or 'boundary = { default = "outflow" },'}
    }}"""


AXIS = f"""return weir.case {{
  system = weir.euler {{}}, order = 3, mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 50 }},
  initial = function(r) return {{ rho = 1, u = 0, p = r < 0.4 and 1 or 0.1 }} end,
  source = function(q, r) local k = -2 * q.u / r[1]; return {{ k * q.rho, k * q.rho_u, k * (q.E + q.p) }} end,
  boundary = {{ default = "wall" }}, time = {{ stop = 0.2 }}, {QUIET},
}}"""
SINK = 'boundary = { default = "outflow" }, source = function() return -1 end,'
LATE = 'boundary = { xmax = "outflow",\n xmin = function(q, x, t) return q.u + math.sqrt(2 - t) end },'


@pytest.mark.parametrize(
    "text, words",
    [
        (AXIS, r"case.lua:4: the source gives NaN for 'rho' at x=0, t=0, where rho=1"),
        (
            scalar("math.sqrt(q.u) * n[1]", more=SINK),
            r"case.lua:4: the flux gives NaN for 'u' at x=\S+, t=1\S*, where u=-",
        ),
        (scalar(speed="1 + math.sqrt(q.u)", more=SINK), r"case.lua:5: the wave speed gives NaN at x=\S+, t=1"),
        (scalar(more=LATE), r"case.lua:10: boundary 'xmin' gives NaN for 'u' at x=0, t=2"),
    ],
    ids=["source", "flux", "wavespeed", "boundary"],
)
def test_a_function_that_gives_nan_is_named(weir, text, words):
    message = weir.call("run", weir.script(text), "--out", weir.out, status=1).stderr
    assert re.search(words, message), message
    assert np.isfinite(weir.state("last_good.h5")["cells"]["line"]["u"]).all()


@needs_mpi
def test_it_is_named_from_whichever_rank_has_it(weir):
    case = weir.script(AXIS.replace("r[1]", "(1 - r[1])").replace("cells = 50", "cells = 64"))
    message = weir.call("run", case, "--out", weir.out, status=1, before=mpirun(2)).stderr
    assert message.count("the source gives NaN for 'rho' at x=1, t=0") == 1


@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_flow_through_the_boundary_is_not_loss(weir, schedule):
    """Until a wave reaches an end of Sod's tube, the two pressures push it with a force of 0.9."""
    balance = weir.run("sod", f"schedule={schedule}")["balance"]
    assert balance["rho_u"]["boundaries"] == pytest.approx(0.9 * 0.2, rel=1e-12) and balance["rho_u"]["sources"] == 0
    assert max(total["lost"] for total in balance.values()) < 1e-14


def test_the_printed_summary_says_so(weir):
    text = weir.call("run", "--out", weir.out, weir.script(DRAG), "--set=time.stop=0.1").stdout
    assert "limited by source" in text and "rho_u: -0.1 from sources, conserved to" in text and "drift" not in text


@pytest.mark.parametrize("before", [(), pytest.param(mpirun(2), marks=needs_mpi)], ids=["alone", "ranks"])
def test_the_balance_holds_across_rotated_faces_and_a_restart(weir, before):
    weir.run("supersonic_vortex", f"{SECTOR} time.stop=0.05", before=before)
    balance = weir.run("supersonic_vortex", f"{SECTOR} time.stop=0.1", "--restart", weir.out / "final.h5")["balance"]
    assert abs(balance["rho_u"]["change"]) > 1e-7 and max(total["lost"] for total in balance.values()) < 1e-14


# A source that is nonlinear in both u and t, with the solution 2 + sin t. The mesh adds no error to it.
ODE = f"""return weir.case {{
  system = weir.advection {{ velocity = {{ 0.01 }} }}, order = 1,
  mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 2, periodic = true }},
  initial = function() return 2 end,
  source = function(q, x, t) return (2 + math.sin(t)) ^ 2 - q.u ^ 2 + math.cos(t) end,
  exact = function(_, t) return 2 + math.sin(t) end,
  time = {{ stop = 1 }}, {QUIET},
}}"""
METHODS = {"ssprk3": (3, 1), "ssprk43": (3, 1.4), "ssprk104": (4, 3.3)}  # the order, and the step


@pytest.mark.parametrize("method, schedule", [*((name, "cpu") for name in METHODS), ("ssprk104", "gpu")])
def test_each_method_has_its_order(weir, method, schedule):
    sets = f"schedule={schedule} time.method={method} time.dt="
    coarse, fine = (weir.run(weir.script(ODE), sets + dt) for dt in ("0.02", "0.01"))
    rate = math.log2(coarse["errors"]["u"]["linf"] / fine["errors"]["u"]["linf"])
    assert rate == pytest.approx(METHODS[method][0], abs=0.1)
    assert fine["balance"]["u"]["lost"] < 1e-14


@pytest.mark.parametrize("method", ["ssprk43", "ssprk104"])
def test_each_method_is_stable_at_its_own_step(weir, method):
    summary = weir.run("sine", f"n=16 time={{stop=8,cfl=0.89}} time.method={method}")
    assert summary["steps"] == math.ceil(8 * 16 * 7 / 0.89 / METHODS[method][1])
    assert summary["errors"]["u"]["linf"] < 0.01 and not summary["warnings"]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_each_method_keeps_the_bounds_on_sedov(weir, method):
    summary = weir.run("sedov", f"n=15 time.method={method} audit.every_step=true")
    assert_bounded(summary)
    _, u = sample_densely(weir.state(), "quad", 21)
    assert u[..., 0].min() > 0 and pressure(u).min() > 0
    assert summary["drift"]["E"] < 1e-13 and summary["errors"]["rho"]["l1"] < 2.2 and not summary["warnings"]


@needs_mpi
def test_ten_stages_on_two_ranks_and_across_a_restart(weir):
    sets = "n=16 time.method=ssprk104 time.dt=0.01 time.stop="
    weir.run("sine", sets + "0.2", out=weir.folder / "whole")
    weir.run("sine", sets + "0.1", before=mpirun(2))
    weir.run("sine", sets + "0.2", "--restart", weir.out / "final.h5")
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "whole"), 1e-14)
