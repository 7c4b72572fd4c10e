"""Lays out occupations, symmetries and deviations."""

import numpy as np
from numpy.typing import NDArray

from spi.pesp.extras import NONE, Extras, Occupation, SymmetryBound
from spi.solver.heuristics.windowed import tables
from spi.solver.heuristics.windowed.layout.guarded import conditions_of
from spi.solver.heuristics.windowed.layout.numbering import Numbering
from spi.solver.jit.tables import distinct_pairs, fill, from_both_ends, ranges, table


def lay_out_extras(extras: Extras, numbering: Numbering, first_rule: int) -> tables.ExtraTables:
    """Each place and then each symmetry is a rule."""
    node, base = numbering.node, numbering.base
    by_place = np.argsort(Occupation(*extras.occupations.T).place, kind="stable")
    own = Occupation(*extras.occupations[by_place].T)
    tail, head, guard = node[own.tail], node[own.head], conditions_of(extras, own.guard)
    occupations = table(tables.OCCUPATION, tail=tail, head=head, least=own.least, most=own.most)
    fill(occupations, start=own.start + base[tail], end=own.end + base[head], condition=guard)

    count = len(extras.capacity)
    places = table(tables.PLACE, capacity=extras.capacity, occupation=ranges(own.place, count))
    places["rule"] = first_rule + np.arange(count)
    # An overload recurs with every train of a run, and should still count about once.
    kinds = np.bincount(distinct_pairs(own.place, tail)[0], minlength=count)
    places["share"] = kinds / np.maximum(places["occupation_end"] - places["occupation_begin"], 1)
    visitors = numbering.tree[tail], numbering.tree[head], np.full_like(tail, numbering.num_trees)
    visitor, visited, _ = distinct_pairs(np.concatenate(visitors), np.tile(own.place, 3))

    deviations = _deviations(extras, numbering)
    node, other, parent = deviations["node"], deviations["other"], np.append(numbering.parent, NONE)
    is_bend = (other != NONE) & (parent[node] == other)
    return tables.ExtraTables(
        occupations,
        places,
        visited,
        np.searchsorted(visitor, np.arange(numbering.num_trees + 2)),
        _symmetries(extras, numbering, first_rule + count),
        deviations[~is_bend & (parent[other] != node)],
        deviations[is_bend],
    )


def _symmetries(extras: Extras, numbering: Numbering, first_rule: int) -> NDArray:
    own = SymmetryBound(*extras.symmetries.T)
    one, other = numbering.node[own.one], numbering.node[own.other]
    phase = (numbering.base[one] + numbering.base[other] - own.lower) % own.period
    rule = first_rule + np.arange(len(one))
    columns = {"phase": phase, "span": own.span, "period": own.period, "rule": rule}
    return np.sort(from_both_ends(tables.SYMMETRY, one, other, **columns))


def _deviations(extras: Extras, numbering: Numbering) -> NDArray:
    tail, head, offset, weight, tilt = extras.deviations
    tail, head = numbering.node[tail], numbering.node[head]
    offset = offset - numbering.base[head] + numbering.base[tail]
    columns = {
        "is_head": (1, 0),
        "offset": (offset, -offset),
        "weight": weight,
        "tilt": (tilt, -tilt),
    }
    deviations = from_both_ends(tables.DEVIATION, head, tail, **columns)
    return np.sort(deviations[deviations["node"] != NONE])
