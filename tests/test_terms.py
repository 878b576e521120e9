"""A term that is added as docs/kernels.md says is right on every shape, schedule and fast path."""

import re
import shutil

import numpy as np
import pytest
from support import DATA, DIMENSION, ROOT, assert_same_cells, case_path, full, mpirun, needs_mpi, settings

DRIFT = {"WEIR_SOURCE_DIR": str(ROOT / "examples" / "term")}
# With `term`, half of the velocity and of the decay come from the new term. The exact solution is a polynomial.
CASE = """
local d, term, step = weir.param("d", 2), weir.param("term", true), weir.param("step", 0)
local file, shape = weir.param("file", ""), weir.param("shape", "quad")
local function first(...) return { table.unpack({ ... }, 1, d) } end
local share, c, k = term and 0.5 or 1, first(1, -0.6, 0.4), 3
local velocity = first(share * 1, share * -0.6, share * 0.4)
local function exact(x, t)
  local s = 0
  for a = 1, d do s = s + (x[a] - c[a] * t) / a end
  return math.exp(-k * t) * (1 + s + s * s) + weir.where(weir.lt(s, 0.47), step, 0)
end
return weir.case {
  system = weir.advection { velocity = velocity },
  mesh = file ~= "" and weir.gmsh { file = file }
    or weir.box { lower = first(0, 0, 0), upper = first(1, 1, 1), cells = weir.param("n", 3), shape = shape },
  order = 2,
  initial = function(...) return exact({ ... }, 0) end,
  exact = function(...) return exact({ ... }, (select(d + 1, ...))) end,
  boundary = { default = function(_, x, t) return exact(x, t) end },
  source = function(q) return -share * k * q.u end,
  drift = term and { velocity = velocity, decay = share * k } or nil,
  time = { stop = 0.01, dt = 1e-4 },
  output = { vtu = false, picture = false },
}"""
COLUMN = f"d=3 file={DATA}/meshes/column.msh"


def box(shape, more=""):
    return f"d={DIMENSION[shape]} shape={shape} {more}"


@pytest.mark.plain
@pytest.mark.parametrize(
    "sets",
    [
        *map(box, DIMENSION),
        *(box(shape, "schedule=gpu") for shape in ("line", "tri")),
        *(full(box(shape, "schedule=gpu")) for shape in ("quad", "hex", "prism", "tet")),
        box("tet", "order=3"),  # too large to write out
        box("quad", "quadrature=gauss"),
        box("tri", "operators=clblast"),
        full(box("tri", "operators=clblast schedule=gpu")),
        full(box("tet", "quadrature=gauss schedule=gpu")),
        full(box("hex", "time.method=ssprk104")),
    ],
)
def test_a_polynomial_is_carried_exactly(weir, sets):
    summary = weir.run(weir.script(CASE), sets, env=DRIFT)
    # Without the term's flux or its source, the error would be over 5e-3.
    assert summary["errors"]["u"]["linf"] < 1e-8
    assert summary["balance"]["u"]["lost"] < 1e-13


@pytest.mark.plain
@pytest.mark.parametrize(
    "sets",
    [
        box("line", "n=12 step=1 shock_capturing=blend time={stop=0.1}"),
        full(f"file={DATA}/meshes/sector_41.msh step=1 shock_capturing=blend schedule=gpu"),
        full(f"file={DATA}/meshes/sector_41.msh step=1 shock_capturing=blend"),
        full(box("tri", "step=1 shock_capturing=switch")),
        full(COLUMN),
        full(f"{COLUMN} schedule=gpu"),
    ],
)
def test_it_matches_the_same_physics_without_the_term(weir, sets):
    """On curved cells and subcells, and in the size of the step."""
    case = weir.script(CASE)
    plain = weir.run(case, sets + " term=false")
    state = weir.state()
    added = weir.run(case, sets, env=DRIFT)
    assert (added["steps"], added["cells_blended"]) == (plain["steps"], plain["cells_blended"])
    assert (added["cells_blended"] > 0) == ("shock_capturing" in sets)
    assert_same_cells(state, weir.state(), 1e-12)


@pytest.mark.parametrize("ranks, schedule", [full(1, "gpu"), pytest.param(2, "cpu", marks=needs_mpi)])
def test_a_terms_own_field_is_allocated_and_exchanged(weir, ranks, schedule):
    sets = f"shape=tri n=12 order=2 time={{stop=0.05,dt=1e-3}} schedule={schedule}"
    before = mpirun(ranks) if ranks > 1 else ()
    plain = weir.run("sine", sets, before=before)
    u = weir.state()["cells"]["tri"]["u"]
    added = weir.run("sine", sets, before=before, env={"WEIR_SOURCE_DIR": str(DATA / "term")})
    assert np.abs(weir.state()["cells"]["tri"]["u"] - np.exp(-0.05) * u).max() < 1e-6
    if ranks > 1:
        assert added["exchange"]["bytes_per_step"] == 3 * plain["exchange"]["bytes_per_step"]


@pytest.mark.parametrize(
    "file, old, new, words",
    [
        ("templates/terms/drift.cl", "${model.drift.decay}", "${decay}", "drift.cl:3: there is no input 'decay'"),
        ("templates/terms/drift.cl", "% -- The", "% speed = 1 --", "drift.cl:1: 'speed' must be declared local"),
        ("lua/weir/terms/drift.lua", '"riemann", ', "", "needs all of the hooks"),
        ("lua/weir/terms/drift.lua", "  hooks", "passes = {{name='p', reads={'heat'}, writes={}}}, hooks", "'heat'"),
    ],
)
def test_mistakes_in_a_term_are_named(weir, file, old, new, words):
    folder = shutil.copytree(DRIFT["WEIR_SOURCE_DIR"], weir.folder / "term")
    (folder / file).write_text((folder / file).read_text().replace(old, new, 1))
    assert words in weir.call("kernels", weir.script(CASE), status=1, env={"WEIR_SOURCE_DIR": str(folder)}).stderr


def relay(weir, old, new):
    folder = shutil.copytree(DATA / "term", weir.folder / "term")
    for file in folder.rglob("*.*"):
        file.write_text(file.read_text().replace(old, new))
    return {"WEIR_SOURCE_DIR": str(folder)}


@pytest.mark.parametrize(
    "old, new, words",
    [
        ('before = "update", ', "", 'needs before = "update"'),
        ('before = "update"', 'before = "limit"', 'needs before = "update"'),
        ('{ name = "store", ', '{ name = "store", before = "limit", ', "'stored', which no earlier pass writes"),
        ('{ name = "store", ', '{ name = "store", before = "update", ', "such a pass goes first"),
        ('{ name = "store", ', '{ name = "limit", ', "its pass 'limit' is taken"),
        ("stored", "jump", "its field 'jump' is taken"),
        ('"node"', '"cell"', "only a node field allows"),
        ('"node"', '"nodes"', "must be one of node, cell"),
        ('"advancing"', '"always"', "must be nil or one of advancing"),
    ],
)
def test_mistakes_in_a_terms_passes_are_named(weir, old, new, words):
    assert words in weir.call("kernels", case_path("sine"), status=1, env=relay(weir, old, new)).stderr


def test_a_field_may_share_the_name_of_a_buffer_of_the_host(weir):
    total = weir.run("sine", "time.stop=0.05", env={"WEIR_SOURCE_DIR": str(DATA / "term")})["errors"]
    assert weir.run("sine", "time.stop=0.05", env=relay(weir, "stored", "gains"))["errors"] == total


def test_a_missing_source_folder_is_refused(weir):
    result = weir.call("check", case_path("sine"), status=2, env={"WEIR_SOURCE_DIR": "nonesuch"})
    assert "WEIR_SOURCE_DIR" in result.stderr and "nonesuch" in result.stderr


@pytest.mark.parametrize("schedule", ["cpu", "gpu"])
def test_the_guide_lists_what_each_pass_reads_and_writes(weir, schedule):
    """The table of docs/kernels.md leaves out the fields of one schedule alone."""
    guide = (ROOT / "docs" / "kernels.md").read_text()
    sets = f"schedule={schedule} shock_capturing=blend"
    source = weir.call("kernels", weir.script(CASE), *settings(sets), env=DRIFT).stdout
    passes = re.findall(r"void quad_(\w+)\(\n +const stage_info stage, const work_item at,\n([^)]*)\)", source)
    assert len(passes) >= 8
    for name, parameters in passes:
        row = next(line for line in guide.splitlines() if line.startswith(f"| `{name}` |"))
        reads, writes = (set(re.findall(r"`(\w+)`", cell)) for cell in row.split("|")[3:5])
        for constant, field in re.findall(r"(const )?\w+ \w+ \*(?:all_)?(\w+)", parameters):
            assert f"`{field}`" in guide.split("## Fields")[1]
            if schedule == "cpu" and field not in ("range", "kept_fluxes", "operators"):
                assert field in (reads if constant else writes), (name, field)


def test_the_printed_kernels_are_fit_to_read(weir):
    source = weir.call("kernels", case_path("sod")).stdout
    assert "#line" not in source and "\n\n\n" not in source
    assert "// ---- templates/limiter/certified.cl" in source
    assert sum(len(line) > 120 for line in source.splitlines()) < 5
    assert len(source[source.index("// The stage.") : source.rindex("kernel __attribute__")].splitlines()) < 20
