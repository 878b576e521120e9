import os
import random

import pytest
from support import ROOT, Weir

# The caches work as they do for users, but in a folder of their own, which no benchmark has left a record in.
os.environ.pop("WEIR_CACHE_DIR", None)
os.environ["XDG_CACHE_HOME"] = str(ROOT / "build" / "test-cache")


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run all the tests, the longest too")
    parser.addoption("--slow", action="store_true", help="run the slow tests in place of the quick ones")


def pytest_collection_modifyitems(config, items):
    # A few neighbours share their kernels, so runs of tests stay together. The runs are shuffled, or
    # one worker would get all the slow ones.
    runs = [items[i : i + 4] for i in range(0, len(items), 4)]
    random.Random(0).shuffle(runs)
    items[:] = [item for run in runs for item in run]
    if not config.getoption("--full"):
        items[:] = [item for item in items if not item.get_closest_marker("full")]
        items[:] = [item for item in items if bool(item.get_closest_marker("slow")) == config.getoption("--slow")]


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        passed, failed, errors = (len(reporter.stats.get(key, [])) for key in ("passed", "failed", "error"))
        print(f"{passed} passed, {failed + errors} failed")


@pytest.fixture
def weir(tmp_path):
    return Weir(tmp_path)
