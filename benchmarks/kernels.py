"""Compiles the search afresh, times that, and counts the vector instructions of its inner loops.

python -m benchmarks.kernels
"""

import os
import re
import tempfile
import time

from benchmarks.measure import print_head, print_row
from spi.pesp.network import Activity, NetworkBuilder

_PACKED = re.compile(r"\bv?(?:add|sub|min|fmadd\d*)ps\b|\bf(?:add|sub|min\w*|mla)\b.*\.4s")
_SCALAR = re.compile(r"\bv?(?:add|sub|min|fmadd\d*)ss\b|\bf(?:add|sub|min\w*)\s+s\d")


def main() -> None:
    builder = NetworkBuilder(60, cyclic=True)
    builder.add_periodic(
        [Activity(builder.add_event(0, 59), builder.add_event(0, 59), 1, 50, 1)], 60
    )
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"], started = cache, time.monotonic()
        from spi.solver.search import Search, cyclic, windowed

        Search(builder.build(), 0).step(0.0)
        print(f"compiled in {time.monotonic() - started:.1f} s")
        print_head("kernel", "packed float instructions", "scalar ones")
        for kernel in (cyclic.fill_rows, cyclic.fold_rows, windowed.fold_rows):
            code = kernel.inspect_asm(kernel.signatures[0])
            name = f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}"
            print_row([name, len(_PACKED.findall(code)), len(_SCALAR.findall(code))])


if __name__ == "__main__":
    main()
