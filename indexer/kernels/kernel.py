"""The decorator `kernel`.

numba's own cache needs numba, which takes half a second and 100 MB to load: more than a search
does. So we keep a kernel's object code ourselves, and only LLVM's loader is needed to run it.
That code must stand alone, so a kernel allocates nothing, raises nothing and returns nothing. Its
caller passes the arrays that it fills. It may call plain functions that keep the same rules.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from threading import Lock
from types import FunctionType
from typing import Any, ParamSpec, cast

import numpy as np

from indexer.kernels.signature import Signature

Arguments = ParamSpec("Arguments")

_loading = Lock()
_observers: list[Callable[[bool], None]] = []


def kernel(function: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Compile on first use with each signature. The call releases the GIL, and checks no bounds.

    Arguments are numbers or C-contiguous arrays, given by position.
    """
    loaded: dict[Signature, Callable[..., None]] = {}

    @wraps(function)
    def call(*arguments: Any) -> None:
        signature, values = _flatten(arguments)
        if signature not in loaded:
            with _loading, _observed():
                from indexer.kernels.loading import load

                if signature not in loaded:
                    loaded[signature] = load(cast(FunctionType, function), signature)
        loaded[signature](*values)

    return cast(Callable[Arguments, None], call)


def on_loading(observer: Callable[[bool], None]) -> None:
    """`observer` gets True before a kernel is loaded, which can take seconds, and False after."""
    _observers.append(observer)


@contextmanager
def _observed() -> Iterator[None]:
    for observer in _observers:
        observer(True)
    try:
        yield
    finally:
        for observer in _observers:
            observer(False)


def _flatten(arguments: tuple[Any, ...]) -> tuple[Signature, list[Any]]:
    signature, values = [], []
    for argument in arguments:
        if not isinstance(argument, np.ndarray):
            signature.append((np.result_type(argument), 0))
            values.append(argument)
        elif argument.flags.c_contiguous and argument.ndim:
            signature.append((argument.dtype, argument.ndim))
            values += (argument.ctypes.data, *argument.shape)
        else:
            raise ValueError("a kernel takes only C-contiguous arrays")
    return tuple(signature), values
