"""Doubts about a result reach the summary and standard error, and no others do."""

import json

import pytest
from support import case_path, mpirun, needs_mpi, settings

MAP = """local north, axis = weir.param("north", 6640000), weir.param("axis", 2)
local function wave(x, t) return math.sin(x[axis] - t) end
return weir.case {
  system = weir.advection { velocity = { 1, 1 }, bounds = { -1, 1 } }, order = 1, precision = "single",
  mesh = weir.box { lower = { 0, north }, upper = { 4, north + 4 }, cells = 16 },
  initial = function(_, y) return math.sin(y - north) end,
  boundary = { default = function(_, x, t) return wave(x, t) end },
  time = { stop = 0 }, limiter = { method = "none" }, output = { picture = false, vtu = false },
}"""


def warnings_of(weir, case, sets="", *words, **more):
    done = weir.call("run", case_path(case), "--json", "--out", weir.out, *settings(sets), *words, **more)
    warnings = json.loads(done.stdout)["warnings"]
    assert [line for line in done.stderr.splitlines() if "warning" in line] == [f"warning: {w}" for w in warnings]
    return warnings


def test_coordinates_that_single_precision_cannot_resolve(weir):
    case = weir.script(MAP)
    (warning,) = warnings_of(weir, case)
    assert "single precision rounds y to multiples of 0.5" in warning and 'precision = "double"' in warning
    assert warnings_of(weir, case, "north=100") == warnings_of(weir, case, "axis=1") == []
    assert warnings_of(weir, "sod", "time.stop=0") == []


@needs_mpi
@pytest.mark.plain
def test_ranks_warn_once(weir):
    assert len(warnings_of(weir, weir.script(MAP), before=mpirun(2))) == 1


def test_steps_that_single_precision_cannot_resolve(weir):
    case, restart = weir.script(MAP), ["--restart", weir.out / "final.h5"]
    assert warnings_of(weir, case, "north=0 time={stop=0.5}") == []
    (warning,) = warnings_of(weir, case, "north=0 time={stop=0.500001,dt=1e-7}", *restart)
    assert "single precision rounds t" in warning


def test_printed_positions_tell_cells_apart(weir):
    printed = weir.call("run", weir.script(MAP)).stdout
    bounds = json.loads((weir.out / "case" / "summary.json").read_text())["bounds"]["u"]
    (line,) = (line for line in printed.splitlines() if line.startswith("bounds"))
    shown = [float(place.split(")")[0].split(", ")[1]) for place in line.split("(")[1:]]
    assert shown == pytest.approx([bounds[key]["x"][1] for key in ("min_at", "max_at")], abs=1e-5, rel=0)


OUTGROWN = """local push = weir.param("push", 0)
local gas = weir.param("gas", false)
return weir.case {
  system = gas and weir.euler { minimum_entropy = true } or weir.shallow_water {},
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 16, periodic = true }, order = 2,
  initial = function(x)
    local bump = 1 + 0.1 * math.sin(2 * math.pi * x)
    return gas and { rho = bump, u = 0.1, p = 1 } or { h = bump, u = 0 }
  end,
  source = function(q) return gas and { E = push } or { hu = push * q.h } end,
  time = { stop = 0.2 }, output = { picture = false, vtu = false },
}"""


@pytest.mark.parametrize(
    "sets, cure", [("push=40", "max_speed"), ("push=2", None), ("gas=true push=-1", "minimum_entropy")]
)
def test_a_bound_from_the_data_that_cuts_into_the_flow(weir, sets, cure):
    done = weir.call("run", weir.script(OUTGROWN), "--out", weir.out, "--json", *settings(sets), status=None)
    warnings = json.loads(done.stdout)["warnings"]
    assert any(cure in warning for warning in warnings) if cure else warnings == []
    assert all(done.stderr.count(f"warning: {warning}") == 1 for warning in warnings)
