"""Faults to plant under the program, and runs that a test can signal."""

import contextlib
import os
import subprocess

from support import BUILD, PROGRAM, case_path, settings


def preload(name):
    # AddressSanitizer would insist on being the first library.
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(BUILD / "tests" / f"lib{name}.so"), "ASAN_OPTIONS": sanitizer}


def faulty_driver(fault):
    """The environment for one of the faults that unit/faulty_driver.c lists."""
    return {**preload("faulty_driver"), "FAULTY_DRIVER": fault}


def watched_disk(weir, **more):
    """The environment that has unit/watched_disk.c watch the output folder, with its WATCHED_ settings."""
    chosen = {f"WATCHED_{key.upper()}": str(value) for key, value in more.items()}
    return {**preload("watched_disk"), "WATCHED": str(weir.out), **chosen}


@contextlib.contextmanager
def running(weir, case, sets="", *words, env=None, **more):
    """A run in the background, which does not outlive the block."""
    command = [PROGRAM, "run", case_path(case), "--out", weir.out, *settings(sets), *words]
    more = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "env": {**os.environ, **(env or {})}, **more}
    with subprocess.Popen(command, cwd=weir.folder, text=True, **more) as process:
        try:
            yield process
        finally:
            process.kill()


def await_line(process, words):
    """Reads standard error up to a line with these words, and returns that line."""
    seen = ""
    for line in process.stderr:
        if words in line:
            return line
        seen += line
    raise AssertionError(f"no line had {words!r}:\n{seen}")


def await_stop(process):
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
