"""The decorator `kernel`: numba and its cache, loaded only when a kernel is first called.

numba takes half a second and 100 MB to load, which a command that runs no kernel must not pay.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from threading import Lock
from types import FunctionType
from typing import Any, ParamSpec

from indexer.errors import TonalError

Arguments = ParamSpec("Arguments")

# Sums may be reordered, which lets loops be vectorised.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp", "afn"}, "error_model": "numpy"}
_compiling, _patching = Lock(), Lock()


def kernel(function: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """The call releases the GIL and checks no bounds. It may call plain functions of its module.

    numba takes a global for a constant, and compiles again only when the kernel's file changes.
    """
    compiled: list[Callable[..., None]] = []

    @wraps(function)
    def call(*arguments: Arguments.args, **_: Arguments.kwargs) -> None:
        with _compiling:
            if not compiled:
                compiled.append(_compile(function, arguments))
        compiled[0](*arguments)

    return call


@cache
def load_numba() -> Any:
    try:
        import numba.extending
    except OSError as error:
        raise TonalError(
            "this system does not let tonal run the machine code that it compiles; lift any "
            f"restriction on that, such as systemd's MemoryDenyWriteExecute ({error})"
        ) from error
    _put_off_blas()
    return numba


def _put_off_blas() -> None:
    """numba imports `scipy.linalg`, a quarter of its start, just to see that it is installed.

    It is, and no kernel needs it. Code that does need it still imports it when it is compiled.
    """
    with _patching, suppress(ImportError, AttributeError):  # if numba is laid out otherwise
        linalg: Any = import_module("numba.np.linalg")
        check, linalg.ensure_blas = linalg.ensure_blas, lambda: None
        try:
            import_module("numba.np.arraymath")
        finally:
            linalg.ensure_blas = check


def _compile(function: Any, arguments: tuple[object, ...]) -> Any:
    numba = load_numba()
    _register_helpers(function)
    signature = tuple(map(numba.typeof, arguments))
    # Reading a damaged cache may raise anything. A fault of ours is raised again by the call.
    with suppress(Exception):
        cached = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
        try:
            cached.compile(signature)
        except Exception:
            cached.recompile()  # which empties the cache
            cached.compile(signature)
        return cached
    return numba.njit(nogil=True, **_OPTIONS)(function)  # no folder can hold a cache


@cache
def _register_helpers(function: FunctionType) -> None:
    for name in function.__code__.co_names:
        if isinstance(helper := function.__globals__.get(name), FunctionType):
            _register_helpers(helper)
            load_numba().extending.register_jitable(**_OPTIONS)(helper)
