"""Preferred times: each train pays for the minutes by which it lies off them."""

from collections.abc import Mapping, Sequence

from spi.compiler.classes import ZERO
from spi.compiler.model import Model
from spi.compiler.rules.slack import preferred_time
from spi.scenario.model import Seconds
from spi.timetable.model import TrainKey

Aims = Mapping[str | TrainKey, Sequence[Seconds]]  # times of recurrence 0, by run or by freed train


def add(model: Model) -> None:
    for run in model.real:
        trains = len(run.recurrences)
        early, late = (model.weight(each, run.run.days) * trains for each in run.run.preferences)
        for index in range(len(run.windows)):
            if (aim := preferred_time(run.run, index)) is not None:
                model.pay_distance(ZERO, run.event(index), model.steps(aim), late, below=early)


def add_nearness(model: Model, near: Aims, weight: float) -> None:
    """An earlier timetable's times of recurrence 0, preferred at every event of every train."""
    for run in model.real:
        own = near.get((run.id, run.recurrences[0])) if run.exception else None
        trains = len(run.recurrences) * model.dates.calendar.share(run.run.days)
        for index, time in enumerate(own or near.get(run.id, ())):
            aim = round(time / model.resolution)
            model.pay_distance(ZERO, run.event(index), aim, weight * trains * run.run.inertia)
