"""Keeps the clock out of the tests, and spares them work that shows nothing."""

import gc
import os
import signal
from collections import defaultdict
from pkgutil import resolve_name

import pytest

# Or else each worker and each command compiles spi's sources anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A job in the background ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The seconds that spi allows a step where no limit is stated. In a test, each such step ends in a
# proof long before, but on a busy machine the clock could end it first, with another timetable.
ALLOWANCES = (
    "spi.pesp.presolve._GRACE",
    "spi.solver.portfolio.coordinator._MOMENT",
    "spi.solver.portfolio.coordinator._PRESOLVE_GRACE",
    "spi.planning.stages.buffers._SECONDS",
    "spi.planning.stages.least_change._LEAST_CHANGE_SECONDS",
    "spi.planning.stages.least_change._TIE_SECONDS",
    "spi.planning.stages.solving._BOUND_SECONDS",
    "spi.planning.stages.starting._FULL_SECONDS",
    "spi.planning.stages.units._SECONDS",
)
MANY_SEEDS = 6


@pytest.fixture(autouse=True, scope="session")
def patience():
    with pytest.MonkeyPatch.context() as patch:
        for name in ALLOWANCES:
            patch.setattr(name, 20 * resolve_name(name))
        yield


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="half the seeds, and no `slow` test")


def pytest_collection_modifyitems(config, items):
    """`--quick` keeps CI within its ten minutes."""
    if not config.getoption("quick"):
        return
    seeds = defaultdict(set)
    for item in items:
        seeds[item.path, item.originalname].add(drawn_seed(item))

    def is_spared(item):
        own = seeds[item.path, item.originalname]
        is_late = len(own) >= MANY_SEEDS and drawn_seed(item) >= sorted(own)[len(own) // 2]
        return is_late or item.get_closest_marker("slow")

    config.hook.pytest_deselected(items=[item for item in items if is_spared(item)])
    items[:] = [item for item in items if not is_spared(item)]


def drawn_seed(item):
    return item.callspec.params.get("seed") if hasattr(item, "callspec") else None


def pytest_collection_finish():
    """As the command line does. The libraries' objects need not be scanned again and again."""
    gc.freeze()
    gc.set_threshold(200_000)


@pytest.fixture
def short_steps(monkeypatch):
    """A step of the search is meant for a whole day's network, and a tiny one needs far less."""
    annealer = "spi.solver.heuristics.windowed.annealer.WindowedAnnealer"
    monkeypatch.setattr(f"{annealer}.step_work", 400_000)
