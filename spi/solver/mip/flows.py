"""SCIP's model of a reward for each hand-over: a flow along the offers that the times open."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import pyscipopt as scip

from spi.pesp.handovers import SINK, SOURCE, Fleet, FlowArc, Giver, fixed_arcs, greatest_flow
from spi.solver.mip.logic import Literal, Logic, Read
from spi.solver.mip.model import Mip


def reward_handovers(mip: Mip, fleets: Sequence[Fleet], reward: float) -> None:
    """Takes the reward off `mip.cost` and the objective."""
    savings = [_saved(mip, fleet) for fleet in fleets]
    least = savings[0]
    if len(savings) > 1:
        most = sum(giver.size for giver in fleets[0].givers) + _all_needs(fleets)
        least = mip.logic.variable(
            "C", lambda read: min(map(read, savings)), -_all_needs(fleets), most
        )
        for saved in savings:
            mip.model.addCons(least <= saved)
    mip.cost = mip.cost - reward * least
    mip.model.setObjective(mip.cost)


def _all_needs(fleets: Sequence[Fleet]) -> int:
    return max(sum(abs(size) for _, size in fleet.needs) for fleet in fleets)


def _saved(mip: Mip, fleet: Fleet) -> Any:
    needed = scip.quicksum(size * (1 - mip.logic.lapse([event])) for event, size in fleet.needs)
    return _handed(mip, fleet.givers) - needed


def _handed(mip: Mip, givers: Sequence[Giver]) -> Any:
    model, logic = mip.model, mip.logic
    needs: dict[FlowArc, list[Literal]] = {arc: [] for arc in fixed_arcs(givers)}
    for number, giver in enumerate(givers):
        needs.update(_offers(logic, number, giver))

    @lru_cache(maxsize=1)
    def flows_at_start(read: Read) -> dict[Hashable, dict[Hashable, int]]:
        return greatest_flow(arc for arc, own in needs.items() if all(map(read, own)))[1]

    def at_start(arc: FlowArc, read: Read) -> int:
        return flows_at_start(read).get(arc.tail, {}).get(arc.head, 0)

    balance: dict[Hashable, list[Any]] = defaultdict(list)
    for arc, literals in needs.items():
        flow = logic.variable("C", partial(at_start, arc), 0, arc.capacity)
        for literal in literals:
            model.addCons(flow <= arc.capacity * literal)
        balance[arc.tail].append(-flow)
        balance[arc.head].append(flow)
    for node, flows in balance.items():
        if node not in (SOURCE, SINK):
            model.addCons(scip.quicksum(flows) == 0)
    return scip.quicksum(balance[SINK])


def _offers(logic: Logic, number: int, giver: Giver) -> Iterator[tuple[FlowArc, list[Literal]]]:
    """To each taker that may be the first late enough, with what must be true for it."""
    by_queue = defaultdict(list)
    for after, queue in giver.offers:
        by_queue[queue].append(after)
    for queue, alternatives in by_queue.items():
        after = min(alternatives)  # two offers to one queue differ only in how long they wait
        lapse = logic.lapse([queue.event, *(event for event, _ in after)])
        for place, taken in enumerate(queue.shifts):
            ready = [logic.holds((event, queue.event, shift - taken)) for event, shift in after]
            if any(isinstance(each, int) and not each for each in ready):
                continue
            unsettled = [each for each in ready if not isinstance(each, int)]
            present = [] if isinstance(lapse, int) else [1 - lapse]
            yield FlowArc(number, (queue, place), giver.size), unsettled + present
            if not unsettled:
                break
