"""Derived fields and averages, wherever they are written, against formulae."""

import json

import h5py
import numpy as np
import pytest
from sectors import sector
from support import mpirun, needs_mpi, read_table
from test_output import read_vtu
from vtkmodules.util.numpy_support import vtk_to_numpy

# Density is quadratic and velocity linear, so order 4 holds the conserved variables exactly.
POLYNOMIAL = """
local weir = require "weir"
return weir.case {
  system = weir.euler { gamma = 1.5, gas_constant = 4 },
  mesh = weir.box { lower = { 0, 0, 0 }, upper = { 1, 2, 1 }, cells = { 2, 1, 1 }, shape = "tet" },
  order = 4,
  initial = function(x, y, z) return { rho = 2 + x * y, u = y + 2 * z, v = 3 * z - x, w = x + z, p = 5 + z } end,
  boundary = { default = "outflow" }, limiter = { method = "none" }, shock_capturing = "none",
  time = { stop = 0 },
  output = {
    fields = { "mach", "temperature", "entropy", "kinetic_energy", "vorticity", "enstrophy", "q_criterion", "schlieren",
      "total_pressure", mine = function(q, gradient, x, t) return gradient.temperature[3] * x[1] + q.mach + t end },
    probes = { { 0.3, 1.1, 0.7 } },
    lines = { { from = { 0, 0, 0 }, to = { 1, 2, 1 }, points = 7 } },
  },
}
"""


def polynomial(x, y, z):
    rho, p, velocity = 2 + x * y, 5 + z, np.array([y + 2 * z, 3 * z - x, x + z])
    slope = np.array([[0, 1, 2], [-1, 0, 3], [1, 0, 1]])
    square, ones = (velocity**2).sum(axis=0), np.ones_like(x)
    mach = np.sqrt(square * rho / (1.5 * p))
    return {
        "mach": mach,
        "temperature": p / rho / 4,
        "entropy": p / rho**1.5,
        "kinetic_energy": rho * square / 2,
        "vorticity": np.outer([-3, 1, -2], ones),
        "enstrophy": rho * 14 / 2,
        "q_criterion": (((slope - slope.T) ** 2).sum() - ((slope + slope.T) ** 2).sum()) / 8 * ones,
        "schlieren": np.hypot(x, y),
        "total_pressure": p * (1 + 0.25 * mach**2) ** 3,
        "mine": x / rho / 4 + mach,
        "velocity": velocity,
        "momentum": rho * velocity,
    }


def assert_table(table, names):
    exact = polynomial(table["x"], table["y"], table["z"])
    for name in names:
        found = table[name] if name in table else np.array([table[f"{name}_{axis}"] for axis in "xyz"])
        assert found == pytest.approx(exact[name], abs=1e-9), name


@pytest.mark.slow
def test_fields_in_every_kind_of_output(weir):
    weir.run(weir.script(POLYNOMIAL))
    grid = read_vtu(weir.out / "case_0000.vtu")
    exact = polynomial(*vtk_to_numpy(grid.GetPoints().GetData()).T)
    for name, value in exact.items():
        assert vtk_to_numpy(grid.GetPointData().GetArray(name)).T == pytest.approx(value, abs=1e-9), name
    for table in ("probes", "lines"):
        assert_table(read_table(weir.out / f"case.{table}.csv"), exact.keys() - {"velocity", "momentum"})

    # The state file needs no case.
    (weir.folder / "case.lua").unlink()
    points = weir.script("x,y,z\n0.1,0.2,0.3\n0.9,1.9,0.5\n", "points.csv")
    weir.call("sample", weir.out / "final.h5", points, "--field", "velocity", "--field=momentum_x", "--out", "at.csv")
    assert_table(read_table(weir.folder / "at.csv"), exact)
    assert "the fields are rho, " in weir.call("sample", weir.out / "final.h5", points, "--field=mac", status=2).stderr


OWN_SYSTEM = """
local system = weir.system {
  variables = { "a", "bx", "by" }, vectors = { { "bx", "by" } },
  flux = function(q, n) return { q.a * n[1], q.bx * n[1], q.by * n[1] } end, wavespeed = function() return 1 end,
  fields = { div_b = function(_, gradient) return gradient.bx[1] + gradient.by[2] end },
}
return weir.case {
  system = system, mesh = weir.gmsh { file = "mesh.msh" }, order = 3, time = { stop = 0 },
  boundary = { default = "wall" },
  initial = function(x, y) return { a = x - 1, bx = 2 * x + y, by = 5 * y } end, initial_method = "interpolate",
  output = { fields = { "div_b", root = function(q) return math.sqrt(q.a) end }, integrals = { "div_b", "root" } },
}
"""


def test_a_systems_own_field_and_one_that_is_undefined(weir):
    sector(weir, "quad", 2, 3)
    summary = weir.run(weir.script(OWN_SYSTEM))
    data = read_vtu(weir.out / "case_0000.vtu").GetPointData()
    assert vtk_to_numpy(data.GetArray("div_b")) == pytest.approx(7, abs=1e-11)
    assert data.GetArray("bx_by").GetNumberOfComponents() == 3
    assert summary["integrals"] == {"div_b": pytest.approx(7 * summary["volume"]), "root": None}
    integral, field = summary["warnings"]
    assert "the integral 'root' was not finite" in integral and "case.lua:11: the field 'root' was not finite" in field


WAVE = """
return weir.case {
  system = weir.advection { velocity = { 1 } }, order = 5,
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 16, periodic = true },
  initial = function(x) return 100 + math.sin(2 * math.pi * x) end,
  time = { stop = 0.7, cfl = 0.2 },
  output = {
    averages = { from = 0.2345, fields = { "u", slope = function(_, g, _, t) return t * g.u[1] end } },
    probes = { 0.3 }, sample_every = 0.1, every = 0.2, checkpoint_every = 0.4, field = "u_variance",
  },
}
"""


def wave_averages(x, start, stop):
    s, weight = np.polynomial.legendre.leggauss(200)
    t = start + (stop - start) * (s + 1) / 2
    phase, averages = 2 * np.pi * (np.asarray(x)[..., None] - t), {}
    for name, values in (("u", 100 + np.sin(phase)), ("slope", t * 2 * np.pi * np.cos(phase))):
        mean = averages[f"{name}_mean"] = values @ weight / 2
        averages[f"{name}_variance"] = (values - mean[..., None]) ** 2 @ weight / 2
    return averages


def saved_averages(path):
    with h5py.File(path) as file:
        return file["cells/line/x"][..., 0], dict(
            zip(file.attrs["averages"], np.moveaxis(file["cells/line/averages"], 2, 0))
        )


@pytest.mark.parametrize("sets", ["", pytest.param("schedule=gpu", marks=pytest.mark.slow)])
def test_averages(weir, sets):
    weir.run(weir.script(WAVE), sets)
    x, saved = saved_averages(weir.out / "final.h5")
    probes, grid = read_table(weir.out / "case.probes.csv"), read_vtu(weir.out / "case_0004.vtu")
    for name, exact in wave_averages(x, 0.2345, 0.7).items():
        assert saved[name] == pytest.approx(exact, abs=2e-4), name
        assert probes[name][5] == pytest.approx(wave_averages(0.3, 0.2345, 0.5)[name], abs=2e-4)
        assert np.isnan(probes[name][:3]).all()
        exact = wave_averages(vtk_to_numpy(grid.GetPoints().GetData())[:, 0], 0.2345, 0.7)[name]
        assert vtk_to_numpy(grid.GetPointData().GetArray(name)) == pytest.approx(exact, abs=2e-4)
    assert read_vtu(weir.out / "case_0001.vtu").GetPointData().GetArray("u_mean") is None


@pytest.mark.parametrize("sets", ["", pytest.param("precision=single", marks=pytest.mark.slow)])
def test_averages_survive_a_restart(weir, sets):
    case, again = weir.script(WAVE), weir.folder / "again"
    weir.run(case, sets)
    restart = ("--restart", weir.out / "checkpoint.h5")
    weir.run(case, sets, *restart, out=again)
    ours, theirs = (saved_averages(out / "final.h5")[1] for out in (weir.out, again))
    assert all((ours[name] == theirs[name]).all() for name in ours)
    assert "are to begin at t=0.1, but" in weir.refusal(case, f"{sets} output.averages.from=0.1", *restart)
    weir.run(case, f"{sets} output.averages.from=0.5", *restart, out=again)
    x, saved = saved_averages(again / "final.h5")
    assert saved["u_mean"] == pytest.approx(wave_averages(x, 0.5, 0.7)["u_mean"], abs=1e-3)


@pytest.mark.slow
def test_a_long_average_in_single_precision(weir):
    """A step's part in the mean of 100 + t is far below a single's last digit."""
    text = WAVE.replace("t * g.u[1]", "100 + t")
    weir.run(weir.script(text), "precision=single time.dt=1e-5")
    saved = saved_averages(weir.out / "final.h5")[1]
    assert saved["slope_mean"] == pytest.approx(100 + (0.2345 + 0.7) / 2, abs=1e-5)
    assert saved["slope_variance"] == pytest.approx((0.7 - 0.2345) ** 2 / 12, rel=1e-4)


@needs_mpi
@pytest.mark.slow
def test_averages_on_ranks(weir):
    case, many = weir.script(WAVE), weir.folder / "many"
    weir.run(case)
    weir.run(case, "", "--restart", weir.out / "checkpoint.h5", out=many, before=mpirun(2))
    ours, theirs = (read_table(out / "case.probes.csv") for out in (weir.out, many))
    assert theirs["slope_variance"] == pytest.approx(ours["slope_variance"][4:], abs=1e-9)


def test_a_restart_with_other_columns_starts_the_table_anew(weir):
    sets = "output.probes={0.5} output.sample_every=0.05"
    weir.run("sod", sets + " time.stop=0.1")
    weir.run("sod", sets + " output.fields={'mach'}", "--restart", weir.out / "final.h5")
    assert read_table(weir.out / "sod.probes.csv")["time"] == pytest.approx([0.1, 0.15, 0.2])
    assert read_table(weir.out / "earlier-1" / "sod.probes.csv")["time"] == pytest.approx([0, 0.05, 0.1])


def test_a_state_file_has_fields_as_data(weir):
    weir.run("sod", "time.stop=0")
    with h5py.File(weir.out / "final.h5") as file:
        derived = {field["name"]: field for field in json.loads(file["model"][()].tobytes().rstrip(b"\0"))["derived"]}
    assert ["sqrt"] in [operation[:1] for operation in derived["mach"]["program"]["operations"]]


@pytest.mark.parametrize(
    "fields, words",
    [
        ("'mac'", "no variable or field 'mac' (did you mean 'mach'?)"),
        ("function(q) return q.p end", "needs a name"),
        ("p = function(q) return 1 end", "a variable of the system"),
        ("'pressure'", "did you mean 'p'?"),
        ("'cp'", "needs an 'output.reference'"),
        ("'p_mean'", "'output.averages' writes its own fields"),
        ("a = function(q) return { 1, nil, q.p } end", "got nil as entry 2"),
        ("a = function(q) return weir.gt(q.p, 1) end", "weir.where"),
        ("normal_x = function(q) return 1 end", "a column of its tables"),
        ("x = function(q) return 1 end", "a column of its tables"),
        ("a = function(q) return q.a end", "by means of itself"),
        ("a = function(q) return q.rho > 1 end", "this function is traced"),
        ("a = function(q) return 'text' end", "must return a number, or a list"),
        ("a = function(q, g) return g.slope[1] end", "no variable or field 'slope'"),
        ("a = function(q, g) return g.schlieren[1] end", "depends on a gradient itself"),
        ("'velocity', velocity_x = function(q) return 1 end", "'velocity_x' twice"),
    ],
)
def test_refusals(weir, fields, words):
    text = POLYNOMIAL[: POLYNOMIAL.index("    fields =")] + f"    fields = {{ {fields} }},\n  }},\n}}"
    message = weir.refusal(weir.script(text))
    assert words in message and "case.lua:11" in message


BOX = """
return weir.case {
  system = weir.euler { gamma = 1.4 }, mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = { 2, 2 } },
  order = 2, time = { stop = 0 }, boundary = { default = "outflow" },
  initial = function(x, y) return { rho = 1, u = -y, v = x, p = 10 } end,
  output = { picture = false, fields = { velocity = function(q) return q.u end }, integrals = { "vorticity" } },
}
"""


def test_a_field_that_takes_a_built_in_name_leaves_the_others_alone(weir):
    assert weir.run(weir.script(BOX))["integrals"]["vorticity"] == pytest.approx(2, abs=1e-12)


@pytest.mark.full
def test_averages_of_another_function_begin_anew_with_a_warning(weir):
    def sets(stop, value):
        fields = f"{{a=function(q)return({value})end}}"
        return f"n=8 time.stop={stop} output={{picture=false,probes={{{{0.1}}}},averages={{fields={fields}}}}}"

    weir.run("sod", sets(0.01, "q.rho"))
    state, other = weir.out / "final.h5", weir.folder / "other"
    assert weir.run("sod", sets(0.02, "q.rho"), "--restart", state, out=weir.folder / "same")["warnings"] == []
    (warning,) = weir.run("sod", sets(0.02, "q.rho+100"), "--restart", state, out=other)["warnings"]
    assert "begin anew at t=0.01" in warning
    assert read_table(other / "sod.probes.csv")["a_mean"][-1] == pytest.approx(101, abs=0.01)
