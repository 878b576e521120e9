"""Nothing old leaves the output folder until the new is whole and on the disk."""

import fcntl
import json
import resource
import signal

import pytest
from faults import await_line, await_stop, running, watched_disk
from support import case_path, mpirun, needs_mpi, settings

SERIES = "output={every=0.01,checkpoint_every=0.02,sample_every=0.01,integrals=true} time.stop="


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def old_run(weir, sets=SERIES + "0.03", **more):
    weir.run("sod", sets, **more)
    return contents(weir.out)


def assert_kept(weir, old):
    """Each old file is still somewhere. A series may have grown."""
    now = contents(weir.out)
    for name, content in old.items():
        if name.endswith(".pvd"):
            content = content[: content.index(b"</Collection>")]
        assert any(path.endswith(name) and found.startswith(content) for path, found in now.items()), name


def subfolders(weir):
    return sorted(path.name for path in weir.out.iterdir() if path.is_dir())


def run_on_a_full_disk(weir, room, sets, *words, env):
    def shrink_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    words = ["run", case_path("sod"), "--out", weir.out, *settings(sets), *words]
    return weir.call(*words, status=1, env=env, preexec_fn=shrink_the_disk).stderr


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    """With the kernels in it, the driver needs no room on the disk."""
    return {"WEIR_CACHE_DIR": str(tmp_path_factory.mktemp("cache"))}


@pytest.mark.plain
def test_a_full_disk_takes_nothing_old(weir, cache):
    sets, final = "output.vtu=false time.stop=", weir.out / "final.h5"
    old = old_run(weir, sets + "0.01", env=cache)
    room = len(old["final.h5"]) - 2000
    for words, more in [(["--overwrite"], {}), ([], {}), (["--overwrite"], watched_disk(weir, no_links=1))]:
        message = run_on_a_full_disk(weir, room, sets + "0.02", "--restart", final, *words, env={**cache, **more})
        assert "final.h5: cannot write" in message and contents(weir.out) == old and not subfolders(weir)
    message = run_on_a_full_disk(weir, room, sets + "0.02", "--overwrite", env=cache)
    assert f"earlier results are in {weir.out}/replaced-1" in message and contents(weir.out / "replaced-1") == old


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_overwriting_waits_for_a_run_that_finishes(weir, number):
    old = old_run(weir)
    with running(weir, "sod", "time.stop=1e4", "--overwrite") as process:
        await_line(process, "%")
        process.send_signal(number)
        process.communicate()
    assert contents(weir.out / "replaced-1") == old
    assert "earlier_results" not in weir.run("sod", "time.stop=0.01", "--overwrite")
    assert contents(weir.out).keys() == {"final.h5", "summary.json", "sod.png", "sod.pvd", "sod_0000.vtu"}
    assert not subfolders(weir)


def test_overwriting_spares_the_results_that_it_restarts_from(weir):
    old = old_run(weir)
    with running(weir, "sod", "time.stop=1e4", "--overwrite") as process:
        await_line(process, "%")
        process.kill()
        process.communicate()
    weir.run("sod", SERIES + "0.04", "--overwrite", "--restart", weir.out / "replaced-1" / "final.h5")
    assert subfolders(weir) == ["replaced-1"] and contents(weir.out / "replaced-1") == old


@pytest.mark.parametrize("restart", [False, True])
def test_a_run_that_blows_up_takes_nothing_old(weir, restart):
    sets = "limiter.method=none shock_capturing=none time.stop="
    weir.run("double_rarefaction", sets + "0")
    old = contents(weir.out)
    words = ["--restart", weir.out / "final.h5"] if restart else []
    summary = weir.run("double_rarefaction", sets + "0.1", "--overwrite", *words, status=1)
    assert summary["earlier_results"] == str(weir.out / "replaced-1") and isinstance(summary["warnings"], list)
    assert_kept(weir, old)


def test_going_back_to_a_checkpoint_keeps_what_came_after(weir):
    old = old_run(weir)
    weir.run("sod", SERIES + "0.025", "--restart", weir.out / "checkpoint.h5")
    later = ("final.h5", "summary.json", "sod.png", "sod.pvd", "sod_0003.vtu", "sod.integrals.csv")
    later += ("sod_0003.png", "sod.history.png")
    assert contents(weir.out / "earlier-1") == {name: old[name] for name in later}
    rows = (weir.out / "sod.integrals.csv").read_text().splitlines()
    assert [row.split(",")[0] for row in rows] == ["time", "0", "0.01", "0.02", "0.025"]


def test_a_restart_keeps_a_checkpoint_and_a_series_that_it_does_not_follow(weir):
    weir.run("sod", "time.stop=0.01")
    weir.run("sod", SERIES + "0.06", out=weir.folder / "other")
    for name in ("checkpoint.h5", "sod.integrals.csv"):
        (weir.folder / "other" / name).rename(weir.out / name)
    old = contents(weir.out)
    weir.run("sod", SERIES + "0.03", "--restart", weir.out / "final.h5")
    assert_kept(weir, old)


def test_a_restart_from_another_folder_that_is_killed_at_its_last_write(weir):
    old = old_run(weir)
    weir.run("sod", "time.stop=0.01", out=weir.folder / "other")
    words = ["--overwrite", "--restart", weir.folder / "other" / "final.h5"]
    with running(weir, "sod", SERIES + "0.02", *words, env=watched_disk(weir, stop="*summary.json.*.part*")) as process:
        await_stop(process)
    assert_kept(weir, old)
    weir.run("sod", "time.stop=0", "--overwrite")
    assert not list(weir.out.rglob("*.part"))


def test_a_frame_that_cannot_be_written_leaves_a_checkpoint(weir):
    (weir.out / "sod_0001.vtu").mkdir(parents=True)
    words = ["run", case_path("sod"), "--out", weir.out, *settings(SERIES + "0.03")]
    assert "--restart" in weir.call(*words, status=1).stderr and weir.state("checkpoint.h5")["time"] == 0.01
    (weir.out / "sod_0001.vtu").rmdir()
    weir.call(*words, "--restart", weir.out / "checkpoint.h5")
    assert len(list(weir.out.glob("*.vtu"))) == 4


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=[needs_mpi, pytest.mark.plain])])
def test_the_order_of_syncs_would_survive_a_power_cut(weir, ranks):
    old_run(weir)
    log, out = weir.folder / "log", str(weir.out)
    words = ["--overwrite", "--restart", weir.out / "checkpoint.h5"]
    weir.run("sod", SERIES + "0.05", *words, env=watched_disk(weir, log=log), before=mpirun(2) if ranks > 1 else ())
    synced, unsynced_folders, published, deleted = set(), set(), [], 0
    for call, path, target in (line.split("\t") for line in log.read_text().splitlines()):
        if call == "fsync":
            synced.add(path)
            unsynced_folders.discard(path)
        elif call == "rename" and path.endswith(".part"):
            assert path in synced and f"{out}/replaced-1" not in unsynced_folders
            if target.endswith(".h5"):
                assert f"{out}/sod.integrals.csv" in synced and not unsynced_folders
                synced.remove(f"{out}/sod.integrals.csv")
            published.append(target.removeprefix(f"{out}/"))
        elif call == "unlink" and "replaced-1" in path:
            assert "final.h5" in published and published[-1] == "summary.json" and not unsynced_folders
            deleted += 1
        if target:
            unsynced_folders.add(target.rpartition("/")[0])
    assert deleted == 8 and "checkpoint.h5" in published and not subfolders(weir)
    assert json.loads((weir.out / "summary.json").read_text())["ranks"] == ranks


def test_the_lock_is_a_record_lock_that_ends_with_the_run(weir):
    lock = weir.out / ".weir.lock"
    with running(weir, "sod", "time.stop=1e4") as process:
        await_line(process, "%")
        with lock.open("r+") as file, pytest.raises(BlockingIOError):
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    with lock.open("r+") as file:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        assert "another run" in weir.refusal("sod")
    assert lock.exists()
    weir.run("sod", "time.stop=0")
    assert not list(weir.out.glob(".*"))


def test_a_lock_on_a_file_that_was_just_removed_does_not_count(weir):
    lock = weir.out / ".weir.lock"
    with running(weir, "sod", "time.stop=0", env=watched_disk(weir, stop="lock*")) as process:
        await_stop(process)
        lock.unlink()
        with lock.open("w") as file:
            fcntl.lockf(file, fcntl.LOCK_EX)
            process.send_signal(signal.SIGCONT)
            assert "another run" in process.communicate()[1] and process.returncode == 2
