"""Makes a scenario's edits in order, and puts the scenario together that comes of them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from spi.errors import InputError, Problem
from spi.scenario.dates.variants import with_variants
from spi.scenario.edits.assembly.dates import edited_days
from spi.scenario.edits.assembly.exceptions import exceptions_of
from spi.scenario.edits.assembly.links import Relinker
from spi.scenario.edits.assembly.ties import ties_of
from spi.scenario.edits.assembly.units import new_links
from spi.scenario.edits.buses import warn_of_stranded_passengers
from spi.scenario.edits.closures import meeting
from spi.scenario.edits.day import Editor, RunPart
from spi.scenario.edits.edit import Edit, NoTrain, Refused
from spi.scenario.edits.history import Descent, History, Remark
from spi.scenario.edits.picking import pick, unknown_names
from spi.scenario.edits.progress import Made, Progress
from spi.scenario.model import Lineage, Run, Scenario, Symmetry


def apply_edits(history: History, progress: Progress | None = None) -> Scenario:
    """An edit that is refused is left out, with a fault among the history's remarks."""
    stated = history.stated
    if not history.edits:
        return replace(stated, history=history)
    progress = progress or Progress()
    editor, made = progress.resume(stated, history.edits)
    for edit in history.edits[len(made) :]:
        editor.begin(len(made))
        trains = tuple(_make(editor, edit, history.bridged))
        made.append(Made(edit, trains, editor.changed_days & stated.calendar.every))
        progress.note(editor, made)
    editor.begin(len(made) - 1)
    warn_of_stranded_passengers(editor)
    edited = _put_together(editor)
    descents = {key: _descent(part) for key, part in editor.parts.items() if part.edits}
    history = replace(
        history,
        trains=tuple(each.trains for each in made),
        days=tuple(each.days for each in made),
        descents=descents,
        remarks=tuple(editor.remarks),
    )
    return replace(edited, history=history, edited_days=edited_days(editor, history))


def with_bridged(scenario: Scenario, trains: Collection[str] | None) -> Scenario:
    """The scenario in which closures bridge the trains with these ids, if those can meet them.

    With None, published times or slots decide again.
    """
    history, bridged = scenario.history, None if trains is None else frozenset(trains)
    if not history or not history.bridges_closures or history.bridged == bridged:
        return scenario
    edited = apply_edits(replace(history, bridged=bridged))
    assert edited.history
    for remark in edited.history.remarks:
        if remark.is_fault:
            file, line = history.edits[remark.edit].origin.place()
            raise InputError(Problem(remark.message, file or scenario.file, line, mend=remark.mend))
    return with_variants(replace(edited, warnings=scenario.warnings))


def with_same_bridges(reread: Scenario, original: Scenario) -> Scenario:
    return with_bridged(reread, original.history.bridged if original.history else None)


def _make(editor: Editor, edit: Edit, bridged: frozenset[str] | None) -> Sequence[str]:
    try:
        if edit.closed:
            trips = meeting(editor, edit.closed, bridged)
            if not trips and bridged is None:
                editor.warn("no train meets this closure, so none is bridged")
            return edit.verb.apply(editor, trips) if trips else ()
        for unknown in unknown_names(editor.trips, edit.picks, editor.stated_names):
            if not edit.may_lapse:
                raise unknown
            editor.warn(f"{unknown.message}, after what later files change")
        return edit.verb.apply(editor, pick(editor.trips, edit, editor.calendar))
    except Refused as refusal:
        if isinstance(refusal, NoTrain) and edit.may_lapse:
            editor.remarks = [each for each in editor.remarks if each.edit != editor.index]
            editor.warn(f"this edit lapses, after what later files change: {refusal.message}")
        else:
            remark = Remark(editor.index, refusal.message, refusal.mend, refusal.key, is_fault=True)
            editor.remarks.append(remark)
        return ()


def _put_together(editor: Editor) -> Scenario:
    stated = editor.scenario
    families: dict[str, list[RunPart]] = {key: [] for key in stated.runs}
    for part in sorted(editor.parts.values(), key=lambda each: each.run.id != each.family):
        families[part.family].append(part)
    relinker = Relinker(editor, families)
    links = [link for each in stated.links for link in relinker.links(each)]
    relinker.warn_of_lone_portions()
    edited = replace(
        stated,
        runs={part.run.id: _run(editor, part) for own in families.values() for part in own},
        links=tuple(links),
        shared=tuple(relinker.shared()),
        symmetries=tuple(_symmetries(editor)),
        ties=tuple(
            tie
            for key, own in families.items()
            if len(own) > 1
            for tie in ties_of(editor, stated.runs[key], own)
        ),
        exceptions=tuple(exceptions_of(editor, list(chain(*families.values())))),
    )
    added = new_links(editor, families, edited)
    edited = replace(edited, links=(*edited.links, *relinker.handovers, *added))
    return edited if edited.listed_turnarounds else replace(edited, unit_cost=0.0)


def _run(editor: Editor, part: RunPart) -> Run:
    if not part.edits and part.family not in editor.touched:
        return part.run
    offsets = tuple(moment.offset for moment in part.moments)
    name, is_added = part.added_as or part.family, bool(part.added_as)
    lineage = Lineage(name, offsets, part.edits, is_added, part.is_exact)
    return replace(part.run, lineage=lineage)


def _descent(part: RunPart) -> Descent:
    first = part.moments[0]
    events = tuple(moment.stated for moment in part.moments)
    return Descent(part.family, events, first.source if first.gap else None)


def _symmetries(editor: Editor) -> Iterator[Symmetry]:
    """One holds as long as each of its runs has trains at their stated times."""

    def is_as_stated(key: str) -> bool:
        return key in editor.parts and editor.parts[key].moments == editor.stated[key].moments

    for symmetry in editor.scenario.symmetries:
        if all(map(is_as_stated, symmetry.runs)):
            yield symmetry
            continue
        parts = [part for part in editor.parts.values() if part.family in symmetry.runs]
        if edits := [index for part in parts if not part.added_as for index in part.edits]:
            message = f"the symmetry of {' and '.join(symmetry.runs)} no longer holds"
            editor.remarks.append(Remark(max(edits), message))
