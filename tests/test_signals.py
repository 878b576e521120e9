"""A signal pauses a run with a checkpoint, whenever it comes."""

import signal
import time

import pytest
from faults import await_line, await_stop, faulty_driver, running, watched_disk

ENDLESS = "time.stop=1e4"


def assert_paused(weir, process):
    assert "--restart" in process.communicate()[1] and process.returncode == 1
    assert weir.state("checkpoint.h5")["time"] < 1e4


def test_a_signal_that_comes_twice_is_one_request(weir):
    with running(weir, "sod", ENDLESS) as process:
        await_line(process, "%")
        process.terminate()
        time.sleep(0.0005)
        process.terminate()
        assert_paused(weir, process)


def test_a_later_second_signal_ends_the_run_and_says_so(weir):
    with running(weir, "sod", env=faulty_driver("hang")) as process:
        await_line(process, "hanging")
        process.send_signal(signal.SIGUSR1)
        await_line(process, "stopping")
        process.terminate()
        await_line(process, "compiling")
        time.sleep(1.5)
        assert process.poll() is None
        process.terminate()
        assert "SIGTERM again: ending at once" in process.communicate()[1]
        assert process.returncode == -signal.SIGTERM


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_while_compiling(weir, number):
    def listen():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with running(weir, "sod", ENDLESS, env=faulty_driver("stop"), preexec_fn=listen) as process:
        await_stop(process)
        process.send_signal(number)
        process.send_signal(signal.SIGCONT)
        assert_paused(weir, process)


def test_a_signal_during_the_last_write_lets_the_run_finish(weir):
    with running(weir, "sod", "time.stop=0.01", env=watched_disk(weir, stop="fsync*final.h5*")) as process:
        await_stop(process)
        process.terminate()
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 0
    assert weir.state()["time"] == 0.01 and (weir.out / "summary.json").exists()


def test_nohup_is_respected(weir):
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with running(weir, "sod", env=faulty_driver("stop"), preexec_fn=ignore) as process:
        await_stop(process)
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 0


def test_a_run_outlives_the_reader_of_its_messages(weir):
    with running(weir, "sod", ENDLESS) as process:
        await_line(process, "%")
        process.stderr.close()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 1
    assert weir.state("checkpoint.h5")["time"] < 1e4
