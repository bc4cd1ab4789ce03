"""numba's compiler, less the work that our loops do not need.

Each shortcut only leaves out a step, by its name. If numba renames one, the step runs again and just costs time.
"""

import gc
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ClassVar

from numba import types
from numba.core import codegen, compiler
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

# The loops have no closures, ``with`` blocks or array expressions. The last pass marks where to free memory.
_IDLE_PASSES = {"InlineClosureLikes", "WithLifting", "NopythonRewrites", "IRLegalization"}


class _Loop(codegen.JITCodeLibrary):
    """Code that is optimised as a whole, so not function by function beforehand."""

    def _optimize_functions(self, module: Any) -> None:
        pass


class _Part(codegen.JITCodeLibrary):
    """Code that only runs inside a loop, and needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _RememberingTypes:
    """A typing context that resolves each call once. numba tries every overload of ``+`` at each sum."""

    _signatures: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, kinds: Any, keywords: Any) -> Any:
        call = function, tuple(kinds), tuple(dict(keywords).items())
        if self._signatures.get(call) is None:
            self._signatures[call] = self._context.resolve_function_type(function, kinds, keywords)
        return self._signatures[call]


class LeanCompiler(compiler.Compiler):
    """A ``pipeline_class`` for functions that allocate nothing."""

    def compile_extra(self, function: Any) -> Any:
        was_collecting = gc.isenabled()
        gc.disable()  # it would take an eighth of the time
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()

    def define_pipelines(self) -> Any:
        state = self.state
        library = _Part if state.flags.no_compile else _Loop
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.typingctx = _RememberingTypes(state.typingctx)
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _IDLE_PASSES]
        return pipelines


def register_part(function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Let compiled code call ``function``, which is translated once for each set of types and then inlined."""

    @cache
    def translate(kinds: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        cpu_target.options.parse_as_flags(flags, options | {"nopython": True, "forceinline": True})
        flags.no_compile = flags.no_cpython_wrapper = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        return compiler.compile_extra(
            *contexts, function, kinds, None, flags, {}, pipeline_class=LeanCompiler
        )

    @wraps(function)
    def signature_for(*kinds: Any) -> Any:
        return translate(tuple(map(types.unliteral, kinds))).signature  # not again for each constant

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        part = translate(signature.args)
        context.add_linking_libs([part.library])
        return context.call_internal(builder, part.fndesc, signature, values)

    type_callable(function)(lambda context: signature_for)
    lower_builtin(function, types.VarArg(types.Any))(call)
