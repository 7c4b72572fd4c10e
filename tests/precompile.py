"""Compiles the searches that many tests share, or else each test process would at the same time."""

from concurrent.futures import ProcessPoolExecutor

import spi
from spi.pesp.network import Activity, Disjunct, NetworkBuilder
from spi.scenario.read.document import parse_scenario
from spi.solver.heuristics.search import Search

WITH_DEMAND = """
spi: 1
stations: {A: , B: }
sections: [{between: [A, B], headway: 3}]
runs: [{id: r, first_recurrence: 06:00, stops: [{at: A, departure: [0, 30]}, {at: B, trip: 9}]}]
demand: {file: demand.csv}
"""


def search(dispatches):
    builder = NetworkBuilder(0)
    apart = Activity(builder.add_event(0, 20), builder.add_event(0, 20), 0, 0)
    builder.add_disjunction([apart], [Disjunct(-20, -3), Disjunct(3, 20)])
    Search(builder.build(), 0, dispatches).step(0.0)


def retime():
    scenario = parse_scenario(WITH_DEMAND, texts={"demand.csv": "A,B,60"})
    spi.compile(scenario, work_limit=0.1, workers=1)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(search, False), pool.submit(retime), pool.submit(search, True)]:
            job.result()
