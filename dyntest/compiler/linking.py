"""Optimizes a function together with all its parts, once, and makes its counting of references cheap.

Left alone, Numba optimizes each part and turns it into machine code, and does so again inside every caller. And it
counts each reference to an array by calling a function that is safe between threads, which can take half of a run.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.environment import lookup_environment

# The count is the first word of Numba's record of an allocation.
_PLAIN_COUNTING = """
declare void @NRT_MemInfo_call_dtor(ptr) cold

define void @NRT_incref(ptr %record) alwaysinline {
    %is_null = icmp eq ptr %record, null
    br i1 %is_null, label %done, label %count
count:
    %old = load i64, ptr %record
    %new = add i64 %old, 1
    store i64 %new, ptr %record
    br label %done
done:
    ret void
}

define void @NRT_decref(ptr %record) alwaysinline {
    %is_null = icmp eq ptr %record, null
    br i1 %is_null, label %done, label %count
count:
    %old = load i64, ptr %record
    %new = sub i64 %old, 1
    store i64 %new, ptr %record
    %is_last = icmp eq i64 %new, 0
    br i1 %is_last, label %free, label %done
free:
    call void @NRT_MemInfo_call_dtor(ptr %record)
    br label %done
done:
    ret void
}
"""


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only tidied, as the whole is optimized later."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _PartLibrary(_Library):
    """Code that is only ever linked into its callers."""

    @property
    def codegen(self) -> "_PartLibrary":
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """Numba asks this of `codegen`. There is no machine code yet to hold it."""

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WholeLibrary(_Library):
    """For dyntest's own code, which holds the interpreter's lock and starts no thread."""

    def finalize(self) -> None:
        self._entries = {each.name for each in self._final_module.functions if not each.is_declaration}
        # A C function is called only through its wrapper, and so may be inlined there.
        self._entries = {name for name in self._entries if name.startswith("cfunc.")} or self._entries
        super().finalize()
        for variable in self._final_module.global_variables:
            if environment := lookup_environment(variable.name):
                self._codegen.set_env(variable.name, environment)

    def _optimize_final_module(self) -> None:
        # Numba's passes cancel the counts that come in pairs, and know them only as calls. So those are replaced last.
        self._hide_all_but(self._entries | {"NRT_incref", "NRT_decref"})
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)
        plain = binding.parse_assembly(_PLAIN_COUNTING)
        plain.triple, plain.data_layout = self._final_module.triple, self._final_module.data_layout
        self._final_module.link_in(plain)
        self._hide_all_but(self._entries)
        passes = binding.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.add_jump_threading_pass()
        passes.add_simplify_cfg_pass()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())

    def _hide_all_but(self, names: set[str]) -> None:
        """What no other code can call may be inlined and dropped, and is never mistaken for another's copy."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in names:
                function.linkage = "internal"


class PartCompiler(Compiler):
    library_type: type[_Library] = _PartLibrary

    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        library = self.library_type(target.codegen(), type(self).__name__)
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


class WholeCompiler(PartCompiler):
    library_type = _WholeLibrary
