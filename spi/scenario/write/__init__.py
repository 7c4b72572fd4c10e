"""Writes a scenario as tidy YAML that reads back equal."""

# ruff: noqa: F401
from spi.scenario.text.values import CommentKey
from spi.scenario.write.demand import demand_file, dump_demand
from spi.scenario.write.document import dump_infrastructure, dump_scenario, dump_upgrades
from spi.scenario.write.network import Opening
