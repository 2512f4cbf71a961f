"""Routines that share a named tuple of arrays through one pointer.

numba passes a tuple as all its members' words: hundreds, for a large one. That is free only if
every call is inlined, which takes minutes to compile in a large kernel.

An array reached by reference is a `Table`: it has `len`, `shape` and single elements, at indices
that may not be negative. That leaves far less code to compile and to run.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global

from mirp_linopy.kernels.compiling import OPTIONS

Function = TypeVar("Function", bound=Callable[..., Any])


def routine(function: Function) -> Function:
    """A piece of a kernel, compiled once for all its callers. Python may call it too."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, extending.register_jitable(**OPTIONS, **wrappers)(function))


class Pointer(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(type(self).__name__)

    @property
    def key(self) -> Any:
        return self.target


class Reference(Pointer):
    """To a named tuple."""


class Table(Pointer):
    """To a contiguous array in one."""


@extending.register_model(Table)
@extending.register_model(Reference)
class PointerModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Pointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@extending.infer_getattr
class Members(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:  # type: ignore[override]
        member = kind.target[kind.target.fields.index(name)]
        return Table(member) if isinstance(member, types.Array) else member


@extending.infer_getattr
class Shape(AttributeTemplate):
    key = Table

    def resolve_shape(self, table: Table) -> Any:
        return types.UniTuple(types.intp, table.target.ndim)


@infer_global(operator.getitem)
@infer_global(operator.setitem)
class Element(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        table, _, *value = arguments
        if not isinstance(table, Table) or table.target.layout != "C":
            return None
        dtype, ndim = table.target.dtype, table.target.ndim
        index = types.intp if ndim == 1 else types.UniTuple(types.intp, ndim)
        return types.none(table, index, dtype) if value else dtype(table, index)


@infer_global(len)
class Length(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], Table) else None


def _constant(builder: Any, pointer: Any, *path: int) -> Any:
    """Load a part of the tuple. As that never changes, LLVM may keep it in a register."""
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, *path))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _of_array(context: Any, builder: Any, table: Table, pointer: Any, name: str, *path: int) -> Any:
    place = context.data_model_manager[table.target].get_field_position(name)
    return _constant(builder, pointer, place, *path)


@extending.lower_getattr_generic(Reference)
def _member(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    place = kind.target.fields.index(name)
    if isinstance(kind.target[place], types.Array):
        return cgutils.gep_inbounds(builder, pointer, 0, place)
    return _constant(builder, pointer, place)


@extending.lower_getattr(Table, "shape")
def _shape(context: Any, builder: Any, table: Table, pointer: Any) -> Any:
    return _of_array(context, builder, table, pointer, "shape")


@extending.lower_builtin(len, Table)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _of_array(context, builder, signature.args[0], arguments[0], "shape", 0)


@extending.lower_builtin(operator.getitem, Table, types.Any)
@extending.lower_builtin(operator.setitem, Table, types.Any, types.Any)
def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, (pointer, index, *value) = signature.args[0], arguments
    offset, *rest = cgutils.unpack_tuple(builder, index) if table.target.ndim > 1 else [index]
    for axis, position in enumerate(rest, 1):
        length = _of_array(context, builder, table, pointer, "shape", axis)
        offset = builder.add(builder.mul(offset, length), position)
    address = builder.gep(_of_array(context, builder, table, pointer, "data"), [offset], True)
    dtype = table.target.dtype
    if not value:
        return context.unpack_value(builder, dtype, address)
    if isinstance(dtype, types.Record):  # numba would copy it byte by byte.
        cgutils.raw_memcpy(
            builder, address, value[0], context.get_constant(types.intp, 1), dtype.size
        )
    else:
        context.pack_value(builder, dtype, value[0], address)
    return context.get_dummy_value()


def _refer(typing_context: Any, named_tuple: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction hides where the pointer comes from, so that no constant load is
        # moved ahead of the store that fills the tuple.
        same = ir.FunctionType(pointer.type, [pointer.type])
        return builder.asm(same, "", "=r,0,~{memory}", [pointer], side_effect=True)

    _ = _member, _shape, _length, _element  # So that they count in a kernel's fingerprint.
    return Reference(named_tuple)(named_tuple), generate


# Within a kernel: what reads like the named tuple, until that kernel returns.
by_reference: Any = extending.intrinsic(_refer)
