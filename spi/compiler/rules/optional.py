"""Optional runs and trains that may be cancelled: the value placed comes before any cost."""

from collections import defaultdict
from fractions import Fraction
from math import ceil, gcd, lcm

from spi.compiler.model import Model


def add(model: Model) -> None:
    """A group for each optional run, and one for each train that may go by itself."""
    by_name: dict[str, int] = {}  # a run's variants come and go together
    for key, pattern in model.patterns.items():
        if pattern.run.optional:
            if pattern.run.name not in by_name:
                by_name[pattern.run.name] = model.builder.add_group(0.0)
            model.groups[pattern] = by_name[pattern.run.name]
        for train in model.freed[key].values():
            if train.exception and train.exception.cancel:
                model.groups[train] = model.builder.add_group(0.0)
            elif pattern.run.optional:
                model.groups[train] = model.groups[pattern]


def price_omissions(model: Model) -> int:
    """Each group's value, in multiples of a price above any cost. Returns that price."""
    worth: dict[int, Fraction] = defaultdict(Fraction)
    for run, group in model.groups.items():
        trains = len(run.recurrences) * model.dates.calendar.count(run.run.days)
        worth[group] += Fraction(f"{run.run.value:.9g}") * trains
    scale = lcm(*(each.denominator for each in worth.values()))
    unit = gcd(*(int(each * scale) for each in worth.values()))
    if not unit or model.costs == "none":
        return 0
    price = ceil(model.dearest + model.overcounted) + 2  # so that rounding never closes the gap
    for group, each in worth.items():
        model.builder.omission[group] += int(each * scale) // unit * price
    return price
