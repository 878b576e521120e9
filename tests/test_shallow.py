"""Shallow water on a bed, and the auxiliary fields and grid files that it is built on."""

import numpy as np
import pytest
from alike import WAYS, assert_runs_alike, assert_verified, changed, most_lost, sample
from support import SHARED, assert_bounded, full, needs_shared, read_table, sample_densely

BENT = (
    "case.mesh.options.map = function(x, y) return x + 0.05 * math.sin(3 * y), y + 0.05 * x * math.sin(4 * x * y) end"
)
STEPS = "function(x, y) return math.floor(3 * x + 0.7 * y) * 0.3 + 0.05 * math.sin(40 * x * y) end"


def on_bed(bed, level=0):
    return f"""local bed = {bed} case.system.options.bed = bed
      case.initial = function(x, y) return {{ h = math.max(0, {level} - bed(x, y)), u = 0, v = 0 }} end"""


@pytest.mark.parametrize(
    "code, sets",
    [
        full(BENT, "shape=quad order=2 mesh.order=1"),
        full(BENT, "shape=tri mesh.order=3 riemann=hll"),
        full(BENT, "order=5 mesh.order=3 manning=0.03"),
        full(on_bed(STEPS, 0.02), "shape=tri order=4 time.stop=2"),
        full(on_bed(STEPS, 0.02), "order=1 time.stop=20 time.method=ssprk104"),
        full(on_bed(STEPS, 0.02), "schedule=gpu time.stop=2 boundary.default=outflow"),
        full("", "shape=tri order=2 time.stop=20"),
    ],
)
def test_a_lake_stays_at_rest(weir, code, sets):
    case = changed(weir, "island", code)
    weir.run(case, f"n=10 {sets} time.stop=0")
    start = weir.state()
    summary = weir.run(case, f"n=10 {sets}", "--overwrite")
    shape = next(iter(start["cells"]))
    (_, before), (_, after) = (sample_densely(state, shape, 9) for state in (start, weir.state()))
    assert (before[..., 0].max(axis=1) < 0.2).any() and after[..., 0].min() >= -1e-15
    assert abs(after - before).max() < 1e-12 and max(summary["errors"][u]["linf"] for u in "uv") < 1e-10
    assert summary["balance"].keys() == summary["drift"].keys() == {"h", "hu", "hv"} and most_lost(summary) < 1e-13


@pytest.mark.full
def test_the_surface_the_bed_and_the_force_on_a_dam(weir):
    code = on_bed("function(x) return x - 0.5 end") + " case.output.forces = { 'xmin' }"
    summary = weir.run(changed(weir, "island", code), "n=7")
    x = np.linspace(-0.99, 0.99, 100)
    found, wet = sample(weir, np.column_stack([x, 0 * x])), x < 5 / 7
    assert found["bed"] == pytest.approx(x - 0.5) and abs(found["surface"][wet]).max() < 1e-13
    assert found["surface"][~wet] == pytest.approx(x[~wet] - 0.5) and (found["h"][~wet] == 0).all()
    assert summary["forces"]["xmin"]["total"] == pytest.approx([-9.81 * 1.5**2, 0], abs=1e-10)
    state = weir.state()
    cells = state["cells"]["quad"]
    assert list(state["variables"]) == ["h", "hu", "hv"] and cells["u"].shape[2] == 3
    assert state["auxiliary"][0] == "bed" and cells["auxiliary"][..., 0] == pytest.approx(cells["x"][..., 0] - 0.5)


BUMP = """local function bed(x) return 0.2 * math.exp(-(x - 10) ^ 2) end
local function exact(x)
  local h = weir.iterate(2, function(h)
    local better = 2 + (1 - 4 / h ^ 2) / (2 * 9.81) - bed(x)
    return better, math.abs(better - h) < 1e-15
  end)
  return { h = h, u = 2 / h }
end
return weir.case { system = weir.shallow_water { bed = bed }, order = 3, initial = exact, exact = exact,
  mesh = weir.box { lower = { 0 }, upper = { 20 }, cells = weir.param("n", 40), periodic = true }, time = { stop = 2 } }
"""


@pytest.mark.full
def test_a_stream_over_a_bump_converges(weir):
    coarse, fine = (weir.run(weir.script(BUMP), f"n={n}", "--overwrite")["errors"]["h"]["l2"] for n in (40, 80))
    assert np.log2(coarse / fine) > 3.5


@pytest.mark.full
@pytest.mark.parametrize(
    "manning, time", [("0.03", "{ stop = 3000 }"), ("function() return 0.03 end", "{ steady = 1e-10 }")]
)
def test_friction_holds_a_river_at_its_normal_depth(weir, manning, time):
    depth = (0.03 * 0.5 / 0.002**0.5) ** 0.6
    case = weir.script(f"""return weir.case {{ order = 2, time = {time},
      system = weir.shallow_water {{ bed = function(x) return 100 - 0.002 * x end, manning = {manning} }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 200 }}, cells = 10 }},
      boundary = {{ default = {{ h = {depth}, u = {0.5 / depth} }} }},
      initial = function() return {{ h = 0.2, u = 0 }} end }}""")
    weir.run(case)
    assert abs(weir.state()["cells"]["line"]["u"] - [depth, 0.5]).max() < 1e-7


@pytest.mark.parametrize("sets", ["", *map(full, ("order=2", "order=5 riemann=hll", "precision=single", "n=400"))])
def test_no_water_outruns_the_front_of_a_dam_break(weir, sets):
    weir.run("dam_break", sets)
    x, u = sample_densely(weir.state(), "line", 40)
    front, wet = 2 * 9.81**0.5, u[..., 0] > 0
    velocity = u[..., 1][wet] / u[..., 0][wet]
    assert -0.05 * front < velocity.min() and 0.8 * front < velocity.max() < 1.05 * front
    # A film that shrinks several times a cell runs ahead of the front. Once it is within round-off of dry, it stops.
    dry = u[..., 0].max(axis=1) < 1e-15
    assert dry[x[:, 0, 0] > 1.2 * front].all() and (u[dry, :, 1] == 0).all()


@pytest.mark.full
@pytest.mark.parametrize("sets", ["shape=tri", "manning=0.03", "precision=single manning=0.03", "order=4 riemann=hll"])
def test_a_wave_floods_the_island(weir, sets):
    summary = weir.run("island", f"n=12 wave=0.6 time.stop=1 audit.every_step=true {sets}")
    assert_bounded(summary)
    assert summary["warnings"] == [] and summary["step_limited_by"] == "waves"
    assert max(most_lost(summary), summary["drift"]["h"]) < (1e-5 if "single" in sets else 1e-13)


@pytest.mark.full
@needs_shared
def test_the_solitary_wave_meets_its_profile(weir):
    weir.run("run_up")
    exact = read_table(SHARED / "reference" / "runup_synolakis_profiles.csv")
    wet = ~np.isnan(exact["eta_t55"])
    assert abs(sample(weir, exact["x"][wet])["surface"] - exact["eta_t55"][wet]).max() < 0.05 * 0.0909


@pytest.mark.full
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("shape", ["quad", "tri"])
def test_runs_alike(weir, way, shape):
    sets = f"shape={shape} n=8 order=2 wave=0.1 manning=0.03 time.stop=0.1 limiter.tolerance=1e-9"
    assert_runs_alike(weir, way, "island", sets, tolerance=1e-6)


@pytest.mark.full
def test_a_restart_keeps_its_bed_and_a_remap_takes_the_new_one(weir):
    weir.run("island", "n=6 order=2 time.stop=0.01", out=weir.folder / "first")
    case = changed(weir, "island", "case.system.options.bed = function(x) return x end")
    assert "its 'bed' is not the case's" in weir.refusal(case, "n=6 order=2", "--restart", "first/final.h5")
    case = changed(weir, "island", "case.system.options.bed = -2 case.initial = weir.from 'first/final.h5'")
    assert weir.run(case, "n=5 order=2 time.stop=0")["remap"]["conserved"]
    assert (weir.state()["cells"]["quad"]["auxiliary"][..., 0] == -2).all()


def duct(weir, more="", area="2 + math.sin(2 * math.pi * (x + y + z))"):
    """For any area a, (a u)_t + (a u)_x - u a_x = 0 carries u along x."""
    return weir.script(f"""return weir.case {{ order = 3, time = {{ stop = 0.1 }}, shock_capturing = "none",
      system = weir.system {{ variables = {{ "m" }}, {more}
        auxiliary = {{ area = function(x, y, z) return {area} end }},
        primitives = {{ names = {{ "u" }}, from_conserved = function(q) return q.m / q.area end,
          to_conserved = function(w) return w.u * w.area end }},
        flux = function(q, n) return q.m * n[1] end, wavespeed = function(_, n) return math.abs(n[1]) end,
        nonconservative = function(q, gradient) return -q.u * gradient.area[1] end }},
      mesh = weir.box {{ lower = {{ 0, 0, 0 }}, upper = {{ 1, 0.25, 0.25 }}, cells = weir.param("n", {{ 2, 1, 1 }}),
        shape = weir.param("shape", "hex") }},
      boundary = {{ default = function(_, x, t) return {{ u = 2 + math.cos(3 * (x[1] - t)) }} end }},
      initial = function(x) return 2 + math.cos(3 * x) end,
      exact = function(x, _, _, t) return 2 + math.cos(3 * (x - t)) end }}""")


@pytest.mark.full
@pytest.mark.parametrize("sets", ["shape=hex", "shape=prism schedule=gpu", "shape=tet initial_method=interpolate"])
def test_a_users_auxiliary_field(weir, sets):
    coarse, fine = (weir.run(duct(weir), f"{sets} n={n}", "--overwrite") for n in ("{8,2,2}", "{16,4,4}"))
    assert fine["errors"].keys() == {"m", "u"} and most_lost(fine) < 1e-13
    assert np.log2(coarse["errors"]["u"]["l2"] / fine["errors"]["u"]["l2"]) > 3.5


@pytest.mark.parametrize(
    "keys, sets, message",
    [
        ({"area": "nil"}, "", "case.lua:3: 'area' must be a finite number, got nil (at x="),
        ({"area": "x.y"}, "", "case.lua:3: attempt to index"),
        ({"more": "constraints = { { name = 'u', min = 0, value = function(q) return q.u end } },"}, "", "'area', but"),
        ({"more": "shore = { depth = 'm' },"}, "", "a 'shore' needs a constraint on 'm'"),
        ({"more": "shore = { depth = 'm', bed = 'b' },"}, "", "'system.shore.bed' cannot be"),
        ({}, "limiter.local_bounds={'area'}", "takes conserved variables (m)"),
        ({}, "time={steady=1e-3,lower_orders=true}", "cannot be used with 'time.lower_orders'"),
    ],
)
def test_bad_fields_are_refused(weir, keys, sets, message):
    assert message in weir.refusal(duct(weir, **keys), sets)


HEADER = "ncols 3\nnrows 2\nxllcorner -1.5\nyllcorner -1\ncellsize 1\nNODATA_value -9999\n"
ROWS = "-1.5 -2.5 -3.5\n-4 -5 -6\n"


def on_grid(weir, text):
    (weir.folder / "bed.asc").write_bytes(text.encode())
    return changed(weir, "island", "case.system.options.bed = 'bed.asc'")


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS,
        "\ufeff" + (HEADER.upper() + ROWS.replace(".", ",") + "\n").replace("\n", " \r\n").replace(" ", "\t"),
        "nrows 2\nncols 3\nxllcenter -1\nyllcenter -0.5\ndx 1\ndy 1e0\n -1.5 -2.5\n -3.5 -4 -5\n -6",
        HEADER.replace("ncols 3", "ncols 4") + "-1.5 -2.5 -3.5 -9999\n-4 -5 -6 nan\n",
    ],
)
def test_a_grid_is_read_from_the_north_and_interpolated(weir, text):
    weir.run(on_grid(weir, text), "n=4 order=2 time.stop=0")
    cells = weir.state()["cells"]["quad"]
    x, y = cells["x"][..., 0], np.clip(cells["x"][..., 1], -0.5, 0.5)
    assert cells["auxiliary"][..., 0] == pytest.approx(-3.75 - x + 2.5 * y)


@pytest.mark.parametrize(
    "text, message",
    [
        (HEADER + "1 2 3\n4 5\n", "bed.asc:1: the header promises 2 rows of 3 values, but the grid has 5"),
        (HEADER + "1 2 3\n4 five 6\n", "bed.asc:8: expected numbers with spaces between them, got 'five'"),
        (HEADER + "1,2,3\n4,5,6\n", "bed.asc:7: expected numbers"),
        (HEADER + "1 2 3\n4 -9999 6\n", "bed.asc: the grid has no data in row 2, column 2"),
        (HEADER.replace("-1.5", "0") + ROWS, "the grid covers x from 0 to 3, but the mesh needs it at x=-0.9"),
        (HEADER.replace("cellsize", "celsize") + ROWS, "bed.asc:5: unknown key 'celsize'"),
        (HEADER.replace("cellsize 1", "cellsize 0") + ROWS, "bed.asc:5: 'cellsize' must be positive"),
        (HEADER.replace("nrows 2\n", "") + ROWS, "header needs 'nrows'"),
        (HEADER + "xllcenter 0\n" + ROWS, "both 'xllcorner' and 'xllcenter'"),
        ("II*\0", "not an ESRI ASCII grid"),
    ],
)
def test_a_bad_grid_is_refused(weir, text, message):
    assert message in weir.refusal(on_grid(weir, text))


@pytest.mark.plain
@pytest.mark.parametrize(
    "name",
    [*(pytest.param(name, marks=pytest.mark.slow) for name in ("island", "thacker", "run_up")), full("dam_break")],
)
def test_verify(weir, name):
    assert_verified(weir, name)


def hillside(weir, more):
    return weir.script(f"""return weir.case {{ order = 2, time = {{ stop = 3000 }}, {more},
      system = weir.shallow_water {{ bed = function(x) return -0.05 * x end, manning = 0.03 }},
      mesh = weir.box {{ lower = {{ 0 }}, upper = {{ 100 }}, cells = 10 }} }}""")


@pytest.mark.full
def test_a_sheet_on_a_hillside_has_mannings_depth(weir):
    sheet = "{ h = 0.01, u = 0.01 ^ (2 / 3) * 0.05 ^ 0.5 / 0.03 }"
    given = f"boundary = {{ default = {sheet} }}, exact = function() return {sheet} end"
    summary = weir.run(hillside(weir, f"{given}, initial = function() return {sheet} end"))
    assert summary["errors"]["h"]["linf"] < 1e-10 and summary["warnings"] == []

    rain = """source = function() return { h = 1e-5 } end, initial = function() return { h = 0, u = 0 } end,
      exact = function(x) return { h = (1e-5 * x * 0.03 / 0.05 ^ 0.5) ^ 0.6 } end,
      boundary = { xmin = "wall", xmax = "outflow" }"""
    summary = weir.run(hillside(weir, rain), "", "--overwrite")
    assert summary["errors"]["h"]["l1"] < 0.03 * 0.297 and summary["warnings"] == []  # the volume is 0.297

    pools = "initial = function(x) return { h = 1e-3 * (x % 10), u = 0 } end"
    [warning] = weir.run(hillside(weir, f"{given}, {pools}"), "", "--overwrite")["warnings"]
    assert "of the fluid flows in cells whose bed rises above its surface" in warning


@pytest.mark.full
def test_an_adaptive_restart_refuses_a_bed_raised_in_whole_cells(weir):
    sets = "n=4 order=2 adapt.levels=1 time.stop=0.01"
    weir.run(changed(weir, "island", on_bed("function(x) return x - 2 end")), sets, out=weir.folder / "first")
    case = changed(weir, "island", on_bed("function(x) return x - 2 + (x > 0.5 and 0.001 or 0) end"))
    assert "its 'bed' is not the case's" in weir.refusal(case, sets, "--restart", "first/final.h5")


def test_a_negative_roughness_is_refused(weir):
    case = changed(weir, "island", "case.system.options.manning = function(x) return x end")
    assert "'manning' cannot be negative" in weir.refusal(case, "n=4")


@pytest.mark.full
def test_sound_crosses_a_change_of_medium_and_leaves_by_a_given_state(weir):
    case = weir.script("""local function f(x) return math.exp(-((x + 0.5) / 0.1) ^ 2) end
    return weir.case { order = 3, time = { stop = 1 }, boundary = { default = { p = 0, u = 0 } },
      system = weir.system { variables = { "p", "u" }, auxiliary = { rho = function(x) return x < 0 and 1 or 4 end },
        flux = function() return { 0, 0 } end, wavespeed = function(q) return q.rho ^ -0.5 end,
        nonconservative = function(q, gradient) return { gradient.u[1], gradient.p[1] / q.rho } end },
      mesh = weir.box { lower = { -1 }, upper = { 1 }, cells = 80 }, initial = function(x) return { f(x), f(x) } end,
      exact = function(x, t) return { p = x < 0 and f(x - t) + f(-x - t) / 3 or 4 / 3 * f(2 * x - t) } end }""")
    summary = weir.run(case)
    assert summary["errors"]["p"]["linf"] < 1e-3 and summary["cells_blended"] == 0
