"""What steers the dispatching search."""

from dataclasses import dataclass

from spi.solver.heuristics.dispatching.tables import Controls
from spi.solver.heuristics.driver.schedule import Interval

ANY_TIME = -(2**31), 2**31


@dataclass(frozen=True)
class DispatchingParameters:
    """Costs and times are multiples of two scales, so none depends on a network's units."""

    wait: float
    """How many steps a typical conflict lasts."""
    rate: float
    """What a typical step of lateness costs."""
    flip_rate: float = 0.8
    """The chance that a move reverses a decision. The others only look for a gain."""
    most_blocks: int = 5
    """Whose decisions one move withdraws."""
    reach: Interval = (3.0, 60.0)
    """The time over which it does so, in waits."""
    nodes: int = 12
    """How often one move's branching may go back and take a dearer branch."""
    delay_price: float = 0.02
    """What each step of any event's delay adds to a branch's rank. Most delay is made up before it
    costs, but it uses up the reserve."""
    noise: float = 0.3
    """The share by which a branch's rank is raised at random, at most."""
    construction_noise: float = 0.5
    """The same while there is no solution, so that a dead end is not entered again and again."""
    temperature: Interval = (0.1, 1.5)
    """At which an anneal begins, in the cost of one wait."""
    cold: float = 0.02
    """At which it ends."""
    region_sizes: Interval = (30, 400)
    """The decisions in the hours that one anneal works on."""
    sweeps: Interval = (3, 40)
    """The moves of an anneal, for each of those."""

    def controls(self, temperature: float, hours: tuple[int, int] = ANY_TIME) -> Controls:
        least, most = (self.wait * each for each in self.reach)
        return Controls(
            float(temperature * self.wait * self.rate),
            int(hours[0]),
            int(hours[1]),
            float(self.flip_rate),
            self.most_blocks,
            float(least),
            float(most),
            self.nodes,
            float(self.delay_price * self.rate),
            float(self.noise),
        )

    def constructing(self) -> Controls:
        return self.controls(0.0)._replace(noise=float(self.construction_noise))
