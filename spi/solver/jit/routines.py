"""Kernels that are compiled once, and called by their address.

numba copies a callee into each of its callers and optimises it there again, so a deep chain of
calls is compiled many times over. A *routine* is not copied. It takes the layout and the state
first, and its annotations say what else it takes and returns.

As a caller needs only an address, a routine can also be compiled when it is first called.
"""

import ctypes
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import SystemRandom
from typing import Any, get_args, get_type_hints

from llvmlite import binding, ir
from numba import typeof, types
from numba.core import cgutils
from numba.extending import intrinsic

from spi.solver.jit.cache import family_of, mark_routines_as_cached
from spi.solver.jit.compiling import kernel
from spi.solver.jit.references import Reference

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
_C_TYPES: dict[str, Any] = {"i8": ctypes.c_int8, "i64": ctypes.c_int64, "double": ctypes.c_double}
_FAILED = -1  # as a kernel's status


class Routine:
    """A kernel, and the slot from which its callers read its address."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        self.kernel = kernel(function)
        *self._parameters, result = get_type_hints(function).values()
        parts = [_SCALARS[part] for part in get_args(result)]
        self.result = types.BaseTuple.from_types(parts) if parts else _SCALARS[result]
        # Callers find this by its name, so those that come from the cache need no address.
        self._address = ctypes.c_void_p()
        binding.add_symbol(self.name, ctypes.addressof(self._address))

    def link(self, tuples: dict[type, Any]) -> None:
        """Compiles or loads it. `tuples` has numba's type for each named tuple that it may take."""
        parameters = self._types(tuples)
        self.kernel.compile(self.result(*parameters))
        compiled = self.kernel.overloads[parameters]
        name = compiled.fndesc.llvm_func_name
        self._address.value = compiled.library.get_pointer_to_function(name)

    def link_when_called(self, tuples: dict[type, Any]) -> None:
        """Until then, its address is that of a Python function with the same parameters."""
        convention = self.kernel.targetctx.call_conv
        kinds = convention.get_function_type(self.result, self._types(tuples)).args
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *map(_c_type, kinds))

        def first_call(*arguments: Any) -> int:
            try:
                self.link(tuples)
            except BaseException:  # ctypes would drop it, and the caller would go on
                return _FAILED
            return ctypes.cast(self._address, prototype)(*arguments)

        self._stand_in = prototype(first_call)
        self._address.value = ctypes.cast(self._stand_in, ctypes.c_void_p).value

    def _types(self, tuples: dict[type, Any]) -> tuple[Any, ...]:
        return tuple((_SCALARS | tuples)[each] for each in self._parameters)

    def emit_call(self, context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        given, convention = signature.args[0], context.call_conv
        parameters = [_SCALARS.get(*pair) for pair in zip(self._parameters, given, strict=True)]
        values = cgutils.unpack_tuple(builder, packed[0])
        arguments = [
            context.cast(builder, *each) for each in zip(values, given, parameters, strict=True)
        ]
        kind = convention.get_function_type(self.result, parameters).as_pointer()
        slot = builder.module.globals.get(self.name)
        if slot is None:
            slot = cgutils.add_global_variable(builder.module, kind, self.name)
        callee = builder.load(slot)
        status, value = convention.call_function(
            builder, callee, self.result, parameters, arguments
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value


def _c_type(kind: Any) -> Any:
    return ctypes.c_void_p if isinstance(kind, ir.PointerType) else _C_TYPES[str(kind)]


ROUTINES: dict[str, list[Routine]] = defaultdict(list)  # by family


def routine(function: Callable[..., Any]) -> Any:
    """The decorator. What it returns can be called only from other kernels."""
    own = Routine(function)
    ROUTINES[family_of(function)].append(own)

    def call(_typing: Any, *arguments: Any) -> Any:
        return own.result(types.StarArgTuple.from_types(arguments)), own.emit_call

    return intrinsic(call)


class Linker:
    """Fills the slots of a family's routines: at once, or each at its first call."""

    def __init__(self, family: str) -> None:
        self._family, self._routines = family, ROUTINES[family]
        self._is_on_demand = False
        self._tuples: dict[type, Any] = {}

    def prepare(self, *arguments: Any) -> None:
        """Must come before the first call of any routine, with the arguments of the entry. Routines
        take its named tuples by reference, and those have the same types for all networks."""
        tuples = (each for each in arguments if isinstance(each, tuple))
        self._tuples = {type(each): Reference(typeof(each)) for each in tuples}
        if self._is_on_demand:
            for each in self._routines:
                each.link_when_called(self._tuples)
        else:
            self._link_all()

    @contextmanager
    def on_demand(self) -> Iterator[None]:
        """Within, a routine is compiled when it is first called. The others follow at the end."""
        self._is_on_demand = True
        try:
            yield
        finally:
            self._is_on_demand = False
        if self._tuples:
            self._link_all()

    def _link_all(self) -> None:
        # Workers take them in different sequences, and each finds on disk what another compiled.
        for each in SystemRandom().sample(self._routines, len(self._routines)):
            each.link(self._tuples)
        mark_routines_as_cached(self._family)


LINKER = Linker("windowed")
