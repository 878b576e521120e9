"""The limiters, cell by cell and in runs."""

import json
import subprocess

import pytest
from support import BUILD, DATA, DIMENSION, assert_bounded, full, lattice, pressure, sample_densely


def random_cells(system, shape, order, cells, limiter="certified", geometry="affine", schedule="cpu"):
    words = [
        BUILD / "tests" / "random_cells",
        DATA / "random_cells.lua",
        system,
        shape,
        order,
        cells,
        limiter,
        geometry,
    ]
    words.append(schedule)
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_contract(counts):
    assert [counts[key] for key in ("unsafe", "loose", "not_idle", "not_conserved", "exhausted")] == [0] * 5, counts
    assert 0.2 * counts["cells"] < counts["limited"] < 0.95 * counts["cells"]


def test_reference_cells():
    subprocess.run([BUILD / "tests" / "test_element"], check=True)


@pytest.mark.parametrize(
    "system, shape, order, cells, geometry",
    [
        ("euler", "line", 8, 3000, "affine"),
        ("scalar", "quad", 2, 3000, "curved"),
        ("scalar", "quad", 3, 3000, "affine"),
        ("disc", "quad", 6, 300, "affine"),
        ("euler", "tri", 4, 900, "curved"),
        ("scalar", "hex", 3, 300, "affine"),
        ("scalar", "tet", 2, 2000, "affine"),  # two of these have a ridge too long for the boxes
        ("scalar", "prism", 4, 300, "affine"),
        ("root", "quad", 3, 900, "affine"),
        ("root", "tet", 4, 730, "affine"),  # one has a ridge that cuts at peaks never settle
        ("euler", "tet", 2, 2555, "curved"),  # in one, the round-off of each cut outweighs its gain
        ("disc", "tet", 3, 300, "affine"),
        ("euler", "prism", 2, 300, "curved"),
    ],
)
def test_certified_keeps_its_contract(system, shape, order, cells, geometry):
    assert_contract(random_cells(system, shape, order, cells, geometry=geometry))


@pytest.mark.parametrize(
    "system, shape, order, cells, geometry",
    [
        ("euler", "tri", 4, 1500, "affine"),
        ("scalar", "hex", 2, 1500, "affine"),
        ("disc", "quad", 3, 3000, "curved"),
        ("euler", "line", 8, 3000, "affine"),
    ],
)
def test_the_gpu_search_keeps_it_too(system, shape, order, cells, geometry):
    assert_contract(random_cells(system, shape, order, cells, geometry=geometry, schedule="gpu"))


@pytest.mark.full
@pytest.mark.parametrize("schedule", ["cpu", "gpu"])
@pytest.mark.parametrize("system", ["scalar", "euler", "disc", "root"])
@pytest.mark.parametrize("shape, order", [(s, p) for s, d in DIMENSION.items() for p in range(1, 9 if d < 3 else 7)])
def test_certified_on_a_million_cells(system, shape, order, schedule, record_property):
    cells = min(230_000 // (len(lattice(shape, order)) * DIMENSION[shape] ** 2), 33_000)
    geometry = "curved" if order % 3 == 2 else "affine"
    counts = random_cells(system, shape, order, max(cells, 150), geometry=geometry, schedule=schedule)
    record_property("counts", json.dumps(counts))
    assert_contract(counts)


@pytest.mark.parametrize("system, shape, order", [("euler", "tri", 4), full("scalar", "line", 3)])
def test_nodal_fails_the_same_test(system, shape, order):
    counts = random_cells(system, shape, order, 300, "nodal")
    assert counts["unsafe"] > 20 and counts["loose"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("system, shape, order", [("euler", "tri", 4), full("scalar", "hex", 2)])
def test_newton_finds_most_of_what_nodal_misses(system, shape, order):
    nodal, newton = (random_cells(system, shape, order, 300, limiter) for limiter in ("nodal", "newton"))
    assert nodal["unsafe"] > 20 and newton["unsafe"] < nodal["unsafe"] / 3
    assert newton["unsafe"] < 0.1 * newton["cells"] and newton["not_conserved"] == 0


DISC = """local function square(q) return q.a ^ 2 + q.b ^ 2 end
local forms = {
  plain = { value = square, max = 1 },
  bell = { value = function(q) return math.exp(-2 * square(q)) end, min = math.exp(-2) },
  clipped = { value = function(q) return math.min(square(q), 1.01) end, max = 1 },
  wavy = { value = function(q) return square(q) + math.sin(9 * math.max(square(q) - 1, 0)) ^ 2 end, max = 1 },
  flat = { value = function(q) return weir.where(weir.le(square(q), 1), 0, 2) end, max = 1 },
}
local disc = forms[weir.param("form", "plain")]
disc.name = "disc"
return weir.case {
  system = weir.system {
    variables = { "a", "b" },
    flux = function(q, n) return { q.a * n[1], q.b * n[1] } end,
    wavespeed = function() return 1 end,
    constraints = { disc },
  },
  mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 10, periodic = true },
  order = 4,
  initial = function(x, y)
    local angle = 9001 * x * x + 7001 * y * y + 5003 * x * y
    return { a = 0.98 * math.cos(angle), b = 0.98 * math.sin(angle) }
  end,
  initial_method = "interpolate",
  shock_capturing = "none",
  time = { stop = 0 },
}"""


@pytest.mark.parametrize(
    "form, sets",
    [
        ("bell", ""),
        ("clipped", ""),
        ("wavy", ""),
        ("flat", "mesh.shape=tri"),
        full("flat", "mesh.shape=tri schedule=gpu"),
        full("bell", "schedule=gpu"),
        full("clipped", "schedule=gpu"),
    ],
)
def test_any_way_of_writing_a_convex_set_is_limited_alike(weir, form, sets):
    case, alphas = weir.script(DISC), []
    for name in ("plain", form):
        assert weir.run(case, f"form={name} {sets}")["budgets_exhausted"] == 0
        ((shape, cells),) = weir.state()["cells"].items()
        alphas.append(cells["alpha"])
        assert (sample_densely(weir.state(), shape, 40)[1] ** 2).sum(axis=-1).max() <= 1 + 1e-13
    assert alphas[0].mean() > 0.1 and alphas[1] == pytest.approx(alphas[0], rel=0.01, abs=1e-6)


@pytest.mark.parametrize("limiter, status", [("nodal", 1), ("certified", 0)])
def test_audit_agrees_with_outside_sampling(weir, limiter, status):
    weir.run("waveforms", f"limiter.method={limiter} time.stop=0")
    report = json.loads(weir.call("audit", weir.out / "final.h5", "--samples", 57, "--json", status=status).stdout)
    _, u = sample_densely(weir.state(), "line", 57)
    assert report["bounds"]["u"]["min"] == pytest.approx(u.min(), abs=1e-14)
    assert report["bounds"]["u"]["max"] == pytest.approx(u.max(), abs=1e-14)
    assert (u.max() > 1.1) == (limiter == "nodal")


def test_every_step_audit_sees_what_the_end_hides(weir):
    end = weir.run("waveforms", "limiter.method=nodal")["bounds"]["u"]
    always = weir.run("waveforms", "limiter.method=nodal audit.every_step=true")["bounds"]["u"]
    assert always["max"] > 1.1 and end["max"] < 1.01


TUBE = """
local s = weir.param("scale", 1)
return weir.case {
  system = weir.euler { minimum_entropy = weir.param("entropy", false) },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 40 },
  order = 3,
  initial = function(x) return x < 0.51 and { rho = s, u = 0, p = 1000 * s } or { rho = s, u = 0, p = 0.01 * s } end,
  boundary = { default = "wall" },
  time = { stop = 0.005 },
}"""


@pytest.mark.parametrize("power", [-66, 66])
def test_units_do_not_matter(weir, power):
    case = weir.script(TUBE)
    assert weir.run(case)["cells_limited"] > 0
    plain = weir.state()["cells"]["line"]["u"]
    weir.run(case, f"scale={2.0**power!r}")
    assert (weir.state()["cells"]["line"]["u"] == plain * 2.0**power).all()


@pytest.mark.full
def test_minimum_entropy(weir):
    least = {}
    for setting in ("false", "true"):
        assert_bounded(weir.run(weir.script(TUBE), f"entropy={setting}"))
        _, u = sample_densely(weir.state(), "line", 100)
        least[setting] = (pressure(u) / u[..., 0] ** 1.4).min()
    assert least["false"] < 0.009 and least["true"] >= 0.01 * (1 - 1e-9)


def test_a_set_that_is_not_convex_is_refused(weir):
    case = weir.script("""return weir.case {
      system = weir.advection { velocity = { 1 }, constraints = {
        { name = "gap", value = function(q) return q.u ^ 2 end, min = 1 } } },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 4, periodic = true },
      order = 2, initial = function() return 2 end, time = { stop = 1 } }""")
    message = weir.refusal(case)
    a, b, middle = (float(part.split(")")[0]) for part in message.split("(u=")[1:])
    assert "case.lua:3" in message and "convex" in message
    assert min(abs(a), abs(b)) >= 1 > abs(middle) and middle == pytest.approx((a + b) / 2, abs=1e-6)
