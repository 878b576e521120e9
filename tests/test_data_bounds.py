"""Bounds and floors that come from the data cover the whole run."""

import numpy as np
import pytest
from support import DATA, assert_bounded

CASES = DATA / "cases"


def case(weir, system, initial, inlet, dimension=1, more=""):
    return weir.script(f"""return weir.case {{
      system = weir.{system}, order = 2,
      mesh = weir.box {{ lower = {{ {"0, " * dimension}}}, upper = {{ {"1, " * dimension}}}, cells = 5 }},
      initial = function() return {initial} end,
      boundary = {{ xmin = function(q, x, t) return {inlet} end, default = "outflow" }},
      time = {{ stop = 2 }}, output = {{ picture = false, vtu = false }}, {more}
    }}""")


def test_a_rising_inflow_is_not_flattened(weir):
    weir.run(CASES / "rising_inflow_flattened.lua")
    table = np.genfromtxt(weir.out / "rising_inflow_flattened.integrals.csv", delimiter=",", names=True)
    assert table["h"][-1] == pytest.approx(16 / (3 * np.pi), rel=0.01)


def test_a_rising_inflow_keeps_its_entropy_bound(weir):
    summary = weir.run(CASES / "rising_inflow_entropy.lua")
    assert_bounded(summary)
    assert summary["errors"]["rho"]["linf"] < 1.5e-4


@pytest.mark.parametrize(
    "dimension, inlet, fastest",
    [
        (1, "{ h = 1, u = 9 * math.exp(-((t - 1.2345) / 1e-5) ^ 2) }", 9),
        (1, "{ h = 1, u = weir.where(weir.lt(math.abs(t - 0.77), 1e-5), 7, 0) }", 7),
        (1, "{ h = q.h, u = 3 * t }", 6),
        (1, "weir.partial { u = 5 * math.sin(t) }", 5),
        (2, "{ h = 1, u = 8 * x[2] ^ 20, v = 0 }", 8),
        (2, "{ h = 1, u = 8 * x[2] * math.exp(-((t - 0.3 - x[2]) / 1e-4) ^ 2), v = 0 }", 8),
    ],
)
def test_the_speed_limit_covers_the_run(weir, dimension, inlet, fastest):
    script = case(weir, "shallow_water { gravity = 1 }", "{ h = 1, u = 0, v = 0 }", inlet, dimension)
    speed = weir.check(script)["constraints"]["speed"]
    assert speed["max"] - speed["floor"] == pytest.approx(1.5 * (fastest + 2), rel=1e-9)


@pytest.mark.parametrize(
    "dimension, inlet, least",
    [
        (3, "{ rho = 1 + x[2] * x[3] * math.sin(2 * t), u = 3, v = 0, w = 0, p = 1 }", 2**-1.4),
        (2, "weir.far_field { rho = 1, u = -0.5, v = 0, p = 1 - 0.25 * t }", 0.5),
        (1, "weir.total_inflow { rho = 3, p = 2 }", 2 * 3**-1.4),
    ],
)
def test_the_least_entropy_covers_the_run(weir, dimension, inlet, least):
    script = case(weir, "euler { minimum_entropy = true }", "{ rho = 1, u = 0, v = 0, w = 0, p = 1 }", inlet, dimension)
    assert weir.check(script)["constraints"]["entropy"]["min"] == pytest.approx(least * (1 - 1e-10), rel=1e-12)


@pytest.mark.parametrize(
    "inlet",
    ["{ rho = 1, u = 0, p = 1e-6 ^ t }", "weir.pressure_outflow { p = 1e-6 ^ t }", "weir.partial { p = 1e-6 ^ t }"],
)
def test_a_floor_covers_the_run(weir, inlet):
    script = case(weir, "euler {}", "{ rho = 1, u = -1, p = 1 }", inlet)
    # An outlet chokes, so it gives no less than the sonic pressure.
    least = ((2 + 0.4 / np.sqrt(1.4)) / 2.4) ** 7 if "outflow" in inlet else 1e-12
    assert weir.check(script)["constraints"]["pressure"]["floor"] == pytest.approx(1e-8 * least, rel=1e-3, abs=0)


def test_a_restart_widens_the_bounds_to_its_own_stop(weir):
    weir.run(CASES / "rising_inflow_entropy.lua", "time.stop=0.1", out=weir.folder / "first")
    summary = weir.run(CASES / "rising_inflow_entropy.lua", "", "--restart", weir.folder / "first" / "final.h5")
    assert summary["bounds"]["entropy"]["allowed"][0] == pytest.approx(2**-1.4, rel=1e-9)
    assert summary["errors"]["rho"]["linf"] < 2e-4


def test_a_restart_counts_outputs_from_its_own_time(weir):
    script, words = CASES / "rising_inflow_entropy.lua", ["--restart", weir.folder / "first" / "final.h5"]
    weir.run(script, "time.stop=0.1", out=weir.folder / "first")
    assert weir.run(script, "time.stop=0.10000001 output.every=1e-9", *words)["time"] == 0.10000001
    assert "the limit is" in weir.refusal(script, "output.every=1e-9", *words)
