"""What a kernel's code depends on: the types of its arguments, and all that it names."""

from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numpy as np

Signature = tuple[tuple[np.dtype[Any], int], ...]
"""Each argument's type and number of dimensions, which is 0 for a number.

The machine code takes a number as itself, and an array as its address and then each of its lengths.
"""


def globals_used(function: FunctionType) -> Iterator[object]:
    """The values that it takes from its module, and those that its helpers take from theirs."""
    for name in function.__code__.co_names:
        if (value := function.__globals__.get(name)) is not None:
            yield value
            if isinstance(value, FunctionType):
                yield from globals_used(value)


def fingerprint(function: FunctionType) -> Iterator[bytes]:
    """Its code and its constants, since the compiler takes a global for a constant."""
    for value in (function, *globals_used(function)):
        if isinstance(value, FunctionType):
            code = value.__code__
            yield code.co_code + repr((code.co_consts, code.co_names)).encode()
        elif isinstance(value, np.ndarray):
            yield value.tobytes() + repr((value.dtype, value.shape)).encode()
        elif isinstance(value, int | float | tuple | np.generic):
            yield repr(value).encode()
