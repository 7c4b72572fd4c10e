"""What the windowed search's kernels read and change. docs/internals/search.md has a glossary.

A node's time counts from its *base*, which is chosen so that a child's time is its parent's plus 0
to its `span`. Each activity outside the trees is seen from both ends, as two *arcs*, and may be
broken at the price of its *rule's* penalty. Columns `x_begin` and `x_end` give a row's own rows in
the table of x.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spi.pesp.network import Floats, Ints
from spi.solver.heuristics.driver.annealer import new_counters
from spi.solver.jit.draws import gumbel_noise, new_generator
from spi.solver.jit.kernels import at, inlined
from spi.solver.jit.tables import allocate, fill, record, room, table

ABSENT = -1  # the time of a node that is taken out
Measured = tuple[float, float, int, int]  # cost, penalty, violations, and a node in conflict

NODE = record(
    i4="tree parent span first last "  # its window is from `first` to `last`
    "row width padded "  # where its scratch row starts, and that row's length without and with room
    "arc_begin arc_end pair_begin pair_end gap_begin gap_end priced_begin priced_end "
    "symmetry_begin symmetry_end deviation_begin deviation_end bend_begin bend_end "
    "seat",  # of the choice between it and its parent, or NONE
    f4="slope",  # cost of each step after the parent
)
TREE = record(
    f8="omission "  # the cost of leaving it out
    "relative_value",  # that against the other optional trees'; 0 unless it may go by itself
    i4="symmetric_tree leader seat_begin seat_end "  # the first two may be NONE
    # In `related`: a leader's followers, or a switch's trees, first those of its row.
    "related_begin related_split related_end "
    "link_begin link_end "  # in `related`: its tight links; see costs/lookahead.py
    "table_begin table_end columns row column",  # a switch's pairing in `related`, and its cell
    b1="is_switch is_fixed "  # no tree move can change a fixed tree
    "shares_group "  # with its leader, so that both are left out or neither
    "has_blind_spot",  # its programme cannot see some rule, so its moves must be measured
)
# The weight is negative at an activity's tail.
ARC = record(i4="node other rule is_head disjunct_begin disjunct_end", f4="weight")
# A disjunct seen from one arc. It holds where lower <= own time - other's time <= upper, and is
# the nearest one from `start` on.
ARC_DISJUNCT = record(i4="start lower upper", f8="cost")
# The arcs of two consecutive activities of a disjunction, which must take the same disjunct.
# `node` is the later of their nodes, and that of `late_arc`.
ARC_PAIR = record(i4="node early_arc late_arc")
# An arc that costs nothing is broken where lower <= own time - other's time < beyond.
GAP = record(i4="other rule lower beyond")

DISJUNCTION = record(
    i4="activity_begin activity_end condition_begin condition_end disjunct_begin disjunct_end "
    "rule one other",  # `one` and `other` are nodes that stand for its two sides
    f8="broken_cost",  # beside its penalty: so much that breaking it is dearer than any disjunct
)
ACTIVITY = record(i4="tail head", i8="lower upper", f8="weight")
CONDITION = record(i4="tail head negated", i8="lower upper")
DISJUNCT = record(i8="lower upper", f8="cost")  # adds these to the bounds of each activity
# Each option has a layer of scratch rows: the late node's, and behind it the early node's.
SEAT = record(i4="choice tree early late option_begin option_end row layer_size")

# From the tail's time plus `start` to the head's plus `end`, if that lasts from `least` to `most`.
OCCUPATION = record(i8="tail head start end least most condition_begin condition_end")
# One overload pays `share` of the penalty.
PLACE = record(i8="occupation_begin occupation_end capacity rule", f8="share")
# Holds where (own time + other's time + phase) modulo the period is at most the span.
SYMMETRY = record(i8="node other phase span period rule")
# Costs weight * |own time - other's time - offset|; `other` may be NONE.
DEVIATION = record(i4="node other is_head", i8="offset", f8="weight tilt")


class GuardedTables(NamedTuple):
    """The disjunctions that the kernels take whole, and the choices; see layout/guarded.py."""

    disjunctions: NDArray
    activities: NDArray
    conditions: NDArray  # of all guards, also those of occupations
    disjuncts: NDArray
    # Tree t has two lists. List 2t has the disjunctions with an activity at it, and 2t + 1 those
    # that only their guard ties to it or to its choices. Last come all, as if of one more tree.
    listed: Ints
    list_start: Ints
    seats: NDArray  # by tree
    options: Ints


class ExtraTables(NamedTuple):
    """The rules and costs that are no bounds on a difference. Any of the tables may be empty."""

    occupations: NDArray  # by place
    places: NDArray
    visited: Ints  # the places of each tree, and last all places
    visited_start: Ints
    symmetries: NDArray  # each from both sides, by node
    deviations: NDArray  # likewise, but for the bends
    bends: NDArray  # deviations of a node from its parent, from the node's side alone


class ArcTables(NamedTuple):
    """The activities outside the trees, but for the guarded ones. Most arcs only forbid, and a flat
    list of their gaps is far quicker to go through than their disjuncts."""

    arcs: NDArray  # by node
    disjuncts: NDArray  # by arc
    pairs: NDArray  # by node
    gaps: NDArray  # by node: where its arcs that cost nothing are broken
    priced: NDArray  # by node: its other arcs
    coupling: Floats  # running sum over the arcs of how strongly each couples its two trees


class Layout(NamedTuple):
    """A network with windows. No kernel changes it."""

    nodes: NDArray  # by tree, each parent before its children
    tree_start: Ints
    trees: NDArray
    related: Ints  # see TREE
    cost_range: Floats  # by rule: by how much its cost can vary while it holds
    outside: ArcTables
    guarded: GuardedTables
    extras: ExtraTables


# Where an occupation begins (an even number) or ends, and how that changes its place's load.
MARK = record(i4="time number change")
# How a moving tree sees one guarded disjunction or occupation.
VIEW = record(
    i8="seat "  # of the choice that its guard depends on, or NONE
    "early late "  # the first and the last of the absent nodes that it bounds
    "low high "  # the guard needs the late node at `low` or after, and the early one by `high`
    "hole_low hole_high "  # times between those at which the guard fails even so
    "room need "  # what the activities between present nodes leave of a disjunct's two shifts
    "lower upper direction "  # the others' bounds on own times; 1 at heads, and -1 at tails
    "early_row late_row early_last",  # where it is charged
    f8="cost slope price",  # at time 0, for each step after that, and where it is broken
)


class State(NamedTuple):
    """One solution in the making, its penalties, and the room that the moves work in."""

    noise: NDArray
    rng: NDArray
    counters: NDArray
    marks: NDArray  # see costs/occupations.py
    region: NDArray  # the trees that may move come first
    in_region: NDArray = room(bool, "trees", value=True)
    times: NDArray = room("i4", "nodes_and_choices", value=ABSENT)
    best: NDArray = room("i4", "nodes_and_choices", value=ABSENT)
    before_move: NDArray = room("i4", "nodes_and_choices")  # before the present tree move
    before_group: NDArray = room("i4", "nodes_and_choices")  # before a move of several trees
    donor: NDArray = room("i4", "nodes_and_choices")  # from which a crossover takes trees
    penalty: NDArray = room("f4", "rules")
    rows: NDArray = room("f4", "entries")  # cost of each node's subtree, by the node's time
    parent_rank: NDArray = room("f4", "entries")  # see costs/arcs.py
    child_rank: NDArray = room("f4", "entries")
    changes: NDArray = room("f8", "longest_row")  # from each entry to the next; zero between uses
    row_changes: NDArray = room("f8", "entries")  # likewise, for all rows of a tree
    is_charged: NDArray = room(bool, "nodes")  # whether it has any such changes
    ahead: NDArray = room("f4", "longest_row")  # see costs/lookahead.py
    scratch_view: NDArray = room(VIEW, 1)
    group: NDArray = room("i8", "trees")  # the trees of one move come first
    in_group: NDArray = room(bool, "trees")
    conflict_visits: NDArray = room("f8", "trees")  # its recent visits in conflict
    tree_cost: NDArray = room("f8", "trees")  # of all that touches it, as of its last crossover
    stretches: NDArray = room("i8", "bounds")  # see costs/occupations.py


def new_state(layout: Layout, rng: np.random.Generator) -> State:
    nodes, seats, trees = layout.nodes, layout.guarded.seats, len(layout.trees)
    layers = seats["layer_size"] * (seats["option_end"] - seats["option_begin"])
    marks = table(MARK, number=np.arange(2 * len(layout.extras.occupations)))
    arrays = allocate(
        State,
        trees=trees,
        nodes=len(nodes),
        nodes_and_choices=len(nodes) + len(np.unique(seats["choice"])),
        rules=len(layout.cost_range),
        entries=int(np.append(nodes["row"] + nodes["padded"], seats["row"] + layers).max()),
        longest_row=int(nodes["padded"].max()),
        bounds=len(marks) + 2,
    )
    counters = fill(new_counters(), region_size=trees)
    return State(gumbel_noise(rng), new_generator(rng), counters, marks, np.arange(trees), **arrays)


@inlined
def penalise(state: State, rule: int, growth: float) -> float:
    """Returns the penalty of a rule that is found broken, and lets it grow for the next time."""
    penalty = state.penalty[rule]
    state.penalty[rule] += growth
    return penalty


@inlined
def nodes_of(layout: Layout, tree: int) -> tuple[int, int]:
    """Its first node, and the one after its last."""
    return layout.tree_start[at(tree)], layout.tree_start[at(tree + 1)]
