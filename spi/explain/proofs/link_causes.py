"""Links that cannot hold whatever the other runs do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

from spi.compiler.classes import Span
from spi.compiler.requirements import Requirement
from spi.compiler.rules.links import Linked
from spi.compiler.rules.pairings import Paired
from spi.compiler.words import clock_range, link_name, shifted
from spi.explain.conflicts.minimal import Core
from spi.explain.owing import Owing
from spi.explain.proofs.cause import ProvenCause
from spi.explain.trial import Subject, Trials
from spi.explain.wording import finding, in_words, trains_of
from spi.scenario.model import Link, Run, Scenario
from spi.scenario.times import format_clock, format_duration
from spi.scenario.windows import event_index
from spi.timetable.explanation import Finding


def link_causes(scenario: Scenario, owing: Owing, links: Iterable[Link]) -> Iterator[ProvenCause]:
    def stated(link: Link) -> Finding:
        return finding(*Linked(link, owing.owed(link)).describe(scenario, {}))

    by_runs = defaultdict(list)
    for link in filter(owing.binds_surely, filter(scenario.days_of, links)):
        run_ids = tuple(sorted(set(link.runs)))
        if allowed := owing.differences(link, owing.owed(link)):
            by_runs[run_ids].append((link, allowed))
        else:
            summary, findings = _why_not(scenario, owing, link)
            days = scenario.days_of(link)
            yield ProvenCause(summary, run_ids, (stated(link), *findings), days=days & -days)
    for run_ids, own in by_runs.items():
        for one, other in combinations(own, 2):
            if len(run_ids) == 2 and not _compatible(owing, *one, *other):
                summary = f"two links between {in_words(run_ids)} contradict"
                yield ProvenCause(summary, run_ids, (stated(one[0]), stated(other[0])))


def skips_to_blame(subject: Subject, core: Core, trials: Trials) -> tuple[Finding, ...]:
    """The runs without whose skips the core's links could hold."""
    scenario, owing = subject.scenario, Owing(subject.scenario)
    links = [each.link for each in core.requirements if isinstance(each, Linked)]
    links += [
        link for each in core.requirements if isinstance(each, Paired) for link in each.shared.pairs
    ]
    findings = []
    for key in dict.fromkeys(link.target.run for link in links):
        if not scenario.runs[key].skip:
            continue
        whole = _without_skips(scenario, key)
        # The trains that now run are owed nothing.
        same = {link: Owing(whole).pinned(link, owing.owed(link)) for link in links}
        requirements: set[Requirement] = {
            replace(each, link=same[each.link]) if isinstance(each, Linked) else each
            for each in core.requirements
        }
        held = {k: replace(run, skip=whole.runs[k].skip) for k, run in subject.held.items()}
        whole = replace(whole, links=tuple(same.get(link, link) for link in scenario.links))
        if trials.is_feasible(Subject(whole, held), core.runs, requirements):
            findings.append(_skip_finding(scenario.runs[key]))
    return tuple(findings)


def _without_skips(scenario: Scenario, key: str) -> Scenario:
    run = replace(scenario.runs[key], skip=frozenset())
    return replace(scenario, runs={**scenario.runs, key: run})


def _skipping(run: Run) -> str:
    return f"{run.id} skips its {trains_of(sorted(run.skip))}"


def _skip_finding(run: Run) -> Finding:
    return finding(run.origin.place("skip"), _skipping(run))


def _why_not(scenario: Scenario, owing: Owing, link: Link) -> tuple[str, tuple[Finding, ...]]:
    (source, target), name = owing.ends(link), link_name(scenario, link)
    owed, alone = owing.owed(link), owing.partnerless(link)
    if alone:
        summary, findings = _no_partner(owing, link, name, alone)
    else:
        every = link.periodicity or source.periodicity
        summary = f"{name} cannot serve all its {len(owed)} trains at once"
        if every % target.periodicity:
            summary = (
                f"the periodicities of {name} do not match: "
                f"it is owed every {format_duration(every)}"
            )
        first, last = (format_clock(target.nominal(target.running[end])) for end in (0, -1))
        hours = f"every {format_duration(target.periodicity)} from {first} to {last}"
        message = f"{target.id} runs {f'only at {first}' if first == last else hours}"
        findings = (finding(target.origin.place("periodicity"), message),)
    if target.skip:
        unskipped = Owing(_without_skips(scenario, target.id))
        if unskipped.differences(link, alone[:1] or owed):
            return f"{summary}, as {_skipping(target)}", (*findings, _skip_finding(target))
    return summary, findings


def _no_partner(
    owing: Owing, link: Link, name: str, alone: tuple[int, ...]
) -> tuple[str, tuple[Finding, ...]]:
    source, target = owing.ends(link)
    ready = shifted(owing.window(link.source), source, alone[0])
    onward = min(
        (shifted(owing.window(link.target), target, k) for k in target.running),
        key=lambda window: abs(sum(window) - sum(ready) - sum(link.time)),
    )
    train = f"the {format_clock(source.nominal(alone[0]))} train of {source.id}"
    more = f" (and {len(alone) - 1} more)" if len(alone) > 1 else ""
    return f"{name} is owed to {train}{more}, which has no partner", (
        finding(
            source.origin.place(),
            f"{train} has its {link.source.kind} {clock_range(ready)}",
            f"{source.id}: {link.source.kind}",
            ready,
        ),
        finding(
            target.origin.place(),
            f"the nearest train of {target.id} has its {link.target.kind} {clock_range(onward)}",
            f"{target.id}: {link.target.kind}",
            onward,
        ),
    )


def _compatible(
    owing: Owing, one: Link, one_allowed: list[Span], other: Link, other_allowed: list[Span]
) -> bool:
    """Whether trips and dwells can make up the gap between what two links of two runs allow."""
    ends = other.source, other.target
    if one.source.run != other.source.run:
        ends = other.target, other.source
        other_allowed = [Span(-span.most, -span.least) for span in other_allowed]
    (source_least, source_most), (target_least, target_most) = (
        owing.on_grid(end.run).difference(
            event_index(*end[1:]), owing.on_grid(end.run), event_index(*later[1:])
        )
        for end, later in zip((one.source, one.target), ends, strict=True)
    )
    return any(
        second.least - first.most <= target_most - source_least
        and second.most - first.least >= target_least - source_most
        for first in one_allowed
        for second in other_allowed
    )
