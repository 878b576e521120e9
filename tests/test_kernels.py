"""The generated OpenCL: on a second implementation, in single precision, and from the cache."""

import re
import subprocess

import pytest
from support import BUILD, DATA, SECTOR, assert_bounded, assert_same_cells, case_path, full, settings

OPEN = "n=2 order=2 mesh.periodic=false boundary={default='outflow'}"
OBSERVED = "integrals={'enstrophy'},forces={'xmin','ymax'},probes={{0,0}},sample_every=10"


@pytest.mark.plain
@pytest.mark.parametrize(
    "case, sets",
    [
        ("woodward_colella", "n=11 time.stop=3e-4"),
        ("rotation", "n=5 time.stop=0.005 limiter.method=newton shape=tri"),
        ("supersonic_vortex", f"{SECTOR} time.stop=0.001"),
        ("sedov", "n=3 time.stop=0.005 shape=tri schedule=gpu"),
        full("sedov", "n=3 time.stop=0.02 shock_capturing=switch limiter.method=nodal"),
        full(DATA / "column.lua", "order=1 time.stop=0.001 schedule=gpu"),
        full("sedov", "n=3 order=4 time.stop=0.002 limiter.method=newton schedule=gpu"),
        full("sedov", "n=3 time.stop=0.005 shock_capturing=switch limiter.method=nodal schedule=gpu"),
        full("rotation", "n=5 time.stop=0.005 limiter.local_bounds={'u'} schedule=gpu"),
        (
            "sedov",
            f"{OPEN} time.stop=0.002 schedule=gpu output={{{OBSERVED},averages={{fields={{'vorticity'}}}}}}",
        ),
        ("viscous_shock_tube", "n=4 order=2 time.stop=0.002 schedule=gpu output={forces={'ymin'},sample_every=1}"),
        full(
            "viscous_shock_tube", "n=4 order=2 time.stop=0.002 mesh.shape=tri output={forces={'ymin'},sample_every=1}"
        ),
        full(DATA / "column.lua", "order=1 time.stop=0.0002 schedule=gpu viscosity=0.01"),
        full(DATA / "column.lua", "order=2 time.stop=0.0005 schedule=gpu output.integrals={'enstrophy'}"),
        full("sedov", f"{OPEN} shape=tri time.steady=0.9 output={{{OBSERVED}}}"),
        full("sedov", f"{OPEN} time.steady=0.2 time.lower_orders=true schedule=gpu output={{{OBSERVED}}}"),
    ],
)
@pytest.mark.parametrize("largest_group", [8, full(256)])
def test_oclgrind_finds_nothing(weir, case, sets, largest_group):
    log = weir.folder / "oclgrind.log"
    oclgrind = ["oclgrind", "--check-api", "--data-races", "--max-wgsize", str(largest_group), "--log", log]
    summary = weir.run(case, sets, before=oclgrind)
    assert "Oclgrind" in summary["device"] and summary["steps"] > 0 and summary["rejected_steps"] == 0
    assert log.read_text() == ""
    if "limiter" not in sets:
        assert_bounded(summary)


@pytest.mark.plain
@pytest.mark.parametrize("sets", ["", "limiter.local_bounds={'u'}"], ids=["fixed", "local"])
def test_oclgrind_searches_linear_bounds_as_pocl_does(weir, sets):
    case = weir.script(
        """return weir.case {
          system = weir.advection { velocity = { 1, 0.3 }, bounds = { 0.3, 0.7 } },
          mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = 4, shape = "tri", periodic = true },
          order = 2, initial = function(x, y) return x < 0.4 and 0.7 or 0.3 end, time = { stop = 0.001 } }"""
    )
    usual = weir.run(case, sets)
    state = weir.state()
    simulated = weir.run(case, sets, before=["timeout", "-s", "KILL", "100", "oclgrind"])
    assert simulated["cells_searched"] == pytest.approx(usual["cells_searched"], rel=0.1) != 0
    assert_same_cells(state, weir.state(), 1e-3)


def test_one_program_serves_a_new_mesh_and_its_buffers_are_freed(weir):
    command = [BUILD / "tests" / "reuse_program", case_path("sine")]
    lines = subprocess.run([*command, "n=8", "n=2000"], check=True, capture_output=True, text=True).stdout.splitlines()
    (coarse, _, _, left), (fine, held, estimate, left_again) = (map(float, line.split()) for line in lines)
    assert coarse == weir.run("sine")["errors"]["u"]["l1"] and fine < 1e-9
    assert left == left_again < 10_000 and held - left == pytest.approx(estimate, rel=0.02)
    done = subprocess.run([*command, "n=8", "shape=quad"], capture_output=True, text=True)
    assert done.returncode == 1 and "other kinds of cell" in done.stderr


def test_single_precision(weir):
    sets = "precision=single n=200"
    source = weir.call("kernels", case_path("leblanc"), *settings(sets)).stdout
    code = re.sub(r"(?s)#else.*?#endif|//[^\n]*|/\*.*?\*/", "", source)
    assert not re.search(r"double|\b\d+\.\d*(?![\d.]*(e[-+]?\d+)?f)", code)
    single = weir.run("leblanc", sets)
    assert_bounded(single)
    assert single["errors"]["rho"]["l1"] == pytest.approx(weir.run("leblanc", "n=200")["errors"]["rho"]["l1"], rel=0.1)


def test_a_damaged_cache_is_rebuilt(weir):
    env = {"WEIR_CACHE_DIR": str(weir.folder / "cache")}
    first = weir.run("waveforms", env=env)["errors"]
    (entry,) = (weir.folder / "cache").iterdir()
    whole, written = entry.read_bytes(), entry.stat().st_mtime_ns
    assert weir.run("waveforms", env=env)["errors"] == first and entry.stat().st_mtime_ns == written
    entry.write_bytes(whole[:-100] + bytes(100))
    assert weir.run("waveforms", env=env)["errors"] == first and entry.read_bytes()[-100:] != bytes(100)


def test_bench(weir):
    report = weir.call("bench", "quad", "--quick").stdout
    assert "x nodal" in report and "bytes a node: 104 on the device" in report


@pytest.mark.parametrize(
    "case, sets",
    [
        ("sod", "n=100 time.stop=0.005"),  # the last tile is not full
        ("supersonic_vortex", f"{SECTOR} time.stop=0.01 shock_capturing=none limiter.method=none"),
        full(DATA / "column.lua", "order=1 ambient=0.7 shock_capturing=none limiter.method=none"),
        full(DATA / "column.lua", "ambient=0.7"),
    ],
)
def test_schedules_agree(weir, case, sets):
    ours = weir.run(case, sets)
    state = weir.state()
    theirs = weir.run(case, sets + " schedule=gpu")
    assert (ours["schedule"], theirs["schedule"], ours["steps"]) == ("cpu", "gpu", theirs["steps"])
    assert ours["cells_blended"] == theirs["cells_blended"]
    assert_same_cells(state, weir.state(), 1e-12)


AFFINE = {"line": 200, "quad": 12, "tri": 8, "hex": 4, "tet": 4, "prism": 4}


@pytest.mark.plain
@pytest.mark.parametrize(
    "case, shape, order",
    [("sine", shape, 3) for shape in ("line", "quad", "tri", "prism")]
    + [full("sine", shape, 3) for shape in ("hex", "tet")]
    + [full("density_wave", shape, order) for shape in AFFINE for order in (1, 2, 3, 4, 5)],
)
def test_schedules_agree_on_affine_cells(weir, case, shape, order):
    """The gpu schedule has none of the cpu one's short cuts: split operators, kept fluxes, aligned normals."""
    sets = f"shape={shape} order={order} n={AFFINE[shape]} time.stop=0.005 limiter.method=none shock_capturing=none"
    weir.run(case, sets + " output={vtu=false,picture=false}")
    state = weir.state()
    weir.run(case, sets + " output={vtu=false,picture=false} schedule=gpu")
    assert_same_cells(state, weir.state(), 1e-12)


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize(
    "shape, schedule", [("tri", "cpu"), ("tet", "gpu"), full("prism", "cpu"), full("prism", "gpu")]
)
def test_clblast_agrees(weir, shape, schedule):
    sets = f"shape={shape} n=2 order=2 time.stop=0.02 "
    assert weir.run("sine", sets)["operators"] == "generated"
    state = weir.state()
    assert weir.run("sine", sets + f"operators=clblast schedule={schedule}")["operators"] == "clblast"
    assert_same_cells(state, weir.state(), 1e-13)
