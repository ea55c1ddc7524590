"""A kernel's object code: kept on disk, and loaded by LLVM."""

import ctypes
import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from indexer.errors import TonalError
from indexer.kernels.signature import Signature, fingerprint
from indexer.system.drafts import drafted
from indexer.system.folders import cache_folder

_FORMAT = 1  # raise it whenever compiling.py would make other code
_ENTRY = "kernel"
_DIGEST_SIZE = hashlib.sha256().digest_size


def load(function: FunctionType, signature: Signature) -> Callable[..., None]:
    """The machine code for this processor, compiled now unless it is on disk."""
    try:
        llvm.check_jit_execution()
    except OSError as error:
        raise TonalError(
            "this system does not let tonal run the machine code that it compiles; lift the "
            "restriction, such as systemd's MemoryDenyWriteExecute, for tonal"
        ) from error
    recipe = repr((_FORMAT, llvmlite.__version__, _processor(), signature)).encode()
    recipe += b"".join(fingerprint(function))
    places = [*_places(function, signature)]
    code = next(filter(None, (_read(place, recipe) for place in places)), None)
    if code is None:
        from indexer.kernels.compiling import compile_kernel, standalone_code

        compiled = compile_kernel(function, signature)
        if (code := standalone_code(compiled, _ENTRY, _machine())) is None:
            return _callable(compiled.address, signature, compiled)  # right, but slow to start
        any(_write(place, recipe, code) for place in places)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _callable(engine.get_function_address(_ENTRY), signature, engine)


def _processor() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> Any:
    """With the settings that numba gives its own."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = _processor()
    target = llvm.Target.from_triple(triple)
    reloc = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(name, features, opt=3, reloc=reloc, jit=True)


def _callable(address: int, signature: Signature, owner: object) -> Callable[..., None]:
    types: list[Any] = []
    for dtype, dimensions in signature:
        array = (ctypes.c_void_p, *[ctypes.c_ssize_t] * dimensions)
        types += array if dimensions else [np.ctypeslib.as_ctypes_type(dtype)]
    function: Any = ctypes.CFUNCTYPE(None, *types)(address)
    function.owner = owner  # which frees the code when it goes
    call: Callable[..., None] = function
    return call


def _places(function: FunctionType, signature: Signature) -> Iterator[Path]:
    """Beside the module's bytecode, or the user's cache if that folder cannot be written."""
    source = Path(function.__code__.co_filename)
    kinds = "".join(f"{dtype.str[1:]}{'x' * dimensions}" for dtype, dimensions in signature)
    for folder in filter(None, (source.with_name("__pycache__"), cache_folder())):
        yield folder / f"{source.stem}.{function.__name__}.{kinds}.kernel"


def _read(place: Path, recipe: bytes) -> bytes | None:
    """None if the file is missing or damaged, or is for other source or another processor."""
    with suppress(OSError):
        content = place.read_bytes()
        digest, code = content[:_DIGEST_SIZE], content[_DIGEST_SIZE:]
        if hashlib.sha256(recipe + code).digest() == digest:
            return code
    return None


def _write(place: Path, recipe: bytes, code: bytes) -> bool:
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        with drafted(place) as draft:  # workers may compile side by side
            draft.write_bytes(hashlib.sha256(recipe + code).digest() + code)
    except OSError:
        return False
    return True
