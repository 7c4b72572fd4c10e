"""The cheapest set of upgrades that has one of each of some groups."""

from collections.abc import Collection, Iterable, Mapping

from spi.scenario.model import Upgrade

Upgrades = frozenset[str]  # by id


def cheapest_hitting_set(
    upgrades: Mapping[str, Upgrade], groups: Iterable[Upgrades]
) -> Upgrades | None:
    """None if a group is empty."""
    groups = list(dict.fromkeys(groups))
    if not all(groups):
        return None
    forced = frozenset(key for group in groups if len(group) == 1 for key in group)
    others = [group for group in groups if group.isdisjoint(forced)]
    if len(others) <= 1:
        return forced.union(cheapest_of(upgrades, group) for group in others)
    return forced | _by_scip(upgrades, others)


def cheapest_of(upgrades: Mapping[str, Upgrade], group: Upgrades) -> str:
    return min(group, key=lambda key: (upgrades[key].cost, key))


def _by_scip(upgrades: Mapping[str, Upgrade], groups: Collection[Upgrades]) -> Upgrades:
    import pyscipopt as scip

    model = scip.Model("upgrades")
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    keys = sorted(frozenset().union(*groups))
    built = {key: model.addVar(vtype="B", obj=upgrades[key].cost) for key in keys}
    for group in groups:
        model.addCons(scip.quicksum(built[key] for key in sorted(group)) >= 1)
    model.optimize()
    return frozenset(key for key in keys if model.getVal(built[key]) > 0.5)
