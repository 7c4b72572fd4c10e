"""Takes from two solutions the better one of each part in which they differ."""

import numpy as np
from numpy.typing import NDArray

from spi.pesp.graphs import components
from spi.pesp.network import Floats, Ints
from spi.solver.heuristics.dispatching.tables import Layout
from spi.solver.jit.tables import gather_ranges


class Crossover:
    """Two differing events are in one part if some mixture could break a rule between them."""

    def __init__(self, layout: Layout) -> None:
        self._layout, events = layout, layout.events
        self._deviating = gather_ranges(events["deviation_begin"], events["deviation_end"])[0]
        self._alarmed = gather_ranges(events["alarm_begin"], events["alarm_end"])[0]

    def __call__(self, one: NDArray, other: NDArray) -> NDArray:
        """Of two equal parts, it takes the other's."""
        differs = one != other
        tails, heads = self._ties(np.minimum(one, other), np.maximum(one, other), differs)
        part = components(len(one), tails, heads)
        gain = np.bincount(part, self._costs(one) - self._costs(other))
        return np.where(gain[part] >= -1e-9, other, one)

    def _costs(self, times: NDArray) -> Floats:
        """By event. A deviation between two events counts half at each."""
        own, zero = self._layout.deviations, len(times) - 1
        off = times[self._deviating] - times[own["other"]] - own["offset"]
        costs = np.maximum(own["late"] * off, -own["early"] * off) / (1 + (own["other"] != zero))
        return self._layout.events["slope"] * times + np.bincount(
            self._deviating, costs, len(times)
        )

    def _ties(self, low: NDArray, high: NDArray, differs: NDArray) -> tuple[Ints, Ints]:
        layout = self._layout
        firm = layout.outgoing
        firm = firm[low[firm["head"]] < high[firm["tail"]] + firm["least"]]
        one = np.append(firm["tail"], self._deviating)
        other = np.append(firm["head"], layout.deviations["other"])
        both = differs[one] & differs[other]
        rows = layout.disjunctions[self._endangered(low, high)]
        owner, place = gather_ranges(rows["event_begin"], rows["event_end"])
        events = layout.members[place]
        owner, events = owner[differs[events]], events[differs[events]]
        is_same = owner[1:] == owner[:-1]
        return np.append(one[both], events[1:][is_same]), np.append(
            other[both], events[:-1][is_same]
        )

    def _endangered(self, low: NDArray, high: NDArray) -> Ints:
        """The disjunctions of which no disjunct holds in every mixture."""
        layout = self._layout
        active = np.unique(
            layout.alarms["disjunction"][layout.alarms["time"] < high[self._alarmed]]
        )
        rows = layout.disjunctions[active]
        owner, place = gather_ranges(rows["disjunct_begin"], rows["disjunct_end"])
        disjuncts = layout.disjuncts[place]
        disjunct, place = gather_ranges(disjuncts["arc_begin"], disjuncts["arc_end"])
        arcs = layout.arcs[place]
        is_unsure = low[arcs["head"]] < high[arcs["tail"]] + arcs["least"]
        is_sure = np.bincount(disjunct, is_unsure, len(disjuncts)) == 0
        return active[np.bincount(owner, is_sure, len(active)) == 0]
