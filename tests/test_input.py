"""Bad input is refused at once, with the file, the line and the cause. Odd but good input runs."""

import os
import pty
import subprocess

import pytest
from support import PROGRAM, assert_same_cells, case_path

GOOD = """local weir = require "weir"
return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 10) } },
  order = 3,
  initial = function(x) return { rho = 1.5 + x, u = 0, p = 1 } end,
  boundary = { default = "outflow" },
  time = { stop = 0.05 },
}
"""


def own(flux):
    return f'weir.system {{ variables = {{ "rho", "u", "p" }}, wavespeed = function() return 1 end, flux = {flux} }}'


EULER = "weir.euler { gamma = 1.4 }"


@pytest.mark.parametrize(
    "old, new, line, words",
    [
        ("order = 3", "ordr = 3", 5, ["'ordr'", "did you mean 'order'"]),
        ("order = 3", 'order = "3"', 5, ["'order'", "1 to 8"]),
        ("order = 3", "order = 9", 5, ["1 to 8"]),
        ("gamma", "gama", 3, ["did you mean 'gamma'"]),
        ("weir.box", "weir.bx", 4, ["did you mean 'box'"]),
        ("stop = 0.05", "stop = 0.05, dt = 1, cfl = 1", 8, ["not both"]),
        ("default =", "xmin =", 7, ["'xmax' has no condition"]),
        ("default =", "xmn =", 7, ["did you mean 'xmin'"]),
        ('"outflow"', '"outlow"', 7, ["did you mean 'outflow'"]),
        ('"outflow"', "{ rho = -1, u = 0, p = 1 }", 7, ["density is -1"]),
        ("p = 1 }", "p = 0.5 - x }", 6, ["initial pressure is -0.4", "x=0.99", "positive"]),
        ("p = 1 }", "p = 0 / 0 }", 6, ["finite"]),
        (", p = 1 }", " }", 6, ["no 'p'"]),
        ("1.5 + x", "1.5 + y", 6, ["'y'"]),
        ("order = 3,", "order = 3", 6, ["expected"]),
        ('weir.param("n", 10)', "2000000000", 4, ["too large", "GiB", "has"]),
        (EULER, own("function(q, n) return { q.u * n[1] } end"), 3, ["1 value", "needs 3"]),
        (EULER, own("function(q, n) if q.u > 0 then return q end end"), 3, ["weir.where(weir.lt"]),
        (EULER, own("function(q, n) if q.u == 0 then return q end end"), 3, ["weir.where(weir.lt"]),
        (EULER, own("function(q, n) return { q.roh * n[1], 0, 0 } end"), 3, ["did you mean 'rho'"]),
        (EULER, own("function(q) return { q.u, 0, 0 } end"), 3, ["linear in n"]),
    ],
)
def test_bad_case(weir, old, new, line, words):
    message = weir.refusal(weir.script(GOOD.replace(old, new)))
    assert f"case.lua:{line}:" in message and all(word in message for word in words), message
    assert not weir.out.exists()


@pytest.mark.parametrize(
    "sets, words",
    [
        ("ordr=2", "neither a parameter nor a case key"),
        ("limiter.metod=nodal", "did you mean 'method'"),
        ("n=ten", "must be a number"),
        ("order", "NAME=VALUE"),
    ],
)
def test_bad_setting(weir, sets, words):
    assert words in weir.refusal(weir.script(GOOD), sets)


@pytest.mark.parametrize(
    "words, expected",
    [
        (["run"], "CASE.lua"),
        (["run", "missing.lua"], "missing.lua"),
        (["run", "a.lua", "--outt", "x"], "unknown option"),
        (["run", case_path("sod"), "--device", "abacus"], "no such device"),
        (["audit", "x.h5", "--samples", "many"], "whole number"),
        (["fly"], "no command"),
    ],
)
def test_bad_command_line(weir, words, expected):
    assert expected in weir.call(*words, status=2).stderr


def test_no_platform(weir):
    (weir.folder / "none").mkdir()
    env = {"OCL_ICD_VENDORS": str(weir.folder / "none")}
    assert "pocl-opencl-icd" in weir.refusal("sod", env=env)
    assert "pocl-opencl-icd" in weir.call("devices", status=2, env=env).stderr


@pytest.mark.parametrize(
    "encoding, ending", [("utf-8-sig", "\n"), ("utf-8", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n")]
)
def test_however_it_was_saved(weir, encoding, ending):
    case = weir.script(GOOD)
    weir.run(case)
    clean = weir.state()
    case.write_bytes(("-- densité\n" + GOOD).replace("\n", ending).encode(encoding))
    weir.run(case)
    assert_same_cells(clean, weir.state())


def test_decimal_comma_locale(weir):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", weir.folder / "de_DE.UTF-8"], check=True)
    env = {"LOCPATH": str(weir.folder), "LC_ALL": "de_DE.UTF-8"}
    case = weir.script("os.setlocale('')\n" + GOOD)
    assert weir.call("kernels", case, env=env).stdout == weir.call("kernels", case).stdout
    assert weir.run(case, "time.stop=0.025", env=env)["time"] == 0.025


def test_every_command_has_help(weir):
    lines = weir.call("--help").stdout.splitlines()
    for command in (line.split()[0] for line in lines if line.startswith("  ")):
        assert weir.call(command, "--help").stdout.startswith(f"usage: weir {command}")


def test_progress_is_a_bar_only_on_a_terminal(weir):
    assert "\r" not in weir.call("run", case_path("sod"), "--out", weir.out).stderr
    ours, theirs = pty.openpty()
    subprocess.run([PROGRAM, "run", case_path("sod"), "--out", weir.out], stderr=theirs, check=True)
    os.close(theirs)
    assert os.read(ours, 100).startswith(b"\r[...")
    os.close(ours)
