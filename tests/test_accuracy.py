"""Results against the paper's tables and exact solutions."""

import csv
import json

import numpy as np
import pytest
from support import DATA, ROOT, SECTOR, SHARED, assert_bounded, full, needs_shared, sample_densely

PLAIN = "convergence waveforms rotation burgers pulse leblanc sedov hanging adaptive "
VISCOUS = (
    "manufactured couette viscous_shock taylor_green vortex_street laminar_aerofoil viscous_shock_tube viscous_bounds"
)


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize("name", (PLAIN + VISCOUS).split())
def test_verify(weir, name):
    figures = json.loads(weir.call("verify", name, "--quick", "--json").stdout)["figures"]
    assert any("demand" in figure for figure in figures) and all(figure["passed"] for figure in figures)


def test_verify_prints_a_table_and_knows_its_names(weir):
    assert "ok: at most 0.95" in weir.call("verify", "sod").stdout
    assert "did you mean 'pulse'" in weir.call("verify", "puls", status=2).stderr


@needs_shared
def test_order_five_matches_the_nodal_table(weir):
    """At the paper's step, the first stage takes a mean out of bounds, though the step does not."""
    with (SHARED / "paper" / "waveforms_nodal.csv").open() as table:
        for row in list(csv.DictReader(table))[::5]:
            summary = weir.run("waveforms", f"order=5 n={row['cells']} limiter.method=nodal")
            assert summary["errors"]["u"]["l1"] == pytest.approx(float(row["p5"]), rel=0.02)


def test_reported_error_is_the_real_one(weir):
    summary = weir.run("waveforms", "time.stop=0.3")
    cells = weir.state()["cells"]["line"]
    s = 2 * ((cells["x"][..., 0] - 0.3) % 1)
    bodies = [abs(s - 0.3) <= 0.25, abs(s - 0.9) <= 0.2]
    exact = np.select(bodies, [np.exp(-300 * (s - 0.3) ** 2), 1], np.sqrt(np.maximum(1 - ((s - 1.6) / 0.2) ** 2, 0)))
    error = abs(cells["u"][..., 0] - exact) @ np.array([1, 5, 5, 1]) / 12 / 40
    assert summary["errors"]["u"]["l1"] == pytest.approx(error.sum(), rel=1e-6)


def test_sod_has_toros_star_state(weir):
    summary = weir.run("sod", "riemann=hllc")
    x, u = sample_densely(weir.state(), "line", 40)
    for place, rho in ((0.58, 0.42632), (0.77, 0.26557)):
        assert u[abs(x[..., 0] - place) < 0.02, 0].mean() == pytest.approx(rho, rel=3e-3)
    assert abs(np.diff(u[..., 0].ravel())).sum() <= 0.95
    assert summary["errors"]["rho"]["l1"] <= 2e-3


@pytest.mark.parametrize("shape", ["quad", full("tri")])
def test_blending_leaves_the_vortex_alone(weir, shape):
    blended, plain = (
        weir.run("vortex", f"shape={shape} n=40 time.stop=0.5 shock_capturing={mode}") for mode in ("blend", "none")
    )
    assert blended["errors"]["rho"]["l2"] == pytest.approx(plain["errors"]["rho"]["l2"], rel=0.01)
    assert plain["errors"]["rho"]["l2"] < 1e-3 and max(blended["drift"].values()) < 1e-12


@pytest.mark.plain
@pytest.mark.parametrize(
    "order, quads", [(3, True), full(3, False), full(2, True), full(2, False), full(4, True), full(4, False)]
)
def test_gmshs_curved_cells_converge(weir, order, quads):
    """The walls have one order more than the solution, as docs/meshes.md advises."""
    errors = []
    for n in (4, 8):
        numbers = ["-setnumber", "n", n, "-setnumber", "quads", int(quads)]
        mesh = weir.gmsh(ROOT / "cases" / "meshes" / "arcs.geo", "-2", "-order", order + 1, *numbers)
        errors.append(weir.run("supersonic_vortex", f"file={mesh} order={order} time.stop=1")["errors"]["rho"]["l2"])
    assert np.log2(errors[0] / errors[1]) >= order + 0.5


@pytest.mark.full
@pytest.mark.plain
@pytest.mark.parametrize("order", [2, full(3)])
def test_gmshs_mixed_periodic_sector_converges(weir, order):
    errors = []
    for n in (2, 4):
        mesh = weir.gmsh(DATA / "meshes" / "sector.geo", "-2", "-order", order + 1, "-setnumber", "n", n)
        summary = weir.run("supersonic_vortex", f"file={mesh} order={order} boundary={{arcs='wall'}} time.stop=0.5")
        errors.append(summary["errors"]["rho"]["l2"])
        assert_bounded(summary)
        assert summary["drift"]["rho"] < 1e-12 and summary["drift"]["E"] < 1e-12
    assert np.log2(errors[0] / errors[1]) >= order + 0.5


def test_a_sector_is_periodic_by_rotation(weir):
    summary = weir.run("supersonic_vortex", f"{SECTOR} time.stop=1")
    assert summary["errors"]["rho"]["linf"] < 0.01
    assert summary["drift"]["rho"] < 1e-12 and summary["drift"]["E"] < 1e-12
