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
