"""Meshes that are refined once, by `refine`, and their hanging faces."""

import json

import numpy as np
import pytest
from support import DATA, SECTOR, assert_bounded, assert_same_cells, full, mpirun, needs_mpi, read_table

HANGING = DATA / "cases" / "hanging.lua"
SLOW = pytest.mark.slow


def slow(*values):
    return pytest.param(*values, marks=SLOW)


def lost(summary):
    return max(total["lost"] for total in summary["balance"].values())


def test_a_region_has_the_cells_that_it_asks_for(weir):
    def cells(level):
        case = f"""return weir.case {{
          system = weir.advection {{ velocity = {{ 1, 0 }} }}, order = 1, initial = function() return 0 end,
          mesh = weir.box {{ lower = {{ 0, 0 }}, upper = {{ 1, 1 }}, cells = 8 }}, boundary = {{ default = 0 }},
          refine = function(x, y) return {level} end, time = {{ stop = 1 }} }}"""
        return weir.check(weir.script(case))["cells"]

    assert cells("x < 0.5 and 1 or 0") == cells("x <= 0.5 and 1 or 0") == 32 * 4 + 32
    # The next column takes one level, so that no neighbours differ by two.
    assert cells("x < 0.5 and 2 or 0") == 32 * 16 + 8 * 4 + 24
    assert cells("x + y < 1e-3 and 6 or 0") == 64 + 6 * 3


@pytest.mark.parametrize("case, sets", [(DATA / "column.lua", ""), ("cylinder", ""), ("blast", "shape=tet")])
def test_children_fill_their_roots(weir, case, sets):
    whole, refined = weir.check(case, sets), weir.check(case, f"{sets} refine=1")
    parts = 2 ** (whole["dimension"] - 1)
    assert refined["shapes"] == {shape: 2 * parts * count for shape, count in whole["shapes"].items()}
    assert refined["volume"] == pytest.approx(whole["volume"], rel=1e-13)
    assert refined["worst_jacobian"] >= whole["worst_jacobian"] - 1e-12
    for before, after in zip(whole["groups"], refined["groups"], strict=True):
        assert after["faces"] == {kind: parts * count for kind, count in before["faces"].items()}


def test_a_refined_box_gives_the_finer_boxs_answer(weir):
    finer = weir.run("vortex", "n=16 time.stop=0.5")
    refined = weir.run("vortex", "n=4 refine=2 time.stop=0.5", "--overwrite")
    assert refined["errors"]["rho"] == pytest.approx(finer["errors"]["rho"], rel=1e-9)
    assert (weir.state()["cells"]["quad"]["level"] == 2).all() and "adapt" not in refined


@SLOW
def test_the_tets_of_a_box_split_into_their_like(weir):
    weir.run("sine", "shape=tet order=1 n=1 refine=3 time.stop=0 output.picture=false")
    x = weir.state()["cells"]["tet"]["geometry"] * 8
    squares = [((x[:, a] - x[:, b]) ** 2).sum(axis=1) for a in range(4) for b in range(a)]
    assert np.allclose(np.sort(squares, axis=0).T, [1, 1, 1, 2, 2, 3])


@pytest.mark.parametrize(
    "sets",
    [
        "shape=prism geometry=3",
        slow("shape=tri geometry=5"),
        slow("shape=hex geometry=2 order=3"),
        full("shape=hex geometry=4 order=1"),
        full("shape=hex geometry=1"),
        full("shape=tet geometry=3"),
        full("shape=tet geometry=2 order=4"),
        full("shape=quad geometry=4 order=3 shock_capturing=switch"),
        full("shape=prism geometry=3 viscosity=0.01"),
        full("shape=prism geometry=3 operators=clblast"),
    ],
)
def test_curved_hanging_faces_keep_a_stream_and_conserve(weir, sets):
    stream = weir.run(HANGING, f"{sets} levels=2")
    assert max(error["linf"] for error in stream["errors"].values()) < 1e-12
    assert set(next(iter(weir.state()["cells"].values()))["level"]) == {0, 1, 2}
    wave = weir.run(HANGING, f"{sets} levels=2 amplitude=0.2", "--overwrite")
    most = 0.06
    if "order=1" in sets:  # the roots do not resolve the wave, so refining a part can only cut their error
        most = 0.6 * weir.run(HANGING, f"{sets} levels=0 amplitude=0.2", "--overwrite")["errors"]["rho"]["l1"]
    assert max(wave["drift"].values()) < 1e-13 and wave["errors"]["rho"]["l1"] < most


def test_a_varying_velocity_keeps_a_plateau(weir):
    """The flow has no divergence, but is no polynomial, so each face's nodes integrate it inexactly."""
    case = weir.script("""return weir.case {
      system = weir.advection { bounds = { 0, 1 }, velocity = function(x, y)
        return { math.sin(x + 1) * math.cos(y), -math.cos(x + 1) * math.sin(y) } end },
      mesh = weir.box { lower = { 0, 0 }, upper = { 2 * math.pi, 2 * math.pi }, cells = 5, periodic = true },
      refine = function(x, y) return x + y < 3 and 2 or 0 end, order = 2,
      initial = function() return 1 end, exact = function() return 1 end, time = { stop = 0.5 } }""")
    summary = weir.run(case)
    assert summary["errors"]["u"]["linf"] < 1e-12 and summary["rejected_steps"] == 0


@pytest.mark.plain
@pytest.mark.parametrize(
    "sets, tolerance",
    [
        slow("shape=quad geometry=3 viscosity=0.01 shock_capturing=none", 1e-12),
        full("shape=prism geometry=3", 1e-12),
        full("shape=line viscosity=0.01 n=9", 1e-12),
        full("shape=tet operators=clblast shock_capturing=none", 1e-12),
        full("shape=tri limiter.local_bounds={'rho'} shock_capturing=none", 1e-3),
    ],
)
def test_the_schedules_agree(weir, sets, tolerance):
    for schedule in ("cpu", "gpu"):
        weir.run(HANGING, f"{sets} amplitude=0.2 schedule={schedule}", out=weir.folder / schedule)
    assert_same_cells(weir.state(out=weir.folder / "cpu"), weir.state(out=weir.folder / "gpu"), tolerance)


@pytest.mark.plain
@pytest.mark.parametrize("schedule", [slow("gpu"), full("cpu")])
def test_oclgrind_finds_no_fault(weir, schedule):
    sets = f"n=2 order=1 geometry=2 viscosity=0.01 amplitude=0.2 time.stop=1e-4 schedule={schedule}"
    before = ["oclgrind", "--data-races", "--check-api"]
    done = weir.call("run", HANGING, "--json", "--out", weir.out, *(f"--set={s}" for s in sets.split()), before=before)
    assert "Invalid" not in done.stderr and "race" not in done.stderr and lost(json.loads(done.stdout)) < 1e-13


@SLOW
def test_hanging_faces_on_sides_that_rotate(weir):
    """Taylor-Couette flow in a sector of quads and triangles, of which just the one periodic side is refined."""
    ring = (DATA / "cases" / "ring.lua").read_text()
    ring = ring.replace("  order = 3,", "  order = 2, refine = function(x, y) return y < 0.05 and 1 or 0 end,")
    ring = ring.replace("initial = function() return { rho = 1, u = 0, v = 0, p = 1 } end", "initial = start")
    start = "local function start(x, y) local s = exact(x, y) s.rho, s.p = 1, 10 return s end\nreturn weir.case"
    case = weir.script(ring.replace("return weir.case", start).replace("temperature = 1", "temperature = 10"))
    summary = weir.run(case, f"file={DATA}/meshes/sector_41.msh time.stop=0.3")
    assert summary["errors"]["u"]["linf"] < 1e-3 and summary["errors"]["v"]["linf"] < 1e-3
    assert summary["drift"]["rho"] < 1e-13 and lost(summary) < 1e-13


@pytest.mark.full
def test_forces_and_surfaces_follow_the_leaves(weir):
    sets = f"{SECTOR} time.stop=0 output={{forces={{'arcs'}},surfaces={{'arcs'}},picture=false}}"
    whole = weir.run("supersonic_vortex", sets, out=weir.folder / "whole")
    refined = weir.run("supersonic_vortex", f"{sets} refine=2")
    assert refined["forces"]["arcs"]["total"] == pytest.approx(whole["forces"]["arcs"]["total"], rel=1e-3)
    coarse, fine = (read_table(f / "supersonic_vortex.surface.arcs.csv") for f in (weir.folder / "whole", weir.out))
    assert len(fine["x"]) == 4 * len(coarse["x"]) and (fine["arc_length"] == 0).sum() == 2
    steps = np.hypot(np.diff(fine["x"]), np.diff(fine["y"]))[fine["arc_length"][1:] > 0]
    assert steps.max() < 0.03 and fine["arc_length"].max() == pytest.approx(1.384 * np.pi / 6, rel=1e-4)


@SLOW
def test_local_bounds_hold_across_hanging_faces(weir):
    case = weir.script("""return weir.case {
      system = weir.advection { velocity = { 1, 0.5 } },
      mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 8, periodic = true },
      refine = function(x, y) return (x > 0.5) ~= (y > 0.5) and 1 or 0 end, order = 3,
      initial = function(x, y) return math.max(math.abs(x - 0.3), math.abs(y - 0.4)) < 0.17 and 0.7 or 0.3 end,
      limiter = { local_bounds = { "u" } }, time = { stop = 0.4 } }""")
    weir.run(case)
    u = weir.state()["cells"]["quad"]["u"]
    assert u.min() > 0.3 - 0.004 and 0.65 < u.max() < 0.7 + 0.004


@needs_mpi
@pytest.mark.parametrize(
    "sets, ranks",
    [("shape=prism geometry=3 levels=2", 3), full("shape=tri viscosity=0.01", 4), full("shape=tet n=1 levels=2", 2)],
)
def test_ranks_agree(weir, sets, ranks):
    weir.run(HANGING, f"{sets} amplitude=0.02", out=weir.folder / "alone")
    assert_bounded(weir.run(HANGING, f"{sets} amplitude=0.02", before=mpirun(ranks)))
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "alone"), 1e-12)


@needs_mpi
@pytest.mark.full
def test_a_rank_holds_only_its_own_leaves(weir):
    def memory(ranks, levels):
        sets = f"shape=hex n=4 refine={levels} time.stop=1e-6 audit.samples=2 output={{vtu=false,picture=false}}"
        return weir.run("density_wave", sets, "--overwrite", before=mpirun(ranks) if ranks > 1 else ())["peak_memory"]

    memory(1, 1)  # so that no measured run compiles
    alone, each = (memory(ranks, 3) - memory(ranks, 1) for ranks in (1, 4))
    print(f"each of four ranks needs {each / alone:.1%}")
    assert each < 0.35 * alone


@pytest.mark.parametrize(
    "sets, words",
    [
        ("refine=1.5", "whole number of levels from 0 to 16"),
        ("refine=16 mesh.cells=1000000", "too large"),
        ("adapt={}", "needs the key 'levels'"),
        ("adapt={levels=2,evry=3}", "did you mean 'every'"),
        ("adapt={levels=2,every=0.1}", "whole number of steps"),
        ("adapt={levels=2,indicator='schlieran'}", "did you mean 'schlieren'"),
        ("adapt={levels=2,refine_above=1,coarsen_below=2}", "must not exceed"),
        ("adapt={levels=2,indicator='rho',coarsen_below=2}", "needs 'refine_above'"),
        ("adapt={levels=2,max_cells=50}", "100 cells before it adapts"),
        ("adapt={levels=2} refine=2", "must exceed 'refine'"),
        ("adapt={levels=2,every=5} time.steady=1e-3", "a steady run has no 'adapt.every'"),
    ],
)
def test_refusals(weir, sets, words):
    message = weir.refusal("sod", sets)
    assert words in message and "sod.lua" in message


def test_a_function_that_gives_no_level_is_refused(weir):
    text = HANGING.read_text().replace("< 0.3 and levels or 0 end", "< 0.3 end")
    line = text[: text.index("  refine =")].count("\n") + 1
    assert f"case.lua:{line}: 'refine' must return a number of levels" in weir.refusal(weir.script(text))


def test_a_term_that_reads_across_faces_is_refused(weir):
    message = weir.refusal("sine", "adapt.levels=1", env={"WEIR_SOURCE_DIR": str(DATA / "term")})
    assert "reads across faces" in message
