#!/usr/bin/env python3
"""Counts what the gpu schedule's kernels would take on a GPU, with no GPU.

Real compilers give each kernel's registers, spills, private and local memory for NVIDIA's sm_80 and AMD's gfx90a.
Oclgrind runs a smooth flow, and counts its global memory traffic and its barriers. The exit status is 1 if a kernel is
over one of the budgets in docs/devices.md.
"""

import argparse
import itertools
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from live import CASE

MOST_PRIVATE = 512  # bytes a work-item
LEAST_OCCUPANCY = 0.25  # of the main kernel, at order 3
MOST_TRAFFIC = 1.5  # times the least
MORTAR_GROUP = 64  # work-items, as in src/solver/mortars.c
# For each shape: its dimension, and those of the simplices whose product it is.
FACTORS = {"line": [1], "quad": [1, 1], "tri": [2], "hex": [1, 1, 1], "prism": [2, 1], "tet": [3]}
LIMITERS = ["certified", "newton", "nodal"]


@dataclass(frozen=True)
class Row:
    shape: str
    order: int = 3
    limiter: str = "certified"

    @staticmethod
    def parse(text: str) -> "Row":
        found = re.fullmatch(rf"({'|'.join(FACTORS)})(?::([1-8]))?(?::({'|'.join(LIMITERS)}))?", text)
        if not found:
            raise argparse.ArgumentTypeError(f"'{text}' is not SHAPE[:ORDER[:LIMITER]], such as hex:3:newton")
        return Row(found[1], int(found[2] or 3), found[3] or "certified")

    def __str__(self) -> str:
        return f"{self.shape}:{self.order}:{self.limiter}"


@dataclass(frozen=True)
class Usage:
    registers: int  # of 32 bits
    spilled: int  # bytes
    private: int
    local: int
    occupancy: float


def output_of(*command: object, folder: Path) -> str:
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    return done.stdout or done.stderr


def compile_source(folder: Path, library: str, *target: str) -> str:
    link = ["-Xclang", "-mlink-builtin-bitcode", "-Xclang", f"/usr/lib/clc/{library}.bc"]
    flags = ["-x", "cl", "-cl-std=CL1.2", "-O3", "-S", "-w", *link, "-target", *target]
    output_of("clang-15", *flags, "k.cl", "-o", "k.s", folder=folder)
    return (folder / "k.s").read_text()


def number(pattern: str, text: str) -> int:
    found = re.search(pattern, text)
    return int(found[1]) if found else 0


def round_up(value: int, unit: int) -> int:
    return max(math.ceil(value / unit), 1) * unit


def on_sm_80(folder: Path, groups: dict[str, int]) -> dict[str, Usage]:
    """A multiprocessor holds 64 warps or 32 groups, in four files of 512 registers a lane, and 164 KB."""
    compile_source(folder, "nvptx64--nvidiacl", "nvptx64-nvidia-nvcl", "-march=sm_80")
    log = output_of("ptxas", "-v", "-arch=sm_80", "k.s", "-o", "k.cubin", folder=folder)
    usage = {}
    for name, text in re.findall(r"(?s)entry function '(\w+)'(.*?)(?=Compiling entry|\Z)", log):
        if name in groups:
            registers, local, warps = (
                number(r"(\d+) registers", text),
                number(r"(\d+) bytes smem", text),
                -(-groups[name] // 32),
            )
            resident = min(min(4 * (512 // round_up(registers, 8)), 64) // warps, 164 * 1024 // (local + 1024), 32)
            spilled = sum(map(int, re.findall(r"(\d+) bytes spill stores", text)))
            private = sum(map(int, re.findall(r"(\d+) bytes stack frame", text)))
            usage[name] = Usage(registers, spilled, private, local, resident * warps / 64)
    return usage


def on_gfx90a(folder: Path, groups: dict[str, int]) -> dict[str, Usage]:
    """A compute unit holds 32 wavefronts of 64, in four files of 512 registers a lane, and 64 KB."""
    code = compile_source(folder, "amdgcn--amdhsa", "amdgcn-amd-amdhsa", "-mcpu=gfx90a", "-nogpulib")
    usage = {}
    for text in code[code.index("amdhsa.kernels") :].split("\n  - ")[1:]:
        name = next((name for name in groups if f".symbol:         {name}.kd" in text), None)
        if name:
            keys = ["vgpr_count", "vgpr_spill_count", "private_segment_fixed_size", "group_segment_fixed_size"]
            registers, spills, private, local = (number(rf"\.{key}: +(\d+)", text) for key in keys)
            waves = -(-groups[name] // 64)
            resident = min(min(4 * (512 // round_up(registers, 8)), 32) // waves, 64 * 1024 // round_up(local, 512))
            usage[name] = Usage(registers, 4 * spills, private, local, resident * waves / 32)
    return usage


TARGETS = {"sm_80": on_sm_80, "gfx90a": on_gfx90a}


def simulate(command: list[str], plugin: Path, folder: Path) -> tuple[dict[str, Counter[str]], dict]:
    """Each kernel's counts over a whole run, and the run's summary."""
    log = output_of("oclgrind", "--inst-counts", "--plugins", plugin, *command, "--json", "--overwrite", folder=folder)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for name, text in re.findall(r"(?s)executed for kernel '(\w+)':(.*?moved \d+)", log):
        counts[name]["bytes"] += sum(map(int, re.findall(r"(?:load|store) global \((\d+) bytes", text)))
        counts[name]["barriers"] += number(r"(\d+) - call _Z7barrier", text)
        counts[name].update(asked=number(r"asked (\d+)", text), moved=number(r"moved (\d+)", text))
    return counts, json.loads(log[log.index("{") :])


def least_traffic(row: Row) -> float:
    """Bytes a node a stage of SSP-RK3. Each stage reads a state and writes one, two of the three read the step's first
    too, and each point of a face reads its neighbour's value."""
    factors, p = FACTORS[row.shape], row.order
    face_points = sum((d + 1) * math.comb(p + d - 1, p) / math.comb(p + d, p) for d in factors)
    return 8 * (sum(factors) + 2) * (8 / 3 + face_points)


def count_traffic(weir: Path, row: Row, settings: list[str], plugin: Path, folder: Path) -> dict[str, dict[str, float]]:
    """A node a stage, in the second of two steps. The flow is too gentle to need the limiter or the subcells."""
    cubes = {1: 1024, 2: 12, 3: 3}[sum(FACTORS[row.shape])]
    extra = [f"n={cubes}", "amplitude=1e-6", "time.dt=1e-4", "output={vtu=false,picture=false}"]
    (one, _), (two, summary) = (
        simulate([str(weir), "run", str(CASE), *as_options([*extra, *settings, f"time.stop={stop}"])], plugin, folder)
        for stop in (1e-4, 2e-4)
    )
    return {name: {key: (two[name][key] - one[name][key]) / (3 * summary["dofs"]) for key in two[name]} for name in two}


def as_options(settings: list[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]


def describe_usage(row: Row, target: str, name: str, usage: Usage) -> tuple[str, list[str]]:
    over = ["private memory"] * (usage.private > MOST_PRIVATE)
    if row.order == 3:
        over += ["spills"] * (usage.spilled > 0)
        over += ["occupancy"] * (name.endswith("_stage") and usage.occupancy < LEAST_OCCUPANCY)
    figures = f"{usage.registers:5} {usage.spilled:6} {usage.private:7} {usage.local:6} {usage.occupancy:9.0%}"
    return f" | {figures}", [f"{row}: {name} on {target}: {what}" for what in over]


def report(arguments: argparse.Namespace, plugin: Path | None, row: Row) -> tuple[list[str], list[str]]:
    """The row's lines, and what is over budget."""
    settings = [f"shape={row.shape}"] * (arguments.case == CASE)
    settings += [f"order={row.order}", f"limiter.method={row.limiter}", "schedule=gpu", *arguments.set]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = output_of(arguments.weir, "kernels", arguments.case, *as_options(settings), folder=folder)
        (folder / "k.cl").write_text(source)
        groups = {name: int(size) for size, name in re.findall(r"group_size\((\d+), 1, 1\)\)\)\nvoid (\w+)", source)}
        groups |= dict.fromkeys(re.findall(r"void (\w+_mortar_\w+)\(\s+COUNTER_ARGUMENTS", source), MORTAR_GROUP)
        usage = {target: count(folder, groups) for target, count in TARGETS.items()}
        traffic = count_traffic(arguments.weir, row, settings, plugin, folder) if plugin else {}
    lines, faults = [str(row)], []
    for name, size in groups.items():
        line = f"  {name:26} {size:5}"
        for target in TARGETS:
            figures, over = describe_usage(row, target, name, usage[target][name])
            line, faults = line + figures, faults + over
        lines.append(line + (f" | {traffic[name]['bytes']:6.1f} {traffic[name]['barriers']:8.1f}" if traffic else ""))
    if traffic:
        counted, asked, moved = (sum(own[key] for own in traffic.values()) for key in ("bytes", "asked", "moved"))
        least = least_traffic(row)
        lines.append(
            f"  {counted:.0f} bytes a node a stage, {counted / least:.2f} times the least. "
            f"Warps ask for {asked / least:.2f} times it, in sectors of {moved / least:.2f} times it."
        )
        faults += [f"{row}: global traffic"] * (counted > MOST_TRAFFIC * least)
    return lines, faults


def build_plugin(folder: Path) -> Path:
    source, plugin = Path(__file__).resolve().with_name("sectors.cpp"), folder / "sectors.so"
    library = next(Path("/usr/lib").glob("**/liboclgrind.so"))
    output_of("g++", "-std=c++17", "-O2", "-shared", "-fPIC", "-fno-rtti", source, library, "-o", plugin, folder=folder)
    return plugin


def absolute(path: str) -> Path:
    return Path(path).resolve()


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev gpu-report", description=__doc__)
    parser.add_argument("weir", type=absolute, help=argparse.SUPPRESS)
    parser.add_argument("rows", nargs="*", type=Row.parse, metavar="SHAPE[:ORDER[:LIMITER]]", help="default: order 3")
    parser.add_argument("--all", action="store_true", help="every shape and limiter at orders 1 to 5")
    parser.add_argument("--no-traffic", action="store_true", help="leave out Oclgrind's counts")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="as for weir run")
    parser.add_argument("--case", type=absolute, default=CASE, help="report on this case as it is, without its traffic")
    arguments = parser.parse_intermixed_args()
    every = [Row(*entry) for entry in itertools.product(FACTORS, range(1, 6), LIMITERS)]
    rows = every if arguments.all else arguments.rows or [Row(shape) for shape in FACTORS]
    if arguments.case != CASE:
        if arguments.all or arguments.rows:
            parser.error("--case takes no rows; change the case with --set")
        check = [arguments.weir, "check", arguments.case, "--json", *as_options(arguments.set)]
        own = json.loads(output_of(*check, folder=Path.cwd()))
        rows = [Row("case", own["order"], own["limiter"])]
    columns = " |  regs spills private  local occupancy"
    print(f"{'':34}" + "".join(f" | {target:37}" for target in TARGETS) + " | a node a stage")
    print(f"  {'kernel':26} group{columns * len(TARGETS)} |  bytes barriers")
    faults = []
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        plugin = None if arguments.no_traffic or arguments.case != CASE else build_plugin(Path(name))
        for lines, over in pool.map(lambda row: report(arguments, plugin, row), rows):
            print(*lines, sep="\n", flush=True)
            faults += over
    print("\n".join(f"OVER BUDGET {fault}" for fault in faults) or "All within budget.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
