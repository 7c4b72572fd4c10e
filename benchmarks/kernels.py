"""Compiles both searches afresh, times that, and counts the vector instructions of their inner
loops.

python -m benchmarks.kernels
"""

import os
import re
import tempfile
import time

from benchmarks.measure import print_head, print_row
from spi.pesp.network import Activity, Network, NetworkBuilder

_PACKED = re.compile(r"\bv?(?:add|sub|min|fmadd\d*)ps\b|\bf(?:add|sub|min\w*|mla)\b.*\.4s")
_SCALAR = re.compile(r"\bv?(?:add|sub|min|fmadd\d*)ss\b|\bf(?:add|sub|min\w*)\s+s\d")


def two_events(*, cyclic: bool) -> Network:
    builder = NetworkBuilder(60, cyclic=cyclic)
    builder.add_periodic(
        [Activity(builder.add_event(0, 59), builder.add_event(0, 59), 1, 50, 1)], 60
    )
    return builder.build()


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        from spi.solver.heuristics.periodic.moves.tree import insert
        from spi.solver.heuristics.search import Search
        from spi.solver.jit.routines import ROUTINES

        fold = next(
            each.kernel for each in ROUTINES["windowed"] if each.name.endswith("arcs.fold_rows")
        )
        print_head("search", "compiled in, s", "packed float instructions", "scalar ones")
        for name, cyclic, kernel in (("scenarios", False, fold), ("PESPs", True, insert)):
            started = time.monotonic()
            Search(two_events(cyclic=cyclic), 0).step(0.0)
            seconds = round(time.monotonic() - started, 1)
            code = kernel.inspect_asm(kernel.signatures[0])
            print_row([name, seconds, len(_PACKED.findall(code)), len(_SCALAR.findall(code))])


if __name__ == "__main__":
    main()
