"""Runs on several MPI ranks give what one gives, and fail as one."""

import csv
import json
import os
import resource
import signal
import subprocess
import xml.etree.ElementTree as xml
from pathlib import Path

import h5py
import numpy as np
import pytest
from faults import await_line
from support import (
    BUILD,
    DATA,
    MEAN_ON_BOUND,
    PROGRAM,
    SECTOR,
    assert_bounded,
    assert_same_cells,
    case_path,
    full,
    mpirun,
    needs_mpi,
    pressure,
    sample_densely,
    settings,
)
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

pytestmark = needs_mpi
WAVE = "shape=hex n=4 time.stop=0.02 shock_capturing=none"


def on(weir, ranks, case, sets, *words):
    """The summary and the final state."""
    out = weir.folder / f"on{ranks}"
    summary = weir.run(case, sets, "--overwrite", *words, out=out, before=mpirun(ranks), timeout=300)
    assert summary["ranks"] == ranks and json.loads((out / "summary.json").read_text()) == summary
    return summary, weir.state(out=out)


def failure(weir, ranks, case, sets="", *words, status=2, **more):
    words = ["run", case_path(case), "--out", weir.out, *settings(sets), *words]
    done = weir.call(*words, status=status, before=mpirun(ranks), timeout=120, **more)
    return "\n".join(line for line in done.stderr.splitlines() if "%" not in line and "compiling" not in line)


def assert_same_run(one, many, tolerance=1e-12):
    assert_same_cells(one[1], many[1], tolerance)
    for shape, cells in one[1]["cells"].items():
        assert all((cells[key] == many[1]["cells"][shape][key]).all() for key in ("x", "geometry"))
    assert all(one[0][key] == many[0][key] for key in ("steps", "rejected_steps", "time", "cells", "dofs"))
    assert many[0]["volume"] == pytest.approx(one[0]["volume"], rel=1e-14)
    for key in ("errors", "bounds"):
        assert many[0][key].keys() == one[0][key].keys()
        for name, entry in one[0][key].items():
            numbers = {k: v for k, v in entry.items() if isinstance(v, float)}
            assert {k: many[0][key][name][k] for k in numbers} == pytest.approx(numbers, abs=tolerance * 10)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case, sets, counts",
    [
        pytest.param("supersonic_vortex", f"{SECTOR} time.stop=0.05", (2, 3, 4), marks=pytest.mark.plain),
        pytest.param("density_wave", WAVE, (2, 3, 4), marks=pytest.mark.plain),
        ("sine", "n=3 time.stop=0.1", (3,)),
        pytest.param("sine", "shape=tri n=6 time.stop=0.1 schedule=gpu", (2,), marks=pytest.mark.plain),
        full("density_wave", "shape=tet n=4 time.stop=0.01", (2, 3, 4)),
        full("density_wave", "shape=prism n=4 time.stop=0.01 operators=clblast", (3,)),
        full("density_wave", "shape=quad n=64 time.stop=0.01", (2, 3, 4)),
        full(DATA / "column.lua", "ambient=0.999 time.stop=0.05 shock_capturing=none", (2, 3, 4)),
    ],
)
def test_smooth_runs_agree(weir, case, sets, counts):
    one = on(weir, 1, case, sets)
    for ranks in counts:
        many = on(weir, ranks, case, sets)
        assert_same_run(one, many)
        assert many[0]["exchange"]["messages_per_step"] >= 6 * (ranks - 1)


@pytest.mark.plain
@pytest.mark.parametrize("ranks", [full(2), 3, full(4)])
def test_sedov_stays_positive_and_conserves(weir, ranks):
    summary, state = on(weir, ranks, "sedov", "n=17 time.stop=0.3 audit.every_step=true")
    assert_bounded(summary)
    u = sample_densely(state, "quad", 20)[1]
    assert u[..., 0].min() > 0 and pressure(u).min() > 0 and summary["cells_limited"] > 0
    assert max(summary["drift"].values()) < 1e-11
    weights = np.outer([1, 4, 1], [1, 4, 1]).ravel() / 36 * (2.4 / 17) ** 2
    assert (state["cells"]["quad"]["u"][..., 0] @ weights).sum() == pytest.approx(2.4**2, rel=1e-11)


@pytest.mark.plain
def test_a_step_is_rejected_on_all_ranks(weir):
    sets = "n=60 time.cfl=4 time.stop=0.02"
    one, many = on(weir, 1, "sod", sets), on(weir, 3, "sod", sets)
    assert many[0]["rejected_steps"] > 0 and abs(many[0]["steps"] - one[0]["steps"]) <= 2
    assert many[0]["cells_limited"] == pytest.approx(one[0]["cells_limited"], rel=0.3)
    assert many[0]["drift"]["rho"] < 1e-13
    assert_bounded(many[0])


@pytest.mark.plain
def test_all_ranks_clear_the_bounds_together(weir):
    one, many = (on(weir, ranks, "rotation", MEAN_ON_BOUND) for ranks in (1, 3))
    assert many[0]["rejected_steps"] == one[0]["rejected_steps"] > 24
    assert_same_cells(one[1], many[1], 1e-9)


@pytest.mark.slow
@pytest.mark.plain
def test_a_checkpoint_restarts_on_other_ranks(weir):
    sets = f"{SECTOR} time.dt=1e-3 output.checkpoint_every=0.02 time.stop="
    whole = on(weir, 1, "supersonic_vortex", sets + "0.04")
    on(weir, 3, "supersonic_vortex", sets + "0.03")
    checkpoint = (weir.folder / "on3" / "checkpoint.h5").rename(weir.folder / "checkpoint.h5")
    with h5py.File(checkpoint) as file:
        assert file.attrs["time"] == 0.02 and all(cells["u"].fletcher32 for cells in file["cells"].values())
    for ranks in (2, 1):
        assert_same_run(whole, on(weir, ranks, "supersonic_vortex", sets + "0.04", "--restart", checkpoint))
    assert "mesh (100 cells) is not" in failure(weir, 2, "sod", "n=50", "--restart", sod_state(weir))


def sod_state(weir):
    weir.run("sod", "time.stop=0", out=weir.folder / "sod")
    return weir.folder / "sod" / "final.h5"


@pytest.mark.slow
def test_results_as_files(weir):
    sets = (
        "n=8 time.stop=0.02 output.every=0.01 output.sample_every=0.01 output.integrals=true "
        "output.probes={{0.5,0.5},{0.3,0.9}} output.lines={cut={from={-0.25,0.5},to={1,0.5},points=11}}"
    )
    on(weir, 1, "density_wave", sets)
    on(weir, 3, "density_wave", sets)
    one, many = weir.folder / "on1", weir.folder / "on3"
    for name in ("probes", "lines", "integrals"):
        rows = [list(csv.reader((out / f"density_wave.{name}.csv").read_text().splitlines())) for out in (one, many)]
        assert len(rows[0]) == len(rows[1]) > 3
        for a, b in zip(np.ravel(rows[0]), np.ravel(rows[1])):
            assert a == b or float(a) == pytest.approx(float(b), abs=1e-12)
    assert (one / "density_wave.png").read_bytes() == (many / "density_wave.png").read_bytes()

    def cells_of(reader, path):
        reader.SetFileName(str(path))
        reader.Update()
        grid = reader.GetOutput()
        assert grid.GetCellData().GetArray("alpha").GetNumberOfTuples() == 64
        x = vtk_to_numpy(grid.GetPoints().GetData()).reshape(64, -1)
        return vtk_to_numpy(grid.GetPointData().GetArray("rho")).reshape(64, -1)[np.lexsort(x.T)]

    frames = [frame.get("file") for frame in xml.parse(many / "density_wave.pvd").findall(".//DataSet")]
    assert frames == [f"density_wave_000{k}.pvtu" for k in range(3)]
    expected = cells_of(vtkXMLUnstructuredGridReader(), one / "density_wave_0002.vtu")
    assert cells_of(vtkXMLPUnstructuredGridReader(), many / frames[2]) == pytest.approx(expected, abs=1e-12)


def test_a_remap_agrees(weir):
    weir.run("density_wave", "n=12 time.stop=0.01", out=weir.folder / "old")
    case = weir.script(
        "local weir = require 'weir'\nreturn weir.case { system = weir.euler { gamma = 1.4 }, order = 3,\n"
        "mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = { 17, 9 }, periodic = true },\n"
        "initial = weir.from('old/final.h5'), time = { stop = 0 } }"
    )
    one, many = on(weir, 1, case, ""), on(weir, 3, case, "")
    assert_same_run(one, many)
    assert many[0]["remap"] == {"uncovered_volume": 0, "conserved": True}


def test_one_failure_ends_all_with_one_message(weir):
    def case(initial, more=""):
        return weir.script(
            "local weir = require 'weir'\nreturn weir.case { system = weir.euler {}, order = 3, time = { stop = 1 },\n"
            "mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param('n', 30), periodic = true },\n"
            f"initial = function(x) {initial} return {{ rho = 1, u = 0, p = p or 1 }} end, {more} }}"
        )

    for script, sets, words in [
        ("if x > 0.9 then error('no data here') end", "", "no data here"),
        ("local p = x > 0.9 and -1", "", "initial pressure is -1"),
        ("", "n=2", "fewer cells (2) than there are ranks (3)"),
        ("", "ordr=2", "ordr"),
        ("", "output.probes={2}", "outside the mesh"),
    ]:
        assert (message := failure(weir, 3, case(script), sets)).count(words) >= 1 and "\n" not in message
    assert failure(weir, 3, "sod", "", "--bogus").count("unknown option") == 1
    weir.out.mkdir()
    (weir.out / "sod_0000_1.vtu").mkdir()
    (weir.out / "sod_0000_1.vtu" / "in the way").touch()
    assert failure(weir, 3, "sod", "time.stop=0", "--overwrite", status=1).count("sod_0000_1.vtu: cannot write") == 1


@pytest.mark.plain
def test_a_blow_up_on_one_rank_keeps_the_last_good_state(weir):
    sets = "limiter.method=none shock_capturing=none"
    message = failure(weir, 3, "double_rarefaction", sets, status=1)
    assert message.count("blew up") == 1 and np.isfinite(weir.state("last_good.h5")["cells"]["line"]["u"]).all()


@pytest.mark.plain
def test_a_full_disk(weir):
    def shrink_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20 << 20,) * 2)

    sets = "n=200000 time.stop=0 output={vtu=false,picture=false}"
    message = failure(weir, 2, "sod", sets, status=1, preexec_fn=shrink_the_disk)
    assert message.count("final.h5: cannot write: File too large") == 1 and not list(weir.out.iterdir())


@pytest.mark.plain
def test_a_signal_to_one_rank_pauses_all(weir):
    command = [*mpirun(2), PROGRAM, "run", case_path("sod"), "--out", weir.out, "--set=time.stop=1e4"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    await_line(process, "%")
    try:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(children[-1]), signal.SIGUSR1)
        assert process.communicate(timeout=60)[1].count("--restart") == 1 and process.returncode == 1
    finally:
        process.terminate()
    assert weir.state("checkpoint.h5")["time"] < 1e4


def test_ranks_with_different_commands_are_separate_runs(weir):
    first, second = (["run", case_path("sod"), "--set=time.stop=0", "--out", out] for out in ("a", "b"))
    weir.call(*first, ":", *mpirun(2)[-4:], PROGRAM, *second, before=mpirun(1), timeout=120)
    assert [json.loads((weir.folder / out / "summary.json").read_text())["ranks"] for out in "ab"] == [1, 2]


def test_a_host_program_shares_a_case(weir):
    command = [*mpirun(2), BUILD / "tests" / "share_a_case", case_path("sod")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert [float(line) for line in done.stdout.split()] == pytest.approx([0.42632] * 2, rel=5e-3)
