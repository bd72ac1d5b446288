"""How functions are compiled.

Compilation is lazy, and never uses `fastmath`: ties between distances decide what is a simplex.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from .private import require, unless_moved

Function = TypeVar("Function", bound=Callable[..., Any])

# Index as `array[at(i)]` in a hot loop. A signed index may count from the end, and the test for
# that turns vector loads into gathers.
at = cast(Callable[[Any], int], np.uint64)

# Conversions that type checkers see through.
whole = cast(Callable[[Any], int], np.int64)
truth = cast(Callable[[Any], bool], np.bool_)

_njit: Any = numba.njit  # Its stubs lack the options that we use.

_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
with unless_moved():
    from numba.core.registry import cpu_target

    require(cpu_target.options, "_nrt", "no_cfunc_wrapper")
    _OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and that works in arrays that it is given.

    It cannot allocate or return an array. In exchange it counts no references, which would
    cost more than the arithmetic in our loops, and the budget sees all the memory that it uses.
    """
    compiled = _njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        with unless_moved():  # Then nothing is cached: Numba's own cache would run stale callees.
            from .cache import keep_on_disk

            keep_on_disk(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it, by position. It cannot allocate either."""
    with unless_moved():
        from .inlined import teach

        teach(function, _OPTIONS)
        return function
    register_jitable(**_OPTIONS)(function)
    return function
