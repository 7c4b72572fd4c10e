"""The solver's one entry point: presolve, then SCIP and the search side by side."""

import time
from contextlib import closing
from dataclasses import replace

import numpy as np

from spi.pesp.network import Ints, Network
from spi.pesp.presolve import presolve
from spi.pesp.wishes import wished_times
from spi.solver.clock import WITHOUT_COMPILING
from spi.solver.jit.cache import cache_folder, compiling_note, kernels_are_cached
from spi.solver.mip.limits import Limit
from spi.solver.portfolio.board import Board
from spi.solver.portfolio.policy import Policy
from spi.solver.portfolio.pool import WorkerPool, available_cores
from spi.solver.portfolio.profile import Profile, profile_of
from spi.solver.portfolio.tasks import Brief, Report, Task
from spi.solver.settings import OnProgress, Outcome, Settings

_MOMENT = 1.5  # seconds that SCIP has for a small network before any worker starts
_MOMENT_NODES = 2000  # the same under a work limit
_FEW_VIOLATIONS = 200  # of a local network, which SCIP may well mend in that moment
_POLL, _BETWEEN_SHOWS = 0.1, 0.5  # seconds between looks at the limits, and between progress lines
_GRACE = 0.5  # seconds past the limit in which running tasks may still report
_PRESOLVE_GRACE = 1.0  # likewise for presolve, which may decide a network by itself


def solve(
    network: Network,
    settings: Settings,
    *,
    start: Ints | None = None,
    on_progress: OnProgress | None = None,
) -> Outcome:
    """Ctrl-C ends the solve, and the best so far is returned."""
    started = time.monotonic()
    try:
        reduction = presolve(network, settings.deadline() + _PRESOLVE_GRACE)
    except TimeoutError:
        return Outcome("unknown", runtime=time.monotonic() - started)
    except KeyboardInterrupt:
        return Outcome("unknown", runtime=time.monotonic() - started, interrupted=True)
    if reduction.infeasible:
        witnesses = np.array(reduction.witnesses, np.int64) if reduction.witnesses else None
        return Outcome("infeasible", runtime=time.monotonic() - started, hopeless=witnesses)
    board = Board(reduction.network, None if start is None else reduction.reduce(start))
    outcome = _Coordinator(board, settings, started, on_progress).run()
    if board.times is not None:
        return replace(outcome, times=reduction.expand(board.times))
    if board.attempt is not None:
        outcome = replace(outcome, attempt=reduction.expand(board.attempt))
    if board.hopeless is not None:
        outcome = replace(outcome, hopeless=np.flatnonzero(board.hopeless[reduction.leader]))
    return outcome


class _Coordinator:
    """Hands the policy's tasks to the workers, and posts their reports on the board."""

    def __init__(
        self, board: Board, settings: Settings, started: float, on_progress: OnProgress | None
    ) -> None:
        self._board, self._settings = board, settings
        self._started, self._on_progress = started, on_progress
        self._by_work = settings.work_limit is not None
        self._workers = settings.workers or available_cores()
        self._idle, self._busy = list(range(self._workers)), set[int]()
        self._tasks: dict[int, Task] = {}  # each worker's latest
        self._reports: dict[int, Report] = {}  # that wait for the others of their round
        self._work = 0.0
        self._messages: list[str] = []
        self._profile = profile_of(board.network)
        self._kernels = self._profile.search
        self._is_cold = False  # the search has yet to be compiled
        self._compiling: set[int] = set()  # workers
        self._has_told_of_compiling = False
        self._counts_compiling = settings.counts_compiling or (
            # A default's many parts would each wait anew for kernels that cannot be kept.
            settings.time_limit is not None and cache_folder(self._kernels) is None
        )
        self._clock = time.monotonic if self._counts_compiling else WITHOUT_COMPILING.now
        self._zero = self._clock() - self._elapsed
        self._shown = -np.inf

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def _spent(self) -> float:
        """The seconds that count against the limits."""
        return self._clock() - self._zero

    def run(self) -> Outcome:
        board, interrupted = self._board, False
        try:
            self._find()
        except KeyboardInterrupt:
            interrupted = True
        finally:
            for worker in self._compiling:
                WITHOUT_COMPILING.note((self, worker), is_compiling=False)
        is_cut_short = interrupted or board.is_settled or self._has_had_enough()
        is_unready = self._is_cold or (self._compiling and self._has_told_of_compiling)
        if is_unready and self._counts_compiling and not is_cut_short:
            self._messages.append(
                "The time ended while numba was compiling the search. "
                "Run again: it goes on from where it stopped."
            )
        self._show()
        cost, bound = board.figures
        message = " ".join(self._messages) or None
        return Outcome(board.status, None, cost, bound, self._elapsed, None, interrupted, message)

    def _find(self) -> None:
        board, network, settings = self._board, self._board.network, self._settings
        for times in (board.start, wished_times(network), network.earliest):
            board.post(times)
        if board.is_settled:
            return
        profile = self._profile
        policy = Policy(board, profile, settings, self._workers)
        brief = Brief(network, board.start, profile.is_local, self._by_work, settings.seed)
        brief = brief._replace(counts_compiling=self._counts_compiling, search=profile.search)
        if settings.method in ("auto", "mip"):
            deadline = min(self._started + policy.limit, time.monotonic() + _MOMENT)
            brief = self._try_scip_here(brief, profile, deadline)
        if not board.is_settled:
            with closing(WorkerPool(brief, may_search=settings.method != "mip")) as pool:
                self._run_workers(pool, policy)

    def _try_scip_here(self, brief: Brief, profile: Profile, deadline: float) -> Brief:
        """Starting a process takes longer than most small networks do, or a few local conflicts."""
        board = self._board
        limit = Limit(nodes=_MOMENT_NODES) if self._by_work else Limit(deadline)
        if profile.is_small:
            from spi.solver.mip.model import solve_mip

            board.post(*solve_mip(board.network, board.times, limit, brief.seed))
        elif profile.is_local and board.violations <= _FEW_VIOLATIONS and not self._by_work:
            from spi.solver.portfolio.scip_jobs import ScipJobs

            task = Task("prove", _MOMENT, best=board.times, seed=brief.seed)
            jobs = ScipJobs(brief, self._post)
            self._post(jobs.perform(task, limit))
            return brief._replace(mended=jobs.mended)
        return brief

    def _post(self, report: Report) -> None:
        if self._board.post(report.times, report.bound, report.hopeless):
            self._show()

    def _run_workers(self, pool: WorkerPool, policy: Policy) -> None:
        if self._settings.method in ("auto", "search") and not kernels_are_cached(self._kernels):
            self._is_cold = True
            self._tell_of_compiling()
        time_limit = self._settings.time_limit if self._by_work else policy.limit
        while not self._board.is_settled and not self._has_had_enough():
            now = self._work if self._by_work else self._spent
            if not self._reports and not (self._by_work and self._busy):
                if policy.has_stalled(now) and not self._is_cold:
                    return
                if now < policy.limit:
                    self._hand_out(pool, policy, now)
            if not self._busy or (time_limit is not None and self._spent > time_limit + _GRACE):
                return
            received = pool.next_report(timeout=_POLL)
            if received:
                self._note_compiling(*received)
            if received and received[1].is_compiling is None:
                self._receive(*received, policy)
            if self._elapsed > self._shown + _BETWEEN_SHOWS:
                self._show()

    def _note_compiling(self, worker: int, report: Report) -> None:
        """Only a worker knows for sure, as what is on disk may be damaged or incomplete."""
        job = self._tasks[worker].job
        WITHOUT_COMPILING.note((self, worker), is_compiling=bool(report.is_compiling))
        if report.is_compiling:
            self._compiling.add(worker)
            if job != "bound":  # whose kernels take only a moment
                self._tell_of_compiling()
        else:
            self._compiling.discard(worker)
        if job == "search" and report.done and report.is_compiling is None:
            self._is_cold = False

    def _tell_of_compiling(self) -> None:
        if not self._has_told_of_compiling:
            self._has_told_of_compiling = True
            self._show(compiling_note("the search", self._kernels))

    def _has_had_enough(self) -> bool:
        settings = self._settings
        seconds = settings.patience if self._board.times is None else settings.enough
        return seconds is not None and not self._by_work and self._spent >= seconds

    def _hand_out(self, pool: WorkerPool, policy: Policy, now: float) -> None:
        """Under a work limit, all workers get tasks together, and the longest counts."""
        longest = 0.0
        for worker in sorted(self._idle):
            is_ready = self._by_work or not self._is_cold
            if task := policy.next_task(worker, now, search_is_ready=is_ready):
                self._idle.remove(worker)
                self._busy.add(worker)
                self._tasks[worker] = task
                pool.give(worker, task)
                longest = max(longest, task.amount)
        self._work += longest

    def _receive(self, worker: int, report: Report, policy: Policy) -> None:
        """Under a work limit, reports count in the workers' sequence once all are in."""
        if report.error:
            if worker in self._busy or worker in self._idle:
                self._messages.append(f"Worker {worker + 1} failed: {report.error}.")
                self._show(self._messages[-1])
            self._busy.discard(worker)
            self._idle = [each for each in self._idle if each != worker]
        elif report.done:
            self._busy.discard(worker)
            self._idle.append(worker)
        if report.done or not self._by_work:
            self._reports[worker] = report
        if not (self._by_work and self._busy):
            for sender, each in sorted(self._reports.items()):
                task, before = self._tasks[sender], self._board.cost
                if task.job == "move" and task.best is not None and each.times is not None:
                    self._board.carry_over(task.best, each.times)
                self._post(each)
                policy.hear(task, each, before - self._board.cost if before < np.inf else 0.0)
            self._reports.clear()

    def _show(self, note: str | None = None) -> None:
        self._shown = self._elapsed
        if self._on_progress:
            self._on_progress(self._shown, *self._board.figures, note)
