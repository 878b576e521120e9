"""Bad input is refused at once, with the file, the line and the cause. Odd but good input runs."""

import os
import pty
import subprocess

import pytest
from support import PROGRAM, assert_same_cells, case_path, full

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


@pytest.mark.parametrize(
    "sets, words",
    [
        ("output.every=1e-12", "5e+10 outputs"),
        ("output.checkpoint_every=1e-9", "5e+07 checkpoints"),
        ("output.integrals=true output.sample_every=1e-300", "samples"),
        ("time.dt=1e-300", "steps"),
        ("time.cfl=1e-30", "never end"),
        ("output.every=1e-6 output.lines={{from=0,to=1,points=1e6}}", "rows"),
    ],
)
def test_limits(weir, sets, words):
    message = weir.refusal(weir.script(GOOD), sets, timeout=30)
    assert "case.lua" in message and words in message and "the limit is" in message and not weir.out.exists()


def test_the_limit_on_an_audit(weir):
    assert "the limit is 1e+11" in weir.refusal("vortex", "n=400 order=1 audit.samples=1000")


@pytest.mark.parametrize("sets", ["time.stop=0 output.every=1e-12 output.integrals=true", "output.every=5e-8"])
def test_within_the_limits(weir, sets):
    assert weir.check(weir.script(GOOD), sets)["cells"] == 10


def long_sum(terms):
    return f"function(q) local s = q.rho for i = 1, {terms} do s = s + math.sin(i * q.E) end return RESULT end"


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("order = 3", "order = 3, source = " + long_sum(10**6).replace("RESULT", "{ E = s }"), "too long to compile"),
        ('"outflow"', long_sum(10**9).replace("RESULT", "{ s, 0, 1 }"), "too long to compile"),
        full(
            "gamma = 1.4",
            "constraints = { { name = 'c', min = 0, value = function(q) local s = q.rho "
            "for _ = 1, 15000 do s = math.tan(s * q.E) / q.rho_u end return s end } }",
            "constraint 'c' is too long to differentiate",
        ),
    ],
    ids=["source", "boundary", "derivatives"],
)
def test_a_function_that_is_too_long(weir, old, new, words):
    message = weir.refusal(weir.script(GOOD.replace(old, new)), timeout=60)
    assert f"case.lua:{GOOD[: GOOD.index(old)].count(chr(10)) + 1}:" in message and words in message, message


def test_a_deep_function_is_traced(weir):
    source = "function(q) local s = q.E for _ = 1, 45000 do s = s + q.rho end return { E = s } end"
    assert weir.check(weir.script(GOOD.replace("order = 3", f"order = 3, source = {source}")))["cells"] == 10


LATE = """local ask = weir.ASK
return weir.case {
  system = weir.euler {}, order = 1, mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 4 },
  initial = function(x) return { rho = x > 0.9 and weir.param("dense", 1) or 1, u = 0, p = 1 } end,
  source = function() return { E = weir.param("heat", 1) } end,
  boundary = { default = function() return { rho = 1, u = 0, p = ask("outer" .. 1, 1) } end },
  exact = function(x) return { u = x > 5 and weir.param("never", 0) or 0 } end,
  time = { stop = 1 },
}"""


def test_a_parameter_inside_a_function_can_be_set(weir):
    case = weir.script(LATE.replace("ASK", "param"))
    floors = weir.check(case, "dense=0.5 outer1=0.25")["constraints"]
    assert (floors["density"]["floor"], floors["pressure"]["floor"]) == pytest.approx((0.5e-8, 0.25e-8), abs=1e-20)
    assert weir.run(case, "heat=123.25 time.stop=1e-3")["balance"]["E"]["sources"] == pytest.approx(0.12325)
    assert "parameter 'heat' must be a number" in weir.refusal(case, "heat=high")


@pytest.mark.parametrize("ask", ["param", "dot and function() return 1 end"])
@pytest.mark.parametrize("name, hint", [("never", ""), ("haet", "did you mean 'heat'")])
def test_a_setting_that_nothing_uses_is_refused(weir, ask, name, hint):
    message = weir.refusal(weir.script(LATE.replace("ASK", ask)), f"{name}=2")
    assert f"'{name}' is neither a parameter nor a case key" in message and hint in message
