"""Times to begin from, where most events have a time that they should keep."""

import numpy as np

from spi.pesp.extras import LEFT_OUT, NONE, Extras
from spi.pesp.network import Ints, Network

_MOST_PASSES = 1000  # longer chains stay unsettled, and then merely make a poorer start


def wished_times(network: Network) -> Ints:
    """Every deviation is zero where the plain activities allow it. The rest lies in the middle of
    what they leave, which is where slots that were opened round a valid timetable have it."""
    if not (extras := network.extras):
        return (network.earliest + network.latest) // 2
    earliest = network.earliest.copy()
    latest = network.latest.copy()
    # The heaviest is written last, and so counts.
    by_weight = extras.deviations.weight.argsort(kind="stable")
    tail, head, offset, *_ = extras.deviations.where(by_weight)
    # Times from zero come first, since the events that others follow are among those.
    times = np.zeros(network.num_events, np.int64)
    for now in (tail == NONE, tail != NONE):
        pinned = head[now]
        wished = np.append(times, 0)[tail[now]] + offset[now]
        wished = np.clip(wished, network.earliest[pinned], network.latest[pinned])
        earliest[pinned] = latest[pinned] = wished
        times = _middle(network, earliest, latest)
    _decide(extras, times)
    return np.where(network.must_be_absent, LEFT_OUT, times)


def _middle(network: Network, earliest: Ints, latest: Ints) -> Ints:
    """The earliest and the latest solution of differences have a solution as their mean."""
    start, end, lower, upper, _ = (column[network.plain] for column in network.columns)
    tail = np.append(start, end)
    head = np.append(end, start)
    least = np.append(lower, -upper)
    earliest, latest = earliest.copy(), latest.copy()
    for _ in range(_MOST_PASSES):
        soonest = np.minimum(earliest[tail] + least, network.latest[head])
        last = np.maximum(latest[head] - least, network.earliest[tail])
        rises = soonest > earliest[head]
        falls = last < latest[tail]
        if not (rises.any() or falls.any()):
            break
        np.maximum.at(earliest, head[rises], soonest[rises])
        np.minimum.at(latest, tail[falls], last[falls])
    return (earliest + latest) // 2


def _decide(extras: Extras, times: Ints) -> None:
    """Each choice takes its first option, and each row of a pairing its first free column."""
    for choice, options in extras.choices.items():
        times[choice] = options[0]
    for table in extras.pairings:
        is_free = np.ones(table.shape[1], bool)
        for row in table:
            taken = np.flatnonzero(is_free & (row != NONE))[:1]
            is_free[taken] = False
            times[np.setdiff1d(row, [NONE, *row[taken]])] = LEFT_OUT
