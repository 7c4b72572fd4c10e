"""Reads turnarounds: of two runs, or of lists among which the solver picks the pairs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from spi.scenario.limits import MOST_SHARING
from spi.scenario.model import Link, Run, RunEvent, SharedTurnaround
from spi.scenario.read.parsing import Fields
from spi.scenario.read.relations.links import read_terms
from spi.scenario.read.trains.runs import Runs
from spi.scenario.text import Node, Scalar, quote

_TAKEN_BY_RETURN = ("time", "weight", "through", "assumed", "days")


class TurnDirection(NamedTuple):
    """A turnaround or its `return`, without the runs that are removed."""

    fields: Fields
    terms: Link | None
    sources: list[Scalar]
    targets: list[Scalar]
    is_return: bool = False  # of the one before it


def read_directions(node: Node, runs: Runs) -> list[TurnDirection]:
    fields = Fields(runs.reading, node, "turnaround")
    there = _direction(fields, runs)
    if "return" not in fields.values:
        return [there] if there else []
    return_fields = Fields(runs.reading, fields.values["return"], "return")
    for key in _TAKEN_BY_RETURN:
        if key in fields.values and key not in return_fields.keys:
            return_fields.take(key, fields)
    if "time" in return_fields.cleared:
        return_fields.missing("time")
    back = _direction(return_fields, runs)
    if there and back and _mirrors(fields, return_fields, runs):
        back = back._replace(is_return=True)
    return [each for each in (there, back) if each]


def _direction(fields: Fields, runs: Runs) -> TurnDirection | None:
    listed = fields.scalars("from"), fields.scalars("to")
    if max(map(len, listed)) > MOST_SHARING:
        message = f"a turnaround lists more than the limit of {MOST_SHARING} runs"
        fields.fault("from", message, "Split it by line or by time of day.")
        return None
    sources, targets = ([node for node in nodes if not runs.is_dropped(node)] for nodes in listed)
    if all(listed) and not (sources and targets):
        return None
    return TurnDirection(fields, read_terms(fields, "turnaround"), sources, targets)


def _mirrors(there: Fields, back: Fields, runs: Runs) -> bool:
    """Whether each run has its return direction. A removed run may leave another without."""
    is_whole = there.is_well_formed and back.is_well_formed
    halves: list[tuple[Scalar, Scalar]] = []  # a removed run, and its other direction
    for key, other in (("from", "to"), ("to", "from")):
        returns, originals = back.scalars(key), there.scalars(other)
        if returns and originals and len(returns) != len(originals):
            back.fault(
                key,
                f"this list has {len(returns)} runs, but the turnaround's `{other}` has "
                f"{len(originals)}",
                f"List the return direction of each run of `{other}`, in the same order.",
            )
        if len(returns) != len(originals):
            is_whole = False
            continue
        both_ways = zip(returns + originals, originals + returns, strict=True)
        halves += ((a, b) for a, b in both_ways if runs.is_dropped(a) and not runs.is_dropped(b))
    for gone, left in halves if is_whole else ():
        back.reading.warn(
            left,
            f"{quote(gone.text)} is removed, but its other direction {quote(left.text)} is not, so "
            "the `return` chooses its own pairs, and lines may not come back the way they went. "
            f"To keep the same pairs, remove {quote(left.text)} too.",
        )
    return is_whole and not halves


def read_pairs(direction: TurnDirection, runs: Runs, sharing: set[str]) -> SharedTurnaround | None:
    """With every listed pair. `sharing` holds the `from` runs of earlier shared turnarounds."""
    fields, terms, source_nodes, target_nodes, _ = direction
    faults = fields.reading.faults
    if max(len(source_nodes), len(target_nodes)) > 1:
        _check_once(fields, source_nodes, sharing)
        _check_once(fields, target_nodes, set())
    sources = [run for node in source_nodes if (run := runs.named(node))]
    targets = [run for node in target_nodes if (run := runs.named(node))]
    for source, target in product(sources, targets):
        _check_same_station(fields, source, target)
    has_all = sources and targets and len(sources + targets) == len(source_nodes + target_nodes)
    if terms is None or not has_all or fields.reading.faults > faults:
        return None
    pairs = tuple(
        replace(
            terms,
            source=RunEvent(source.id, len(source.stops) - 1, "arrival"),
            target=RunEvent(target.id, 0, "departure"),
        )
        for source, target in product(sources, targets)
    )
    arriving, leaving = (tuple(run.id for run in listed) for listed in (sources, targets))
    return SharedTurnaround(arriving, leaving, pairs, origin=fields.origin)


def _check_once(fields: Fields, nodes: Sequence[Scalar], earlier: set[str]) -> None:
    for node in nodes:
        if node.text in earlier:
            message = f"{quote(node.text)} already stands in such a list"
            fields.reading.fault(node, message, "A run shares its units in one turnaround.")
        earlier.add(node.text)


def _check_same_station(fields: Fields, source: Run, target: Run) -> None:
    end, start = source.stops[-1].at, target.stops[0].at
    if end != start:
        ending = f"{quote(source.id)} ends at {quote(end)}"
        mend = "A turnaround stays at one station. Add a run for the empty move."
        fields.fault("to", f"{ending}, but {quote(target.id)} starts at {quote(start)}", mend)
