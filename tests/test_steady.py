"""Steady runs: their answers, their verdicts and their restarts."""

import numpy as np
import pytest
from meshing import Mesh
from support import DIMENSION, assert_bounded, assert_same_cells, full, mpirun, needs_mpi, read_table, settings

# u is carried along x and decays. The cells' widths span a factor of 30 or so.
DECAY = """
local d = weir.param("d", 1)
local function exact(x) return math.exp(-weir.param("rate", 2) * x) end
return weir.case {
  system = weir.advection { velocity = { table.unpack({ 1, 0, 0 }, 1, d) }, bounds = { 0, 2 } },
  mesh = weir.gmsh { file = "mesh.msh" }, order = 3,
  source = function(q) return -weir.param("rate", 2) * q.u end,
  initial = function() return 0 end, exact = exact,
  boundary = { inlet = 1, default = "outflow" },
  time = { steady = 1e-10 },
  output = { integrals = true },
}
"""


def decay(weir, shape="line"):
    mesh = Mesh().block(shape, n=(16, 2, 2)).group("inlet", lambda x, y, z: x == 0)
    mesh.warp(lambda x, y, z: (x * x, y, z)).write(weir)
    return weir.script(DECAY)


def test_local_steps_reach_the_same_answer_sooner(weir):
    case = decay(weir)
    local, uniform = (weir.run(case, f"time.local_steps={way} time.averaging=false") for way in ("true", "false"))
    assert 5 * local["steps"] < uniform["steps"]
    for summary in (local, uniform):
        assert summary["converged"] and summary["residual"] <= 1e-10 and summary["warnings"] == []
        assert summary["errors"]["u"]["linf"] < 1e-5 and summary["time"] == 0
        made = summary["balance"]["u"]
        assert [made["boundaries"], -made["sources"]] == pytest.approx([1 - np.exp(-2)] * 2, abs=1e-6)
    table = read_table(weir.out / "case.residual.csv")
    assert list(table["step"]) == list(range(10, uniform["steps"] + 1, 10))
    assert table["residual"][-1] == uniform["residual"] and table["residual"][-2] > 1e-10
    assert (weir.out / "case.history.png").exists()


@pytest.mark.parametrize(
    "shape, sets",
    [
        ("line", "rate=300 order=2"),
        pytest.param("tri", "order=2 schedule=gpu time.method=ssprk104", marks=pytest.mark.slow),
        pytest.param("quad", "precision=single time.steady=1e-5", marks=pytest.mark.slow),
        *(full(shape, f"order={order}") for shape in DIMENSION for order in (2, 5)),
    ],
)
def test_every_shape_converges_in_bounds(weir, shape, sets):
    summary = weir.run(decay(weir, shape), f"d={DIMENSION[shape]} audit.every_step=true audit.samples=5 {sets}")
    rate = 300 if "rate" in sets else 2  # the first makes a layer thinner than a cell, which the limiter must hold
    assert summary["converged"] and summary["integrals"]["u"] == pytest.approx((1 - np.exp(-rate)) / rate, rel=1e-4)
    assert summary["cells_limited"] > 0 if rate == 300 else summary["errors"]["u"]["l1"] < 1e-4
    assert_bounded(summary)


def test_a_restart_matches_bit_for_bit_at_either_order(weir):
    case, sets = decay(weir), "time.lower_orders=true output.picture=false"
    whole = weir.run(case, sets)
    expected, table = weir.state(), read_table(weir.out / "case.residual.csv")
    switch = int(table["step"][table["order"] == 3][0])
    assert table["order"][0] == 1 and switch > 30
    for step in (switch - 17, switch, switch + 43):
        out = weir.folder / f"from_{step}"
        # A folder in the place of the second frame ends the run there, with a checkpoint.
        (out / "case_0001.vtu").mkdir(parents=True)
        weir.call("run", case, "--out", out, *settings(f"{sets} output.every={step}"), status=1)
        assert weir.state("checkpoint.h5", out)["step"] == step
        (out / "case_0001.vtu").rmdir()
        resumed = weir.run(case, sets, "--restart", out / "checkpoint.h5", out=out)
        assert (resumed["steps"], resumed["residual"]) == (whole["steps"], whole["residual"])
        assert_same_cells(weir.state(out=out), expected)
        assert (out / "case.residual.csv").read_text() == (weir.out / "case.residual.csv").read_text()


def test_a_restart_with_other_equations_finds_their_answer(weir):
    case = decay(weir)
    first = weir.run(case)
    words = "--restart", weir.out / "final.h5"
    assert weir.run(case, "", *words, out=weir.folder / "same")["steps"] == first["steps"]
    changed = weir.run(case, "rate=1", *words)
    assert changed["converged"] and changed["errors"]["u"]["linf"] < 1e-5


def test_a_closed_domain_keeps_its_mass(weir):
    text = """
    return weir.case {
      system = weir.shallow_water { gravity = 1 }, mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 20 },
      order = 2, initial = function(x) return { h = x < 0.5 and 1 or 0.1, u = 0 } end,
      source = function(q) return { 0, -2 * q.hu } end, boundary = { default = "wall" },
      time = { steady = 1e-6 }, output = { integrals = { "h" }, picture = false },
    }"""
    assert weir.run(weir.script(text))["integrals"]["h"] == pytest.approx(0.55, abs=1e-12)


def test_runs_that_do_not_converge(weir):
    case = decay(weir)
    done = weir.call("run", case, "--out", weir.out, "--set=time.steps=25", status=1)
    assert "has not converged in its 25 steps" in done.stderr and "NOT CONVERGED" in done.stdout
    assert weir.state()["step"] == 25
    assert weir.run(case, "", "--restart", weir.out / "final.h5")["converged"]


@pytest.mark.parametrize("local_steps, most", [("true", 50000), full("false", 100000)])
def test_a_source_that_fills_a_closed_box_for_ever_stalls(weir, local_steps, most):
    decay(weir)
    text = DECAY.replace('-weir.param("rate", 2) * q.u', "1e-9").replace("inlet = 1", 'inlet = "outflow"')
    case = weir.script(text.replace("1, 0, 0", "1e-3"))
    done = weir.call("run", case, f"--set=time.local_steps={local_steps}", "--out", weir.out, "--json", status=1)
    assert "the run has stalled" in done.stderr and '"converged": false' in done.stdout
    assert weir.state()["step"] < most


def test_a_flow_that_starts_steady(weir):
    summary = weir.run("density_wave", "n=4 amplitude=0 time.steady=1e-8")
    assert (summary["converged"], summary["steps"], summary["residual"]) == (True, 10, 0)


def test_between_steady_and_unsteady_runs(weir):
    case, restart = decay(weir), ("--restart", weir.out / "final.h5")
    weir.run(case)
    moving = weir.run(case, "time.stop=0.01", *restart)
    assert moving["time"] == 0.01 and moving["errors"]["u"]["linf"] < 1e-5 and moving["balance"]["u"]["lost"] < 1e-13
    assert read_table(weir.out / "case.integrals.csv")["time"][0] == 0
    assert weir.run(case, "rate=1", *restart)["errors"]["u"]["linf"] < 1e-5


@needs_mpi
@pytest.mark.slow
def test_ranks_take_the_same_steps(weir):
    case, sets = decay(weir, "quad"), "d=2 time.lower_orders=true limiter.method=none"
    one, many = weir.run(case, sets), weir.run(case, sets, out=weir.folder / "many", before=mpirun(3))
    assert many["converged"] and many["steps"] == one["steps"]
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "many"), 1e-12)


@pytest.mark.full
@pytest.mark.plain
def test_the_aerofoil(weir):
    """Thin-aerofoil theory, with Prandtl and Glauert's factor and Joukowski's for the thickness, gives 0.277."""
    summary = weir.run("naca0012")
    force = summary["forces"]["aerofoil"]
    assert summary["converged"] and summary["residual"] <= 1e-6 and summary["warnings"] == []
    assert abs(force["cd"]) < 1e-3 and force["cl"] == pytest.approx(0.277, rel=0.04)
    stagnation = ((1 + 0.2 * 0.25) ** 3.5 - 1) / (0.7 * 0.25)
    assert read_table(weir.out / "naca0012.surface.aerofoil.csv")["cp"].max() == pytest.approx(stagnation, abs=5e-3)
    assert_bounded(summary)


ROD = """return weir.case {
  system = weir.advection { velocity = { 0 }, diffusivity = 1 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param("n", 8), map = function(x) return x ^ 2 end },
  order = 2, initial = function(x) return x end, exact = function(x) return weir.param("answer", 1) end,
  boundary = { default = weir.param("ends", nil) or 1 }, time = { steady = 1e-9 }, output = { picture = false },
}"""


def test_local_steps_are_stable_beside_a_narrower_cell(weir):
    summary = weir.run(weir.script(ROD))
    assert summary["converged"] and summary["errors"]["u"]["linf"] < 1e-5
    blown = weir.run(weir.script(ROD), "time.cfl=1.5", "--overwrite", status=1)
    assert "blown up" in blown["error"] and "round-off" not in blown["error"]


@pytest.mark.slow
def test_ends_that_set_no_level_keep_the_total(weir):
    summary = weir.run(weir.script(ROD), "n=3 ends=outflow answer=0.5")
    assert summary["converged"] and summary["errors"]["u"]["linf"] < 1e-5


@pytest.mark.full
def test_the_transonic_aerofoil(weir):
    summary = weir.run("naca0012", "mach=0.8 angle=1.25")
    force = summary["forces"]["aerofoil"]
    assert summary["converged"] and 0.34 < force["cl"] < 0.36 and 0.022 < force["cd"] < 0.0235
    assert_bounded(summary)


@pytest.mark.parametrize(
    "case, sets, words",
    [
        ("sod", "time={steady=1e-6,stop=1}", "a steady run has no 'time.stop'"),
        ("sod", "time.steady=1e-6 time.dt=1e-3", "a steady run has no 'time.dt'"),
        ("sod", "time.steady=1e6", "between 0 and 1"),
        ("sod", "time.steps=10", "needs 'time.steady'"),
        ("sod", "time.steady=1e-6 output.every=0.5", "counts steps"),
        ("sod", "time.steady=1e-6 output.averages={}", "cannot have 'output.averages'"),
        ("double_mach", "time.steady=1e-6", "depends on t, but a steady run has no time"),
    ],
)
def test_refusals(weir, case, sets, words):
    message = weir.refusal(case, sets)
    assert words in message and f"{case}.lua" in message
