"""Every use of Numba's private parts. Each is looked for first, and plain Numba serves where it is missing.

docs/benchmarks.md says what each piece saves:

- `_nrt=False` switches off reference counting, which costs more than the work in a small function;
- `no_cfunc_wrapper` and `no_cpython_wrapper` leave out entry points that nothing calls;
- `widen_arguments` compiles a subroutine once, and not once for each width of integer and each constant;
- `linked_only` spares a subroutine the optimising and the machine code that each of its kernels repeats;
- `serialised` and `rebuilt` let `cache` load a kernel without readying the whole compiler.
"""

import pickle
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from numba import types


def _found(module: str, *path: str) -> Any:
    """A name inside a module of Numba's, or None."""
    try:
        thing: Any = import_module(module)
    except ImportError:
        return None
    for name in path:
        thing = getattr(thing, name, None)
    return thing


def known(**options: bool) -> dict[str, bool]:
    """Those of the options that this Numba has."""
    return {
        name: value for name, value in options.items() if _found("numba.core.cpu", "CPUTargetOptions", name)
    }


def widen_arguments(compiled: Any) -> None:
    """Has kernels call this function with every integer as an int64, and with no constant as a type."""
    resolve, unliteral = getattr(compiled, "get_call_template", None), _found("numba.core.types", "unliteral")
    if resolve is None or unliteral is None:
        return

    def widened(arguments: Sequence[Any], *rest: Any) -> Any:
        wide = (types.int64 if isinstance(each, types.Integer) else unliteral(each) for each in arguments)
        return resolve(tuple(wide), *rest)

    compiled.get_call_template = widened


def linked_only() -> dict[str, Any]:
    """Options under which a subroutine is optimised, and made machine code, only within its kernels."""
    compiler = _found("numba.core.compiler", "Compiler")
    needed = "_optimize_final_module", "_get_module_for_linking"
    if not compiler or not all(_found("numba.core.codegen", "CPUCodeLibrary", name) for name in needed):
        return {}

    def pipeline(typing: Any, target: Any, library: Any, *rest: Any) -> Any:
        library = target.codegen().create_library("subroutine")
        library._optimize_final_module = partial(_set_aside, library)
        return compiler(typing, target, library, *rest)

    return {"pipeline_class": pipeline}


def _set_aside(library: Any) -> None:
    """Keeps a copy of the functions for kernels to link, and marks the originals as compiled elsewhere."""
    library._finalized = True
    library._get_module_for_linking()
    library._finalized = False
    for function in library._final_module.functions:
        if not function.is_declaration:
            function.linkage = "available_externally"


def set_cache(compiled: Any, cache: object) -> bool:
    """Has a kernel load and save through `cache`, and says whether this Numba allows that."""
    parts = [
        getattr(getattr(compiled, "_cache", None), "load_overload", None),
        _found("numba.core.compiler", "CompileResult", "_reduce"),
        _found("numba.core.compiler", "CompileResult", "_rebuild"),
        _found("numba.core.serialize", "dumps"),
        _found("numba.core.codegen", "CPUCodegen", "magic_tuple"),
    ]
    if any(part is None for part in parts):
        return False
    compiled._cache = cache
    return True


def processor(context: Any) -> str:
    """The processor and the features that machine code is made for."""
    return repr(context.codegen().magic_tuple())


def serialised(result: Any) -> bytes:
    return bytes(_found("numba.core.serialize", "dumps")(result._reduce()))


def rebuilt(context: Any, data: bytes, needs_runtime: bool) -> Any:
    if needs_runtime:
        context.refresh()
    return _found("numba.core.compiler", "CompileResult")._rebuild(context, *pickle.loads(data))
