"""No long run is lost: checkpoints, signals, restarts and damaged files."""

import math
import random
import resource
import shutil
import signal
import subprocess
import time
import xml.etree.ElementTree as xml

import h5py
import pytest
from faults import await_line
from support import DATA, PROGRAM, assert_same_cells, case_path, full, settings

SETS = (
    "n=300 output.every=0.004 output.checkpoint_every=0.001 output.sample_every=0.0005 output.integrals=true "
    "output.probes={0.3,0.7} output.lines={all={from=0,to=1,points=5}} output.picture=false time.stop=0.02"
)


def start(weir, *words):
    command = [PROGRAM, "run", case_path("woodward_colella"), "--out", weir.out, *settings(SETS), *words]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    await_line(process, "%")  # it has begun to step
    return process


def assert_same_results(weir, unbroken):
    assert_same_cells(weir.state(), weir.state(out=unbroken))
    for name in ("pvd", "probes.csv", "integrals.csv", "lines.csv"):
        assert (weir.out / f"woodward_colella.{name}").read_text() == (
            unbroken / f"woodward_colella.{name}"
        ).read_text()
    for frame in xml.parse(weir.out / "woodward_colella.pvd").findall(".//DataSet"):
        assert (weir.out / frame.get("file")).read_bytes() == (unbroken / frame.get("file")).read_bytes()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_pauses_and_a_restart_matches_bit_for_bit(weir, number):
    whole = weir.run("woodward_colella", SETS, out=weir.folder / "unbroken")
    process = start(weir)
    time.sleep(0.3 * whole["seconds"]["stepping"] * random.Random(number).random())
    process.send_signal(signal.SIGSTOP)
    assert "another run" in weir.refusal("woodward_colella")
    process.send_signal(number)
    process.send_signal(signal.SIGCONT)
    assert f"--restart {weir.out}/checkpoint.h5" in process.communicate()[1] and process.returncode == 1
    rest = weir.run("woodward_colella", SETS, "--restart", weir.out / "checkpoint.h5")
    assert all(rest[key] == whole[key] for key in ("steps", "cells_limited", "drift", "bounds"))
    assert_same_results(weir, weir.folder / "unbroken")


def test_fixed_steps_go_on_by_a_cfl_number(weir):
    """Gas at rest that a source heats: the step must follow the final speed of sound, not an earlier one."""
    case = weir.script("""local heat = weir.param("heat", 0)
    return weir.case {
      system = weir.euler {},
      mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 10, periodic = true },
      order = 2,
      initial = function() return { rho = 1.4, u = 0, p = 1 } end,
      source = function(q, x, t) return { 0, 0, heat } end,
      time = { stop = 0.02, dt = 1e-3 },
    }""")
    weir.run(case, "heat=1000")  # to p = 9, so c = 3
    later = weir.run(case, "time={stop=0.121,cfl=0.5}", "--restart", weir.out / "final.h5")
    assert later["steps"] == 20 + math.ceil(0.101 / (0.5 * 0.1 / (5 * 3)))


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM])
def test_a_signal_during_set_up_is_not_lost(weir, number):
    case = weir.script('print("loading")\n' + case_path("sod").read_text())
    command = [PROGRAM, "run", case, "--out", weir.out, "--set=time.stop=10"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert "loading" in process.stderr.readline()
        process.send_signal(number)
        assert "--restart" in process.communicate()[1] and process.returncode == 1
    assert weir.state("checkpoint.h5")["time"] < 10


@pytest.mark.parametrize("kills", [3, full(50)])
def test_a_killed_run_goes_on(weir, kills):
    seconds = weir.run("woodward_colella", SETS, out=weir.folder / "unbroken")["seconds"]
    chance = random.Random(1)
    for _ in range(kills):
        shutil.rmtree(weir.out, ignore_errors=True)
        process = start(weir)
        time.sleep(chance.random() * (seconds["stepping"] + seconds["output"]))
        process.kill()
        process.communicate()
        weir.run("woodward_colella", SETS, "--restart", weir.out / "checkpoint.h5")
        assert_same_results(weir, weir.folder / "unbroken")


def test_a_finished_run_can_be_extended(weir):
    weir.run("sod", "time.dt=2e-4 time.stop=0.1", out=weir.folder / "unbroken")
    weir.run("sod", "time.dt=2e-4 time.stop=0.03")
    weir.run("sod", "time.dt=2e-4 time.stop=0.1", "--restart", weir.out / "final.h5")
    assert_same_cells(weir.state(), weir.state(out=weir.folder / "unbroken"))
    assert weir.state("earlier-1/final.h5")["time"] == 0.03


@pytest.mark.plain
def test_a_full_disk_leaves_the_last_checkpoint_whole(weir):
    sets = "output={checkpoint_every=0.01,vtu=false} time.stop="
    env = {"WEIR_CACHE_DIR": str(weir.folder / "cache")}
    weir.run("sod", sets + "0.01", env=env)
    checkpoint = weir.out / "checkpoint.h5"
    whole = checkpoint.read_bytes()

    def shrink_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(whole) - 2000,) * 2)

    words = ["run", case_path("sod"), "--out", weir.out, *settings(sets + "0.02"), "--restart", checkpoint]
    message = weir.call(*words, status=1, env=env, preexec_fn=shrink_the_disk).stderr
    assert "checkpoint.h5: cannot write" in message
    assert checkpoint.read_bytes() == whole and not list(weir.out.glob("*.part"))


def test_files_that_cannot_be_used(weir):
    weir.run("sod", "time.stop=0.01")
    good, bad = weir.out / "final.h5", weir.folder / "bad.h5"
    for sets, words in [("n=50", "mesh"), ("order=2", "order"), ("system.gamma=1.3", "'p'"), ("time.stop=0", "past")]:
        assert words in weir.refusal("sod", sets, "--restart", good)
    whole = good.read_bytes()
    with h5py.File(good) as file:
        inside_u = file["cells/line/u"].id.get_chunk_info(0).byte_offset + 100
    flipped = whole[:inside_u] + bytes([whole[inside_u] ^ 1]) + whole[inside_u + 1 :]
    for content in (whole[:-3000], flipped, b"", b"rho,u,p"):
        bad.write_bytes(content)
        assert "bad.h5" in (message := weir.call("audit", bad, status=2).stderr) and "damaged" in message
    bad.write_bytes(whole)
    with h5py.File(bad, "r+") as file:
        file.attrs["format_version"] = 99
    assert "newer Weir" in weir.refusal("sod", "", "--restart", bad)
    assert good.read_bytes() == whole


def test_format_version_1_still_opens(weir):
    """The file is the final state of tests/data/column.lua with the settings below."""
    old = DATA / "format_1.h5"
    weir.call("audit", old)
    weir.call("plot", old, "--out", "old.png")
    summary = weir.run(DATA / "column.lua", "order=1 time.stop=0.01", "--restart", old)
    assert summary["time"] == 0.01 and summary["drift"]["rho"] < 1e-13
    assert_same_cells(weir.state(), weir.state(old))
