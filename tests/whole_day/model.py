"""The oracle's variables, and the few logical words that its rules are written in."""

from ortools.sat.python import cp_model

from tests.whole_day.dates import Dates, overlap

FAR = 500 * 3600
REACH = 3 * 3600  # no test has a headway, a clearance or the like as long as this
SCALE = 100  # weights and values may have two decimals


def scaled(number):
    assert abs(number * SCALE - round(number * SCALE)) < 1e-9, number
    return round(number * SCALE)


class Day:
    """A train is a `DatedTrain`. Its times count from the midnight that begins date 0."""

    def __init__(self, scenario):
        self.scenario, self.model = scenario, cp_model.CpModel()
        self.dates = Dates(scenario.calendar)
        self.placed = {}  # by run: whether it is not left out
        self.kinds = []  # by date: the same for dates that are alike
        self.patterns = {}  # by `pattern_key`: the event times of recurrence 0
        self.pattern_tracks = {}  # by run, stop and place in the rotation: a flag for each track
        self.vias = {}  # by run and stop: a flag for each section, where there is a choice
        self.pairs = {}  # by two runs of a shared turnaround: whether they are paired
        self.runs = {}  # by train: whether it really runs
        self.times = {}  # by train: its real event times
        self.tracks = {}  # by train, and then by stop: a flag for each track
        self.freed = {}  # by train: the exception that frees it, or None for slack alone
        self.hours = {}  # by train: its earliest departure and its latest arrival
        self.turns = []  # the arriving train, the leaving one, and whether they turn
        self.losses, self.costs = [], []  # summed over the dates

    def compares(self, one, other, hours=None):
        """Spares the solver two trains of different dates that are hours apart at their nearest."""
        if min(one.date, other.date) not in self.dates.own:
            return False  # the same two meet a week earlier or later
        hours = hours or (self.hours[one], self.hours[other])
        return one.date == other.date or overlap(*hours, REACH)

    def kind(self, date):
        return self.kinds[date % len(self.kinds)]

    def pattern_key(self, run, date):
        """No train follows the pattern of a run with slack, so each kind of day has its own."""
        return run, self.kind(date) if self.scenario.runs[run].slack else None

    def pattern(self, run, date):
        return self.patterns[self.pattern_key(run, date)]

    def move(self, train):
        return self.freed[train].move if self.freed.get(train) else 0

    def flag(self):
        return self.model.new_bool_var("")

    def time(self, least=-FAR, most=FAR):
        step = self.scenario.resolution
        return step * self.model.new_int_var(least // step, most // step, "")

    def require(self, constraint, conditions):
        self.model.add(constraint).only_enforce_if(conditions)

    def between(self, value, least, most, conditions):
        self.model.add_linear_constraint(value, least, most).only_enforce_if(conditions)

    def truth(self, margin):
        """Whether the margin is zero or more."""
        flag = self.flag()
        self.require(margin >= 0, [flag])
        self.require(margin < 0, [~flag])
        return flag

    def every(self, flags):
        flag = self.flag()
        self.model.add_bool_and(flags).only_enforce_if(flag)
        self.model.add_bool_or([flag, *(~each for each in flags)])
        return flag

    def either(self, one, other, conditions):
        """One of two constraints holds."""
        flag = self.flag()
        self.require(one, [*conditions, flag])
        self.require(other, [*conditions, ~flag])

    def apart(self, one, other, least, conditions):
        self.either(one - other >= least, other - one >= least, conditions)

    def pay(self, weight, seconds, conditions):
        """For the seconds above zero."""
        if weight:
            paid = self.model.new_int_var(0, FAR, "")
            self.require(paid >= seconds, conditions)
            self.costs.append(scaled(weight) * paid)

    def pay_distance(self, early, late, time, aim, conditions):
        self.pay(early, aim - time, conditions)
        self.pay(late, time - aim, conditions)
