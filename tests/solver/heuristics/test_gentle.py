"""The gentle anneals of a large network, tried on a small one."""

from spi.compiler.compile import compile_scenario
from spi.pesp.presolve import presolve
from spi.scenario.read.document import load_scenario
from spi.solver.heuristics.search import Search
from spi.solver.heuristics.windowed.parameters import WindowedParameters
from tests.support import ROOT


def test_they_end_with_a_valid_solution_over_two_budgets(monkeypatch):
    scenario = load_scenario(ROOT / "tests/scenarios/zug-plain.yaml")
    network = presolve(compile_scenario(scenario, period=60).network).network
    lengths, gentle = [], WindowedParameters.gentle

    def noted(parameters, sweeps):
        lengths.append(sweeps)
        return gentle(parameters, sweeps)

    monkeypatch.setattr(WindowedParameters, "gentle", noted)
    search = Search(network, 0, gentle_from=0)
    for step in range(40):
        search.step(step % 20 / 20)
    assert lengths
    assert search.best.violations == 0
    assert search.best.cost >= 398  # its proven optimum
