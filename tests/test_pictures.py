"""Pictures, read back pixel by pixel."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader

RAMP = """
local d = weir.param("d", 2)
local function first(...) return { table.unpack({ ... }, 1, d) } end
return weir.case {
  system = weir.advection { velocity = first(0, 0, 0) }, order = 1,
  mesh = weir.box { lower = first(0, 0, 0), upper = first(1, 1, 1), cells = 4, periodic = true },
  initial = function(x, y, z) return x + 2 * (y or 0) + 4 * (z or 0) end,
  time = { stop = 0 }, output = { fields = { power = function(q) return 10 ^ q.u end } },
}
"""
LEFT, TOP, SIDE = 90, 44, 520  # of a square map


def pixels(path):
    reader = vtkPNGReader()
    reader.SetFileName(str(path))
    reader.Update()
    image = reader.GetOutput()
    columns, rows, _ = image.GetDimensions()
    return vtk_to_numpy(image.GetPointData().GetScalars()).reshape(rows, columns, -1)[::-1, :, :3].astype(int)


def shares(path):
    """Each of a coarse grid of pixels as its share of the way up the colour bar, with its place from 0 to 1."""
    image, places = pixels(path), np.arange(7, SIDE, 37)
    bar = image[TOP : TOP + SIDE, LEFT + SIDE + 33]
    colours = image[np.ix_(TOP + places, LEFT + places)]
    nearest = np.abs(colours[:, :, None] - bar).sum(axis=-1).argmin(axis=-1)
    return 1 - (nearest + 0.5) / SIDE, *np.meshgrid((places + 0.5) / SIDE, 1 - (places + 0.5) / SIDE)


def plot(weir, *words, **more):
    return weir.call("plot", weir.out / "final.h5", "--out", "drawn.png", *words, **more)


def test_a_window_a_range_and_a_logarithmic_scale(weir):
    sets = "output.view={{0.25,0.5},{0.5,0.75}} output.range={lower=10,upper=1000} output.log=true output.field=power"
    weir.run(weir.script(RAMP), sets)
    share, across, up = shares(weir.out / "case.png")
    assert 1 + 2 * share == pytest.approx(0.25 + across / 4 + 2 * (0.5 + up / 4), abs=0.03)
    plot(weir, "--view", "0.25,0.5,0.5,0.75", "--range=10,1000", "--log", "--field", "power")
    assert (weir.folder / "drawn.png").read_bytes() == (weir.out / "case.png").read_bytes()


def test_mesh_lines(weir):
    weir.run(weir.script(RAMP))
    plot(weir, "--mesh-lines")
    lined = (pixels(weir.folder / "drawn.png") != pixels(weir.out / "case.png")).any(axis=-1)
    for changed in (lined[TOP + 20, LEFT:], lined[TOP:, LEFT + 20]):
        assert list(np.flatnonzero(changed)) == [SIDE * k // 4 - 1 for k in (1, 2, 3)]


@pytest.mark.parametrize(
    "words, value",
    [
        ([], lambda a, b: a + 2 * b + 2),
        (["--slice", "x=0.3"], lambda a, b: 0.3 + 2 * a + 4 * b),
        (["--slice", "y=1"], lambda a, b: a + 2 + 4 * b),
        (["--view", "0,0.25,0.5,0.5,0.25,1"], lambda a, b: a / 2 + 0.5 + 4 * (0.5 + b / 2)),
        (["--slice", "0.5,0.5,0,1,1,0", "--view", "-0.5,0,0.5,1"], lambda a, b: 1.5 + (a - 0.5) / 2**0.5 + 4 * b),
    ],
)
def test_slices(weir, words, value):
    weir.run(weir.script(RAMP), "d=3 output.picture=false")
    plot(weir, "--range", "0,7", *words)
    share, across, up = shares(weir.folder / "drawn.png")
    assert 7 * share == pytest.approx(value(across, up), abs=0.08)


def test_a_frame_each_time(weir):
    sets = "output.every=0.05 output.vtu=false output.view={0.4,0.9} output.log=true"
    weir.run("sod", sets + " time.stop=0.1")
    weir.run("sod", sets, "--restart", weir.out / "final.h5")
    frames = [path.read_bytes() for path in sorted(weir.out.glob("sod_*.png"))]
    assert len(set(frames)) == 5 and frames[-1] == (weir.out / "sod.png").read_bytes()
    weir.run("sod", "", "--overwrite")
    assert not list(weir.out.glob("sod_*.png"))


def test_refusals(weir):
    case = weir.script(RAMP)
    weir.run(case, "output.picture=false")
    for option, value, key, words in [
        ("--view", "1,0,0,1", "{{1,0},{0,1}}", "1 is not below 0"),
        ("--view", "2,2,3,3", "{{2,2},{3,3}}", "misses the mesh"),
        ("--view", "0,1", "{0,1}", "needs 2 coordinates"),
        ("--range", "1,1", "{1,1}", "1 is not below 1"),
        ("--slice", "x=0.5", "{x=0.5}", "only a 3D mesh"),
    ]:
        assert words in plot(weir, option, value, status=2).stderr
        assert words in weir.refusal(case, f"output.{option[2:]}={key}")
    assert "must be positive" in plot(weir, "--log", "--range", "0,1", status=2).stderr
    assert "such as 0,1.5" in plot(weir, "--range", "0;1", status=2).stderr
    assert "the plane z = 2 misses" in weir.refusal(case, "d=3 output.slice={z=2}")
    assert not (weir.folder / "drawn.png").exists()
