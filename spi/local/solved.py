"""The parts of one plan, for a later plan in which they pose the very same problem."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from spi.local.home import Timetable
from spi.local.parts import Part, PartTerms
from spi.scenario.model import Run
from spi.timetable.model import TrainKey


class SolvedPart(NamedTuple):
    """A part with a solution, and all that its cost, bound and proof rest on."""

    part: Part
    problem: object


def solved_parts(
    parts: Sequence[Part], terms: PartTerms, final: Timetable, *, is_as_cheap: bool
) -> Iterator[SolvedPart]:
    """With their times in the final plan. `is_as_cheap`: that costs what the parts do together."""
    are_optima = is_as_cheap and all(part.is_proven for part in parts)
    for part in parts:
        own = final.only(part.trains)
        is_solution = part.solution and (are_optima or own.trains == part.solution.trains)
        if is_solution and (problem := _problem(part.trains, terms)):
            yield SolvedPart(replace(part, solution=own), problem)


def still_solved(solved: SolvedPart, terms: PartTerms, start: Timetable) -> Part | None:
    """Only with the times that planning starts from, so that no train moves for its sake."""
    part, runs = solved.part, terms.excerpts.scenario.runs
    assert part.solution
    if not all(key in runs and recurrence in runs[key].running for key, recurrence in part.trains):
        return None
    is_start = start.only(part.trains).trains == part.solution.trains
    return replace(part) if is_start and _problem(part.trains, terms) == solved.problem else None


def _problem(trains: set[TrainKey], terms: PartTerms) -> object:
    """None where it rests on more than an excerpt: shared turnarounds look back before edits."""
    scenario, held = terms.excerpts.of(trains)
    if scenario.shared or terms.near is not None:
        return None
    runs = {key: _unlabelled(run) for key, run in scenario.runs.items()}
    # The dates of edits have made the runs' variants, and mean nothing more.
    return replace(scenario, runs=runs, edited_days=(), history=None), held, scenario.whole_stocks


def _unlabelled(run: Run) -> Run:
    """Without the traces that an edit of one train leaves on the others of its run."""
    is_as_stated = run.lineage and not run.lineage.edits and run.lineage.run == run.name
    return replace(run, ids=(), lineage=None if is_as_stated else run.lineage)
