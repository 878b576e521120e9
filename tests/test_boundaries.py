"""The open boundaries of gases, and conditions that a system offers."""

import numpy as np
import pytest
from support import DATA, assert_bounded, full, pressure, sample_densely

CASES = DATA / "cases"
AIR = "rho=1.2 p=101325 length=30"

TUBE = """return weir.case {
  system = weir.euler {}, order = 2, mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 20 },
  initial = function(x) return INITIAL end,
  boundary = { xmin = LEFT, xmax = RIGHT },
  time = { stop = 10 }, output = { picture = false, vtu = false },
}"""
CALM = "{ rho = 1, u = 0, p = 1 }"


def tube(weir, left, right, initial=CALM):
    return weir.script(TUBE.replace("LEFT", left).replace("RIGHT", right).replace("INITIAL", initial))


def final_flow(weir, shape="line"):
    """Position, density, velocity along x and pressure at the nodes."""
    cells = weir.state()["cells"][shape]
    u = cells["u"]
    return cells["x"][..., 0], u[..., 0], u[..., 1] / u[..., 0], pressure(u)


@pytest.mark.parametrize(
    "sets, unit",
    [
        ("", 1),
        ("width=0.1", 1),
        ("outlet=far_field mach=0.5 way=-1 riemann=hll", 1),
        (f"mixture=true mach=0.4 riemann=hllc precision=single {AIR}", 101325),
        full("outlet=far_field", 1),
        full("mach=-0.2", 1),
        full("mach=0.8 n=160 schedule=gpu", 1),
        full("dimension=2 axis=2 way=-1 mach=0.3 mesh.shape=tri", 1),
        full(f"dimension=2 outlet=far_field mixture=true {AIR}", 101325),
        full("dimension=3 axis=3 mach=0.3 riemann=hllc order=2", 1),
        full("dimension=3 axis=2 mesh.shape=tet order=2 n=30 width=0.07", 1),
    ],
)
@pytest.mark.parametrize("amplitude", [1e-3, 0.03])
def test_a_pulse_leaves(weir, sets, unit, amplitude):
    summary = weir.run(CASES / "duct.lua", f"{sets} amplitude={amplitude}")
    assert summary["errors"]["p"]["linf"] < 0.02 * amplitude * unit


def channel(weir, lower, upper, cells, turn=0):
    """A mesh between the curves y = lower(x) and upper(x), from x = -0.5 to 0.5, turned about the origin."""
    xs = np.linspace(-0.5, 0.5, 41)
    points = [(x, lower(x)) for x in xs] + [(x, upper(x)) for x in xs]
    geo = "".join(f"Point({i + 1}) = {{{x}, {y}, 0}};\n" for i, (x, y) in enumerate(points))
    geo += f"""Spline(1) = {{1:41}}; Line(2) = {{41, 82}}; Spline(3) = {{82:42:-1}}; Line(4) = {{42, 1}};
    Curve Loop(1) = {{1:4}}; Plane Surface(1) = {{1}}; Rotate {{{{0, 0, 1}}, {{0, 0, 0}}, {turn}}} {{ Surface{{1}}; }}
    Transfinite Curve{{1, 3}} = {cells[0] + 1}; Transfinite Curve{{2, 4}} = {cells[1] + 1};
    Transfinite Surface{{1}}; Recombine Surface{{1}};
    Physical Curve("inlet") = {{4}}; Physical Curve("outlet") = {{2}}; Physical Curve("sides") = {{1, 3}};
    Physical Surface(1) = {{1}};"""
    return weir.gmsh(weir.script(geo, "channel.geo"), "-2", "-order", 3)


@pytest.mark.full
@pytest.mark.parametrize("outlet", ["far_field", "pressure_outflow"])
def test_a_pulse_leaves_a_slanted_duct(weir, outlet):
    mesh = channel(weir, lambda x: -0.03, lambda x: 0.03, (40, 2), turn=2)
    sets = f"file={mesh} along={{{np.cos(2)},{np.sin(2)},0}} mach=0.3 outlet={outlet}"
    assert weir.run(CASES / "duct.lua", sets)["errors"]["p"]["linf"] < 2e-5


@pytest.mark.parametrize("sets", ["", full("inlet=far_field"), full("mesh.shape=tri riemann=hllc")])
def test_a_bump_leaves_a_subsonic_channel(weir, sets):
    assert weir.run(CASES / "subsonic_pair_grows.lua", sets)["errors"]["p"]["linf"] < 2e-5


def area_ratio(mach):
    return ((5 + mach**2) / 6) ** 3 / mach


@pytest.mark.parametrize("back", [0.93, 0.1])
def test_a_nozzle_reaches_its_isentropic_state(weir, back):
    weir.run(CASES / "nozzle.lua", f"back={back}")
    x, rho, u, p = final_flow(weir)
    mach, choked = u / np.sqrt(1.4 * p / rho), back < 0.5
    throat = 1 if choked else 1.3 / area_ratio(np.sqrt(5 * (back ** (-2 / 7) - 1)))
    assert area_ratio(mach) * throat == pytest.approx(1 + 0.3 * (2 * x - 1) ** 2, rel=1e-4)
    assert p * (1 + mach**2 / 5) ** 3.5 == pytest.approx(1, rel=1e-4)
    assert mach.flat[x.argmax()] > 1.6 if choked else p.flat[x.argmax()] == pytest.approx(back, rel=1e-5)


@pytest.mark.full
def test_a_nozzle_holds_a_shock_against_its_back_pressure(weir):
    weir.run(CASES / "nozzle.lua", "back=0.75 mesh.cells=40")
    x, rho, u, p = final_flow(weir)
    assert (u / np.sqrt(1.4 * p / rho)).max() > 1.3 and p.flat[x.argmax()] == pytest.approx(0.75, rel=1e-3)


@pytest.mark.full
def test_a_plane_nozzle_reaches_its_isentropic_state(weir):
    # The wall ends with no curvature, which would call for a pressure that varies across the outlet.
    mesh = channel(weir, lambda x: 0, lambda x: 0.15 - 0.03 * np.cos(np.pi * x) ** 4, (16, 3))
    weir.run(CASES / "nozzle.lua", f"file={mesh} shock_capturing=none")
    x, u = sample_densely(weir.state(), "quad", 4)
    p = pressure(u)
    assert p[x[..., 0] > 0.4999] == pytest.approx(0.93, rel=2e-4)
    assert p / u[..., 0] ** 1.4 == pytest.approx(1, rel=2e-4)
    assert (u[..., 3] + p) / u[..., 0] == pytest.approx(3.5, rel=2e-4)


def test_an_outlet_settles_survives_backflow_and_turns_supersonic(weir):
    ramp = "function(_, _, t) return weir.far_field { rho = 1, u = weir.where(weir.lt(t, 30), -0.3, 3), p = 1 } end"
    case = tube(weir, ramp, "weir.pressure_outflow { p = 1.05 }")
    assert_bounded(weir.run(case, "time.stop=29"))
    _, _, u, p = final_flow(weir)
    assert p == pytest.approx(1.05, rel=1e-4) and u.max() < -0.3
    weir.run(case, "time.stop=35")
    assert np.array(final_flow(weir)[1:]).reshape(3, -1).T == pytest.approx(np.tile([1, 3, 1], (60, 1)), rel=1e-9)


@pytest.mark.full
def test_a_hot_spot_leaves_a_far_field_in_silence(weir):
    far = "weir.far_field { rho = 1, u = 0.5, p = 1 }"
    case = tube(weir, far, far, "{ rho = 1 - 0.5 * math.exp(-100 * (x - 0.5) ^ 2), u = 0.5, p = 1 }")
    weir.run(case, "time.stop=1.1")
    assert final_flow(weir)[3] == pytest.approx(1, abs=1e-10)


@pytest.mark.full
@pytest.mark.parametrize("inside", [1e-3, 30])
def test_a_reservoir_fills_or_drains_a_closed_tube(weir, inside):
    case = tube(weir, "weir.total_inflow { rho = 1, p = 1 }", '"wall"', f"{{ rho = {inside}, u = 0, p = {inside} }}")
    assert_bounded(weir.run(case, "time.stop=200"))
    # The mouth reflects sound, so the tube rings on about the reservoir's pressure.
    x, _, _, p = final_flow(weir)
    assert p.flat[x.argmin()] == pytest.approx(1, abs=2e-3) and p == pytest.approx(1, abs=0.05)


LAKE = """local d, U = weir.param("d", 1), weir.param("U", 0)
return weir.case {
  system = weir.shallow_water {}, order = 3,
  mesh = d == 1 and weir.box { lower = { 0 }, upper = { 10 }, cells = 40 }
    or weir.box { lower = { 0, 0 }, upper = { 10, 10 }, cells = 12 },
  initial = function(x, y)
    return { h = 1 + 0.01 * math.exp(-(x - 5) ^ 2 - ((y or 5) - 5) ^ 2), u = U, v = 0 }
  end,
  exact = function() return { h = 1 } end,
  boundary = { xmin = U > 0 and { h = 1, u = U, v = 0 } or "outflow", default = "outflow" },
  time = { stop = 60 }, output = { picture = false, vtu = false },
}"""


@pytest.mark.full
@pytest.mark.parametrize("sets", ["", "U=1", full("U=5"), full("d=2 time.stop=20")])
def test_a_hump_leaves_a_lake_or_a_river(weir, sets):
    """With the entering wave taken from the face, the lake would drain."""
    assert weir.run(weir.script(LAKE), sets)["errors"]["h"]["linf"] < 2e-4


def test_check_names_the_kinds(weir):
    report = weir.check(CASES / "subsonic_pair_grows.lua", "boundary.ymin=outflow")
    faces = {group["name"]: group["faces"] for group in report["groups"]}
    assert faces["xmin"] == {"total_inflow": 8} and faces["xmax"] == {"pressure_outflow": 8}
    assert {"far_field": 8} in [
        group["faces"] for group in weir.check(CASES / "subsonic_pair_grows.lua", "inlet=far_field")["groups"]
    ]


@pytest.mark.parametrize(
    "condition, words",
    [
        ("weir.far_field { rho = 1, p = 1 }", "gives no 'u'"),
        ("weir.far_field { rho = 1, u = 0, v = 1, p = 1 }", "nonzero 'v'"),
        ("weir.far_field { rho = 1, u = 0, p = -1 }", "'boundary.xmin.p' must be a positive number"),
        ("weir.total_inflow { rho = 1, u = 1, p = 1 }", "the reservoir is at rest"),
        (
            "weir.total_inflow { rho = 1, p = 1, direction = { -1 } }",
            "at x=0: its 'direction' must point into the mesh",
        ),
        ("weir.total_inflow { rho = 1, p = 1, direction = { 0 } }", "has no length"),
        ("weir.total_inflow { rho = 1, p = 1, direction = { 1, 1 } }", "leaves the plane"),
        ("weir.pressure_outflow {}", "weir.pressure_outflow needs the key 'p'"),
        ("weir.pressure_outflow { p = 1, rho = 1 }", "unknown key 'rho'"),
        ('"far_field"', "write weir.far_field { .. }"),
        ("function(_, _, t) return weir.far_field { rho = 1, u = 0, p = 5 - t } end", "'xmin' at t="),
    ],
)
def test_a_bad_condition(weir, condition, words):
    message = weir.refusal(tube(weir, condition, '"wall"'))
    assert "case.lua:4:" in message and words in message, message


@pytest.mark.parametrize("name", ["far_field", "total_inflow", "pressure_outflow"])
def test_a_system_that_lacks_a_condition_refuses_it(weir, name):
    case = tube(weir, f"weir.{name} {{ p = 1 }}", '"wall"', "{ h = 1, u = 0 }")
    case.write_text(case.read_text().replace("euler", "shallow_water"))
    assert f"cannot be weir.{name}: weir.shallow_water has no such condition" in weir.refusal(case)


def test_a_system_of_ones_own_offers_conditions(weir):
    case = weir.script("""return weir.case {
      system = weir.system {
        variables = { "c" },
        flux = function(q, n) return q.c * n[1] end,
        wavespeed = function() return 1 end,
        constraints = { { name = "c", value = function(q) return q.c end, max = function(_, most) return most end } },
        conditions = {
          far_field = function(options, face) return face.state(options) end,
          dosed = function(options, face) return face.q.c + options.dose end,
        },
      },
      order = 1, mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 4 },
      initial = function() return 1 end,
      boundary = { xmin = weir.far_field { c = 2 }, xmax = weir.condition("dosed", { dose = 0.5 }) },
      time = { stop = 1 },
    }""")
    report = weir.check(case)
    assert [group["faces"] for group in report["groups"]] == [{"far_field": 1}, {"dosed": 1}]
    assert report["constraints"]["c"]["max"] == 2
    assert weir.check(case, "boundary.xmax.dose=3")["constraints"]["c"]["max"] == 4
