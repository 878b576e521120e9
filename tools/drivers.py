#!/usr/bin/env python3
"""Runs a matrix of cases on several OpenCL drivers, each with a cold cache and then a warm one.

The drivers come from conda-forge, each into a folder of its own. The system's driver is tried too.
"""

import argparse
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# By name: the package, and its OpenCL library.
DRIVERS = {
    "pocl-5.0": ("pocl-cpu=5.0", "lib/libpocl.so.2"),
    "pocl-6.0": ("pocl-cpu=6.0", "lib/libpocl.so.2"),
    "pocl-7.1": ("pocl-cpu=7.1", "lib/libpocl.so.2"),
    "intel": ("intel-opencl-rt", "lib/intel-ocl-cpu/libintelocl.so*"),
}


@dataclass(frozen=True)
class Problem:
    case: str
    settings: str
    variable: str
    most_error: float  # in L1, against the exact solution
    counter: str = "steps"  # a count in the summary that must not be 0


@dataclass(frozen=True)
class Trial:
    problem: str
    schedule: str = "cpu"
    precision: str = "double"


PROBLEMS = {
    "readme": Problem("rotation", "", "u", 1.2e-2, "cells_searched"),
    "shock-1d": Problem("sod", "", "rho", 2.5e-3, "cells_blended"),
    "search-2d": Problem("rotation", "n=16 time.stop=0.25", "u", 4e-2, "cells_searched"),
    "shock-2d": Problem("sedov", "n=15 shape=tri", "rho", 1.8, "cells_searched"),
    "curved-2d": Problem("supersonic_vortex", "time.stop=0.2", "rho", 2e-5),
    "smooth-3d": Problem("density_wave", "shape=hex n=4 time.stop=0.05 shock_capturing=none", "rho", 3.6e-4),
    "shock-3d": Problem("density_wave", "shape=tet n=3 order=2 time.stop=0.05", "rho", 5e-2, "cells_blended"),
    "adaptive": Problem("vortex", "n=8 order=2 adapt.levels=2 time.stop=1 shock_capturing=none", "rho", 2e-2),
    "order-6": Problem("density_wave", "shape=hex n=2 order=6 time.stop=0.01", "rho", 1e-4),
}
ALONE = [Trial("readme"), Trial("order-6"), Trial("order-6", "gpu")]
CROSSED = [name for name in PROBLEMS if Trial(name) not in ALONE]
FULL = ALONE + [Trial(*entry) for entry in itertools.product(CROSSED, ("cpu", "gpu"), ("double", "single"))]
QUICK = [Trial("readme"), Trial("shock-1d", "cpu", "single"), Trial("shock-1d", "gpu")]


def install(name: str, home: Path) -> dict[str, str] | None:
    """The environment that selects a driver, or None if it cannot be had."""
    if name == "system":
        return {}
    package, library = DRIVERS[name]
    prefix = home / name
    vendors = prefix / "vendors"
    if not vendors.is_dir():
        if not shutil.which("micromamba"):
            print(f"drivers: {name} was NOT tested: installing it needs micromamba on the path", flush=True)
            return None
        words = ["create", "--quiet", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge"]
        done = subprocess.run(["micromamba", *words, package], capture_output=True, text=True)
        found = sorted(prefix.glob(library))
        if done.returncode or not found:
            print(f"drivers: {name} was NOT tested: {package} could not be installed\n{done.stderr}", flush=True)
            return None
        vendors.mkdir()
        (vendors / f"{name}.icd").write_text(f"{found[0]}\n")
    # POCL links its kernels with the linker of its own package.
    return {"OCL_ICD_VENDORS": str(vendors), "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def run_twice(weir: Path, trial: Trial, driver: dict[str, str]) -> list[dict] | str:
    """The summaries from a cold cache and a warm one, or what went wrong."""
    problem = PROBLEMS[trial.problem]
    settings = f"{problem.settings} schedule={trial.schedule} precision={trial.precision}".split()
    command = [weir, "run", ROOT / "cases" / f"{problem.case}.lua", "--json", *(f"--set={word}" for word in settings)]
    summaries = []
    with tempfile.TemporaryDirectory() as folder:
        caches = {"WEIR_CACHE_DIR": f"{folder}/weir", "POCL_CACHE_DIR": f"{folder}/pocl", "POCL_MAX_PTHREAD_COUNT": "1"}
        for cache in ("cold", "warm"):
            done = subprocess.run(command, cwd=folder, env=os.environ | driver | caches, capture_output=True, text=True)
            if done.returncode:
                return f"exit status {done.returncode} with a {cache} cache: {done.stderr[-1000:]}"
            summaries.append(json.loads(done.stdout))
    return summaries


def error_of(trial: Trial, summary: dict) -> float:
    return summary["errors"][PROBLEMS[trial.problem].variable]["l1"]


def judge(trial: Trial, cold: dict, warm: dict, first: dict) -> str | None:
    """What is wrong, if anything. `first` is the first driver's summary of the same trial."""
    problem, error = PROBLEMS[trial.problem], error_of(trial, cold)
    double = trial.precision == "double"
    if not error <= problem.most_error:
        return f"the error should be at most {problem.most_error:g}"
    if not all(bounds["held"] for bounds in cold["bounds"].values()):
        return "out of bounds"
    if max(total["lost"] for total in cold["balance"].values()) > (1e-12 if double else 1e-4):
        return "not conserved"
    if not cold[problem.counter]:
        return f"{problem.counter} is 0"
    if warm["errors"] != cold["errors"]:
        return "the warm cache gives another answer"
    # Round-off changes the limiter's and the blend's choices, far more so in single precision.
    if abs(error / error_of(trial, first) - 1) > (5e-4 if double else 2e-2):
        return f"the first driver's error is {error_of(trial, first):.4e}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev drivers", description=__doc__)
    parser.add_argument("weir", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="DRIVER", help=f"of: system, {', '.join(DRIVERS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="the short form that CI runs")
    parser.add_argument("--only", choices=PROBLEMS, help="just the trials of one problem")
    given = parser.parse_args()
    names = given.names or ["system", *DRIVERS]
    if unknown := set(names) - {"system", *DRIVERS}:
        parser.error(f"there is no driver {unknown.pop()}")
    drivers = {name: install(name, ROOT / "build-drivers") for name in names}
    trials = [trial for trial in (QUICK if given.quick else FULL) if given.only in (None, trial.problem)]
    jobs = [(name, trial) for trial in trials for name in names if drivers[name] is not None]
    firsts: dict[Trial, dict] = {}
    failures = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = pool.map(lambda job: run_twice(given.weir.resolve(), job[1], drivers[job[0]]), jobs)
        for (name, trial), result in zip(jobs, results):
            line = f"{trial.problem:<10} {trial.schedule} {trial.precision}  {name:<9}"
            wrong = result
            if not isinstance(result, str):
                cold, warm = result
                wrong = judge(trial, cold, warm, firsts.setdefault(trial, cold))
                seconds = [summary["seconds"]["compile"] for summary in result]
                line += f" error {error_of(trial, cold):.4e}, compile {seconds[0]:4.1f} s cold, {seconds[1]:.1f} s warm"
            failures += wrong is not None
            print(f"{line}  {'WRONG: ' + wrong if wrong else 'ok'}", flush=True)
    missing = [name for name in names if drivers[name] is None]
    print(f"drivers: {len(jobs) - failures} of {len(jobs)} trials were right", end="")
    print(f"; NOT tested: {', '.join(missing)}" if missing else "")
    return 1 if failures or (missing and not given.quick) else 0


if __name__ == "__main__":
    sys.exit(main())
