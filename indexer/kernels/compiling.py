"""From a kernel to object code that needs nothing of numba or of Python."""

from functools import cache
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.extending import register_jitable

from indexer.kernels.signature import Signature, globals_used

# Sums may be reordered, which lets loops be vectorised. But damaged audio has samples that are not
# numbers, so the compiler may not assume that there are none.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz", "arcp", "afn"},
    "error_model": "numpy",
}
_ALWAYS_THERE = ("llvm.", "sqrt")  # LLVM's intrinsics, and the C library's square roots


def compile_kernel(function: FunctionType, signature: Signature) -> Any:
    """A numba `cfunc` that makes arrays of its addresses and lengths, and calls the kernel."""
    for value in (function, *globals_used(function)):
        if isinstance(value, FunctionType):
            _make_callable(value)
    types: list[Any] = []
    parameters, arguments = [], []
    for number, (dtype, dimensions) in enumerate(signature):
        kind, name = numba.from_dtype(dtype), f"a{number}"
        lengths = [f"{name}_{axis}" for axis in range(dimensions)]
        types += [numba.types.CPointer(kind), *[numba.intp] * dimensions] if lengths else [kind]
        parameters += [name, *lengths]
        arguments.append(f"carray({name}, ({', '.join(lengths)},))" if lengths else name)
    source = f"lambda {', '.join(parameters)}: function({', '.join(arguments)})"
    entry = eval(source, {"function": function, "carray": numba.carray})
    return numba.cfunc(numba.void(*types), **_OPTIONS)(entry)


def standalone_code(compiled: Any, entry: str, machine: Any) -> bytes | None:
    """An object file with the one symbol `entry`, or None if the kernel calls numba's runtime."""
    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.get_function(compiled.native_name).name = entry
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != entry:
            value.linkage = llvm.Linkage.internal
    # With all else private, LLVM sees that nothing raises or counts references, and drops that.
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    values = (*module.functions, *module.global_variables)
    if any(value.is_declaration and not value.name.startswith(_ALWAYS_THERE) for value in values):
        return None
    return bytes(machine.emit_object(module))


@cache
def _make_callable(function: FunctionType) -> None:
    register_jitable(**_OPTIONS)(function)
