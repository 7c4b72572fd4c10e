"""The few trains that a conflict is about, where trains can move by themselves."""

from collections.abc import Collection
from itertools import chain

from spi.explain.conflicts.minimal import shrink
from spi.explain.trial import Subject, Trials
from spi.local.bundles import Bundles
from spi.local.excerpt import Excerpts
from spi.local.home import Timetable, aims_of, home_day
from spi.local.mending import Mending
from spi.timetable.model import TrainKey

_FOR_A_TRIAL = 0.3  # of the time left; trains are few, and so are the trials


def with_culprits_only(
    subject: Subject, runs: Collection[str], trains: Collection[TrainKey], trials: Trials
) -> tuple[Subject, bool]:
    """The runs have no timetable; nor have the trains, if any are known. Nor has the result.

    It also says whether each run of the result is proven to be needed.
    """
    scenario, held = subject.scenario, subject.held
    excerpts, bundles = Excerpts(scenario, held), Bundles(scenario, held)
    if not trains and any(scenario.runs[key].is_loose for key in runs):
        whole = (
            each for key in runs for each in bundles.of(bundles.whole(key)[0]) + bundles.whole(key)
        )
        trains = _refuted(Subject(*excerpts.of(set(whole))), trials.part(0.5))
    if not trains:
        return subject, False

    def is_feasible(kept: list[tuple[TrainKey, ...]]) -> bool | None:
        own = Subject(*excerpts.of(chain.from_iterable(kept)))
        return trials.is_feasible(own, own.scenario.runs, share=_FOR_A_TRIAL)

    by_time = sorted(trains, key=lambda each: (scenario.runs[each[0]].nominal(each[1]), each))
    members = list(dict.fromkeys(tuple(bundles.of(train)) for train in by_time))
    kept, is_minimal = shrink(members, is_feasible, trials)
    are_of_one_run = all(len({key for key, _ in bundle}) == 1 for bundle in kept)
    return Subject(*excerpts.of(chain.from_iterable(kept))), is_minimal and are_of_one_run


def refuted_alone(subject: Subject, trains: Collection[TrainKey], trials: Trials) -> set[TrainKey]:
    """With those that they cannot be planned without. Empty unless they have no timetable."""
    scenario, held = subject.scenario, subject.held
    whole = set(chain.from_iterable(map(Bundles(scenario, held).of, trains)))
    own = Subject(*Excerpts(scenario, held).of(whole))
    return whole if trials.is_feasible(own, own.scenario.runs) is False else set()


def _refuted(subject: Subject, trials: Trials) -> Collection[TrainKey]:
    scenario, held = subject.scenario, subject.held
    home = home_day(scenario, held, Timetable({}, {}))
    if home.patterns.keys() != scenario.runs.keys():  # a run's own bounds contradict
        return ()
    period, near = scenario.period // 60, aims_of(scenario, home)
    mending = Mending(scenario, held, home, period=period, near=near)
    mending.mend(trials.settings_for(1.0), "find")
    return next((part.trains for part in mending.refuted), ())
