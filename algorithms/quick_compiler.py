"""numba's compiler, less the work that it would throw away.

numba optimises every function and makes machine code of it, even one that only other compiled code
can call: a step of a kernel, or its own `np.empty`. Each caller then takes in a copy and does all
that again. Here it is done once, in the function that Python calls.
"""

import gc
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime.nrt import rtsys

_FOR_PYTHON, _FOR_C = "_ZN7cpython", "cfunc."  # how the names of wrappers begin


class QuickCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        context: Any = self.state.targetctx
        rtsys.initialize(context)
        # numba holds its lock meanwhile, so no one else's code is compiled in this way.
        codegen, collecting = context.codegen(), gc.isenabled()
        usual, codegen._library_class = codegen._library_class, _Library
        gc.disable()
        try:
            return super().compile_extra(func)
        finally:
            codegen._library_class = usual
            if collecting:
                gc.enable()


class _Library(JITCodeLibrary):
    """One function's code. Without a wrapper for Python, it is only ever copied into others."""

    _final_module: Any
    _has_wrapper = False

    def add_ir_module(self, ir_module: Any) -> None:
        self._has_wrapper |= any(each.name.startswith(_FOR_PYTHON) for each in ir_module.functions)
        super().add_ir_module(ir_module)

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            if not (function.is_declaration or function.name.startswith((_FOR_C, _FOR_PYTHON))):
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        if self._has_wrapper:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        whole = self._final_module
        if not self._has_wrapper:  # numba still wants a place for each function's environment
            places = [str(each) for each in whole.global_variables if "NumbaEnv" in each.name]
            self._final_module = llvm.parse_assembly("\n".join(places))
        super()._finalize_final_module()
        self._final_module = whole
