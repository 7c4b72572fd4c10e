"""Puts buffers where delays would pass from train to train."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import nlargest

from spi.analysis.delays import Assumptions
from spi.analysis.dependences import EventGraph
from spi.planning import durations
from spi.planning.gate import Priced
from spi.planning.job import Job
from spi.planning.refining import RefiningGround
from spi.solver.mip.cushions import spread
from spi.solver.mip.limits import Limit
from spi.solver.mip.refining import Gap
from spi.timetable.dated import day_on, kinds_of_day
from spi.timetable.day import Day

_UPSTREAM_CALLS = 4  # earlier ones count as if they were the last of these
_MOST_KINDS = 7  # of day, the commonest, whose delays count
_TRIES = (1.0, 0.6, 0.25)  # parts of the budget
_SECONDS = 10.0  # where no limit is stated


def place_buffers(job: Job) -> None:
    plain = job.gate.best
    if plain is None or not plain.trains:
        return
    if not job.budget.affords(durations.modelling(job.compiled.network)):
        job.remarks.append("The time limit left no time to place buffers against delay.")
        return
    job.note("placing buffers")
    limit, ground = job.budget.for_scip(_SECONDS), RefiningGround(job)
    budget = plain.objective * (job.options.robust or 0) / 100
    buffered = None
    # The passengers' cost is an estimate here, so a try may turn out too dear.
    for part in _TRIES if job.scenario.prices_passengers else _TRIES[:1]:
        buffered = _buffered(job, ground, part * budget, limit)
        if not buffered or buffered.objective <= plain.objective + budget or job.is_interrupted:
            break
    if not job.gate.trade(buffered, most_objective=plain.objective + budget):
        job.remarks.append("No buffers against delay were found within that objective and time.")
    elif buffered and buffered.trains == plain.trains:
        job.remarks.append("No buffer against delay could be added.")
    else:
        job.remarks.append(
            "Buffers against delay were placed. "
            f"Without them, the objective is {plain.objective:,.1f}."
        )


def _buffered(job: Job, ground: RefiningGround, budget: float, limit: Limit) -> Priced | None:
    refinement, resolution = ground.refinement(in_order=True), job.scenario.resolution
    if job.is_change_first:
        wishes = ground.wishes()
        refinement.at_most(refinement.distance(wishes), wishes.distance(refinement.times))
    if job.scenario.prices_passengers:
        from spi.planning.passengers.refining import add_passengers

        add_passengers(job.scenario, ground.compiled, refinement)
    scale = Assumptions().mean / resolution
    times = spread(refinement, _cushions(job, ground), scale, budget * 60 / resolution, limit)
    return None if times is None else job.price(ground.compiled, times)


def _cushions(job: Job, ground: RefiningGround) -> dict[Gap, float]:
    """A primary delay reaches another train if it exceeds the supplements and the buffer between.

    With exponential delays, the mean excess falls exponentially with that slack.
    """
    best, calendar = job.gate.best, job.scenario.calendar
    assert best
    whole, weights = Day(job.scenario, best.trains, best.patterns), defaultdict[Gap, float](float)
    for kind in nlargest(_MOST_KINDS, kinds_of_day(job.scenario), key=calendar.count):
        for gap, weight in _cushions_on(job, ground, whole, calendar.earliest(kind)):
            weights[gap] += weight * calendar.share(kind)
    return weights


def _cushions_on(
    job: Job, ground: RefiningGround, whole: Day, date: int
) -> Iterator[tuple[Gap, float]]:
    day, times = EventGraph(day_on(whole, date)), ground.times()
    variant = {run.name: key for key, run in whole.runs.items() if run.days >> date & 1}
    events = [
        ground.compiled.locate(variant[train.run], train.recurrence, event)[0]
        for train, event in day.owner
    ]
    for source, event, slack, _, cause in day.dependences:
        reached = []
        for upstream in range(source, source - day.owner[source][1] - 1, -1):
            if day.is_call[upstream] and day.owner[upstream][1] % 2 == 0:
                tail, head = events[upstream], events[event]
                least = int(times[head] - times[tail]) - slack // job.scenario.resolution
                reached.append(Gap(tail, head, least))
            slack += day.supplement[upstream] or 0
        for place in range(len(reached)):
            # A headway binds at both ends of its section, but passes a delay on only once.
            yield reached[min(place, _UPSTREAM_CALLS - 1)], 0.5 if cause == "headway" else 1.0
