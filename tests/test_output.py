"""What a run leaves, read by VTK, h5py and an XML parser."""

import json
import os
import pty
import re
import xml.etree.ElementTree as xml

import numpy as np
import pytest
from faults import running
from support import DIMENSION, case_path, full, interpolation, lattice
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def read_vtu(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def evaluate(grid, cell, point, name):
    """VTK's own position and value at a point of [0, 1]^3."""
    shape = grid.GetCell(cell)
    x, weights = [0.0] * 3, [0.0] * shape.GetNumberOfPoints()
    shape.EvaluateLocation(reference(0), [*point, 0, 0][:3], x, weights)
    values = vtk_to_numpy(grid.GetPointData().GetArray(name))
    return np.array(x), np.dot(weights, values[[shape.GetPointId(i) for i in range(len(weights))]])


def assert_vtk_has_the_polynomials(weir, path, name):
    grid, state, first = read_vtu(path), weir.state(), 0
    for shape in (s for s in DIMENSION if s in state["cells"]):
        cells = state["cells"][shape]
        points = (lattice(shape, 2) + np.array([0.3, 0.2, 0.1])[: DIMENSION[shape]]) / 2.7
        matrix = interpolation(shape, state["order"], cells["reference_nodes"], 2 * points - 1)
        for cell in range(0, len(cells["u"]), len(cells["u"]) // 20 + 1):
            for point, x, u in zip(points, matrix @ cells["x"][cell], matrix @ cells["u"][cell, :, 0]):
                found_x, found_u = evaluate(grid, first + cell, point, name)
                assert found_x[: len(x)] == pytest.approx(x, abs=1e-10) and found_u == pytest.approx(u, abs=1e-10)
        alpha = vtk_to_numpy(grid.GetCellData().GetArray("alpha"))[first : first + len(cells["u"])]
        assert (alpha == cells["alpha"]).all()
        first += len(cells["u"])
    assert first == grid.GetNumberOfCells()


def test_the_readmes_first_run(weir):
    summary = weir.run("rotation", "n=16 time.stop=0.1")
    assert "./dev run cases/rotation.lua  " in (case_path("rotation").parent.parent / "README.md").read_text()
    assert summary["bounds"]["u"]["held"] and summary["warnings"] == []
    assert summary["lanes"] > 1 and summary["cells_limited"] > 0 and summary["cells_searched"] > 0
    assert summary == json.loads((weir.out / "summary.json").read_text())
    assert (summary["cells"], summary["dofs"], summary["volume"]) == (256, 2304, pytest.approx(1))
    assert summary["seconds"].keys() == {"setup", "compile", "stepping", "output"}
    assert_vtk_has_the_polynomials(weir, weir.out / "rotation_0000.vtu", "u")


QUICK = {"line": 5, "quad": 5, "tri": 4, "hex": 4, "tet": 5, "prism": 4}


@pytest.mark.parametrize("shape, order", [(s, p) if p == QUICK[s] else full(s, p) for s in QUICK for p in range(1, 7)])
def test_vtk_evaluates_every_shape(weir, shape, order):
    weir.run("sine", f"shape={shape} order={order} n=2 time.stop=0")
    assert_vtk_has_the_polynomials(weir, weir.out / "sine_0000.vtu", "u")


@pytest.mark.full
def test_curved_mixed_cells_in_vtk(weir):
    weir.run("cylinder", "time.stop=0.005")
    assert_vtk_has_the_polynomials(weir, weir.out / "cylinder_0000.vtu", "rho")


def test_the_series_lands_on_its_times(weir):
    weir.run("sod", "output.every=0.06")
    frames = xml.parse(weir.out / "sod.pvd").findall(".//DataSet")
    assert [float(frame.get("timestep")) for frame in frames] == pytest.approx([0, 0.06, 0.12, 0.18, 0.2])
    assert all(read_vtu(weir.out / frame.get("file")).GetNumberOfCells() == 100 for frame in frames)
    state = weir.state()
    assert (state["format_version"], state["time"], state["order"]) == (1, 0.2, 3)
    assert list(state["variables"]) == ["rho", "rho_u", "E"]


def test_names_stay_text(weir):
    name = 'a"<b>&*/ #define ρ'
    case = weir.script(
        f"""local name = [[{name}]]
        return weir.case {{
          system = weir.system {{
            variables = {{ name }},
            flux = function(q, n) return q[name] * n[1] end,
            wavespeed = function() return 1 end,
            constraints = {{ {{ name = name, value = function(q) return q[name] end, min = 0 }} }},
          }},
          mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 4, periodic = true }},
          order = 1, initial = function(x) return x end, time = {{ stop = 0.1 }},
          output = {{ picture = "svg" }} }}""",
        "q&a <1>.lua",
    )
    assert name in weir.run(case)["bounds"]
    frame = xml.parse(weir.out / "q&a <1>.pvd").find(".//DataSet")
    assert read_vtu(weir.out / frame.get("file")).GetPointData().HasArray(name)
    assert xml.parse(weir.out / "q&a <1>.svg").getroot().tag.endswith("svg")


def test_earlier_results_are_kept_unless_asked(weir):
    weir.run("sod", "time.stop=0.01")
    (weir.out / "notes.txt").write_text("mine")
    weir.run("sod", "time.stop=0.02")
    assert weir.state("earlier-1/final.h5")["time"] == 0.01 and weir.state()["time"] == 0.02
    weir.run("sod", "time.stop=0.03", "--overwrite")
    assert not (weir.out / "earlier-2").exists() and (weir.out / "notes.txt").exists()


def test_progress_shows_compiling_and_then_the_step_size(weir):
    ours, theirs = pty.openpty()
    with running(weir, "sod", "time.stop=1e4 time.dt=2.5e-4", stderr=theirs):
        os.close(theirs)
        shown = b""
        while b"left" not in shown:
            shown += os.read(ours, 1000)
    os.close(ours)
    assert re.search(rb"compiling the kernels.*step \d+, dt=2.50e-04, \d+:\d\d:\d\d left", shown)


def test_printed_reports_say_what_they_count(weir):
    printed = weir.call("run", case_path("sod"), "--out", weir.out).stdout
    blended = json.loads((weir.out / "summary.json").read_text())["cells_blended"]
    assert blended > 0 and f"{blended} cells blended" in printed
    assert "length 0.01, of cell" in weir.call("check", case_path("sod")).stdout
    assert "area 0.0625, of cell" in weir.call("check", case_path("rotation"), "--set=n=4").stdout


def test_plot(weir):
    weir.run("sod", "time.stop=0.01")
    assert weir.call("plot", weir.out / "final.h5").stdout.strip() == str(weir.out / "final.png")
    assert (weir.out / "final.png").read_bytes() == (weir.out / "sod.png").read_bytes()
    weir.call("plot", weir.out / "final.h5", "--field", "E", "--out", "energy.svg")
    assert xml.parse(weir.folder / "energy.svg").getroot().tag.endswith("svg")
    assert "rho_u" in weir.call("plot", weir.out / "final.h5", "--field", "T", status=2).stderr
