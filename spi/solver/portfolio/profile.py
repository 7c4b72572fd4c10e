"""What kind of network this is, as far as that decides who works on it."""

from typing import NamedTuple

from spi.pesp.blocks import Blocks
from spi.pesp.dispatching import is_dispatchable, is_irregular, only_lateness_costs
from spi.pesp.network import Network
from spi.solver.portfolio.tasks import Family

_SMALL = 600  # activities
_MIDDLING = 1500  # disjunctions
_OCCUPATIONS_PER_ACTIVITY = 4  # in their work for SCIP, as most repeat all day
_MANY_BLOCKS = 50  # with fewer, a part is soon the whole
_FEW_NEIGHBOURS = 12  # SEPTA's runs have 3, Trenord's 7, and those of regional.yaml 18


class Profile(NamedTuple):
    """The traits that the policy goes by."""

    is_small: bool  # SCIP is likely done before a worker would have started
    is_large: bool  # SCIP can do little with it as a whole
    is_local: bool  # most blocks can stay where they wish, or meet only a few others
    search: Family  # the one that suits it


def profile_of(network: Network) -> Profile:
    size = network.num_activities + len(network.full_extras.occupations) / _OCCUPATIONS_PER_ACTIVITY
    is_small = size <= _SMALL
    is_large = network.num_disjunctions > _MIDDLING
    if is_irregular(network) and only_lateness_costs(network) and is_dispatchable(network):
        return Profile(is_small, is_large, False, "dispatching")
    is_local = not is_small and _is_local(network)
    return Profile(is_small, is_large, is_local, "periodic" if network.cyclic else "windowed")


def _is_local(network: Network) -> bool:
    if network.cyclic:
        return False
    blocks = Blocks(network)
    if blocks.size[blocks.ground] > network.num_events / 2:
        return True
    has_wishes = len(network.full_extras.deviations.head) > 0
    is_loose = has_wishes or blocks.neighbours_each() <= _FEW_NEIGHBOURS
    return blocks.count > _MANY_BLOCKS and is_loose
