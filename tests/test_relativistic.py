"""Relativistic gas, and the traced loop that finds its pressure."""

import json

import h5py
import numpy as np
import pytest
from alike import WAYS, assert_runs_alike, assert_verified, compare_with_fan, most_lost, sample
from support import assert_bounded, full, needs_shared, sample_densely

LOOPS = """
local function cube_root(a)
  return weir.iterate(1, function(x)
    local change = (x ^ 3 - a) / (3 * x ^ 2)
    return x - change, weir.lt(math.abs(change), 1e-9 * x)
  end)
end
local fields = {
  root = function(q) return cube_root(q.u) end,
  slope = function(_, gradient) return gradient.root[1] end,
  -- Both are assigned at once, and each point takes its own number of passes.
  fibonacci = function(q)
    return weir.iterate({ 1, 1 }, function(f) return { f[2], f[1] + f[2] }, weir.gt(f[1] + f[2], q.u) end)[2]
  end,
  nested = function(q)
    return weir.iterate(1, function(y)
      local better = cube_root(q.u + y)
      return better, weir.lt(math.abs(better - y), 1e-13)
    end)
  end,
}
return weir.case {
  system = weir.advection { velocity = { 1 } }, order = 1,
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 16 }, boundary = { default = "outflow" },
  initial = function(x) return cube_root((1 + 96 * x) ^ 3) end,
  time = { stop = 0 }, output = { fields = fields, integrals = { "root", "slope", "fibonacci", "nested" } },
}
"""


def loops(u):
    numbers = np.array([2, 3, 5, 8, 13, 21, 34, 55, 89, 144])
    return {
        "root": np.cbrt(u),
        "slope": 32 / np.cbrt(u) ** 2,
        "fibonacci": numbers[np.searchsorted(numbers, u, side="right")],
        "nested": np.array([np.roots([1, 0, -1, -a]).real.max() for a in u]),
    }


@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_loops_on_the_host_and_the_device(weir, schedule):
    case = weir.script(LOOPS)
    summary = weir.run(case, f"schedule={schedule}")
    x = np.random.default_rng(1).random(300)
    found = sample(weir, x)
    for name, values in loops(1 + 96 * x).items():
        assert found[name] == pytest.approx(values, rel=1e-8)
    # The device's rule has two or three Gauss points a cell.
    rules = [np.polynomial.legendre.leggauss(n) for n in (2, 3)]
    sums = [
        {k: v @ np.tile(w, 16) / 32 for k, v in loops(1 + 6 * (np.arange(16)[:, None] + (1 + xi) / 2).ravel()).items()}
        for xi, w in rules
    ]
    assert any(summary["integrals"] == pytest.approx(each, rel=1e-8) for each in sums)


def scalar_case(weir, flux="q.u * n[1]", more=""):
    return weir.script(f"""return weir.case {{
      system = weir.system {{ variables = {{ "u" }}, wavespeed = function() return 1 end, {more}
        flux = function(q, n) return {flux} end }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 4, periodic = true }}, order = 1,
      initial = function() return 2 end, time = {{ stop = 1 }} }}""")


HALVE = "function(x) return x / 2, weir.lt(x, 1) end"


@pytest.mark.parametrize(
    "flux, message",
    [
        ("weir.iterate(q.u, function(x) return x / 2 end)", "case.lua:3: weir.iterate: the step must return"),
        ("weir.iterate(q.u, function(x) return x / 2, false end)", "the stopping test is always false"),
        ("weir.iterate({ q.u, 1 }, function(x) return x[1], weir.lt(x[1], 1) end)", "must be a list of 2 numbers"),
        (f"weir.iterate('u', {HALVE})", "the start must be a number"),
        (f"weir.iterate(q.u, {HALVE}, 0.5)", "a whole number from 1 to 100000"),
        (f"weir.iterate(64, {HALVE}, 3)", "has not stopped after 3 passes"),
        (f"weir.iterate(q.u, {HALVE}, 2) * n[1]", "gives a flux or a wave speed of"),
        (f"weir.iterate(q.u, function(y) return weir.iterate(y, {HALVE}, 999), weir.lt(y, 1) end, 999)", "998001"),
    ],
)
def test_bad_loops_are_refused(weir, flux, message):
    assert message in weir.refusal(scalar_case(weir, flux))


def test_a_constraint_cannot_loop(weir):
    more = f"constraints = {{ {{ name = 'c', min = 0, value = function(q) return weir.iterate(q.u, {HALVE}) end }} }},"
    assert "case.lua:2: a constraint cannot use weir.iterate" in weir.refusal(scalar_case(weir, more=more))


@pytest.mark.parametrize(
    "sets, message",
    [
        ("system.gamma=2.5", "at most 2"),
        ("boundary.xmin={rho=1,u=1.2,p=1}", "below that of light"),
        ("boundary.xmin={rho=1,u=0.5,p=-1}", "it must be positive"),
    ],
)
def test_bad_gas_is_refused(weir, sets, message):
    assert message in weir.refusal("relativistic_tube", sets)


@pytest.mark.parametrize("passes, status", [(30, 0), (1e18, 2)])
def test_a_state_file_cannot_loop_for_ever(weir, passes, status):
    weir.run("relativistic_tube", "n=8 time.stop=0")
    with h5py.File(weir.out / "final.h5", "r+") as file:
        model = json.loads(file["model"][0])
        operations = model["programs"]["fields"]["operations"]
        operations[next(op for op in operations if op[0] == "loop")[1]][1] = passes
        text = json.dumps(model, separators=(",", ":")).encode()
        del file["model"]
        file.create_dataset("model", data=np.array([text], dtype=f"S{len(text) + 1}"))
    assert ("damaged" in weir.call("audit", weir.out / "final.h5", status=status).stderr) == bool(status)


def test_the_pressure_is_recovered_over_the_whole_range(weir):
    case = weir.script("""return weir.case {
      system = weir.relativistic { gamma = 5 / 3 }, order = 3, boundary = { default = "outflow" },
      mesh = weir.box { lower = { 0 }, upper = { 65 }, cells = 65 }, time = { stop = 0 },
      initial = function(x) return { rho = 2, u = math.sqrt(1 - 4 ^ -(2 * (x // 13))), p = 10 ^ (x // 1 % 13 - 6) } end,
    }""")
    weir.run(case)
    k = np.arange(65)
    found, lorentz, p = sample(weir, k + 0.5, "lorentz"), 4.0 ** (k // 13), 10.0 ** (k % 13 - 6)
    # The conserved variables themselves hold no more than this.
    round_off = 1e-14 * lorentz**2 * (1 + 1 / p)
    for name, exact in {"p": p, "rho": 2, "lorentz": lorentz}.items():
        assert (abs(found[name] / exact - 1) < round_off).all(), name


@needs_shared
@pytest.mark.parametrize("problem, riemann", [(2, "rusanov"), full(1, "rusanov"), full(1, "hll"), full(2, "hll")])
def test_blast_waves_meet_the_exact_profiles(weir, problem, riemann):
    errors = []
    for n in (100, 400):
        assert_bounded(weir.run("relativistic_tube", f"problem={problem} n={n} riemann={riemann}", "--overwrite"))
        errors.append(compare_with_fan(weir, f"srhd_mm{problem}_exact.csv", 0.4, {"rho": "rho", "v": "u", "p": "p"}))
    assert errors[1][0] < errors[0][0] / 2.5 and errors[1][1] < 0.01


@pytest.mark.full
@pytest.mark.parametrize("sets", ["shape=quad", "shape=tri", "riemann=hll", "precision=single", "order=4"])
def test_no_point_of_the_jet_outruns_light(weir, sets):
    summary = weir.run("relativistic_jet", f"n=10 time.stop=10 {sets}")
    state = weir.state()
    _, u = sample_densely(state, next(iter(state["cells"])), 15)
    D, m, E = u[..., 0], np.hypot(u[..., 1], u[..., 2]), u[..., 3]
    assert D.min() > 0 and (E > np.hypot(D, m)).all() and (m / E).max() > np.sqrt(1 - 19**-2)
    assert most_lost(summary) < (1e-4 if "single" in sets else 1e-12)


@pytest.mark.full
@pytest.mark.parametrize("shape", ["hex", "prism", "tet"])
def test_the_wave_converges_in_3d(weir, shape):
    sets = f"shape={shape} order=2 time.stop=0.05 shock_capturing=none"
    coarse, fine = (weir.run("relativistic_wave", f"{sets} n={n}", "--overwrite")["errors"] for n in (6, 12))
    assert np.log2(coarse["rho"]["l2"] / fine["rho"]["l2"]) > 2.5


@pytest.mark.full
@pytest.mark.parametrize("way", WAYS)
def test_runs_alike(weir, way):
    assert_runs_alike(weir, way, "relativistic_wave", "shape=tri n=8 time.stop=0.05")


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize("name", ["relativistic_wave", "relativistic_tube", "relativistic_jet"])
def test_verify(weir, name):
    assert_verified(weir, name)
