"""A shorter way through numba for kernels and their parts. Only compiling imports this.

Numba optimises each function and makes machine code of it, and then does both again within every
caller. For the parts of kernels the first round is of no use, and it is half of the waiting.
"""

from __future__ import annotations

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Numba's passes for closures, array expressions and other things that no kernel has
_NEEDLESS = {
    "with_lifting", "inline_closure_likes", "inline_inlinables", "inline_overloads",
    "make_function_op_code_to_jit_function", "nopython_rewrites", "dead_branch_prune",
    "rewrite_semantic_constants", "find_literally", "literal_unroll", "LiteralPropagation",
}  # fmt: skip


class _WithoutEnvironments:
    """A code generator for code that is never loaded, and so needs no Python environment."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, name: str, environment: Any) -> None:
        """Do nothing."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class _LinkedOnly(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class KernelCompiler(Compiler):
    """Leaves out the passes that would find nothing to do."""

    def define_pipelines(self) -> list[Any]:
        managers = super().define_pipelines()
        for manager in managers:
            manager.passes = [entry for entry in manager.passes if entry[0].name() not in _NEEDLESS]
            manager.finalize()
        return managers


class PartCompiler(KernelCompiler):
    """Stops at LLVM's intermediate code, which the calling kernel takes in."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), "part")
