"""Numba set-up that all compiled code shares. Only a policy that needs Numba imports this."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from .compile_cache import SealedCache, cache_folder

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]


def _compile(function: F, cache: bool, **options: Any) -> F:
    compiled = numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, **options)
    if cache and (folder := cache_folder()) and compiled is not function:
        theirs = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = folder
        try:
            compiled._cache = SealedCache(function)
        finally:
            numba.config.CACHE_DIR = theirs
    return cast(F, compiled)


def entry(function: F) -> F:
    """Compiled code that Python calls. It works in its caller's arrays, and so counts no references."""
    return _compile(function, cache=True, _nrt=False, nogil=True)


def allocating(function: F) -> F:
    """Compiled code that Python calls, and that makes arrays of its own."""
    return _compile(function, cache=True, nogil=True)


def kernel(function: F) -> F:
    """Compiled code that only compiled code calls."""
    return _compile(function, cache=False, _nrt=False, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A small kernel of an inner loop."""
    return _compile(function, cache=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def dice(seed: int) -> Array:
    """The state of a stream for `uniform`. Numba's own generator is global, and would be shared."""
    return np.array([seed % 2**64], np.uint64)


@inlined
def mixed(bits: np.uint64) -> float:
    """The number from 0 up to 1 that Steele, Lea and Flood's SplitMix64 makes of its state."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inlined
def uniform(state: Array) -> float:
    """The next number of that generator."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return mixed(state[0])


@inlined
def below(state: Array, count: int) -> int:
    """A whole number from 0 up to `count`."""
    return int(uniform(state) * count)


class _Notice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("callout."):
            self.said = True
            print("Compiling for this machine. This happens once, and can take a minute.", file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Notice())


@inlined
def insert_by_key(keys: Array, items: Array, count: int, key: float, item: int) -> None:
    """Put an item among the first `count`, which are in order of their keys. It goes after any with the same key."""
    place = count
    while place > 0 and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        items[place] = items[place - 1]
        place -= 1
    keys[place] = key
    items[place] = item
