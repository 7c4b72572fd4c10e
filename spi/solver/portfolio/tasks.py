"""What the coordinator asks of a worker, and what it hears back. All of it is plain data."""

from typing import Literal, NamedTuple

from spi.pesp.network import Ints, Mask, Network

Job = Literal[
    "search",
    "prove",  # SCIP on the whole network, or on parts that add up to it
    "mend",  # SCIP on the conflicts of the start
    "move",  # SCIP on a few blocks at a time, while the others stay where they are
    "improve",  # SCIP on all times, while only a few trees may change their order
    "bound",  # cuts on cycles, without SCIP
    "hierarchy",
]
Family = Literal["windowed", "periodic", "dispatching"]  # of the search


class Brief(NamedTuple):
    """What a worker hears before its first task."""

    network: Network
    start: Ints | None  # the caller's, valid or not
    is_local: bool
    by_work: bool
    seed: int
    mended: Ints | None = None  # how far mending has got already
    counts_compiling: bool = True  # against a task's seconds
    is_first: bool = False  # of the workers
    search: Family = "windowed"


class Task(NamedTuple):
    """One job for one worker, and how long it may take."""

    job: Job
    amount: float  # seconds, or units of work
    size: int = 0  # free trees for `improve`, or the hierarchy's window
    progress: tuple[float, float] = (0.0, 1.0)  # of the search's budget, at the start and the end
    best: Ints | None = None
    seed: int = 0


class Report(NamedTuple):
    """What a worker has found, during a task or at its end."""

    times: Ints | None = None  # not necessarily valid
    bound: float = float("-inf")  # infinite where there is no solution
    hopeless: Mask | None = None  # then perhaps events that have none among themselves
    is_hard: bool = True  # whether a proof met a part that SCIP could not finish in good time
    done: bool = True  # with the task
    error: str | None = None
    is_compiling: bool | None = None  # if given, it is all that the report says
