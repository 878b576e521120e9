"""Magnetised gas, and the nonconservative products that it is built on."""

import numpy as np
import pytest
from alike import WAYS, assert_runs_alike, assert_verified, changed, compare_with_fan, most_lost, sample
from support import DIMENSION, assert_bounded, full, needs_shared, sample_densely


def plasma_pressure(u, gamma):
    kinetic, magnetic = (u[..., 1:4] ** 2).sum(axis=-1) / u[..., 0], (u[..., 5:] ** 2).sum(axis=-1)
    return (gamma - 1) * (u[..., 4] - (kinetic + magnetic) / 2)


CARRIED = """local shape, curved = weir.param("shape", "line"), weir.param("curved", false)
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local function exact(...)
  local phase = 2 * math.pi * (weir.dot(first(1, 1, 1), { ... }) - dimension * select(dimension + 1, ...))
  return { a = 2 + math.sin(phase), b = math.cos(phase) }
end
local function bend(...)
  local x, bump = { ... }, 0.04
  for d = 1, dimension do bump = bump * math.sin(2 * math.pi * x[d]) end
  for d = 1, dimension do x[d] = x[d] + bump end
  return table.unpack(x)
end
return weir.case {
  -- With no flux at all, both are carried along the diagonal. The second goes by way of a primitive variable.
  system = weir.system {
    variables = { "a", "ab" }, flux = function() return { 0, 0 } end,
    wavespeed = function(_, n) return math.abs(weir.dot(first(1, 1, 1), n)) end,
    primitives = { names = { "a", "b" }, from_conserved = function(q) return { q.a, q.ab / q.a } end,
      to_conserved = function(w) return { w.a, w.a * w.b } end },
    nonconservative = function(q, gradient)
      local function along(name) return weir.dot(first(1, 1, 1), gradient[name]) end
      return { a = along "a", ab = q.a * along "b" + q.b * along "a" }
    end,
  },
  mesh = weir.box { lower = first(0, 0, 0), upper = first(1, 1, 1), cells = weir.param("n", 8), shape = shape,
    periodic = true, map = curved and bend or nil, order = curved and 3 or nil },
  order = 3, shock_capturing = "none", initial = function(x, y, z) return exact(x, y or 0, z or 0, 0) end,
  exact = exact, time = { stop = 0.1 },
}"""


@pytest.mark.parametrize(
    "shape, curved",
    [("tri", "true"), *(full(s, c) for s in DIMENSION for c in ("false", "true") if (s, c) != ("tri", "true"))],
)
def test_a_users_products_converge(weir, shape, curved):
    n, case = 6 if DIMENSION[shape] == 3 else 8, weir.script(CARRIED)
    coarse, fine = (weir.run(case, f"shape={shape} curved={curved} n={k}", "--overwrite") for k in (n, 2 * n))
    assert np.log2(coarse["errors"]["b"]["l2"] / fine["errors"]["b"]["l2"]) > 3.5 and most_lost(fine) < 1e-13


@pytest.mark.full
def test_a_shock_follows_the_straight_path(weir):
    # Along it, u u_x has the jump of Burgers' flux, so the shock is at 0.75.
    case = weir.script("""return weir.case { order = 3, time = { stop = 0.5 },
      system = weir.system { variables = { "u" }, flux = function() return 0 end,
        wavespeed = function(q) return math.abs(q.u) end, nonconservative = function(q, g) return q.u * g.u[1] end },
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 50 }, boundary = { xmin = { u = 1 }, xmax = { u = 0 } },
      initial = function(x) return x < 0.5 and 1 or 0 end, output = { integrals = true } }""")
    summary = weir.run(case)
    assert summary["integrals"]["u"] == pytest.approx(0.75, abs=1e-6) and summary["shock_capturing"] == "blend"
    assert sample(weir, np.array([0.7, 0.8]))["u"] == pytest.approx([1, 0], abs=0.03)


@pytest.mark.parametrize(
    "keys, message",
    [
        ("nonconservative = function(q) return q.u end", "case.lua:2: nonconservative(q, gradient, x) must be linear"),
        ("nonconservative = function(_, g) return g.u[1] ^ 2 end", "must be linear in the gradient"),
        ("nonconservative = function(_, g) return g.v[1] end", "case.lua:2: the state has no variable 'v'"),
        ("nonconservative_jump = function() return 0 end", "but no 'nonconservative'"),
        ("solenoidal = { vector = { 'B' } }", "case.lua:2: 'system.solenoidal.vector.1' cannot be"),
    ],
)
def test_bad_terms_are_refused(weir, keys, message):
    case = weir.script(f"""return weir.case {{ order = 1, time = {{ stop = 1 }}, initial = function() return 1 end,
      system = weir.system {{ {keys},
        variables = {{ "u" }}, flux = function() return 0 end, wavespeed = function() return 1 end }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 1 }}, cells = 4, periodic = true }} }}""")
    assert message in weir.refusal(case)


@needs_shared
@pytest.mark.parametrize("riemann", ["rusanov", full("hll"), full("hlld")])
def test_brio_wu_meets_the_exact_profile(weir, riemann):
    errors = []
    for n in (100, 400):
        assert_bounded(weir.run("brio_wu", f"n={n} riemann={riemann}", "--overwrite"))
        errors.append(compare_with_fan(weir, "mhd_briowu_gamma2_compound.csv", 0.1, {"By": "By", "p": "p"}))
    # A smeared contact converges at a rate of 1/2 or more.
    assert errors[1][0] < errors[0][0] / 2 and errors[1][0] < 0.002
    # HLLD damps the ripples behind the slow shocks less, and single points of By are 1.2% out.
    assert errors[1][1] < 0.01 or riemann == "hlld"


@pytest.mark.full
@pytest.mark.parametrize(
    "left, right",
    [
        ("rho=1,u=0,v=0.3,w=0,By=1,Bz=0", "rho=0.1,u=0,v=0.3,w=0,By=1,Bz=0"),  # a contact
        ("rho=1,u=0.75,v=1,w=0,By=1,Bz=0", "rho=1,u=0.75,v=0,w=1,By=0,Bz=1"),  # Alfven waves of both families
        ("rho=1,u=-0.75,v=-1,w=0,By=1,Bz=0", "rho=1,u=-0.75,v=0,w=-1,By=0,Bz=1"),
    ],
)
def test_hlld_keeps_standing_waves_that_hll_smears(weir, left, right):
    left, right = (f"{{ {side}, p=1, Bx=0.75 }}" for side in (left, right))
    case = changed(weir, "brio_wu", f"case.initial = function(x) return x < 0.5 and {left} or {right} end")
    sets = "n=10 shock_capturing=none"
    weir.run(case, f"{sets} time.stop=0")
    start, moved = weir.state()["cells"]["line"]["u"], {}
    for riemann in ("hlld", "hll"):
        weir.run(case, f"{sets} riemann={riemann}", "--overwrite")
        moved[riemann] = abs(weir.state()["cells"]["line"]["u"] - start).max()
    assert moved["hlld"] < 1e-12 and moved["hll"] > 0.05


@pytest.mark.full
@pytest.mark.parametrize(
    "case, sets",
    [
        *((case, f"n=12 shape={shape} riemann={riemann}") for case in ("magnetised_blast", "magnetised_jet")
          for shape, riemann in (("quad", "hlld"), ("tri", "hlld"), ("quad", "hll"), ("tri", "rusanov"))),
        ("magnetised_blast", "n=16 order=2 precision=single"),
        ("magnetised_blast", "n=12 order=5 beta=2.5e-6 time.stop=0.002"),
        ("magnetised_jet", "n=10 order=2 beta=1e-4"),
    ],
)  # fmt: skip
def test_the_pressure_is_positive_everywhere(weir, case, sets):
    summary = weir.run(case, sets)
    state = weir.state()
    _, u = sample_densely(state, next(iter(state["cells"])), 15)
    assert u[..., 0].min() > 0 and plasma_pressure(u, 1.4).min() > 0
    assert most_lost(summary) < (1e-4 if "single" in sets else 1e-12) and summary["warnings"] == []
    assert abs(summary["balance"]["rho"]["sources"]) == 0


@pytest.mark.full
@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_a_divergence_is_damped(weir, shape):
    # At rest the Powell term carries nothing away.
    case = changed(weir, "orszag_tang", """
      case.initial = function(x, y) return { rho = 1, u = 0, v = 0, w = 0, p = 1, Bz = 1, By = 0,
        Bx = 1e-3 * math.sin(16 * math.pi * x) ^ 2 } end
      case.output = { integrals = { square = function(q) return q.div_b ^ 2 end } }""")  # fmt: skip
    start, end = (weir.run(case, f"shape={shape} n=16 time.stop={t}", "--overwrite") for t in (0, 0.1))
    resolved = weir.run(case, f"shape={shape} n=64 time.stop=0", "--overwrite")
    assert resolved["integrals"]["square"] == pytest.approx((16e-3 * np.pi) ** 2 / 2, rel=0.01)
    # Without the damping none of it goes. The Powell term moves the total, at the square of the amplitude or less.
    assert end["integrals"]["square"] < 1e-3 * start["integrals"]["square"] and end["drift"]["Bx"] < 1e-3**2


@pytest.mark.full
def test_an_alfven_wave_stands_between_conducting_walls(weir):
    case = changed(weir, "brio_wu", """
      case.boundary, case.time = { default = "wall" }, { stop = 0.8 }
      case.exact = function(x, t) return { rho = 1, u = 0, w = 0, p = 1, Bx = 1, Bz = 0,
        v = 1e-6 * math.sin(math.pi * x) * math.cos(math.pi * t),
        By = 1e-6 * math.cos(math.pi * x) * math.sin(math.pi * t) } end
      case.initial = function(x) return case.exact(x, 0) end""")  # fmt: skip
    errors = weir.run(case, "n=16")["errors"]
    assert max(errors[name]["linf"] for name in ("v", "By", "Bx")) < 1e-10


@pytest.mark.full
def test_a_wall_along_the_field_is_a_plane_of_symmetry(weir):
    sets, points = "order=2 time.stop=0.004", np.random.default_rng(2).random((200, 2)) * [1, 0.5] - [0.5, 0]
    weir.run("magnetised_blast", f"{sets} n=12")
    whole = sample(weir, points, "beta")
    sets += " mesh.lower={-0.5,0} mesh.cells={12,6} boundary.ymin=wall"
    weir.run("magnetised_blast", sets, "--overwrite")
    half = sample(weir, points, "beta")
    assert half["p"] == pytest.approx(whole["p"], rel=0.02, abs=0.02)
    assert half["beta"] == pytest.approx(2 * half["p"] / (half["Bx"] ** 2 + half["By"] ** 2), rel=1e-12)


@pytest.mark.full
@pytest.mark.parametrize("shape", ["hex", "prism", "tet"])
def test_the_alfven_wave_converges_in_3d(weir, shape):
    sets = f"shape={shape} order=2 time.stop=0.1"
    coarse, fine = (weir.run("alfven_wave", f"{sets} n={n}", "--overwrite")["errors"] for n in (5, 10))
    assert np.log2(coarse["By"]["l2"] / fine["By"]["l2"]) > 2.5


@pytest.mark.full
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "case, sets", [("orszag_tang", "shape=tri n=6 time.stop=0.02"), ("rotor", "n=8 order=2 limiter.tolerance=1e-9")]
)
def test_runs_alike(weir, way, case, sets):
    assert_runs_alike(weir, way, case, f"time.stop=0.01 {sets}", tolerance=1e-6, in_single=0.02)


@pytest.mark.plain
@pytest.mark.parametrize(
    "name",
    [
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("alfven_wave", "brio_wu", "magnetised_blast")),
        *map(full, ("orszag_tang", "rotor", "magnetised_jet")),
    ],
)
def test_verify(weir, name):
    assert_verified(weir, name)
