"""From a scenario to an event network."""

from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf, lcm

from spi.compiler.classes import GridRun, Projector, most_classes
from spi.compiler.limits import MOST_EVENTS, refuse_beyond
from spi.compiler.model import Model
from spi.compiler.projection import MixedHeadways, Projection, TrainClass
from spi.compiler.requirements import Costs, Elastic, Requirement, Terms
from spi.compiler.rollout import Compiled
from spi.compiler.rules import (
    closures,
    exceptions,
    headways,
    junctions,
    links,
    optional,
    pairings,
    platforms,
    preferences,
    routes,
    runs,
    slack,
    stocks,
    symmetry,
    ties,
    tracks,
    units,
    variants,
    vias,
)
from spi.compiler.taken import Choices
from spi.files.collector import without_garbage_collection
from spi.pesp.network import NetworkBuilder
from spi.scenario.model import Range, Run, Scenario, Seconds
from spi.scenario.windows import slots, steps, windows
from spi.timetable.model import HeadwayCounts, ModelSize

# A rule may use what those before it have added.
RULES = (
    optional,
    runs,
    routes,
    exceptions,
    ties,
    variants,
    vias,
    preferences,
    pairings,
    units,
    links,
    slack,
    platforms,
    stocks,
    tracks,
    junctions,
    closures,
    symmetry,
    headways,
)


@without_garbage_collection()
def compile_scenario(
    scenario: Scenario,
    *,
    period: int | None,
    mixed_headways: MixedHeadways = "exact",
    held: Mapping[str, Run] | None = None,
    near: preferences.Aims | None = None,
    near_weight: float = 1.0,
    costs: Costs = "all",
    with_handovers: bool = True,
    only_runs: Collection[str] | None = None,
    only: Container[Requirement] | None = None,
    elastic: Elastic | None = None,
    traced: bool = False,
    deadline: float = inf,
) -> Compiled:
    """Projects the day onto `period` minutes; with None, every train is its own class.

    `held` runs replace the scenario's own. Each minute between an event and its time in `near`
    costs `near_weight`, whatever else `costs` drops. Without handovers, every unit of every train
    is paid for. `only_runs` and `only` lift all else, which always leaves a relaxation.
    A large model raises OutOfTime once the monotonic clock passes the `deadline`.
    """
    counts_units = bool(scenario.unit_cost) and costs == "all" and with_handovers
    is_estimate = counts_units and units.needs_flow(scenario)
    binding = replace(scenario, runs={**scenario.runs, **held}) if held else scenario
    if is_estimate and scenario.shared:
        binding = units.with_units_as_time(binding)
    terms = Terms(binding, only, None if only_runs is None else set(only_runs), elastic, traced)
    found = [(run, windows(run, scenario.resolution)) for run in _binding_runs(terms)]
    contradictory = tuple(run.id for run, own in found if own is None and not run.optional)
    sound = [] if contradictory else [(run, own) for run, own in found if own]
    # A period off the grid is widened to the next one on it; the meaning does not depend on it.
    grid_period = lcm(60 * period, scenario.resolution) // scenario.resolution if period else 0
    projected = _project(scenario, terms, sound, grid_period)
    model = Model(terms, scenario, NetworkBuilder(grid_period), *projected, costs)
    model.always_periodic = mixed_headways == "always"
    model.unit_cost = units.unit_price(model, binding)
    model.counts_handovers = with_handovers
    model.deadline = deadline
    if not contradictory:
        for rule in RULES:
            rule.add(model)
    preferences.add_nearness(model, near or {}, near_weight)
    omission_price = optional.price_omissions(model)
    projection = _projection(model, period, mixed_headways)
    network = model.builder.build()
    return Compiled(
        network=network,
        projection=projection,
        restricted=projection.size.forces_headways or bool(held),
        contradictory_runs=contradictory,
        scenario=binding,
        runs=list(model.patterns.values()),
        freed=model.freed,
        real=model.real,
        switches=model.switches,
        flags=model.flags,
        peaks=model.peaks,
        choices=Choices(binding, network, model.tracks, model.vias),
        omission_price=omission_price,
        has_exact_cost=not is_estimate,
        least_cost=-model.overcounted if is_estimate else 0.0,
        requirements=list(terms.met),
        excesses=model.excesses,
    )


def _binding_runs(terms: Terms) -> list[Run]:
    scenario = terms.scenario
    stated = [run for run in scenario.runs.values() if terms.has_run(run.id)]
    if terms.is_plain:
        return stated
    horizon = runs.lifted_range(scenario.resolution).most + _last_stated_time(scenario, stated)
    return [routes.loosened(runs.loosened(run, terms, horizon), terms) for run in stated]


def _last_stated_time(scenario: Scenario, stated: Sequence[Run]) -> Seconds:
    ends = [
        slot.most + run.recurrences * run.periodicity
        for run in stated
        for slot in slots(run, scenario.resolution).values()
    ]
    return max([0, *ends, *(closure.end for closure in scenario.closures)])


def _project(
    stated: Scenario, terms: Terms, sound: Sequence[tuple[Run, list[Range]]], period: int
) -> tuple[list[GridRun], list[GridRun]]:
    """The patterns, and the trains that exceptions or slack free from them."""
    scenario = terms.scenario
    entries = {run.id: scenario.freed_trains(run) for run, _ in sound}
    most_events = sum(
        (most_classes(run, period * scenario.resolution) + len(entries[run.id])) * len(own)
        for run, own in sound
    )
    refuse_beyond(MOST_EVENTS, most_events, "events", scenario)
    projector = Projector(scenario.resolution, period)
    resting = slack.resting_patterns(stated, {run.id: run for run, _ in sound})
    patterns = []
    for run, own in sound:
        if times := resting.get(run.id):
            own = list(map(Range, times, times))
        following = [k for k in run.running if k not in entries[run.id]]
        patterns.append(projector.project(run, own, steps(run), following))
    freed = []
    for run, own in sound:
        forms = run, scenario.runs[run.id], stated.runs[run.id]
        for k, entry in entries[run.id].items():
            if run.is_loose:
                wide = slack.own_windows(*forms, k, entry, scenario.resolution)
                if terms.is_plain:
                    wide = slack.never_early(run, wide, k, entry, scenario.resolution)
            else:
                wide = exceptions.moved_windows(run, own, k, entry)
            ranges = exceptions.moved_steps(run, entry.move)
            freed.append(projector.project(run, wide, ranges, [k], entry))
    return patterns, freed


def _projection(model: Model, period: int | None, mixed_headways: MixedHeadways) -> Projection:
    counts = Counter(decision.necessity for decision in model.decisions)
    classes = tuple(_describe_classes(model))
    return Projection(
        size=ModelSize(
            period=period,
            classes=len(classes),
            events=sum(len(run.classes) * len(run.windows) for run in model.real),
            activities=model.builder.num_activities,
            headways=HeadwayCounts(counts["needed"], counts["dropped"], counts["mixed"]),
            mixed_headways=mixed_headways,
        ),
        classes=classes,
        decisions=tuple(model.decisions),
        unprojected_events=sum(len(run.recurrences) * len(run.windows) for run in model.real),
        unprojected_activities=model.builder.num_activities + model.activities_saved,
        trimmed_trains=model.trimmed_trains,
    )


def _describe_classes(model: Model) -> Iterator[TrainClass]:
    for run in model.real:
        for each in run.classes:
            departure = Range(*(t * model.resolution for t in run.windows[0].shifted(each.shift)))
            yield TrainClass(run.id, each.recurrences, departure)
