"""Every shipped case, cut down to size, with its error pinned a little above today's value."""

import finite_volumes
import numpy as np
import pytest
from support import ROOT, assert_bounded, full, pressure, sample_densely

# Case, settings, and the greatest L1 error of the first field. Where there is no exact solution, it is the distance of
# the cells' means from a finite-volume solution, as a share of how far that has moved from its start.
RUNS = [
    ("waveforms", "", 0.037),
    ("rotation", "n=16 time.stop=0.25 limiter.method=certified", 0.05),
    ("ball", "n=16 time.stop=0.5", 0.056),
    ("burgers", "time.stop=0.8", 0.01),
    ("pulse", "order=5 time.stop=0.1", 1e-5),
    ("sine", "order=5", 8e-6),  # nearly all of it is the error in time, as the next row shows
    ("sine", "order=5 time.cfl=0.1", 1.2e-7),
    ("vortex", "time.stop=0.2", 0.002),
    ("density_wave", "n=8", 4e-5),
    ("sod", "", 0.003),
    ("leblanc", "n=150", 0.04),
    ("double_rarefaction", "", 0.005),
    ("shu_osher", "n=100", 0.019),
    ("woodward_colella", "n=100", 0.085),
    ("dam_break", "", 0.02),
    ("two_species", "n=100", 0.005),
    ("sedov", "n=15 shape=tri", 1.7),  # the shell is thinner than a cell, and subcells on triangles are first order
    ("double_mach", "n=8", 0.021),
    ("jet", "n=10", 0.21),
    ("supersonic_vortex", "time.stop=0.5", 1.15e-5),  # its walls are of order 3; those of order 4 give 8.6e-6
    ("cylinder", "time.stop=0.1", 0.12),
    ("step", "time.stop=0.1", 0.145),
    ("corner", "time.stop=0.2", 0.067),
    ("blast", "time.stop=0.15", 0.51),
]


def test_no_case_is_left_out():
    # The aerofoil is a steady run, and the others are experiments of `weir verify`.
    elsewhere = "naca0012 manufactured couette viscous_shock taylor_green vortex_street laminar_aerofoil"
    elsewhere += " viscous_shock_tube diffusing_step"
    elsewhere += " relativistic_wave relativistic_tube relativistic_jet relaxation"
    elsewhere += " alfven_wave brio_wu orszag_tang rotor magnetised_blast magnetised_jet island thacker run_up"
    assert {path.stem for path in (ROOT / "cases").glob("*.lua")} == {run[0] for run in RUNS} | set(elsewhere.split())
    assert len((ROOT / "cases" / "sod.lua").read_text().splitlines()) <= 15


def share_missed(case, state):
    start, end = getattr(finite_volumes, case)(state["time"])
    missed = moved = 0
    for shape in state["cells"]:
        x, u = sample_densely(state, shape, 9, inset=1 / 9)
        size = np.prod(np.ptp(x, axis=1), axis=-1)
        missed += size @ np.abs((u[..., 0] - end(x)).mean(axis=1))
        moved += size @ np.abs((end(x) - start(x)).mean(axis=1))
    return missed / moved


@pytest.mark.parametrize("case, sets, error", [*RUNS, full("blast", "shape=tet time.stop=0.15", 0.48)])
def test_case(weir, case, sets, error):
    summary = weir.run(case, sets)
    assert summary["warnings"] == [] and max(total["lost"] for total in summary["balance"].values()) < 1e-12
    if case != "sine":
        assert_bounded(summary)
    found = next(iter(summary["errors"].values()))["l1"] if summary["errors"] else share_missed(case, weir.state())
    assert found < error
    if case in ("sedov", "blast", "woodward_colella"):
        assert summary["drift"]["rho"] < 1e-12 and summary["drift"]["E"] < 1e-12
    state = weir.state()
    for shape in state["cells"]:
        _, u = sample_densely(state, shape, 7)
        assert np.isfinite(u).all()
        if list(state["variables"][[0, -1]]) == ["rho", "E"]:
            assert u[..., 0].min() > 0 and pressure(u).min() > 0
    assert (weir.out / f"{case}.png").read_bytes().startswith(b"\x89PNG")


SHOCKS = {
    "sod": "",
    "leblanc": "n=300",
    "double_rarefaction": "",
    "shu_osher": "",
    "woodward_colella": "n=200",
    "dam_break": "",
    "two_species": "",
    "sedov": "n=21",
    "double_mach": "n=12",
    "jet": "n=10",
}


@pytest.mark.full
@pytest.mark.parametrize("order", [2, 3, 4, 5])
@pytest.mark.parametrize("case", SHOCKS)
def test_shock_cases_finish_at_every_order(weir, case, order):
    assert_bounded(weir.run(case, f"{SHOCKS[case]} order={order}"))
