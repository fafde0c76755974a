"""Decorators for Numba kernels.

Kernels allocate nothing: the caller hands them every array. That lets us switch off reference
counting, which otherwise costs more than the work in a small function and doubles the time to compile.
"""

import contextlib
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compiles a function that Python calls. It releases the GIL, and is cached where that is possible."""
    # Numba's cache misses edits to callees in other files, so their text goes into the cache's name.
    callees = {f.py_func.__code__.co_filename for f in function.__globals__.values() if is_jitted(f)}
    others = [Path(name) for name in sorted(callees - {function.__code__.co_filename})]
    function.__qualname__ += f"_{zlib.crc32(b''.join(p.read_bytes() for p in others if p.is_file())):x}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if is_jitted(compiled):
        with contextlib.suppress(RuntimeError):  # No folder is writable: compile on every run.
            compiled.enable_caching()
            # Before each load Numba readies its whole compiler, which takes half a second. Kernels that
            # allocate nothing do not need it, and compiling readies it anyway.
            cache = compiled._cache
            cache.load_overload = getattr(cache, "_load_overload", cache.load_overload)
    return cast(F, compiled)


def step(function: F) -> F:
    """Compiles a function that only kernels call."""
    return _callee(function, forceinline=False)


def inlined(function: F) -> F:
    """Compiles a short function that only kernels call, from their inner loops."""
    return _callee(function, forceinline=True)


def _callee(function: F, forceinline: bool) -> F:
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    if is_jitted(compiled):
        # Numba would compile a copy for each width of integer and each constant that a caller passes.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda args, named: resolve(tuple(map(_widened, args)), named)
    return cast(F, compiled)


def _widened(argument: Any) -> Any:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


@contextlib.contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Calls `callback` once if a kernel has to be compiled, as on the first run, inside the block."""
    pending = [callback]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            """The end of a compilation is of no interest."""

    with event.install_listener("numba:compile", Listener()):
        yield
