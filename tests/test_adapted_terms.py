"""Products, auxiliary fields, shores, stiff sources and loops, at hanging faces and on meshes that change."""

import json

import numpy as np
import pytest
from alike import WAYS, assert_runs_alike, changed, most_lost, sample
from support import assert_bounded, assert_same_cells, full, sample_densely
from test_mhd import CARRIED, plasma_pressure
from test_shallow import BENT, STEPS, on_bed

# A band of fine cells crosses the island, whatever the water does.
SWEEP = """ case.adapt = { levels = 2, refine_above = 0.5,
  indicator = function(_, _, x, t) return math.exp(-40 * (x[1] + 1 - 5 * t) ^ 2) end }"""


@pytest.mark.parametrize(
    "code, sets",
    [
        (SWEEP, "shape=quad"),
        full(SWEEP, "shape=tri"),
        full(SWEEP, "shape=tri order=3 schedule=gpu n=8 time.stop=0.2"),
        full(BENT + SWEEP, "shape=quad mesh.order=3 order=3"),
        full(on_bed(STEPS.replace("0.05", "0.01"), 0.02) + SWEEP, "shape=quad n=24 time.stop=0.2"),
        full(on_bed("function(x) return (x < 0.5 and -1 or 1) + 0.1 * math.sin(9 * x) end") + SWEEP, "shape=tri"),
    ],
)
def test_a_lake_stays_at_rest_while_the_mesh_changes(weir, code, sets):
    summary = weir.run(changed(weir, "island", code), f"n=12 order=2 {sets}")
    assert summary["adapt"]["events"] > 4 and summary["drift"]["h"] < 1e-14
    assert max(summary["errors"][u]["linf"] for u in "uv") < 1e-10
    found = sample(weir, np.random.default_rng(3).random((500, 2)) * 1.8 - 0.9)
    assert np.ptp(found["surface"][found["h"] > 1e-3]) < 1e-12


@pytest.mark.full
@pytest.mark.parametrize("shape", ["quad", "tri"])
@pytest.mark.parametrize(
    "code", ["case.adapt = { levels = 2 }", "case.refine = function(x, y) return x > 0.1 * y and 2 or 0 end"]
)
def test_a_lake_stays_at_rest_on_a_refined_mesh(weir, shape, code):
    summary = weir.run(changed(weir, "island", code), f"n=12 shape={shape}")
    assert max(summary["errors"][u]["linf"] for u in "uv") < 1e-10
    assert set(weir.state()["cells"][shape]["level"].ravel()) == {0, 1, 2}


@pytest.mark.full
@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_a_flood_keeps_its_water_and_sees_the_finer_bed(weir, shape):
    sets = f"n=8 order=2 shape={shape} wave=0.3 manning=0.03 adapt.levels=2 time.stop=0.6 audit.every_step=true"
    summary = weir.run("island", sets)
    assert_bounded(summary)
    assert summary["adapt"]["events"] > 4 and summary["drift"]["h"] < 1e-13 and most_lost(summary) < 1e-12
    cells = weir.state()["cells"][shape]
    x, y = np.moveaxis(cells["x"], -1, 0)
    error = abs(cells["auxiliary"][..., 0] - (1.5 * np.exp(-8 * (x * x + 2 * y * y)) - 1 + 0.1 * np.sin(3 * x + 2 * y)))
    # A root's own polynomial is out by 0.04 and more.
    assert error[cells["level"].ravel() == 2].max() < 0.004


@pytest.mark.full
@pytest.mark.parametrize("shape, curved", [("line", "false"), ("quad", "true"), ("tri", "false"), ("hex", "false")])
def test_products_converge_through_hanging_faces(weir, shape, curved):
    case = weir.script(
        CARRIED.replace("order = 3, ", "order = 3, refine = function(x) return x < 0.5 and 1 or 0 end, ")
    )
    n = 4 if shape == "hex" else 8
    coarse, fine = (weir.run(case, f"shape={shape} curved={curved} n={k}", "--overwrite") for k in (n, 2 * n))
    assert np.log2(coarse["errors"]["b"]["l2"] / fine["errors"]["b"]["l2"]) > 3.5 and most_lost(fine) < 1e-13


@pytest.mark.full
@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_an_adaptive_magnetised_blast_stays_positive(weir, shape):
    summary = weir.run("magnetised_blast", f"n=8 order=2 shape={shape} adapt.levels=2 time.stop=0.004")
    _, u = sample_densely(weir.state(), shape, 9)
    assert u[..., 0].min() > 0 and plasma_pressure(u, 1.4).min() > 0
    assert summary["adapt"]["events"] > 0 and most_lost(summary) < 1e-12 and summary["rejected_steps"] == 0


@pytest.mark.full
def test_an_adaptive_relativistic_jet_is_slower_than_light(weir):
    summary = weir.run("relativistic_jet", "n=10 order=2 adapt.levels=2 time.stop=5")
    _, u = sample_densely(weir.state(), "quad", 9)
    assert u[..., 0].min() > 0 and (u[..., 3] > np.linalg.norm(u[..., :3], axis=-1)).all()
    assert summary["adapt"]["events"] > 0 and most_lost(summary) < 1e-12


@pytest.mark.full
def test_an_adaptive_relaxation_has_the_right_limit(weir):
    plain = weir.run("relaxation", "n=10")
    summary = weir.run("relaxation", "n=10 adapt={levels=3,refine_above=0.01}", "--overwrite")
    assert summary["errors"]["u"]["l1"] < plain["errors"]["u"]["l1"] / 30 and most_lost(summary) < 1e-13


MOVING = """case.adapt = { levels = 1, refine_above = 0.5, every = 4,
  indicator = function(_, _, x, t) return math.exp(-400 * (x[1] - 0.1 - 15 * t) ^ 2) end }"""


@pytest.mark.full
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "case, sets",
    [
        ("alfven_wave", "shape=tri n=16"),
        ("relativistic_wave", "shape=quad n=16 time.cfl=0.2"),
        ("relaxation", "n=40"),
        ("island", "n=24 wave=0.1 manning=0.03 limiter.tolerance=1e-9"),
    ],
)
def test_runs_alike(weir, way, case, sets):
    assert_runs_alike(weir, way, changed(weir, case, MOVING), f"{sets} order=2 time.stop=0.04", tolerance=1e-6)
    assert json.loads((weir.out / "summary.json").read_text())["adapt"]["events"] > 1


@pytest.mark.full
@pytest.mark.plain
@pytest.mark.parametrize(
    "case, sets",
    [("orszag_tang", "n=2 shape=tri"), ("island", "n=3 wave=0.1 manning=0.03"), ("relativistic_wave", "n=3")],
)
def test_oclgrind_finds_nothing(weir, case, sets):
    log = weir.folder / "oclgrind.log"
    sets += " order=2 schedule=gpu time.stop=0.001 output.picture=false limiter.tolerance=1e-9"
    refined = changed(weir, case, "case.refine = function(x) return x > 0.7 and 1 or 0 end")
    weir.run(refined, f"{sets} schedule=cpu", out=weir.folder / "usual")
    weir.run(refined, sets, before=["oclgrind", "--check-api", "--data-races", "--log", log])
    assert log.read_text() == ""
    assert_same_cells(weir.state(out=weir.folder / "usual"), weir.state(), 1e-3)
