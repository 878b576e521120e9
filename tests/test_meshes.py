"""Gmsh files: as users save them, and as they go wrong."""

import csv
import math

import numpy as np
import pytest
from meshing import Mesh
from support import DATA, DIMENSION, SHARED, full, msh, needs_shared, settings

MESHES = DATA / "meshes"
UNIFORM = """
local d, swirl = weir.param("d", 2), weir.param("moving", 1)
local state = { rho = 1.3, u = 0.7 * swirl, v = d > 1 and -0.4 * swirl or 0, w = d > 2 and 0.2 or 0, p = 0.9 }
return weir.case {
  system = weir.euler {},
  mesh = weir.gmsh { file = weir.param("file", "mesh.msh") },
  order = 2,
  initial = function() return state end,
  exact = function() return state end,
  boundary = { default = state },
  time = { stop = 0.01, dt = 5e-4 },
  output = { vtu = false, picture = false },
}"""


def assert_stays_uniform(summary):
    assert summary["steps"] == 20 and max(error["linf"] for error in summary["errors"].values()) < 1e-11


def faces(report):
    return {group["name"]: group["faces"] for group in report["groups"]}


@pytest.mark.parametrize("form", ["41", "41_binary", "40", "22", "22_binary", "41_parts"])
def test_every_format_gives_the_same_mesh(weir, form):
    report = weir.check(weir.script(UNIFORM), f"file={MESHES}/sector_{form}.msh")
    assert report["shapes"] == {"quad": 8, "tri": 16} and 0.8 < report["worst_jacobian"] < 1
    assert report["volume"] == pytest.approx(math.pi / 12 * (1.384**2 - 1), rel=1e-5)
    if form != "41_parts":
        assert faces(report) == {"arcs": {"fixed": 8}, "inlet": {"periodic": 4}, "outlet": {"periodic": 4}}


@pytest.mark.parametrize("incomplete", [0, 1])
@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_every_geometric_order(weir, order, incomplete):
    weir.gmsh(MESHES / "column.geo", "-3", "-order", order, "-setnumber", "Mesh.SecondOrderIncomplete", incomplete)
    report = weir.check(weir.script(UNIFORM), "d=3")
    assert report["shapes"].keys() == {"hex", "tet", "prism"} and report["geometry_order"] == order
    assert report["volume"] == pytest.approx(1.25 * math.pi, rel=2e-3)


def test_uniform_flow_on_curved_mixed_cells(weir):
    assert_stays_uniform(
        weir.run(weir.script(UNIFORM), f"d=3 file={MESHES}/column.msh shock_capturing=none limiter.method=none")
    )


@pytest.mark.parametrize("schedule", ["cpu", full("gpu")])
def test_uniform_flow_on_cells_of_higher_order_than_the_solution(weir, schedule):
    weir.gmsh(MESHES / "sector.geo", "-2", "-order", 4, "-setnumber", "periodic", 0)
    assert_stays_uniform(
        weir.run(weir.script(UNIFORM), f"shock_capturing=none limiter.method=none schedule={schedule}")
    )


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize("shape, order", [("quad", 2), ("hex", 3), ("prism", 2), full("hex", 2), full("hex", 1)])
def test_straight_sided_cells_of_any_form(weir, shape, order):
    """A density that is linear in x is carried exactly, which takes the right metric at every point."""
    d = DIMENSION[shape]
    mesh = Mesh().block(shape, n=(3, 3, 3))
    mesh.x[:, :d] += np.random.default_rng(1).uniform(-0.06, 0.06, (len(mesh.x), d))
    mesh.write(weir)
    ramp = "local function ramp(x, t) local s = {}; for k, v in pairs(state) do s[k] = v end\n"
    ramp += f"s.rho = 2 + {0.5 * (order > 1)} * (x - state.u * t); return s end\n"
    text = UNIFORM[: UNIFORM.index("  initial")].replace("return weir.case", ramp + "return weir.case")
    text += """initial = function(x) return ramp(x, 0) end,
      exact = function(x, ...) return ramp(x, (select(d, ...))) end,
      boundary = { default = function(_, x, t) return ramp(x[1], t) end },
    """ + UNIFORM[UNIFORM.index("  time =") :]
    case, sets = weir.script(text), f"d={d} order={order} shock_capturing=none limiter.method=none"
    assert ("multilinear_" in weir.call("kernels", case, *settings(sets)).stdout) == (order > 1)
    summary = weir.run(case, sets)
    assert summary["errors"]["rho"]["linf"] < 1e-11 and summary["balance"]["rho"]["lost"] < 1e-14


def test_which_condition_a_face_takes(weir):
    case, sector = weir.script(UNIFORM), f"file={MESHES}/sector_41.msh "
    found = faces(weir.check(case, sector + "boundary.inlet=outflow boundary.7=wall"))
    assert found == {"arcs": {"wall": 8}, "inlet": {"outflow": 4}, "outlet": {"fixed": 4}}
    weir.gmsh(MESHES / "sector.geo", "-2", "-setnumber", "periodic", 0)
    assert faces(weir.check(case))["inlet"] == {"fixed": 4}
    assert faces(weir.check(case, "mesh.periodic={{'inlet',9}}"))["inlet"] == {"periodic": 4}
    assert "do not match" in weir.refusal(case, "mesh.periodic={{'inlet','arcs'}}")
    assert "'arcs', 'inlet', 'outlet'" in weir.refusal(case, "mesh.periodic={{'inlet','exit'}}")


SQUARE = ["0 0 0", "1 0 0", "1 1 0", "0 1 0"]
TWO = msh(SQUARE, [(2, "1 2 3"), (2, "1 4 3")])


def test_clockwise_cells_are_turned(weir):
    weir.script(TWO, "mesh.msh")
    assert weir.check(weir.script(UNIFORM))["volume"] == pytest.approx(1)


@pytest.mark.parametrize(
    "text, words",
    [
        (msh(["0 0 0", "1 0 0", "0.2 0.2 0", "0 1 0"], [(3, "1 2 3 4")]), ["cell 1 (quadrilateral near", "inverted"]),
        (msh(["0 0 0", "1 0 0", "2 0 0"], [(2, "1 2 3")]), ["cell 1", "degenerate"]),
        (msh([*SQUARE, "2 0 0"], [(2, "1 2 3"), (2, "1 3 4"), (2, "1 5 3")]), ["three cells"]),
        (msh(SQUARE, [(1, "1 2"), (1, "2 3")]), ["only the boundary", "Physical"]),
        (msh(["0 0 0", "1 0 0", "0 1 1"], [(2, "1 2 3")]), ["surface in 3D"]),
        (msh([*SQUARE, "0 0 1"], [(7, "1 2 3 4 5")]), [":14:", "pyramids"]),
        (msh(SQUARE, [(2, "1 2 9")]), ["node 9"]),
        ("$NOD\n1\n1 0 0 0\n$ENDNOD\n", ["MSH 1", "msh41"]),
        (TWO[:-17], ["truncated"]),
        (TWO.replace("$Nodes\n4", "$Nodes\n4000000000000"), [":5:", "more than the rest of the file"]),
        (TWO.replace("1 1 0", "1 nan 0"), [":8:", "finite"]),
        ("Point(1) = {0, 0, 0};", ["not a Gmsh mesh"]),
        ("", ["not a Gmsh mesh"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_bad_mesh(weir, text, words):
    weir.script(text, "mesh.msh")
    message = weir.refusal(weir.script(UNIFORM))
    assert "mesh.msh" in message and all(word in message for word in words), message


def test_a_binary_file_cut_anywhere(weir):
    whole, case = (MESHES / "sector_41_binary.msh").read_bytes(), weir.script(UNIFORM)
    for length in range(30, whole.index(b"$EndElements"), 397):
        (weir.folder / "mesh.msh").write_bytes(whole[:length])
        assert "truncated" in weir.refusal(case)


def shared_meshes():
    for folder in sorted(SHARED.glob("meshes/*/INDEX.tsv")):
        with folder.open() as index:
            for row in csv.DictReader(index, delimiter="\t", quoting=csv.QUOTE_NONE):
                yield pytest.param(folder.parent / row["file"], row, id=row["file"])


REFUSED = {
    "square_10_ascii": "MSH 1",
    "square_41_no_cells": "only the boundary",
    "cube_hex_prism_tet_pyramid": "pyramids",
    "nektar_cube_all_types_41": "pyramids",
    "paranumal_sphere_surface_quad": "surface in 3D",
}


@needs_shared
@pytest.mark.parametrize("path, row", list(shared_meshes()))
def test_shared_mesh(weir, path, row, request):
    case, sets = weir.script(UNIFORM), f"file={path} d={row['dimension']}"
    if path.stem in REFUSED:
        assert REFUSED[path.stem] in weir.refusal(case, sets)
        return
    report = weir.check(case, sets)
    assert report["volume"] == pytest.approx(float(row["volume"]), rel=1e-8)
    if request.config.getoption("--full"):
        # Only a gas at rest is uniform across sides that are periodic by rotation.
        dt = 0.002 * report["smallest_cell"] ** (1 / report["dimension"])
        moving = int("annulus_sector" not in path.stem)
        assert_stays_uniform(weir.run(case, f"{sets} moving={moving} time.dt={dt} time.stop={20 * dt}"))


MAPPED = """return weir.case {
  system = weir.advection { velocity = { 1, 0 } },
  mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 4, shape = "tri", periodic = { true, false },
    map = function(x, y) return %s end, order = 2 },
  order = 2, initial = function() return 1 end, boundary = { default = "wall" }, time = { stop = 0 } }"""


def test_a_mapped_box_has_the_maps_volume(weir):
    assert weir.check(weir.script(MAPPED % "2 * x, y * y + y + x * (1 - x) * y"))["volume"] == pytest.approx(13 / 3)


@pytest.mark.parametrize(
    "image, words",
    [
        ("y, x", "inside out"),
        ("x, y * (1 + x)", "periodic sides along x different shapes"),
        ("x", "must return 2 finite numbers"),
        ("x, math.log(y)", "must return 2 finite numbers"),
    ],
)
def test_a_bad_map_is_refused(weir, image, words):
    message = weir.refusal(weir.script(MAPPED % image))
    assert words in message and "case.lua:" in message
