"""The service intention as immutable data. Every time and duration is in whole seconds."""

# ruff: noqa: F401
from spi.scenario.model.basics import DAY, EventKind, Item, Origin, Place, Range, Seconds
from spi.scenario.model.calendar import EVERY_DAY, ONE_DAY, WEEK, Calendar, Days
from spi.scenario.model.demand import Flow, TravelDemand
from spi.scenario.model.links import (
    KeptPairs,
    Link,
    LinkKind,
    RunEvent,
    SharedTurnaround,
    Symmetry,
    Tie,
)
from spi.scenario.model.network import (
    Closure,
    Move,
    MoveConflict,
    PairHeadway,
    Section,
    Station,
    Track,
)
from spi.scenario.model.runs import (
    ExceptionEntry,
    GtfsCall,
    GtfsTrip,
    Lineage,
    RoutedTrip,
    Run,
    Stop,
)
from spi.scenario.model.scenario import DatedTrip, Gtfs, Row, Scenario
from spi.scenario.model.upgrades import Infrastructure, Upgrade, UpgradePrices
