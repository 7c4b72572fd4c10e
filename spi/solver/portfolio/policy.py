"""Who runs what, and when.

The last worker runs SCIP when it is SCIP's turn; whoever has nothing else to do searches.

- On a middling or a local network SCIP can prove the optimum, so it gets half of all time: ever
  longer tries at a proof, with neighbourhoods between them. The rest goes to the search and to
  further neighbourhoods, by what each gains.
- On any other large one the search is far stronger. SCIP mends a start and polishes, and
  cuts on cycles give a bound.
"""

from itertools import count
from math import inf

from spi.solver.portfolio.board import Board
from spi.solver.portfolio.contest import Contest
from spi.solver.portfolio.profile import Profile
from spi.solver.portfolio.rounds import Rounds
from spi.solver.portfolio.tasks import Report, Task
from spi.solver.settings import Settings

# In seconds, or units of work.
_SLICE = 0.25  # of the search, between two exchanges of solutions
_NEIGHBOURHOOD = 0.5  # for SCIP on one
_HEAD_START = 1.5  # of the search, whose first anneals show their gain only at the end
_POLISH = 1.0  # for the fixed-order LP
_FIRST_PROOF, _FIRST_LOCAL_PROOF = 1.0, 4.0  # each further try is twice as long
_INSTALMENT = 1.0  # of a proof that is nearly done
_FAIR_TRY = 4.0  # that a proof gets at a stretch before spi gives it up
_MARGIN, _SOLE_MARGIN = 0.1, 0.4  # by which SCIP ends early, so that its report is in time
_LEAST_FOR_SCIP, _LEAST_SLICE = 0.05, 0.02  # a shorter task achieves nothing
_LEAST_FOR_BOUND = 10.0  # a shorter round has no time to spare for one
# Shares of a large network's time.
_REFUTING_FROM, _REFUTING = 0.5, 0.125  # with no solution by then, SCIP gets so much to refute it
_BOUNDING_FROM, _BOUNDING = 0.3, 0.05  # likewise for the bound, once a good cost is known
_MOST_FOR_POLISH = 0.25  # a longer LP gains less than the search would

_TRIFLE = 1e-5  # of the cost: a gain that says nothing of who will find the next
_NEAR = 0.01  # of the cost: a gap so small that the proof is worth all of SCIP's time
_SLICE_ACTIVITIES = 50_000  # beyond, slices grow with the network
# What the fixed-order LP takes for each activity, and the size at which that has doubled.
_LP_SECONDS, _LP_DOUBLING = 4e-5, 500_000


class Policy:
    """Chooses each idle worker's next task from the board and the time that is left."""

    def __init__(self, board: Board, profile: Profile, settings: Settings, workers: int) -> None:
        self._board, self._profile = board, profile
        self._settings, self._workers = settings, workers
        first_end = None if settings.work_limit else settings.enough
        self._rounds = Rounds(settings.work_limit or settings.time_limit, first_end)
        self.limit = self._rounds.limit
        self._is_for_search = profile.is_large and not profile.is_local
        # Its times are the best for their orders, and SCIP is far slower to find better orders.
        self._dispatches = profile.search == "dispatching"
        self._seeds = count(settings.seed)
        self._contest = Contest()
        self._scip_time = 0.0  # that the last worker has spent on its own tasks
        self._scip_since: float | None = None
        if not profile.is_local:
            self._contest.spend("scip", _HEAD_START)
        self._proof_amount = _FIRST_LOCAL_PROOF if profile.is_local else _FIRST_PROOF
        self._neighbourhoods_due = 0
        self._polished_cost = inf
        self._has_begun = self._has_mended = self._has_refuted = False
        self._bounded_until = 0.0  # the end of the last round that had a bound
        self._cost_known: dict[int, float] = {}  # by searching worker

    def has_stalled(self, now: float) -> bool:
        method = self._settings.method
        bound = -inf if self._is_for_search else self._board.bound  # cuts alone give no proof
        if not self._rounds.ended_without_gain(now, self._board.cost, bound):
            return False
        if method == "auto":
            return self._is_for_search or self._proof_amount > _FAIR_TRY
        return method == "search"

    def hear(self, task: Task, report: Report, gain: float) -> None:
        """`gain`: by how much the report has lowered the cost."""
        if task.job == "prove" and report.done and not report.is_hard:
            self._neighbourhoods_due = 0  # it merely ran out of time, so it goes on at once
        if task.job in ("search", "move", "improve") and gain > _TRIFLE * abs(self._board.cost):
            self._contest.gain("search" if task.job == "search" else "scip", gain)

    def next_task(self, worker: int, now: float, *, search_is_ready: bool) -> Task | None:
        if worker == self._workers - 1 and self._scip_since is not None:
            self._scip_time = self._scip_time + (now - self._scip_since)
            self._scip_since = None
        method = self._settings.method
        if method in ("mip", "hierarchy"):
            return self._sole_task(worker, now)
        if method == "auto" and worker == self._workers - 1:
            if self._is_for_search:
                task = self._supporting_task(now)
            else:
                task = self._proving_task(now, search_is_ready=search_is_ready)
            if task:
                self._scip_since = now
                amount = min(task.amount, max(self.limit - now - _MARGIN, _LEAST_FOR_SCIP))
                return task._replace(amount=amount, best=self._board.times, seed=next(self._seeds))
        if method != "auto" or self._is_for_search or self._dispatches or self._board.times is None:
            return self._search_task(worker, now)
        # A lone worker has given SCIP its half already, but for a large network's neighbourhoods.
        if self._contest.is_scips_turn and (self._workers > 1 or self._profile.is_large):
            seed = next(self._seeds)
            task = self._neighbourhood(trees=3 + seed % 3)
            amount = min(task.amount, self.limit - now)
            self._contest.spend("scip", amount)
            return task._replace(amount=amount, best=self._board.times, seed=seed)
        task = self._search_task(worker, now)
        self._contest.spend("search", task.amount)
        return task

    def _sole_task(self, worker: int, now: float) -> Task | None:
        """SCIP is sequential, so one worker runs it. Only a proof by parts may end early."""
        is_mip = self._settings.method == "mip"
        if worker or (self._has_begun and not (is_mip and self.limit - now > _FIRST_PROOF)):
            return None
        self._has_begun = True
        window = self._settings.window
        return Task(
            "prove" if is_mip else "hierarchy",
            amount=max(self.limit - now - _SOLE_MARGIN, _LEAST_FOR_SCIP),
            size=max(self._board.network.period // 3, 1) if window is None else window,
            best=self._board.times,
            seed=self._settings.seed,
        )

    def _neighbourhood(self, trees: int) -> Task:
        if self._profile.is_local:
            return Task("move", _NEIGHBOURHOOD)
        return Task("improve", _NEIGHBOURHOOD, size=trees)

    def _proving_task(self, now: float, *, search_is_ready: bool) -> Task | None:
        board, profile = self._board, self._profile
        is_waiting = board.times is None and not search_is_ready
        if is_waiting and not profile.is_local and not self._has_mended:
            self._has_mended = True
            return Task("mend", _FAIR_TRY)  # far sooner done than a proof, or than numba
        # While numba compiles, a lone worker may do without it where SCIP is likely to finish.
        is_promising = (profile.is_small or profile.is_local) and self._proof_amount <= _FAIR_TRY
        is_spare = not search_is_ready and (self._workers > 1 or is_promising)
        if self._scip_time > now * self._workers / 2 and not is_spare:
            return None
        if not profile.is_local and board.cost - board.bound < _NEAR * abs(board.cost):
            # SCIP keeps its tree, and hears of better solutions between two instalments.
            self._proof_amount += _INSTALMENT
            return Task("prove", _INSTALMENT)
        if self._dispatches:
            self._proof_amount *= 2
            return Task("prove", self._proof_amount / 2)
        may_bound = board.times is not None and search_is_ready and not profile.is_local
        if may_bound and (bounding := self._bounding_task(now)):
            return bounding  # far above SCIP's own bound, wherever a proof is out of reach
        if board.cost < self._polished_cost and not profile.is_local:
            self._polished_cost = board.cost
            return Task("improve", _POLISH)
        if board.times is not None and self._neighbourhoods_due:
            self._neighbourhoods_due -= 1
            if profile.is_large and search_is_ready:
                return None  # the contest decides what this time goes to
            return self._neighbourhood(trees=2 + self._neighbourhoods_due % 4)
        amount = self._proof_amount
        self._proof_amount = 2 * amount
        self._neighbourhoods_due = round(2 * amount / _NEIGHBOURHOOD)
        return Task("prove", amount)

    def _supporting_task(self, now: float) -> Task | None:
        board, end = self._board, self._rounds.end
        if board.times is None:
            if board.start is not None and not self._has_mended:
                self._has_mended = True
                return Task("mend", min(_FAIR_TRY, _REFUTING * self.limit))
            if now < _REFUTING_FROM * self.limit or self._has_refuted:
                return None
            self._has_refuted = True
            return Task("prove", _REFUTING * self.limit)  # SCIP's presolve may find no solution
        if self._dispatches:
            return None
        if self._search_end <= now < end - _MARGIN and board.cost < self._polished_cost:
            self._polished_cost = board.cost
            return Task("improve", end - now)
        return self._bounding_task(now)

    def _bounding_task(self, now: float) -> Task | None:
        end = self._rounds.end
        if end <= self._bounded_until or now < _BOUNDING_FROM * end or end < _LEAST_FOR_BOUND:
            return None
        amount = _BOUNDING * (end - self._bounded_until)
        self._bounded_until = end
        return Task("bound", amount)

    @property
    def _search_end(self) -> float:
        """A large scenario's round ends with the fixed-order LP. On PESPs it gains nothing."""
        network, rounds = self._board.network, self._rounds
        if (
            not self._is_for_search
            or network.cyclic
            or self._dispatches
            or self._settings.method != "auto"
        ):
            return rounds.end
        polish = _LP_SECONDS * network.num_activities * (1 + network.num_activities / _LP_DOUBLING)
        if polish >= _MOST_FOR_POLISH * (rounds.end - rounds.start):
            return rounds.end
        return rounds.end - polish

    def _search_task(self, worker: int, now: float) -> Task:
        board, rounds = self._board, self._rounds
        stop = self._search_end if now < self._search_end else rounds.end
        amount = _SLICE * max(1.0, board.network.num_activities / _SLICE_ACTIVITIES)
        amount = max(min(amount, stop - now), _LEAST_SLICE)
        length = max(self._search_end - rounds.start, 1e-9)
        first = (now - rounds.start) / length
        news = None
        if worker not in self._cost_known or board.cost < self._cost_known[worker]:
            news = board.start if board.times is None else board.times
        self._cost_known[worker] = board.cost
        return Task("search", amount, progress=(first, first + amount / length), best=news)
