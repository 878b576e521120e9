"""The bounds hold to the last bit, and `weir audit --prove` shows it."""

import json
import shutil
from fractions import Fraction

import exact
import h5py
import numpy as np
import pytest
from support import DATA, full, pressure, sample_densely

# Random nodal values, in each cell a share of the way from a bound to the other. The least shares are a few ulps.
HOSTILE = """
local shape, gas = weir.param("shape", "line"), weir.param("gas", false)
local dimension, n = ({ line = 1, quad = 2, tri = 2 })[shape] or 3, weir.param("n", 2)
local digits = weir.param("digits", 16)
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local function scalar(x)
  local third = math.floor(x * n) % 3
  local near = third == 2 and math.random() or math.random() ^ 3 * 10 ^ (-digits * (x * 0.999) ^ 2)
  return third == 0 and 0.7 - 0.6 * near or 0.1 + 0.6 * near
end
local function flow(x)
  local speed = 10 ^ (x * digits / 3)
  return {
    rho = math.random() ^ 4 + 1e-3, u = speed + math.random(), v = dimension > 1 and math.random() or nil,
    p = math.random() ^ 4 + speed ^ 2 * 10 ^ (2 - digits),
  }
end
return weir.case {
  system = gas and weir.euler { density_floor = 0, pressure_floor = 0 }
    or weir.advection { velocity = first(1, 0.5, 0.25), bounds = { 0.1, 0.7 } },
  mesh = weir.box { lower = first(0, 0, 0), upper = first(1, 1, 1), cells = first(n, 1, 1), shape = shape,
    periodic = true },
  order = 3, initial = gas and flow or scalar, initial_method = "interpolate", shock_capturing = "none",
  time = { stop = 0 }, output = { vtu = false, picture = false },
}"""


def broken_cells(state, gas):
    ((shape, cells),) = state["cells"].items()
    broken = 0
    for u in cells["u"]:
        first, *rest = (exact.polynomial(state, shape, values) for values in u.T)
        if gas:
            squares = [exact.times(m, m) for m in rest[:-1]]
            energy = {e: 2 * c - sum(s[e] for s in squares) for e, c in exact.times(first, rest[-1]).items()}
            sides = [first, energy]  # the second is the pressure times a positive multiple of the density
        else:
            sides = [{e: sign * (c - Fraction(at)) for e, c in first.items()} for sign, at in ((1, 0.1), (-1, 0.7))]
        broken += not all(exact.is_positive(shape, side, strictly=gas) for side in sides)
    return broken


def prove(weir, path=None, status=0):
    return json.loads(weir.call("audit", "--prove", "--json", path or weir.out / "final.h5", status=status).stdout)


@pytest.mark.plain
@pytest.mark.parametrize("precision, digits", [("double", 16), ("single", 7)])
@pytest.mark.parametrize(
    "gas, sets",
    [
        (False, "shape=line n=300 order=5"),
        (False, "shape=tri n=60 time.stop=0.002"),
        (True, "shape=line n=150 order=4"),
        full(True, "shape=quad n=30 order=2"),
        full(False, "shape=quad n=90 order=4"),
        full(False, "shape=tet n=12 order=2"),
        full(False, "shape=hex n=30 order=2"),
        full(False, "shape=prism n=15 order=2 schedule=gpu"),
        full(True, "shape=tri n=20 schedule=gpu"),
    ],
)
def test_stored_numbers_keep_the_bounds_as_exact_fractions(weir, gas, sets, precision, digits):
    summary = weir.run(weir.script(HOSTILE), f"gas={str(gas).lower()} precision={precision} digits={digits} {sets}")
    assert summary["cells_limited"] > summary["cells"] / 4
    assert broken_cells(weir.state(), gas) == 0
    for bounds in prove(weir)["bounds"].values():
        assert bounds["held"] and (bounds["min"] >= 0 if gas else 0.1 <= bounds["min"] <= bounds["max"] <= 0.7)


@pytest.mark.parametrize("gas", [False, True])
def test_nodal_fails_both(weir, gas):
    weir.run(weir.script(HOSTILE), f"gas={str(gas).lower()} n=40 limiter.method=nodal", status=None)
    assert broken_cells(weir.state(), gas) > 5
    assert any(bounds["broken"] and not bounds["held"] for bounds in prove(weir, status=1)["bounds"].values())


@pytest.mark.parametrize("case, shape, sets", [("sod", "line", ""), ("sedov", "tri", "n=15 shape=tri time.stop=0.2")])
def test_the_enclosure_is_tight_about_dense_samples(weir, case, shape, sets):
    weir.run(case, sets)
    bounds, (_, u) = prove(weir)["bounds"], sample_densely(weir.state(), shape, 60)
    for name, values in (("density", u[..., 0]), ("pressure", pressure(u))):
        gaps = np.array([values.min() - bounds[name]["min"], bounds[name]["max"] - values.max()]) / values.max()
        assert bounds[name]["min"] > 0 and (gaps > -1e-14).all() and (gaps < 2e-3).all()


@pytest.mark.parametrize("depth, status", [(1e-9, 1), (-1e-9, 0)])
def test_a_dip_between_the_samples_is_found(weir, depth, status):
    weir.run("ball", "n=2 order=2 time.stop=0")
    with h5py.File(weir.out / "final.h5", "r+") as file:
        nodes = file["cells/quad/reference_nodes"][:]
        file["cells/quad/u"][1, :, 0] = ((nodes - [0.123, -0.377]) ** 2).sum(axis=1) / 4 - depth
    weir.call("audit", weir.out / "final.h5", "--samples", 200)
    bounds = prove(weir, status=status)["bounds"]["u"]
    assert bounds["min"] <= -depth and bounds["held"] == (bounds["min"] >= 0) == (depth < 0) != bounds["broken"]


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("depth, status", [(1e-9, 1), (-1e-10, 0)])
def test_a_cell_that_is_out_by_round_off_does_not_end_the_search(weir, first, depth, status):
    weir.run("ball", "shape=line n=2 order=2 time.stop=0")
    with h5py.File(weir.out / "final.h5", "r+") as file:
        file["cells/line/u"][first, :, 0] = -1e-17
        file["cells/line/u"][1 - first, :, 0] = 0.4 * (file["cells/line/reference_nodes"][:, 0] - 0.3) ** 2 - depth
        middle = file["cells/line/x"][1 - first].mean()
    bounds = prove(weir, status=status)["bounds"]["u"]
    assert bounds["broken"] == (depth > 0) != bounds["held"]
    assert f"x={middle:g})" in bounds["failed_in"] if depth > 0 else "failed_in" not in bounds


def test_a_constraint_that_is_undefined_between_the_samples(weir):
    case = weir.script("""return weir.case {
      system = weir.system { variables = { "u" }, flux = function(q, n) return { q.u * n[1] } end,
        wavespeed = function() return 1 end,
        constraints = { { name = "root", value = function(q) return math.sqrt(q.u) end, max = 2 } } },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 2, periodic = true },
      order = 2, initial = function() return 0.5 end, time = { stop = 0 } }""")
    weir.run(case)
    with h5py.File(weir.out / "final.h5", "r+") as file:
        file["cells/line/u"][1, :, 0] = 0.4 * (file["cells/line/reference_nodes"][:, 0] - 0.3) ** 2 - 1e-8
    message = weir.call("audit", "--prove", weir.out / "final.h5", status=1).stderr
    assert "'root' may be undefined" in message and "x=0.75" in message
    assert "is a folder" in weir.call("audit", "--prove", weir.out, status=2).stderr


def test_a_file_of_the_first_format_is_proven(weir):
    path = shutil.copy(next(DATA.rglob("*.h5")), weir.folder)
    report = prove(weir, path)
    assert report["proven"] and report["bounds"] and all(bounds["held"] for bounds in report["bounds"].values())
    assert "--samples" in weir.call("audit", "--prove", "--samples", 9, path, status=2).stderr


FUNCTIONS = {
    "math.sin(3 * u) + math.cos(5 * u)": lambda u: np.sin(3 * u) + np.cos(5 * u),
    "math.tan(u) * math.exp(-u) / (2 + u)": lambda u: np.tan(u) * np.exp(-u) / (2 + u),
    "math.asin(u) - math.acos(u / 2) ^ 2": lambda u: np.arcsin(u) - np.arccos(u / 2) ** 2,
    "math.sinh(u) * math.cosh(u) - math.tanh(4 * u)": lambda u: np.sinh(u) * np.cosh(u) - np.tanh(4 * u),
    "math.log(1 + u) * (1 + u) ^ -0.3 + 2 ^ u": lambda u: np.log(1 + u) * (1 + u) ** -0.3 + 2**u,
    "math.atan(u, 0.5 + u * u) + u ^ 17 - u ^ 18": lambda u: np.arctan2(u, 0.5 + u * u) + u**17 - u**18,
    "math.floor(4 * u) - math.max(math.abs(u), 0.3)": lambda u: np.floor(4 * u) - np.maximum(abs(u), 0.3),
    "weir.where(weir.gt(u, -0.2), math.sqrt(u + 0.5), -u)": lambda u: np.where(u > -0.2, np.sqrt(abs(u + 0.5)), -u),
}


def test_every_operation_is_enclosed(weir):
    listed = ", ".join(
        f'{{ name = "g{k}", max = 100, value = function(q) local u = q.u; return {text} end }}'
        for k, text in enumerate(FUNCTIONS)
    )
    case = f"""return weir.case {{
      system = weir.advection {{ velocity = {{ 1 }}, bounds = {{ -0.9, 0.9 }}, constraints = {{ {listed} }} }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 3, periodic = true }},
      order = 3, initial = function(x) return 0.8 * math.sin(7 * x) end, time = {{ stop = 0 }} }}"""
    assert weir.run(weir.script(case))["cells_limited"] == 0
    bounds, (_, u) = prove(weir)["bounds"], sample_densely(weir.state(), "line", 20000)
    for k, function in enumerate(FUNCTIONS.values()):
        values, found = function(u), bounds[f"g{k}"]
        assert -1e-14 < values.min() - found["min"] < 0.01 and -1e-14 < found["max"] - values.max() < 0.01, k


def test_a_variable_that_rests_on_its_bound_does_not_flatten_the_others(weir):
    case = weir.script("""return weir.case {
      system = weir.system {
        variables = { "a", "none", "one" },
        flux = function(q, n) return { q.a * n[1], 0, 0 } end,
        wavespeed = function() return 1 end,
        constraints = {
          { name = "a", value = function(q) return q.a end, min = 0.5 },
          { name = "share", value = function(q) return q.none / q.a end, min = 0 },
          { name = "one", value = function(q) return q.one end, max = 1 },
          { name = "rest", value = function(q) return 1 - q.one + q.none end, min = 0 },
        },
      },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 8, periodic = true },
      order = 3, initial = function(x) return { a = 2 + math.sin(2 * math.pi * x), none = 0, one = 1 } end,
      time = { stop = 0 } }""")
    assert weir.run(case)["cells_limited"] == 0
