"""Results against the paper's tables and exact solutions."""

import csv
import json

import numpy as np
import pytest
from support import SECTOR, SHARED, full, needs_shared, sample_densely


@pytest.mark.plain
@pytest.mark.parametrize("name", ["convergence", "waveforms", "rotation", "burgers", "pulse", "leblanc", "sedov"])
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


@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_blending_leaves_the_vortex_alone(weir, shape):
    blended, plain = (
        weir.run("vortex", f"shape={shape} n=40 time.stop=0.5 shock_capturing={mode}") for mode in ("blend", "none")
    )
    assert blended["errors"]["rho"]["l2"] == pytest.approx(plain["errors"]["rho"]["l2"], rel=0.01)
    assert plain["errors"]["rho"]["l2"] < 1e-3 and max(blended["drift"].values()) < 1e-12


def bent_ring(weir, n, quads):
    """A rectangle in radius and angle, with its nodes then put on the ring."""
    geo = weir.script(
        f"""Point(1) = {{1, 0, 0}};
        Extrude {{0.384, 0, 0}} {{ Point{{1}}; Layers{{{n}}}; }}
        Extrude {{0, 1, 0}} {{ Curve{{1}}; Layers{{{3 * n}}}; {"Recombine;" * quads} }}
        Physical Curve("inlet") = {{1}}; Physical Curve("outlet") = {{2}}; Physical Curve("arcs") = {{3, 4}};
        Physical Surface("gas") = {{5}};
        """,
        "ring.geo",
    )
    path = weir.gmsh(geo, "-2", "-order", 4, "-format", "msh22")
    lines = path.read_text().splitlines()
    for i in range(lines.index("$Nodes") + 2, lines.index("$EndNodes")):
        tag, radius, angle, _ = map(float, lines[i].split())
        lines[i] = f"{tag:.0f} {radius * np.cos(angle)} {radius * np.sin(angle)} 0"
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize("order, quads", [(3, True), (2, False), full(2, True), full(3, False)])
def test_curved_cells_converge(weir, order, quads):
    coarse, fine = (
        weir.run("supersonic_vortex", f"file={bent_ring(weir, n, quads)} order={order} time.stop=1")["errors"]["rho"]
        for n in (4, 8)
    )
    assert np.log2(coarse["l2"] / fine["l2"]) >= order + 0.5


def test_a_sector_is_periodic_by_rotation(weir):
    summary = weir.run("supersonic_vortex", f"{SECTOR} time.stop=1")
    assert summary["errors"]["rho"]["linf"] < 0.01
    assert summary["drift"]["rho"] < 1e-12 and summary["drift"]["E"] < 1e-12
