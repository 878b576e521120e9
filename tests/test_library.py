"""The C library, and Weir once it is installed."""

import ctypes
import os
import shutil
import subprocess

import numpy as np
import pytest
from support import BUILD, ROOT, case_path, interpolation, lattice


def output(*words, **more):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_examples(folder, sod, **more):
    assert float(output(folder / "step_a_case", sod, 0.6, **more).split()[-1]) == pytest.approx(0.42632, rel=5e-3)
    rows = [line.split() for line in output(folder / "limit_my_cells", **more).splitlines()]
    alpha, idle, limited, *from_buffer = (np.array(row[1:], dtype=float) for row in rows)
    nodes, least = np.sqrt(0.6) * np.array([-1, 0, 1]), 0.1 / (1 / 3 + 0.16)
    assert alpha[0] == 0 and least <= alpha[1] <= 1.01 * least + 1e-6
    assert idle == pytest.approx(nodes**2 + 0.5, abs=3e-16) and (np.array(from_buffer) == [idle, limited]).all()
    assert np.polyval(np.polyfit(nodes, limited, 2), 0.4) >= 0
    assert limited @ [5, 8, 5] / 18 == pytest.approx(1 / 3 + 0.06, abs=1e-15)


def test_examples(weir):
    check_examples(BUILD / "tests", case_path("sod"))


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize("way", ["dist", pytest.param("clone", marks=pytest.mark.full)])
def test_installed_with_the_source_removed(tmp_path, way):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    source, prefix = tmp_path / "source", tmp_path / "prefix"
    output("git", "clone", "--quiet", f"file://{ROOT}", source)
    if way == "dist":
        output("meson", "setup", source / "build", source)
        output("meson", "dist", "-C", source / "build", "--no-tests", "--formats", "gztar")
        shutil.unpack_archive(next((source / "build" / "meson-dist").glob("*.tar.gz")), tmp_path)
        shutil.rmtree(source)
        source = next(tmp_path.glob("weir-*"))
    output(
        "meson",
        "setup",
        source / "build",
        source,
        f"--prefix={prefix}",
        "--libdir=lib",
        "-Dtests=disabled",
        "-Dmpi=" + ("disabled" if way == "dist" else "auto"),
        "-Doptimization=0",
    )
    output("meson", "install", "-C", source / "build")
    shutil.rmtree(source)

    shared = prefix / "share" / "weir"
    output(
        prefix / "bin" / "weir", "run", shared / "cases" / "supersonic_vortex.lua", "--set=time.stop=0.01", cwd=tmp_path
    )
    assert (tmp_path / "out" / "supersonic_vortex" / "final.h5").exists()
    assert output(prefix / "bin" / "weir", "devices", "--test", "--device=0", cwd=tmp_path).count(": ok") == 4
    assert (prefix / "share" / "man" / "man1" / "weir.1").exists() and (prefix / "lib" / "libweir.so.0").exists()
    env = {**os.environ, "PKG_CONFIG_PATH": str(prefix / "lib" / "pkgconfig"), "LD_LIBRARY_PATH": str(prefix / "lib")}
    flags = output("pkg-config", "--cflags", "--libs", "weir", "OpenCL", env=env).split()
    for example in (shared / "examples").glob("*.c"):
        output("cc", example, "-o", tmp_path / example.stem, *flags)
    check_examples(tmp_path, shared / "cases" / "sod.lua", env=env)


class LimiterOptions(ctypes.Structure):
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("shape", ctypes.c_char_p),
        ("order", ctypes.c_int),
        ("node_count", ctypes.c_int),
        ("nodes", ctypes.c_void_p),
        ("constraints", ctypes.c_char_p),
        ("tolerance", ctypes.c_double),
        ("device", ctypes.c_char_p),
        ("queue", ctypes.c_void_p),
    ]


@pytest.mark.plain
def test_the_limiter_alone_conserves_with_each_cells_weights():
    library, limiter = ctypes.CDLL(str(BUILD / "libweir.so")), ctypes.c_void_p()
    library.weir_message.restype = ctypes.c_char_p
    library.weir_limit_weighted.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_void_p] * 3]
    x, weight = np.polynomial.legendre.leggauss(3)
    nodes = np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2)
    text = (
        b'return { variables = { "u" }, constraints = { { name = "u", value = function(q) return q.u end, min = 0 } } }'
    )
    options = LimiterOptions(ctypes.sizeof(LimiterOptions), b"quad", 2, 9, nodes.ctypes.data, text, 0.01)
    assert library.weir_limiter_new(ctypes.byref(options), ctypes.byref(limiter)) == 0, library.weir_message()

    random, cells = np.random.default_rng(0), 9000  # more than it takes at once
    before, reference = random.random((cells, 9)) ** 2, np.outer(weight, weight).ravel()
    weights = reference * (1 + random.uniform(-0.4, 0.4, (cells, 2)) @ nodes.T) * random.uniform(1, 99, (cells, 1))
    dense = interpolation("quad", 2, nodes, 2 * lattice("quad", 40) / 40 - 1)
    for given in (weights, None):
        u, alphas, kept = before.copy(), np.zeros(cells), reference if given is None else given
        pointer = None if given is None else given.ctypes.data
        assert library.weir_limit_weighted(limiter, cells, u.ctypes.data, pointer, alphas.ctypes.data) == 0
        assert (alphas > 0.05).mean() > 0.5 and (u @ dense.T).min() >= 0
        assert (u * kept).sum(axis=1) == pytest.approx((before * kept).sum(axis=1), rel=1e-13)
    assert abs((u * weights).sum(axis=1) / (before * weights).sum(axis=1) - 1).max() > 0.01

    weights[8000] *= -1
    assert library.weir_limit_weighted(limiter, cells, u.ctypes.data, weights.ctypes.data, None) == 2
    assert b"cell 8000" in library.weir_message() and b"weights" in library.weir_message()
    library.weir_limiter_free(limiter)
