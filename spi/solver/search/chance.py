"""Random draws. Kernels have a state of their own for them, so that one seed gives one result."""

import numpy as np
from numpy.typing import NDArray

from spi.solver.search.jit import inlined

NOISE_SIZE = 4096
NOISE_MASK = NOISE_SIZE - 1


def log_uniform(rng: np.random.Generator, least: float, most: float) -> float:
    return least * (most / least) ** rng.random()


@inlined
def uniform(rng: NDArray) -> float:
    """A number in [0, 1), from the high bits of Knuth's MMIX generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(rng[0] >> np.uint64(11)) * 2.0**-53


@inlined
def below(rng: NDArray, count: int) -> int:
    return int(uniform(rng) * count)


@inlined
def allowance(rng: NDArray, temperature: float) -> float:
    """How much worse a move may be and still be taken, by Metropolis's rule."""
    return -temperature * np.log(1.0 - uniform(rng))


@inlined
def draw(
    row: NDArray, start: int, count: int, temperature: float, noise: NDArray, place: int
) -> int:
    """Picks k < count with probability proportional to exp(-row[start + k] / temperature).

    The least value after subtracting Gumbel noise has that distribution, with no exponentials.
    """
    chosen, least = 0, np.float32(np.inf)
    for k in range(count):
        value = row[np.uint64(start + k)]
        value -= np.float32(temperature) * noise[np.uint64((place + k) & NOISE_MASK)]
        if value < least:
            chosen, least = k, value
    return chosen
