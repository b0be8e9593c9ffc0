"""Named tuples that kernels take by reference.

Numba passes a tuple as all its members, and an array as seven values or more. A plant has dozens of arrays, so each
call would have hundreds of arguments, which are slow to compile even though inlining then removes them.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Named = TypeVar("Named", bound=tuple)


def by_reference(named_tuple: type[Named]) -> type[Named]:
    """For a class that Python builds. Kernels can read its fields by name and pass it on, but not unpack or return it.

    The named tuples among its fields go by reference too.
    """
    typeof_impl.register(named_tuple, lambda value, _: Reference(_type_by_value(value)))
    return named_tuple


def _type_by_value(value: object) -> types.Type:
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_type_by_value(member) for member in value], type(value))
    return typeof(value)


class Reference(types.Type):
    """Numba's type for the address of a named tuple, which is valid until the function returns."""

    def __init__(self, target: types.BaseNamedTuple) -> None:
        self.target = target
        super().__init__(f"reference({target})")

    @property
    def key(self) -> types.BaseNamedTuple:
        """Not its name, since classes in two modules may share one."""
        return self.target


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, reference: Reference) -> None:
        self._structure = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, self._structure.as_pointer())

    def from_argument(self, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
        """A function works on a copy, which LLVM reduces to the fields that it uses.

        From the original, it would read a field again after each write to any array.
        """
        copy = cgutils.alloca_once(builder, self._structure)
        size = cpu_target.target_context.get_abi_sizeof(self._structure)
        cgutils.raw_memcpy(builder, copy, value, cgutils.intp_t(1), size)
        return copy


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> types.Type | None:
        field = dict(zip(reference.target.fields, reference.target, strict=True)).get(name)
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _read_field(_: BaseContext, builder: ir.IRBuilder, reference: Reference, pointer: ir.Value, name: str) -> ir.Value:
    place = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, place)
    return address if isinstance(reference.target[place], types.BaseNamedTuple) else builder.load(address)


@unbox(Reference)
def _copy_to_stack(reference: Reference, python_object: ir.Value, unboxing: Any) -> NativeValue:
    """This is part of the kernel's wrapper for Python, which is long and not worth optimising."""
    for attribute in ("noinline", "optnone"):
        unboxing.builder.function.attributes.add(attribute)
    native = unboxing.unbox(reference.target, python_object)
    return NativeValue(cgutils.alloca_once_value(unboxing.builder, native.value), native.is_error, native.cleanup)
