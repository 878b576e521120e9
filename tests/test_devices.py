"""A driver that crashes, hangs or miscomputes is named."""

import json
import resource
import signal

import pytest
from faults import await_line, faulty_driver, running
from support import case_path


def no_core():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def first_device(weir):
    return json.loads(weir.call("devices", "--json").stdout)[0]


def trials_with(weir, fault, *words):
    done = weir.call(
        "devices", "--test", "--json", "--device=0", *words, status=1, env=faulty_driver(fault), preexec_fn=no_core
    )
    (device,) = json.loads(done.stdout)
    verdict = done.stderr.splitlines()[-1]
    assert not device["passed"] and "try another --device" in device["advice"]
    assert all(device[key] in verdict for key in ("name", "platform", "driver", "advice"))
    assert len(device["trials"]) == 4
    return device["trials"]


@pytest.mark.slow
@pytest.mark.plain
def test_a_sound_driver_passes_and_one_that_miscomputes_fails(weir):
    (device,) = json.loads(weir.call("devices", "--test", "--json", "--device=0").stdout)
    answers = {(trial["schedule"], trial["precision"]): len(trial["answers"]) for trial in device["trials"]}
    assert answers == {("cpu", "double"): 3, ("gpu", "double"): 3, ("cpu", "single"): 1, ("gpu", "single"): 1}
    assert device["passed"] and "advice" not in device
    for trial in trials_with(weir, "miscompute"):
        assert trial["result"] == "wrong" and "shock tube in 1D: the L1 error of rho" in trial["problem"]


@pytest.mark.parametrize("fault, words, result", [("crash", [], "crashed"), ("hang", ["--timeout=1"], "hung")])
def test_every_trial_outlives_the_one_before(weir, fault, words, result):
    assert all(trial["result"] == result and not trial["passed"] for trial in trials_with(weir, fault, *words))


def test_choosing_devices(weir):
    assert weir.call("devices", "--device=0").stdout.startswith(f"0: {first_device(weir)['name']}\n")
    assert "no such device" in weir.call("devices", "--test", "--device=abacus", status=2).stderr
    assert "positive number" in weir.call("devices", "--test", "--timeout=0", status=2).stderr


@pytest.mark.plain
@pytest.mark.parametrize("fault, number", [("crash", signal.SIGSEGV), ("abort", signal.SIGABRT)])
def test_a_run_names_the_driver_that_crashes_it(weir, fault, number):
    device = first_device(weir)
    done = weir.call("run", case_path("sod"), status=-number, env=faulty_driver(fault), preexec_fn=no_core)
    (line,) = (line for line in done.stderr.splitlines() if "crashed" in line)
    assert all(words in line for words in (device["name"], device["driver"], number.name, "devices --test"))


@pytest.mark.plain
def test_other_crashes_are_not_put_down_to_the_driver(weir):
    env = faulty_driver("crash-outside")
    assert "driver" not in weir.call("run", case_path("sod"), status=-11, env=env, preexec_fn=no_core).stderr


def test_a_long_compile_is_announced(weir):
    with running(weir, "sod", env=faulty_driver("hang")) as process:
        assert first_device(weir)["name"] in await_line(process, "compiling the kernels")
