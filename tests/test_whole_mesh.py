"""Flaws that no single cell shows: seams, gaps, overlaps, folds, and periodic sides that face the wrong way."""

import math
import re
import resource

import numpy as np
import pytest
from meshing import CUTS, Mesh, from_geo
from support import DIMENSION, ROOT, msh, settings

CASE = """
local d = weir.param("d", 2)
return weir.case {
  system = weir.advection { velocity = { table.unpack({ 1, 0, 0 }, 1, d) } },
  mesh = weir.gmsh { file = weir.param("file", "mesh.msh") },
  order = 1, initial = function() return 1 end, boundary = { default = "outflow" }, time = { stop = 0 },
}"""
PLACES = [{"turned": False}, {"scale": 1e-9}, {"scale": 1e9}, {"origin": (500000, 6640000, 300)}]
OCC = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.25;'

every_shape = pytest.mark.parametrize("shape", CUTS)
beyond_1d = pytest.mark.parametrize("shape", [shape for shape in CUTS if shape != "line"])


def check(weir, d=2, sets=""):
    return weir.check(weir.script(CASE), f"d={d} {sets}")


def refusal(weir, d=2, sets=""):
    message = weir.call("check", weir.script(CASE), *settings(f"d={d} {sets}"), status=2).stderr
    assert "mesh.msh" in message
    return message


def refused(weir, mesh, sets=""):
    mesh.write(weir)
    return refusal(weir, mesh.dimension, sets)


def accepted(weir, mesh, sets=""):
    mesh.write(weir)
    return check(weir, mesh.dimension, sets)


def faces(report):
    return {group["name"]: group["faces"] for group in report["groups"]}


def two_blocks(shape, gap=0.0, n=(2, 2, 2)):
    return Mesh().block(shape).block(shape, (1 + gap, 0, 0), (2, 1, 1), n)


def test_surfaces_meshed_without_coherence(weir):
    geo = OCC + "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};"
    from_geo(weir, geo)
    message = refusal(weir)
    assert "touch at x=1, y=" in message and "own nodes" in message and "Coherence" in message
    assert "Coherence" in refusal(weir, sets="boundary={}")
    from_geo(weir, geo + "Coherence;")
    assert check(weir)["volume"] == pytest.approx(2)


@every_shape
def test_a_seam_or_thin_gap_anywhere_in_any_units(weir, shape):
    for place, gap in zip(PLACES, [1e-7, 1e-3, -1e-6, 0]):
        assert "not joined" in refused(weir, two_blocks(shape, gap).place(**place)), place
        volume = accepted(weir, two_blocks(shape, 0.02).place(**place))["volume"]
        assert volume == pytest.approx(1.98 * place.get("scale", 1) ** DIMENSION[shape], rel=1e-6, abs=0)


@beyond_1d
def test_hanging_nodes(weir, shape):
    def bend(x, y, z):
        return (1 + x) * np.cos(y), (1 + x) * np.sin(y), z

    def bend_back(x, y, z):
        return bend(2 - x, y, z)

    assert "hanging node" in refused(weir, two_blocks(shape, n=(2, 4, 4)).merge().place())
    assert "hanging node" in refused(weir, two_blocks(shape, n=(1, 3, 5)).merge().place(**PLACES[3]))
    # On a curve they leave slivers, empty or covered twice.
    assert "not joined" in refused(weir, two_blocks(shape, n=(2, 4, 2)).merge().warp(bend))
    assert re.search("not joined|overlap", refused(weir, two_blocks(shape, n=(2, 4, 2)).merge().warp(bend_back)))


@beyond_1d
def test_parts_that_share_a_little_of_a_face(weir, shape):
    assert "not joined" in refused(weir, Mesh().block(shape).block(shape, (1, 0.95, 0.9), (2, 2, 2)).place())
    corner_to_corner = Mesh().block(shape).block(shape, (1, 1, 0), (2, 2, 1)).place()
    assert accepted(weir, corner_to_corner)["volume"] == pytest.approx(2)


@pytest.mark.parametrize("twist", [0, 0.2, -0.2])
@pytest.mark.parametrize("shape", ["tet", "prism"])
def test_a_quadrilateral_against_two_triangles(weir, shape, twist):
    mesh = Mesh().block("hex", n=(1, 1, 1)).block(shape, (0, 0, 1), (1, 1, 2), (1, 1, 1)).merge()
    message = refused(weir, mesh.warp(lambda x, y, z: (x, y, z + twist * x * y)))
    assert "quadrilateral face meets triangles" in message or (twist and "overlap at" in message)


def test_a_curved_face_against_a_straight_one(weir):
    def write(bulge, second="2 4 3"):
        corners = ["0 0 0", "1 0 0", "0 1 0", "1 1 0", "0.5 0 0", f"{0.5 + bulge} {0.5 + bulge} 0", "0 0.5 0"]
        weir.script(msh([*corners, "1 0 0", "0 1 0"], [(9, "1 2 3 5 6 7"), (2, second)]), "mesh.msh")

    for bulge in (0.05, -0.002):
        write(bulge)
        assert f"curved differently in each, by {abs(bulge) * 2**0.5:.3g} at x={0.5 + bulge}" in refusal(weir)
    write(-0.05, "8 4 9")
    assert "not joined" in refusal(weir)
    write(0)
    assert check(weir)["volume"] == pytest.approx(1)
    corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
    middles = np.array([(corners[a] + corners[b]) / 2 for a, b in [(0, 1), (1, 2), (2, 0), (3, 0), (3, 2), (3, 1)]])
    middles[4] += 0.02
    nodes = [" ".join(map(str, x)) for x in [*corners, *middles]]
    weir.script(msh(nodes, [(11, "1 2 3 4 6 7 8 9 10 11"), (4, "2 3 4 5")]), "mesh.msh")
    assert "curved differently" in refusal(weir, 3)


@beyond_1d
def test_a_seam_among_the_walls_draws_a_warning(weir, shape):
    seam = two_blocks(shape).group("all", lambda *_: True)
    assert "cuts the mesh in two" in accepted(weir, seam, "boundary.all=wall")["warnings"][0]
    plate = two_blocks(shape).group("plate", lambda x, *_: abs(x - 1) < 1e-9)
    assert accepted(weir, plate, "boundary.plate=wall")["warnings"] == []


def test_a_baffle_among_the_walls_draws_none(weir):
    from_geo(
        weir,
        OCC + "Rectangle(1) = {0, 0, 0, 2, 1}; Rectangle(2) = {1, 0, 0, 1e-4, 0.5};"
        "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"
        'Physical Surface("gas") = {1}; Physical Curve("walls") = Curve{:};',
    )
    assert "not joined" in refusal(weir)
    assert check(weir, sets="boundary.walls=wall")["warnings"] == []


@every_shape
def test_a_named_thin_wall_stays_a_wall(weir, shape):
    def on_the_seam(x, y, z):
        return abs(x - 1) < 1e-9

    mesh = two_blocks(shape, n=(2, 3, 2)).group("plate", on_the_seam).place()
    for sets in ("boundary.plate=outflow", ""):
        assert faces(accepted(weir, mesh, sets))["plate"] == {"outflow": len(mesh.groups["plate"])}
    # A group that holds every face singles out none, until the case names it.
    mesh = two_blocks(shape).group("all", lambda *_: True)
    assert "not joined" in refused(weir, mesh)
    assert accepted(weir, mesh, "boundary.all=0")["volume"] == pytest.approx(2)


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.parametrize("d", [2, 3])
def test_a_curved_seam_meshed_twice(weir, d, order):
    kind, solid = (
        ("Surface", "Disk({0}) = {{0, 0, 0, {1}}};") if d == 2 else ("Volume", "Sphere({0}) = {{0, 0, 0, {1}}};")
    )
    geo = OCC + solid.format(1, 1.6) + solid.format(2, 1)
    geo += f"BooleanDifference(3) = {{{kind}{{1}}; Delete;}}{{{kind}{{2}}; Delete;}};" + solid.format(4, 1)
    geo += f"Rotate {{{{0, 0, 1}}, {{0, 0, 0}}, 0.4}} {{{kind}{{4}};}} Mesh.MeshSizeMax = 0.5;"
    face = "Curve" if d == 2 else "Surface"
    from_geo(weir, geo + f'Physical {kind}(1) = {{3, 4}}; Physical {face}("all") = {face}{{:}};', d, order)
    assert "not joined" in refusal(weir, d)
    volume = math.pi * 1.6**d * (1 if d == 2 else 4 / 3)
    assert check(weir, d, "boundary.all=0")["volume"] == pytest.approx(volume, rel=0.06)


@every_shape
def test_overlapping_parts(weir, shape):
    parts = {
        "on the same lines": ((0.5, 0.5, 0.5), (1.5, 1.5, 1.5)),
        "a little": ((0.98, 0, 0), (2, 1, 1)),
        "inside one cell": ((0.31, 0.12, 0.05), (0.33, 0.14, 0.07)),
        "all round": ((-9, -9, -9), (7, 7, 7)),
        "twice": ((0, 0, 0), (1, 1, 1)),
        "at a corner": ((0.96, 0.97, 0.95), (2, 2, 2)),
    }
    for (name, box), place in zip(parts.items(), PLACES * 2):
        mesh = Mesh().block(shape).block(shape, *box).group("all", lambda *_: True).place(**place)
        assert "overlap at" in refused(weir, mesh, "boundary.all=0"), name


@beyond_1d
def test_overlaps_that_hold_no_node_or_have_one_part(weir, shape):
    cross = Mesh().block(shape, (0, 3, 0), (10, 3.1, 1), (1, 1, 1)).block(shape, (2, 0, 0.2), (2.1, 10, 0.9), (1, 1, 1))
    assert "overlap at" in refused(weir, cross.place())
    coil = Mesh().block(shape, (1, 0, 0), (2, 7, 1), (2, 23, 1))
    assert "overlap at" in refused(weir, coil.warp(lambda r, a, z: (r * np.cos(a), r * np.sin(a), z)))


def test_curved_parts_that_overlap_or_nest(weir):
    from_geo(weir, OCC + "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0.2, 0.1, 0, 0.3};", order=3)
    assert "overlap at" in refusal(weir)
    hole = "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.5};"
    hole += "BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};"
    from_geo(weir, OCC + hole + "Disk(4) = {0, 0, 0, 0.4};", order=3)
    assert check(weir)["volume"] == pytest.approx(0.91 * math.pi, rel=1e-3)


@every_shape
def test_folds_and_duplicates(weir, shape):
    folded = Mesh().block(shape, upper=(3, 1, 1), n=(3, 1, 1))
    folded.x[folded.x[:, 0] == 2, 0] = 0.6
    assert "inverted: they lie on the same side" in refused(weir, folded.place(**PLACES[3]))
    twice = Mesh().block(shape)
    twice.cells.append(twice.cells[0])
    assert "duplicate" in refused(weir, twice)
    twice.cells = [twice.cells[0]] * 2
    assert "duplicates" in refused(weir, twice)


def test_a_transfinite_elbow_is_folded(weir):
    corners = [(0, 0), (2, 0), (2, 0.3), (0.3, 0.3), (0.3, 2), (0, 2)]
    geo = "".join(f"Point({k + 1}) = {{{x}, {y}, 0}};" for k, (x, y) in enumerate(corners))
    geo += "".join(f"Line({k + 1}) = {{{k + 1}, {(k + 1) % 6 + 1}}};" for k in range(6))
    geo += """Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Transfinite Curve{1} = 10; Transfinite Curve{6} = 4;
    Transfinite Curve{2, 5} = 3; Transfinite Curve{3, 4} = 7;"""
    from_geo(weir, geo + "Transfinite Surface{1} = {2, 3, 5, 6};")
    assert "is inverted" in refusal(weir)
    from_geo(weir, geo)
    assert check(weir)["volume"] == pytest.approx(1.11)


@beyond_1d
def test_thin_cells_and_thin_bodies_are_no_flaws(weir, shape):
    layer = Mesh().block(shape, upper=(1, 1e-7, 1), n=(5, 1, 2)).place()
    assert accepted(weir, layer)["volume"] == pytest.approx(1e-7)
    plate = Mesh().block(shape, (0, 1e-4, 0), (1, 2e-4, 1)).block(shape, (0, -1e-4, 0), (1, 0, 1)).place()
    assert accepted(weir, plate)["volume"] == pytest.approx(2e-4)

    def joukowski(r, angle, z):
        circle = -0.1 + 1.1 * r * np.exp(1j * angle)
        return (circle + 1 / circle).real, (circle + 1 / circle).imag, z

    aerofoil = Mesh().block(shape, (1, 0, 0), (2, 2 * np.pi, 1), (10, 128, 1)).warp(joukowski).merge()
    assert accepted(weir, aerofoil)["cells"] == len(aerofoil.cells)


def test_a_named_group_must_have_faces(weir):
    for shape in ("line", "tri", "hex"):
        mesh = Mesh().block(shape).group("inlet", lambda *_: False).group("left", lambda x, y, z: x == 0)
        assert "boundary 'inlet' has no faces" in refused(weir, mesh, "boundary.inlet=0")
        assert "'inlet' has no faces" in refused(weir, mesh, "mesh.periodic={{'left','inlet'}}")
        assert faces(accepted(weir, mesh))["inlet"] == {}


HALF_RING = """
Point(1) = {0, 0, 0}; Point(2) = {0.5, 0, 0}; Point(3) = {1, 0, 0}; Point(4) = {-1, 0, 0}; Point(5) = {-0.5, 0, 0};
Point(6) = {0, 1, 0}; Point(7) = {0, 0.5, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 6}; Circle(3) = {6, 1, 4}; Line(4) = {5, 4};
Circle(5) = {5, 1, 7}; Circle(6) = {7, 1, 2};
Curve Loop(1) = {1, 2, 3, -4, 5, 6}; Plane Surface(1) = {1}; Transfinite Curve{1, 4} = 4; Mesh.MeshSizeMax = 0.2;
Physical Surface("gas") = {1}; Physical Curve("a") = {1}; Physical Curve("b") = {4};
Physical Curve("rim") = {2, 3, 5, 6};"""
PAIR = "mesh.periodic={{'a','b'}}"
SWIRL = """
local function swirl(x, y) return { rho = 1, u = -y, v = x, p = 1 + (x * x + y * y) / 2 } end
return weir.case {
  system = weir.euler {}, order = 2, mesh = weir.gmsh { file = "mesh.msh", periodic = { { "a", "b" } } },
  initial = swirl, exact = swirl, boundary = { rim = "wall" }, time = { stop = 0.3 },
  output = { picture = false, vtu = false },
}"""


def test_sides_half_a_turn_apart(weir):
    for period in ("", "Periodic Curve{4} = {1} Rotate {{0, 0, 1}, {0, 0, 0}, Pi};"):
        from_geo(weir, HALF_RING + period, order=2)
        summary = weir.run(weir.script(SWIRL))
        assert summary["errors"]["rho"]["l2"] < 5e-4 and abs(summary["drift"]["rho"]) < 1e-12


def half_pipe(shape, spacing=1):
    """Half a ring, whose sides `a` and `b` are in the plane y = 0."""
    mesh = Mesh().block(shape, (1, 0, 0), (2, np.pi, 1), (2, 6, 2))
    mesh.group("a", lambda r, angle, z: angle == 0).group("b", lambda r, angle, z: angle > np.pi - 1e-9)
    mesh.warp(lambda r, angle, z: (r + (spacing - 1) * (r == 1.5) * np.cos(angle), angle, z))
    return mesh.warp(lambda r, angle, z: (r * np.cos(angle), r * np.sin(angle), z))


@beyond_1d
def test_half_a_turn_about_any_axis(weir, shape):
    for place in PLACES:
        assert faces(accepted(weir, half_pipe(shape).place(**place), PAIR))["a"].keys() == {"periodic"}
    # No rotation takes these sides to one another. A translation does, but for the tets' diagonals.
    cause = "no translation or rotation" if shape == "tet" else "outward normal"
    assert cause in refused(weir, half_pipe(shape, spacing=1.2), PAIR)


def test_a_half_turn_in_3d_is_about_the_pipe(weir):
    """Both sides are symmetric in z, so a half turn about x would match their faces too."""
    half_pipe("hex").warp(lambda x, y, z: (y, z, x)).write(weir)
    case = weir.script("""
    local function ramp(_, y) return y end
    return weir.case {
      system = weir.advection { velocity = function(x, _, z) return { z, 0, -x } end }, order = 1,
      mesh = weir.gmsh { file = "mesh.msh", periodic = { { "a", "b" } } }, limiter = { method = "none" },
      initial = ramp, exact = ramp, boundary = { default = "outflow" }, time = { stop = 0.2 },
      output = { picture = false, vtu = false } }""")
    assert weir.run(case)["errors"]["u"]["linf"] < 1e-12


def test_periodic_sides_that_face_the_same_way(weir):
    rods = two_blocks("line", 0.5).group("a", lambda x, y, z: x == 0).group("b", lambda x, y, z: x == 1.5)
    assert "outward normal at x=0 " in refused(weir, rods, PAIR)
    from_geo(weir, HALF_RING + "Periodic Curve{4} = {-1} Translate {-1.5, 0, 0};")
    assert "outward normal" in refusal(weir)
    # The file's Periodic may only have served to mesh the sides alike.
    assert faces(check(weir, sets="boundary.a=outflow boundary.b=outflow"))["a"] == {"outflow": 3}
    assert faces(check(weir, sets=PAIR))["a"] == {"periodic": 3}


def test_a_curved_periodic_side_against_a_straight_one(weir):
    geo = """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
    Point(5) = {-2, 0.5, 0}; Point(6) = {-3, 0.5, 0}; Line(1) = {1, 2}; Circle(2) = {2, 5, 3}; Line(3) = {3, 4}; %s
    Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Transfinite Curve{1:4} = 2;
    Physical Surface(1) = {1}; Physical Curve("a") = {2}; Physical Curve("b") = {4};"""
    from_geo(weir, geo % "Line(4) = {4, 1};", order=2)
    assert "periodic face between them is curved differently" in refusal(weir, sets=PAIR)
    from_geo(weir, geo % "Circle(4) = {4, 6, 1};", order=2)
    assert check(weir, sets=PAIR)["volume"] == pytest.approx(1)


@pytest.mark.parametrize("shape, scale, height", [("tri", 1, 0), ("quad", 1e-6, -1e-5), ("line", 1e4, 7)])
def test_noise_off_the_plane(weir, shape, scale, height):
    mesh = Mesh().block(shape, n=(5, 5)).place(scale)
    noise = scale * np.random.default_rng(1).uniform(-1, 1, len(mesh.x))
    mesh.x[:, 2] = height + 1e-8 * noise
    assert accepted(weir, mesh)["volume"] == pytest.approx(scale**mesh.dimension, rel=1e-12, abs=0)
    mesh.x[:, 2] = height + 1e-3 * noise
    assert "z runs from" in refused(weir, mesh)


def test_positions_tell_cells_apart(weir):
    def one_cell(shape, lower, size):
        return accepted(weir, Mesh().block(shape, lower, np.add(lower, size), (1, 1, 1)))["smallest_cell_at"]

    assert one_cell("quad", (0, 6640000), 0.5) == "cell 1 (quadrilateral near x=0.25, y=6640000.25)"
    assert one_cell("line", (1,), 2e-9) == "cell 1 (line near x=1.000000001)"
    far = "x=-512345.0625, y=-6640000.0625, z=-1234567.0625"
    assert one_cell("hex", (-512345.125, -6640000.125, -1234567.125), 0.125) == f"cell 1 (hexahedron near {far})"
    far_probe = weir.refusal(weir.script(CASE), "d=3 output.probes={{0.5,6640000.25,0}}")
    assert "at x=0.5, y=6640000.25, z=0 is outside" in far_probe


def test_no_shipped_mesh_is_refused(weir):
    for path in (ROOT / "cases" / "meshes").glob("*.msh"):
        assert check(weir, 3 if path.stem.startswith("blast") else 2, f"file={path}")["volume"] > 0


@pytest.mark.full
@pytest.mark.parametrize("shape", ["tri", "hex"])
def test_the_check_is_linear_on_a_slanted_boundary_layer(weir, shape):
    def seconds(layers):
        mesh = Mesh().block(shape, n=(4, layers, 1)).warp(lambda x, y, z: (x, 1e-2 * 1e3 ** (y - 1), z)).place()
        mesh.write(weir)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        check(weir, mesh.dimension)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    assert seconds(32000) < 20 * seconds(4000)
