"""The solution at points that the solver never saw: sampling, probes and remaps."""

import csv
import io

import numpy as np
import pytest
from support import FACTORS, SECTOR, assert_bounded, interpolation, lattice, pressure, sample_densely


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def sample(weir, content, status=0):
    (weir.folder / "points.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return weir.call("sample", weir.out / "final.h5", "points.csv", status=status)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case, sets",
    [("supersonic_vortex", SECTOR), ("sine", "shape=tet order=5 n=2"), ("sine", "shape=prism order=4 n=2")],
)
def test_sampling_finds_the_polynomial(weir, case, sets):
    weir.run(case, sets + " time.stop=0")
    state = weir.state()
    for shape in state["cells"]:
        x, u = sample_densely(state, shape, 6)
        rows = table(sample(weir, "\n".join(",".join(map(str, point)) for point in x.reshape(-1, x.shape[2]))).stdout)
        # A point on a face may take either side's value, so only those inside are compared.
        inner = [min(i) > 0 and sum(i[: FACTORS[shape][0]]) < 5 and max(i) < 5 for i in lattice(shape, 5)]
        found = np.array([float(row[state["variables"][0]]) for row in rows]).reshape(len(x), -1)
        assert abs(found - u[..., 0])[:, inner].max() < 1e-11


def test_a_point_outside_is_reported(weir):
    weir.run("supersonic_vortex", SECTOR + " time.stop=0")
    done = sample(
        weir, f"{1.3845 * np.cos(0.07)},{1.3845 * np.sin(0.07)}\n{1.3835 * np.cos(0.07)},{1.3835 * np.sin(0.07)}"
    )
    assert [(row["inside"], row["rho"] == "") for row in table(done.stdout)] == [("0", True), ("1", False)]
    assert "outside the mesh: 1" in done.stderr


def test_points_as_people_save_them(weir):
    weir.run("vortex", "time.stop=0")
    clean = sample(weir, "x,y\n0.5,-1.25\n2,3\n").stdout
    for content in [
        "0.5,-1.25\n2,3",
        "\ufeffX,Y\r\n0.5,-1.25\r\n2,3\r\n,\r\n\r\n",
        "x;y\n0,5;-1,25\n2;3\n",
        'sep=,\n"x","y"\n"0,5","−1,25"\n2,3\n',
        "y (m),x (m)\n-1.25,5E-01\n3,2,\n",
        "# points\n  0.5   -1.25\n  2\t3\n",
        "x\ty\r0.5\t-1.25\r2\t3\r".encode("utf-16"),
        "0.5, -1.25, 0\n2, 3, 0\n",
        "Rake of probes\n\nx;y\n0.5;-1.25\n2;3\n",
    ]:
        assert sample(weir, content).stdout == clean, content
    for content, words in [
        ("x,y\n1,2\n1,two\n", "points.csv:3: expected a number for y, got 'two'"),
        ("x,y\n0,5,1,25\n", "decimal commas"),
        ("1,2,3\n", "add a header"),
        ("x,y\n1,2\n#N/A,2\n", "got '#N/A'"),
        ("a,b\n1,2\n", "no column 'x'"),
        ("x,y\nnan,1\n", "'nan'"),
        ("x,y\n", "no points"),
    ]:
        assert words in sample(weir, content, 2).stderr


def test_probes_lines_and_integrals(weir):
    asked = "output={sample_every=0.05,integrals=true,probes={['=a,b']=0.6},lines={cut={from=0.5,to=1.5,points=3}}}"
    weir.run("sod", asked)
    probes, lines, totals = (
        table((weir.out / f"sod.{name}.csv").read_text()) for name in ("probes", "lines", "integrals")
    )
    assert [float(row["time"]) for row in probes] == pytest.approx([0, 0.05, 0.1, 0.15, 0.2])
    assert probes[0]["probe"] == "'=a,b" and float(probes[-1]["p"]) == pytest.approx(0.30313, rel=0.01)
    assert [row["inside"] for row in lines] == ["1", "1", "0"]
    # Until a wave reaches an end, momentum grows by the difference in pressure.
    assert [float(row["rho_u"]) for row in totals] == pytest.approx(
        [0.9 * float(row["time"]) for row in totals], abs=1e-7
    )
    assert "probe '1' at x=2 is outside" in weir.refusal("sod", "output.probes={2}")


REMAP = """
local half = weir.param("half", 1.2)
local rest = weir.param("fill", false) and function() return { rho = 1, u = 0, v = 0, p = 1 } end or nil
return weir.case {
  system = weir.euler {},
  mesh = weir.box { lower = { -half, -half }, upper = { half, half }, cells = { 14, 11 },
    shape = "tri", periodic = true },
  order = 3,
  initial = weir.from("old/final.h5", { outside = rest }),
  time = { stop = 0 },
}"""


def totals(state, shape):
    """By Gauss's rule; all the cells are the same size."""
    z, w = np.polynomial.legendre.leggauss(6)
    a, b = (grid.ravel() for grid in np.meshgrid(z, z))
    weights = np.outer(w, w).ravel() * ((1 - b) if shape == "tri" else 1)
    points = np.stack([(1 + a) * (1 - b) / 2 - 1 if shape == "tri" else a, b], axis=1)
    cells = state["cells"][shape]
    return (weights @ interpolation(shape, state["order"], cells["reference_nodes"], points) @ cells["u"]).mean(
        axis=0
    ) / weights.sum()


@pytest.mark.slow
def test_a_blast_remaps_within_bounds_and_runs_on(weir):
    old, case = weir.folder / "old", weir.script(REMAP)
    weir.run("sedov", "n=17 time.stop=0.3", out=old)
    assert weir.run(case)["remap"] == {"uncovered_volume": 0, "conserved": True}
    _, u = sample_densely(weir.state(), "tri", 30)
    assert u[..., 0].min() > 0 and pressure(u).min() > 0
    assert totals(weir.state(), "tri") == pytest.approx(totals(weir.state(out=old), "quad"), rel=1e-12, abs=1e-13)
    assert_bounded(weir.run(case, "time.stop=0.05"))

    share = weir.refusal(case, "half=2.4").split("does not cover ")[1].split("%")[0]
    assert float(share) == pytest.approx(75, abs=1)
    remap = weir.run(case, "half=2.4 fill=true")["remap"]
    assert remap["uncovered_volume"] == pytest.approx(3 * 2.4**2, rel=0.02) and not remap["conserved"]

    weir.run("sedov", "n=17 time.stop=0.3 limiter.method=nodal shock_capturing=switch", out=old)
    assert "remapped pressure is -" in weir.refusal(case)


def test_a_smooth_remap_keeps_its_order(weir):
    case = weir.script("""
    local function wave(x, y) return math.sin(2 * math.pi * x + 1) * math.sin(2 * math.pi * y + 2) end
    return weir.case {
      system = weir.advection { velocity = { 1, 0.5 } },
      mesh = weir.box { lower = { 0, 0 }, upper = { 1, 1 }, cells = weir.param("n", 1),
        shape = "tri", periodic = true },
      order = 4, initial = weir.from("old/final.h5"), exact = wave, time = { stop = 0 } }""")
    errors = []
    for n in (1, 2):
        weir.run("sine", f"shape=quad order=5 n={6 * n} time.stop=0", out=weir.folder / "old")
        errors.append(weir.run(case, f"n={7 * n}")["errors"]["u"]["l2"])
    assert np.log2(errors[0] / errors[1]) > 4.9
