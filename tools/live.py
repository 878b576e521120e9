"""Cases that stay loaded through libweir, so that benchmarks can time them in short turns.

A machine's speed drifts, so only times from neighbouring moments are compared.
"""

import ctypes
import statistics
import time
from collections.abc import Callable
from pathlib import Path

CASE = Path(__file__).resolve().parent.parent / "cases" / "density_wave.lua"
DT = 1e-5


class Options(ctypes.Structure):
    """The start of weir_options."""

    _fields_ = [("size", ctypes.c_size_t), ("settings", ctypes.POINTER(ctypes.c_char_p)), ("count", ctypes.c_int)]


class Live:
    def __init__(self, weir: str, case: Path, settings: str, steps: int) -> None:
        self.library = ctypes.CDLL(str(Path(weir).resolve().with_name("libweir.so")))
        self.library.weir_message.restype = ctypes.c_char_p
        words = [word.encode() for word in f"{settings} time.dt={DT}".split()]
        options = Options(ctypes.sizeof(Options), (ctypes.c_char_p * len(words))(*words), len(words))
        self.handle, self.steps, self.taken = ctypes.c_void_p(), steps, 0
        self.check(self.library.weir_open(bytes(case), ctypes.byref(options), ctypes.byref(self.handle)))

    def check(self, status: int) -> None:
        if status:
            raise RuntimeError(self.library.weir_message().decode())

    def __call__(self) -> int:
        self.taken += self.steps
        self.check(self.library.weir_advance(self.handle, ctypes.c_double(self.taken * DT)))
        return self.steps

    def __del__(self) -> None:
        self.library.weir_close(self.handle)


def race(entrants: list[Callable[[], int]], turns: int) -> list[list[float]]:
    """Each entrant takes some steps and says how many. Returns its seconds a step in each turn but the first."""
    times: list[list[float]] = [[] for _ in entrants]
    for _ in range(1 + turns):
        for entrant, own in zip(entrants, times):
            began = time.perf_counter()
            steps = entrant()
            own.append((time.perf_counter() - began) / steps)
    return [own[1:] for own in times]


def ratio(these: list[float], those: list[float]) -> float:
    return statistics.median(a / b for a, b in zip(these, those))
