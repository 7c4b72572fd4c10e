"""What the dispatching kernels read, and what they change."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import NONE
from spi.solver.jit.tables import record, room

MOST_DEPTH = 400  # decisions on one path of a branching
MOST_BRANCHES = 24  # of one conflict
MOST_JOINED = 48  # choices that are revised together
MOST_CLASHES = 2048  # among those

EVENT = record(
    f8="slope",  # what each step later costs, apart from deviations
    i4="base latest block owner "  # `base` is its time while nothing is in its way
    "out_begin out_end in_begin in_end deviation_begin deviation_end "
    "alarm_begin alarm_end active_begin option_begin option_end",
)
ARC = record(i4="tail head least")  # time[head] >= time[tail] + least
DISJUNCT = record(i4="disjunction arc_begin arc_end")
DISJUNCTION = record(
    i4="disjunct_begin disjunct_end guard_begin guard_end event_begin event_end tail head"
)
CONDITION = record(i4="tail head lower upper negated")
DEVIATION = record(f8="early late", i4="other offset")  # of time[event] - time[other]
ALARM = record(i4="time disjunction")  # the disjunction surely holds until its event is later
BRANCH = record(f8="rank", i4="disjunct")
NODE = record(i4="trail count next disjunct")  # of the branching
COUNTERS = record(
    f8="cost delay best_cost",  # `delay` is the sum of all times above their base
    i8="work trail heap decisions active touched stamp moves dead_ends",
)


class Layout(NamedTuple):
    """The last event is time zero."""

    events: NDArray
    outgoing: NDArray  # the arcs that always hold, by tail
    incoming: NDArray  # the same, by head
    arcs: NDArray  # of the disjuncts
    disjuncts: NDArray
    disjunctions: NDArray
    members: NDArray  # the events of each disjunction and of its guard
    conditions: NDArray
    deviations: NDArray
    alarms: NDArray  # by event, the earliest first
    options: NDArray


class State(NamedTuple):
    """A solution is its *decisions*, each a disjunct that had to be enforced, and its choices."""

    counters: NDArray
    rng: NDArray
    times: NDArray = room(np.int32, "events")
    guide: NDArray = room(np.int32, "events")  # times whose orders a construction follows
    best: NDArray = room(np.int32, "events")
    retreats: NDArray = room(np.int32, "events")  # by block: how often a construction went back
    decided: NDArray = room(np.int32, "disjunctions", value=NONE)  # the enforced disjunct
    decisions: NDArray = room(np.int32, "disjunctions")  # the disjuncts, in no order
    # Only *active* disjunctions, whose alarm has gone off, can be broken.
    is_active: NDArray = room(np.bool_, "disjunctions")
    active: NDArray = room(np.int32, "disjunctions")
    active_of: NDArray = room(np.int32, "members")  # by event
    active_count: NDArray = room(np.int32, "events")
    next_alarm: NDArray = room(np.int32, "events")
    # Every broken disjunction has an event in this heap, which gives the earliest first.
    heap: NDArray = room(np.int64, "events")
    is_in_heap: NDArray = room(np.bool_, "events")
    # Each change of a time, so that it can be undone.
    trail_event: NDArray = room(np.int32, "trail")
    trail_time: NDArray = room(np.int32, "trail")
    queue: NDArray = room(np.int32, "queue")
    is_queued: NDArray = room(np.bool_, "events")
    # The choices that a move has revised: as they were, and as its best result has them.
    touched: NDArray = room(np.int32, "events")
    option_before: NDArray = room(np.int32, "events", value=NONE)
    best_option: NDArray = room(np.int32, "events")
    joined: NDArray = room(np.int32, MOST_JOINED)
    joined_option: NDArray = room(np.int32, MOST_JOINED)
    next_option: NDArray = room(np.int32, MOST_JOINED)
    clashes: NDArray = room(np.int32, MOST_CLASHES)
    clash_begin: NDArray = room(np.int32, MOST_JOINED + 1)
    event_stamp: NDArray = room(np.int64, "events")
    block_stamp: NDArray = room(np.int64, "events")
    released: NDArray = room(np.int32, "disjunctions")
    nodes: NDArray = room(NODE, MOST_DEPTH + 1)
    branches: NDArray = room(BRANCH, (MOST_DEPTH + 1) * MOST_BRANCHES)
    best_path: NDArray = room(np.int32, MOST_DEPTH + 1)


class Controls(NamedTuple):
    """What steers one call of the kernels. `DispatchingParameters` explains the others."""

    temperature: float
    first: int  # moves begin at decisions between these two times
    last: int
    flip_rate: float
    most_blocks: int
    least_reach: float
    most_reach: float
    nodes: int
    delay_price: float
    noise: float
