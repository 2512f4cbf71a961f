"""Routines that share a tuple of arrays through one pointer.

numba passes a tuple as all its members' words: hundreds, for a large one. That is free only if
every call is inlined, which a large kernel takes minutes to compile.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

from mirp_linopy.kernels.compiling import OPTIONS

Function = TypeVar("Function", bound=Callable[..., Any])


def routine(function: Function) -> Function:
    """A piece of a kernel, compiled once for all its callers. Python may call it too."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, extending.register_jitable(**OPTIONS, **wrappers)(function))


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@extending.register_model(Reference)
class ReferenceModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@extending.infer_getattr
class Members(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)]


@extending.lower_getattr_generic(Reference)
def _member(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@extending.intrinsic
def by_reference(typing_context: Any, named_tuple: Any) -> Any:
    """Reads like the named tuple, until the kernel that made it returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(named_tuple)(named_tuple), generate
