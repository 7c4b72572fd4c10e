"""A worker process: reads tasks from its standard input, and writes reports."""

import importlib
import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

from spi.pesp.evaluate import evaluate
from spi.pesp.network import Ints
from spi.solver.clock import WITHOUT_COMPILING
from spi.solver.jit.cache import kernels_are_cached
from spi.solver.mip.limits import NODES_PER_UNIT, Limit
from spi.solver.portfolio import hierarchy
from spi.solver.portfolio.scip_jobs import ScipJobs
from spi.solver.portfolio.tasks import Brief, Report, Task

if TYPE_CHECKING:
    from spi.solver.bounds.ascent import Ascent
    from spi.solver.heuristics.driver.population import Solution
    from spi.solver.heuristics.search import Search

_FIRST_STEPS = 50  # in which the search may find a solution before all of it is compiled


class Worker:
    """Performs tasks, and keeps the search and the bound going from one to the next."""

    def __init__(self, brief: Brief, send: Callable[[Report], None]) -> None:
        self._brief, self._scip = brief, ScipJobs(brief, send)
        self._send = send
        self._ascent: Ascent | None = None
        self._search: Search | None = None
        self._reported: Solution | None = None

    def perform(self, task: Task) -> Report:
        if task.job == "search":
            return self._go_on_searching(task)
        if task.job == "hierarchy" and not self._brief.counts_compiling:
            hierarchy.compile_search_for(self._brief.network)
        limit = Limit.of_seconds(task.amount)
        if self._brief.by_work:
            limit = Limit(nodes=max(int(task.amount * NODES_PER_UNIT), 1))
        if task.job == "bound":
            return self._go_on_bounding(task, limit)
        return self._scip.perform(task, limit)

    def _go_on_bounding(self, task: Task, limit: Limit) -> Report:
        if self._ascent is None:
            from spi.solver.bounds.ascent import Ascent

            assert task.best is not None
            network = self._brief.network
            self._ascent = Ascent(network, evaluate(network, task.best).cost, task.seed)
        bound = self._ascent.advance(limit, lambda own: self._send(Report(bound=own, done=False)))
        return Report(bound=bound)

    def _go_on_searching(self, task: Task) -> Report:
        started = time.monotonic()
        if self._search is None:
            from spi.solver.heuristics.search import Search

            brief = self._brief
            is_awaited = brief.is_first and not brief.by_work and brief.search == "windowed"
            if is_awaited and not kernels_are_cached():
                self._find_first(task.best)
            self._search = Search(brief.network, brief.seed, brief.search == "dispatching")
        if task.best is not None:
            self._search.adopt(task.best)
        first, last = task.progress
        share = work = 0.0
        while share < 1:
            work += self._search.step(first + share * (last - first)) / 1e6
            share = (work if self._brief.by_work else time.monotonic() - started) / task.amount
        best, known = self._search.best, self._reported
        self._reported = best
        return Report(None if best is None or best is known else best.times)

    def _find_first(self, start: Ints | None) -> None:
        """Moves of single trees mostly find a solution, and need under half of the kernels.

        It is sent before the others are compiled.
        """
        from spi.solver.heuristics.search import Search
        from spi.solver.jit.routines import LINKER

        brief = self._brief
        with LINKER.on_demand():
            search = Search(brief.network, brief.seed, rebuild_rate=0.0, repair_rebuild_rate=0.0)
            if start is not None:
                search.adopt(start)
            for _ in range(_FIRST_STEPS):
                if search.best and not search.best.violations:
                    break
                search.step(0.0)
            self._send(Report(search.best.times if search.best else None, done=False))


def _listen(pipe: IO[bytes], inbox: "queue.SimpleQueue[Any]") -> None:
    """The input closes when the coordinator ends, however it ends; then so does this process."""
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main(modules: list[str]) -> None:
    # Whatever a library prints must not mix with the reports.
    pipe, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, a native library hangs as it loads while a thread waits on the standard input.
    # So they load first, and any that numba loads later finds an input that nobody waits on.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def send(report: Report) -> None:
        pickle.dump(report, outbox)
        outbox.flush()

    WITHOUT_COMPILING.on_change = lambda is_stopped: send(Report(is_compiling=is_stopped))
    try:
        for module in modules:
            importlib.import_module(module)
        inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(pipe, inbox), daemon=True).start()
        worker = Worker(inbox.get(), send)
        while True:
            send(worker.perform(inbox.get()))
    except Exception as error:
        send(Report(error=f"{type(error).__name__}: {error}"))
        os._exit(1)


if __name__ == "__main__":
    main(sys.argv[1:])
