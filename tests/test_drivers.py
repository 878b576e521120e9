"""Weir does not trust a driver, and asks of it only what it offers."""

import json
import re

import pytest
from faults import faulty_driver
from support import assert_same_cells, case_path, settings

SOD = "n=12 time.stop=0.05"


@pytest.mark.parametrize(
    "fault, schedule, words",
    [
        ("twice:control", "cpu", r"the kernel 'control' ran \d+ times, but was queued \d+"),
        ("twice:*stage", "cpu", "the kernel 'line_stage' ran 2 times, but was queued 1"),
        ("twice:*subcells", "gpu", "the kernel 'line_subcells' ran 2 times"),
        ("never:*limiter", "gpu", "the kernel 'line_limiter' ran 0 times"),
    ],
)
def test_a_kernel_that_runs_twice_or_never_stops_the_run(weir, fault, schedule, words):
    command = ["run", case_path("sod"), "--out", weir.out, *settings(f"{SOD} schedule={schedule}")]
    message = weir.call(*command, status=1, env=faulty_driver(fault)).stderr
    assert re.search(words, message) and "weir devices --test" in message
    assert not list(weir.out.glob("*.h5"))


@pytest.mark.parametrize(
    "old, new, words",
    [
        (
            "concluding) conclude(",
            "concluding) for (int i = 0; i < 1 + (task == WR_CONCLUDE); i++) conclude(",
            "tried",
        ),
        ("i < count * (item + 1) / items", "i < count - (task == WR_CONCLUDE)", "blocks, and not"),
    ],
)
def test_a_launch_that_does_the_wrong_amount_of_work_stops_it_too(weir, old, new, words):
    """As when a compiler repeats a kernel's body within one launch, or leaves out a work-group."""
    text = (case_path("sod").parent.parent / "kernels" / "control.cl").read_text()
    assert old in text
    (weir.folder / "kernels").mkdir()
    weir.script(text.replace(old, new), "kernels/control.cl")
    command = ["run", case_path("sine"), "--out", weir.out]
    message = weir.call(*command, status=1, env={"WEIR_SOURCE_DIR": str(weir.folder)}).stderr
    assert "cannot be trusted" in message and words in message


@pytest.mark.slow
@pytest.mark.plain
def test_a_kernels_own_work_group_limit_is_kept(weir):
    sets = "shape=quad n=5 time.stop=0.05 schedule=gpu"
    weir.run("sine", sets)
    state = weir.state()
    limited = weir.run("sine", sets, env=faulty_driver("limit:*stage:12"))  # fewer than a cell's nodes
    assert limited["tuning"]["kinds"]["quad"] == {"cells_per_group": 1, "items_per_cell": 8, "operators": "generated"}
    assert_same_cells(state, weir.state(), 1e-14)


def test_the_plain_kernels_give_the_same_answer(weir):
    plain = {"WEIR_PLAIN_KERNELS": "1"}
    source = weir.call("kernels", case_path("sod"), env=plain).stdout
    assert not re.search(r"__asm|__builtin|_Pragma|inline\)", source)
    weir.run("sod", SOD)
    state = weir.state()
    weir.run("sod", SOD, env=plain)
    assert_same_cells(state, weir.state(), 1e-12)


@pytest.mark.slow
@pytest.mark.plain
def test_auto_operators_follow_a_measurement_if_clblast_is_there(weir):
    env = {"WEIR_CACHE_DIR": str(weir.folder / "cache")}
    sets = "shape=tri order=2 time.stop=0 limiter.method=none shock_capturing=none n="
    assert "kept in the cache" in weir.call("bench", "operators", "--quick", env=env).stdout
    (path,) = (weir.folder / "cache").glob("*.json")
    (entry,) = json.loads(path.read_text())
    for ratio, n, chosen in [(2, 8, "generated"), (0.5, 4, "generated"), (0.5, 8, "clblast")]:
        path.write_text(json.dumps([{**entry, "clblast": ratio * entry["generated"]}]))
        assert weir.run("density_wave", sets + str(n), env=env)["operators"] == chosen
    weir.script("not a library", "libclblast.so.1")
    env["LD_LIBRARY_PATH"] = str(weir.folder)
    assert weir.run("density_wave", sets + "8", env=env)["operators"] == "generated"
    assert "CLBlast was not found" in weir.refusal("density_wave", sets + "8 operators=clblast", env=env)
