"""Compiles the kernels with numba, into machine code that runs without it.

Each kernel gets an entry that takes one block of whole numbers: the address and the length of each array of `Shared`,
and then the kernel's other arguments.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.extending import intrinsic, register_jitable

from mtpos.decoding.arrays import Shared
from mtpos.decoding.kernels import KERNELS

_ENTRY_TYPE = numba.int64(numba.types.CPointer(numba.int64))
_LONG_NAME = re.compile(r"_ZN[\w.]{500,}")
_ERROR_SYMBOL = re.compile("_?Py|NRT_|numba_")


@intrinsic
def _pointer(_, address):  # type: ignore[no-untyped-def]
    """Turn a whole number into a pointer, in compiled code."""

    def generate(context, builder, signature, arguments):  # type: ignore[no-untyped-def]
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(address), generate


def _expression(example: Any, places: Iterator[int], names: dict[str, object]) -> str:
    """Return the code that makes a value like `example` from the next `places` of the block.

    The value is an array, or a named tuple of such values. The classes that the code uses are added to `names`.
    """
    if isinstance(example, array):
        return (
            f"carray(pointer(block[{next(places)}]), block[{next(places)}], np.{np.dtype(example.typecode)})"
        )
    names[type(example).__name__] = type(example)
    return f"{type(example).__name__}({', '.join(_expression(item, places, names) for item in example)})"


def _entry(kernel: Callable[..., int], example: Shared) -> Any:
    """Return the compiled entry of a kernel, for arrays of the types that `example` has."""
    names: dict[str, Any] = {"carray": numba.carray, "pointer": _pointer, "np": np, "__name__": __name__}
    # Without its runtime, numba refuses a kernel that would allocate memory.
    names["kernel"], places = register_jitable(_nrt=False)(kernel), count()
    arguments = [_expression(example, places, names)]
    arguments += [f"block[{next(places)}]" for _ in range(kernel.__code__.co_argcount - 1)]
    exec(f"def {kernel.__name__}(block): return kernel({', '.join(arguments)})", names)
    return numba.cfunc(_ENTRY_TYPE, error_model="numpy")(names[kernel.__name__])


def object_code(example: Shared, machine: llvm.TargetMachine) -> bytes:
    """Return an object file for `machine`, with an entry for each kernel under the kernel's name."""
    whole = llvm.parse_assembly("")
    for kernel in KERNELS:
        entry = _entry(kernel, example)
        module = llvm.parse_assembly(_with_short_names(entry.inspect_llvm()))
        module.get_function(entry.native_name).name = kernel.__name__
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration and value.name != kernel.__name__:
                value.linkage = "internal"
        whole.link_in(module)
    whole.link_in(_error_stubs(whole))
    return bytes(machine.emit_object(whole))


def _with_short_names(assembly: str) -> str:
    """Return LLVM's text with numbers for numba's longest names, which its parser would cut and so confuse."""
    numbers: dict[str, int] = {}
    return _LONG_NAME.sub(lambda name: f"long.{numbers.setdefault(name[0], len(numbers))}", assembly)


def _error_stubs(module: llvm.ModuleRef) -> llvm.ModuleRef:
    """Return stand-ins for the symbols by which the `module` would report an exception. No kernel raises one."""

    def wanted(values: Iterable[llvm.ValueRef]) -> list[str]:
        return [value.name for value in values if value.is_declaration and _ERROR_SYMBOL.match(value.name)]

    functions = [
        f"define void @{name}() {{ call void @abort() unreachable }}" for name in wanted(module.functions)
    ]
    variables = [f"@{name} = global i64 0" for name in wanted(module.global_variables)]
    return llvm.parse_assembly("\n".join(["declare void @abort()", *functions, *variables]))
