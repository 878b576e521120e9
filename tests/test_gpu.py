"""The gpu schedule as a GPU would meet it: its budgets, its tuning and its memory."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from support import DATA, PROGRAM, ROOT, assert_same_cells, full

needs_ptxas = pytest.mark.skipif(not shutil.which("ptxas"), reason="ptxas is absent; ./dev test installs it")
pytestmark = pytest.mark.plain


def gpu_report(*words, env=None):
    command = [sys.executable, "-B", ROOT / "tools" / "gpu_report.py", PROGRAM, *words]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}))


@pytest.mark.slow
@needs_ptxas
@pytest.mark.parametrize(
    "words",
    [
        "quad tet",
        "--no-traffic hex:3:newton prism:3:nodal hex:5",
        full("line tri hex prism"),
        full(f"--case {DATA}/column.lua --set order=3"),
        full("--no-traffic --set adapt.levels=1 quad hex"),
        full("--no-traffic --all"),
    ],
)
def test_the_kernels_are_within_budget(words):
    done = gpu_report(*words.split())
    assert done.returncode == 0 and "_limiter" in done.stdout, done.stdout + done.stderr
    # Were each work-item to read a whole state, a warp would use a quarter of each sector.
    for asked, moved in re.findall(r"ask for ([\d.]+) times it, in sectors of ([\d.]+)", done.stdout):
        assert 1 <= float(asked) <= float(moved) < 1.75 * float(asked)


@pytest.mark.slow
@needs_ptxas
def test_the_report_finds_private_memory_and_traffic(weir):
    name = "templates/schedule/gpu/tile.cl"
    (weir.folder / name).parent.mkdir(parents=True)
    waste = "volatile real held[99]; ROLLED for (int k = 0; k < 99; k++) held[k] = state[k % @VALUES];\n"
    load = "  @copy_to_tile(at, state, tile);"
    (weir.folder / name).write_text((ROOT / name).read_text().replace(load, waste + load))
    done = gpu_report("line", env={"WEIR_SOURCE_DIR": str(weir.folder)})
    assert done.returncode == 1
    for fault in ("on sm_80: private memory", "on gfx90a: private memory", "global traffic"):
        assert fault in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["line", full("tri")])
def test_tuning_is_cached_and_changes_no_result(weir, shape):
    sets = f"shape={shape} n=30 time.stop=0.01 limiter.method=none schedule=gpu"
    env = {"WEIR_TUNE": "1", "WEIR_CACHE_DIR": str(weir.folder / "cache")}
    assert weir.run("sine", sets)["tuning"]["source"] == "default"
    state = weir.state()
    measured, cached = (weir.run("sine", sets, env=env)["tuning"] for _ in range(2))
    assert (measured["source"], cached["source"]) == ("measured", "cached") and measured["kinds"] == cached["kinds"]
    assert_same_cells(state, weir.state(), 1e-13)

    (record,) = (weir.folder / "cache").glob("*.json")
    record.write_text(json.dumps({"group_size": 24, "clblast": shape == "tri"}))
    kind = weir.run("sine", sets, env=env)["tuning"]["kinds"][shape]
    assert 12 <= kind["cells_per_group"] * kind["items_per_cell"] <= 24
    assert kind["operators"] == ("clblast" if shape == "tri" else "generated")
    assert_same_cells(state, weir.state(), 1e-13)
    assert weir.run("sine", sets, env=env | {"WEIR_TUNE": "0"})["tuning"]["source"] == "default"
    record.write_text('{"group_size": -1')
    assert weir.run("sine", sets, env=env)["tuning"]["source"] == "measured"


def test_a_cell_too_large_for_local_memory_is_refused(weir):
    case = weir.script(
        """local names = { "a", "b", "c", "d", "e", "f" }
        local function each(value) local all = {} for _, name in ipairs(names) do all[name] = value end return all end
        return weir.case {
          system = weir.system {
            variables = names, flux = function(q, n) return each(q.a * n[1]) end, wavespeed = function() return 1 end },
          mesh = weir.box { lower = { 0, 0, 0 }, upper = { 1, 1, 1 }, cells = 1, shape = "hex", periodic = true },
          order = 6, initial = function() return each(1) end, time = { stop = 0 }, schedule = "gpu" }"""
    )
    weir.check(case)  # POCL has room
    message = weir.refusal(case, before=["oclgrind"])  # which has 32 KB
    assert "bytes of local memory for one hex" in message and 'precision = "single", or schedule = "cpu"' in message


def test_a_wrong_wish_to_tune_is_refused(weir):
    assert "WEIR_TUNE must be 0 or 1, not 'yes'" in weir.refusal("sine", env={"WEIR_TUNE": "yes"})


@pytest.mark.slow
def test_the_memory_estimate_has_private_memory_and_clblasts_workspace(weir):
    sets = "shape=tet n=12 order=6 schedule=gpu operators="
    own, library = (weir.check("density_wave", sets + name)["memory"] for name in ("generated", "clblast"))
    units = json.loads(weir.call("devices", "--json").stdout)[0]["compute_units"]
    assert own["private_bytes"] == 512 * 2048 * units and own["clblast_bytes"] == 0
    # A product this large is made from padded copies. Its result alone has a value for each of the state's.
    state = 6 * 12**3 * 84 * 5 * 8
    assert library["clblast_bytes"] > state
    assert library["device_bytes"] > own["device_bytes"] + library["clblast_bytes"] + 2 * state


@pytest.mark.full
def test_one_benchmark_report_says_all(weir):
    report = json.loads(weir.call("bench", "--quick", "--json", "--set", "schedule=gpu").stdout)
    assert report["device"] == json.loads(weir.call("devices", "--json").stdout)[0]
    assert report["settings"] == ["schedule=gpu"] and report["known_answers"]["passed"]
    assert report["tet"]["tuning"]["kinds"]["tet"]["cells_per_group"] > 1 and report["shocks"]["sedov"]["certified"] > 0
