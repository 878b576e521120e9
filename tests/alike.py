"""Checks that every kind of term must pass, whatever its physics."""

import json

import numpy as np
import pytest
from support import ROOT, SHARED, assert_same_cells, mpirun, needs_mpi, read_table

WAYS = ["gpu", "single", "restart", pytest.param("ranks", marks=needs_mpi)]


def assert_runs_alike(weir, way, case, sets, tolerance=1e-10, in_single=1e-3):
    """A run gives the same on the other schedule, in the other precision, on two ranks, or when broken in two."""
    usual = weir.folder / "usual"
    stop = weir.run(case, f"{sets} output.picture=false", out=usual)["time"]
    if way == "restart":
        sets += f" output.checkpoint_every={stop / 2} output.picture=false"
        weir.run(case, sets, "--overwrite", out=usual)
        weir.run(case, f"{sets} time.stop={stop / 2}")
        summary = weir.run(case, sets, "--restart", weir.out / "final.h5")
    elif way == "ranks":
        summary = weir.run(case, sets, before=mpirun(2), timeout=300)
    else:
        summary = weir.run(case, sets + {"gpu": " schedule=gpu", "single": " precision=single"}[way])
    assert_same_cells(weir.state(out=usual), weir.state(), {"restart": 0, "single": in_single}.get(way, tolerance))
    assert most_lost(summary) < (1e-4 if way == "single" else 1e-12)


def assert_verified(weir, name):
    figures = json.loads(weir.call("verify", name, "--quick", "--json").stdout)["figures"]
    assert any("demand" in figure for figure in figures) and all(figure["passed"] for figure in figures)


def most_lost(summary):
    return max(total["lost"] for total in summary["balance"].values())


def sample(weir, x, *fields):
    """The final state's columns at these points, which are [point] or [point][axis]."""
    np.savetxt(weir.folder / "points.csv", x, delimiter=",")
    done = weir.call("sample", weir.out / "final.h5", "points.csv", *[f"--field={field}" for field in fields])
    (weir.folder / "sampled.csv").write_text(done.stdout)
    return read_table(weir.folder / "sampled.csv")


def compare_with_fan(weir, file, time, names):
    """For a Riemann problem at x = 0.5: the mean error in density, and the greatest relative one in the middle half of
    any plateau that is wider than 0.03. `names` maps the file's columns to Weir's."""
    exact, x = read_table(SHARED / "reference" / file), (np.arange(4000) + 0.5) / 4000
    found, at, worst = sample(weir, x), 0.5 + time * exact["x_over_t"], []
    for i in range(1, len(at) - 2):
        if at[i + 1] - at[i] > 0.03 and exact["rho"][i] == exact["rho"][i + 1]:
            middle = abs(x - (at[i] + at[i + 1]) / 2) < (at[i + 1] - at[i]) / 4
            worst += [abs(found[ours][middle] / exact[theirs][i] - 1).max() for theirs, ours in names.items()]
    return abs(found["rho"] - np.interp(x, at, exact["rho"])).mean(), max(worst)


def changed(weir, case, code):
    """A shipped case, whose keys the code may change as `case`."""
    return weir.script(f'local held = dofile("{ROOT}/cases/{case}.lua") local case = held.options\n{code}\nreturn held')
