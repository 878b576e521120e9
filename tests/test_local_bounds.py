"""limiter.local_bounds."""

import numpy as np
import pytest
from support import SECTOR, assert_same_cells, full, mpirun, needs_mpi, sample_densely

LOCAL = 'limiter.local_bounds={"u"} output={vtu=false,picture=false}'
STEP = "inside=0.7 outside=0.3 audit.every_step=true"


def overshoot(summary):
    """The most at any step, as a share of the step's height."""
    return max(summary["bounds"]["u"]["max"] - 0.7, 0.3 - summary["bounds"]["u"]["min"]) / 0.4


@pytest.mark.parametrize(
    "sets",
    [
        "shape=line n=40 time.stop=3",
        "shape=tri n=12 order=4 time.stop=0.5 initial_method=interpolate",
        "shape=tet n=5 order=2 time.stop=0.1",
        full("shape=quad n=20 precision=single time.method=ssprk104"),
        full("shape=hex n=8 time.stop=0.2"),
        full("shape=prism n=7 order=2 time.stop=0.2"),
        full("shape=tet n=6 order=4 time.stop=0.1"),
    ],
)
def test_a_step_does_not_overshoot(weir, sets):
    summary = weir.run("ball", f"{STEP} {LOCAL} {sets}")
    assert overshoot(summary) < 0.01 and summary["bounds"]["u"]["max"] > 0.69


def test_without_them_it_does(weir):
    assert overshoot(weir.run("ball", f"{STEP} shape=line n=40")) > 0.1


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize(
    "sets, ranks", [("schedule=gpu", 1), pytest.param("", 3, marks=needs_mpi)], ids=["gpu", "ranks"]
)
def test_other_ways_of_running_agree(weir, sets, ranks):
    common = f"{STEP} {LOCAL} shape=tri n=12 order=2 time.stop=0.2"
    alone = weir.run("ball", common)
    other = weir.run("ball", f"{common} {sets}", before=mpirun(ranks) if ranks > 1 else ())
    assert overshoot(other) < 0.01 and other["errors"]["u"]["l1"] == pytest.approx(alone["errors"]["u"]["l1"], rel=0.01)


def test_a_restart_matches(weir):
    common = f"{STEP} {LOCAL} shape=line n=40 output.every=0.1"
    weir.run("ball", f"{common} time.stop=0.2")
    whole = weir.state()
    weir.run("ball", f"{common} time.stop=0.1")
    weir.run("ball", f"{common} time.stop=0.2", "--restart", weir.out / "final.h5")
    assert_same_cells(whole, weir.state())


def test_a_step_that_comes_in_through_a_boundary_stays_sharp(weir):
    case = weir.script("""return weir.case {
      system = weir.advection { velocity = { 1 }, bounds = { 0, 1 } },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 40 },
      order = 3, initial = function() return 0.3 end, exact = function(x, t) return x < t and 0.7 or 0.3 end,
      boundary = { xmin = { u = 0.7 }, xmax = "outflow" }, time = { stop = 0.5 } }""")
    summary = weir.run(case, f"{LOCAL} audit.every_step=true")
    assert overshoot(summary) < 0.01 and summary["errors"]["u"]["l1"] < 0.4 / 40


def test_a_wave_that_comes_in_through_a_boundary_is_left_alone(weir):
    case = weir.script("""local function wave(x, t) return 0.5 + 0.2 * math.sin(2 * math.pi * (x - t)) end
    return weir.case {
      system = weir.advection { velocity = { 1 }, bounds = { 0, 1 } },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 32 },
      order = 2, initial = function(x) return wave(x, 0) end, exact = wave, time = { stop = 1 },
      boundary = { xmin = function(_, x, t) return { wave(x[1], t) } end, xmax = "outflow" } }""")
    assert weir.run(case, LOCAL)["errors"]["u"]["l2"] == pytest.approx(weir.run(case)["errors"]["u"]["l2"], rel=0.01)


@pytest.mark.parametrize(
    "shape, order, n", [("line", 2, 16), ("tri", 3, 12), full("line", 1, 16), full("quad", 4, 8), full("tet", 2, 12)]
)
def test_a_smooth_wave_keeps_its_order(weir, shape, order, n):
    sets = f"{LOCAL} shape={shape} order={order} time.stop=0.1 time.cfl=0.2"
    coarse, fine = (weir.run("sine", f"{sets} n={k}")["errors"]["u"]["l2"] for k in (n, 2 * n))
    assert np.log2(coarse / fine) > order + 0.5


def test_sods_total_variation(weir):
    summary = weir.run("sod", 'limiter.local_bounds={"rho"}')
    x, u = sample_densely(weir.state(), "line", 30)
    variation = abs(np.diff(u[np.argsort(x[:, 0, 0]), :, 0].ravel())).sum()
    assert variation == pytest.approx(0.875, rel=0.02) and summary["errors"]["rho"]["l1"] < 0.003


@pytest.mark.parametrize(
    "case, sets, words",
    [
        ("sod", 'limiter.local_bounds={"p"}', ["conserved", "rho, rho_u, E", "'p'"]),
        ("sod", 'limiter.local_bounds={"rho","rho"}', ["twice"]),
        ("sod", "limiter.local_bounds=rho", ["list"]),
        ("sod", 'limiter.local_bounds={"rho"} limiter.method=none', ["needs a limiter"]),
        ("supersonic_vortex", SECTOR + ' limiter.local_bounds={"rho_u"}', ["'rho_u'", "rotate"]),
    ],
)
def test_refusals(weir, case, sets, words):
    message = weir.refusal(case, sets)
    assert "local_bounds" in message and all(word in message for word in words)
