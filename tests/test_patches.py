"""The cpu schedule finds like patches in a mesh with no order of its own. Results must not show it."""

import itertools
import subprocess

import numpy as np
import pytest
from support import BUILD, DIMENSION, assert_same_cells, full, mpirun, msh, needs_mpi

# Gmsh's type, and the cells of one cube by its corners, in which bit a is axis a.
SHAPES = {
    "tri": (2, [[0, 1, 2], [3, 2, 1]]),
    "quad": (3, [[0, 1, 3, 2]]),
    "hex": (5, [[0, 1, 3, 2, 4, 5, 7, 6]]),
}
CASE = """
local d, gas, jump = weir.param("d", 2), weir.param("gas", true), weir.param("jump", 0)
local function wave(x, y, z)
  local front = jump * (x + 0.31 * y + 0.17 * (z or 0) < 0.52 and 1 or 0)
  return 1 + 0.2 * math.sin(5 * x + 3 * y + 2 * (z or 0)) + front
end
local function flow(...) return { rho = wave(...), u = 0.3, v = -0.2, w = d > 2 and 0.1 or 0, p = wave(...) } end
local function swirl(x, y) return { table.unpack({ 0.5 - y, x - 0.5, 0.3 }, 1, d) } end
return weir.case {
  system = gas and weir.euler {} or weir.advection { velocity = swirl, bounds = { 0.8, 2.2 } },
  mesh = weir.gmsh { file = "mesh.msh" },
  order = 2,
  initial = gas and flow or wave,
  boundary = { default = gas and "wall" or "outflow" },
  time = { stop = 0.004, dt = 4e-4 },
  output = { vtu = false, picture = false },
}"""


def write_shuffled(weir, shape):
    """A warped box with its cells in random order, and triangles numbered from a random corner."""
    chance, d, (kind, pattern) = np.random.default_rng(5), DIMENSION[shape], SHAPES[shape]
    n = round((4000 / len(pattern)) ** (1 / d))
    index = np.array(list(itertools.product(range(n + 1), repeat=d)))
    strides = (n + 1) ** np.arange(d)[::-1]
    offsets = (np.array(pattern)[..., None] >> np.arange(d) & 1) @ strides
    cells = (np.flatnonzero((index < n).all(axis=1))[:, None, None] + offsets).reshape(-1, offsets.shape[1])
    if shape == "tri":
        cells = np.take_along_axis(cells, (chance.integers(3, size=(len(cells), 1)) + np.arange(3)) % 3, axis=1)
    x = np.pad(index + 0.1 * chance.uniform(-1, 1, index.shape), [(0, 0), (0, 3 - d)]) / n
    elements = [(kind, " ".join(map(str, cell + 1))) for cell in chance.permutation(cells)]
    weir.script(msh([" ".join(map(str, point)) for point in x], elements), "mesh.msh")
    return weir.script(CASE)


def share_lined_up(weir, case, sets):
    words = [BUILD / "tests" / "count_lined_up", case, *sets.split()]
    return float(subprocess.run(words, cwd=weir.folder, check=True, capture_output=True).stdout)


@pytest.mark.full
@pytest.mark.parametrize(
    "shape, sets",
    [
        ("tri", "order=3 gas=false jump=1 limiter.method=nodal"),
        *(full("tri", f"order={order} jump=0.3 limiter.method=nodal") for order in (1, 2, 3, 4, 5)),
        full("tri", "jump=1 limiter.method=nodal shock_capturing=switch"),
        *(full(shape, "jump=1 limiter.method=nodal") for shape in ("quad", "hex")),
    ],
)
def test_patches_give_what_the_gpu_schedule_gives(weir, shape, sets):
    """High orders get a small jump: at a node limited to no pressure, the speed of sound magnifies round-off."""
    case, sets = write_shuffled(weir, shape), f"d={DIMENSION[shape]} {sets}"
    assert share_lined_up(weir, case, sets) > 0.45
    weir.run(case, sets)
    state = weir.state()
    weir.run(case, sets + " schedule=gpu")
    assert_same_cells(state, weir.state(), 1e-12)


@needs_mpi
@pytest.mark.plain
@pytest.mark.parametrize("sets", ["gas=false", full("gas=true")])
def test_ranks_find_other_patches_and_agree(weir, sets):
    case, sets = write_shuffled(weir, "tri"), f"jump=1 order=3 {sets}"
    assert share_lined_up(weir, case, sets) > 0.45
    summary = weir.run(case, sets)
    state = weir.state()
    assert summary["cells_blended"] + summary["cells_limited"] > 0
    weir.run(case, sets, before=mpirun(2), timeout=300)
    assert_same_cells(state, weir.state(), 1e-12)
