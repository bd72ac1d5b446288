"""Helpers that become machine code only as part of the kernels that call them.

Under `njit`, Numba would optimise each helper and generate its machine code, and do both again in
every caller above it. It would also compile a helper once more for each constant and each width of
integer that it is passed. Together that makes a first run half as long again.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core import compiler
from numba.core.base import BaseContext
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from .private import require, unless_moved

require(BaseContext, "add_linking_libs", "call_internal")
require(compiler.CompileResult, "signature", "library", "fndesc")


class _Unfinished(JITCodeLibrary):
    """Code that can only be linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Flags(compiler.Flags):
    """Numba compares these for each index that it types, by listing all options and defaults."""

    def __hash__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


def teach(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Let compiled code call a plain function, with arguments by position.

    The options are those for `njit`, should the short way be closed.
    """

    @cache
    def compiled(args: tuple) -> Any:
        with unless_moved():
            return _unfinished(function, args)
        whole = numba.njit(**options)(function)
        whole.compile(args)
        return whole.overloads[args]

    class Typing(AbstractTemplate):
        key = function

        def generic(self, args: tuple, keywords: dict) -> Any:
            widened = tuple(map(_widened, args))
            return signature(compiled(widened).signature.return_type, *widened)

    def call(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        found = compiled(sig.args)
        context.add_linking_libs([found.library])
        return context.call_internal(builder, found.fndesc, sig, args)

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(call)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if kind in types.signed_domain else kind


def _unfinished(function: Callable[..., Any], args: tuple) -> Any:
    flags: Any = _Flags()
    require(flags, "no_compile", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline", "nrt")
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.nrt, flags.error_model = False, "numpy"
    contexts = cpu_target.typing_context, cpu_target.target_context
    library = _Unfinished(contexts[1].codegen(), function.__qualname__)
    require(library, "_finalized")
    require(flags, "_values")
    return compiler.compile_extra(*contexts, function, args, None, flags, {}, library)
